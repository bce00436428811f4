"""The shape of a delimited text, judged from a few lines: its delimiter, width and numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median_high

from ..formats.source import Source, excerpt
from ..formats.table import DELIMITERS, Quoted, row_at, split, trimmed
from . import cells
from .limits import MAX_COLUMNS_OFFERED, require_columns
from .notes import Notes, counted

# How many lines, spread through the text, stand for its rows.
SPREAD = 11

_LONGEST_SAMPLE = 2000
_COMMA_IN_NAMES = re.compile(r"[^\d\s],\S")
_SEVERAL = re.compile(r'[\t;,|"]|^[-\d.]+ | [-\d.]+$')


@dataclass
class Row:
    """A row's cells, without trailing empty ones, and its place in the text."""

    cells: list[str]
    start: int
    end: int
    # With the trailing empty cells.
    width: int
    # A line whose quotes do not fit is held as one cell.
    broken: bool = False

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")


class Grid:
    """What the usual row of a text is like, from offset `begin` on."""

    def __init__(self, source: Source, begin: int, delimiter: str | None, notes: Notes) -> None:
        self.source, self.notes = source, notes
        lines = _spread_lines(source.text, begin)
        self.delimiter = delimiter or _delimiter_of(
            lines, source.text[begin : begin + _LONGEST_SAMPLE]
        )
        for line in lines:
            if len(line) > MAX_COLUMNS_OFFERED:
                unquoted = _unquoted(line)
                count = (
                    len(unquoted.split())
                    if self.delimiter == " "
                    else unquoted.count(self.delimiter) + 1
                )
                require_columns(count, MAX_COLUMNS_OFFERED)
        sample = [found for line in lines if (found := split(line, self.delimiter))]
        self.width = median_high(map(len, sample or [[""]]))
        self.filled = median_high(len(row) - row.count("") for row in sample or [[""]])
        self.sample = [row for row in sample if 2 * len(row) > self.width]
        self.numeric = [at for at in range(self.width) if _is_numeric(column_of(self.sample, at))]

    def rows(self, offset: int, end: int | None = None) -> Iterator[Row]:
        """The rows that hold something."""
        text = self.source.text
        while offset < (len(text) if end is None else end):
            stop = text.index("\n", offset) + 1
            line = text[offset : stop - 1]
            if not is_comment(line, 0) and not is_rule(line):
                if not (found := row_at(text, offset, self.delimiter)):
                    yield Row([line], offset, stop, 1, broken=True)
                else:
                    width, stop = len(found[0]), found[1]
                    if any(found[0]):
                        yield Row(trimmed(found[0]), offset, stop, width)
            offset = stop

    def in_numeric_columns(self, row: Row) -> list[str]:
        """The row's cells where others have numbers, without the missing ones."""
        found = (row.cells[at] for at in self.numeric if at < len(row.cells))
        return [cell for cell in found if not cells.stands_for_no_number(cell)]

    def holds_numbers(self, row: Row) -> bool:
        """Whether the row has a number where others have."""
        return any(at < len(row.cells) and cells.is_number(row.cells[at]) for at in self.numeric)

    def text_of(self, row: Row) -> str:
        """The row as it was written."""
        return self.source.text[row.start : row.end].strip()

    def line_of(self, row: Row) -> int:
        """The number of the row's first line."""
        return self.source.line_at(row.start)

    def note_skipped(
        self, rows: Sequence[Row], what: str, *, warn: bool, way_out: str = ""
    ) -> None:
        """Says that some neighbouring rows are not data."""
        more = f" and {counted(len(rows) - 1, 'line')} after it" if rows[1:] else ""
        self.notes.add(
            f"Skipped line {self.line_of(rows[0]):,}{more} as {what}: "
            f"{excerpt(self.text_of(rows[0]))}." + way_out,
            warn=warn,
        )


