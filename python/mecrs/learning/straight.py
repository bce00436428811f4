"""A table as one number for each cell, for the choices that are made before a run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..causal.nuisance import Nuisance
from ..estimates.diagnostics import Floats
from ..graphs.labels import Label
from ..tables import Table
from .scores import core_rows, orders_of

_SWEEPS = 8
_RIDGE = 1e-4


def straight_parts(table: Table, nuisance: Nuisance | None = None, lags: int = 0) -> Floats:
    """A row for each column, as the flexible score sees it, with NaN for a gap."""
    return np.array(core_rows(table, orders_of(table), nuisance, lags).straight_parts(), float)


def completed(columns: Floats, rng: np.random.Generator) -> Floats:
    """These centred columns, with each gap drawn from its normal law given the rest of its row."""
    gaps = np.isnan(columns)
    if not gaps.any():
        return columns
    scales = np.sqrt(np.nansum(columns**2, axis=1) / (~gaps).sum(axis=1).clip(1))[:, None]
    values, (p, n) = np.where(gaps, 0, columns) / np.where(scales, scales, 1), columns.shape
    for _ in range(_SWEEPS):
        precision = np.linalg.inv(values @ values.T / n + max(_RIDGE, p / n / 100) * np.eye(p))
        for v in np.flatnonzero(gaps.any(axis=1)):
            rows, own = gaps[v], precision[v, v]
            noise = rng.standard_normal(int(rows.sum())) / own**0.5
            values[v, rows] += noise - precision[v] @ values[:, rows] / own
    return np.asarray(values * scales)


def within(table: Table, nuisance: Nuisance | None, lags: int) -> Table:
    """The table less its nuisance, in which a link shows its own sign. Names of levels stay."""
    if nuisance is None or not nuisance.n_parameters:
        return table
    columns, ordered = table._columns, set(table.ordered)
    kept = {n: its for n, its in table.levels.items() if n not in ordered and len(its) > 2}
    left: Sequence[Floats] = list(straight_parts(table, nuisance, lags))
    chosen = [columns[at] if name in kept else left[at] for at, name in enumerate(table.names)]
    return Table._from_parts(table.names, chosen, kept, table._experiments)


def taken(
    table: Table, parts: Sequence[tuple[Label, int, NDArray[Any]]], *, targets: bool = True
) -> Table:
    """Each part is a new name, and the column and the rows that it has. To keep the `targets`, the
    parts must start with the table's own columns."""
    levels, ordered, old = table.levels, set(table.ordered), table.names
    sets = table._experiments if targets else None
    return Table._from_parts(
        [name for name, _, _ in parts],
        [table._parts.columns[at][rows] for _, at, rows in parts],
        {name: levels[old[at]] for name, at, _ in parts if old[at] in levels},
        sets and (sets[0], sets[1][parts[0][2]]),
        ordered=[name for name, at, _ in parts if old[at] in ordered],
    )
