"""Finding a matrix by its shape, where names do not show which row belongs to which column."""

from collections import Counter

from ...errors import MecrsError
from ...graphs.converters.axes import are_counted, are_made_up, columns_of, doubt_of_numbers
from ...text.numbers import entry_in
from ...text.rows import Row, bad_quote, heads_row_names
from ...text.source import Source, excerpt
from .header import header_among
from .rows import Layout, has_entries, is_code, is_remark, sliced


def layout_by_shape(
    source: Source, rows: list[Row], delimiter: str, given: set[str] | None
) -> Layout:
    """Tells the header and the row names from the numbers. `given` has the vertices' names."""
    above, body = _split(source, rows)
    size, width = len(body), len(body[-1].cells)
    # A table that pandas has read and saved again has two columns of row numbers.
    while above and width > size + 1 and _is_index(above[-1], body):
        above[-1], body, width = sliced(above[-1], 1), [sliced(r, 1) for r in body], width - 1
    if width == size + 1:
        header = header_among(source, above, body, delimiter, given)
        return _with_row_names(source, header, body)
    if size > 1 and all(entry_in(row.cells[0]) is None and row.cells[0] for row in body):
        raise source.error(
            body[0].line,
            f"a matrix must be square, but this has {size:,} named rows of {width - 1:,} numbers",
        )
    if width != size:
        raise _not_square(source, body)
    header = header_among(source, above, body, delimiter, given)
    if header and _is_numbers(header) and len(set(header.cells)) < size:
        raise _not_square(source, [header, *body])
    return Layout(body, header, range(size))


def _split(source: Source, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the entries, and those of the entries. Notes under them are left out."""
    counts = Counter(len(row.cells) for row in rows if has_entries(row))
    if not counts:
        broken = next((row for row in rows if row.is_broken), None)
        if broken:
            raise source.error(broken.line, bad_quote(broken.text))
        raise source.error(rows[0].line if rows else None, "a matrix needs rows of numbers")
    last = {len(row.cells): row.line for row in rows if has_entries(row)}
    width = max(counts, key=lambda width: (counts[width], last[width]))
    if counts[width] == 1:
        width = max(counts)
    # An empty diagonal leaves the last row short.
    end = max(last.values())
    rows = [
        row._replace(cells=[*row.cells, ""])
        if row.line == end and len(row.cells) + 1 == width <= row.width
        else row
        for row in rows
    ]
    inside = [at for at, row in enumerate(rows) if len(row.cells) == width and has_entries(row)]
    body = [row for row in rows[inside[0] : inside[-1] + 1] if not is_remark(row)]
    above = rows[: inside[0]]
    # A title of as many words may have a number in it, and a header may have only numbers.
    while _starts_with_header(body) or _starts_with_title(body):
        above.append(body.pop(0))
        if not _starts_with_title([above[-1], *body]):
            break
    titles = [row for row in above if not row.is_comment][:-1]
    strays = [row for row in titles if _is_stray(row, width)]
    # A row with a slip in it is no note, and one number is too little to tell notes from.
    strays += [
        row
        for row in rows[inside[-1] + 1 :]
        if _is_stray(row, width)
        or (not is_remark(row) and len(row.cells) == width and is_code(row.cells[0]))
        or (not is_remark(row) and width == 1)
    ]
    for row in sorted([*strays, *body], key=lambda row: row.line):
        if row.is_broken:
            raise source.error(row.line, bad_quote(row.text))
        if len(row.cells) != width or not body[0].line <= row.line <= body[-1].line:
            raise source.error(
                row.line,
                f"{excerpt(row.text)} does not fit the matrix, whose rows have {width:,} cells",
            )
    return above, body


def _is_stray(row: Row, width: int) -> bool:
    """Whether a row outside the entries may be one of theirs. A note starts with a word."""
    if is_remark(row):
        return False
    starts_with_number = entry_in(row.cells[0]) is not None and len(row.cells) > 1
    if len(row.cells) >= width - 1 and any(map(is_code, row.cells[1:])):
        return starts_with_number or has_entries(row)
    return starts_with_number and has_entries(row)


def _starts_with_title(rows: list[Row]) -> bool:
    """Whether the first row has words among its cells, above a square of numbers."""
    words = sum(entry_in(cell) is None for cell in rows[0].cells)
    return len(rows) > len(rows[0].cells) > 1 and words > 1 and not _is_numbers(rows[0])


def _starts_with_header(rows: list[Row]) -> bool:
    """Whether the first of these rows, which has numbers in it, has them as names."""
    corner, *names = rows[0].cells
    starts = [row.cells[0] for row in rows[1:]]
    if len(starts) == len(names) + 1 and (entry_in(starts[-1]) is not None):
        return True
    if not starts or entry_in(corner) is not None or len(set(starts)) < len(starts):
        return False
    if not corner and len(rows) == len(rows[0].cells) and not rows[-1].cells[-1]:
        return False
    if heads_row_names(corner) and (not corner or len(starts) == len(names)):
        return True
    # Otherwise a first entry of NA would turn a row and a column into names.
    return len(starts) == len(names) and not all(map(is_code, names))


def _is_numbers(row: Row) -> bool:
    return len(row.cells) > 1 and all(entry_in(cell) is not None for cell in row.cells[1:])


def _is_index(header: Row, body: list[Row]) -> bool:
    has_corners = len(header.cells) > 2 and all(map(heads_row_names, header.cells[:2]))
    return has_corners and are_counted([row.cells[0] for row in body])


def _with_row_names(source: Source, header: Row | None, rows: list[Row]) -> Layout:
    size = len(rows)
    names = [row.cells[0] for row in rows]
    body = [sliced(row, 1) for row in rows]
    numbers = all(entry_in(name) is not None for name in names)
    counted = are_counted(names)
    named = Layout(body, rows[0]._replace(cells=names), range(size), is_named=True)
    if header is None:
        if numbers and not (counted and size > 1):
            raise _not_square(source, rows)
        if counted and size == 2:
            source.note(rows[0].line, "the first column was taken as the numbers of the two rows")
        return named._replace(is_counted=counted)
    corner = header.cells[0] if len(header.cells) > size else ""
    columns = header._replace(cells=header.cells[-size:])
    places = set(columns.cells)
    if len(places) < size:
        # Naming the vertices reports the repeat.
        return Layout(body, columns, range(size))
    if (order := columns_of(names, columns.cells)) is not None:
        by_column = [name for _, name in sorted(zip(order, names, strict=True))]
        if order != sorted(order) and counted:
            source.note(header.line, doubt_of_numbers(names[0]))
        return Layout(body, header._replace(cells=by_column), order)
    if places.isdisjoint(names):
        # R and pandas number the rows and the columns that have no names.
        if counted and heads_row_names(corner):
            return Layout(body, columns, range(size), is_named=True)
        if are_made_up(columns.cells) and (not numbers or not corner):
            return named
    if counted and names[0] == "0" and len(header.cells) > size and not corner:
        source.note(header.line, "the rows count from 0, and were matched to the columns in turn")
        return Layout(body, columns, range(size), is_named=True)
    if numbers and corner:
        raise _not_square(source, rows)
    for row, name in zip(rows, names, strict=True):
        if name not in places:
            fault = "is there twice" if name in columns.cells else "has no column of that name"
            raise source.error(row.line, f"the row {excerpt(name)} {fault}")
        places.remove(name)
    raise _not_square(source, rows)


def _not_square(source: Source, rows: list[Row]) -> MecrsError:
    width = len(rows[-1].cells)
    return source.error(
        rows[0].line,
        f"a matrix must be square, but this has {len(rows):,} rows of {width:,} cells",
    )
