"""Effects in time: of setting a column in one step, on a column so many steps later.

A series regresses the later value on the cause, its parents and the past: a local projection.
In many short groups centring would bias that, so their effects come from the autoregression.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...advice import argument
from ...causal.adjusted.answers import Adjuster
from ...causal.adjusted.estimators import Estimate
from ...causal.adjusted.plans import Adjustment, Plan, by_parents, packed
from ...causal.adjusted.study import Study
from ...causal.coding import spread, variable_of
from ...causal.directions import RARE
from ...causal.effect import Effect
from ...causal.largest import Effects
from ...causal.nuisance import Nuisance
from ...causal.progress import reporting
from ...causal.questions import Columns, Question
from ...errors import DataWarning, InvalidArgumentError, InvalidDataError
from ...estimates.diagnostics import Floats
from ...graphs.labels import shown
from ...tables import Table
from ...tables.notes import columns_named, counted, warn_caller
from ..effects import EffectFinder
from ..listing import LIKELY
from ..straight import completed, taken
from . import bias
from .draws import TimeDraws
from .window import shifted

# From so many groups of up to so many steps on average, the autoregression is used.
_MANY_GROUPS, _SHORT = 5, 60
# With fewer groups its intervals are too narrow.
_ENOUGH_GROUPS = 20
# It has x, y, and so many columns in all of those likeliest to lead to either.
_MOST_COLUMNS = 20
_RESAMPLES, _MOST_BUNDLES = 200, 200
_FEWEST_ROWS = 8
# The bias of centring matters in groups of under so many rows for each step of the horizon.
_BIASED = 30


class TimeEffects(EffectFinder):
    """At one `horizon`."""

    _draws: TimeDraws

    def __init__(self, base: EffectFinder, horizon: int) -> None:
        super().__init__(base._run, base._draws)
        self._horizon, self._p = horizon, len(self._run.data.columns)

    def effect(self, asked: tuple[Any, ...], seed: int, progress: bool | None) -> Effect:
        x, y, *rest = asked
        now = self._columns._replace(names=self._run.data.columns)
        cause, response = now.pair(x, y) if not self._horizon else map(now.number, "xy", (x, y))
        self._require_change(cause, response)
        adjuster, target = self._later(response)
        names = adjuster.table.names
        question = Question.of(Columns.of(adjuster.table), names[cause], names[target], *rest)
        with reporting("estimating", progress) as report:
            found = adjuster.effect(self._plan_at(question, response), seed, report)
        for doubt in (doubts := self._bias_doubt()):
            warn_caller(doubt, DataWarning)
        notes = (*doubts, *self._on_later([cause], response), *found.notes)
        return replace(found, y=names[response], horizon=self._horizon, notes=notes)

    def effects(self, y: Any, outcome: Any, seed: int, progress: bool | None) -> Effects:
        names, levels, _ = now = self._columns._replace(names=self._run.data.columns)
        response, watched = now.response(now.number("y", y), outcome)
        paths = self._draws.between_columns("ancestor", self._horizon).values[:, response]
        rows = [
            self.effect((names[at], y, None, outcome, None), seed, progress)
            for at in np.flatnonzero(paths >= RARE).tolist()
        ]
        when = f"These are the effects after {counted(self._horizon, self._run.data.unit)}; "
        notes = [*self._doubts, when + argument("horizon") + " sets that."]
        notes += self._on_later([at for at in range(self._p) if at != response], response)
        y = names[response]
        return Effects(y, levels[y][watched] if y in levels else None, rows, notes)

    def _on_later(self, causes: list[int], y: int) -> list[str]:
        """An effect of zero at once must not pass for no effect."""
        if self._horizon:
            return []
        now, ever = (self._draws.between_columns("ancestor", it).values[:, y] for it in (0, None))
        names = self._run.data.columns
        if not (late := [names[at] for at in causes if ever[at] - now[at] >= LIKELY]):
            return []
        return [
            f"The graphs show an effect of {columns_named(late)} on {shown(names[y])} in later "
            "steps. To see it, pass " + argument("horizon")
        ]

    def _later(self, y: int) -> tuple[Adjuster, int]:
        """For a table that has y at the horizon, and the number of that column."""
        usual, nuisance, steps = self._adjuster, self._run.nuisance, self._horizon
        if usual is None or nuisance is None:
            raise self._lacks_rows("an effect in time")
        table, target, later = usual.table, y, nuisance.later(steps)
        if (is_set := self._is_disturbed).any():
            # A later experiment may have cut the path.
            for ahead in map(nuisance.later, range(1, steps + 1)):
                later[is_set[ahead] & (ahead >= 0)] = -1
        if steps and (count := int((later >= 0).sum())) < _FEWEST_ROWS:
            raise InvalidDataError(
                f"only {counted(count, 'row')} have another {counted(steps, self._run.data.unit)} "
                "later, so that effect cannot be estimated; ask for a smaller "
                + argument("horizon")
            )
        if steps:
            rows, target = np.flatnonzero(later >= 0), len(table.names)
            parts = [(name, at, rows) for at, name in enumerate(table.names)]
            table = taken(table, [*parts, (shifted(table.names[y], steps), y, later[rows])])
        study: Callable[..., Study] = partial(Study, nuisance=nuisance.of_rows(later >= 0))
        inflation = usual.inflation
        if nuisance.n_groups >= max(_MANY_GROUPS, len(later) / _SHORT):
            study, inflation = partial(_PanelStudy, self, y), 1.0
        return replace(usual, table=table, study=study, inflation=inflation), target

    @cached_property
    def _harmless(self) -> set[int]:
        """Targets that disturb nothing: those of every row, which are part of the law, and idle
        columns."""
        sets = self._run.table and self._run.table._experiments
        always = set.intersection(*map(set, sets[0])) if sets else set()
        return always.union(self._run.data.idle)

    @cached_property
    def _is_disturbed(self) -> NDArray[np.bool_]:
        """For each row, whether an experiment set more than those."""
        assert self._run.table is not None
        if (sets := self._run.table._experiments) is None:
            return np.zeros(self._run.table.n_rows, bool)
        return np.array([not self._harmless.issuperset(one) for one in sets[0]])[sets[1]]

    def _bias_doubt(self) -> list[str]:
        """With too few groups to resample, the bias of centring stays."""
        nuisance = self._run.nuisance
        assert nuisance is not None
        size = len(nuisance.steps) / nuisance.n_groups
        if not (1 < nuisance.n_groups < _ENOUGH_GROUPS and 0 < size < _BIASED * self._horizon):
            return []
        return [
            f"There are only {nuisance.n_groups} groups, of about {size:.0f} steps. Centring them "
            "biases an effect on a later step, mostly by making it fade too soon, and the interval "
            "does not fully allow for that."
        ]

    def _plan_at(self, question: Question, y: int) -> Plan:
        assert self._run.table is not None
        table, p, x = self._run.table, self._p, question.x
        past = [at for at in range(p, len(table.names)) if at % p not in self._run.data.idle]
        tiers = [past, *(self._tiers or [[x]])]
        if not any(x in tier for tier in tiers):
            tiers = [past, [x]]
        plan = by_parents(table, self._draws.sample, tiers, question._replace(y=y))
        plan = replace(plan, unused=())
        if not self._horizon:
            return plan
        adjusted, unsafe = np.unpackbits(plan.choices, axis=2).swapaxes(0, 1) > 0
        unsafe[:] = False
        unsafe[:, :p] = ~np.isin(np.arange(p), [x, *self._harmless])
        has_path = self._draws.reached(np.arange(self._draws.count), [x], self._horizon)[:, y, 0]
        return Plan(question, packed(adjusted, unsafe), np.zeros_like(has_path), has_path, True)


class _PanelStudy(Study):
    """Estimates from the autoregression, with errors from resampling whole groups."""

    def __init__(
        self,
        owner: TimeEffects,
        y: int,
        table: Table,
        columns: Collection[int],
        rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> None:
        super().__init__(table, columns, rng, tick, imputes=False)
        self._owner, self._y, self._rng = owner, y, rng
        self._ends = next(iter(columns)), y

    def incomplete(self, columns: Collection[int]) -> float:
        return 0.0

    def notes(self, inflation: float) -> list[str]:
        return [
            "The groups are short, so this comes from a linear autoregression, corrected for the "
            "bias of centring. The interval is from resampling whole groups."
        ]

    def estimate(self, question: Question, adjustment: Adjustment, only: int | None) -> Estimate:
        if question.among is not None:
            raise InvalidArgumentError(argument("among") + " is not for effects in short groups")
        self._require_rows(question, slice(None))
        terms, (fits, scales) = self._terms, self._fits
        owners = np.array([column for column, _ in terms])
        given = np.flatnonzero(np.isin(owners, adjustment.columns))
        causes = np.flatnonzero(owners == question.x)
        known = np.r_[causes, given]
        among = fits.covariance[:, known[:, None], known]
        inverse = np.linalg.pinv(among, hermitian=True)
        jolts = (inverse @ fits.covariance[:, known])[:, : len(causes)]
        later = fits.responses(self._owner._horizon + 1)[-1] @ jolts.swapaxes(1, 2)
        # The fit is in standard units, or the inverse would lose the columns of small values.
        later, watched = later / scales[causes], self._watched(question.outcome) * scales
        before, after = (self._at(question.x, it)[causes] for it in question.levels or (0, 1))
        found = watched @ later @ (after - before)
        values, errors = [found[0], np.nan], [spread(found[1:]), np.nan]
        if not self.variables[question.x].is_discrete:
            x, y = (self.variables[at].values for at in question[:2])
            mean = np.nanmean(y if question.outcome is None else y == question.outcome)
            slopes = watched @ later @ self._at(question.x, 1)[causes]
            away = self.doses(question.x) - np.nanmean(x)
            values, errors = (
                [*values, *(mean + slopes[0] * away)],
                [*errors, *spread(slopes) * abs(away)],
            )
        overlap = min(float(1 / (inverse[0, 0, 0] or 1)), 1.0)
        if self.variables[question.x].is_discrete:
            # A linear model weighs no rows by their chance of a level.
            overlap = np.nan
        freedom = self._nuisance.n_groups - 1
        return Estimate(
            np.array(values), np.array(errors), freedom, overlap, overlap, len(self.table)
        )

    @property
    def _nuisance(self) -> Nuisance:
        assert self._owner._run.nuisance is not None
        return self._owner._run.nuisance

    @cached_property
    def _terms(self) -> list[tuple[int, int | None]]:
        """A column for a number, or a column and a level for an indicator."""
        table, draws = self._owner._run.table, self._owner._draws
        assert table is not None
        paths = draws.between_columns("ancestor", None).values[:, self._ends].max(axis=1)
        paths = np.maximum(paths, draws.between_columns("adjacent", 0).values[self._ends[0]])
        paths[list(self._ends)], paths[list(draws.data.idle)] = 2, -1
        terms: list[tuple[int, int | None]] = []
        for at in np.argsort(-paths, kind="stable")[:_MOST_COLUMNS].tolist():
            values, is_discrete, is_ordered = variable_of(table, at)
            if paths[at] >= 0 and is_discrete and (at in self._ends or not is_ordered):
                terms += [(at, int(code)) for code in np.unique(values[~np.isnan(values)])[1:]]
            elif paths[at] >= 0:
                terms.append((at, None))
        return terms

    def _at(self, column: int, value: float) -> Floats:
        """The terms of a column that has this value, and 0 for those of the others."""
        own = [(value if it is None else it == value) * (at == column) for at, it in self._terms]
        return np.array(own, float)

    def _watched(self, outcome: int | None) -> Floats:
        """What sums the terms to y. The chance of its first level moves against the others'."""
        found = self._at(self._y, 1 if outcome is None else outcome)
        return found if found.any() else -np.array([at == self._y for at, _ in self._terms], float)

    @cached_property
    def _fits(self) -> tuple[bias.Autoregression, Floats]:
        """That of all the groups, and then those of resamples. Then the unit of each term."""
        run, nuisance, p = self._owner._run, self._nuisance, self._owner._p
        assert run.table is not None
        rows = ~self._owner._is_disturbed
        window = np.array(
            [
                values if level is None else np.where(np.isnan(values), np.nan, values == level)
                for lag in range(run.data.lags + 1)
                for at, level in self._terms
                for values in [variable_of(run.table, at + lag * p).values[rows]]
            ]
        )
        nuisance, size = nuisance.of_rows(rows), len(self._terms)
        if window.shape[1] < len(window) + nuisance.n_parameters + _FEWEST_ROWS:
            why = "the groups are too short; use fewer columns or " + argument("lags")
            raise InvalidDataError(
                f"the effect on {shown(run.data.names[self._y])} cannot be estimated: "
                + (why if rows.all() else "too few rows are free of experiments")
            )
        # Huge and tiny values are scaled before they are squared.
        largest = np.abs(np.nan_to_num(window)).max(axis=1).reshape(-1, size).max(axis=0)
        largest[largest == 0] = 1
        window /= np.tile(largest, run.data.lags + 1)[:, None]
        window = completed(nuisance.left_of(window), self._rng)
        scales = np.tile(window[:size].std(axis=1).clip(1e-15), run.data.lags + 1)
        bundles = nuisance.groups % _MOST_BUNDLES
        parts = (window[:, bundles == at] / scales[:, None] for at in range(int(bundles.max()) + 1))
        grams = np.array([part @ part.T for part in parts])
        weights = self._rng.dirichlet(np.ones(len(grams)), _RESAMPLES + 1) * len(grams)
        weights[0], freedom = 1, window.shape[1] - nuisance.n_parameters
        gram = np.tensordot(weights, grams, 1)
        fits = bias.autoregression(gram, size, freedom, bias.pair_weights(nuisance))
        return fits, largest * scales[:size]
