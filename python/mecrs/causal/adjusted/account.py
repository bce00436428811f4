"""How an adjusted estimate explains itself."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...advice import argument, either
from ...graphs.labels import shown
from ...tables.notes import columns_named, counted, listed, percent
from ..directions import RARE
from ..effect import Effect, figure
from .mixture import Mixture
from .plans import Plan
from .study import Study

# With less overlap than this there is a warning. For a continuous cause it is a share of variance.
_ENOUGH_OVERLAP = 0.9
_ENOUGH_VARIANCE = 0.02
_FEW_ROWS = 10
_WORTH_A_REMARK = 0.01


@dataclass(frozen=True)
class Account:
    """`effect` has its numbers, and no text yet. `is_learned` says where the graphs came from."""

    effect: Effect
    plan: Plan
    mixture: Mixture
    study: Study
    is_learned: bool

    def sentences(self) -> list[str]:
        if not self.mixture.estimates:
            return [self._direction()]
        parts = [self._adjustment(), self._overlap(), self._direction(), self._hidden_cause()]
        return list(filter(None, parts))

    def warnings(self) -> list[str]:
        """Reasons to think that the data cannot answer the question as it was put."""
        if not self.mixture.estimates:
            return []
        lost = self._unidentified() if self.plan.unidentified >= RARE else None
        return list(filter(None, [lost, self._poor_overlap(), self._beyond_the_data()]))

    def notes(self) -> list[str]:
        if not (estimates := self.mixture.estimates):
            return []
        lost = self._unidentified() if self.plan.unidentified < RARE else None
        study, notes = self.study, list(filter(None, [lost]))
        if share := study.incomplete([*self.plan.question[:2], *self.mixture.shares()]):
            notes.append(
                f"{percent(share)} of the rows have a gap in these columns. The estimate is pooled "
                f"over {study.imputations} imputations, which take gaps to be missing at random."
            )
        if left_out := study.table.n_rows - min(it.rows for it in estimates):
            notes.append(
                f"Left out up to {counted(left_out, 'row')} in which an experiment set {self._y}, "
                "or what may pass the effect on."
            )
        if self.plan.unused:
            names = columns_named([study.table.names[at] for at in self.plan.unused])
            notes.append(f"There was no room to adjust for the earlier {names}.")
        if min(it.freedom for it in estimates) < _FEW_ROWS and not share:
            notes.append("A few rows carry most of the doubt, so the interval is rough.")
        return notes

    @property
    def _x(self) -> str:
        return shown(self.effect.x)

    @property
    def _y(self) -> str:
        return shown(self.effect.y)

    @property
    def _is_discrete(self) -> bool:
        return self.study.variables[self.plan.question.x].is_discrete

    def _adjustment(self) -> str:
        shares = self.effect.adjusted_for or {}
        always = [shown(name) for name, share in shares.items() if share > 1 - RARE]
        often = [
            f"{shown(name)} ({percent(share)})"
            for name, share in shares.items()
            if RARE <= share <= 1 - RARE
        ]
        if not always and not often:
            return "Adjusted for nothing" + (" in nearly all graphs." if shares else ".")
        parts = [f"for {listed(always)}"] * bool(always)
        parts += [f"in some graphs for {listed(often)}"] * bool(often)
        raw = figure(self.effect.unadjusted or 0.0)
        return f"Adjusted {', and '.join(parts)}. With no adjustment it would be {raw}."

    def _overlap(self) -> str | None:
        overlap = self.effect.overlap
        if overlap is None or not self.effect.adjusted_for or self._poor_overlap():
            return None
        if not self._is_discrete:
            return f"The adjustment leaves {percent(overlap)} of the variance of {self._x}."
        rows = "treated rows" if self.effect.among == "treated" else "rows"
        return f"Overlap: {percent(overlap)} of the {rows} could have had either level."

    def _unidentified(self) -> str | None:
        if not (share := self.plan.unidentified):
            return None
        return (
            f"In {percent(share)} of the drawn graphs no adjustment is valid, since a hidden cause "
            f"may act on {self._x} and on what {self._x} acts on. There the estimate takes it that "
            "none does, which the data cannot check."
        )

    def _poor_overlap(self) -> str | None:
        overlap, x = self.effect.overlap, self._x
        if overlap is None:
            return None
        if not self._is_discrete:
            if overlap >= _ENOUGH_VARIANCE:
                return None
            return (
                f"Poor overlap: the adjustment leaves {percent(overlap)} of the variance of {x}, "
                "so the data speak only of very small changes in it."
            )
        if overlap >= _ENOUGH_OVERLAP:
            return None
        among = self.effect.among
        told = (
            f"Poor overlap: {percent(1 - overlap)} of the {'treated ' * (among == 'treated')}rows "
            f"are of a kind that hardly ever has one of the two levels of {x}. The data do not "
            "tell their effect, and the interval is widened for that. "
        )
        treated = self.mixture.mean([it.treated_overlap for it in self.mixture.estimates])
        if among is None and treated >= _ENOUGH_OVERLAP:
            return told + "An answer can be given for the treated: " + argument("among", "treated")
        if overlap < RARE:
            return told + "Hardly any rows can be compared."
        return told + "An answer can be given for the others: " + argument("among", "overlap")

    def _beyond_the_data(self) -> str | None:
        question = self.plan.question
        if self._is_discrete or question.levels is None:
            return None
        values = self.study.variables[question.x].values
        low, high = np.nanmin(values), np.nanmax(values)
        if low <= min(question.levels) and max(question.levels) <= high:
            return None
        return (
            f"The levels go beyond the values of {self._x}, which run from {figure(low)} to "
            f"{figure(high)}. The curve is continued as a straight line, which no row supports."
        )

    def _direction(self) -> str:
        x, y, plan = self._x, self._y, self.plan
        zero = float(plan.is_zero.mean())
        no_path = float((~plan.is_zero & ~plan.has_path).mean())
        graphs = "the drawn graphs" if self.is_learned else "the graph's members"
        if zero == 1:
            where = "every drawn graph" if self.is_learned else "the graph"
            told = f"None: in {where}, {x} comes too late to act on {y}."
        elif zero >= _WORTH_A_REMARK:
            told = (
                f"The direction is in doubt: in {percent(zero)} of {graphs} {x} comes too late to "
                "act, and the effect is 0."
            )
            told += f" In the rest it is {figure(self.effect.draws[~plan.is_zero].mean())}."
        else:
            told = ""
        if self.is_learned and not plan.is_known_order:
            told += (
                f" Only the data say which of {x} and {y} comes first, and on real tables that is "
                "a hint at best. If you know, give "
                + either("tiers in the knowledge for learn.", "--tiers to mecrs learn.")
            )
        if no_path >= RARE and self.is_learned:
            told += (
                f" {percent(no_path)} of {graphs} have no path from {x} to {y}, but graphs leave "
                "out weak edges, so go by the interval."
            )
        elif no_path == 1:
            told += f" The graph has no path from {x} to {y}, so it expects 0 here."
        return told.strip()

    def _hidden_cause(self) -> str:
        low, high = np.quantile(self.effect.draws[~self.plan.is_zero], [0.025, 0.975])
        told = (
            f"To explain the estimate away, a hidden cause would have to account for "
            f"{percent(self.effect.robustness or 0.0)} of the remaining variance of both "
            f"{self._x} and {self._y}"
        )
        if (ratio := self.effect.ratio) is not None:
            middle = float(np.median(ratio.draws[~self.plan.is_zero]))
            far = max(middle, 1 / middle)
            e_value = far + math.sqrt(far * (far - 1))
            told += f", or go with both by a risk ratio of {figure(e_value)} (the E-value)"
        return told + ("." if low > 0 or high < 0 else "; chance alone could also do it.")
