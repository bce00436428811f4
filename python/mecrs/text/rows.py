"""Delimited text, as spreadsheets, R and pandas save it.

The standard `csv` module does not serve: it cannot tell a quoted space from padding, and it either
rejects a space after a closing quote or lets an unclosed one swallow the lines that follow.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, TypeVar

from .source import Source, excerpt

# " " stands for any run of white space.
DELIMITERS = ("\t", ";", ",", "|", " ")

# What R, pandas, readr and people call a column of row names.
_ROW_NAMES = re.compile(r"|#|x|id|index|no\.?|row|row[._ ]?names?|unnamed: ?\d+|\.\.\.\d+", re.I)
_PLAIN = re.compile(r"\w[\w.]*")
# A leading apostrophe makes a spreadsheet take a cell as text. Where the list separator is a
# semicolon, it also starts a cell after each of those. Names that only look escaped get one more.
_FORMULA = r"""(?='*[\s"]*[=+\-@＝＋－＠])"""
# A spreadsheet may also split a file of tabs at its commas.
_CELL_STARTS = {False: "(^|;)", True: "(^|[;,])"}
_TO_ESCAPE = {tabs: re.compile(start + _FORMULA) for tabs, start in _CELL_STARTS.items()}
_ESCAPED = {tabs: re.compile(f"{start}'{_FORMULA}") for tabs, start in _CELL_STARTS.items()}

# Finding that a quote is not closed may take the rest of the text, so it is done few times.
_MOST_BAD_QUOTES = 20

_Cell = TypeVar("_Cell")


class Quoted(str):
    """A cell that was in quotes."""

    __slots__ = ()


class Row(NamedTuple):
    """A row that is not empty."""

    line: int
    # Without the empty cells at the end, which `width` counts.
    cells: list[str]
    width: int
    text: str
    follows_gap: bool = False
    # Its quotes do not fit, and its one cell is all its text.
    is_broken: bool = False
    # The offsets of the row and of what follows it.
    start: int = 0
    end: int = 0

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")

    @property
    def is_comment(self) -> bool:
        """Whether it starts with "#", as a comment does, and as a name without quotes may."""
        return self.text.lstrip().startswith("#")

    def cell(self, at: int) -> str:
        """The cell in this column, which is empty beyond the end."""
        return self.cells[at] if at < len(self.cells) else ""


def rows_in(source: Source, delimiter: str, start: int = 0) -> Iterator[Row]:
    """Each row from offset `start`, comments included."""
    resume, expected, n_broken = start, start, 0
    for number, offset, line in source.lines(start):
        if offset < resume:
            continue
        found: tuple[list[str], int] | None
        if '"' not in line or line.lstrip().startswith(("# ", "##")):
            # A quote in a comment does not reach into the next line.
            found = row_at(line + "\n", 0, delimiter) or ([line.strip()], 0)
            found = found[0], offset + len(line) + 1
        elif n_broken < _MOST_BAD_QUOTES:
            found = _scan(source.text, offset, delimiter)
            n_broken += found is None
        else:
            raise source.error(number, bad_quote(line))
        cells, resume = found or ([line.strip()], offset + len(line) + 1)
        width = len(cells)
        if trimmed(cells):
            yield Row(number, cells, width, line, offset > expected, found is None, offset, resume)
            expected = resume


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, or none if its quotes do not fit this delimiter."""
    if '"' not in line:
        return _unquoted(line, delimiter)
    found = _scan(line + "\n", 0, delimiter)
    return trimmed(found[0]) if found else []


def row_at(text: str, offset: int, delimiter: str) -> tuple[list[str], int] | None:
    """Every cell of the row at `offset`, and the offset after it. None if its quotes do not fit."""
    end = text.index("\n", offset)
    line = text[offset:end]
    if '"' in line:
        return _scan(text, offset, delimiter)
    cells = line.split() if delimiter == " " else list(map(str.strip, line.split(delimiter)))
    return cells, end + 1


def bad_quote(line: str) -> str:
    """What is wrong with a line whose quotes do not fit."""
    return f"a quote is not closed, or text follows it, in {excerpt(line)}"


def heads_row_names(cell: str) -> bool:
    """Whether this is the usual heading of a column of row names or numbers."""
    return bool(_ROW_NAMES.fullmatch(cell))


def name_in(cell: str, delimiter: str = ",") -> str:
    """The name that `cell_for` wrote as this cell."""
    return _ESCAPED[delimiter == "\t"].sub(r"\1", cell) if "'" in cell else cell


def cell_for(name: str, delimiter: str = ",") -> str:
    """A name as a cell that stays text."""
    if _PLAIN.fullmatch(name):
        return name
    return quoted(_TO_ESCAPE[delimiter == "\t"].sub(r"\1'", name))


def quoted(text: str) -> str:
    """Text in quotes."""
    return '"' + text.replace('"', '""') + '"'


def _unquoted(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    return trimmed([cell.strip() for cell in line.split(delimiter)])


def trimmed(cells: list[_Cell]) -> list[_Cell]:
    """The same list, without its trailing empty cells."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """One cell and what ends it. No two parts can match the same text, so it takes linear time."""
    inside = r'"([^"]*(?:""[^"]*)*)"'
    if delimiter == " ":
        return re.compile(rf'[^\S\n]*(?:{inside}|([^\s"]\S*|(?=\n)))(\s)')
    mark = re.escape(delimiter)
    pad = rf"[^\S\n{mark}]*"
    return re.compile(rf'{pad}(?:{inside}{pad}|([^\s"{mark}][^\n{mark}]*|))([\n{mark}])')


def _scan(text: str, offset: int, delimiter: str) -> tuple[list[str], int] | None:
    """The cells of the row at `offset`, which may span lines, and the offset after it."""
    pattern, cells = _cell_pattern(delimiter), list[str]()
    while found := pattern.match(text, offset):
        inside, bare, end = found.groups()
        cells.append(bare.strip() if inside is None else Quoted(inside.replace('""', '"')))
        offset = found.end()
        if end == "\n":
            return cells, offset
    return None
