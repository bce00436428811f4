"""`read_correlations`, and a table that stands in for correlations."""

from dataclasses import replace

import numpy as np

from ..base.atomic import PathLike
from ..errors import InvalidDataError
from .cleaning import Names, Request, choice, cleaned
from .correlations import Correlations, NotRowsError
from .places import Places
from .sources import Reading, offer_of_file
from .table import Table


def read_correlations(
    path: PathLike,
    rows: int | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Correlations:
    """The correlations or covariances in a file: a square or a triangle, under a line of names.

    Args:
        path, encoding, sheet: As for `read_table`.
        rows: The number of cases. In Tetrad's form, the first line of the file has it.
    """
    try:
        cleaned(offer_of_file(path, Reading(encoding, sheet=sheet)), Request(missing="impute"))
    except NotRowsError as found:
        return found.correlations(rows)
    raise InvalidDataError(
        f"{path}: the file holds no matrix of correlations or covariances, which is symmetric, "
        "has a row for each column, and makes no correlation beyond 1"
    )


def stand_in(given: Correlations, columns: Names | None = None) -> Table:
    """A few rows with counts, in which BGe finds what it would in the rows behind the matrix."""
    names, _, _ = choice(list(given.names), Request(columns))
    at = list(map(given.names.index, names))
    values, counts, notes = Correlations(given.matrix[np.ix_(at, at)], given.rows)._stand_in()
    table = Table._from_parts(names, values, {}, notes=notes)
    return table._with(replace(table._parts, places=Places(counts=counts)))
