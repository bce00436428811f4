"""Leaves out the columns that cannot be variables, and drops incomplete rows."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..advice import argument
from ..errors import InvalidDataError
from ..graphs.labels import Label, shown
from . import screening
from .columns import Column, Numbers, Offer, missing_rows, rows_of, surveyed
from .notes import columns_named, counted, listed

_WAY_BACK = (
    " To keep one, name it in " + argument("discrete") + " or " + argument("continuous") + "."
)
_DROP = argument("missing", "drop")


@dataclass
class Sieve:
    """`wanted` columns are kept or refused, never left out."""

    offer: Offer
    columns: dict[Label, Column]
    wanted: set[Label]
    left_out: dict[str, list[Label]] = field(default_factory=lambda: defaultdict(list))

    def run(self, missing: str | None) -> tuple[dict[Label, Column], NDArray[np.bool_] | slice]:
        """The complete rows of the variables, and which rows those are."""
        ranks = sum(map(screening.spans_the_rows, self.columns.values())) > 1
        for name, column in list(self.columns.items()):
            if fault := screening.fault_of(name, column, wanted=name in self.wanted, ranks=ranks):
                self._leave_out(name, fault)
            elif isinstance(column, Numbers) and math.inf in (-column.low, column.high):
                row = int(np.argmax(np.isinf(column.values)))
                raise InvalidDataError(
                    f"{self.offer.place(row)}, column {shown(name)}: the value is infinite; "
                    "correct it, or empty the cell"
                )
        while True:
            self._require_a_column()
            gaps = {n: g for n, c in self.columns.items() if (g := missing_rows(c)) is not None}
            if not gaps:
                self._note_columns()
                return self.columns, slice(None)
            complete, sentence = self._complete_rows(gaps, missing)
            taken = surveyed([rows_of(column, complete) for column in self.columns.values()])
            kept = dict(zip(self.columns, taken, strict=True))
            constant = [name for name, column in kept.items() if screening.is_constant(column)]
            if not constant:
                self._note_columns()
                self.offer.notes.add(sentence, warn=True)
                return kept, complete
            # Without a column that has gaps, rows come back, in which the others may vary.
            for name in [name for name in constant if name in gaps] or constant:
                self._leave_out(name, "the same value in every complete row")

    def _leave_out(self, name: Label, fault: str) -> None:
        if name in self.wanted:
            raise InvalidDataError(
                f"column {shown(name)} cannot be a variable ({fault}); do not ask for it"
            )
        self.left_out[fault].append(name)
        del self.columns[name]

    def _require_a_column(self) -> None:
        if not self.columns:
            causes = (f"{columns_named(names)} ({fault})" for fault, names in self.left_out.items())
            raise InvalidDataError(
                f"no column can be a variable: {listed(causes)}; "
                "pass " + argument("columns") + " to keep some all the same"
            )

    def _note_columns(self) -> None:
        for fault, names in self.left_out.items():
            useless = fault == screening.EMPTY or fault.startswith("the same")
            sentence = f"Left out {columns_named(names)}: {fault}."
            self.offer.notes.add(sentence if useless else sentence + _WAY_BACK, warn=True)

    def _complete_rows(
        self, gaps: dict[Label, NDArray[np.bool_]], missing: str | None
    ) -> tuple[NDArray[np.bool_], str]:
        """The rows to keep, and a note of the others."""
        incomplete = np.logical_or.reduce(list(gaps.values()))
        n_rows, lost = len(incomplete), int(incomplete.sum())
        first = int(np.argmax(incomplete))
        counts = Counter({name: int(rows.sum()) for name, rows in gaps.items()})
        blame = listed(f"{shown(name)} ({count:,})" for name, count in counts.most_common())
        if missing == "error":
            name = next(name for name, rows in gaps.items() if rows[first])
            raise InvalidDataError(
                f"{self.offer.place(first)}, column {shown(name)}: the value is missing; fill it "
                "in, or pass " + _DROP + f" to lose {counted(lost, 'incomplete row')}"
            )
        if n_rows - lost < 2 or (missing is None and 2 * lost > n_rows):
            anyway = ", or pass " + _DROP + " to lose those rows" if n_rows - lost >= 2 else ""
            raise InvalidDataError(
                f"{lost:,} of the {n_rows:,} rows are incomplete, with values missing in {blame}; "
                "pass " + argument("columns") + " without the worst of these" + anyway
            )
        return ~incomplete, f"Dropped {lost:,} of {n_rows:,} rows for missing values in {blame}."
