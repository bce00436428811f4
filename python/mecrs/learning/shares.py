"""Shares of the draws of subsamples, for the questions that the core does not answer."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..estimates.diagnostics import Floats

_BATCHES = 20


def spaced(count: int, most: int) -> NDArray[np.intp]:
    """At most so many of the numbers below `count`, evenly."""
    return np.linspace(0, count - 1, min(count, max(most, 1))).round().astype(np.intp)


def batch_means(
    draws: NDArray[np.intp], total: Callable[[NDArray[np.intp]], NDArray[np.number]]
) -> tuple[Floats, Floats, float]:
    """The mean of a table over these draws, its error and its degrees of freedom.

    `total` sums the table over some draws. Neighbouring draws are alike, so they go in one batch.
    """
    batches: Sequence[NDArray[np.intp]] = np.array_split(draws, min(_BATCHES, len(draws)))
    sums: Floats = np.zeros(())
    squares: Floats = np.zeros(())
    for batch in batches:
        found = total(batch).astype(float)
        sums, squares = sums + found, squares + np.square(found) / len(batch)
    means, freedom = sums / len(draws), max(len(batches) - 1, 1)
    variances = (squares - sums * means).round(9).clip(0) / freedom / len(draws)
    return means, np.sqrt(variances), float(freedom)
