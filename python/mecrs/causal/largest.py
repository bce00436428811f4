"""`Effects`, a table of the largest effects on one outcome."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

from ..base.checks import optional
from ..base.display import ShownAsHtml
from ..graphs.labels import Label, shown
from ..tables.columns import Level
from ..tables.notes import percent
from .effect import Effect, figure
from .rows import ROWS_SHOWN, Rows, filled


class Effects(Rows[Effect], ShownAsHtml):
    """The effect on `y` of each variable that the draws give a path to it. It prints as a table.

    The largest mean is first. A continuous cause counts by one standard deviation of it, so that
    units do not decide the order. `notes` says what is approximate, or was left out.
    """

    def __init__(
        self, y: Label, outcome: Level | None, rows: Sequence[Effect], notes: Sequence[str]
    ) -> None:
        super().__init__(sorted(rows, key=lambda row: -abs(row.mean) * row._spread), notes)
        self.y, self.outcome = y, outcome

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each cause, and the ends of its 95% interval."""
        rows = [
            (row.x, row.levels, row.mean, *row.interval(), row.probability_of_zero) for row in self
        ]
        columns = ["x", "levels", "mean", "low", "high", "probability_of_zero"]
        table = optional("pandas").DataFrame(rows, columns=columns)
        has_levels = self.outcome is not None or any(row.levels for row in self)
        return table if has_levels else table.drop(columns="levels")

    def __repr__(self) -> str:
        return self._table(ROWS_SHOWN)

    def _table(self, most: int, worded: Callable[[str], str] = str) -> str:
        from tabulate import tabulate

        meaning, headers, rows, remarks = self._parts(most)
        align = ["left"] + ["right"] * (len(headers) - 1)
        table = [tabulate(rows, headers, disable_numparse=True, colalign=align)] if rows else []
        blocks = [filled(meaning), *table, "\n".join(filled(worded(text)) for text in remarks)]
        return "\n\n".join(filter(None, blocks))

    def _parts(self, most: int) -> tuple[str, list[str], list[list[str]], list[str]]:
        """What the table means, its headers, its first rows, and the remarks under it."""
        y = shown(self.y)
        if not self:
            return f"No drawn graph shows an effect on {y}.", [], [], list(self.notes)
        if self.outcome is not None:
            y = f"the chance that {y} is {reprlib.repr(self.outcome)}"
        order = "They are in order of the change for one standard deviation"
        if not any(row.levels for row in self):
            how, scale = f" for one unit more of each cause. {order}.", "for one s.d."
        elif all(row.levels for row in self):
            how = ", when each cause is set to the second of two levels and not the first."
            scale = "levels"
        else:
            how = f" between two levels of a cause, or for one unit more. {order}, or two levels."
            scale = "for one s.d., or levels"
        remarks = [f"And {len(self) - most:,} more."] * (len(self) > most)
        if any(row._humps for row in self[:most]):
            remarks.append("* This has two humps, because a direction is unknown.")
        if any(map(_is_shaky, self[:most])):
            remarks.append(
                "! This comes with a warning, such as of poor overlap. Ask for it alone."
            )
        zero = "no path" if any(row._explanation for row in self) else "no effect"
        headers = ["cause", "mean", "95% interval", zero, scale]
        rows = [_cells(row) for row in self[:most]]
        return f"The change in {y}{how}", headers, rows, [*remarks, *self.notes]


def _is_shaky(row: Effect) -> bool:
    return row._explanation is not None and row._explanation.is_shaky


def _cells(row: Effect) -> list[str]:
    last = figure(row.mean * row._spread)
    if row.levels is not None:
        last = " to ".join(map(reprlib.repr, row.levels))
    name = shown(row.x) + " *" * bool(row._humps) + " !" * _is_shaky(row)
    interval = " to ".join(map(figure, row.interval()))
    return [name, figure(row.mean), interval, percent(row.probability_of_zero), last]
