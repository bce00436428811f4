"""Strong dependence that no straight line follows. Ranks are used, so mere skew is none."""

import math
from collections.abc import Iterator

import numpy as np

from ...advice import Message
from ...graphs.labels import shown
from ..notes import listed
from .hazard import Hazard
from .view import Floats, View, ranks, standardized, windows

# Pairs are sought among so many neighbouring columns.
_WINDOW = 200
_DEGREE = 4
# The share of the variance of one column's ranks that the bends of the other must explain.
_STRONG = 0.15
# Times the rows, that share is chi-squared on three degrees of freedom in a straight pair. It must
# pass this, plus twice the logarithm of the number of pairs.
_BEYOND_LUCK = 24


def find(view: View) -> Iterator[Hazard]:
    """The curved pairs of continuous columns, the strongest first."""
    continuous = np.flatnonzero(view.n_levels == 0)
    if len(continuous) < 2:
        return
    values = view.sample[continuous]
    counts = (~np.isnan(values)).sum(axis=1)
    straight, *bends = _polynomials(ranks(values))
    luck = _BEYOND_LUCK + 2 * math.log(len(continuous) * min(len(continuous), _WINDOW))
    found: dict[tuple[int, ...], float] = {}
    for window in windows(np.arange(len(continuous)), _WINDOW):
        shares = np.sum([(bend[window] @ straight[window].T) ** 2 for bend in bends], axis=0)
        shares = np.maximum(shares, shares.T)
        least = np.maximum(_STRONG, luck / np.minimum.outer(counts[window], counts[window]))
        for pair in np.argwhere(np.triu(shares > least, 1)):
            found[tuple(continuous[window[pair]].tolist())] = shares[tuple(pair)]
    if found:
        pairs = sorted(found, key=lambda pair: -found[pair])
        texts = (" with ".join(map(shown, view.names(pair))) for pair in pairs)
        told = (
            f"Some columns depend on each other along a curve: {listed(texts)}. A score that "
            "assumes straight lines can miss such a link, or make false ones around it."
        )
        yield Hazard(
            "curved", view.names(dict.fromkeys(at for pair in pairs for at in pair)), Message(told)
        )


def _polynomials(values: Floats) -> list[Floats]:
    """Each column's orthonormal polynomials, from the first degree up."""
    gaps = np.isnan(values)
    found = [standardized(values)]
    for _ in range(1, _DEGREE):
        power = standardized(np.where(gaps, np.nan, found[0] * found[-1]))
        for lower in found:
            power -= lower * (lower * power).sum(axis=1, keepdims=True)
        length = np.linalg.norm(power, axis=1, keepdims=True)
        # A column with few values has no higher powers.
        found.append(power / np.where(length > 1e-6, length, np.inf))
    return found
