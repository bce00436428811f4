"""Finds the columns that cannot be variables, and the faults in those that can."""

import re

import numpy as np

from ..graphs.labels import Label
from . import cells
from .columns import FEW_VALUES, Coded, Column, Numbers, length_of

EMPTY = "empty"
CONSTANT = "the same value in every row"
SPARSE = "more than half missing"
_ROW_NUMBERS = "row numbers"
_IDENTIFIERS = "identifiers or free text"
_ROW_NAMES = "row names"
DATES = "dates or times"
# A column with such a fault may still say when a row is from, or whose it is.
KEYS = (_ROW_NUMBERS, _IDENTIFIERS, _ROW_NAMES, DATES)

_CASE = "sample|subject|patient|participant|respondent|case|record|row|serial|obs|observation"
_NAMES_AN_ID = re.compile(
    rf"(?i:(^|[\W_])(id|uid|identifier)$|^id[\W_]|^({_CASE})[\W_]?(id|number|num|no\.?|nr|#)$)"
    r"|[a-z]I[Dd]$|(?i:^(seqn|idno|(hh|u?subj|resp|pers(on)?|pat|study|student|user)id)$)"
)
# Such a heading is an identifier's only if no value repeats.
_NAMES_ROWS = re.compile(
    rf"#|index|no\.?|nr\.?|name|key|seq(no)?|(rec|serial)no|[efhps]id|{_CASE}", re.I
)
# What pandas, readr and R call a first column that had no heading.
_UNNAMED = re.compile(r"|unnamed: ?0(\.\d+)?|\.\.\.1|row[._ ]?names?", re.I)
_NAMES_A_DATE = re.compile(r"(^|[\W_])(date|datetime|timestamp)($|[\W_])", re.I)


def is_constant(column: Column) -> bool:
    """Whether the rows that are not missing all hold one value."""
    if isinstance(column, Numbers):
        return not column.low < column.high
    return int(np.count_nonzero(column.counts())) < 2


def is_sparse(column: Column) -> bool:
    """Whether the column has values, but in under half of the rows."""
    return 0 < 2 * _present(column) < length_of(column)


def is_hopeless(name: Label, column: Coded) -> bool:
    """Whether a column of text will be left out whatever its cells mean."""
    gaps = np.array([level.strip() in cells.MISSING for level in column.levels], dtype=bool)
    present = column.counts()[~gaps]
    is_id = _NAMES_AN_ID.search(str(name)) and (len(present) > FEW_VALUES or (present == 1).all())
    return bool(is_id or _UNNAMED.fullmatch(str(name)) or 2 * present.sum() < len(column.codes))


def fault_of(name: Label, column: Column, *, wanted: bool, ranks: bool) -> str | None:
    """Why this is no variable. For a `wanted` column, only what makes it useless counts.

    `ranks` says that several columns number the rows in some order, as ranks do.
    """
    present = _present(column)
    if not present:
        return EMPTY
    if is_constant(column):
        return CONSTANT
    if wanted:
        return None
    if _UNNAMED.fullmatch(str(name)):
        return _ROW_NAMES
    if isinstance(column, Numbers):
        return _fault_of_numbers(str(name), column, present, ranks)
    return _fault_of_levels(str(name), column, present)


def names_an_id(name: Label) -> bool:
    """Whether this is a heading such as patient_id, or subject."""
    return bool(_NAMES_AN_ID.search(str(name)) or re.fullmatch(_CASE, str(name), re.I))


def holds_dates(column: object) -> bool:
    """Whether most of a column's texts are dates or times."""
    some = list(map(str, column.levels[:200])) if isinstance(column, Coded) else []
    return 2 * sum(map(cells.is_date, some)) > len(some)


def spans_the_rows(column: Column) -> bool:
    """Whether the column has whole numbers in a range as long as itself."""
    if not isinstance(column, Numbers):
        return False
    return column.whole and column.high - column.low == len(column.values) - column.n_missing - 1


def _present(column: Column) -> int:
    if isinstance(column, Numbers):
        return len(column.values) - column.n_missing
    return int(np.count_nonzero(column.codes >= 0))


def _fault_of_numbers(name: str, column: Numbers, present: int, ranks: bool) -> str | None:
    if not column.whole or (column.coded and len(column.coded.levels) <= FEW_VALUES < present):
        return None
    heads_rows = _NAMES_ROWS.fullmatch(name)
    values = column.values[~np.isnan(column.values)] if column.n_missing else column.values
    if spans_the_rows(column) and (present > FEW_VALUES or heads_rows):
        numbers = values if ranks else np.sort(values)
        if (np.diff(numbers) == 1).all():
            return _ROW_NUMBERS
    # R calls its row numbers X, and leaves gaps where rows were taken out.
    if name == "X" and column.low >= 1 and present > 3 and (np.diff(values) > 0).all():
        return _ROW_NUMBERS
    if _NAMES_A_DATE.search(name) and column.low > 10_000:
        return DATES
    is_id = _NAMES_AN_ID.search(name)
    if is_id or heads_rows:
        distinct = len(np.unique(values))
        if distinct == present or (is_id and distinct > FEW_VALUES):
            return _IDENTIFIERS
    return None


def _fault_of_levels(name: str, column: Coded, present: int) -> str | None:
    distinct = int(np.count_nonzero(column.counts()))
    some = [str(level) for level in column.levels[:200]]
    if not column.declared and holds_dates(column):
        return DATES
    is_id = _NAMES_AN_ID.search(name)
    if distinct == present and (present > 5 or is_id or _NAMES_ROWS.fullmatch(name)):
        return _IDENTIFIERS
    if distinct > FEW_VALUES and not column.declared:
        sentences = sum(level.count(" ") for level in some) > 5 * len(some)
        if is_id or sentences or 2 * distinct > present:
            return _IDENTIFIERS
    return None
