"""Tables in which a column says how many cases each row stands for."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InvalidDataError, TooLargeError
from ..graphs.labels import Label, shown
from .columns import FEW_VALUES, Coded, Column, Numbers, length_of, rows_of, surveyed
from .draft import Draft
from .kinds import level_values
from .limits import MAX_CASES, require_room
from .notes import naming

# What needs a row for each case gets at least so many, and so many for the root of the cases.
# That is eight times the rows of a subsample.
_FEWEST_ROWS, _ROWS_A_ROOT = 2**18, 160
_NAMES_COUNTS = re.compile(r"freq(uency|uencies)?|counts?|n|n_?obs|cases|size|_freq_", re.I)


def with_counts(draft: Draft, name: Label) -> Draft:
    """The draft with its counts taken from a column, and without the rows that never occurred."""
    if draft.places.counts is not None:
        raise InvalidDataError("the table has its counts already; give them only once")
    values = _values(draft.columns[name])
    if not (fits := (values >= 0) & (np.floor(values) == values)).all():
        raise InvalidDataError(
            f"{draft.places(int(np.argmin(fits)))}, column {shown(name)}: a count must be a whole "
            "number of cases, from 0 up; sampling weights and shares cannot be used"
        )
    if (total := values.clip(max=1e18).sum()) > MAX_CASES:
        raise TooLargeError(f"counts add up to at most {MAX_CASES:,}, and these to {total:,.0f}")
    columns = {other: column for other, column in draft.columns.items() if other != name}
    if not columns or np.count_nonzero(values) < 2:
        raise InvalidDataError("counts need a column beside them, and two rows that occurred")
    places = replace(draft.places, counts=values.astype(np.uint32))
    faults = {other: fault for other, fault in draft.faults.items() if other != name}
    draft = replace(draft, columns=columns, places=places, faults=faults, spare_targets={})
    if (rows := values > 0).all():
        return draft
    kept = surveyed([rows_of(column, rows) for column in columns.values()])
    return replace(
        draft,
        columns=dict(zip(columns, kept, strict=True)),
        places=places.of(rows),
        sets=draft.sets and replace(draft.sets, codes=draft.sets.codes[rows]),
    )


def note_counts(draft: Draft) -> None:
    """Warns if each combination of the other columns has one row, beside a column like Freq."""
    for name, column in draft.columns.items():
        is_whole = isinstance(column, Numbers) and column.whole and column.low >= 0
        if is_whole and _NAMES_COUNTS.fullmatch(str(name)):
            others = [it for other, it in draft.columns.items() if other != name]
            if len(others) > 1 and all(map(_is_a_factor, others)):
                cells = np.array(
                    [it.codes if isinstance(it, Coded) else it.values for it in others]
                )
                if np.unique(cells, axis=1).shape == cells.shape:
                    draft.notes.add(
                        f"Column {shown(name)} may say how often each row occurred, but was read "
                        "as a variable. If it does, pass " + naming("counts", name) + ".",
                        warn=True,
                    )


def is_advice_on_counts(note: str) -> bool:
    """Whether this is the warning of `note_counts`."""
    return "may say how often each row occurred" in note


def case_rows(counts: NDArray[np.uint32], n_columns: int) -> NDArray[np.intp]:
    """A row for each case, or of very many a systematic sample, whose shares are all but exact.

    They are shuffled, since sorted rows would pass for a series.
    """
    ends = np.cumsum(counts, dtype=np.int64)
    total = int(ends[-1])
    size = min(total, max(_FEWEST_ROWS, len(counts), int(_ROWS_A_ROOT * total**0.5)))
    require_room(size, n_columns)
    taken = np.diff((2 * ends * size + total) // (2 * total), prepend=0)
    rows = np.repeat(np.arange(len(counts)), taken)
    np.random.default_rng(0).shuffle(rows)
    return rows


def _values(column: Column) -> NDArray[Any]:
    if isinstance(column, Numbers):
        return column.values
    return level_values(
        column.codes, [np.nan if isinstance(it, str) else it for it in column.levels]
    )


def _is_a_factor(column: Column) -> bool:
    if isinstance(column, Coded):
        return True
    return len(np.unique(column.values)) <= max(FEW_VALUES, length_of(column) // 4) and column.whole
