"""Hidden causes that act on many columns: a linear factor model, fitted in turn with a graph.

Each column is its parents' part, plus its loadings times the factors, plus noise. The leading
components of the correlations would not do, since a graph alone makes some of those.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ... import _core
from ...base.checks import stream
from ...estimates.diagnostics import Floats
from ...graphs.labels import Edges
from ..scores import BGe
from ..straight import completed

_MOST_CHOSEN = 10
# Graphs are searched on so many rows at the most, and a fit counts for no more, so that a slight
# misfit never pays for a factor.
_ROWS = 1000
_MOST_ROWS_TO_FIT = 20_000
_TURNS, _STEPS = 4, 25
# A factor acts on a column if its loading is this share of the noise, and so many standard errors.
_WEAKEST, _ERRORS = 0.2, 4
# It must act on so many columns, and on this share of them. Fewer are left to double arrows.
FEWEST_COLUMNS, _LEAST_SHARE = 6, 0.25
_LEAST_NOISE = 1e-3
# No chain has the stream of this number.
_STREAM = 2**31 + 2


class Factors(NamedTuple):
    """A row for each: its loadings, with 0 where it hardly acts, and one draw of its values."""

    loadings: Floats
    scores: Floats


class _Fit(NamedTuple):
    """`paths` takes the columns to what their parents leave."""

    paths: Floats
    loadings: Floats
    noise: Floats
    n_edges: int = 0

    def posterior(self) -> tuple[Floats, Floats]:
        """What takes a row to the mean of its factors, and their covariance."""
        scaled = self.loadings.T / self.noise
        covariance = np.linalg.inv(np.eye(len(scaled)) + scaled @ self.loadings)
        return covariance @ scaled @ self.paths, np.asarray(covariance)

    def scores(self, values: Floats, rng: np.random.Generator) -> Floats:
        """A draw, since taking the means out would leave the columns negatively correlated."""
        weights, covariance = self.posterior()
        noise = rng.standard_normal((len(weights), values.shape[1]))
        return np.asarray(weights @ values + np.linalg.cholesky(covariance) @ noise)


class FactorFinder:
    """`columns` are centred, and may have gaps. Their rows count for `worth`."""

    def __init__(
        self, columns: Floats, assumptions: _core.Assumptions, worth: float, seed: int
    ) -> None:
        self._assumptions, self._seed = assumptions, stream(seed, _STREAM)
        self._rng = rng = np.random.default_rng(int.from_bytes(self._seed, "little"))
        values = completed(columns, rng)
        values += _LEAST_NOISE * rng.standard_normal(values.shape)
        self._values = values / values.std(axis=1, keepdims=True)
        some = self._values[:, rng.permutation(values.shape[1])[:_MOST_ROWS_TO_FIT]]
        self._covariance = some @ some.T / some.shape[1]
        self._rows = max(min(worth, _ROWS), 2)
        self._searched = some[:, : int(self._rows)]

    def chosen(self, most: int = _MOST_CHOSEN) -> Factors:
        """Factors are added while each acts on many columns, and pays for its loadings."""
        p = len(self._values)
        best = self._fitted(0)
        for count in range(1, min(most, p // FEWEST_COLUMNS) + 1):
            fit = self._fitted(count)
            reach = np.count_nonzero(self._shown(fit), axis=1).min()
            is_wide = reach >= max(FEWEST_COLUMNS, _LEAST_SHARE * p)
            if not is_wide or self._merit(fit) <= self._merit(best):
                break
            best = fit
        return self._result(best)

    def exactly(self, count: int) -> Factors:
        return self._result(self._fitted(count))

    def needs(self, count: int) -> bool:
        """Whether the last of so many factors pays for its loadings."""
        return self._merit(self._fitted(count)) > self._merit(self._fitted(count - 1))

    def _result(self, fit: _Fit) -> Factors:
        return Factors(self._shown(fit), fit.scores(self._values, self._rng))

    def _shown(self, fit: _Fit) -> Floats:
        least = max(_WEAKEST, _ERRORS / self._rows**0.5) * np.sqrt(fit.noise)
        return np.where(np.abs(fit.loadings.T) >= least, fit.loadings.T, 0.0)

    def _fitted(self, count: int) -> _Fit:
        p = len(self._values)
        sizes, directions = np.linalg.eigh(self._covariance)
        loadings = (directions * np.sqrt(sizes.clip(0) / 2))[:, ::-1][:, :count]
        fit = self._climbed(_Fit(np.eye(p), loadings, np.ones(p)), np.empty((0, 2), np.uint32))
        for _ in range(_TURNS if count else 1):
            fit = self._climbed(fit, self._search(fit))
        return fit._replace(loadings=_varimax(fit.loadings))

    def _search(self, fit: _Fit) -> Edges:
        """A good graph, given a draw of the factors."""
        values, scores = self._searched, fit.scores(self._searched, self._rng)
        left = values - values @ np.linalg.pinv(scores) @ scores
        rows = _core.Rows(list(left), [0] * len(left), (), [], None, None)
        evidence = _core.Evidence(BGe._kind, rows, BGe()._options())
        return _core.Model(evidence, self._assumptions).search(self._seed).edges()

    def _climbed(self, fit: _Fit, edges: Edges) -> _Fit:
        """The EM algorithm, on this graph."""
        covariance, p = self._covariance, len(self._values)
        counts = np.bincount(edges[:, 1], minlength=p)
        tails, starts = edges[np.argsort(edges[:, 1], kind="stable"), 0], counts.cumsum() - counts
        families = [
            (heads, tails[starts[heads, None] + np.arange(size)])
            for size in np.unique(counts[counts > 0])
            for heads in [np.flatnonzero(counts == size)]
        ]
        for _ in range(_STEPS if fit.loadings.size else 1):
            weights, doubt = fit.posterior()
            crossed = covariance @ weights.T
            own = weights @ crossed + doubt
            # Whitened factors keep a variance of 1, which also speeds the climb.
            crossed = crossed @ np.linalg.inv(np.linalg.cholesky(own)).T
            left, paths = covariance - crossed @ crossed.T + _LEAST_NOISE**2 * np.eye(p), np.eye(p)
            for heads, parents in families:
                among = left[parents[:, :, None], parents[:, None]]
                slopes = np.linalg.solve(among, left[parents, heads[:, None], None])
                paths[heads[:, None], parents] = -slopes[..., 0]
            noise = (paths * left).sum(axis=1).clip(_LEAST_NOISE)
            fit = _Fit(paths, paths @ crossed, noise, len(edges))
        return fit

    def _merit(self, fit: _Fit) -> float:
        """The log likelihood, less BIC's penalty and the prior of the edges.

        A factor's edges count too, or it would take the place of a column that acts on many.
        """
        implied = fit.loadings @ fit.loadings.T + np.diag(fit.noise)
        left = fit.paths @ self._covariance @ fit.paths.T
        misfit = np.linalg.slogdet(implied)[1] + np.trace(np.linalg.solve(implied, left))
        each, acting = math.log(self._rows) / 2, np.count_nonzero(self._shown(fit))
        edges = fit.n_edges * each + (fit.n_edges + acting) * math.log(len(implied))
        return float(-self._rows / 2 * misfit - edges - each * fit.loadings.size)


def _varimax(loadings: Floats) -> Floats:
    """Kaiser's rotation, so that each factor acts on as few columns as it can. The strongest comes
    first, and each raises its columns on the whole."""
    turned = loadings
    for _ in range(_STEPS if loadings.shape[1] > 1 else 0):
        left, _, right = np.linalg.svd(loadings.T @ (turned**3 - turned * (turned**2).mean(axis=0)))
        turned = loadings @ left @ right
    turned = turned[:, np.argsort(-np.square(turned).sum(axis=0))]
    return np.asarray(turned * np.where(turned.sum(axis=0) < 0, -1, 1))