def is_comment(text: str, offset: int) -> bool:
    """Whether the line at `offset` is a comment. A name such as "# of kids" must be in quotes."""
    return text.startswith(("# ", "##", "#\n"), offset)


def is_rule(line: str) -> bool:
    """Whether this is a line drawn with dashes."""
    return not line.strip("-=_+|:,; \t") and any(mark * 3 in line for mark in "-=_")


def column_of(rows: Sequence[Sequence[str]], at: int) -> list[str]:
    """The cells at one position, of the rows that reach it."""
    return [row[at] for row in rows if at < len(row)]


def _is_numeric(column: list[str]) -> bool:
    """Half of the cells are enough, since the header may be among them."""
    if "".join(column).isdecimal() or all(cells.is_plain_number(c, ".") for c in column or [""]):
        return True
    present = [cell for cell in column if not cells.stands_for_no_number(cell)]
    return 2 * sum(map(cells.is_number, present)) >= len(present) > 0


def _unquoted(text: str) -> str:
    """The text with a letter in the place of each part in quotes."""
    return "q".join(text.split('"')[::2])


def _may_be_a_row(line: str) -> bool:
    return bool(line.strip("\t;,| ")) and not is_comment(line, 0) and not is_rule(line)


def _spread_lines(text: str, begin: int) -> list[str]:
    """Lines from all over the text, of which few are titles or notes."""
    lines: dict[int, str] = {}
    for step in range(SPREAD):
        middle = begin + (len(text) - begin) * (2 * step + 1) // (2 * SPREAD)
        start = text.rfind("\n", 0, middle) + 1
        if _may_be_a_row(line := text[start : text.find("\n", start)]):
            lines[start] = line
    if len(lines) == SPREAD and len(text) - begin > 10_000:
        return list(lines.values())
    # In a short text a long note would be picked too often, so every line has the same chance.
    start = max(begin, text.rfind("\n", 0, max(0, len(text) - 10**5)) + 1)
    last = list(filter(_may_be_a_row, text[start:].split("\n")))
    if len(last) < 3:
        last = list(filter(_may_be_a_row, text[begin : begin + 10**5].split("\n")[:-1])) or last
    return last[:: max(1, len(last) // (2 * SPREAD))] or list(lines.values())


def _delimiter_of(lines: list[str], head: str) -> str:
    """The delimiter that splits many lines, and leaves the least text that looks unsplit."""
    lines = [line if '"' in line else line[:_LONGEST_SAMPLE] for line in lines]
    splits = {}
    for delimiter in DELIMITERS:
        rows = [split(line, delimiter) if delimiter in line else [] for line in lines]
        if 3 * sum(len(row) > 1 for row in rows) >= len(lines) > 0:
            splits[delimiter] = rows
    # Spaces are in titles and in cells too, so they must split most lines alike.
    if " " in splits and len(splits) > 1:
        in_names = "," in splits and _COMMA_IN_NAMES.search(_unquoted(head))
        if in_names or _are_alike(splits.get("\t", [])) or not _are_alike(splits[" "]):
            del splits[" "]
    if len(splits) < 2:
        return next(iter(splits), ",")
    return min(splits, key=lambda delimiter: _leftover(lines, splits[delimiter]))


def _are_alike(rows: list[list[str]]) -> bool:
    widths = [len(row) for row in rows]
    usual = median_high(widths or [0])
    return usual > 1 and 2 * widths.count(usual) > len(widths)


def _leftover(lines: list[str], rows: list[list[str]]) -> int:
    """The length of the lines that were not split, and of the cells that look like several."""
    total = 0
    for line, row in zip(lines, rows, strict=True):
        if not row:
            total += len(line)
        for cell in row:
            if _SEVERAL.search(cell) and not isinstance(cell, Quoted) and not cells.is_number(cell):
                # Text often holds a comma, and hardly ever a tab.
                total += len(cell) * (3 if "\t" in cell else 1)
    return total
