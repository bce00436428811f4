"""The arguments that say which effect is meant."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..advice import argument
from ..base.checks import is_real, one_of
from ..errors import InvalidArgumentError, UnknownColumnError
from ..graphs.labels import Label, as_label, shown, unknown_labels
from ..tables import Table
from ..tables.columns import Level, plain_number
from ..tables.notes import listed

AMONG = ("treated", "overlap")
_LARGEST_DOSE = 1e100


class Columns(NamedTuple):
    """The variables of a table, and the levels of the discrete ones. `table` may be gone."""

    names: Sequence[Label]
    levels: Mapping[Label, Sequence[Level]]
    table: Table | None = None

    @classmethod
    def of(cls, table: Table) -> Columns:
        return cls(table.names, table.levels, table)

    def is_discrete(self, column: int) -> bool:
        return self.names[column] in self.levels

    def number(self, role: str, given: Any) -> int:
        name = as_label(given, InvalidArgumentError)
        if name not in self.names:
            raise UnknownColumnError(f"{role} is {unknown_labels([name], self.names)}")
        return self.names.index(name)

    def pair(self, x: Any, y: Any) -> tuple[int, int]:
        cause, response = self.number("x", x), self.number("y", y)
        if cause == response:
            raise InvalidArgumentError(
                f"an effect is of one variable on another, but both are {shown(self.names[cause])}"
            )
        return cause, response

    def change(self, column: int, levels: Any = None) -> tuple[int, int, int]:
        """A cause for the core. By default it goes from the first level that occurs to the last."""
        if levels is None:
            return column, *self._ends(column)
        self._require_discrete("levels", column)
        pair = _two(levels)
        before, after = (self._code(column, level) for level in pair)
        _require_unlike(before, after, pair[0])
        return column, before, after

    def doses(self, column: int, levels: Any) -> tuple[float, float]:
        """Two values of a continuous cause. They may be text, as on a command line."""
        values = []
        for given in (pair := _two(levels)):
            value = math.nan
            with suppress(ValueError, OverflowError):
                value = float(given) if is_real(given) or isinstance(given, str) else value
            if not abs(value) < _LARGEST_DOSE:
                raise InvalidArgumentError(
                    f"{shown(self.names[column])} is continuous, so its levels must be finite "
                    f"numbers, not {reprlib.repr(given)}"
                )
            values.append(plain_number(value))
        _require_unlike(values[0], values[1], pair[0])
        return values[0], values[1]

    def response(self, column: int, outcome: Any = None) -> tuple[int, int]:
        """A response for the core. By default the last level that occurs is watched."""
        if outcome is None:
            return column, self._ends(column)[1]
        self._require_discrete("outcome", column)
        return column, self._code(column, outcome)

    def _ends(self, column: int) -> tuple[int, int]:
        count = len(self.levels.get(self.names[column], ()))
        if count and self.table is not None:
            codes = self.table._columns[column]
            if len(codes := codes[codes < count]) and codes.min() < codes.max():
                return int(codes.min()), int(codes.max())
        return 0, max(count - 1, 0)

    def _require_discrete(self, name: str, column: int) -> None:
        if not self.is_discrete(column):
            raise InvalidArgumentError(
                argument(name) + f" is for a discrete variable, but {shown(self.names[column])} is "
                "continuous"
            )

    def _code(self, column: int, given: Any) -> int:
        """A level may also be given as it prints: by a command line, or as a pandas Interval."""
        levels = self.levels[self.names[column]]
        if isinstance(given, str | int | float | np.generic) and given in levels:
            return levels.index(given)
        if str(given) in (texts := [str(level) for level in levels]):
            return texts.index(str(given))
        raise InvalidArgumentError(
            f"{shown(self.names[column])} has no level {reprlib.repr(given)}; its levels are "
            f"{listed(map(reprlib.repr, levels))}"
        )


class Question(NamedTuple):
    """`levels` are codes of a discrete x, or values of a continuous one. `outcome` is a code."""

    x: int
    y: int
    levels: tuple[float, float] | None
    outcome: int | None
    among: str | None

    @classmethod
    def of(
        cls, columns: Columns, x: Any, y: Any, levels: Any, outcome: Any, among: Any
    ) -> Question:
        """Checks a user's arguments."""
        cause, response = columns.pair(x, y)
        watched = columns.response(response, outcome)[1]
        if among is not None:
            one_of("among", among, AMONG)
        if columns.is_discrete(cause):
            ends: tuple[float, float] | None = columns.change(cause, levels)[1:]
        elif among is None:
            ends = None if levels is None else columns.doses(cause, levels)
        else:
            raise InvalidArgumentError(
                argument("among", among)
                + f" is for a discrete cause, but {shown(columns.names[cause])} is continuous"
            )
        return cls(cause, response, ends, watched if columns.is_discrete(response) else None, among)


def _two(levels: Any) -> list[Any]:
    is_list = isinstance(levels, Iterable) and not isinstance(levels, str | Set | Mapping)
    if not is_list or len(pair := list(levels)) != 2:
        raise InvalidArgumentError(
            f"levels must be a pair, the level before and the level after, not "
            f"{reprlib.repr(levels)}"
        )
    return pair


def _require_unlike(before: float, after: float, given: Any) -> None:
    if before == after:
        raise InvalidArgumentError(f"levels must differ, but both are {reprlib.repr(given)}")
