"""The sheets of a workbook as the text of CSV files, with a line for each row."""

import datetime
import re
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from ..advice import argument
from ..errors import InvalidGraphError, MecrsError
from . import table, workbook
from .source import DECODING_COPIES, Source, excerpt, require_room

MAX_SHEETS = 100

_RANGE = re.compile(r"[A-Z]+([0-9]{1,7}):[A-Z]+([0-9]{1,7})")
_CHUNK = 2**22


class Sheet(NamedTuple):
    """A sheet as text, and the reason why it cannot be used, if there is one."""

    title: str
    source: Source
    fault: MecrsError | None


def sheets_in(path: Path, data: bytes, name: str | None) -> list[Sheet]:
    """The sheet with this name, or each visible one that is filled."""
    with workbook.opened(path, data, lambda size: _room(path, size), InvalidGraphError) as book:
        if name is None:
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        elif not (sheets := [sheet for sheet in book.worksheets if sheet.title == name][:1]):
            titles = ", ".join(excerpt(sheet.title) for sheet in book.worksheets[:10])
            raise InvalidGraphError(f"{path}: there is no sheet {name!r}, only {titles}")
        if len(sheets) > MAX_SHEETS:
            raise InvalidGraphError(
                f"{path}: there are over {MAX_SHEETS} sheets; pass " + argument("sheet")
            )
        filled, size = [], 0
        for sheet in sheets:
            if (read := _as_text(path, sheet)).source.text:
                filled.append(read)
                _room(path, size := size + len(read.source.text))
    if not filled:
        raise InvalidGraphError(f"{path}: the sheet is empty")
    return filled


def _room(path: Path, size: int) -> None:
    require_room(path, size, 2 * DECODING_COPIES)


def _as_text(path: Path, sheet: Any) -> Sheet:
    source = Source(path)
    rows, size, checked = list[list[str]](), 0, 0
    for values in workbook.rows_of(sheet):
        cells = table.trimmed([_cell(source, value, len(rows) + 1) for value in values])
        rows.append(cells)
        # Cells share their texts, so a small file can stand for a vast one.
        if (size := size + len(values) + sum(map(len, cells))) > 2 * checked:
            _room(path, checked := size)
    while rows and not rows[-1]:
        rows.pop()
    if not rows:
        return Sheet(sheet.title, source, None)
    fault = _Survey(source, rows).fault_in(sheet)
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows if row)
    width = max(map(len, rows))
    _room(path, size + width * len(rows))
    source.text = "".join(
        ",".join(row[margin:]) + "," * (width - len(row)) + "\n" if row else "\n" for row in rows
    )
    return Sheet(sheet.title, source, fault)


def _cell(source: Source, value: object, row: int) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        # Padding does not show in a sheet.
        if not (value := value.strip()):
            return ""
        if not value.isprintable():
            value = " ".join(value.split())
        # `cell_for` keeps an apostrophe that the readers would take for an escape.
        return table.cell_for(value) if "'" in value else table.quoted(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        if not source.notes:
            source.note(
                row, f"a cell holds the date {value}; Excel makes dates of names like SEPT2"
            )
        return table.quoted(str(value))
    return str(value).removesuffix(".0")


class _Survey:
    """Finds the cells that are not what they seem. openpyxl gives them as blanks or as text."""

    def __init__(self, source: Source, rows: list[list[str]]) -> None:
        self._source, self._rows = source, rows
        self._row = 0
        self._fault: MecrsError | None = None
        self._cell: dict[str, str] = {}
        self._has_formula = self._in_value = self._has_value = self._merged = False

    def fault_in(self, sheet: Any) -> MecrsError | None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        with sheet._get_source() as part:
            while chunk := part.read(_CHUNK):
                parser.Parse(chunk, False)
        return self._fault

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        self._in_value = tag in ("v", "t")
        if tag == "row":
            self._row, above = int(float(attributes.get("r", self._row + 1))), self._row
            if self._row <= above:
                raise ValueError("its rows are out of order")
        elif tag == "c":
            self._cell, self._has_formula, self._has_value = attributes, False, False
        elif tag == "f":
            self._has_formula = True
        elif tag == "mergeCell" and not self._merged:
            self._note_merged(attributes.get("ref", ""))

    def _text(self, _: str) -> None:
        self._has_value |= self._in_value

    def _end(self, tag: str) -> None:
        self._in_value = False
        if tag.rpartition(" ")[2] != "c":
            return
        name, kind = excerpt(self._cell.get("r", "")), self._cell.get("t")
        if kind == "e":
            fault = f"the cell {name} shows an error; mend it"
        elif self._has_formula and not self._has_value and kind != "str":
            fault = f"the formula in {name} has no value; open the workbook and save it"
        else:
            return
        self._fault = self._fault or self._source.error(self._row, fault)

    def _note_merged(self, cells: str) -> None:
        found = _RANGE.fullmatch(cells)
        if not found or not 0 < int(found[1]) <= len(self._rows):
            return
        row = self._rows[int(found[1]) - 1]
        # A title is often merged across the columns.
        if found[1] != found[2] or row.count("") < len(row) - 1:
            self._merged = True
            self._source.note(
                int(found[1]), f"the merged cells {cells} were read as one value and then blanks"
            )
