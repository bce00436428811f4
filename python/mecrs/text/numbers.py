"""The one grammar of numbers in a cell."""

import re
from collections.abc import Iterable

# A number as programs write it, for each decimal mark.
PLAIN = {
    mark: re.compile(rf"[+-]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")
    for mark in ".,"
}
TRUTH = {"true": True, "false": False}

_AS_ASCII = {0x2212: "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}
_INFINITE = re.compile(r"[+-]?inf(?:inity)?", re.I | re.A)
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}(?:([{other} '’\xa0\u202f\u2009])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|(?:,[0-9]{{2}})+,[0-9]{{3}}(?=\.|$))(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_UNIT = re.compile(r"([+-]?)([$€£¥₹])\s?(.+)|(.+?)\s?([$€£¥₹%])")
# Accounts write a negative number as (5), $(5), (5)% or 5-.
_DEBIT = re.compile(r"([$€£¥₹]?)\s?\(([^()]+)\)\s?([$€£¥₹%]?)|([^-]+)-\s?([$€£¥₹%]?)")
_DIGIT = re.compile(r"\d")
_LONGEST_NUMBER = 400
_USUAL_ENTRIES = {"0": 0.0, "1": 1.0} | {word: float(truth) for word, truth in TRUTH.items()}


def is_plain_number(cell: str, decimal: str) -> bool:
    """Whether this is a number as programs write it, with this decimal mark."""
    return bool(PLAIN[decimal].fullmatch(cell))


def entry_in(cell: str) -> float | None:
    """An entry of a matrix: a plain number with either decimal mark, TRUE or FALSE."""
    if (value := _USUAL_ENTRIES.get(cell.lower())) is not None:
        return value
    cell = cell.strip().replace(",", ".").replace("−", "-")
    return float(cell) if PLAIN["."].fullmatch(cell) else None


def number_in(cell: str, decimal: str) -> tuple[float, str] | None:
    """The number that a person or a spreadsheet wrote, and its currency or percent sign."""
    unit = ""
    if not PLAIN[decimal].fullmatch(cell):
        if _INFINITE.fullmatch(cell):
            return float(cell), unit
        if len(cell) > _LONGEST_NUMBER or not _DIGIT.search(cell):
            return None
        cell = cell.translate(_AS_ASCII)
        if found := _DEBIT.fullmatch(cell):
            cell = "-" + "".join(found.groups(""))
        if found := _UNIT.fullmatch(cell):
            cell, unit = found[4] or found[1] + found[3], found[2] or found[5]
        if _GROUPED[decimal].fullmatch(cell):
            cell = re.sub(f"[^-0-9{decimal}]", "", cell)
        if not PLAIN[decimal].fullmatch(cell):
            return None
    return float(cell.replace(",", ".")), unit


def is_number(cell: str) -> bool:
    """Whether this is a number with either decimal mark."""
    return cell.isdecimal() or bool(number_in(cell, ".") or number_in(cell, ","))


def is_debit(number: str) -> bool:
    """Whether a number has brackets or a last minus for its sign."""
    return bool(_DEBIT.fullmatch(number))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell needs in order to be a number. 1,234 needs neither."""
    marks = set[str]()
    for cell in cells:
        if ("," in cell or ("." in cell and "." not in marks)) and len(marks) < 2:
            fitting = [mark for mark in ".," if number_in(cell, mark)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks
