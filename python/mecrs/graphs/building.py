"""From the vertices and edges that a user gives to a checked graph of the core."""

from typing import Any

from .. import _core
from .._core import Cpdag, Dag, Mag, Pdag
from ..errors import InvalidGraphError
from .labels import (
    Edges,
    Labels,
    Pairs,
    Vertices,
    positions_of,
    read_indices,
    read_pairs,
    read_vertices,
    require_room,
    witness,
    worded,
)


def read_edges(vertices: Vertices, **arguments: Pairs) -> tuple[int, Labels, list[Edges]]:
    """The vertices, and each named argument's pairs of labels as numbers."""
    n_vertices, labels = read_vertices(vertices)
    positions = positions_of(labels)
    edges = [read_pairs(name, pairs, n_vertices, positions) for name, pairs in arguments.items()]
    require_room(n_vertices, sum(map(len, edges)))
    return n_vertices, labels, edges


def read_numbered(vertices: Vertices, *arrays: Any) -> tuple[int, Labels, list[Edges]]:
    """The vertices, and each array of vertex numbers in the core's type."""
    n_vertices, labels = read_vertices(vertices)
    require_room(n_vertices, sum(map(len, arrays)))
    return n_vertices, labels, [read_indices(array, n_vertices) for array in arrays]


def checked_dag(n_vertices: int, labels: Labels, edges: Edges) -> Dag:
    """The DAG with these edges."""
    with worded(labels, lead="not a DAG: "):
        return Dag(n_vertices, edges)


def checked_pdag(n_vertices: int, labels: Labels, edges: list[Edges], kind: str = "PDAG") -> Pdag:
    """The PDAG with these directed and undirected edges."""
    with worded(labels, lead=f"not a {kind}: "):
        return Pdag(n_vertices, *edges)


def checked_mag(n_vertices: int, labels: Labels, edges: list[Edges]) -> Mag:
    """The MAG with these directed and bidirected edges."""
    with worded(labels, lead="not a MAG: "):
        return Mag(n_vertices, *edges)


def completed(n_vertices: int, labels: Labels, edges: list[Edges]) -> Cpdag:
    """The class of the consistent extensions of these edges."""
    with worded(labels):
        return Cpdag.from_pdag(n_vertices, *edges)


def checked_cpdag(n_vertices: int, labels: Labels, edges: list[Edges], remedy: str) -> Cpdag:
    """The CPDAG with these edges. A refusal names `remedy` if the graph has an extension."""
    try:
        return Cpdag(n_vertices, *edges)
    except _core.Defect as defect:
        message = f"not a CPDAG: {witness(defect, labels)}"
    try:
        Cpdag.from_pdag(n_vertices, *edges)
    except _core.Defect:
        pass
    else:
        given = "PDAG" if len(edges[1]) else "DAG"
        message += "; " + remedy + f" gives the class of this {given}"
    raise InvalidGraphError(message)
