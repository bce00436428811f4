"""A result that is a list of rows, with remarks."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TypeVar, overload

Row = TypeVar("Row")

ROWS_SHOWN = 10
_WIDTH = 88


class Rows(Sequence[Row]):
    """Rows in a fixed order, and the `notes` that hold for all of them."""

    def __init__(self, rows: Iterable[Row], notes: Iterable[str]) -> None:
        self._rows, self.notes = list(rows), tuple(notes)

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]


def filled(text: str, indent: str = "") -> str:
    """A paragraph, broken into lines."""
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
