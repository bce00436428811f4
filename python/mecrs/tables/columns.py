"""Columns as they were given, before anything is decided about them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..graphs.labels import Label
from .notes import Notes
from .places import Places

Level: TypeAlias = str | int | float | bool

# Whole numbers with at most this many values are taken for categories.
FEW_VALUES = 12
# From here on a float cannot tell neighbouring whole numbers apart.
EXACT_BELOW = 2.0**53
# The code of a missing cell in a table's discrete column. It is what −1 becomes as uint16.
GAP = 65_535

_BATCH_CELLS = 2**14
_NARROW_RANGE = 64


@dataclass(slots=True)
class Coded:
    """Each row's index in `levels`, or −1 where it is missing.

    `declared` levels come from a categorical type: their order stands, and so do unused ones.
    That order means something if they are `ordered`.
    """

    codes: NDArray[Any]
    levels: Sequence[Any]
    declared: bool = False
    ordered: bool = False

    @classmethod
    def of_table(
        cls, codes: NDArray[Any], levels: Sequence[Level], ordered: bool = False
    ) -> "Coded":
        """A table's discrete column."""
        return cls(np.where(codes == GAP, -1, codes.astype(np.int32)), levels, True, ordered)

    def counts(self) -> NDArray[np.intp]:
        """How many rows have each level."""
        return np.bincount(self.codes.astype(np.intp) + 1, minlength=len(self.levels) + 1)[1:]

    def used(self) -> list[Any]:
        """The levels that some row has."""
        return [self.levels[code] for code in np.flatnonzero(self.counts()).tolist()]

    def first_row(self, code: int) -> int:
        """The first row that has this level."""
        return int(np.argmax(self.codes == code))

    def renamed(self, values: Sequence[Any], levels: Sequence[Any]) -> "Coded":
        """The column whose level i became `values[i]`, which is missing unless in `levels`."""
        index = {level: code for code, level in enumerate(levels)}
        recode = np.array([*(index.get(value, -1) for value in values), -1], dtype=np.int32)
        return Coded(recode[self.codes], levels, self.declared, self.ordered)


@dataclass(slots=True)
class Numbers:
    """Floats, with NaN where one is missing, and what is known of them."""

    values: NDArray[np.float64]
    low: float
    high: float
    n_missing: int
    whole: bool
    # The same column as categories, where that was cheap to find.
    coded: Coded | None = None


# An array holds numbers of any type, with NaN for missing.
Given: TypeAlias = NDArray[Any] | Coded
Column: TypeAlias = Numbers | Coded


@dataclass
class Offer:
    """The columns of a file or a frame. `fetch` gives those at some positions, in that order."""

    names: list[Label]
    fetch: Callable[[list[int]], list[Given]]
    notes: Notes = field(default_factory=Notes)
    # Where a row is, in words. It works once columns have been fetched.
    place: Places = field(default_factory=Places)
    decimal: str | None = None
    # The kinds that are asked for, or "targets". They are set before `fetch`, which gives text
    # where spelling matters, and the codes in place of labels for a continuous column.
    kinds: dict[Label, str | None] = field(default_factory=dict)
    # The names of the rows, where a frame has them beside its columns.
    row_names: Any = None
    is_transposed: bool = False


class Coder(dict[Any, int]):
    """Numbers distinct values in the order in which they come."""

    def __missing__(self, value: Hashable) -> int:
        code = self[value] = len(self)
        return code

    def codes(self, values: Iterable[Hashable]) -> NDArray[np.int32]:
        """The number of each value."""
        return np.fromiter(map(self.__getitem__, values), dtype=np.int32)


def surveyed(columns: Sequence[Given]) -> list[Column]:
    """The columns, with each array copied and described. Short arrays are taken many at a time."""
    arrays = [column for column in columns if not isinstance(column, Coded)]
    step = max(1, _BATCH_CELLS // max(1, len(arrays[0]))) if arrays else 1
    numbers = (
        column
        for start in range(0, len(arrays), step)
        for column in _described(np.array(arrays[start : start + step], dtype=np.float64))
    )
    return [column if isinstance(column, Coded) else next(numbers) for column in columns]


def _described(block: NDArray[np.float64]) -> Iterator[Numbers]:
    """One column for each row of `block`."""
    low, high = block.min(axis=1), block.max(axis=1)
    whole = np.rint(block) == block
    n_missing = np.zeros(len(block), dtype=np.intp)
    if np.isnan(low).any():
        gaps = np.isnan(block)
        low, high = np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)
        n_missing = gaps.sum(axis=1)
        whole |= gaps
    is_whole = whole.all(axis=1) & (low > -EXACT_BELOW) & (high < EXACT_BELOW)
    narrow = is_whole & (n_missing == 0) & (high < low + _NARROW_RANGE)
    coded = _narrow_codes(block if narrow.all() else block[narrow], low[narrow])
    facts = zip(low.tolist(), high.tolist(), n_missing.tolist(), is_whole.tolist(), strict=True)
    for values, known, is_narrow in zip(block, facts, narrow.tolist(), strict=True):
        yield Numbers(values, *known, next(coded) if is_narrow else None)


def _narrow_codes(block: NDArray[np.float64], low: NDArray[np.float64]) -> Iterator[Coded]:
    """Codes whole numbers that lie close together, with no sorting."""
    steps = (block - low[:, None]).astype(np.uint16)
    word = np.uint16 if steps.max(initial=0) < 16 else np.uint64
    masks = np.bitwise_or.reduce(np.left_shift(word(1), steps, dtype=word), axis=1)
    for codes, mask, start in zip(steps, masks.tolist(), map(int, low.tolist()), strict=True):
        if mask & (mask + 1) == 0:
            yield Coded(codes, range(start, start + mask.bit_length()))
        else:
            seen = [mask >> step & 1 for step in range(mask.bit_length())]
            ranks = (np.cumsum(seen) - 1).astype(np.uint16)
            yield Coded(ranks[codes], [start + step for step, bit in enumerate(seen) if bit])


def as_categories(values: NDArray[np.float64]) -> Coded:
    """Each distinct number as a level, which is an `int` if it is whole."""
    distinct, codes = np.unique(values, return_inverse=True)
    levels = distinct[~np.isnan(distinct)].tolist()
    codes[codes >= len(levels)] = -1
    return Coded(codes, [plain_number(level) for level in levels])


def plain_number(number: float) -> int | float:
    """The number as an `int`, if it is whole."""
    return int(number) if number.is_integer() and abs(number) < EXACT_BELOW else number


def missing_rows(column: Column) -> NDArray[np.bool_] | None:
    """Which rows are missing, or None if none is."""
    if isinstance(column, Numbers):
        return np.isnan(column.values) if column.n_missing else None
    gaps = column.codes < 0
    return gaps if gaps.any() else None


def gaps_in(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which cells of a table's column are missing."""
    gaps: NDArray[np.bool_] = values == GAP if values.dtype == np.uint16 else np.isnan(values)
    return gaps


def rows_of(column: Column, rows: NDArray[np.bool_]) -> Given:
    """Some rows of a column."""
    if isinstance(column, Numbers):
        return column.values[rows]
    return replace(column, codes=column.codes[rows])


def length_of(column: Given | Numbers) -> int:
    """The number of rows."""
    if isinstance(column, Numbers):
        return len(column.values)
    return len(column.codes if isinstance(column, Coded) else column)
