"""The arguments of `learn`, checked."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from .. import _core
from ..advice import argument
from ..base.checks import flag, is_real, one_of, positive, share, whole_number
from ..base.limits import MAX_CHAINS
from ..errors import InvalidArgumentError
from ..estimates.provenance import Description
from ..graphs.knowledge import Knowledge
from ..graphs.labels import Label
from .scores import Score, ScoreSetting, score_of

METHODS = ("auto", "subsample", "exact", "mcmc")
PRIORS_ON = ("dags", "classes")
DEFAULT_MAX_PARENTS = 12
DEFAULT_PRECISION = 0.01
DEFAULT_DRAWS = 1000
DEFAULT_HIDDEN_PRIOR = 0.07
MOST_FACTORS = 30
# Those of all the chains together.
MAX_DRAWS = 10_000_000
# What a run may change when it goes on.
GOALS = ("precision", "max_seconds", "draws")
# What a file means by a setting that it lacks. These never change, whatever `learn`'s defaults do.
WHEN_ABSENT = {
    "prior": "fair",
    "prior_on": "dags",
    "max_parents": 12,
    "knowledge": None,
    "precision": 0.01,
    "max_seconds": None,
    "draws": 1000,
    "chains": 4,
    "seed": 0,
    "version": "0.1.0",
    "hidden": False,
    "hidden_prior": 0.07,
    "factors": 0,
    "time": None,
    "groups": None,
    "lags": 0,
}


@dataclass(frozen=True, repr=False)
class LearningSettings:
    """How to repeat a run: the arguments of `learn`, with every default filled in.

    `score` and `method` are the ones that were used, never "auto". `knowledge` has its wildcards
    written out. `factors` and `lags` are the numbers that were used. `version` is the release that
    began the run.
    """

    score: ScoreSetting
    prior: str | float
    prior_on: str
    max_parents: int
    knowledge: Knowledge | None
    method: str
    precision: float
    max_seconds: float | None
    draws: int
    chains: int
    seed: int
    version: str = _core.__version__
    hidden: bool = False
    hidden_prior: float = DEFAULT_HIDDEN_PRIOR
    factors: int = 0
    time: Label | bool | None = None
    groups: Label | None = None
    lags: int = 0

    def __post_init__(self) -> None:
        one_of("prior_on", self.prior_on, PRIORS_ON)
        one_of("method", self.method, METHODS[1:])
        chains = whole_number("chains", self.chains, 1, MAX_CHAINS)
        seconds = self.max_seconds
        vars(self).update(
            prior=_checked_prior(self.prior),
            max_parents=whole_number("max_parents", self.max_parents),
            precision=share("precision", self.precision),
            max_seconds=None if seconds is None else positive("max_seconds", seconds),
            draws=whole_number("draws", self.draws, 1, MAX_DRAWS // chains),
            chains=chains,
            seed=whole_number("seed", self.seed, maximum=None),
            hidden=flag("hidden", self.hidden),
            hidden_prior=share("hidden_prior", self.hidden_prior),
            factors=whole_number("factors", self.factors, 0, MOST_FACTORS),
            lags=whole_number("lags", self.lags, 0, _core.MAX_COLUMNS),
        )
        if self.hidden_prior in (0, 1):
            raise InvalidArgumentError("hidden_prior must be above 0 and below 1")
        self._require_harmony()
        if self.seed.bit_length() > 1024:
            raise InvalidArgumentError("seed must be below 2**1024")

    def __repr__(self) -> str:
        """The arguments for hidden causes, time and groups show only where they are used."""
        usual = {it.name: it.default for it in fields(self) if it.name != "version"}
        shown = (f"{name}={it!r}" for name, it in vars(self).items() if it != usual.get(name, ...))
        return f"LearningSettings({', '.join(shown)})"

    def _require_harmony(self) -> None:
        """Refuses the arguments that do not go together."""
        used = {
            "hidden": self.hidden,
            "factors": self.factors > 0,
            "time": self.time is not None,
            "groups": self.groups is not None,
        }
        for name in filter(used.__getitem__, used):
            need = None
            if name == "hidden" and self.method != "subsample":
                need = "needs " + argument("method", "subsample")
            elif name != "hidden" and self.score != "flexible":
                need = "needs " + argument("score", "flexible")
            elif name in ("hidden", "time") and self.prior_on == "classes":
                need = "cannot go with " + argument("prior_on", "classes")
            elif name in ("hidden", "factors") and used["time"]:
                need = "cannot go with " + argument("time") + ". A hidden cause then shows as a "
                need += "link within a step, so trust the links across steps"
            if need:
                raise InvalidArgumentError(argument(name) + " " + need)

    @property
    def statistics(self) -> Mapping[str, str | None]:
        """The columns of the trace, each with its built-in statistic if it is one."""
        return {"log_posterior": None} | {name: name for name in _core.DEFAULT_STATISTICS}

    @property
    def _is_robust(self) -> bool:
        """Whether gaps are imputed, and rows that depend on their neighbours count for less."""
        return self.method == "subsample" or self._score._is_robust

    @property
    def _is_arranged(self) -> bool:
        return self.time is not None or self.groups is not None

    @property
    def _has_nuisance(self) -> bool:
        return self.factors > 0 or self._is_arranged

    @property
    def _score(self) -> Score:
        return score_of(self.score)

    def _to_json(self) -> dict[str, Any]:
        plain = {field.name: getattr(self, field.name) for field in fields(self)}
        knowledge = None if self.knowledge is None else self.knowledge._to_json()
        return plain | {"score": self._score._to_json(), "knowledge": knowledge}

    def _describe(self) -> Description:
        label = f"{self._score._name} score\n{self.prior} prior"
        subject = "the posterior with the " + label.replace("\n", " and the ")
        return Description("posterior", subject, label, self.method, "", self._to_json())


def _checked_prior(prior: Any) -> str | float:
    if isinstance(prior, str) and prior in _core.PRIORS:
        return str(prior)
    if is_real(prior) and 0 < prior < 1:
        return float(prior)
    raise InvalidArgumentError(
        f"prior must be one of {', '.join(_core.PRIORS)}, or the chance of an edge, between 0 and "
        f"1, not {reprlib.repr(prior)}"
    )
