"""`Effect`, what setting one variable would do to another."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.checks import is_real
from ..base.display import ShownAsHtml
from ..errors import InvalidArgumentError
from ..estimates import weighted
from ..estimates.diagnostics import MIN_DRAWS, Floats
from ..graphs.labels import Label, shown
from ..tables.columns import Level
from ..tables.notes import counted, percent
from .directions import RARE, Directions, Humps
from .rows import filled

_AMONG = {None: "", "treated": ", among the treated", "overlap": ", among the rows that overlap"}


class Explanation(NamedTuple):
    """What an adjusted estimate tells of itself. A ratio has that of its difference."""

    adjusted_for: dict[Label, float]
    robustness: float
    unadjusted: float | None = None
    overlap: float | None = None
    ratio: Effect | None = None
    curve: Floats | None = None
    """Rows of values of x, the mean of y at each, and the ends of its 95% interval."""
    sentences: tuple[str, ...] = ()
    is_shaky: bool = False
    """Whether it comes with a warning."""
    is_ratio: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Effect(ShownAsHtml):
    """The law of the effect of setting `x` on `y`, over the graphs and what the rows leave open.

    It is the change in y when x is set to the second of `levels` and not the first, or with no
    levels the mean slope. For a discrete y it is the change in the chance of `outcome`.
    """

    x: Label
    y: Label
    levels: tuple[Level, Level] | None
    outcome: Level | None
    draws: Floats
    """One value for each of the posterior's `dags`, in their order, or for a graph's members."""
    notes: tuple[str, ...]
    """What is approximate, or not to be trusted."""
    _has_path: NDArray[np.bool_]
    _chains: int
    _directions: Directions
    _spread: float
    among: str | None = None
    """The rows that it is the mean over, if not all."""
    _explanation: Explanation | None = None
    _beside: Callable[[], Effect | None] | None = None
    horizon: int | None = None
    """In time, how many steps after the setting y is watched."""
    unidentified: float = 0.0
    """With hidden causes, the share of the drawn graphs in which no adjustment is valid."""

    def __post_init__(self) -> None:
        self.draws.setflags(write=False)

    @property
    def mean(self) -> float:
        """The posterior mean. With two humps it may be a value that is itself improbable."""
        return float(self.draws.mean())

    @property
    def stderr(self) -> float:
        """The error of `mean` that comes from the number of draws. `interval` has the doubt."""
        series = self.draws.reshape(self._chains, -1)
        if series.shape[1] < MIN_DRAWS:
            return math.nan
        return weighted.mean(series, np.ones(series.shape)).stderr

    @property
    def probability_of_zero(self) -> float:
        """The share of the drawn DAGs that have no directed path from x to y."""
        return float(np.mean(~self._has_path))

    @property
    def adjusted(self) -> Effect | None:
        """The adjusted estimate: this one, or for a named score the one that is printed beside it.

        It is None without the table's rows, and so are the five members that come from it.
        """
        return self if self._explanation else self._other

    @property
    def adjusted_for(self) -> dict[Label, float] | None:
        """Each column's share of the adjustment sets, the commonest first."""
        return None if self._told is None else dict(self._told.adjusted_for)

    @property
    def unadjusted(self) -> float | None:
        """The raw association: the same estimate, with nothing adjusted for."""
        return None if self._told is None else self._told.unadjusted

    @property
    def overlap(self) -> float | None:
        """The share of the rows that could have had either level.

        For a continuous x, it is the share of its variance that the adjustment leaves.
        """
        return None if self._told is None else self._told.overlap

    @property
    def ratio(self) -> Effect | None:
        """The risk ratio between `levels`, for a discrete y that has cases at both."""
        return None if self._told is None else self._told.ratio

    @property
    def robustness(self) -> float | None:
        """How strong a hidden cause would have to be, to explain the estimate away.

        It is Cinelli and Hazlett's robustness value: a share of the remaining variance of x and y.
        """
        return None if self._told is None else self._told.robustness

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The credible interval with equal tails."""
        return _interval(self.draws, level)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON, with the 95% interval."""
        humps, error, told = self._humps, self.stderr, self._told
        return {
            "x": self.x,
            "y": self.y,
            "levels": self.levels and list(self.levels),
            "outcome": self.outcome,
            "mean": self.mean,
            "stderr": error if math.isfinite(error) else None,
            "interval": list(self.interval()),
            "probability_of_zero": self.probability_of_zero,
            "unknown_direction": humps and list(humps.ends),
            "notes": list(self.notes),
            "among": self.among,
            "horizon": self.horizon,
            "unidentified": self.unidentified,
            "adjusted_for": told and [list(pair) for pair in told.adjusted_for.items()],
            "unadjusted": self.unadjusted,
            "overlap": self.overlap,
            "robustness": self.robustness,
            "ratio": self.ratio and self.ratio._summary(),
            "adjusted": self.adjusted and self.adjusted._summary(),
        }

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, with the humps in place of all the draws' directions."""
        state = {**vars(self), "_humps": self._humps and tuple(self._humps), "_other": self._other}
        state["_explanation"] = self._explanation and self._explanation._asdict()
        return {name: state[name] for name in state if name not in ("_directions", "_beside")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        told = state.get("_explanation")
        vars(self).update(
            state,
            _humps=state["_humps"] and Humps(*state["_humps"]),
            _explanation=told and Explanation(**told),
        )
        self.__post_init__()

    def __float__(self) -> float:
        return self.mean

    def __repr__(self) -> str:
        return self._text(str)

    def _text(self, worded: Callable[[str], str]) -> str:
        lines = self._as_adjusted() if self._explanation else self._as_modelled()
        title = f"Effect of {shown(self.x)} on {shown(self.y)}"
        if self.horizon is not None:
            title += f", {counted(self.horizon, 'step')} later" if self.horizon else ", at once"
        return "\n".join([title, *(filled(worded(line), "  ") for line in lines)])

    def _as_adjusted(self) -> list[str]:
        told = self._explanation or Explanation({}, 0.0)
        is_estimated = told.overlap is not None or bool(told.adjusted_for)
        lines = [f"The {self._meaning}: {_law(self.draws)}."] * is_estimated
        if told.ratio is not None:
            lines.append(f"The risk ratio: {_law(told.ratio.draws)}.")
        return [*lines, *told.sentences, *self._on_humps(), *self.notes]

    def _as_modelled(self) -> list[str]:
        x, y, zero = shown(self.x), shown(self.y), self.probability_of_zero
        graphs = counted(len(self.draws), "drawn graph")
        lines = [f"The {self._meaning}: {_law(self.draws)}."]
        if zero == 1:
            lines = [f"None: among {graphs}, no directed path leads from {x} to {y}."]
        lines.append(f"Chance of no effect: {percent(zero)}.")
        if RARE <= zero < 1:
            lines[-1] += f" If there is one: {_law(self.draws[self._has_path])}."
        lines += [*self._on_humps(), *self.notes]
        if (other := self._other) is not None and other.overlap is not None:
            lines.append(
                "The adjusted estimate, which does not rest on the score's model or round a weak "
                f"effect to zero: {_law(other.draws)}."
            )
            lines += other._explanation.sentences[:1] if other._explanation else ()
            lines += [note for note in other.notes if note not in self.notes]
        return lines

    def _on_humps(self) -> list[str]:
        if not (humps := self._humps):
            return []
        (u, v), shares = map(shown, humps.ends), humps.shares
        places = 2 - math.floor(math.log10(max(map(abs, humps.means))))
        means = [round(mean, places) for mean in humps.means]
        return [
            f"The answer has two humps, because the direction of {u} -- {v} is unknown: it is "
            f"about {figure(means[0])} with {u} -> {v} ({percent(shares[0])}), and "
            f"{figure(means[1])} with {v} -> {u} ({percent(shares[1])}). The mean lies between "
            f"them. An experiment on {u} or {v}, or knowing which comes first, would tell."
        ]

    def _summary(self) -> dict[str, Any]:
        return {"mean": self.mean, "interval": list(self.interval())}

    @property
    def _meaning(self) -> str:
        x, y = shown(self.x), shown(self.y)
        if self.outcome is not None:
            y = f"the chance that {y} is {reprlib.repr(self.outcome)}"
        if self.levels is None:
            return f"change in {y} for one unit more of {x}"
        before, after = map(reprlib.repr, self.levels)
        kind = "ratio of" if self._is_ratio else "change in"
        return f"{kind} {y} when {x} is {after} and not {before}{_AMONG[self.among]}"

    @property
    def _is_ratio(self) -> bool:
        return self._explanation is not None and self._explanation.is_ratio

    @property
    def _told(self) -> Explanation | None:
        return None if self.adjusted is None else self.adjusted._explanation

    @cached_property
    def _other(self) -> Effect | None:
        return None if self._beside is None else self._beside()

    @cached_property
    def _humps(self) -> Humps | None:
        return self._directions.humps(self.draws)


def figure(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}') + 0.0:.6g}"


def _interval(draws: Floats, level: Any) -> tuple[float, float]:
    if not (is_real(level) and 0 < level < 1):
        raise InvalidArgumentError(f"level must be between 0 and 1, such as 0.95, not {level!r}")
    low, high = np.quantile(draws, [(1 - float(level)) / 2, (1 + float(level)) / 2])
    return float(low), float(high)


def _law(draws: Floats) -> str:
    low, high = map(figure, _interval(draws, 0.95))
    return f"{figure(float(draws.mean()))} on average, 95% interval {low} to {high}"
