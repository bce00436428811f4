"""What the text of one cell means: a missing value, a date or a word."""

import re
import unicodedata
from typing import Any

from ..text.numbers import TRUTH, is_number
from ..text.rows import cell_for, name_in, quoted

# These are missing in every column.
MISSING = frozenset(
    {"", "*", "?", ".", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "<NA>", "NaT", "NULL", "null"}
    | {"#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "\\N"}
    | {"#SPILL!", "#CALC!", "#FIELD!", "#BLOCKED!", "#CONNECT!", "#UNKNOWN!", "#GETTING_DATA"}
)
# These are missing among numbers, in any letter case, but can be real levels among words.
MAYBE_MISSING = frozenset({"none", "na", "n.a.", "missing", "-", "--", "..", "–", "—"})
_NO_NUMBER = MAYBE_MISSING | {mark.lower() for mark in MISSING} | {"-nan", "+nan"}
TOTAL = re.compile(
    r"((grand|column|overall) |sub-?)?(totals?|sum|summe|gesamt|mittelwert|mean|average|avg|median)"
    r"( ?\(.*\))?[:.]?",
    re.I,
)

_SPACES = {0xA0: " ", 0x2009: " ", 0x202F: " ", 0x3000: " ", 0x200B: None, 0x2060: None}

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|(?:19|20)\d\d-[01]\d"
    rf"|(?:\d\d?(?:st|nd|rd|th|\.)?[- /]?)?{_MONTH}[- /,]{{0,2}}\d{{2,4}}"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}|\d{{4}}年\d\d?月\d\d?日"
)
_TIME = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
_DATE = re.compile(rf"(?:[a-z]{{3,9}},? )?(?:{_DAY})(?:(?:t|,? ){_TIME})?|{_TIME}", re.I)
_DIGITS = re.compile("([0-9]{1,30})")


def natural_order(level: str) -> tuple[list[Any], str]:
    """A sort key that puts "b2" before "B10"."""
    parts = _DIGITS.split(level.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], level


def tidied(cell: str) -> str:
    """The cell without padding, and with one spelling of each accent and of a space."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_SPACES)
    return cell.strip()


def stands_for_no_number(cell: str) -> bool:
    """Whether this cell is missing if its column holds numbers."""
    return cell.lower() in _NO_NUMBER


def is_date(cell: str) -> bool:
    """Whether this is a date or a time of day."""
    return len(cell) < 60 and bool(_DATE.fullmatch(cell))


def text_in(cell: str) -> str:
    """The text that `text_cell` wrote as this cell."""
    return cell[1:] if cell.startswith("'") and _is_more_than_text(cell) else name_in(cell)


def text_cell(text: str, delimiter: str = ",") -> str:
    """Text as a cell that stays text, in a spreadsheet and when it is read back."""
    return quoted("'" + text) if _is_more_than_text(text) else cell_for(text, delimiter)


def _is_more_than_text(text: str) -> bool:
    """Whether it would be read as something else, or is such a text behind apostrophes."""
    bare = text.lstrip("'")
    return bare in MISSING or bare.lower() in TRUTH or is_number(bare)
