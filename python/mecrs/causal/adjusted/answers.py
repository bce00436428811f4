"""From plans to `Effect`s."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...advice import joined
from ...base.checks import stream
from ...errors import DataWarning, InvalidArgumentError, InvalidDataError
from ...estimates.diagnostics import Floats
from ...tables import Table
from ...tables.notes import warn_caller
from ..coding import spread
from ..directions import Directions
from ..effect import Effect, Explanation
from ..progress import Report
from .account import Account
from .mixture import Mixture
from .plans import Plan
from .study import Study

# No chain, and no parameter, has the stream of this number.
_STREAM = 2**31 + 1
# The adjustment sets that one effect fits: fewer where fits are costly, or effects are many.
_MOST_SETS, _FEWEST_SETS, _FEWEST_SETS_OF_MANY = 40, 10, 4
# A rarer set is fitted to one imputation. Such sets take turns, so together they show the spread.
_COMMON = 0.25
# In multiplications. A fit costs some for its own sake, and the rest grow with its terms.
_BUDGET, _FIT_COST, _TERMS_A_COLUMN = 2e8, 1e6, 6


@dataclass(frozen=True)
class Adjuster:
    """A table and what is known of its DAGs. `remarks` go into the notes of every effect."""

    table: Table
    chains: int
    directions: Directions
    remarks: tuple[str, ...]
    is_learned: bool
    inflation: float
    """How many of the rows are worth one independent row."""
    study: Callable[..., Study] = Study

    def effect(self, plan: Plan, seed: int, report: Report, *, warn: bool = True) -> Effect:
        effect, warnings = _Job(self, [plan], seed, report).answer(0)
        if warn and warnings:
            warn_caller(joined(" ", warnings), DataWarning)
        return effect

    def effects(self, plans: Sequence[Plan], seed: int, report: Report) -> list[Effect | None]:
        """They share their imputations. One for which the rows are too few is None."""
        job = _Job(self, plans, seed, report)
        found: list[Effect | None] = []
        for at in range(len(plans)):
            try:
                found.append(job.answer(at)[0])
            except InvalidDataError:
                found.append(None)
        return found


class _Job:
    def __init__(self, owner: Adjuster, plans: Sequence[Plan], seed: int, report: Report) -> None:
        self._owner, self._plans, self._report = owner, plans, report
        self._entropy = int.from_bytes(stream(seed, _STREAM), "little")
        self._choices = [plan.adjustments(self._most_sets(plan)) for plan in plans]
        self._done, self._total = 0, sum(len(choice[0]) for choice in self._choices) + 1
        # The ends come first, so that they have bends in the imputations.
        columns = [at for plan in plans for at in plan.question[:2]]
        columns += [at for choice in self._choices for one in choice[0] for at in one.columns]
        rng = np.random.default_rng(self._entropy)
        self._study = owner.study(owner.table, dict.fromkeys(columns), rng, self._tick)

    def answer(self, at: int) -> tuple[Effect, list[str]]:
        """The effect, and those of its notes that deserve a warning."""
        plan, (adjustments, numbers, is_whole) = self._plans[at], self._choices[at]
        estimates = []
        counts = np.bincount(numbers[~plan.is_zero])
        for turn, adjustment in enumerate(adjustments):
            only = None if counts[turn] >= _COMMON * counts.sum() else turn
            found = self._study.estimate(plan.question, adjustment, only)
            estimates.append(found._replace(errors=found.errors * self._owner.inflation**0.5))
            self._done += 1
        rng = np.random.default_rng([self._entropy, *plan.question[:2]])
        mixture = Mixture(adjustments, estimates, numbers, rng)
        effect = self._bare(plan, mixture)
        told = self._explanation(effect, plan, mixture)
        owner = self._owner
        account = Account(
            replace(effect, _explanation=told), plan, mixture, self._study, owner.is_learned
        )
        warnings, notes = account.warnings(), account.notes()
        if not is_whole:
            notes.append(f"The rarer adjustment sets were sampled, and {len(estimates)} fitted.")
        notes += self._study.notes(owner.inflation) if estimates else []
        all_notes = (*warnings, *notes, *owner.remarks)
        told = told._replace(
            ratio=told.ratio and replace(told.ratio, notes=all_notes),
            sentences=tuple(account.sentences()),
            is_shaky=bool(warnings),
        )
        return replace(effect, notes=all_notes, _explanation=told), warnings

    def _bare(self, plan: Plan, mixture: Mixture) -> Effect:
        owner, question = self._owner, plan.question
        names, levels, ends = owner.table.names, owner.table.levels, question.levels
        x, y = names[question.x], names[question.y]
        if not np.isfinite(draws := mixture.draws()).all():
            raise InvalidArgumentError("an effect is too large for a float; rescale the columns")
        if ends and question.outcome is not None:
            draws = draws.clip(-1, 1)
        return Effect(
            x,
            y,
            (levels[x][int(ends[0])], levels[x][int(ends[1])]) if ends and x in levels else ends,
            None if question.outcome is None else levels[y][question.outcome],
            draws,
            (),
            plan.has_path,
            owner.chains,
            owner.directions,
            1.0 if ends else spread(self._known(question.x)),
            question.among,
            unidentified=plan.unidentified,
        )

    def _explanation(self, effect: Effect, plan: Plan, mixture: Mixture) -> Explanation:
        """The numbers that go with an effect, and no text yet."""
        study, question, names = self._study, plan.question, self._owner.table.names
        shares = {names[at]: share for at, share in mixture.shares().items()}
        told = Explanation(shares, mixture.robustness())
        if mixture.estimates:
            commonest = mixture.adjustments[int(mixture.counts.argmax())]
            overlap = mixture.mean([it.overlap for it in mixture.estimates])
            told = told._replace(
                unadjusted=study.unadjusted(question, commonest),
                overlap=None if np.isnan(overlap) else overlap,
            )
        if question.outcome is not None and question.levels:
            of_ratio = told._replace(unadjusted=None, is_ratio=True)
            if (ratios := mixture.ratios()) is not None:
                ratio = replace(effect, draws=ratios, _explanation=of_ratio)
                told = told._replace(ratio=ratio)
        if not study.variables[question.x].is_discrete:
            values = self._known(question.y)
            flat = (values if question.outcome is None else values == question.outcome).mean()
            told = told._replace(curve=mixture.curve(study.doses(question.x), float(flat)))
        return told

    def _known(self, column: int) -> Floats:
        values = self._study.variables[column].values
        return np.asarray(values[~np.isnan(values)])

    def _most_sets(self, plan: Plan) -> int:
        table = self._owner.table
        terms = _TERMS_A_COLUMN * (1 + plan.mean_size)
        cost = (_FIT_COST + table.n_rows * terms**2) * len(self._plans)
        fewest = _FEWEST_SETS if len(self._plans) == 1 else _FEWEST_SETS_OF_MANY
        return int(np.clip(_BUDGET / cost, fewest, _MOST_SETS))

    def _tick(self) -> None:
        self._report(self._done / self._total)
