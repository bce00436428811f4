"""A table made ready for estimates: coded, and imputed where it has gaps."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Collection
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...base.limits import require_memory
from ...errors import InvalidDataError
from ...estimates.diagnostics import Floats
from ...graphs.labels import shown
from ...tables import Table
from ...tables.notes import counted
from ..coding import Block, Variable, block_of, variable_of
from ..nuisance import Nuisance
from ..questions import Question
from ..series import on_series
from . import estimators
from .estimators import EFFECT, Estimate
from .imputation import completions, relevance
from .plans import Adjustment

_FEWEST_ROWS = 8
_FEWEST_AT_A_LEVEL = 2
_MOST_AUXILIARY = 8
# From this share of rows with a gap, there are twice as many imputations.
_MANY_GAPS = 0.2
_IMPUTATIONS = 5
_DOSES = 41
# A column has about five terms, and a fit holds about five copies of them.
_BYTES_A_CELL = 200


class Study:
    """The `columns` that estimates will need. `tick` is called now and then during long work.

    Every estimate is adjusted for the `nuisance` too. Unless it `imputes`, gaps stay.
    """

    def __init__(
        self,
        table: Table,
        columns: Collection[int],
        rng: np.random.Generator,
        tick: Callable[[], object],
        *,
        nuisance: Nuisance | None = None,
        imputes: bool = True,
    ) -> None:
        require_memory(
            _BYTES_A_CELL * table.n_rows * len(columns),
            f"adjusting with {len(columns):,} columns of {table.n_rows:,} rows",
            "use fewer rows or columns",
        )
        self.table, self._tick, self._shared = table, tick, nuisance
        self.variables = {at: variable_of(table, at) for at in columns}
        self._blocks: dict[tuple[int, int], Block] = {}
        self._doses: dict[int, Floats] = {}
        self._sources: list[dict[int, NDArray[np.intp]]] = [{}]
        if imputes and (share := self.incomplete(columns)):
            count = _IMPUTATIONS * (2 if share >= _MANY_GAPS else 1)
            self._sources = list(islice(completions(self._with_auxiliaries(), rng, tick), count))

    @property
    def imputations(self) -> int:
        return len(self._sources)

    def incomplete(self, columns: Collection[int]) -> float:
        """The share of the rows with a gap in one of these columns."""
        return float(np.any([np.isnan(self.variables[at].values) for at in columns], 0).mean())

    def notes(self, inflation: float) -> list[str]:
        """What else to know of its estimates, if so many rows count as one."""
        if self._shared is None or not self._shared.n_parameters:
            return on_series(inflation, "the interval is widened")
        return ["It is also adjusted for what was removed from every column: see the summary."]

    def doses(self, column: int) -> Floats:
        """Where the dose-response curve is estimated: over the middle 95% of the values."""
        if column not in self._doses:
            low, high = np.nanquantile(self.variables[column].values, [0.025, 0.975])
            self._doses[column] = np.linspace(low, high, _DOSES)
        return self._doses[column]

    def estimate(self, question: Question, adjustment: Adjustment, only: int | None) -> Estimate:
        """Pooled over the imputations, or from the one whose turn is `only`.

        It raises InvalidDataError where rows are too few.
        """
        rows, regimes = self._rows(question, adjustment)
        self._require_rows(question, rows)
        imputations = range(self.imputations) if only is None else [only % self.imputations]
        if self._sources[0].keys().isdisjoint({*question[:2], *adjustment.columns}):
            imputations = [0]
        found = []
        for imputation in imputations:
            x, y = (self._variable(imputation, at).values[rows] for at in question[:2])
            blocks = [self._block(imputation, at) for at in adjustment.columns]
            blocks = [Block(straight[rows], bends[rows]) for straight, bends in blocks]
            if self._shared is not None:
                ends = [block_of(self._variable(imputation, at)).straight for at in question[:2]]
                blocks += self._shared.blocks(rows, np.hstack(ends)[rows], blocks)
            found.append(self._estimate(question, x, y, [*blocks, *regimes]))
        return estimators.pooled(found)

    def unadjusted(self, question: Question, adjustment: Adjustment) -> float:
        """The raw association, in those of the adjustment's rows that have both x and y."""
        rows = self._rows(question, adjustment)[0]
        x, y = (self.variables[at].values[rows] for at in question[:2])
        known = ~np.isnan(x) & ~np.isnan(y)
        return float(self._estimate(question, x[known], y[known], []).values[EFFECT])

    def _estimate(self, question: Question, x: Floats, y: Floats, blocks: list[Block]) -> Estimate:
        self._tick()
        if binary := question.outcome is not None:
            y = 1.0 * (y == question.outcome)
        terms, levels = estimators.terms_for(blocks, x, y), question.levels
        if levels is not None and self.variables[question.x].is_discrete:
            return estimators.contrast(x, y, terms, levels, question.among, binary)
        return estimators.slope(x, y, terms, levels, self.doses(question.x), binary)

    def _rows(
        self, question: Question, adjustment: Adjustment
    ) -> tuple[slice | NDArray[np.bool_], list[Block]]:
        """The rows to use, and a block for what was set in them.

        Setting x changes nothing of how y answers to it, so that alone makes no regime.
        """
        if not self.table._experiments:
            return slice(None), []
        sets, numbers = self.table._experiments
        rows = np.array([adjustment.unsafe.isdisjoint(targets) for targets in sets])[numbers]
        others = [frozenset(targets) - {question.x} for targets in sets]
        regimes = np.array([others.index(targets) for targets in others], float)[numbers][rows]
        return rows, [block_of(Variable(regimes, True, False))] if rows.any() else []

    def _require_rows(self, question: Question, rows: slice | NDArray[np.bool_]) -> None:
        x, y = (self.variables[at].values[rows] for at in question[:2])
        x, (cause, response) = x[~np.isnan(x + y)], (self.table.names[at] for at in question[:2])
        lead = f"the effect of {shown(cause)} on {shown(response)} cannot be estimated"
        if self.table._experiments:
            lead += f" from the rows in which no experiment set {shown(response)} or a step to it"
        if len(x) < _FEWEST_ROWS:
            raise InvalidDataError(f"{lead}: both are known in only {counted(len(x), 'row')}")
        if not np.ptp(x):
            raise InvalidDataError(f"{lead}: {shown(cause)} never varies")
        for code in question.levels or () if self.variables[question.x].is_discrete else ():
            if (count := int((x == code).sum())) < _FEWEST_AT_A_LEVEL:
                level = reprlib.repr(self.table.levels[cause][int(code)])
                raise InvalidDataError(f"{lead}: the level {level} has {counted(count, 'row')}")

    def _variable(self, imputation: int, column: int) -> Variable:
        variable, sources = self.variables[column], self._sources[imputation].get(column)
        return variable if sources is None else variable._replace(values=variable.values[sources])

    def _block(self, imputation: int, column: int) -> Block:
        key = (imputation if column in self._sources[0] else 0, column)
        if key not in self._blocks:
            self._blocks[key] = block_of(self._variable(*key))
        return self._blocks[key]

    def _with_auxiliaries(self) -> dict[int, Variable]:
        """The columns, and the complete others that tell most about the gaps or what is in them."""
        table = self.table
        partial = [it.values for it in self.variables.values() if np.isnan(it.values).any()]
        wanted = np.column_stack([*partial, *map(np.isnan, partial)])
        others = {
            at: variable_of(table, at)
            for at, name in enumerate(table.names)
            if at not in self.variables and name not in table._gaps
        }
        best = sorted(others, key=lambda at: -relevance(others[at], wanted))[:_MOST_AUXILIARY]
        variables = self.variables | {at: others[at] for at in best}
        if table._experiments:
            variables[len(table.names)] = Variable(table._experiments[1].astype(float), True, False)
        return variables
