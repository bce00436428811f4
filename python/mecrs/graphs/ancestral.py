"""`MAG`, a causal graph that allows for hidden causes, and `PAG`, its equivalence class."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._core import Mag
from ..base.checks import one_of, optional
from ..base.display import ShownAsSvg
from ..errors import InvalidGraphError
from .building import checked_mag, checked_pdag, read_edges, read_numbered
from .labelled import MOST_SHOWN, Labelled
from .labels import Edges, Label, Pairs, Vertices, as_label, label_order, labelled_rows, shown

# The core's circle, arrowhead and tail, at the left and at the right end of an edge.
_LEFT, _RIGHT = "o<-", "o>-"
_MARKS = ("-->", "<->", "o->", "o-o")
_MIRRORED = {"<--": "-->", "<-o": "o->"}


class MAG(Labelled[Mag]):
    """A maximal ancestral graph, with vertices and equality as for `CPDAG`.

    x → y says that x is a cause of y, and x ↔ y that neither causes the other, so something hidden
    acts on both. A graph that is no MAG raises InvalidGraphError, which names a cycle, an almost
    directed cycle or an inducing path.

    >>> mag = MAG("a b c d".split(), [("a", "b"), ("d", "c")], [("b", "c")])
    >>> print(mag.to_pag())
    a o-> b
    b <-> c
    d o-> c
    """

    def __init__(self, vertices: Vertices, directed: Pairs = (), bidirected: Pairs = ()) -> None:
        n_vertices, labels, edges = read_edges(vertices, directed=directed, bidirected=bidirected)
        self.__dict__.update(_core=checked_mag(n_vertices, labels, edges), _labels=labels)

    @classmethod
    def _from_indices(cls, vertices: Vertices, directed: Any, bidirected: Any = ()) -> MAG:
        n_vertices, labels, edges = read_numbered(vertices, directed, bidirected)
        return cls._wrap(checked_mag(n_vertices, labels, edges), labels)

    @property
    def directed_edges(self) -> list[tuple[Label, Label]]:
        """The edges x → y, in vertex order."""
        return labelled_rows(self._core.directed_edges(), self._labels)

    @property
    def bidirected_edges(self) -> list[tuple[Label, Label]]:
        """The edges x ↔ y, each once, in vertex order."""
        return labelled_rows(self._core.bidirected_edges(), self._labels)

    def m_separated(self, x: Label, y: Label, given: Iterable[Label] = ()) -> bool:
        """Whether `given` blocks every path between x and y, which makes them independent."""
        return self._core.m_separated(*self._pair_and_given(x, y, given))

    def is_visible(self, x: Label, y: Label) -> bool:
        """Whether x → y is an edge, and the graph rules out a hidden cause that acts on both."""
        return self._core.is_visible(*self._pair(x, y))

    def adjustment_set(
        self, x: Label, y: Label, *, kind: str = "optimal"
    ) -> tuple[Label, ...] | None:
        """What to adjust for to get the total effect of x on y, in vertex order.

        It is None if no set is valid in every DAG behind this graph, as when a directed path from
        x to y begins with an edge that is not visible. An empty tuple means no adjustment.

        Args:
            kind: "optimal" is the valid set of ancestors that lies nearest to y. With no x ↔ y
                edges it gives the least variance. "minimal" is a part of it from which no vertex
                can be dropped.
        """
        one_of("kind", kind, ("optimal", "minimal"))
        found = self._core.adjustment_set(*self._pair(x, y), kind == "minimal", ())
        return None if found is None else tuple(map(self.vertices.__getitem__, found))

    def is_adjustment_set(self, x: Label, y: Label, columns: Iterable[Label]) -> bool:
        """Whether adjusting for `columns` gives the effect of x on y in every DAG behind this."""
        pair, others = self._pair(x, y), self._several("columns", columns)
        return set(pair).isdisjoint(others) and self._core.is_adjustment_set(*pair, others)

    def to_pag(self) -> PAG:
        """The Markov equivalence class, by Zhang's rules."""
        labels = self.vertices
        return PAG(
            labels,
            [
                (labels[x], f"{_LEFT[at_x]}-{_RIGHT[at_y]}", labels[y])
                for x, y, at_x, at_y in self._core.pag().tolist()
            ],
        )

    def to_networkx(self) -> Any:
        """A `networkx.DiGraph`, in which x ↔ y is a pair of arcs. Each arc has a `kind`, which is
        "directed" or "bidirected"."""
        graph = optional("networkx").DiGraph()
        graph.add_nodes_from(self.vertices)
        graph.add_edges_from(self.directed_edges, kind="directed")
        for x, y in self.bidirected_edges:
            graph.add_edges_from([(x, y), (y, x)], kind="bidirected")
        return graph

    def __repr__(self) -> str:
        vertices = self._vertices_code()
        if vertices is None:
            directed, bidirected = map(len, self._index_edges())
            return (
                f"<MAG: {self.n_vertices:,} vertices, "
                f"{directed:,} directed and {bidirected:,} bidirected edges>"
            )
        edges = {"directed": self.directed_edges, "bidirected": self.bidirected_edges}
        given = [f"{name}={pairs}" for name, pairs in edges.items() if pairs]
        return f"MAG({', '.join([vertices, *given])})"

    def _index_edges(self) -> tuple[Edges, Edges]:
        return self._core.directed_edges(), self._core.bidirected_edges()


