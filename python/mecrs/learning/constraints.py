"""Which arcs a run allows and requires."""

import numpy as np
from numpy.typing import NDArray

from .findings import Data
from .settings import LearningSettings

Mask = NDArray[np.bool_]


def constraints(data: Data, settings: LearningSettings) -> tuple[Mask, Mask] | None:
    """Whether u → v is allowed, and whether it is required, at [u, v]. None leaves all open.

    In time, tiers and required edges are about one step. A forbidden edge is so at every lag.
    """
    knowledge, size, columns = settings.knowledge, len(data.names), data.columns
    if knowledge is None and not data.lags and not data.idle:
        return None
    p = len(columns)
    allowed, required = np.zeros((2, size, size), bool)
    allowed[:, :p] = ~np.eye(size, p, dtype=bool)
    if knowledge is not None:
        allowed[:p, :p], required[:p, :p] = knowledge._tables(columns)
        for x, y in knowledge._resolved(columns).forbidden if data.lags else ():
            allowed[columns.index(x) :: p, columns.index(y)] = False
    is_idle = np.isin(np.arange(size) % p, data.idle)
    is_free = ~is_idle[:, None] & ~is_idle
    return allowed & is_free, required & is_free
