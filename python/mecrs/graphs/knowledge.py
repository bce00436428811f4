"""`Knowledge`: what is known of a DAG before any data."""

from __future__ import annotations

import fnmatch
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base.checks import whole_number
from ..base.limits import require_memory
from ..errors import InvalidArgumentError, InvalidGraphError, UnknownColumnError
from .labels import (
    Label,
    Pairs,
    as_label,
    label_order,
    label_set,
    shown,
    unknown_labels,
    witness,
)

Arc = tuple[Label, Label]

# A pair of labels, and its places in a tuple and in a set.
PAIR_BYTES = 200
_MOST_SHOWN = 20
# The tier `...` in JSON, where any other tier is a list.
_REST = "..."


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Knowledge:
    """Which edges a DAG may have, and which it must. A contradiction is refused at once.

    Args:
        tiers: Lists of names, earliest first. No edge goes to an earlier tier. A variable in no
            tier is free, unless one tier is `...`, which stands for all such variables.
        forbidden: Pairs (x, y) for which x → y is absent. The edge y → x is still allowed.
        required: Pairs (x, y) for which x → y is present.
        no_edges_within: The indices, from 0, of the tiers with no edge among their own variables.

    A name that is no variable's may have `*` for any text, and a dot for a space.

    >>> Knowledge(tiers=[["age"], ["diet", "weight"]], required=[("diet", "weight")])
    Knowledge(tiers=[['age'], ['diet', 'weight']], required=[('diet', 'weight')])
    """

    tiers: tuple[tuple[Label, ...] | EllipsisType, ...]
    forbidden: tuple[Arc, ...]
    required: tuple[Arc, ...]
    no_edges_within: tuple[int, ...]

    def __init__(
        self,
        *,
        tiers: Iterable[Iterable[Any] | EllipsisType] = (),
        forbidden: Pairs = (),
        required: Pairs = (),
        no_edges_within: Iterable[int] = (),
    ) -> None:
        if isinstance(tiers, set | frozenset):
            raise InvalidArgumentError("tiers must be in order, which a set is not")
        given = _items("tiers", tiers)
        lists = tuple(tier if tier is ... else label_set("each tier", tier) for tier in given)
        if lists.count(...) > 1:
            raise InvalidArgumentError("only one tier can stand for all the other variables")
        vars(self).update(
            tiers=lists,
            forbidden=_arcs("forbidden", forbidden),
            required=_arcs("required", required),
            no_edges_within=_tier_indices(no_edges_within, len(lists)),
        )
        self._check()

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Knowledge) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_json, (self._to_json(),)

    def __repr__(self) -> str:
        if max(len(self._tier_of), len(self.forbidden), len(self.required)) > _MOST_SHOWN:
            return (
                f"<Knowledge: {len(self._tier_of):,} variables in {len(self.tiers):,} tiers, "
                f"{len(self.forbidden):,} forbidden and {len(self.required):,} required edges>"
            )
        tiers = ", ".join("..." if tier is ... else str(list(tier)) for tier in self.tiers)
        shapes = {
            "tiers": tiers and f"[{tiers}]",
            "forbidden": list(self.forbidden),
            "required": list(self.required),
            "no_edges_within": list(self.no_edges_within),
        }
        return f"Knowledge({', '.join(f'{k}={v}' for k, v in shapes.items() if v)})"

    def _to_json(self) -> dict[str, list[Any]]:
        """The arguments that rebuild it, as plain lists."""
        return {
            "tiers": [_REST if tier is ... else list(tier) for tier in self.tiers],
            "forbidden": [list(arc) for arc in self.forbidden],
            "required": [list(arc) for arc in self.required],
            "no_edges_within": list(self.no_edges_within),
        }

    @classmethod
    def _from_json(cls, stored: Any) -> Knowledge:
        if not isinstance(stored, dict) or not stored.keys() <= cls.__dataclass_fields__.keys():
            raise InvalidArgumentError(f"{reprlib.repr(stored)} describes no knowledge")
        tiers = [
            ... if tier == _REST else tier for tier in _items("tiers", stored.get("tiers", ()))
        ]
        arguments: dict[str, Any] = stored | {"tiers": tiers}
        return cls(**arguments)

    def _among(self, names: Iterable[Label]) -> Knowledge:
        """What resolved knowledge says of these names alone."""
        kept = set(names)
        return Knowledge(
            tiers=[it if it is ... else filter(kept.__contains__, it) for it in self.tiers],
            forbidden=filter(kept.issuperset, self.forbidden),
            required=filter(kept.issuperset, self.required),
            no_edges_within=self.no_edges_within,
        )

    def _resolved(self, names: Sequence[Label]) -> Knowledge:
        """The same knowledge in exactly these names, with every wildcard and `...` written out."""
        used = dict.fromkeys(
            chain(self._tier_of, chain.from_iterable(self.forbidden + self.required))
        )
        known = set(names)
        if known.issuperset(used) and ... not in self.tiers:
            return self
        spellings = _Spellings(names)
        meant = {name: [name] if name in known else spellings.of(name) for name in used}
        if unknown := [name for name, labels in meant.items() if not labels]:
            raise UnknownColumnError(f"the knowledge has {unknown_labels(unknown, names)}")

        def written_out(arcs: tuple[Arc, ...]) -> list[Arc]:
            count = sum(len(meant[x]) * len(meant[y]) for x, y in arcs)
            require_memory(PAIR_BYTES * count, f"a list of {count:,} edges", "use tiers")
            return [(u, v) for x, y in arcs for u, v in product(meant[x], meant[y]) if u != v]

        placed = {label for name in self._tier_of for label in meant[name]}
        rest = [name for name in names if name not in placed]
        return Knowledge(
            tiers=[
                rest if tier is ... else [label for name in tier for label in meant[name]]
                for tier in self.tiers
            ],
            forbidden=written_out(self.forbidden),
            required=written_out(self.required),
            no_edges_within=self.no_edges_within,
        )

    def _tables(self, names: Sequence[Label]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether u → v is allowed, and whether it is required, at [u, v].

        No loop is allowed, nor the reverse of a required edge.
        """
        knowledge, size = self._resolved(names), len(names)
        require_memory(5 * size * size, f"knowledge of {size:,} variables", "use fewer")
        positions = {name: at for at, name in enumerate(names)}
        tier = np.array([knowledge._tier_of.get(name, np.nan) for name in names])
        closed = np.where(np.isin(tier, knowledge.no_edges_within), tier, np.nan)
        forbidden = (tier[:, None] > tier) | (closed[:, None] == closed) | np.eye(size, dtype=bool)
        required = np.zeros((size, size), bool)
        for table, arcs in ((forbidden, knowledge.forbidden), (required, knowledge.required)):
            table[[positions[x] for x, _ in arcs], [positions[y] for _, y in arcs]] = True
        return ~(forbidden | required.T), required

    def _arrows_on(self, names: Sequence[Label], edges: Iterable[Arc]) -> list[Arc]:
        """The arrows that an allowed DAG has, if these pairs are its skeleton."""
        knowledge = self._resolved(names)
        arrows = list(knowledge.required)
        for x, y in edges:
            forwards, backwards = knowledge._objection(x, y), knowledge._objection(y, x)
            if forwards and backwards:
                raise InvalidGraphError(
                    f"the graph has an edge between {shown(x)} and {shown(y)}, but the knowledge "
                    f"allows neither {_arrow(x, y)}, as {forwards}, nor {_arrow(y, x)}, as "
                    f"{backwards}"
                )
            if forwards or backwards:
                arrows.append((y, x) if forwards else (x, y))
        return arrows

    def _objection(self, x: Label, y: Label) -> str | None:
        """Why x → y is not allowed, if it is not."""
        if (x, y) in self._forbidden:
            return "it is forbidden"
        source, target = self._tier_of.get(x), self._tier_of.get(y)
        if source is None or target is None:
            return None
        if source > target:
            return "it goes to an earlier tier"
        if source == target and source in self.no_edges_within:
            return "it lies within a tier that has no edges"
        return None

    def _check(self) -> None:
        for index, tier in enumerate(self._named_tiers):
            if twice := [name for name in tier if self._tier_of[name] != index]:
                raise InvalidArgumentError(
                    f"a variable has one tier, but more than one has {_some(map(shown, twice))}"
                )
        objections = ((arc, self._objection(*arc)) for arc in self.required)
        if clashes := [f"{_arrow(*arc)} is required, but {why}" for arc, why in objections if why]:
            raise InvalidArgumentError(f"the knowledge contradicts itself: {_some(clashes, '; ')}")
        labels = tuple(dict.fromkeys(chain.from_iterable(self.required)))
        positions = {label: at for at, label in enumerate(labels)}
        try:
            _core.Dag(len(labels), _core.index_pairs(self.required, len(labels), positions))
        except _core.Defect as defect:
            raise InvalidArgumentError(
                f"no DAG has all the required edges, as {witness(defect, labels)}"
            ) from None

    @property
    def _named_tiers(self) -> list[tuple[Label, ...]]:
        """The tiers, with nothing for `...`."""
        return [() if tier is ... else tier for tier in self.tiers]

    @cached_property
    def _tier_of(self) -> dict[Label, int]:
        return {name: index for index, tier in enumerate(self._named_tiers) for name in tier}

    @cached_property
    def _forbidden(self) -> frozenset[Arc]:
        return frozenset(self.forbidden)

    @cached_property
    def _key(self) -> tuple[object, ...]:
        tiers = tuple(tier if tier is ... else frozenset(tier) for tier in self.tiers)
        return tiers, self._forbidden, frozenset(self.required), self.no_edges_within


class _Spellings:
    """The labels that a name can stand for where it is none of them."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._by_text: dict[str, list[Label]] = {}
        for label in labels:
            self._by_text.setdefault(_dotted(label), []).append(label)

    def of(self, name: Label) -> list[Label]:
        text = _dotted(name)
        if text in self._by_text or "*" not in text:
            labels = self._by_text.get(text, [])
            if len(labels) > 1:
                raise InvalidArgumentError(
                    f"the knowledge has the name {shown(name)}, which could be any of "
                    + _some(map(shown, labels))
                )
            return labels
        pattern = re.sub(r"[?[]", r"[\g<0>]", text)
        matches = re.compile(fnmatch.translate(pattern)).match
        return [label for key, found in self._by_text.items() if matches(key) for label in found]


def _dotted(label: Label) -> str:
    return str(label).replace(" ", ".")


def _items(name: str, value: Any) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InvalidArgumentError(f"{name} must be a list, not {reprlib.repr(value)}")
    return list(value)


def _arcs(name: str, pairs: Pairs) -> tuple[Arc, ...]:
    arcs = []
    for pair in _items(name, pairs):
        is_ordered = isinstance(pair, Iterable) and not isinstance(
            pair, str | bytes | set | frozenset
        )
        ends = tuple(pair) if is_ordered else ()
        if len(ends) != 2:
            raise InvalidArgumentError(
                f"{name} must be a list of pairs of names, but has {reprlib.repr(pair)}"
            )
        arcs.append(tuple(as_label(end, InvalidArgumentError) for end in ends))
    if isinstance(pairs, set | frozenset):
        arcs.sort(key=lambda arc: [*map(label_order, arc)])
    return tuple((x, y) for x, y in dict.fromkeys(arcs))


def _tier_indices(indices: Iterable[int], n_tiers: int) -> tuple[int, ...]:
    name = "no_edges_within"
    numbers = sorted({whole_number(f"each of {name}", index) for index in _items(name, indices)})
    if numbers and numbers[-1] >= n_tiers:
        raise InvalidArgumentError(
            f"{name} has the index {numbers[-1]}, but there are {n_tiers} tiers, counted from 0"
        )
    return tuple(numbers)


def _arrow(x: Label, y: Label) -> str:
    return f"{shown(x)} -> {shown(y)}"


def _some(texts: Iterable[str], separator: str = ", ") -> str:
    items = list(texts)
    if len(items) > _MOST_SHOWN:
        items[_MOST_SHOWN:] = [f"and {len(items) - _MOST_SHOWN:,} more"]
    return separator.join(items)
