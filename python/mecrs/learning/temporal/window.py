"""A table beside its own past, and how far back that must go."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...advice import argument
from ...causal.nuisance import Nuisance
from ...errors import InvalidDataError, TooLargeError
from ...estimates.diagnostics import Floats
from ...graphs.labels import Label, shown
from ...tables import Table
from ...tables.notes import counted
from ..straight import completed, straight_parts, taken
from . import bias
from .hazards import spread_inflation

MOST_CHOSEN_LAGS = 6
MOST_COLUMNS_TO_JUDGE = 60
_FEWEST_ROWS = 3
# A further lag is tried if there are so many rows for each lagged column, if it keeps this share of
# the rows that one lag has, and up to so many lagged columns.
_ROWS_A_TERM, _LEAST_KEPT, _MOST_TERMS = 4, 0.6, 1000
# It is needed if some slope has this squared partial correlation, and this χ² beyond the luck of
# so many slopes.
_WEAKEST, _SURPRISE = 0.008, 8.0
_MOST_ROWS_TO_CHOOSE = 20_000
# The bias of centring is undone up to so many columns, since its cost grows as their cube.
_MOST_CORRECTED = 200
_WITHOUT_ONE = (
    "leave out "
    + argument("time")
    + " to compare the rows of each group, or give each step columns of its own, in tiers"
)


class Window(NamedTuple):
    """`table` has the columns now and then their copies lag by lag, in the rows that have all."""

    table: Table
    nuisance: Nuisance
    lags: int

    @property
    def p(self) -> int:
        return len(self.table.names) // (self.lags + 1)

    def numbers(self) -> Floats:
        """The straight parts less the nuisance, with the gaps filled."""
        parts = straight_parts(self.table, self.nuisance, self.lags)
        return completed(parts, np.random.default_rng(0))

    def needs_last_lag(self) -> bool:
        """Whether the last lag tells of some column now, along a line or, if there is room, a V."""
        numbers, p = self.numbers(), self.p
        lags = np.arange(p * self.lags) // p
        if numbers.shape[1] >= 2 * _ROWS_A_TERM * len(lags):
            bends = self.nuisance.left_of(np.abs(numbers[p:]))
            numbers, lags = np.vstack([numbers, bends]), np.tile(lags, 2)
        gram, last = numbers @ numbers.T, lags == self.lags - 1
        freedom = numbers.shape[1] - self.nuisance.n_parameters - len(lags)
        slopes, covariance = bias.autoregression(gram, p, max(freedom, 1), np.empty(0))
        doubts = np.linalg.inv(gram[p:, p:] + 1e-6 * np.eye(len(lags))).diagonal()
        squares = (slopes**2 / doubts / covariance.diagonal()[:, None].clip(1e-6))[:, last]
        gaps = self.table._gaps
        seen = np.array([1 - gaps.get(name, 0) / len(self.table) for name in self.table.names[:p]])
        strongest = (squares * np.outer(seen, np.resize(seen, last.sum()))).max()
        noise = numbers[:p] - slopes @ numbers[p:]
        strongest /= spread_inflation(noise[:MOST_COLUMNS_TO_JUDGE], self.nuisance)
        return bool(strongest > max(_SURPRISE + 4 * math.log(p), _WEAKEST * freedom))


def shifted(name: Label, steps: int) -> str:
    """The name of a column so many steps from now."""
    return f"{name}[t{steps:+}]"


def window(table: Table, nuisance: Nuisance, lags: int, most_rows: int | None = None) -> Window:
    """The rows of `table` are in order of group and step."""
    names, p = table.names, len(table.names)
    if p * (lags + 1) > _core.MAX_COLUMNS:
        raise TooLargeError(
            f"{counted(p, 'column')} with {counted(lags, 'lag')} are more than "
            f"{_core.MAX_COLUMNS:,} vertices; use fewer columns, or fewer " + argument("lags")
        )
    earlier = _earlier(nuisance, lags)[:, :most_rows]
    if lags and nuisance.n_groups > 1 and not (np.diff(nuisance.groups[earlier[0]]) == 0).any():
        ways = "use fewer " + argument("lags") if lags > 1 else _WITHOUT_ONE
        raise InvalidDataError(
            f"with {counted(lags, 'lag')} no group has two rows left to compare, which takes "
            f"{lags + 2} steps in a row; " + ways
        )
    if earlier.shape[1] < _FEWEST_ROWS:
        raise InvalidDataError(
            f"only {counted(earlier.shape[1], 'row')} of the table come straight after "
            f"{counted(lags, 'other step')}, which is too few to learn from"
            + ("; use fewer " + argument("lags") if lags > 1 else "")
        )
    parts = [
        (shifted(name, -lag) if lag else name, at, rows)
        for lag, rows in enumerate(earlier)
        for at, name in enumerate(names)
    ]
    if clashes := set(names).intersection(name for name, _, _ in parts[p:]):
        raise InvalidDataError(f"column {shown(min(clashes))} has the name of a lag; rename it")
    made = Window(taken(table, parts), nuisance.of_rows(earlier[0]), lags)
    if not lags or made.nuisance.n_groups == 1 or p > _MOST_CORRECTED:
        return made
    offsets = bias.offsets(made.numbers(), p, made.nuisance)
    return made._replace(nuisance=replace(made.nuisance, offsets=offsets))


def chosen_lags(table: Table, nuisance: Nuisance) -> int:
    """The last lag at which some column clearly tells of another, or else 1."""
    p, first = len(table.names), _earlier(nuisance, 1).shape[1]
    for lags in range(min(MOST_CHOSEN_LAGS, _MOST_TERMS // p), 1, -1):
        rows = _earlier(nuisance, lags).shape[1]
        has_room = rows - nuisance.n_parameters >= _ROWS_A_TERM * p * lags
        is_tried = has_room and rows >= _LEAST_KEPT * first
        if is_tried and window(table, nuisance, lags, _MOST_ROWS_TO_CHOOSE).needs_last_lag():
            return lags
    return 1


def _earlier(nuisance: Nuisance, lags: int) -> NDArray[np.intp]:
    """For each lag from 0, the row that many steps before each row that has them all."""
    before, rows = nuisance.later(-1), np.arange(len(nuisance.steps))[None]
    while len(rows) <= lags and rows.size:
        rows = np.vstack([rows, before[rows[-1]]])
        rows = rows[:, rows[-1] >= 0]
    return rows
