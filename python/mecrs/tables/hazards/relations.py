"""Columns that others fix: copies, sums, sets of indicators, and near copies."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...advice import Message, argument
from ...graphs.labels import Label, shown
from .. import doubts
from ..notes import columns_named, listed, naming
from .hazard import Hazard
from .redundancy import alike_pairs, fixed_sets
from .rounding import exact_weights, is_beyond_luck
from .view import View, standardized

_NEAR, _NEAR_IN_THE_MIDDLE = 0.999, 0.99
# So many pairs and so many sets are tested on all rows, which bounds the time.
_MOST_TESTED = 100
# A longer list of columns is too long to paste.
_MOST_PASTED = 40


def find(view: View) -> Iterator[Hazard]:
    """In a group of copies the one to keep is first. In a sum the total is."""
    parts = view.parts
    equal = doubts.equal_columns(parts.names, parts.columns, parts.levels)
    groups = {group[0]: list(group) for group in equal}
    copies = {at for group in equal for at in group[1:]}
    near = []
    if len(numeric := _numeric(view, copies)) > 1:
        for first, second in islice(alike_pairs(view, numeric), _MOST_TESTED):
            if copies.isdisjoint((first, second)):
                if exact_weights(view, (first, second)) is not None:
                    groups.setdefault(first, [first]).extend(groups.pop(second, [second]))
                    copies.add(second)
                elif _are_near(view, first, second):
                    near.append((first, second))
    found = [("copies", tuple(sorted(group))) for _, group in sorted(groups.items())]
    found += _exact_sets(view, copies)
    spare = set(copies)
    for kind, members in found:
        if kind != "copies":
            choices = members if kind == "sum" else members[::-1]
            spare.update(islice((at for at in choices if at not in spare), 1))
    advice = _leaving_out(view, spare)
    for kind, members in found:
        names = view.names(members)
        # The table's own note has said what is wrong with equal columns.
        told = (
            f"One of the {columns_named(names)} is enough."
            if list(members) in equal
            else _told(kind, names)
        )
        yield Hazard(kind, names, told + advice)
    near = [
        pair
        for pair in near
        if copies.isdisjoint(pair) and not any(set(pair) <= set(it) for _, it in found)
    ]
    if near:
        yield _near_copies(view, near)


def _numeric(view: View, but: set[int]) -> NDArray[np.intp]:
    """Codes in no order are no numbers."""
    return np.array([at for at in np.flatnonzero(~view.is_nominal) if at not in but], dtype=np.intp)


def _exact_sets(view: View, copies: set[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    tested = set[frozenset[int]]()
    for members in fixed_sets(view, _numeric(view, copies)):
        if frozenset(members) in tested:
            continue
        tested.add(frozenset(members))
        if (weights := exact_weights(view, members)) is not None:
            if np.allclose(np.abs(weights), 1) and all(_is_indicator(view, at) for at in members):
                yield "indicators", tuple(sorted(members))
            else:
                yield "sum", (members[0], *sorted(members[1:]))
        if len(tested) == _MOST_TESTED:
            return


def _is_indicator(view: View, at: int) -> bool:
    values = view.sample[at]
    return bool(np.isin(values[~np.isnan(values)], (0, 1)).all())


def _are_near(view: View, first: int, second: int) -> bool:
    """One wild row can make any correlation, so the middle rows must show it too."""
    pair = view.matrix((first, second), slice(None, None, max(1, view.n_rows // 10_000)))
    pair = pair[:, ~np.isnan(pair).any(axis=0)]
    if not (n_rows := pair.shape[1]):
        return False
    low, high = np.quantile(pair[0], (0.05, 0.95))
    middle = pair[:, (low <= pair[0]) & (pair[0] <= high)]
    whole, inner = (abs(float(np.dot(*standardized(rows)))) for rows in (pair, middle))
    is_sure = is_beyond_luck(max(1 - whole**2, 1e-4) ** 0.5, n_rows, 2, view.n_columns)
    return whole > _NEAR and inner > _NEAR_IN_THE_MIDDLE and is_sure


def _told(kind: str, names: tuple[Label, ...]) -> str:
    if kind == "copies":
        return (
            f"The {columns_named(names)} are one thing in different units, exact up to rounding. "
            "They share its links, which makes each look unsure."
        )
    if kind == "sum":
        return (
            f"Column {shown(names[0])} is a weighted sum of {columns_named(names[1:])}, exact up "
            "to rounding. The links among them are arithmetic, and no causes."
        )
    return (
        f"The {columns_named(names)} are indicators of one category, so they seem to cause each "
        "other. One column that names the category would be best."
    )


def _leaving_out(view: View, spare: set[int]) -> Message:
    """One list serves all the relations, so that it is pasted once."""
    kept = list(view.names(at for at in range(view.n_columns) if at not in spare))
    how = (
        naming("columns", kept)
        if len(kept) <= _MOST_PASTED
        else argument("columns") + " with the others"
    )
    return Message(
        f" To leave out {listed(map(shown, view.names(sorted(spare))))}, pass ", how, "."
    )


def _near_copies(view: View, pairs: list[tuple[int, int]]) -> Hazard:
    texts = (" ~ ".join(map(shown, view.names(pair))) for pair in pairs)
    told = (
        f"Some columns are near copies, with a correlation above {_NEAR}: {listed(texts)}. The "
        "data can hardly tell which of them a link belongs to."
    )
    return Hazard(
        "near_copies", view.names(sorted({at for pair in pairs for at in pair})), Message(told)
    )
