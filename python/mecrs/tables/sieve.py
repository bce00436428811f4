"""Leaves out the columns that cannot be variables, and the rows that have too many gaps."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..advice import argument
from ..errors import InvalidDataError
from ..graphs.labels import Label, shown
from . import screening
from .columns import Column, Numbers, missing_rows, rows_of, surveyed
from .draft import Draft
from .notes import Notes, columns_named, counted, listed, with_counts

_WAY_BACK = " To keep one, name it in " + argument("discrete")
_DROP = argument("missing", "drop")


def screen(draft: Draft, spoilt: set[Label]) -> None:
    """Takes out of a new draft the columns that cannot be variables, whatever is done with gaps.

    A sparse column with a slip, which makes it `spoilt`, or an infinity is no reason to refuse.
    """
    ranks = sum(map(screening.spans_the_rows, draft.columns.values())) > 1
    for name, column in list(draft.columns.items()):
        wanted = name in draft.wanted
        fault = screening.fault_of(name, column, wanted=wanted, ranks=ranks)
        is_infinite = isinstance(column, Numbers) and math.inf in (-column.low, column.high)
        if not wanted and screening.is_sparse(column):
            draft.sparse.add(name)
            draft.faults[name] = screening.SPARSE
            fault = screening.SPARSE if is_infinite or name in spoilt else fault
        if fault and wanted:
            raise _unfit(name, fault)
        if fault:
            draft.faults[name] = fault
            del draft.columns[name]
            if fault in screening.KEYS:
                draft.places.keys[name] = column.values if isinstance(column, Numbers) else column
        elif is_infinite and isinstance(column, Numbers):
            row = int(np.argmax(np.isinf(column.values)))
            raise InvalidDataError(
                f"{draft.places(row)}, column {shown(name)}: the value is infinite; "
                "correct it, or empty the cell"
            )


class Sieve:
    """Does with a draft's gaps what `missing` says, and adds to `notes` what was lost."""

    def __init__(self, draft: Draft, missing: str | None, notes: Notes) -> None:
        self.draft, self.missing, self.notes = draft, missing, notes
        self.columns = dict(draft.columns)
        self.left_out = defaultdict[str, list[Label]](list)

    def run(self) -> tuple[dict[Label, Column], NDArray[np.bool_] | slice]:
        """The rows of the variables that are kept, and which rows those are."""
        keeps_gaps = self.missing == "impute"
        for name, fault in self.draft.faults.items():
            if not keeps_gaps and name in self.draft.sparse:
                self._leave_out(name, screening.SPARSE)
            elif name not in self.columns:
                self._leave_out(name, fault)
        return self._without_empty_rows() if keeps_gaps else self._without_gaps()

    def _without_empty_rows(self) -> tuple[dict[Label, Column], NDArray[np.bool_] | slice]:
        self._require_a_column()
        self._note_columns()
        filled = filled_rows(self.columns.values())
        if filled is None:
            return self.columns, slice(None)
        lost = counted(len(filled) - int(filled.sum()), "row")
        self.notes.add(f"Left out {lost} in which every value is missing.", warn=True)
        return self._taken(filled), filled

    def _without_gaps(self) -> tuple[dict[Label, Column], NDArray[np.bool_] | slice]:
        while True:
            self._require_a_column()
            gaps = {n: g for n, c in self.columns.items() if (g := missing_rows(c)) is not None}
            if not gaps:
                self._note_columns()
                return self.columns, slice(None)
            complete, sentence = self._complete_rows(gaps)
            kept = self._taken(complete)
            constant = [name for name, column in kept.items() if screening.is_constant(column)]
            if not constant:
                self._note_columns()
                self.notes.add(sentence, warn=True)
                return kept, complete
            # Without a column that has gaps, rows come back, in which the others may vary.
            for name in [name for name in constant if name in gaps] or constant:
                self._leave_out(name, "the same value in every complete row")

    def _taken(self, rows: NDArray[np.bool_]) -> dict[Label, Column]:
        taken = surveyed([rows_of(column, rows) for column in self.columns.values()])
        return dict(zip(self.columns, taken, strict=True))

    def _leave_out(self, name: Label, fault: str) -> None:
        if name in self.draft.wanted:
            raise _unfit(name, fault)
        self.left_out[fault].append(name)
        self.columns.pop(name, None)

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
            as_number = "" if fault == screening.DATES else " or " + argument("continuous")
            way_back = _WAY_BACK + as_number + "."
            self.notes.add(sentence if useless else sentence + way_back, warn=True)

    def _complete_rows(self, gaps: dict[Label, NDArray[np.bool_]]) -> tuple[NDArray[np.bool_], str]:
        """The rows to keep, and a note of the others."""
        incomplete = np.logical_or.reduce(list(gaps.values()))
        n_rows, lost = len(incomplete), int(incomplete.sum())
        first = int(np.argmax(incomplete))
        blame = with_counts({name: int(rows.sum()) for name, rows in gaps.items()})
        if self.missing == "error":
            name = next(name for name, rows in gaps.items() if rows[first])
            raise InvalidDataError(
                f"{self.draft.places(first)}, column {shown(name)}: the value is missing; fill it "
                "in, or pass " + _DROP + f" to lose {counted(lost, 'incomplete row')}"
            )
        if n_rows - lost < 2 or (self.missing is None and 2 * lost > n_rows):
            anyway = ", pass " + _DROP + " to lose those rows" if n_rows - lost >= 2 else ""
            raise InvalidDataError(
                f"{lost:,} of the {n_rows:,} rows are incomplete, with values missing in {blame}; "
                "pass "
                + argument("columns")
                + " without the worst of these"
                + anyway
                + ", or pass "
                + argument("missing", "impute")
                + " to keep the rows for the default score"
            )
        return ~incomplete, f"Dropped {lost:,} of {n_rows:,} rows for missing values in {blame}."


def filled_rows(columns: Iterable[Column]) -> NDArray[np.bool_] | None:
    """Which rows have some value, or None if all have."""
    empty = None
    for column in columns:
        if (gaps := missing_rows(column)) is None:
            return None
        empty = gaps if empty is None else empty & gaps
    return ~empty if empty is not None and empty.any() else None


def _unfit(name: Label, fault: str) -> InvalidDataError:
    return InvalidDataError(
        f"column {shown(name)} cannot be a variable ({fault}); do not ask for it"
    )
