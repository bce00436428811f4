"""What can be asked of a graph with undirected edges, short of its members themselves."""

from __future__ import annotations

import reprlib
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._core import Cpdag, Dag, Members, Mpdag, Pdag
from ..base.checks import whole_number
from ..errors import InvalidArgumentError
from .adjustment import Adjustable
from .experiments import read_costs
from .knowledge import Knowledge
from .labels import Edges, Label, Pairs, labelled_rows, read_pairs, worded
from .ranking import Ranking

_Partial = TypeVar("_Partial", Cpdag, Pdag)


class PartiallyDirected(Adjustable[_Partial]):
    """A graph that stands for a set of Markov equivalent DAGs, its members."""

    @property
    def directed_edges(self) -> list[tuple[Label, Label]]:
        """The edges x → y, which all members share, in vertex order."""
        return labelled_rows(self._core.directed_edges(), self._labels)

    @property
    def undirected_edges(self) -> list[tuple[Label, Label]]:
        """The edges x − y, each once, in vertex order."""
        return labelled_rows(self._core.undirected_edges(), self._labels)

    def chain_components(self) -> list[list[Label]]:
        """The sets of two or more vertices that undirected edges connect, in vertex order."""
        labels = self._labels or range(self.n_vertices)
        return [[labels[v] for v in component] for component in self._core.chain_components()]

    def statistics(self, names: Iterable[str] | None = None) -> dict[str, float]:
        """Built-in statistics by name: by default the seven that `sample` records."""
        if names is None:
            names = _core.DEFAULT_STATISTICS
        wanted = (
            list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        )
        for name in wanted:
            if not isinstance(name, str) or name not in _core.STATISTICS:
                raise InvalidArgumentError(
                    f"names has the unknown statistic {reprlib.repr(name)}; "
                    f"choose from {', '.join(_core.STATISTICS)}"
                )
        with worded(self._labels):
            values = zip(wanted, self._core.statistics(wanted), strict=True)
        return {name: int(v) if name in _core.INTEGER_STATISTICS else v for name, v in values}

    def possible_parents(self, x: Label) -> list[frozenset[Label]]:
        """Each set of parents that `x` has in some member, smallest first.

        These are the sets that IDA adjusts for. No member is listed to find them.
        """
        (vertex,), labels = self._numbers("x", [x]), self.vertices
        sets = self._closed.possible_parents(vertex)
        return [frozenset(map(labels.__getitem__, parents)) for parents in sets]

    def plan_experiments(
        self,
        *,
        max_targets: int | None = 1,
        costs: Mapping[Any, float] | Sequence[float] | None = None,
    ) -> list[tuple[Label, ...]]:
        """Experiments, fixed in advance, that orient every member. Each is a tuple of targets.

        Args:
            max_targets: The most targets in one experiment, or None for no bound. With 1 the plan
                is the shortest, or the cheapest. With None it is the shortest for a CPDAG.
            costs: The cost of setting each vertex, by label or in vertex order. A vertex that is
                left out costs 1, and one that cannot be set costs infinity.
        """
        if max_targets is not None:
            max_targets = whole_number("max_targets", max_targets, 1)
        table = None if costs is None else read_costs(self, costs)
        closed, labels = self._closed, self._labels
        with worded(labels, InvalidArgumentError):
            plan = closed.plan(max_targets, table)
        if labels is None:
            return list(map(tuple, plan))
        return [tuple([labels[v] for v in targets]) for targets in plan]

    def rank_experiments(self) -> Ranking:
        """What an experiment on each vertex with an undirected edge would bring, best first."""
        return Ranking(self, self._closed.ranking())

    def __repr__(self) -> str:
        kind, vertices = type(self).__name__, self._vertices_code()
        if vertices is None:
            directed, undirected = map(len, self._index_edges())
            return (
                f"<{kind}: {self.n_vertices:,} vertices, "
                f"{directed:,} directed and {undirected:,} undirected edges>"
            )
        edges = {"directed": self.directed_edges, "undirected": self.undirected_edges}
        given: list[str] = [f"{name}={pairs}" for name, pairs in edges.items() if pairs]
        return f"{kind}({', '.join([vertices, *given])})"

    @abstractmethod
    def _close(self) -> Mpdag:
        """The graph with every arrow that its members share. It raises if it has no member."""

    @cached_property
    def _closed(self) -> Mpdag:
        return self._close()

    @cached_property
    def _members(self) -> Members:
        return self._closed.members()

    @cached_property
    def _member(self) -> Dag:
        return self._closed.to_dag()

    def _is_amenable(self, x: int, y: int) -> bool:
        return self._closed.is_amenable(x, y)

    def _gains(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The entropy and the expected edges of `rank_experiments` for each vertex, in order."""
        vertices, *columns = self._closed.ranking().columns()
        gains = np.zeros((2, self.n_vertices))
        gains[:, vertices] = columns
        return gains[0], gains[1]

    def _oriented(self, arcs: Pairs | Knowledge) -> Mpdag:
        closed, lead = self._closed, ""
        if isinstance(arcs, Knowledge):
            edges = labelled_rows(np.concatenate(self._index_edges()), self._labels)
            arcs, lead = arcs._arrows_on(self.vertices, edges), "the knowledge does not fit: "
        elif isinstance(arcs, str) or hasattr(arcs, "__fspath__"):
            raise InvalidArgumentError(
                f"orient takes pairs of vertices or a Knowledge, not {reprlib.repr(arcs)}; "
                "read_knowledge reads a file"
            )
        arrows = read_pairs("arcs", arcs, self.n_vertices, self._positions)
        with worded(self._labels, lead=lead):
            return closed.orient(arrows)

    def _count_v_structures(self) -> int:
        return int(self._core.statistics(["v_structures"])[0])

    def _index_edges(self) -> tuple[Edges, Edges]:
        return self._core.directed_edges(), self._core.undirected_edges()
