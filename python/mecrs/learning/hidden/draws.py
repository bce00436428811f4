"""Questions about drawn ancestral graphs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...estimates.diagnostics import Floats
from ...graphs.ancestral import MAG
from ...graphs.labels import Edges
from ..draws import Draws
from ..findings import DoubleArrows
from ..shares import batch_means, spaced

_ARROWHEAD, _TAIL = 1, 2
# Marks are found for so many draws.
_MOST_MARKED = 600


class Marks(NamedTuple):
    """The chance of each arc x → y together with what its class says of it.

    The arc is `compelled` if every member has it, and `visible` if besides no hidden cause can act
    on both. It is `settled` if no member has it the other way round, though one may have x ↔ y.
    `open` is all that is not compelled, either way round.
    """

    compelled: Floats
    visible: Floats
    settled: Floats
    open: Floats


class AncestralDraws(Draws):
    """Each distinct MAG stands for itself, where a DAG stands for its class."""

    @property
    def double(self) -> DoubleArrows:
        assert self.findings.double_arrows is not None
        return self.findings.double_arrows

    @cached_property
    def class_numbers(self) -> NDArray[np.uint32]:
        found = (self._numbers[self._key(*it)] for it in self.parts)
        return np.fromiter(found, np.uint32, self.count).reshape(self.findings.draw_sizes.shape)

    @cached_property
    def firsts(self) -> list[int]:
        """The first draw of each distinct graph."""
        return list(np.unique(self.class_numbers, return_index=True)[1].tolist())

    @cached_property
    def distinct_classes(self) -> list[Any]:
        self._require_room(len(self.firsts))
        return [self.class_graph(number) for number in range(len(self.firsts))]

    @cached_property
    def best(self) -> tuple[Any, int | None]:
        parts = self.findings.best_edges, self.double.best
        return self._labelled(*parts), self._numbers.get(self._key(*parts))

    def class_graph(self, number: int) -> Any:
        return self._labelled(*self.parts[self.firsts[number]])

    @cached_property
    def parts(self) -> list[tuple[Edges, Edges]]:
        """The arcs and the double arrows of each draw."""
        return self.double.beside(self.findings)

    def graph(self, draw: int, also_set: Sequence[int] = ()) -> _core.Mag:
        """A draw in which each target, and each of `also_set`, has two more parents.

        They stand for the experimenter, and settle what the experiment does.
        """
        arcs, pairs = self.parts[draw]
        if targets := sorted(set(also_set).union(*self.data.experiments)):
            added = np.column_stack([self._p + np.arange(2 * len(targets)), 2 * targets])
            with suppress(_core.Defect):
                whole = np.vstack([arcs, added]).astype(np.uint32)
                return _core.Mag(self._p + len(added), whole, pairs)
        return _core.Mag(self._p, arcs, pairs)

    @property
    def marks(self) -> Marks:
        return Marks(*self._marks[0])

    @cached_property
    def _numbers(self) -> dict[bytes, int]:
        """The number of each distinct graph, in order of appearance."""
        keys = dict.fromkeys(self._key(*it) for it in self.parts)
        return {key: number for number, key in enumerate(keys)}

    @cached_property
    def _marks(self) -> tuple[Floats, Floats, float]:
        return batch_means(spaced(self.count, _MOST_MARKED), self._count_marks)

    def _count_marks(self, draws: NDArray[np.intp]) -> Floats:
        p, known = self._p, self._knowledge
        counts = np.zeros((len(Marks._fields), p, p))
        for draw in draws.tolist():
            graph, (xs, ys) = self.graph(draw), self.parts[draw][0].T
            ends = np.zeros((graph.n_vertices,) * 2, np.uint8)
            low, high, *marks = graph.pag().T
            ends[high, low], ends[low, high] = marks
            settled, compelled = ends[xs, ys] == _ARROWHEAD, ends[ys, xs] == _TAIL
            if known is not None:
                settled, compelled = settled | ~known[0][ys, xs], compelled | known[1][xs, ys]
            ends[:] = 0
            ends[tuple(graph.visible_edges().T)] = 1
            counts[:, xs, ys] += [compelled, compelled & (ends[xs, ys] > 0), settled, ~compelled]
        counts[-1] += counts[-1].T.copy()
        return counts

    def _pair_shares(self, kind: str) -> tuple[Floats, Floats, float]:
        if kind == "confounded":
            return self.double.chances, self.double.errors, self.findings.degrees_of_freedom
        if kind == "ancestor":
            return super()._pair_shares(kind)
        (values, errors, freedom), at = self._marks, 0 if kind == "compelled" else -1
        return values[at], errors[at], freedom

    def _labelled(self, arcs: Edges, pairs: Edges) -> MAG:
        return MAG._wrap(_core.Mag(self._p, arcs, pairs), self._labels)

    @staticmethod
    def _key(arcs: Edges, pairs: Edges) -> bytes:
        return b"|".join([len(arcs).to_bytes(4, "little"), arcs.tobytes(), pairs.tobytes()])
