"""A made-up linear law in time, for series and panels."""

import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.checks import whole_number
from ..base.limits import require_memory
from ..errors import InvalidArgumentError
from ..estimates.diagnostics import Floats
from ..graphs.kinds import DAG
from .mechanisms import Linear
from .questions import Columns

# The columns that say when a row is from, and whose it is.
TIME, GROUP = "time", "group"
_MOST_LAG = 100
# What a jolt leaves after a step, at the most, in the long run.
_MOST_MEMORY = 0.95
_WARM_UP = 150
# The spread of the groups' levels, in standard deviations of a step's own variation.
_BETWEEN = 2.0


class Dynamic(Linear):
    """Within a step it is `Linear`. In a series each variable also follows its own last value, and
    the `lagged` edges (x, y, steps) act across steps."""

    def __init__(self, dag: DAG, lagged: Iterable[Any] | None, rng: np.random.Generator) -> None:
        super().__init__(dag, rng)
        edges, p = _checked(dag, lagged), dag.n_vertices
        lags = max((lag for _, _, lag in edges), default=int(lagged is not None))
        require_memory(
            64 * (p * (lags + 1)) ** 2, f"a series of {p:,} columns", "use a smaller DAG"
        )
        within, across = np.zeros((p, p)), np.zeros((lags, p, p))
        for v, (above, slopes) in enumerate(zip(self.parents, self.slopes, strict=True)):
            within[above, v] = slopes
        across[:1] += np.diag(rng.uniform(0.3, 0.7, p))
        for x, y, lag in edges:
            across[lag - 1, x, y] = rng.choice([-1, 1]) * rng.uniform(0.3, 0.6) * self.noise[y]
        # What a jolt of each variable does within its step, and what the past does to a step.
        self.now: Floats = np.linalg.inv(np.eye(p) - within).astype(float)
        self.past: Floats = (across @ self.now).reshape(lags * p, p)
        while lags and _radius(self.past) > _MOST_MEMORY:
            self.past *= 0.9

    def panel(self, steps: int, groups: int, rng: np.random.Generator) -> list[NDArray[Any]]:
        """The columns, group after group."""
        p, lags = len(self.now), len(self.past) // len(self.now)
        warm_up = _WARM_UP * lags
        values = rng.standard_normal((groups, warm_up + steps, p)) * self.noise @ self.now
        for t in range(lags, warm_up + steps) if lags else ():
            values[:, t] += values[:, t - lags : t][:, ::-1].reshape(groups, -1) @ self.past
        levels = _BETWEEN * rng.standard_normal((groups, 1, p)) * (groups > 1)
        rows = (values[:, warm_up:] + levels).reshape(-1, p)
        return list(((rows + self.origins) * self.units).T)

    def later_effect(self, x: int, y: int, horizon: int) -> float:
        p = len(self.now)
        moved = np.r_[self.now[x], np.zeros(len(self.past))]
        for _ in range(horizon):
            moved = np.r_[moved[: len(self.past)] @ self.past, moved[:-p]]
        return float(moved[y] * self.units[y] / self.units[x])


def _radius(past: Floats) -> float:
    size, p = past.shape
    return float(np.abs(np.linalg.eigvals(np.hstack([past, np.eye(size, size - p)]))).max())


def _checked(dag: DAG, lagged: Iterable[Any] | None) -> list[tuple[int, int, int]]:
    if clashes := {TIME, GROUP}.intersection(dag.vertices):
        raise InvalidArgumentError(f"a series or a panel cannot have a variable {min(clashes)!r}")
    columns, edges = Columns(dag.vertices, {}), []
    for edge in [] if lagged is None else lagged if isinstance(lagged, Iterable) else [lagged]:
        if not isinstance(edge, tuple | list) or len(edge) != 3:
            raise InvalidArgumentError(
                f"lagged must be a list of edges (x, y, steps), and it has {reprlib.repr(edge)}"
            )
        x, y = (columns.number("a lagged edge's end", end) for end in edge[:2])
        edges.append((x, y, whole_number("a lagged edge's steps", edge[2], 1, _MOST_LAG)))
    return edges
