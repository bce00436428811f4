"""Columns that wander like random walks meet by chance more often than the usual laws say, even
given their own lags (Dickey and Fuller, 1979). Their rows count for less."""

import numpy as np

from ..straight import straight_parts
from .window import Window

# A column that comes back to its mean so few times in the whole series counts for half. A random
# walk seems to do so 5 to 10 times.
_FEW_RETURNS = 15


def wandering_inflation(window: Window) -> float:
    """How many rows count as one: 1 to 2, by the second slowest column, as a link takes two."""
    if not window.lags or window.p < 2:
        return 1.0
    parts = straight_parts(window.table, window.nuisance, window.lags)
    now, before = parts[: window.p], parts[window.p : 2 * window.p]
    seen = ~np.isnan(now + before)
    now, before = np.where(seen, now, 0), np.where(seen, before, 0)
    sizes = np.sqrt(np.square(now).sum(axis=1) * np.square(before).sum(axis=1))
    memories = (now * before).sum(axis=1) / sizes.clip(1e-9)
    returns = np.sort(seen.shape[1] * (1 - memories))[1]
    return float(1 + (_FEW_RETURNS / max(returns, _FEW_RETURNS)) ** 2)
