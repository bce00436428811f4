"""What all graphs share: labels on a core graph, immutability, equality and pickling."""

from __future__ import annotations

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Generic, NoReturn, TypeVar

from .. import _core
from ..base.display import ShownAsSvg
from ..base.limits import require_memory
from ..errors import InvalidArgumentError, InvalidGraphError, UnknownColumnError
from .labels import (
    Edges,
    Label,
    Labels,
    Vertices,
    as_label,
    label_order,
    label_set,
    labelled_rows,
    positions_of,
    read_vertices,
    shown,
    unknown_labels,
    unless_numbered,
)

_Core = TypeVar("_Core", _core.Cpdag, _core.Dag, _core.Pdag)
_AnyCore = TypeVar("_AnyCore", _core.Cpdag, _core.Dag, _core.Mag, _core.Pdag)
_Graph = TypeVar("_Graph", bound="Labelled[Any]")
_Class = _core.Cpdag

# A repr is code that rebuilds the graph, up to this many labels and edges.
MOST_SHOWN = 20
# Up to this many edges, the v-structures are too few to matter for memory.
_FEW_EDGES = 500
_V_STRUCTURE_BYTES = 220


class Labelled(ShownAsSvg, ABC, Generic[_AnyCore]):
    """An immutable core graph whose vertex i has the label `vertices[i]`."""

    _core: _AnyCore
    _labels: Labels

    @classmethod
    def _wrap(cls: type[_Graph], core: Any, labels: Labels = None) -> _Graph:
        """The graph around `core`, with no checks."""
        graph = object.__new__(cls)
        vars(graph).update(_core=core, _labels=labels)
        return graph

    @cached_property
    def vertices(self) -> tuple[Label, ...]:
        """The labels, in vertex order."""
        return tuple(range(self.n_vertices)) if self._labels is None else self._labels

    @property
    def n_vertices(self) -> int:
        """The number of vertices, with the isolated ones."""
        return self._core.n_vertices

    @property
    def n_edges(self) -> int:
        """The number of edges of all kinds."""
        return self._core.n_edges

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Labelled) or type(other._core) is not type(self._core):
            return NotImplemented
        if self._labels == other._labels:
            return bool(self._core == other._core)
        return self.n_edges == other.n_edges and self._sorted == other._sorted

    def __hash__(self) -> int:
        return hash(self._sorted)

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self._labels or self.n_vertices, *self._index_edges())
        return self._from_indices, arguments

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    @classmethod
    @abstractmethod
    def _from_indices(
        cls: type[_Graph], vertices: Vertices, directed: Any, other: Any, /
    ) -> _Graph:
        """The checked graph with the edges of `_index_edges`."""

    @abstractmethod
    def _index_edges(self) -> tuple[Edges, Edges]:
        """The directed edges and the others, by vertex number."""

    def _numbers(self, name: str, labels: Iterable[Any]) -> list[int]:
        """The numbers of the vertices in the argument called `name`."""
        wanted = [as_label(label, InvalidArgumentError) for label in labels]
        numbers = [number for number in map(self._position, wanted) if number is not None]
        if len(numbers) < len(wanted):
            unknown = [label for label in wanted if self._position(label) is None]
            raise UnknownColumnError(f"{name} has {unknown_labels(unknown, self.vertices)}")
        return numbers

    def _pair(self, x: Label, y: Label) -> tuple[int, int]:
        first, second = self._number("x", x), self._number("y", y)
        if first == second:
            raise InvalidArgumentError(f"x and y must differ, but both are {shown(x)}")
        return first, second

    def _several(self, name: str, labels: Iterable[Label]) -> list[int]:
        if not isinstance(labels, list | tuple):
            labels = label_set(name, labels)
        return [self._number(name, label) for label in labels]

    def _number(self, name: str, label: Label) -> int:
        """Plain labels skip the conversion, which would take longer than the search."""
        number = self._position(label) if type(label) in (str, int) else None
        return self._numbers(name, [label])[0] if number is None else number

    def _pair_and_given(
        self, x: Label, y: Label, given: Iterable[Label]
    ) -> tuple[int, int, list[int]]:
        first, second = self._pair(x, y)
        others = self._several("given", given)
        if first in others or second in others:
            twice = shown(x if first in others else y)
            raise InvalidArgumentError(f"given must not hold x or y, but it has {twice}")
        return first, second, others

    @cached_property
    def _positions(self) -> dict[Label, int] | None:
        return positions_of(self._labels)

    def _position(self, label: Label) -> int | None:
        """The number of the vertex with this label, if there is one."""
        if self._positions is not None:
            return self._positions.get(label)
        return label if isinstance(label, int) and 0 <= label < self.n_vertices else None

    @cached_property
    def _sorted(self) -> tuple[Labels, object]:
        """The labels and the core graph with the vertices sorted: the same for equal graphs."""
        labels = self._labels
        if labels is None:
            return None, self._core
        order = sorted(range(len(labels)), key=lambda vertex: label_order(labels[vertex]))
        return unless_numbered(tuple(labels[v] for v in order)), self._core.permuted(order)

    def _in_order(self: _Graph, labels: Iterable[Label]) -> _Graph:
        """The equal graph with its vertices in this order."""
        n_vertices, wanted = read_vertices(labels)
        if n_vertices != self.n_vertices:
            raise InvalidGraphError(f"the graph has {self.n_vertices} vertices, not {n_vertices}")
        order = []
        for label in wanted or range(n_vertices):
            vertex = self._position(label)
            if vertex is None:
                raise InvalidGraphError(f"the graph has no vertex {reprlib.repr(label)}")
            order.append(vertex)
        return self._wrap(self._core.permuted(order), wanted)

    def _vertices_code(self) -> str | None:
        """The first argument of a repr that is code, or None if the graph is too large for one."""
        if max(self.n_edges, len(self._labels or ())) > MOST_SHOWN:
            return None
        return repr(self.n_vertices if self._labels is None else list(self._labels))


class LabelledGraph(Labelled[_Core]):
    """A graph that stands for DAGs on its own vertices."""

    def v_structures(self) -> list[tuple[Label, Label, Label]]:
        """Each x → z ← y with x and y not adjacent, once, as (x, z, y) with x before y."""
        if self.n_edges > _FEW_EDGES:
            count = self._count_v_structures()
            require_memory(
                _V_STRUCTURE_BYTES * count,
                f"a list of {count:,} v-structures",
                "CPDAG.statistics() counts them with no list",
            )
        return labelled_rows(self._core.v_structures(), self._labels)

    @classmethod
    @abstractmethod
    def _from_indices(
        cls: type[_Graph],
        vertices: Vertices,
        directed: Any,
        undirected: Any = (),
        *,
        complete: bool = False,
    ) -> _Graph:
        """The checked graph with these edges, given as vertex numbers of shape (edges, 2)."""

    @abstractmethod
    def _class(self) -> _Class:
        """The core's graph for the equivalence class."""

    def _count_v_structures(self) -> int:
        return int(self._class().statistics(["v_structures"])[0])
