"""What each DAG says to adjust for, and which experiments' rows it lets an estimate use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...tables import Table
from ..coding import variable_of
from ..questions import Question
from ..relatives import ANCESTOR, DESCENDANT, PARENT
from .imputation import relevance

Mask = NDArray[np.bool_]

# The number of a draw whose effect is zero, and needs no estimate.
ZERO = -1
_ROWS_AN_EARLIER_TERM = 4
_MOST_EARLIER_TERMS = 200


class Adjustment(NamedTuple):
    """The columns to adjust for, and those whose rows are left out where they were set."""

    columns: tuple[int, ...]
    unsafe: frozenset[int]


@dataclass(frozen=True)
class Plan:
    """The arrays have a row for each draw. `choices` are from `packed`."""

    question: Question
    choices: NDArray[np.uint8]
    is_zero: Mask
    has_path: Mask
    is_known_order: bool
    """Whether more than the data say which of x and y comes first."""
    unused: tuple[int, ...] = ()
    """Columns of earlier tiers for which there was no room."""
    unidentified: float = 0.0
    """The share of the draws in which no set is valid, so that theirs may mislead."""

    def adjustments(self, most: int) -> tuple[list[Adjustment], NDArray[np.intp], bool]:
        """About `most` at most, the number of each draw's, and whether each has its own.

        Where there are more, the rare ones are sampled: their draws are cut into runs, and all in
        a run take the one in its middle.
        """
        numbers, live = np.full(len(self.is_zero), ZERO), np.flatnonzero(~self.is_zero)
        width = self.choices[0].size
        keys = np.ascontiguousarray(self.choices[live]).reshape(-1, width).view(f"V{width}").ravel()
        _, firsts, kinds, counts = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        if not (is_whole := len(firsts) <= most):
            length = len(live) / most
            rare = np.flatnonzero(counts[kinds] < length)
            rare = rare[np.argsort(kinds[rare], kind="stable")]
            for run in np.array_split(rare, np.ceil(len(rare) / length)):
                kinds[run] = kinds[run[len(run) // 2]]
        used, numbers[live] = np.unique(kinds, return_inverse=True)
        chosen = [map(_columns, self.choices[draw]) for draw in live[firsts[used]]]
        return [Adjustment(given, frozenset(unsafe)) for given, unsafe in chosen], numbers, is_whole

    @property
    def mean_size(self) -> float:
        """Of the adjustment sets."""
        return int(np.unpackbits(self.choices[:, 0]).sum()) / len(self.choices)


def packed(adjusted: Mask, unsafe: Mask) -> NDArray[np.uint8]:
    """For each draw, the two parts of an `Adjustment`, with a bit for each column."""
    return np.packbits(np.stack([adjusted, unsafe], axis=1), axis=2)


def by_parents(
    table: Table, sample: _core.DagSample, tiers: Sequence[Sequence[int]], question: Question
) -> Plan:
    """For learned graphs: the parents of x, and the tiers before its own.

    Nothing else is added on a graph's word. Where it has left out a weak x → m, the mediator m
    looks safe, and adjusting for it would remove the effect.
    """
    x, y = question[:2]
    tier_of = {column: at for at, tier in enumerate(tiers) for column in tier}
    earlier = [column for tier in tiers[: tier_of.get(x, 0)] for column in tier]
    of_x = sample.relatives(x)
    has_path = of_x[:, y] & DESCENDANT > 0
    is_zero = (of_x[:, y] & ANCESTOR > 0) | ((y in earlier) & ~has_path)
    kept, unused = _while_rows_allow(table, [at for at in earlier if at != y], question)
    adjusted = of_x & PARENT > 0
    adjusted[:, kept] = True
    unsafe = np.zeros_like(adjusted)
    if table._experiments:
        unsafe = unsafe_targets(table, question, of_x, sample.relatives(y), adjusted)
    is_known = x in tier_of and y in tier_of and tier_of[x] != tier_of[y]
    is_known |= any(x in targets or y in targets for targets in _targets(table))
    return Plan(question, packed(adjusted, unsafe), is_zero, has_path, is_known, unused)


def unsafe_targets(
    table: Table, question: Question, of_x: NDArray[np.uint8], of_y: NDArray[np.uint8], given: Mask
) -> Mask:
    """The targets whose setting may have changed how y answers to x.

    They are y and whatever may lie between. A graph may lack one weak edge of such a path, so it
    is enough to be below x or above y.
    """
    between = (of_x & DESCENDANT > 0) | (of_y & ANCESTOR > 0)
    unsafe = between & ~given & (of_x & ANCESTOR == 0) & (of_y & DESCENDANT == 0)
    unsafe[:, question.x], unsafe[:, question.y] = False, True
    targets = [column for targets in _targets(table) for column in targets]
    return np.asarray(unsafe & np.isin(np.arange(len(table.names)), targets))


def _targets(table: Table) -> Sequence[Sequence[int]]:
    return table._experiments[0] if table._experiments else []


def _while_rows_allow(
    table: Table, columns: list[int], question: Question
) -> tuple[list[int], tuple[int, ...]]:
    """The columns that fit, and the rest. Those that tell most about x or y go first."""
    room = min(table.n_rows // _ROWS_AN_EARLIER_TERM, _MOST_EARLIER_TERMS)
    levels, ordered = table.levels, set(table.ordered)
    names = {at: table.names[at] for at in columns}
    widths = {
        at: len(levels[name]) - 1 if name in levels and name not in ordered else 1
        for at, name in names.items()
    }
    if sum(widths.values()) <= room:
        return columns, ()
    ends = np.column_stack([variable_of(table, at).values for at in question[:2]])
    kept, unused = [], []
    for at in sorted(columns, key=lambda at: -relevance(variable_of(table, at), ends)):
        if widths[at] <= room:
            room -= widths[at]
            kept.append(at)
        else:
            unused.append(at)
    return kept, tuple(unused)


def _columns(bits: NDArray[np.uint8]) -> tuple[int, ...]:
    return tuple(np.flatnonzero(np.unpackbits(bits)).tolist())
