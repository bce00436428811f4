"""Finds the edge whose unknown direction splits an effect in two."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..estimates.diagnostics import Floats
from ..graphs.labels import Edges, Label

# A smaller share of the draws is not worth a remark.
RARE = 0.05
_FEWEST_DRAWS = 5
# Two normal laws of one spread are then 3.5 of it apart, with a clear dip between them.
_APART = 6


class Humps(NamedTuple):
    """An edge u − v, and the mean effect and share of the draws with u → v and with v → u."""

    ends: tuple[Label, Label]
    means: tuple[float, float]
    shares: tuple[float, float]


class Directions:
    """Where the draws have each edge that is often drawn both ways."""

    def __init__(
        self, names: Sequence[Label], arcs: Floats, sizes: NDArray[np.uint32], edges: Edges
    ) -> None:
        p = len(names)
        tails, heads = np.nonzero(np.triu(np.minimum(arcs, arcs.T) >= RARE / 2))
        self._pairs = [(names[u], names[v]) for u, v in np.column_stack([tails, heads]).tolist()]
        # Pair i has the slots 2i and 2i + 1, one for each direction.
        slots = np.full(p * p, -1, dtype=np.int32)
        slots[tails * p + heads] = 2 * np.arange(len(tails))
        slots[heads * p + tails] = 2 * np.arange(len(tails)) + 1
        found = slots.take(edges[:, 0] * np.uint32(p) + edges[:, 1])
        kept = np.flatnonzero(found >= 0)
        self._slots = found[kept]
        ends = np.searchsorted(kept, sizes.cumsum(dtype=np.int64))
        self._counts = np.diff(ends, prepend=0)

    @classmethod
    def none(cls) -> "Directions":
        """Those of draws that never name an edge."""
        return cls((), np.empty((0, 0)), np.empty(0, np.uint32), np.empty((0, 2), np.uint32))

    def humps(self, draws: Floats) -> Humps | None:
        """The edge that explains most, of those whose two directions give effects well apart."""
        if not self._pairs or not (scale := float(np.abs(draws).max())):
            return None
        values = np.repeat(draws / scale, self._counts)
        counts, sums, squares, zeros = (
            np.bincount(self._slots, weights, 2 * len(self._pairs)).reshape(-1, 2)
            for weights in (None, values, values**2, values == 0)
        )
        means = sums / np.maximum(counts, 1)
        variances = squares / np.maximum(counts, 1) - means**2
        gaps = (means[:, 0] - means[:, 1]) ** 2
        is_common = counts.min(axis=1) >= max(RARE * len(draws), _FEWEST_DRAWS)
        # Where one direction means no effect, that is a hump by itself, however wide the other is.
        is_switch = np.ptp(zeros / np.maximum(counts, 1), axis=1) > 0.8
        is_apart = gaps > np.where(is_switch, 1, _APART) * variances.sum(axis=1)
        explained = gaps * counts.min(axis=1) * (is_common & is_apart)
        if not explained[best := int(explained.argmax())]:
            return None
        (first, second), (before, after) = means[best] * scale, counts[best] / len(draws)
        return Humps(
            self._pairs[best], (float(first), float(second)), (float(before), float(after))
        )
