"""A table as numbers, and the sample of its rows that the checks search."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...graphs.labels import Label
from ..kinds import level_values
from ..table import Table

# A matrix has a row for each of the table's columns, and NaN for a gap.
Floats: TypeAlias = NDArray[np.float64]

# The sample has about so many cells, within these bounds on its rows.
_SAMPLE_CELLS, _FEWEST_ROWS, _MOST_ROWS = 200_000, 200, 2_000


class View:
    """Columns are known by their position. A level is its number, or if it is a word its code."""

    def __init__(self, table: Table) -> None:
        self.table, self.parts = table, table._parts
        self.n_rows, self.n_columns = table.n_rows, len(table.names)
        levels, ordered = self.parts.levels, set(table.ordered)
        # 0 for a continuous column.
        self.n_levels = np.array([len(levels.get(name, ())) for name in table.names])
        self.is_nominal = (self.n_levels > 2) & [name not in ordered for name in table.names]

    def names(self, positions: Iterable[int]) -> tuple[Label, ...]:
        """The names of some columns."""
        return tuple(self.parts.names[at] for at in positions)

    def numbers(self, at: int, rows: slice | NDArray[Any] = slice(None)) -> Floats:
        """Some rows of a column."""
        values = self.parts.columns[at][rows]
        if (levels := self.parts.levels.get(self.parts.names[at])) is None:
            return values
        are_numbers = not any(isinstance(level, str) for level in levels)
        return level_values(values, levels if are_numbers else range(len(levels)))

    def matrix(self, positions: Iterable[int], rows: slice | NDArray[Any]) -> Floats:
        """Some rows of some columns."""
        return np.array([self.numbers(at, rows) for at in positions])

    @cached_property
    def sample(self) -> Floats:
        """All columns, in rows that are drawn at random, but always alike."""
        count = min(max(_SAMPLE_CELLS // self.n_columns, _FEWEST_ROWS), _MOST_ROWS)
        if self.n_rows <= count:
            return self.matrix(range(self.n_columns), slice(None))
        rows = np.random.default_rng(0).choice(self.n_rows, count, replace=False)
        return self.matrix(range(self.n_columns), np.sort(rows))


def windows(positions: NDArray[np.intp], width: int) -> Iterator[NDArray[np.intp]]:
    """Runs of neighbouring columns that overlap by half, for a search that cannot take them all."""
    step = max(width // 2, 1)
    for start in range(0, max(len(positions) - width, 0) + step, step):
        yield positions[start : start + width]


def standardized(matrix: Floats) -> Floats:
    """Each column with mean 0 and length 1. A gap or a constant column becomes 0."""
    seen = ~np.isnan(matrix)
    values = np.where(seen, matrix, 0)
    # Scaled first, so that no square overflows.
    values /= np.abs(values).max(axis=1, keepdims=True, initial=1e-300)
    values -= values.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True).clip(1)
    values *= seen
    length = np.linalg.norm(values, axis=1, keepdims=True)
    unit: Floats = values / np.where(length > 1e-13, length, np.inf)
    return unit


def ranks(matrix: Floats) -> Floats:
    """Each value's rank in its column. Ties share their mean rank, and gaps stay."""
    order = matrix.argsort(axis=1)
    values, places = np.take_along_axis(matrix, order, 1), np.arange(matrix.shape[1])
    changes, edge = values[:, 1:] != values[:, :-1], np.ones((len(matrix), 1), dtype=bool)
    first = np.maximum.accumulate(np.where(np.hstack([edge, changes]), places, 0), axis=1)
    ends = np.where(np.hstack([changes, edge]), places, len(places))
    last = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    found = np.empty(matrix.shape)
    np.put_along_axis(found, order, np.where(np.isnan(values), np.nan, (first + last) / 2), 1)
    return found
