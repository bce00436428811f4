"""`CPDAG`, a Markov equivalence class; `PDAG`, a part of one; and `DAG`, one member."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._core import Cpdag, Dag, Mag, Mpdag, Pdag
from ..advice import either
from ..base.checks import Seed, resolve_seed, stream
from ..base.limits import require_memory
from ..errors import InvalidGraphError, InvalidOperatorError, TooLargeError
from .adjustment import Adjustable
from .ancestral import MAG
from .building import checked_cpdag, checked_dag, checked_pdag, completed, read_edges, read_numbered
from .experiments import read_experiments
from .knowledge import Knowledge
from .labels import (
    Edges,
    Label,
    Labels,
    Pairs,
    Vertices,
    labelled_rows,
    shown,
    unless_numbered,
    worded,
)
from .neighbours import Neighbours, topological_order
from .operators import Operator, for_core
from .partial import PartiallyDirected, _Partial
from .space import Space, checked_space, require_member

# Up to this many vertices, the operators are too few to matter for memory.
_FEW_VERTICES = 250
_OPERATOR_BYTES = 350


class _WithMembers(PartiallyDirected[_Partial]):
    """The questions of a `CPDAG` or a `PDAG` whose answers are graphs."""

    def dags(self) -> Iterator[DAG]:
        """Every member once, each made only when it is asked for."""
        members = self._members
        return (DAG._wrap(members.get(number), self._labels) for number in range(members.count))

    def random_dag(self, seed: Seed = None) -> DAG:
        """An exactly uniform member."""
        return DAG._wrap(self._members.random(stream(resolve_seed(seed))), self._labels)

    def orient(self, arcs_or_knowledge: Pairs | Knowledge) -> PDAG:
        """The members that have these arrows x → y, or that the knowledge allows.

        The result has every arrow that they share, by Meek's four rules. If there is no such
        member, the error names the arrows to blame.

        >>> CPDAG("a b c".split(), undirected=[("a", "b"), ("b", "c")]).orient([("a", "b")])
        PDAG(['a', 'b', 'c'], directed=[('a', 'b'), ('b', 'c')])
        """
        return PDAG._from_closed(self._oriented(arcs_or_knowledge), self._labels)


class CPDAG(_WithMembers[Cpdag]):
    """A Markov equivalence class of DAGs, as its completed partially directed graph.

    `vertices` is a count, for the labels 0 to p − 1, or a sequence of strings or integers. Edges
    are pairs of labels. A graph that is no CPDAG raises InvalidGraphError with a witness.
    Graphs are immutable, and equal if they are the same class on the same labels, in any order.

    >>> CPDAG.from_dag(["a", "b", "c"], [("a", "b"), ("b", "c")])
    CPDAG(['a', 'b', 'c'], undirected=[('a', 'b'), ('b', 'c')])
    """

    def __init__(self, vertices: Vertices, directed: Pairs = (), undirected: Pairs = ()) -> None:
        n_vertices, labels, edges = read_edges(vertices, directed=directed, undirected=undirected)
        core = checked_cpdag(n_vertices, labels, edges, "CPDAG.from_pdag")
        self.__dict__.update(_core=core, _labels=labels)

    @classmethod
    def from_dag(cls, vertices: Vertices, edges: Pairs) -> CPDAG:
        """The class of the DAG with these edges."""
        n_vertices, labels, (arrows,) = read_edges(vertices, edges=edges)
        return cls._wrap(checked_dag(n_vertices, labels, arrows).to_cpdag(), labels)

    @classmethod
    def from_pdag(cls, vertices: Vertices, directed: Pairs = (), undirected: Pairs = ()) -> CPDAG:
        """The class of a PDAG's consistent extensions, if it has any."""
        n_vertices, labels, edges = read_edges(vertices, directed=directed, undirected=undirected)
        return cls._wrap(completed(n_vertices, labels, edges), labels)

    @classmethod
    def _from_indices(
        cls, vertices: Vertices, directed: Any, undirected: Any = (), *, complete: bool = False
    ) -> CPDAG:
        n_vertices, labels, edges = read_numbered(vertices, directed, undirected)
        if complete:
            return cls._wrap(completed(n_vertices, labels, edges), labels)
        remedy = either("complete=True", "--complete")
        return cls._wrap(checked_cpdag(n_vertices, labels, edges, remedy), labels)

    def class_size(self) -> int:
        """The exact number of member DAGs."""
        return self._core.class_size()

    def to_dag(self) -> DAG:
        """One member, always the same one for one order of the vertices."""
        return DAG._wrap(self._core.to_dag(), self._labels)

    def operators(self, space: Space | None = None) -> list[Operator]:
        """The operators of Definition 9, or those of them whose result is in `space`."""
        within = self._space_for_operators(space)
        if self.n_vertices > _FEW_VERTICES:
            count = self._core.count_operators(within)
            require_memory(
                _OPERATOR_BYTES * count,
                f"a list of {count:,} operators",
                "count_operators() counts them with no list",
            )
        return [Operator._wrap(found, self._labels) for found in self._core.operators(within)]

    def count_operators(self, space: Space | None = None) -> int:
        """The length of `operators(space)`, the paper's M, without making the list."""
        return self._core.count_operators(self._space_for_operators(space))

    def apply(self, operator: Operator) -> CPDAG:
        """The class that `operator` leads to. It must be one of `operators()`."""
        kind, vertices = for_core(operator, self)
        try:
            return self._wrap(self._core.apply(kind, vertices), self._labels)
        except InvalidOperatorError as error:
            raise operator._refusal(str(error)) from None

    def _close(self) -> Mpdag:
        return Mpdag(self._core)

    def _class(self) -> Cpdag:
        return self._core

    def _space_for_operators(self, space: Space | None) -> Any:
        """The core's space, once it is sure that the operators in it can be counted."""
        if space is not None:
            require_member(checked_space(space), self._core, "the graph")
        if self.n_vertices > _core.MAX_COUNTED_VERTICES:
            raise TooLargeError(
                f"operators are listed and counted on at most {_core.MAX_COUNTED_VERTICES:,} "
                f"vertices, not {self.n_vertices:,}; Chain.step() draws one at any size"
            )
        require_memory(
            self.n_vertices**2 // 8,
            f"counting the operators on {self.n_vertices:,} vertices",
            "Chain.step() draws one without counting",
        )
        return None if space is None else space._core


