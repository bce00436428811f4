"""The one way through an xlsx workbook: each sheet's values, and then its rows as text."""

import io
import re
import shlex
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from ..base.checks import optional
from ..errors import MecrsError
from .rows import trimmed
from .source import Source, excerpt

ZIP_START = b"PK\x03\x04"

_SHEET_ROWS = 2**20
_PROLOG_BYTES = 2**16
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_STRICT = b"http://purl.oclc.org/ooxml/"
# A character that XML cannot hold, such as _x000D_.
_ESCAPED = re.compile("_x(00[01][0-9A-Fa-f])_")
# A lone cell this many rows or columns beyond all others was typed by accident.
_FAR = 5000
_NUMBERS = {int, float}


@dataclass
class Sheet:
    """The values of each row, without the empty cells and rows at the end."""

    title: str
    # Tuples, which the garbage collector soon stops visiting.
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    texts: set[str] = field(default_factory=set)
    # The first and last row and column of each range of merged cells, from 0, and its name.
    merged: list[tuple[int, int, int, int, str]] = field(default_factory=list)
    # The line and the message for a cell far from the rest, the first formula with no value, and
    # the first cell that shows an error.
    stray: tuple[int, str] | None = None
    uncomputed: tuple[int, str] | None = None
    error: tuple[int, str] | None = None


class Workbook:
    """`require_room` may refuse each amount of text that is reached."""

    def __init__(
        self, path: Path, book: Any, require_room: Callable[[int], None], fault: type[MecrsError]
    ) -> None:
        self._path, self._book, self._require_room, self._fault = path, book, require_room, fault
        self.titles = ", ".join(excerpt(sheet.title) for sheet in book.worksheets[:10])

    def choice(self, name: str | None) -> list[Any]:
        """What `read` takes for the sheet with this name, or else for each visible one."""
        if name is None:
            return [sheet for sheet in self._book.worksheets if sheet.sheet_state == "visible"]
        if named := [sheet for sheet in self._book.worksheets if sheet.title == name]:
            return named[:1]
        raise self._fault(f"{self._path}: there is no sheet {name!r}, only {self.titles}")

    def read(self, part: Any) -> Sheet:
        """A sheet's values. Formulas give those that were last saved."""
        sheet, size, checked = Sheet(part.title), 0, 0
        with part._get_source() as file:
            parser = self._parser(part, file)
            for number, cells, elements in parser.parse():
                if not len(sheet.rows) < number <= _SHEET_ROWS:
                    raise ValueError("its rows are out of order, or more than the format allows")
                row = [cell["value"] for cell in cells]
                if not set(map(type, row)) <= _NUMBERS:
                    size += _tidy(sheet, row, cells, elements)
                if row and cells[-1]["column"] != len(row):
                    row = _in_their_columns(row, cells)
                while row and row[-1] is None:
                    row.pop()
                sheet.rows += [()] * (number - len(sheet.rows) - 1) + [tuple(row)]
                # Cells share their texts, so a small file can stand for a vast one.
                if (size := size + len(row)) > 2 * checked:
                    self._require_room(checked := size)
        for cells in parser.merged_cells.mergeCell if parser.merged_cells else ():
            left, top, right, bottom = cells.bounds
            sheet.merged.append((top - 1, bottom - 1, left - 1, right - 1, cells.coord))
        trimmed(sheet.rows)
        sheet.stray = _stray_cell(sheet.rows)
        if not sheet.stray:
            self._require_room(size + len(sheet.rows) * max(map(len, sheet.rows), default=0))
        return sheet

    def as_text(self, sheet: Sheet, spell: Callable[[Any], str], delimiter: str) -> Source:
        """A line for each row, without the empty columns to the left."""
        source = Source(self._path, fault=self._fault)
        if sheet.stray:
            raise source.error(*sheet.stray)
        rows, width = sheet.rows, max(map(len, sheet.rows))
        margin = next(
            at for at in range(width) if any(len(it) > at and it[at] is not None for it in rows)
        )
        source.text = "".join(
            delimiter.join(map(spell, row[margin:])) + delimiter * (width - len(row)) + "\n"
            if row
            else "\n"
            for row in rows
        )
        return source

    def _parser(self, part: Any, file: IO[bytes]) -> Any:
        """It gives each row's number, cells and elements. openpyxl's public rows show neither
        merged cells nor a formula that has no value."""
        book = self._book
        parser = optional("openpyxl.worksheet._reader").WorkSheetParser(
            file,
            part._shared_strings,
            True,
            book.epoch,
            book._date_formats,
            book._timedelta_formats,
        )
        parse_row = parser.parse_row
        parser.parse_row = lambda element: (*parse_row(element), list(element))
        return parser


