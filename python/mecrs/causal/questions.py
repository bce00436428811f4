"""The arguments that say which effect is meant."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from ..advice import argument
from ..errors import InvalidArgumentError, UnknownColumnError
from ..graphs.labels import Label, as_label, shown, unknown_labels
from ..tables.columns import Level
from ..tables.notes import listed


class Columns(NamedTuple):
    """The variables of a table, and the levels of the discrete ones."""

    names: Sequence[Label]
    levels: Mapping[Label, Sequence[Level]]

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
        """A cause for the core. By default it goes from its first level to its last."""
        if levels is None:
            return column, 0, self._last(column)
        self._require_discrete("levels", column)
        is_list = isinstance(levels, Iterable) and not isinstance(levels, str | Set | Mapping)
        if not is_list or len(pair := list(levels)) != 2:
            raise InvalidArgumentError(
                f"levels must be a pair, the level before and the level after, not "
                f"{reprlib.repr(levels)}"
            )
        before, after = (self._code(column, level) for level in pair)
        if before == after:
            raise InvalidArgumentError(f"levels must differ, but both are {reprlib.repr(pair[0])}")
        return column, before, after

    def response(self, column: int, outcome: Any = None) -> tuple[int, int]:
        """A response for the core. By default its last level is watched."""
        if outcome is None:
            return column, self._last(column)
        self._require_discrete("outcome", column)
        return column, self._code(column, outcome)

    def _last(self, column: int) -> int:
        return max(len(self.levels.get(self.names[column], ())) - 1, 0)

    def _require_discrete(self, name: str, column: int) -> None:
        if self.names[column] not in self.levels:
            raise InvalidArgumentError(
                argument(name) + f" is for a discrete variable, but {shown(self.names[column])} is "
                "continuous"
            )

    def _code(self, column: int, given: Any) -> int:
        """A level may also be given as it prints, which is how a command line has it."""
        levels = self.levels[self.names[column]]
        if isinstance(given, str | int | float | np.generic):
            if given in levels:
                return levels.index(given)
            if str(given) in (texts := [str(level) for level in levels]):
                return texts.index(str(given))
        raise InvalidArgumentError(
            f"{shown(self.names[column])} has no level {reprlib.repr(given)}; its levels are "
            f"{listed(map(reprlib.repr, levels))}"
        )