class PDAG(_WithMembers[Pdag]):
    """Any partially directed graph with no directed cycle, with vertices as for `CPDAG`.

    Its members are the DAGs that keep every arrow and add no v-structure. There may be none. The
    edges stay as they are given, and `orient([])` adds the arrows that follow from them. Two PDAGs
    are equal if their edges are.

    >>> PDAG(["a", "b", "c"], [("c", "b")], [("b", "a")]).class_size()
    1
    """

    def __init__(self, vertices: Vertices, directed: Pairs = (), undirected: Pairs = ()) -> None:
        n_vertices, labels, edges = read_edges(vertices, directed=directed, undirected=undirected)
        self.__dict__.update(_core=checked_pdag(n_vertices, labels, edges), _labels=labels)

    @classmethod
    def _from_indices(
        cls, vertices: Vertices, directed: Any, undirected: Any = (), *, complete: bool = False
    ) -> PDAG:
        n_vertices, labels, edges = read_numbered(vertices, directed, undirected)
        graph = cls._wrap(checked_pdag(n_vertices, labels, edges), labels)
        return graph.orient(()) if complete else graph

    @classmethod
    def _from_closed(cls, closed: Mpdag, labels: Labels) -> PDAG:
        graph = cls._wrap(closed.graph(), labels)
        vars(graph).update(_closed=closed)
        return graph

    def class_size(self) -> int:
        """The exact number of members, which may be 0.

        Counting is #P-hard, and TooLargeError is raised where arrows put a large clique in a
        tangled partial order. `dags` and `random_dag` rest on the count.
        """
        return self._closed.class_size() if self._has_members else 0

    def dags(self) -> Iterator[DAG]:
        """Every member once, each made only when it is asked for. There may be none."""
        return super().dags() if self._has_members else iter(())

    def to_dag(self) -> DAG:
        """One member, always the same one for one order of the vertices."""
        try:
            return DAG._wrap(self._closed.to_dag(), self._labels)
        except InvalidGraphError as error:
            raise InvalidGraphError(
                f"{error}. If this is a posterior's consensus, posterior.to_dag(), to_networkx() "
                "and to_dot() never fail"
            ) from None

    def to_cpdag(self) -> CPDAG:
        """The whole Markov equivalence class of the members."""
        return CPDAG._wrap(self._class(), self._labels)

    @property
    def _has_members(self) -> bool:
        with suppress(InvalidGraphError):
            return self._closed is not None
        return False

    def _close(self) -> Mpdag:
        with worded(self._labels):
            return self._core.closed()

    def _class(self) -> Cpdag:
        return self._closed.to_dag().to_cpdag()


