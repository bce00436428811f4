"""Questions about drawn graphs in time, whose vertices are the columns now and at each lag."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...estimates.diagnostics import Floats
from ..draws import Draws
from ..edges import EdgeProbabilities, unseen_error
from ..shares import batch_means, spaced

Indices = NDArray[np.intp]

# Paths from every column are followed in as many draws as have so many edges times columns.
_PATH_BUDGET = 2e7
_MOST_CLASSES = 1000


class TimeDraws(Draws):
    """`edges` is about the vertices, and `between_columns` folds it."""

    def between_columns(self, kind: str, lag: int | None) -> EdgeProbabilities:
        """From the row's column so many steps ago, or any number, to the column's now."""
        if (kind, lag) not in self._folded:
            values, errors, freedom = self._fold(kind, lag)
            made = EdgeProbabilities(kind, self.data.columns, values, errors, freedom, lag)
            self._folded[kind, lag] = made
        return self._folded[kind, lag]

    def reached(self, draws: Indices, sources: Any, steps: int | None) -> NDArray[np.bool_]:
        """At [draw, column, source]: whether a path leads there in so many steps, or in any."""
        draw, lags, tails, heads = self._edges_of(draws)
        lags = lags if steps is not None else np.zeros_like(lags)
        start = np.zeros((len(draws), len(self.data.columns), len(sources)), bool)
        start[:, sources, np.arange(len(sources))] = True

        def follow(lag: int, origin: NDArray[np.bool_]) -> NDArray[np.bool_]:
            own = np.flatnonzero(lags == lag)
            edges, source = np.nonzero(origin[draw[own], tails[own]])
            ends = np.zeros_like(origin)
            ends[draw[own[edges]], heads[own[edges]], source] = True
            return ends

        def spread(found: NDArray[np.bool_], new: NDArray[np.bool_]) -> NDArray[np.bool_]:
            while (new := follow(0, new) & ~found).any():
                found = found | new
            return found

        found = spread(np.zeros_like(start), start)
        past = [found | start]
        for _ in range(steps or 0):
            new = np.any([follow(lag, it) for lag, it in enumerate(past, 1)], axis=0)
            past = [found := spread(new, new), *past[: self.data.lags - 1]]
        return found

    @cached_property
    def _folded(self) -> dict[tuple[str, int | None], EdgeProbabilities]:
        return {}

    def _fold(self, kind: str, lag: int | None) -> tuple[Floats, Floats, float]:
        p = len(self.data.columns)
        if kind in ("undirected", "confounded") or (lag is not None and kind != "ancestor"):
            rows, whole = slice(p * (lag or 0), p * (lag or 0) + p), self.edges(kind)
            return whole.values[rows, :p], whole.stderr[rows, :p], whole._freedom
        if kind == "ancestor":
            most = int(_PATH_BUDGET * self.count / p / (len(self.findings.draw_edges) + 1))
            total = partial(self._count_paths, lag)
        else:
            most = _MOST_CLASSES if kind == "compelled" else self.count
            total = partial(self._count_edges, kind)
        values, errors, freedom = batch_means(spaced(self.count, most), total)
        return values, np.where(errors > 0, errors, unseen_error(self._trials)), freedom

    def _count_paths(self, steps: int | None, draws: Indices) -> NDArray[np.intp]:
        return np.asarray(self.reached(draws, range(len(self.data.columns)), steps).sum(axis=0).T)

    def _count_edges(self, kind: str, draws: Indices) -> NDArray[np.intp]:
        p, (draw, lags, tails, heads) = len(self.data.columns), self._edges_of(draws)
        keys = (draw * p + tails) * p + heads
        if kind == "adjacent":
            keys = np.r_[keys, (draw * p + heads) * p + tails]
        elif kind == "compelled":
            lines = [np.empty(0, np.intp)]
            for at, number in enumerate(draws.tolist()):
                graph = self._background.class_of(self.sample.dag(number))
                xs, ys = graph.graph().undirected_edges().astype(np.intp).T
                lines += [(at * p + xs) * p + ys, (at * p + ys) * p + xs]
            keys = keys[(lags > 0) | ~np.isin(keys, np.concatenate(lines))]
        return np.bincount(np.unique(keys) % (p * p), minlength=p * p).reshape(p, p)

    def _edges_of(self, draws: Indices) -> tuple[Indices, Indices, Indices, Indices]:
        """For each edge of these draws: its draw's place among them, its lag, its tail and head."""
        sizes = self.findings.draw_sizes.ravel().astype(np.intp)
        draw, own = np.repeat(np.arange(len(draws)), sizes[draws]), sizes[draws]
        places = np.arange(own.sum()) + (sizes.cumsum()[draws] - own.cumsum())[draw]
        tails, heads = self.findings.draw_edges[places].astype(np.intp).T
        lags, tails = np.divmod(tails, len(self.data.columns))
        return draw, lags, tails, heads
