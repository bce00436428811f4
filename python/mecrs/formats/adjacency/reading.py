"""Reading an adjacency matrix."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...advice import Message, parts_of
from ...base.limits import require_memory
from ...errors import InvalidArgumentError, InvalidGraphError
from ...graphs.converters.conventions import Array, Entries, EntryError, checked_convention, decode
from ...graphs.converters.matrices import Parts, labels_for
from ...graphs.labels import Label, Vertices
from ...text.numbers import entry_in
from ...text.rows import name_in, rows_in
from ...text.source import MAX_TITLE_LINES, Source, excerpt
from ..advice import advice
from ..names import Builder
from .by_names import layout_by_names
from .by_shape import layout_by_shape
from .rows import PLACEHOLDERS, Layout, delimiter_of, without_margin

_ENTRY_BYTES = 250
# A row and a column, a value, and its line.
_Cell = tuple[int, int, float, int]


def read(source: Source, vertices: Vertices | None, convention: str | None) -> Parts:
    """The graph of an adjacency matrix."""
    delimiter = delimiter_of(source) or ","
    builder = Builder(source, vertices)
    try:
        layout = _layout(source, delimiter, set(builder.numbers) if builder.has_vertices else None)
        cells = _cells(source, layout, delimiter)
    except InvalidGraphError as error:
        raise InvalidGraphError(Message(*parts_of(error), advice(source, delimiter))) from None
    # Two edges between numbers make a square too.
    hint = advice(source, delimiter) if len(layout.body) <= 3 else ""
    try:
        convention = checked_convention(convention)
    except InvalidArgumentError as error:
        raise InvalidArgumentError(source.located(None, Message(*parts_of(error), hint))) from None
    labels, numbers = _labels(layout, builder, delimiter)
    rows, columns, values, lines = np.reshape(cells, (-1, 4)).T
    entries = Entries(numbers[rows.astype(int)], numbers[columns.astype(int)], values)
    try:
        return Parts(labels, *decode(entries, convention, labels))
    except EntryError as error:
        raise source.error(int(lines[error.position]), Message(*parts_of(error), hint)) from None


def is_headed_by(source: Source, headings: list[str], *, are_usual: bool) -> bool:
    """Whether the text is a matrix, and no edge list with these headings.

    A square of two rows can be both. It is a list under its usual headings, such as from,to.
    """
    if (delimiter := delimiter_of(source)) is None:
        return False
    trial = replace(source, notes=[])
    try:
        layout = _layout(trial, delimiter, None)
        cells = _cells(trial, layout, delimiter)
    except InvalidGraphError:
        return False
    has_headings = layout.names is not None and set(headings) <= set(layout.names.cells)
    if has_headings and all(any(name in row.text for row in layout.body) for name in headings):
        return True
    if any(row == column or value not in (-1, 1, 2) for row, column, value, _ in cells):
        return False
    return not are_usual or (has_headings and (len(layout.body) > 2 or len(cells) < 2))


def _layout(source: Source, delimiter: str, given: set[str] | None) -> Layout:
    # An edge list or a table of data is long and narrow, and need not be held whole to see that.
    remaining = rows_in(source, delimiter)
    first = list(islice(remaining, 2 * MAX_TITLE_LINES))
    width = max((len(row.cells) for row in first), default=0)
    if len(first) == 2 * MAX_TITLE_LINES and width < MAX_TITLE_LINES // 2:
        raise source.error(
            first[0].line,
            f"a matrix must be square, but this has {len(first):,} rows or more of {width} cells",
        )
    rows = without_margin([*first, *remaining])
    return layout_by_names(source, rows) or layout_by_shape(source, rows, delimiter, given)


def _cells(source: Source, layout: Layout, delimiter: str) -> list[_Cell]:
    """The entries other than 0."""
    size = len(layout.body)
    placed = list(zip(layout.order, layout.body, strict=True))
    skips_diagonal = size > 1 and all(row.cell(at) in PLACEHOLDERS for at, row in placed)
    # Where 0 is written, an empty cell may mean that nobody knows. Between spaces it has no place.
    skips_empty = (
        layout.is_named
        and delimiter != " "
        and not any(
            entry_in(text) == 0
            for at, row in placed
            for column, text in enumerate(row.cells)
            if text and column != at
        )
    )
    cells = []
    for at, row in placed:
        if row.width < size and not skips_empty:
            raise source.error(
                row.line, f"{excerpt(row.text)} does not fit the matrix, which has {size:,} columns"
            )
        padding = [] if skips_empty else [""] * (size - len(row.cells))
        for column, text in enumerate(row.cells + padding):
            if text == "0" or (skips_empty and not text) or (skips_diagonal and column == at):
                continue
            if (value := entry_in(text)) is None:
                what = excerpt(text) if text else "an empty cell"
                raise source.error(row.line, f"{what} is not a number; write 0 for no edge")
            if value:
                cells.append((at, column, value, row.line))
        require_memory(_ENTRY_BYTES * len(cells), f"reading {source.path}", "use a smaller graph")
    return cells


def _labels(layout: Layout, builder: Builder, delimiter: str) -> tuple[Sequence[Label], Array]:
    """The labels, and the vertex of each column."""
    size = len(layout.body)
    if layout.names is not None:
        names = [name_in(cell, delimiter) for cell in layout.names.cells]
        # Where the rows are only counted, `vertices` may name them in turn.
        if not (layout.is_counted and builder.has_vertices) or all(map(builder.is_given, names)):
            numbers = np.array(builder.declare(names, layout.names.line))
            return builder.labels(), numbers
    given = Parts(builder.labels(), *builder.edges()).vertices if builder.has_vertices else None
    return labels_for(size, given), np.arange(size)