class DAG(Adjustable[Dag]):
    """An immutable directed acyclic graph, with vertices and equality as for `CPDAG`.

    >>> DAG(3, [(0, 2), (1, 2)]).to_cpdag()
    CPDAG(3, directed=[(0, 2), (1, 2)])
    """

    def __init__(self, vertices: Vertices, edges: Pairs = ()) -> None:
        n_vertices, labels, (arrows,) = read_edges(vertices, edges=edges)
        self.__dict__.update(_core=checked_dag(n_vertices, labels, arrows), _labels=labels)

    @classmethod
    def _from_indices(
        cls, vertices: Vertices, directed: Any, undirected: Any = (), *, complete: bool = False
    ) -> DAG:
        n_vertices, labels, (arrows, lines) = read_numbered(vertices, directed, undirected)
        if len(lines):
            x, y = map(shown, labelled_rows(lines[:1], labels)[0])
            raise InvalidGraphError(f"not a DAG: the edge {x} - {y} is undirected")
        return cls._wrap(checked_dag(n_vertices, labels, arrows), labels)

    @property
    def edges(self) -> list[tuple[Label, Label]]:
        """The edges x → y, in vertex order."""
        return labelled_rows(self._core.edges(), self._labels)

    def parents(self, v: Label) -> list[Label]:
        """The vertices with an edge to `v`, in vertex order."""
        return [self.vertices[x] for x in self._parents.of(*self._numbers("v", [v]))]

    def children(self, v: Label) -> list[Label]:
        """The vertices with an edge from `v`, in vertex order."""
        return [self.vertices[y] for y in self._children.of(*self._numbers("v", [v]))]

    def topological_order(self) -> list[Label]:
        """Every vertex after its parents. Where there is a choice, vertex order decides.

        >>> DAG(["wet", "rain", "hose"], [("rain", "wet")]).topological_order()
        ['rain', 'wet', 'hose']
        """
        return [self.vertices[v] for v in topological_order(self._children)]

    def to_cpdag(self) -> CPDAG:
        """The Markov equivalence class of this DAG."""
        return CPDAG._wrap(self._class(), self._labels)

    def to_mag(self, hidden: Iterable[Label] = ()) -> MAG:
        """What can be said of the other vertices when these are hidden.

        >>> DAG(["u", "x", "y"], [("u", "x"), ("u", "y")]).to_mag(hidden=["u"])
        MAG(['x', 'y'], bidirected=[('x', 'y')])
        """
        numbers = set(self._several("hidden", hidden))
        labels = tuple(label for v, label in enumerate(self.vertices) if v not in numbers)
        return MAG._wrap(Mag.from_dag(self._core, list(numbers)), unless_numbered(labels))

    def essential_graph(self, experiments: Iterable[Any] = ()) -> PDAG:
        """What observation and these experiments would reveal of this DAG.

        Each experiment is a collection of targets, or one label. It reveals the direction of every
        edge with exactly one end among them.
        """
        background = _core.Background(self.n_vertices, read_experiments(self, experiments))
        return PDAG._from_closed(background.class_of(self._core), self._labels)

    def fewest_experiments(self) -> list[tuple[Label]]:
        """A shortest list of experiments with one target each that reveals this whole DAG."""
        return [(self.vertices[v],) for v in _core.fewest_targets(self._core)]

    def __repr__(self) -> str:
        vertices = self._vertices_code()
        if vertices is None:
            return f"<DAG: {self.n_vertices:,} vertices, {self.n_edges:,} edges>"
        return f"DAG({vertices}, {self.edges})"

    @cached_property
    def _parents(self) -> Neighbours:
        return Neighbours(self.n_vertices, self._core.edges()[:, ::-1])

    @cached_property
    def _children(self) -> Neighbours:
        return Neighbours(self.n_vertices, self._core.edges())

    @property
    def _member(self) -> Dag:
        return self._core

    def _is_amenable(self, x: int, y: int) -> bool:
        return True

    def _class(self) -> Cpdag:
        return self._core.to_cpdag()

    def _index_edges(self) -> tuple[Edges, Edges]:
        return self._core.edges(), np.empty((0, 2), np.uint32)
