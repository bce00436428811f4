"""Finds where the rows of a delimited text end, above its totals and remarks."""

import re

from ...text.numbers import is_number
from ...text.rows import Row
from .. import cells
from .grid import Grid, column_of, is_rule

_MOST_LINES = 200
_LONGEST_NOTES = 2000
_LOOK_BACK = 10**6
# These may also be the name of a case.
_STATISTIC = re.compile(r"(sd|std|stdev|min|max|minimum|maximum|count|n)[:.]?", re.I)


def end_of_rows(grid: Grid, first: Row, width: int) -> int:
    """The offset after the last row of data. `first` is the first, and `width` the header's."""
    text = grid.source.text
    footer = _notes_set_apart(grid, first, width)
    start = footer[-1].start if footer else len(text)
    doubtful: list[Row] = []
    for _ in range(_MOST_LINES):
        stop, start = start, text.rfind("\n", 0, start - 1) + 1
        # An odd quote may close a cell that began on an earlier line.
        if start < first.end or text.count('"', start, stop) % 2:
            break
        if (row := next(grid.rows(start, stop), None)) is None:
            continue
        at, label = next((at, cell) for at, cell in enumerate(row.cells) if cell)
        if is_number(label) or cells.stands_for_no_number(label):
            break
        statistic = grid.holds_numbers(row) and _STATISTIC.fullmatch(label)
        sure = (statistic and at in grid.numeric) or _is_footer(grid, row, label, width)
        if not (sure or statistic) or _occurs(grid, label, first.start, start):
            break
        doubtful.append(row)
        if sure:
            footer, doubtful = footer + doubtful, []
    if not footer:
        return _before_rules(grid, first.end)
    has_numbers = any(grid.holds_numbers(row) or row.filled == width for row in footer)
    what = "a summary or a footer" if has_numbers else "a footer"
    grid.note_skipped(footer[::-1], what, warn=has_numbers)
    return _before_rules(grid, first.end, footer[-1].start)


def _notes_set_apart(grid: Grid, first: Row, width: int) -> list[Row]:
    """The lines after the last blank one, from the end, if they are notes."""
    text = grid.source.text
    end = _before_rules(grid, first.end)
    blank = re.compile(rf"\n[ \t{grid.delimiter}]*\n")
    gaps = list(blank.finditer(text, max(first.end - 1, end - _LONGEST_NOTES), end))
    if not gaps or text.count('"', gaps[-1].end(), end) % 2:
        return []
    rows = list(grid.rows(gaps[-1].end(), end))
    for row in rows:
        label = row.cells[0]
        found = grid.in_numeric_columns(row)
        like_data = found and all(map(is_number, found)) and row is not rows[0]
        if (
            like_data
            or not label
            or is_number(label)
            or _occurs(grid, label, first.start, row.start)
        ):
            return []
    return rows[::-1] if rows and _is_footer(grid, rows[0], rows[0].cells[0], width) else []


def _before_rules(grid: Grid, earliest: int, end: int | None = None) -> int:
    """`end`, moved back over blank lines and lines of dashes."""
    text = grid.source.text
    end = len(text) if end is None else end
    for _ in range(_MOST_LINES):
        start = text.rfind("\n", 0, end - 1) + 1
        if start < earliest or (text[start:end].strip() and not is_rule(text[start : end - 1])):
            break
        end = start
    return end


def _is_footer(grid: Grid, row: Row, label: str, width: int) -> bool:
    """Whether a row that begins with this word is a total or a remark."""
    numbers = grid.holds_numbers(row)
    if numbers and cells.TOTAL.fullmatch(label):
        # "average" may be a level, in a row whose other words are levels too.
        words = ((at, c) for at, c in enumerate(row.cells) if c and at not in grid.numeric)
        return not any(c != label and column_of(grid.sample, at).count(c) > 1 for at, c in words)
    if width == 1 or row.is_broken:
        return False
    if row.filled == 1:
        return bool(row.cells[0]) or not label[0].isdecimal()
    prose = bool(re.search(r":( |$)", label))
    if row.filled == len(row.cells) == width:
        # A full row differs from data only by a colon, or by words in the place of numbers.
        prose = prose and not any(":" in cell for cell in column_of(grid.sample[:-1], 0)[-3:])
        return prose or (0 in grid.numeric and not numbers and len(grid.numeric) > 1)
    if numbers:
        return prose or (" " in label and row.width < width and 0 in grid.numeric)
    return prose or bool(grid.in_numeric_columns(row)) or (" " in label and row.width < width)


def _occurs(grid: Grid, label: str, start: int, end: int) -> bool:
    """Whether an earlier row has this cell, which makes it a level."""
    text, edges = grid.source.text, f'\n" {grid.delimiter}'
    at = text.find(label, max(start, end - _LOOK_BACK), end)
    while at >= 0:
        before, after = text[max(0, at - 2) : at].rstrip('" ')[-1:], text[at + len(label)]
        if (before in edges or grid.delimiter == " ") and after in edges.replace(" ", "", 1):
            return True
        at = text.find(label, at + len(label), end)
    return False
