"""Gaps that do not look accidental: a question that only some were asked, or that few answered."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...advice import Message, argument
from ...graphs.labels import shown
from ..notes import listed, percent
from .hazard import Hazard
from .view import Floats, View

# So many columns with the most gaps are looked at, each beside so many of its neighbours.
_MOST_COLUMNS, _NEIGHBOURS = 40, 60
# A rule must avoid this share of the errors of guessing "missing" or "present" for every row, and
# beyond luck so many of them.
_EXPLAINED, _FEWEST_EXPLAINED = 0.75, 12


def find(view: View) -> Iterator[Hazard]:
    """The columns whose gaps another column nearly fixes, or that are mostly gaps."""
    gaps, names = view.parts.gaps, view.parts.names
    worst = sorted(
        (at for at, name in enumerate(names) if name in gaps), key=lambda at: -gaps[names[at]]
    )
    if not worst:
        return
    order, found = view.sample.argsort(axis=1), {}
    for place, at in enumerate(worst):
        share = gaps[names[at]] / view.n_rows
        if place < _MOST_COLUMNS and (other := _decider(view, at, order)) is not None:
            found[at] = f"whether {shown(names[at])} is missing follows from {shown(names[other])}"
        elif share > 0.5:
            found[at] = f"{shown(names[at])} is missing in {percent(share)} of the rows"
    if found:
        told = Message(
            f"Some gaps do not look accidental: {listed(found.values())}. If a question did not "
            "apply, there is no value to fill in; give those cells a level of their own, or pass ",
            argument("columns"),
            " without it.",
        )
        yield Hazard("skipped", view.names(found), told)


def _decider(view: View, at: int, order: NDArray[np.intp]) -> int | None:
    """The column of which a range, or some levels, best pick out the gaps or the values of this."""
    missing = np.isnan(view.sample[at])
    minority = missing if 2 * missing.sum() < len(missing) else ~missing
    start = max(0, min(at - _NEIGHBOURS // 2, view.n_columns - _NEIGHBOURS))
    others = np.setdiff1d(np.arange(view.n_columns)[start : start + _NEIGHBOURS], at)
    needed = max(_EXPLAINED * minority.sum(), _FEWEST_EXPLAINED + math.log2(view.n_columns))
    if minority.sum() < needed or not len(others):
        return None
    values = np.take_along_axis(view.sample[others], order[others], 1)
    votes = np.where(minority, 1, -1)[order[others]] * ~np.isnan(values)
    # The minority may lie within a range, or on both sides of one.
    gains = np.fmax(_best_ranges(values, votes), votes.sum(axis=1) + _best_ranges(values, -votes))
    for row in np.flatnonzero(view.is_nominal[others]):
        _, starts = np.unique(values[row], return_index=True)
        # Each level is a chance to fit noise.
        gains[row] = (np.add.reduceat(votes[row], starts) - 2).clip(0).sum()
    return int(others[gains.argmax()]) if gains.max() >= needed else None


def _best_ranges(values: Floats, votes: NDArray[np.intp]) -> Floats:
    """For each sorted column, the largest sum of votes in a range that parts no equal values."""
    sums = votes.cumsum(axis=1).astype(np.float64)
    sums[:, :-1][values[:, 1:] == values[:, :-1]] = np.nan
    lowest = np.fmin.accumulate(np.fmin(sums, 0), axis=1)
    gains: Floats = np.fmax.reduce(sums - lowest, axis=1)
    return gains