@contextmanager
def opened(
    path: Path, data: bytes, require_room: Callable[[int], None], fault: type[MecrsError]
) -> Iterator[Workbook]:
    """The workbook. It is read as it is used, so damage shows within the block."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "mecrs_metadata.npy" in archive.namelist():
                raise fault(
                    f"{path}: the file is a saved run and no table or graph; for its results, run "
                    f"mecrs resume {shlex.quote(str(path))}, and for the consensus graph of a "
                    "posterior, add --output graph.txt"
                )
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise fault(
                    f"{path}: the file is a zip archive but no xlsx workbook; unpack it, or save "
                    "the sheet as xlsx or CSV"
                )
            require_room(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                # Other methods unpack with no bound, whatever size the archive states.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("a part is packed in a way that xlsx does not allow")
                with archive.open(member) as part:
                    _refuse_doctype(part)
                if member.filename == "xl/workbook.xml" and _STRICT in archive.read(member):
                    raise fault(
                        f"{path}: the workbook is in Strict Open XML; save it as an ordinary xlsx"
                    )
        openpyxl = optional("openpyxl")
        with warnings.catch_warnings():
            # It warns of styles and extensions that it drops, none of which is data.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            yield Workbook(path, book, require_room, fault)
    except (MecrsError, MemoryError):
        raise
    except Exception as error:  # The library has no error type of its own.
        raise fault(
            f"{path}: the workbook cannot be read ({str(error)[:200]}); save it anew"
        ) from None


def _tidy(sheet: Sheet, row: list[Any], cells: list[Any], elements: list[Any]) -> int:
    """Strips the texts, whose padding does not show, notes faults, and returns their length."""
    size = 0
    for at, value in enumerate(row):
        if type(value) is str:
            if "_x00" in value:
                value = _ESCAPED.sub(lambda found: chr(int(found[1], 16)).strip("\0"), value)
            row[at], size = value.strip() or None, size + len(value)
            sheet.texts.add(row[at] or "")
            if not sheet.error and cells[at]["data_type"] == "e":
                sheet.error = _fault(cells[at], "the cell {} shows an error; mend it")
        # A formula that gave an empty text has the type "str".
        elif value is None and not sheet.uncomputed and elements[at].get("t") != "str":
            told = "the formula in {} has no value; open the workbook and save it"
            is_formula = elements[at].find(_MAIN + "f") is not None
            sheet.uncomputed = _fault(cells[at], told) if is_formula else None
    return size


def _in_their_columns(values: list[Any], cells: list[Any]) -> list[Any]:
    filled = {cell["column"]: it for cell, it in zip(cells, values, strict=True) if it is not None}
    return list(map(filled.get, range(1, max(filled, default=0) + 1)))


def _fault(cell: Any, told: str) -> tuple[int, str]:
    return cell["row"], told.format(_name(cell["row"], cell["column"]))


def _name(row: int, column: int) -> str:
    return f"'{optional('openpyxl.utils').get_column_letter(column)}{row}'"


def _stray_cell(rows: list[tuple[Any, ...]]) -> tuple[int, str] | None:
    ends = [(number, len(row)) for number, row in enumerate(rows, 1) if row]
    for axis in (0, 1) if len(ends) > 2 else ():
        *_, inner, outer = sorted(ends, key=lambda end: end[axis])
        row = rows[outer[0] - 1]
        if outer[axis] > inner[axis] + _FAR and not any(row[inner[1] * axis : -1]):
            return outer[0], f"the cell {_name(*outer)} lies far from all the others; delete it"
    return None


def _refuse_doctype(part: IO[bytes]) -> None:
    """Entities are declared in a DOCTYPE, which xlsx does not allow."""

    def refuse(*_: object) -> None:
        raise ValueError("a part has a DOCTYPE, which xlsx does not allow")

    tags = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    # A picture is no XML.
    with suppress(expat.ExpatError):
        parser.Parse(part.read(_PROLOG_BYTES), False)
        if not tags and part.read(1):
            raise ValueError("a part does not start with an element")
