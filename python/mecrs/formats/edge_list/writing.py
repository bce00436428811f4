"""Writing an edge list."""

from collections.abc import Iterator

import numpy as np

from ...graphs.converters.matrices import Parts
from ...text.rows import cell_for, quoted
from ..names import names_to_write
from .doubts import PLACEHOLDERS
from .header import is_heading


def write(parts: Parts, delimiter: str) -> Iterator[str]:
    """The lines of an edge list."""
    cells = [_cell(name, delimiter) for name in names_to_write(parts)]
    yield f"from{delimiter}to"
    both_ways = np.hstack([parts.undirected, parts.undirected[:, ::-1]]).reshape(-1, 2)
    for x, y in np.concatenate([parts.directed, both_ways]).tolist():
        yield f"{cells[x]}{delimiter}{cells[y]}"


def _cell(name: str, delimiter: str) -> str:
    """In quotes, a name differs from a heading and from a missing value."""
    cell = cell_for(name, delimiter)
    if cell == name and (is_heading(name) or name in PLACEHOLDERS or name.lower() == "total"):
        return quoted(name)
    return cell
