"""Draws of a chain that are far enough apart, by their own measured correlation."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import DEFAULT_STATISTICS
from ..advice import either
from ..errors import ConvergenceWarning
from ..estimates.trace import Trace
from ..graphs.kinds import CPDAG
from ..graphs.space import Space

# A correlation counts if it is above this by so many standard errors.
_TOLERATED = 0.05
_ERRORS = 3.0
# Few graphs say little of their correlation, so up to this many are drawn, in so many steps.
_ENOUGH_DRAWS = 200
_SPARE_STEPS = 250_000
# The most that the spacing grows: at one go, and in all.
_LARGEST_STRETCH = 8
_WIDEST = 32


class Correlation(NamedTuple):
    """Between successive draws of a chain."""

    of: str
    value: float
    stderr: float

    @property
    def excess(self) -> float:
        return self.value - _ERRORS * self.stderr - _TOLERATED


def spaced_draws(space: Space, count: int, draw: Callable[..., Trace]) -> Trace:
    """At least `count` graphs, from `draw(total, **arguments of sample)`."""
    moves = space._core.chain_moves
    usual, warmup, stretch = space._core.spacing(moves), space._core.warmup_for(moves), 1
    total = count if count == 1 else max(count, min(_ENOUGH_DRAWS, _SPARE_STEPS // usual))
    while True:
        trace = draw(total, moves=moves, thin=usual * stretch, warmup=warmup * stretch)
        worst = max(correlations(trace), key=lambda found: found.excess, default=None)
        if worst is None or worst.excess <= 0:
            return trace
        if stretch == _WIDEST:
            warnings.warn(
                f"successive graphs correlate at {worst.value:.2f} in {worst.of}, even "
                f"{usual * stretch:,} steps apart; for graphs that are further apart, "
                + either(
                    "call sample with keep_graphs=True and a larger thin",
                    "run mecrs sample with --keep-graphs and a larger --thin",
                ),
                ConvergenceWarning,
                stacklevel=3,
            )
            return trace
        # A correlation falls about geometrically with the spacing.
        needed = math.log(_TOLERATED / 2) / math.log(min(worst.value, 0.99))
        stretch = min(stretch * min(max(math.ceil(needed), 2), _LARGEST_STRETCH), _WIDEST)
        del trace


def correlations(trace: Trace) -> Iterator[Correlation]:
    """Of each default statistic that varies, and of the edges themselves."""
    n_pairs = trace.n_chains * (trace.n_draws - 1)
    if n_pairs == 0:
        return
    for name in DEFAULT_STATISTICS:
        # Chains that are stuck apart differ from the mean of all, which counts as correlation.
        values = trace[name] - trace[name].mean()
        if np.ptp(trace[name]) > 0:
            products, variance = values[:, 1:] * values[:, :-1], np.mean(values**2)
            # Where a value is rare, one chance repeat makes up most of the sum, and of its error.
            spread = max(math.sqrt(np.mean(products**2)) / variance, 1.0)
            yield Correlation(name, float(products.mean() / variance), spread / math.sqrt(n_pairs))
    yield from _shared_edges(trace.graphs or [], n_pairs)


def _shared_edges(chains: Sequence[Sequence[CPDAG]], n_pairs: int) -> Iterator[Correlation]:
    """Over all pairs of vertices, of whether one graph joins them and whether the next does."""
    places = math.comb(chains[0][0].n_vertices, 2)
    covariance = spread = 0.0
    for chain in chains:
        for first, second in pairwise(map(_skeleton, chain)):
            a, b = len(first), len(second)
            if a and b:
                shared = len(np.intersect1d(first, second, assume_unique=True))
                covariance += shared - a * b / places
                spread += math.sqrt(a * (1 - a / places) * b * (1 - b / places))
    if spread:
        stderr = 1 / math.sqrt(places * n_pairs)
        yield Correlation("the edges that they share", covariance / spread, stderr)


def _skeleton(graph: CPDAG) -> NDArray[np.int64]:
    ends = np.concatenate([graph._core.directed_edges(), graph._core.undirected_edges()])
    low, high = np.sort(ends, axis=1).astype(np.int64).T
    return np.asarray(low * graph.n_vertices + high, dtype=np.int64)
