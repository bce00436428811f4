"""The sheets of a workbook as the text of CSV files, for the readers of graphs."""

import datetime
from pathlib import Path
from typing import NamedTuple

from ..advice import argument
from ..errors import InvalidGraphError, MecrsError
from ..text import workbook
from ..text.rows import cell_for, quoted
from ..text.source import DECODING_COPIES, Source, require_room

MAX_SHEETS = 100

_DATES = (datetime.date, datetime.time, datetime.timedelta)


class Sheet(NamedTuple):
    """A sheet as text, and the reason why it cannot be used, if there is one."""

    title: str
    source: Source
    fault: MecrsError | None


def sheets_in(path: Path, data: bytes, name: str | None) -> list[Sheet]:
    """The sheet with this name, or each visible one that is filled."""
    filled, held = list[Sheet](), 0

    def room(size: int) -> None:
        require_room(path, held + size, 2 * DECODING_COPIES)

    with workbook.opened(path, data, room, InvalidGraphError) as book:
        if len(parts := book.choice(name)) > MAX_SHEETS:
            raise InvalidGraphError(
                f"{path}: there are over {MAX_SHEETS} sheets; pass " + argument("sheet")
            )
        for sheet in map(book.read, parts):
            if fault := sheet.stray or sheet.uncomputed or sheet.error:
                # Its length says how much of the workbook it is.
                source = Source(path, "\n" * sum(map(len, sheet.rows)))
                filled.append(Sheet(sheet.title, source, source.error(*fault)))
            elif sheet.rows:
                _note_doubts(source := book.as_text(sheet, _cell, ","), sheet)
                filled.append(Sheet(sheet.title, source, None))
                held += len(source.text)
    if not filled:
        raise InvalidGraphError(f"{path}: the sheet is empty")
    return filled


def _cell(value: object) -> str:
    if isinstance(value, str):
        text = value if value.isprintable() else " ".join(value.split())
        # `cell_for` keeps an apostrophe that the readers would take for an escape.
        return cell_for(text) if "'" in text else quoted(text)
    if isinstance(value, _DATES):
        return quoted(str(value))
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value).removesuffix(".0")


def _note_doubts(source: Source, sheet: workbook.Sheet) -> None:
    cells = ((line, it) for line, row in enumerate(sheet.rows, 1) for it in row)
    if dated := next((cell for cell in cells if isinstance(cell[1], _DATES)), None):
        told = f"a cell holds the date {dated[1]}; Excel makes dates of names like SEPT2"
        source.note(dated[0], told)
    for top, bottom, _, _, name in sheet.merged:
        row = sheet.rows[top] if top < len(sheet.rows) else ()
        # A title is often merged across the columns.
        if row and (top != bottom or row.count(None) < len(row) - 1):
            source.note(top + 1, f"the merged cells {name} were read as one value and then blanks")
            return
