"""Finds the header of a delimited text, among titles above it and units below."""

import re
from itertools import islice

from ...advice import argument
from ...text.numbers import is_number
from ...text.rows import DELIMITERS, Quoted, Row, bad_quote, row_at, split, trimmed
from ...text.source import MAX_TITLE_LINES
from .. import cells
from ..notes import counted
from .grid import SPREAD, Grid, column_of, is_rule

_MOST_UNIT_ROWS = 3
_FIRST_ROWS = 2 * SPREAD
_OTHER_HEADER = (
    " If the names were taken from the wrong line, pass "
    + argument("header_line")
    + " with the right one."
)
_BRACKETED = re.compile(r"\(.*\)|\[.*\]|<.*>")
_PROSE = re.compile(r":[\s,;|]|[:.]$")
_WHOLE = re.compile("[0-9]{1,15}")


def header_and_first_rows(grid: Grid, begin: int, line: int | None) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows after it. `line` is the user's `header_line`."""
    header: Row | None
    if line:
        header = _header_at(grid, begin, line)
        body = list(islice(grid.rows(header.end), _FIRST_ROWS))
    else:
        titles, body = _titles_and_rows(grid, begin)
        header = None if line == 0 else _taken_header(grid, begin, titles, body)
        if titles:
            doubtful = header is None or titles[-1].filled >= max(2, grid.width)
            grid.note_skipped(
                titles, "a title", warn=doubtful, way_out=_OTHER_HEADER if doubtful else ""
            )
    if header is None:
        return None, body
    for _ in range(_MOST_UNIT_ROWS):
        if len(body) > 1 and body[0].cells != header.cells and _is_units(grid, body[0], body[1:]):
            grid.note_skipped(
                [body.pop(0)], "units", warn=True, way_out="" if line else _OTHER_HEADER
            )
    if not body:
        raise grid.source.error(None, "the file has a header but no rows of data")
    if header.width < grid.width:
        if not _has_row_names(grid, header, body):
            raise _mismatch(grid, header, body[0])
        header = header._replace(cells=["", *header.cells], width=header.width + 1)
    return header, body


def _header_at(grid: Grid, offset: int, line: int) -> Row:
    found = row_at(grid.source.text, offset, grid.delimiter)
    if not found or not any(found[0]):
        raise grid.source.error(line, "this line has no names, so it cannot be the header")
    width = len(found[0])
    return Row(line, trimmed(found[0]), width, "", start=offset, end=found[1])


def _titles_and_rows(grid: Grid, begin: int) -> tuple[list[Row], list[Row]]:
    """The lines too short to belong to the table, and the first rows after them."""
    titles: list[Row] = []
    rows = grid.rows(begin)
    for row in islice(rows, MAX_TITLE_LINES):
        if row.is_broken and row.cells[0].count(grid.delimiter) >= grid.width - 1:
            raise grid.source.error(row.line, bad_quote(row.cells[0]))
        wide = row.width >= grid.width - 1 and 2 * row.filled >= grid.filled
        # One cell is a title, unless it heads the only column beside the row names.
        named = row.filled > 1 or len(row.cells) == grid.width <= 2
        if (wide and named) or (row.width >= grid.width and grid.holds_numbers(row)):
            return titles, [row, *islice(rows, _FIRST_ROWS)]
        titles.append(row)
    raise grid.source.error(None, "no line of names was found; pass " + argument("header_line"))


def _taken_header(grid: Grid, begin: int, titles: list[Row], body: list[Row]) -> Row | None:
    """Takes the header out of `body`, and moves what comes before it to `titles`."""
    while len(body) > 2 and _is_title(grid, body):
        titles.append(body.pop(0))
    first = body[0]
    is_data = _is_data(grid, first, body[1:])
    if is_data and (above := _names_above(grid, begin, first)):
        titles[:] = [title for title in titles if title.start != above.start]
        return above
    if not is_data or _numbers_are_names(grid, first, body[1:]):
        return body.pop(0)
    if titles and titles[-1].filled > 1:
        raise _mismatch(grid, titles[-1], first)
    return None


def _names_above(grid: Grid, begin: int, first: Row) -> Row | None:
    """Names in a comment, as NumPy writes them, or separated otherwise than the rows' cells."""
    text = grid.source.text
    end = len(text[: first.start].rstrip())
    start = text.rfind("\n", 0, end) + 1
    if start < begin or not end:
        return None
    for delimiter in (grid.delimiter, *DELIMITERS):
        names = split(text[start:end].lstrip("# "), delimiter)
        if len(names) == grid.width and not any(map(is_number, names)):
            line = grid.source.line_at(start)
            grid.notes.add(
                f"Took the names of the columns from line {line:,}.",
                warn=delimiter != grid.delimiter,
            )
            return Row(line, names, len(names), "", start=start, end=first.start)
    return None


