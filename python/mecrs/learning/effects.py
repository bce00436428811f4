"""A posterior's effects: adjusted estimates, or those of a named score's own model."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from ..advice import argument, either
from ..causal.adjusted.answers import Adjuster
from ..causal.adjusted.plans import Plan, by_parents
from ..causal.adjusted.study import Study
from ..causal.averaging import Averager
from ..causal.directions import RARE, Directions
from ..causal.effect import Effect
from ..causal.largest import Effects
from ..causal.progress import Report, reporting
from ..causal.questions import Columns, Question
from ..causal.relatives import ANCESTOR
from ..errors import InvalidArgumentError, InvalidDataError, TooLargeError
from ..graphs.labels import shown
from ..tables.hazards import row_inflation
from ..tables.notes import columns_named, percent
from .actions import UNCONVERGED
from .draws import Draws
from .run import Run

_NO_ROWS = (
    "This file holds no rows, so there is no adjusted estimate. The effect is that of the score's "
    "own model, in which a weak edge is often left out and counts as zero."
)


class EffectFinder:
    """A named score keeps the answers of its model, and the rest are adjusted estimates."""

    def __init__(self, run: Run, draws: Draws) -> None:
        self._run, self._draws = run, draws
        self._columns = Columns(run.data.names, run.data.levels, run.table)
        self._doubts = (UNCONVERGED,) * bool(draws.findings.doubts)
        is_default = run.settings.score == "flexible" or run.settings.method == "subsample"
        self._adjusts_all = is_default and run.table is not None
        if run.table is None and (run.settings.hidden or run.settings._has_nuisance):
            raise self._lacks_rows("an effect")

    def effect(self, asked: tuple[Any, ...], seed: int, progress: bool | None) -> Effect:
        """`asked` has the arguments of `Question.of`."""
        question = Question.of(self._columns, *asked)
        self._require_change(*question[:2])
        with reporting("estimating", progress) as report:
            if not self._adjusts_all and (found := self._modelled(question, seed, report)):
                return found
            if self._adjuster is None:
                x, y = (shown(self._columns.names[at]) for at in question[:2])
                raise self._lacks_rows(f"this effect of {x} on {y}")
            return self._adjuster.effect(self._plan(question), seed, report)

    def effects(self, y: Any, outcome: Any, seed: int, progress: bool | None) -> Effects:
        names, levels, _ = columns = self._columns
        watched = columns.response(response := columns.number("y", y), outcome)
        y, rows = names[response], list[Effect]()
        causes, notes = [at for at in range(len(names)) if at != response], list[str]()
        with reporting("estimating", progress) as report:
            if not self._adjusts_all:
                rows, causes, notes = self._averager.effects(watched, seed, report)
            paths = (self._draws.sample.relatives(response) & ANCESTOR > 0).mean(axis=0)
            if rare := [names[at] for at in causes if 0 < paths[at] < RARE]:
                notes.append(
                    f"Left out {columns_named(rare)}, with a path to {shown(y)} in under "
                    f"{percent(RARE)} of the graphs. A weak effect may be asked for by name."
                )
            causes = [at for at in causes if paths[at] >= RARE]
            found: list[Effect | None] = [None] * len(causes)
            if causes and self._adjuster is not None:
                asked = [Question.of(columns, names[at], y, None, outcome, None) for at in causes]
                found = self._adjuster.effects(list(map(self._plan, asked)), seed, report)
        if lost := [names[at] for at, row in zip(causes, found, strict=True) if row is None]:
            notes.append(f"There are not the rows to estimate the effect of {columns_named(lost)}.")
        if rows and any(found):
            named = columns_named([row.x for row in found if row])
            notes.append(f"The score's model cannot answer for {named}: those are adjusted.")
        if doubtful := [row.x for row in found if row and row.unidentified >= RARE]:
            notes.append(
                f"In some graphs no adjustment is valid for {columns_named(doubtful)}, and a "
                "hidden cause may bias the estimate. Ask for each by name to see in how many."
            )
        level = levels[y][watched[1]] if y in levels else None
        notes += [_NO_ROWS] * (self._adjuster is None)
        return Effects(y, level, [*rows, *filter(None, found)], [*self._doubts, *notes])

    def _lacks_rows(self, what: str) -> InvalidArgumentError:
        return InvalidArgumentError(
            f"{what} needs the table's rows, which the file does not hold; "
            + either("call learn again", "run mecrs learn again")
        )

    def _require_change(self, *ends: int) -> None:
        if idle := [self._columns.names[at] for at in ends if at in self._run.data.idle]:
            between = self._run.between
            if between and all(self._columns.names[at] in between.data.names for at in ends):
                raise InvalidDataError(
                    f"{shown(idle[0])} does not change within a group, so there is no effect in "
                    "time to estimate; to compare the groups, ask with no " + argument("horizon")
                )
            raise InvalidDataError(
                f"nothing is left of {shown(idle[0])} once the groups' levels and the trends are "
                "removed, so it has no effect to estimate"
            )

    def _modelled(self, question: Question, seed: int, report: Report) -> Effect | None:
        try:
            found = self._averager.effect(question, seed, report)
        except TooLargeError:
            if self._adjuster is None:
                raise
            return None
        if found is None:
            return None
        if self._adjuster is None:
            return replace(found, notes=(*found.notes, _NO_ROWS))
        return replace(found, _beside=partial(self._beside, self._adjuster, question, seed))

    def _beside(self, adjuster: Adjuster, question: Question, seed: int) -> Effect | None:
        """It is made when it is first read, so that a program that never does pays nothing."""
        with suppress(InvalidDataError, TooLargeError), reporting("estimating", None) as report:
            return adjuster.effect(self._plan(question), seed, report, warn=False)
        return None

    def _plan(self, question: Question) -> Plan:
        assert self._run.table is not None
        plan = by_parents(self._run.table, self._draws.sample, self._tiers, question)
        knowledge, ends = (
            self._run.settings.knowledge,
            {self._columns.names[at] for at in question[:2]},
        )
        if knowledge is not None and ends in map(set, knowledge.required):
            return replace(plan, is_known_order=True)
        return plan

    @cached_property
    def _tiers(self) -> list[list[int]]:
        knowledge, names = self._run.settings.knowledge, self._run.data.columns
        tier_of = {} if knowledge is None else knowledge._resolved(names)._tier_of
        tiers: list[list[int]] = [[] for _ in range(max(tier_of.values(), default=-1) + 1)]
        for at, name in enumerate(names):
            if name in tier_of:
                tiers[tier_of[name]].append(at)
        return tiers

    @cached_property
    def _directions(self) -> Directions:
        found = self._draws.findings
        sizes = found.draw_sizes.ravel()
        return Directions(self._columns.names, found.arcs, sizes, found.draw_edges)

    @cached_property
    def _adjuster(self) -> Adjuster | None:
        if (table := self._run.table) is None:
            return None
        chains, worth = len(self._draws.findings.draw_sizes), self._run.data.worth
        inflation = row_inflation(table) if worth is None else max(table.n_rows / worth, 1)
        study = partial(Study, nuisance=self._run.nuisance)
        return Adjuster(table, chains, self._directions, self._doubts, True, inflation, study)

    @cached_property
    def _averager(self) -> Averager:
        evidence = self._run.evidence("an effect")
        return Averager(
            self._columns,
            self._run.effects_score._is_linear,
            evidence,
            self._draws.sample,
            self._draws.findings.draw_sizes.shape,
            self._directions,
            self._doubts,
        )
