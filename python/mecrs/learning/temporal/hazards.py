"""What is left in a panel or a series, once its levels and cycles are out, that can make links."""

import numpy as np

from ...causal.nuisance import Nuisance, numbered
from ...estimates.diagnostics import Floats

# Spreads are compared among runs of up to so many rows of a group.
_RUN = 20
# Less than this is left alone, since strong links and luck give as much.
_LEAST_INFLATION = 2.0
# A random walk gains about this χ² from a line of its own, give or take as much.
_WALK_GAIN = 3.2
_FEWEST_GROUPS, _FEWEST_STEPS = 5, 5


def spread_inflation(noise: Floats, nuisance: Nuisance) -> float:
    """How many rows count as one, because the columns vary most in the same groups or periods.

    The variance of a correlation grows with the mean product of the two local variances. That is
    found from distinct rows of a run, so that a link within a step adds nothing to it.
    """
    squares = np.square(noise[noise.std(axis=1) > 1e-3])
    groups = nuisance.groups.astype(np.int64)
    places = np.arange(len(groups)) - np.searchsorted(groups, groups)
    runs = numbered(groups * len(groups) + places // _RUN)
    # Centring makes the two rows of a pair mirror each other.
    is_used = np.bincount(runs)[runs] > 2
    if len(squares) < 2 or not is_used.any():
        return 1.0
    squares, runs = squares[:, is_used], runs[is_used]
    squares = squares / squares.mean(axis=1, keepdims=True).clip(1e-12)
    sums = np.array([np.bincount(runs, column) for column in squares])
    others = (sums[:, runs] - squares) / (np.bincount(runs)[runs] - 1)
    inflation = float((squares @ others.T)[~np.eye(len(squares), dtype=bool)].mean() / len(runs))
    return inflation if inflation >= _LEAST_INFLATION else 1.0


def own_trends(now: Floats, before: Floats, nuisance: Nuisance) -> list[int]:
    """The columns that a line for each group explains, beyond what their last value does.

    Both are centred within groups. Each group's gain is against its own noise.
    """
    groups, sizes = nuisance.groups, np.bincount(nuisance.groups)
    if (is_long := sizes >= _FEWEST_STEPS).sum() < _FEWEST_GROUPS:
        return []
    steps = nuisance.steps - (np.bincount(groups, nuisance.steps) / sizes)[groups]
    spans = np.bincount(groups, steps**2).clip(1e-9)

    def less_lines(column: Floats) -> Floats:
        return np.asarray(column - (np.bincount(groups, column * steps) / spans)[groups] * steps)

    def misfit(column: Floats, past: Floats) -> Floats:
        left = column - past * (column @ past) / max(float(past @ past), 1e-9)
        return np.asarray(np.bincount(groups, left**2)[is_long].clip(1e-9))

    found, least = [], _WALK_GAIN * (1 + 2 / is_long.sum() ** 0.5)
    for at, (column, past) in enumerate(zip(now, before, strict=True)):
        ratios = misfit(column, past) / misfit(less_lines(column), less_lines(past))
        if np.mean(np.log(ratios) * (sizes[is_long] - 2)) > least:
            found.append(at)
    return found
