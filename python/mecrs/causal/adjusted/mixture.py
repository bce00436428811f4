"""The estimates for all the DAGs, as one law."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...estimates.diagnostics import Floats
from .estimators import CURVE, EFFECT, LOG_RATIO, Estimate
from .plans import ZERO, Adjustment


@dataclass(frozen=True)
class Mixture:
    """Draw i is from the sampling law of `estimates[numbers[i]]`, or is zero."""

    adjustments: Sequence[Adjustment]
    estimates: Sequence[Estimate]
    numbers: NDArray[np.intp]
    rng: np.random.Generator

    def draws(self) -> Floats:
        return self._draws(slice(EFFECT, EFFECT + 1))[:, 0]

    def ratios(self) -> Floats | None:
        """The risk ratio in each draw, unless one of the estimates has none."""
        logs = self._draws(slice(LOG_RATIO, LOG_RATIO + 1))[:, 0]
        return np.exp(np.clip(logs, -100, 100)) if np.isfinite(logs).all() else None

    def curve(self, doses: Floats, flat: float) -> Floats:
        """Rows of the doses, the mean response, and the ends of its 95% interval at each."""
        draws = np.full((len(self.numbers), len(doses)), flat)
        if self.estimates:
            draws[self.numbers != ZERO] = self._draws(CURVE)[self.numbers != ZERO]
        return np.vstack([doses, draws.mean(axis=0), np.quantile(draws, [0.025, 0.975], axis=0)])

    def shares(self) -> dict[int, float]:
        """Each column's share of the adjustment sets, the commonest first."""
        counts: Counter[int] = Counter()
        for adjustment, count in zip(self.adjustments, self.counts.tolist(), strict=True):
            counts.update(dict.fromkeys(adjustment.columns, count))
        ranked = sorted(counts, key=lambda at: (-counts[at], at))
        return {at: counts[at] / int(self.counts.sum()) for at in ranked}

    def mean(self, values: Sequence[float]) -> float:
        """Of a value for each estimate, over the draws that have one."""
        return float(np.average(values, weights=self.counts))

    def robustness(self) -> float:
        """Cinelli and Hazlett's robustness value, for the mean of the partial Cohen's f."""
        if not self.estimates:
            return 0.0
        signed = [
            it.values[EFFECT] / (it.errors[EFFECT] * it.rows**0.5) if it.errors[EFFECT] else 0.0
            for it in self.estimates
        ]
        f = abs(self.mean(signed))
        return float(2 * f / (f + np.hypot(f, 2)))

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.numbers[self.numbers != ZERO])

    def _draws(self, part: slice) -> Floats:
        width = len(self.estimates[0].values[part]) if self.estimates else 1
        draws = np.zeros((len(self.numbers), width))
        for number, it in enumerate(self.estimates):
            own = self.numbers == number
            draws[own] = it.values[part] + self._noise[own, None] * it.errors[part]
        return draws

    @cached_property
    def _noise(self) -> Floats:
        """For each estimate, one t variate from each of as many equally likely strata.

        The mean and the interval then owe almost nothing to the seed.
        """
        noise = np.zeros(len(self.numbers))
        for number, (it, count) in enumerate(zip(self.estimates, self.counts, strict=True)):
            shares = (self.rng.permutation(count) + self.rng.uniform(0.25, 0.75, count)) / count
            z, freedom = _core.normal_quantiles(shares), it.freedom
            # A closed form for the quantiles of t, which is close from 3 degrees of freedom on.
            squares = freedom * np.expm1(z**2 * (freedom - 1.5) / (freedom - 1) ** 2)
            noise[self.numbers == number] = np.sign(z) * np.sqrt(squares)
        return noise
