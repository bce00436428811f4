"""The rows of a matrix file, and which of them hold entries."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ...text.numbers import entry_in
from ...text.rows import DELIMITERS, Row, row_at, split
from ...text.separator import separator_of
from ...text.source import MAX_TITLE_LINES, Source

# What stands on a diagonal for "does not apply".
PLACEHOLDERS = frozenset({"", "-", "--", "–", "—", ".", "x", "X", "*", "NA", "N/A", "NaN", "nan"})

_SAMPLE_LINES = 12
_SAMPLE_CELLS = 200
_SPACE_HANDICAP = 0.7


class Layout(NamedTuple):
    """The rows with only their entries, the columns' names, and the column that each row is of."""

    body: list[Row]
    names: Row | None
    order: Sequence[int]
    # Whether the rows have names, which keep their places however many cells are empty.
    is_named: bool = False
    # Whether the names only count the rows.
    is_counted: bool = False


def delimiter_of(source: Source) -> str | None:
    """What best separates the numbers in the last rows, or None if they are not rows of numbers."""
    lines = _last_lines(source)
    # Titles and notes would outvote the rows of a small matrix.
    scores = [max(_likeness(line, delimiter) for delimiter in DELIMITERS) for line in lines]
    if (best := max(scores, default=0)) > 0:
        return separator_of([it for it, at in zip(lines, scores, strict=True) if 2 * at >= best])
    return "," if lines and entry_in(lines[0].strip()) is not None else None


def has_rows_of_numbers(source: Source, delimiter: str) -> bool:
    """Whether one of the last rows has nothing but entries after its first cell."""
    for line in _last_lines(source):
        cells = [cell for cell in split(line, delimiter) if cell]
        if any(map(is_code, cells[1:])) and all(
            entry_in(cell) is not None for cell in cells[1:_SAMPLE_CELLS]
        ):
            return True
    return False


def without_margin(rows: list[Row]) -> list[Row]:
    """The rows without the empty columns to their left."""
    starts = [
        next(at for at, cell in enumerate(row.cells) if cell) for row in rows if has_entries(row)
    ]
    if not (margin := min(starts, default=0)):
        return rows
    # Empty first cells under a name are entries.
    if any(len(row.cells) > 2 and any(row.cells[:margin]) for row in rows if not row.is_comment):
        return rows
    return [row if any(row.cells[:margin]) else sliced(row, margin) for row in rows]


def sliced(row: Row, start: int, stop: int | None = None) -> Row:
    """Some columns of a row."""
    width = row.width if stop is None else min(row.width, stop)
    return row._replace(cells=row.cells[start:stop], width=width - start)


def has_entries(row: Row) -> bool:
    """Whether the row has numbers after its first cell, and at least as many as words."""
    if is_remark(row):
        return False
    cells = row.cells[1:_SAMPLE_CELLS] or row.cells
    numbers, words = _counts(cells)
    if not numbers and not words:
        return entry_in(row.cells[0]) is not None
    # A note may have a year in it, but no matrix has a row of years.
    is_entry = entry_in(row.cells[0]) is not None or any(map(is_code, cells))
    return is_entry and numbers >= max(words, 1)


def is_code(cell: str) -> bool:
    """Whether this cell is an entry in some convention."""
    return entry_in(cell) in (-1, 0, 1, 2)


def is_remark(row: Row) -> bool:
    """Whether the row is a comment, unless it turns out to start with the name of a vertex."""
    return row.text.lstrip().startswith("# ")


def _counts(cells: list[str]) -> tuple[int, int]:
    numbers = sum(entry_in(cell) is not None for cell in cells)
    return numbers, len(cells) - numbers - sum(cell in PLACEHOLDERS for cell in cells)


def _last_lines(source: Source) -> list[str]:
    lines = source.text.rstrip("\n ").rsplit("\n", MAX_TITLE_LINES)[-MAX_TITLE_LINES:]
    filled = (line for line in reversed(lines) if re.search(r"\w", line))
    return list(islice((line for line in filled if not line.startswith("# ")), _SAMPLE_LINES))


def _likeness(line: str, delimiter: str) -> float:
    """How much this line is like a row of entries."""
    if delimiter == " " and re.search(r"\d[;|]|\d, ", line):
        return 0
    found = row_at(line + "\n", 0, delimiter)
    cells = found[0][1:_SAMPLE_CELLS] if found else []
    numbers, words = _counts(cells)
    score = numbers + (len(cells) - numbers - words) / 2 - words * 0.75
    # A title or a name may have a space before a number too, and a note may end in a year.
    score -= _SPACE_HANDICAP * (delimiter == " ")
    return score if any(cell in PLACEHOLDERS or is_code(cell) for cell in cells) else score / 10
