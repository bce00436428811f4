"""What a run read and what it found, as plain data."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import Outcome
from ..estimates.diagnostics import Floats
from ..graphs.labels import Edges, Label
from ..tables import Table
from ..tables.columns import Level


@dataclass(frozen=True)
class Data:
    """What a run keeps of its table. Columns go by number.

    `experiments` has the sets of targets. Where the model heeds them, `orders` tells each column's
    order (0 for none, 1 if guessed, 2 if declared), and `worth` how many independent rows the rows
    count for. `cautions` are the table's warnings, and `alike` the columns that say the same.

    In time, the `names` are those of the columns and then of their copies for each of the `lags`,
    each one `unit` further back. No link can show at an `idle` column. `loadings` has a row for
    each hidden factor. `cases` is the sum of a table's counts, of which the rows may be a sample.
    """

    names: tuple[Label, ...]
    levels: Mapping[Label, tuple[Level, ...]]
    n_rows: int
    experiments: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...] = field(compare=False)
    checksum: int
    orders: tuple[int, ...] = ()
    worth: float | None = field(default=None, compare=False)
    cautions: tuple[str, ...] = field(default=(), compare=False)
    alike: tuple[tuple[int, ...], ...] = field(default=(), compare=False)
    lags: int = 0
    unit: str = field(default="step", compare=False)
    idle: tuple[int, ...] = ()
    loadings: tuple[tuple[float, ...], ...] = field(default=(), compare=False)
    cases: int = 0

    @property
    def n_cases(self) -> int:
        """The rows that the table stands for."""
        return self.cases or self.n_rows

    @property
    def columns(self) -> tuple[Label, ...]:
        """The names, less those of lagged copies."""
        return self.names[: len(self.names) // (self.lags + 1)]

    @classmethod
    def of(cls, table: Table) -> Data:
        sets, rows = table._experiments or ([], np.empty(0))
        checksum = 0
        for array in (*table._columns, rows):
            checksum = zlib.crc32(array.data, checksum)
        experiments = tuple(one for one in sets if one)
        return cls(table.names, table.levels, table.n_rows, experiments, table.notes, checksum)


class DoubleArrows(NamedTuple):
    """What ancestral graphs have beside their arcs. Each pair is in rising order."""

    chances: Floats
    errors: Floats
    sizes: NDArray[np.uint32]
    pairs: Edges
    best: Edges

    def beside(self, found: Findings) -> list[tuple[Edges, Edges]]:
        """The arcs and the double arrows of each draw."""
        both = ((found.draw_edges, found.draw_sizes), (self.pairs, self.sizes))
        arcs, pairs = (np.split(edges, sizes.cumsum(dtype=np.int64)[:-1]) for edges, sizes in both)
        return list(zip(arcs, pairs, strict=True))


@dataclass(frozen=True, eq=False)
class Findings:
    """The core's `Outcome` as plain arrays, which need no sampler to be read."""

    arcs: Floats
    arc_errors: Floats
    adjacent: Floats
    adjacent_errors: Floats
    draw_sizes: NDArray[np.uint32]
    draw_edges: Edges
    log_posterior: Floats
    best_edges: Edges
    best_log_posterior: float
    degrees_of_freedom: float
    doubts: Sequence[tuple[str, Sequence[int]]]
    rounds: int
    subsample_rows: int = 0
    double_arrows: DoubleArrows | None = None

    @classmethod
    def of(cls, outcome: Outcome, subsample_rows: int = 0) -> Findings:
        return cls(
            *outcome.arcs,
            *outcome.adjacent,
            outcome.sizes,
            outcome.edges,
            outcome.log_weights,
            outcome.best.edges(),
            outcome.best_log_weight,
            outcome.degrees_of_freedom,
            outcome.doubts,
            outcome.rounds,
            subsample_rows,
            None if (found := outcome.double_arrows) is None else DoubleArrows(*found),
        )
