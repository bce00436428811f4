"""`write_graph`."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from ..advice import argument, either
from ..base.atomic import PathLike, as_path, replacing
from ..base.checks import require_type
from ..base.limits import require_memory
from ..errors import InvalidArgumentError
from ..graphs.ancestral import MAG, PAG
from ..graphs.converters.conventions import Array, checked_convention
from ..graphs.converters.matrices import Parts
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import shown
from ..text.unpacking import packing
from . import adjacency, dagitty, edge_list, matrix_market, tetrad
from .catalogue import ONLY_READ, WRITTEN, checked_format, ending_of, format_by_name
from .interchange import dot, gml, graphml, model_string

# A vertex's name, or an edge as a Python list.
_ITEM_BYTES = 200
_NO_EDGES = np.empty((0, 2), np.uint32)

Graph: TypeAlias = CPDAG | DAG | PDAG | MAG | PAG


class Writer(NamedTuple):
    """A format with its options, checked."""

    format: str
    convention: str
    delimiter: str

    def check_size(self, n_vertices: int) -> None:
        """Refuses graphs of a size that the format cannot hold, before they are made."""
        if self.format == "adjacency":
            adjacency.check_size(n_vertices)

    def save(self, graph: Graph, path: Path) -> None:
        """Replaces the file at `path`, atomically."""
        with replacing(path) as file, packing(path, file) as packed:
            self.write(graph, packed)

    def write(self, graph: Graph, file: BinaryIO) -> None:
        """Writes UTF-8. A name that the format cannot hold is refused before the first byte."""
        file.writelines(f"{line}\n".encode() for line in self._lines(graph))

    def loss(self, graph: Graph) -> str | None:
        """What the format cannot hold of this graph, if anything."""
        if isinstance(graph, MAG | PAG):
            return None
        labels, directed, undirected = graph._parts()
        if self.format == "edge-list":
            isolated = np.setdiff1d(np.arange(len(labels)), np.concatenate([directed, undirected]))
            if len(isolated):
                names = ", ".join(shown(labels[vertex]) for vertex in isolated[:5])
                return (
                    f"an edge list cannot hold isolated vertices, and {len(isolated):,} of "
                    f"{len(labels):,} are left out ({names}{', ...' * (len(isolated) > 5)}); "
                    "to restore them when reading, pass " + argument("vertices")
                )
        if self.format == "matrix-market" and any(
            str(label) != str(row) for row, label in enumerate(labels)
        ):
            return (
                "MatrixMarket cannot hold the labels, only their order; "
                "to restore them when reading, pass " + argument("vertices")
            )
        return None

    def _lines(self, graph: Graph) -> Iterator[str]:
        if isinstance(graph, MAG | PAG):
            return self._ancestral_lines(graph)
        require_memory(
            _ITEM_BYTES * (graph.n_vertices + 2 * graph.n_edges),
            f"writing a graph of {graph.n_vertices:,} vertices",
            either("use to_scipy", "use a smaller graph"),
        )
        parts = graph._parts()
        match self.format:
            case "edge-list":
                return edge_list.write(parts, self.delimiter)
            case "adjacency":
                return adjacency.write(parts, self.delimiter, self.convention)
            case "matrix-market":
                return matrix_market.write(parts, self.convention)
            case "tetrad":
                return tetrad.write(parts, {})
            case "dagitty":
                return dagitty.write(parts, "dag" if isinstance(graph, DAG) else "pdag", _NO_EDGES)
            case "gml":
                return gml.write(parts)
            case "graphml":
                return graphml.write(parts)
            case "model-string":
                return model_string.write(parts)
            case _:
                return dot.write(parts, _NO_EDGES)

    def _ancestral_lines(self, graph: MAG | PAG) -> Iterator[str]:
        if isinstance(graph, MAG):
            edges: dict[str, Array] = dict(zip(("-->", "<->"), graph._index_edges(), strict=True))
        else:
            at = {label: number for number, label in enumerate(graph.vertices)}
            edges = {
                kind: np.array([(at[x], at[y]) for x, marks, y in graph.edges if marks == kind])
                for kind in ("-->", "<->", "o->", "o-o")
            }
        parts = Parts(graph.vertices, edges.pop("-->"), _NO_EDGES)
        if self.format == "tetrad":
            return tetrad.write(parts, edges)
        if isinstance(graph, PAG):
            raise InvalidArgumentError(f"a PAG is written as tetrad, and not as {self.format}")
        if self.format == "dagitty":
            return dagitty.write(parts, "mag", edges["<->"])
        if self.format == "dot":
            return dot.write(parts, edges["<->"])
        raise InvalidArgumentError(
            f"a MAG is written as tetrad, dagitty or dot, and not as {self.format}"
        )


def writer_for(path: Path, format: str | None, convention: str | None) -> Writer:
    """The writer that the arguments of `write_graph` ask for."""
    format = format_by_name(path, convention) if format is None else checked_format(format)
    if format is None:
        raise InvalidArgumentError(
            f"the name {path} does not tell the format; end it in "
            f"{', '.join(dict.fromkeys(WRITTEN.values()))}, or pass "
            + argument("format")
            + " with one of "
            + ", ".join(WRITTEN)
        )
    if format in ONLY_READ:
        raise InvalidArgumentError(
            f"{format} is read but not written, since it needs probabilities; pass "
            + argument("format")
            + f" with one of {', '.join(WRITTEN)}"
        )
    if convention is None and format != "adjacency":
        convention = matrix_market.DEFAULT_CONVENTION
    delimiter = "\t" if ending_of(path) == ".tsv" else ","
    return Writer(format, checked_convention(convention), delimiter)


def write_graph(
    graph: Graph,
    path: PathLike,
    *,
    format: str | None = None,
    convention: str | None = None,
) -> None:
    """Writes a graph as UTF-8 text. The file is replaced all at once, or not at all.

    It warns if the format loses isolated vertices or labels, and refuses a name that the format
    cannot hold.

    Args:
        graph: A CPDAG, a DAG or a PDAG. A MAG is written as "tetrad", "dagitty" or "dot", and a
            PAG as "tetrad".
        path: The file. With .gz, .bz2 or .xz after its ending, it is compressed.
        format: "edge-list", "adjacency", "tetrad", "dagitty", "matrix-market", "dot", "gml",
            "graphml" or "model-string". By default the ending decides: .csv or .tsv (an edge list,
            or with a convention an adjacency matrix), .txt (Tetrad), .dagitty, .mtx, .dot, .gml,
            .graphml, .modelstring.
        convention: What a matrix means, as in `to_numpy`. "adjacency" needs one. For
            MatrixMarket the default is "gadjid".
    """
    require_type("graph", graph, MAG, PAG, PDAG, CPDAG, DAG)
    target = as_path("path", path)
    writer = writer_for(target, format, convention)
    # First, so that where warnings are errors nothing is written.
    if loss := writer.loss(graph):
        warnings.warn(loss, stacklevel=2)
    writer.save(graph, target)
