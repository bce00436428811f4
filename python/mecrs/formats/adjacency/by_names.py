"""Finding a matrix by its names: a run of rows that are named as a run of columns is."""

from collections.abc import Callable
from itertools import islice, product

from ...graphs.converters.axes import SPELLINGS, are_counted, doubt_of_numbers
from ...text.numbers import entry_in
from ...text.rows import Row, heads_row_names
from ...text.source import MAX_TITLE_LINES, Source, excerpt
from .rows import Layout, has_entries, is_code, is_remark, sliced

# The names may be in one of the first few columns, and a few rows under their header.
_MOST_INDEX_COLUMNS = 3
_MOST_ROWS_BETWEEN = 3


def layout_by_names(source: Source, rows: list[Row]) -> Layout | None:
    """The matrix, if its names show where it is and all else around it is text."""
    for at, header in enumerate(islice(rows, MAX_TITLE_LINES)):
        if len(header.cells) > 1 and not _may_be_entries(header):
            for spelling, column in product(SPELLINGS, range(_MOST_INDEX_COLUMNS)):
                if layout := _under(source, rows, at, column, spelling):
                    return layout
        if at > 1 and all(map(has_entries, rows[at - 2 : at + 1])):
            break
    return None


def _may_be_entries(row: Row) -> bool:
    """A first row of NA,0,1 is no header over the rows 0 and 1."""
    corner = row.cells[0]
    return all(map(is_code, row.cells[1:])) and not heads_row_names(corner)


def _is_stray(row: Row, size: int) -> bool:
    """Whether a row outside the matrix may belong to it."""
    return has_entries(row) and len(row.cells) > max(size - 1, 2)


def _under(
    source: Source, rows: list[Row], at: int, column: int, spelling: Callable[[str], str]
) -> Layout | None:
    """The matrix under the header `rows[at]`, with its row names in this column."""
    header = rows[at]
    places = {spelling(name): place for place, name in enumerate(header.cells) if name}

    def place_of(row: Row) -> int | None:
        return places.get(spelling(row.cell(column)))

    named = _run_of_names(rows, at + 1, place_of)
    order = [place for row in named if (place := place_of(row)) is not None]
    size, first = len(order), min(order, default=0)
    if size < 2 or sorted(order) != list(range(first, first + size)) or first < column:
        return None
    if column and all(is_code(row.cells[column]) for row in named):
        return None
    headings = [name for name in header.cells[first:] if name]
    if len(set(map(spelling, headings))) < len(headings):
        return None
    inside = {header.line, *(row.line for row in named)}
    for row in rows:
        is_again = row.line > named[-1].line and len(row.cells) > 1 and place_of(row) is not None
        if row.line not in inside and (is_again or _is_stray(row, size)):
            return None
    # R leaves the column of row names out of the header.
    start = max(first, column + 1)
    body = [sliced(row, start, start + size) for row in named]
    width = max(start - first + len(header.cells), *(len(row.cells) for row in named))
    doubtful = None
    for place in [*range(column + 1, start), *range(start + size, width)]:
        cells = [cell for row in named if (cell := row.cell(place))]
        numbers = sum(entry_in(cell) is not None for cell in cells)
        heading = header.cell(place - start + first)
        if cells and (numbers == len(cells) or (not heading and place > start)):
            return None
        if numbers or (heading and not cells):
            doubtful = heading
    if doubtful is not None:
        source.note(header.line, f"the column {excerpt(doubtful)} has no row, and was left out")
    order = [place - first for place in order]
    names = [row.cells[column] for row in named]
    if order != sorted(order) and are_counted(names):
        source.note(header.line, doubt_of_numbers(names[0]))
    by_column = [name for _, name in sorted(zip(order, names, strict=True))]
    return Layout(body, header._replace(cells=by_column), order, is_named=True)


def _run_of_names(rows: list[Row], start: int, place_of: Callable[[Row], int | None]) -> list[Row]:
    """The rows that are named as a column is. Units, or the name of an index, may come first."""
    named: list[Row] = []
    n_between = 0
    for at in range(start, len(rows)):
        if place_of(rows[at]) is not None and (named or rows[at].width > 1):
            named.append(rows[at])
        elif not (named and is_remark(rows[at])):
            n_between += 1
            if named or n_between > _MOST_ROWS_BETWEEN:
                break
    return named
