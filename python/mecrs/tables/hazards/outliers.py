"""Wild cells: values that even a heavy tail, fitted to the rest of the column, cannot explain."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...advice import Message
from ...graphs.labels import shown
from ..notes import listed
from .hazard import Hazard
from .view import Floats, View

_FEWEST_ROWS = 15
# Up to this share of a column may be wild, and its tail is fitted up to the next share.
_WILD_SHARE, _TAIL_SHARE = 0.02, 0.15
# A wild cell is so many times as far from the median as the fitted tail reaches.
_FAR = 3
# The chance of an alarm in a table whose tails all follow a power law. Others give far fewer.
_FALSE_ALARMS = 0.005
# Wild cells matter if they make this share of the column's sum of squares.
_WEIGHT = 0.25
_MOST_SHOWN = 3


def find(view: View) -> Iterator[Hazard]:
    """The columns with wild cells, and the worst cell of the first few."""
    continuous = np.flatnonzero(view.n_levels == 0).tolist()
    found = {}
    for at in continuous:
        if len(rows := _wild_rows(view.numbers(at), _FALSE_ALARMS / len(continuous))):
            found[at] = rows
    if not found:
        return
    cells = [
        f"{view.numbers(at)[rows[0]]:.12g} at {view.parts.places.within(int(rows[0]))}, "
        f"column {shown(view.parts.names[at])}"
        for at, rows in list(found.items())[:_MOST_SHOWN]
    ]
    count = sum(map(len, found.values()))
    told = f"One value lies far from the rest of its column: {cells[0]}."
    if count > 1:
        which = "among them " * (count > len(cells))
        told = (
            f"{count:,} values lie far from the rest of their columns: {which}{'; '.join(cells)}."
        )
    if len(found) > _MOST_SHOWN:
        told += f" Others are in {listed(map(shown, view.names(found)[_MOST_SHOWN:]))}."
    advice = " One such cell can make or break a link; if it is a slip, correct it or empty it."
    yield Hazard("outlier", view.names(found), Message(told, advice))


def _wild_rows(values: Floats, chance: float) -> NDArray[np.intp]:
    """The wildest comes first."""
    none = np.empty(0, dtype=np.intp)
    if not _may_be_wild(values):
        return none
    distances = np.abs(values - np.nanmedian(values))
    # A column that is mostly one value is judged by its other values.
    far = np.sort(distances[distances > 0])[::-1]
    if len(far) < _FEWEST_ROWS:
        return none
    most = max(2, int(_WILD_SHARE * len(far)))
    width = max(7, int(_TAIL_SHARE * len(far)) - most)
    logs = np.log(far[: most + width + 1])
    # Under a power law, the spacings of the logarithms times their ranks are exponential, with one
    # mean. So the wildest few are told by the spacing after them, beside the `width` that follow,
    # or by being more than the tail beyond `most` would give. The mean is Hill's estimator.
    spacings = -np.diff(logs) * np.arange(1, len(logs))
    sums = np.cumsum(spacings)
    beyond = logs[:most] - logs[most]
    counts = np.arange(1, most + 1)
    expected = most * (1 + beyond / (sums[-1] - sums[most - 1])) ** -width
    by_gap = (1 + spacings[:most] / (sums[width:] - sums[:most])) ** -width * counts
    by_count = np.where(counts > 2, (math.e * expected / counts) ** np.minimum(counts, 3), 1)
    is_wild = (np.minimum(by_gap, by_count) < chance) & (beyond > math.log(_FAR))
    if not is_wild.any():
        return none
    count, squares = int(np.flatnonzero(is_wild)[-1]) + 1, (far / far[0]) ** 2
    if squares[:count].sum() < _WEIGHT * squares.sum():
        return none
    rows = np.flatnonzero(distances >= far[count - 1])
    return rows[np.argsort(-distances[rows], kind="stable")]


def _may_be_wild(values: Floats) -> bool:
    """A quick look at a few rows, which clears most columns."""
    some = np.sort(values[:: max(1, len(values) // 300)])
    some = some[: np.searchsorted(some, np.inf)]
    if len(some) < _FEWEST_ROWS:
        return len(values) >= _FEWEST_ROWS
    middle = some[len(some) // 2]
    usual = np.sort(np.abs(some - middle))[-1 - max(2, len(some) // 20)]
    farthest = max(np.fmax.reduce(values) - middle, middle - np.fmin.reduce(values))
    return bool(farthest > _FAR * usual)