@dataclass(frozen=True, init=False, repr=False, eq=False)
class PAG(ShownAsSvg):
    """A partial ancestral graph: the marks that equivalent MAGs share, from `MAG.to_pag`.

    An edge is `(x, marks, y)`, where `marks` is "-->", "<->", "o->" or "o-o". A circle is an
    arrowhead in some of the MAGs and a tail in others. Graphs are equal if their labels and edges
    are, in any order. The constructor does not check that some MAG has these marks.
    """

    vertices: tuple[Label, ...]
    edges: tuple[tuple[Label, str, Label], ...]

    def __init__(self, vertices: Vertices, edges: Iterable[tuple[Label, str, Label]] = ()) -> None:
        marked = [_read_edge(edge) for edge in edges]
        n_vertices, labels, (pairs,) = read_edges(vertices, edges=[(x, y) for x, _, y in marked])
        if checked_pdag(n_vertices, labels, [pairs[:0], pairs], "PAG").n_edges < len(pairs):
            raise InvalidGraphError("not a PAG: a pair of vertices has more than one edge")
        vars(self).update(vertices=labels or tuple(range(n_vertices)), edges=tuple(marked))

    def __eq__(self, other: object) -> bool:
        return self._content == other._content if isinstance(other, PAG) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content)

    def __reduce__(self) -> tuple[Any, ...]:
        return PAG, (self.vertices, self.edges)

    def __str__(self) -> str:
        lines = [f"{shown(x)} {marks} {shown(y)}" for x, marks, y in self.edges]
        return "\n".join(lines) or "no edges"

    def __repr__(self) -> str:
        if max(len(self.vertices), len(self.edges)) > MOST_SHOWN:
            return f"<PAG: {len(self.vertices):,} vertices, {len(self.edges):,} edges>"
        return f"PAG({list(self.vertices)}, {list(self.edges)})"

    @cached_property
    def _content(self) -> tuple[frozenset[Label], frozenset[tuple[Label, ...]]]:
        edges = (
            (marks, *(sorted((x, y), key=label_order) if marks in ("<->", "o-o") else (x, y)))
            for x, marks, y in self.edges
        )
        return frozenset(self.vertices), frozenset(edges)


def _read_edge(edge: Any) -> tuple[Label, str, Label]:
    """The edge with its arrowhead on the right, if it has just one."""
    if not isinstance(edge, tuple | list) or len(edge) != 3 or edge[1] not in (*_MARKS, *_MIRRORED):
        raise InvalidGraphError(
            f"an edge of a PAG must be (x, marks, y) with one of {', '.join(_MARKS)}, "
            f"not {reprlib.repr(edge)}"
        )
    x, marks, y = as_label(edge[0]), edge[1], as_label(edge[2])
    return (y, _MIRRORED[marks], x) if marks in _MIRRORED else (x, marks, y)
