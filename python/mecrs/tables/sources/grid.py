"""The shape of a delimited text, judged from a few lines: its delimiter, width and numbers."""

from collections.abc import Iterator, Sequence
from statistics import median_high

from ...text.numbers import is_number, is_plain_number
from ...text.rows import Row, rows_in, split
from ...text.separator import LONGEST_SAMPLE, separator_of, unquoted
from ...text.source import Source, excerpt
from .. import cells
from ..limits import MAX_COLUMNS_OFFERED, require_columns
from ..notes import Notes, counted

# How many lines, spread through the text, stand for its rows.
SPREAD = 11


class Grid:
    """What the usual row of a text is like, from offset `begin` on."""

    def __init__(self, source: Source, begin: int, delimiter: str | None, notes: Notes) -> None:
        self.source, self.notes = source, notes
        lines = _spread_lines(source.text, begin)
        head = source.text[begin : begin + LONGEST_SAMPLE]
        self.delimiter = delimiter or separator_of(lines, head) or ","
        for line in lines:
            if len(line) > MAX_COLUMNS_OFFERED:
                bare = unquoted(line)
                count = len(bare.split(None if self.delimiter == " " else self.delimiter))
                require_columns(count, MAX_COLUMNS_OFFERED)
        sample = [found for line in lines if (found := split(line, self.delimiter))]
        self.width = median_high(map(len, sample or [[""]]))
        self.filled = median_high(len(row) - row.count("") for row in sample or [[""]])
        self.sample = [row for row in sample if 2 * len(row) > self.width]
        self.numeric = [at for at in range(self.width) if _is_numeric(column_of(self.sample, at))]

    def rows(self, offset: int, end: int | None = None) -> Iterator[Row]:
        """The rows that hold something."""
        for row in rows_in(self.source, self.delimiter, offset):
            if end is not None and row.start >= end:
                return
            if not is_comment(row.text, 0) and not is_rule(row.text):
                yield row

    def in_numeric_columns(self, row: Row) -> list[str]:
        """The row's cells where others have numbers, without the missing ones."""
        found = (row.cells[at] for at in self.numeric if at < len(row.cells))
        return [cell for cell in found if not cells.stands_for_no_number(cell)]

    def holds_numbers(self, row: Row) -> bool:
        """Whether the row has a number where others have."""
        return any(at < len(row.cells) and is_number(row.cells[at]) for at in self.numeric)

    def text_of(self, row: Row) -> str:
        """The row as it was written."""
        return self.source.text[row.start : row.end].strip()

    def note_skipped(
        self, rows: Sequence[Row], what: str, *, warn: bool, way_out: str = ""
    ) -> None:
        """Says that some neighbouring rows are not data."""
        more = f" and {counted(len(rows) - 1, 'line')} after it" if rows[1:] else ""
        self.notes.add(
            f"Skipped line {rows[0].line:,}{more} as {what}: "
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
    if "".join(column).isdecimal() or all(is_plain_number(c, ".") for c in column or [""]):
        return True
    present = [cell for cell in column if not cells.stands_for_no_number(cell)]
    return 2 * sum(map(is_number, present)) >= len(present) > 0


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
