"""Finds a matrix of covariances in a text: Tetrad's form, a triangle or a square."""

import numpy as np

from ...graphs.labels import Label
from ...text.numbers import entry_in
from ...text.rows import DELIMITERS, Row, rows_in
from ...text.separator import separator_of
from ...text.source import Source, excerpt
from .. import cells
from ..correlations import Matrix, NotRowsError, is_covariance

# The most that a cell takes, and the lines that may stand around the matrix.
_CELL_CHARACTERS, _OTHER_LINES = 64, 20
_NO_ROW = ("/covariance", "//", "# ")


def refuse_matrix_text(source: Source) -> None:
    """Raises NotRowsError if the text is such a matrix, and names the fault of one of Tetrad's."""
    text = source.text
    ending = text[-(2**18) :].rstrip().rsplit("\n", 2)[-2:]
    most = sum(map(ending[-1].count, DELIMITERS)) + _OTHER_LINES
    if len(text) > _CELL_CHARACTERS * most**2 or text.count("\n") > most:
        return
    found = rows_in(source, separator_of(ending) or " ")
    rows = [row for row in found if not row.text.lstrip().startswith(_NO_ROW)]
    stated = None
    if len(rows) > 3 and len(rows[0].cells) == 1 and rows[0].cells[0].isdecimal():
        stated = int(rows.pop(0).cells[0][:18])
    if len(rows) < 3 or len(rows[0].cells) < 2:
        return
    header, *body = rows
    names = [cells.text_in(cell) for cell in header.cells]
    has_row_names = entry_in(body[-1].cells[0]) is None and bool(body[-1].cells[0])
    names = names[1:] if has_row_names and len(names) > len(body) else names
    # A title may be a number too, but no table's first row has one cell.
    is_sure = stated is not None and len(body[0].cells) == 1 + has_row_names < len(names)
    if len(names) != len(body):
        if is_sure:
            raise source.error(
                header.line,
                f"{len(names):,} variables need as many rows, and {len(body):,} follow",
            )
        return
    if (matrix := _entries(source, body, has_row_names, is_sure=is_sure)) is None:
        return
    is_named = has_row_names and [cells.text_in(row.cells[0]) for row in body] == names
    if is_sure or is_covariance(matrix, is_named=is_named or stated is not None):
        labels: list[Label] = list(
            range(len(names)) if names == list(map(str, range(len(names)))) else names
        )
        raise NotRowsError.of(source.path, matrix, labels, stated)


def _entries(source: Source, body: list[Row], skipped: int, *, is_sure: bool) -> Matrix | None:
    """What is left out is NaN. Stars for significance are ignored."""
    matrix = np.full((len(body), len(body)), np.nan)
    for row, entries in zip(body, matrix, strict=True):
        for at, cell in enumerate(row.cells[skipped:]):
            value = np.nan if cells.stands_for_no_number(cell) else entry_in(cell.rstrip("*"))
            if value is None or at >= len(body):
                if is_sure:
                    raise source.error(row.line, f"{excerpt(cell)} is no entry of the matrix")
                return None
            entries[at] = value
    return matrix
