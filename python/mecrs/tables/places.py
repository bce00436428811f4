"""Where a table's rows were in its file or its frame, and how many cases each stands for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass
class Places:
    """Called with a row, it says in words where that row was."""

    path: str | None = None
    # For each chunk of a text, the line of each row. A frame has none.
    lines: list[range | NDArray[np.int64]] = field(default_factory=list)
    # Which of the source's rows were kept, unless all were.
    kept: NDArray[np.bool_] | None = None
    # The source's columns that are no variables, but may say when a row is from or whose it is.
    keys: dict[str | int, Any] = field(default_factory=dict)
    # How many cases each row that was kept stands for, unless each is one.
    counts: NDArray[np.uint32] | None = None
    # Where those cases were given rows of their own, the source's row that each came from.
    origins: NDArray[np.intp] | None = None

    def __call__(self, row: int) -> str:
        return f"{self.path}, {self.within(row)}" if self.path else self.within(row)

    def within(self, row: int) -> str:
        """The place, without the name of the file."""
        if self.kept is not None:
            row = int(np.flatnonzero(self.kept)[row])
        if self.origins is not None:
            row = int(self.origins[row])
        for lines in self.lines:
            if row < len(lines):
                return f"line {lines[row]:,}"
            row -= len(lines)
        return row_from_zero(row)

    def of(self, rows: NDArray[np.bool_] | slice) -> "Places":
        """The places of some rows, or with a slice of all."""
        if isinstance(rows, slice):
            return self
        counts = None if self.counts is None else self.counts[rows]
        if self.kept is None:
            return replace(self, kept=rows, counts=counts)
        kept = self.kept.copy()
        kept[self.kept] = rows
        return replace(self, kept=kept, counts=counts)

    def to_plain(self) -> dict[str, Any]:
        """The arguments that rebuild it. A pickle should give away neither path nor keys."""
        return {"lines": self.lines, "kept": self.kept, "counts": self.counts}


def row_from_zero(row: int) -> str:
    """The place of a row in memory."""
    return f"row {row:,} (counting from 0)"
