"""Which of the lines above a matrix names its columns, when no row names confirm it."""

import re
from typing import NamedTuple

from ...advice import argument
from ...text.numbers import entry_in
from ...text.rows import DELIMITERS, Quoted, Row, bad_quote, name_in, split
from ...text.source import Source, excerpt
from ..prose import is_prose, is_surely_prose
from .rows import is_remark

_REMARK = re.compile(r"\s(#|//)")
_UNIT = re.compile(r"[(\[].*[)\]]")


class _Candidate(NamedTuple):
    """A line with as many cells as there are columns."""

    row: Row
    delimiter: str
    # Whether it is a header only if its "#" is left out, or if it is split another way.
    is_unusual: bool


def header_among(
    source: Source, above: list[Row], body: list[Row], delimiter: str, given: set[str] | None
) -> Row | None:
    """The header, if there is one. Warns where another reading is plausible."""
    size, width = len(body), len(body[-1].cells)
    found = [
        candidate for row in above for candidate in _readings(row, delimiter, (size, width), given)
    ]
    if given is not None:
        for candidate in reversed(found):
            if given.issuperset(name_in(cell) for cell in candidate.row.cells[-size:]):
                return candidate.row
        # A remark that names none of the vertices is no header.
        found = [c for c in found if not c.is_unusual or not given.isdisjoint(c.row.cells)]
    usual = [candidate for candidate in found if not candidate.is_unusual]
    if not usual:
        _check_last_title(source, above, found, size, delimiter)
        return _unusual_header(source, found[-1], delimiter, body) if found else None
    chosen = usual[-1]
    if len(usual) > 1 and _holds_units(chosen.row):
        chosen = usual[-2]
    rivals = [c.row for c in usual if c is not chosen and not is_surely_prose(c.row.text)]
    rivals += [r for r in above if r.line > chosen.row.line and not is_remark(r)]
    if rivals:
        source.note(
            chosen.row.line,
            f"{excerpt(chosen.row.text)} was read as the names, and {excerpt(rivals[-1].text)} on "
            f"line {rivals[-1].line} as a note; remove the one that is no header",
        )
    elif _may_be_title(chosen, body) and (width == size or _has_remark(chosen.row)):
        _note_names(source, chosen.row)
    return chosen.row


def _readings(
    row: Row, delimiter: str, widths: tuple[int, int], given: set[str] | None
) -> list[_Candidate]:
    """The ways in which this line has a cell for each column."""
    text, readings = row.text.strip(), []
    # A tab before the "#" is an empty corner.
    is_hashed = text.startswith("#") and bool(row.cell(0))
    if len(row.cells) in widths and not row.is_broken:
        is_name = given is not None and row.cells[0] in given
        if is_name or not (is_hashed and is_remark(row)):
            readings.append(_Candidate(row, delimiter, False))
            if not is_hashed:
                return readings
    for mark in dict.fromkeys([delimiter, *DELIMITERS]):
        cells = split(text.lstrip("# ") if is_hashed else row.text, mark)
        if len(cells) in widths and len(cells) > 1 and len(set(cells)) == len(cells):
            return [_Candidate(row._replace(cells=cells), mark, True), *readings]
    return readings


def _check_last_title(
    source: Source, above: list[Row], found: list[_Candidate], size: int, delimiter: str
) -> None:
    """A row of several cells just above the entries is a header that does not fit."""
    last = next((row for row in reversed(above) if not row.is_comment), None)
    if last is None or any(candidate.row.line == last.line for candidate in found):
        return
    if last.is_broken and delimiter in last.text and not is_prose(last.text):
        raise source.error(last.line, bad_quote(last.text))
    is_title = is_prose(last.text) and " " in last.text and not isinstance(last.cells[0], Quoted)
    if (len(last.cells) > 1 and not is_title) or entry_in(last.cells[0]) is not None:
        raise source.error(
            last.line,
            f"the header has {len(last.cells):,} cells for {size:,} rows; if it is a title, start "
            'it with "# "',
        )
    # A header with a name too few or too many, between other marks.
    for mark in DELIMITERS[:-1]:
        if len(split(last.text, mark)) > max(size - 2, 1) and not found:
            if not is_title:
                source.note(last.line, f"{excerpt(last.text)} was taken as a title")
            return


def _unusual_header(
    source: Source, candidate: _Candidate, delimiter: str, body: list[Row]
) -> Row | None:
    """A comment, as NumPy's savetxt writes a header, or a line with another delimiter."""
    row, mark, _ = candidate
    is_padded = mark + " " in row.text and mark + " " not in body[0].text
    # Between spaces, nothing tells names from a comment of as many words.
    is_text = mark == " " or (is_padded and is_prose(row.text))
    # Settings such as seed=1,p=3 and dates such as "Garden, May, 2020" are no names.
    has_number = any(entry_in(cell) is not None for cell in row.cells)
    has_word = any(entry_in(cell) is None for cell in row.cells)
    is_text |= all("=" in cell for cell in row.cells)
    is_text |= mark + " " in row.text and has_number and has_word
    if mark != delimiter:
        are_words = all(" " not in cell and entry_in(cell) is None for cell in row.cells)
        is_text |= delimiter != " " or row.is_comment or is_padded or not are_words
    has_row_names = len(body[0].cells) > len(body) and entry_in(body[0].cells[0]) is None
    if is_text or has_row_names:
        if not is_surely_prose(row.text):
            is_written_alike = row.is_comment and mark == delimiter
            change = 'remove its "#"' if is_written_alike else "write it as the rows are"
            source.note(
                row.line,
                f"{excerpt(row.text)} was taken as a title; if it has the names, {change}, or "
                "pass " + argument("vertices"),
            )
        return None
    if row.is_comment and mark == delimiter and " " in row.cells[0]:
        source.note(
            row.line,
            f"{excerpt(row.text)} was read as the names, without its #; if that is part of the "
            "first name, put the name in quotes",
        )
    elif mark != delimiter or mark + " " in row.text:
        _note_names(source, row)
    return row


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if all(entry_in(cell) is not None for cell in cells):
        return False
    return len(set(cells)) < len(cells) or all(_UNIT.fullmatch(cell) for cell in cells)


def _has_remark(row: Row) -> bool:
    return not isinstance(row.cells[-1], Quoted) and bool(_REMARK.search(row.cells[-1]))


def _may_be_title(candidate: _Candidate, body: list[Row]) -> bool:
    row, mark, _ = candidate
    if any(isinstance(cell, Quoted) for cell in row.cells):
        return False
    if row.is_comment or _has_remark(row) or (body[0].follows_gap and not body[-1].follows_gap):
        return True
    if len(body) == 1:
        return " " in row.text.strip()
    if mark != " ":
        return mark + " " in row.text and mark + " " not in body[0].text
    has_words = any(len(cell) > 2 and cell.isalpha() for cell in row.cells)
    return has_words and (is_prose(row.text) or not row.text.islower())


def _note_names(source: Source, row: Row) -> None:
    source.note(
        row.line,
        f"{excerpt(row.text)} was read as the names of the vertices; remove a title or a remark, "
        "and to confirm the names, pass " + argument("vertices"),
    )
