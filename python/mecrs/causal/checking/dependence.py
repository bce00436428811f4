"""How much one column tells of another, once some others are known."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...estimates.diagnostics import Floats
from ...tables import Table
from ...tables.hazards import row_inflation
from ..coding import Block, Variable, block_of, products, variable_of, whitened

_ROWS_A_TERM = 5
_MOST_PRODUCTS = 15
_FEWEST_SPARE_ROWS = 5
# What each term beyond the first costs, in nats.
_TERM_PENALTY = 1.0
# Beyond this many products of residuals, their covariance is not worth estimating.
_MOST_SCORES = 60


class Dependence(NamedTuple):
    """A partial correlation, less what chance gives, and the log of a Bayes factor for it."""

    strength: float
    evidence: float


class Tests:
    """Regressions on the rows that have the columns at hand, and in which y was not set."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self._table, self.inflation = table, row_inflation(table)
        self._blocks: dict[int, Block] = {}
        self._is_seen: dict[int, NDArray[np.bool_]] = {}
        for at in columns:
            variable = variable_of(table, at)
            is_seen = ~np.isnan(variable.values)
            block = block_of(_tamed(variable._replace(values=variable.values[is_seen])))
            places = np.maximum(is_seen.cumsum() - 1, 0)
            self._blocks[at] = Block(block.straight[places], block.bends[places])
            if not is_seen.all():
                self._is_seen[at] = is_seen

    def of(self, xs: Sequence[int], y: int, given: Sequence[int]) -> dict[int, Dependence]:
        """What each x adds to the regression of y on `given`, unless rows are too few to say."""
        rows = np.ones(self._table.n_rows, bool)
        if experiments := self._table._experiments:
            rows = np.array([y not in targets for targets in experiments[0]])[experiments[1]]
        for at in (y, *given):
            rows &= self._is_seen.get(at, True)
        found = dict(self._on(rows, [x for x in xs if x not in self._is_seen], y, given))
        for x in xs:
            if x in self._is_seen:
                found.update(self._on(rows & self._is_seen[x], [x], y, given))
        return found

    def _on(
        self, rows: NDArray[np.bool_], xs: Sequence[int], y: int, given: Sequence[int]
    ) -> Iterator[tuple[int, Dependence]]:
        n, blocks = int(rows.sum()), self._blocks
        if not xs or n <= _FEWEST_SPARE_ROWS:
            return
        terms = [np.ones((n, 1)), *(blocks[at].straight[rows] for at in given)]
        extras = [blocks[at].bends[rows] for at in given] + products(terms[1:], _MOST_PRODUCTS)
        for extra in extras:
            if sum(part.shape[1] for part in (*terms, extra)) * _ROWS_A_TERM <= n:
                terms.append(extra)
        basis = whitened(np.hstack(terms))
        spare = n - basis.shape[1]

        def left(terms: Floats) -> Floats:
            return whitened(terms - basis @ (basis.T @ terms / n), float(n))

        response = left(blocks[y].straight[rows])
        for x in xs:
            straight, bends = blocks[x]
            ways = [straight, blocks[x].whole()] if bends.shape[1] else [straight]
            found = [_dependence(left(way[rows]), response, spare, self.inflation) for way in ways]
            if usable := [one for one in found if one is not None]:
                yield x, Dependence(*map(max, zip(*usable, strict=True)))


def _dependence(first: Floats, second: Floats, spare: int, inflation: float) -> Dependence | None:
    """Of two sets of white residuals that have `spare` degrees of freedom.

    As in `learn`, the evidence is that of min(0.85 n, 20 √n) rows. It grows without bound, but
    slowly enough that a slight misfit of the regression does not become a certainty.
    """
    (n, a), b = first.shape, second.shape[1]
    if not a * b or spare < a + b + _FEWEST_SPARE_ROWS:
        return None
    correlations = np.linalg.svd(first.T @ second / n, compute_uv=False)
    # Bartlett's statistic has the mean a·b under independence.
    rows = spare - (a + b + 1) / 2
    statistic = -rows * float(np.log(np.maximum(1 - correlations**2, 1e-12)).sum())
    strength = math.sqrt(1 - math.exp(-max(statistic - a * b, 0) / rows))
    worth = max(spare / inflation, _FEWEST_SPARE_ROWS)
    counted = min(0.85 * worth, 20 * math.sqrt(worth))
    penalty = math.log(counted) / 2 + _TERM_PENALTY * (a * b - 1)
    evidence = counted / spare * statistic / 2 - penalty
    if evidence > 0 and a * b <= min(_MOST_SCORES, n / _ROWS_A_TERM):
        evidence = min(evidence, _robust_statistic(first, second) / 2 - penalty)
    return Dependence(strength, evidence)


def _robust_statistic(first: Floats, second: Floats) -> float:
    """The score test with a sandwich variance, to which no single row can add more than 1."""
    scores = (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)
    return float(np.square(whitened(scores).sum(axis=0)).sum()) / len(first)


def _tamed(variable: Variable) -> Variable:
    """Numbers with their far values drawn in, or their normal scores if they are skewed."""
    if variable.is_discrete:
        return variable
    values = variable.values / (np.abs(variable.values).max() or 1.0)
    low, high = np.quantile(values, [0.05, 0.95])
    if low < high:
        values = np.clip(values, low - (high - low) / 2, high + (high - low) / 2)
    centred = values - values.mean()
    if abs((centred**3).mean()) <= centred.std() ** 3:
        return Variable(values)
    _, places, counts = np.unique(variable.values, return_inverse=True, return_counts=True)
    return Variable(_core.normal_quantiles((counts.cumsum() - counts / 2) / len(values))[places])
