"""Writing an adjacency matrix."""

from collections.abc import Iterator

import numpy as np

from ...errors import InvalidGraphError, TooLargeError
from ...graphs.converters.conventions import encode
from ...graphs.converters.matrices import Parts
from ...text.rows import cell_for
from ..names import names_to_write

# The most for which the file stays within the size that can be read again.
MAX_WRITTEN_VERTICES = 20_000


def check_size(size: int) -> None:
    """Refuses a number of vertices that `write` cannot take."""
    if size == 0:
        raise InvalidGraphError("an adjacency matrix cannot hold a graph with no vertices")
    if size > MAX_WRITTEN_VERTICES:
        raise TooLargeError(
            f"an adjacency matrix is written for at most {MAX_WRITTEN_VERTICES:,} vertices, "
            f"not {size:,}; matrix-market is its sparse form"
        )


def write(parts: Parts, delimiter: str, convention: str) -> Iterator[str]:
    """The lines of a matrix, with a header and row names."""
    size = len(parts.labels)
    check_size(size)
    names = [cell_for(name, delimiter) for name in names_to_write(parts)]
    rows, columns, values = encode(parts.directed, parts.undirected, convention)
    bounds = np.searchsorted(rows, np.arange(size + 1))
    yield delimiter.join(["", *names])
    for row, name in enumerate(names):
        cells = ["0"] * size
        for at in range(bounds[row], bounds[row + 1]):
            cells[columns[at]] = str(values[at])
        yield delimiter.join([name, *cells])