def _is_title(grid: Grid, body: list[Row]) -> bool:
    """Whether the first row, though about as wide as the table, stands above its header."""
    first, second = body[:2]
    if _is_data(grid, second, body[2:]) or grid.holds_numbers(second):
        return False
    if all(_BRACKETED.fullmatch(cell) for cell in second.cells if cell):
        return False
    if first.width < grid.width:
        return not _has_row_names(grid, first, body[1:])
    if not _could_be_names(second.cells, grid.width) and not _PROSE.search(grid.text_of(second)):
        return False
    between = grid.source.text[first.end : second.start]
    if between and not is_rule(between.strip()):
        return bool(grid.numeric) or not _could_be_names(first.cells, grid.width)
    lacking = "" in first.cells[1:] or len(first.cells) < len(second.cells)
    prose = _PROSE.search(grid.text_of(first)) or (
        ", " in grid.text_of(first) and ", " not in grid.text_of(second)
    )
    # Among words alone, a first row of data could pass for names.
    return bool(grid.numeric) and (lacking or bool(prose))


def _could_be_names(row: list[str], width: int) -> bool:
    """Whether the cells are distinct words, as names are and units seldom are."""
    corner = 1 if width > 2 else 0
    return (
        "" not in row[corner:]
        and len(set(row)) == len(row) >= width
        and not any(_BRACKETED.fullmatch(cell) or cell in ("%", "-") for cell in row)
    )


def _is_data(grid: Grid, row: Row, others: list[Row]) -> bool:
    """Whether the row is like those below it."""
    if row.width < grid.width - 1:
        return False
    below = [other.cells for other in others]
    if not (found := grid.in_numeric_columns(row)):
        if grid.numeric and all(map(cells.stands_for_no_number, row.cells)):
            return True
        # A header recurs whole where files were joined, but then no other row shares its cells.
        below = [other for other in below if other != row.cells] or below
        recurring = sum(cell in column_of(below, at) for at, cell in enumerate(row.cells))
        return 2 * recurring > len(row.cells)
    words = [cell for cell in found if not is_number(cell)]
    if words:
        # A row of data with a slip in it is still no header.
        return 2 * len(words) < len(found) and all(cell[0].isdecimal() for cell in words)
    has_corner = not row.cells[0] and all(other[0] for other in below)
    in_quotes = all(isinstance(cell, Quoted) for cell in found) and not any(
        isinstance(cell, Quoted) for cell in column_of(below, grid.numeric[-1])
    )
    return not has_corner and not in_quotes


def _numbers_are_names(grid: Grid, row: Row, others: list[Row]) -> bool:
    """Whether a first row of whole numbers is a header, such as pandas gives an array."""
    heads = grid.in_numeric_columns(row)
    if len(set(heads)) < max(2, len(heads)) or not all(map(_WHOLE.fullmatch, heads)):
        return False
    below = [other.cells for other in others]
    fractional = sum(not any(map(str.isdecimal, column_of(below, at))) for at in grid.numeric)
    numbers, count = list(map(int, heads)), len(heads)
    from_zero = sorted(numbers) == list(range(count))
    counting = count > 2 and numbers == list(range(numbers[0], numbers[0] + count))
    if not (from_zero or counting or (count > 2 and 4 * fractional >= 3 * count)):
        return False
    grid.notes.add(
        f"The numbers in line {row.line:,} were taken for the names of the columns. "
        "If they are data, pass " + argument("header_line", 0) + ".",
        warn=not (count > 12 or (from_zero and 2 * fractional > count)),
    )
    return True


def _has_row_names(grid: Grid, header: Row, body: list[Row]) -> bool:
    """Whether the rows begin with a name that has no heading, as R writes them."""
    body = [row for row in body if row.filled > 1]
    firsts = [row.cells[0] for row in body if row.width == header.width + 1]
    if 2 * len(firsts) <= len(body) or len(set(firsts)) < len(firsts):
        return False
    if all(map(_WHOLE.fullmatch, firsts)):
        start = int(firsts[0])
        counting = list(map(int, firsts[:3])) == list(range(start, start + len(firsts[:3])))
        return (counting and start < 2) or isinstance(firsts[0], Quoted)
    # Under a title, the true header would be the one row with no numbers.
    like_data = grid.holds_numbers(body[0]) or not grid.numeric
    return like_data and not any(map(is_number, firsts))


def _is_units(grid: Grid, row: Row, others: list[Row]) -> bool:
    # (1), (2), (3) number the columns, and are not the negative numbers of an account.
    marks = [cell for cell in row.cells if cell]
    if len(marks) > 1 and marks == [f"({at + 1})" for at in range(len(marks))]:
        return True
    if grid.holds_numbers(row) or row.is_broken:
        return False
    below = [other.cells for other in others]
    words = [
        (at, cell) for at, cell in enumerate(row.cells) if not cells.stands_for_no_number(cell)
    ]
    if not words or any(cell in column_of(below, at) for at, cell in words):
        return False
    if all(_BRACKETED.fullmatch(cell) for _, cell in words):
        return True
    # A lone 3.5x or <5 is a slip in a row of data.
    return any(
        not cell[0].isdecimal() and cell[0] not in "<>" for cell in grid.in_numeric_columns(row)
    )


def _mismatch(grid: Grid, header: Row, row: Row) -> Exception:
    return grid.source.error(
        header.line,
        f"the header has {counted(len(header.cells), 'name')}, but the rows from line "
        f"{row.line:,} have {counted(grid.width, 'cell')}; name every column, put quotes "
        "around cells that hold the separator, or pass " + argument("header_line"),
    )
