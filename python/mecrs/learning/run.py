"""All that there is of a run at one moment: what it read, what it found, and how it goes on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from .. import _core
from ..advice import argument, either
from ..base.checks import stream
from ..causal.nuisance import Nuisance
from ..errors import InvalidArgumentError, InvalidFileError
from ..graphs.labels import Edges
from ..tables import Table
from ..tables.notes import columns_named, warn_caller
from .constraints import constraints
from .findings import Data, Findings
from .scores import Score, core_rows
from .settings import LearningSettings


class Start(NamedTuple):
    """Where any sampler can take a chain up: its generator, and its graph if it has one yet."""

    generator: bytes
    edges: Edges | None = None


class Method(Protocol):
    """What the core's `Model` and `Subsampler` share. Each has its own types of round and chain."""

    def restore(self, round: bytes, chains: Sequence[bytes]) -> tuple[Any, list[Any]]: ...

    def advance(
        self, round: Any, chain: Any, seconds: float, patience: float, stop: _core.Stop
    ) -> Any: ...

    def end_round(
        self, round: Any, chains: Sequence[Any], threads: int
    ) -> tuple[Any, list[Any]]: ...

    def outcome(self, round: Any, chains: Sequence[Any]) -> _core.Outcome | None: ...

    def limit_caches(self, bytes: int) -> None: ...


@dataclass(frozen=True, eq=False)
class Engine:
    """The core's model. Unless the method is exact, also a round and the chains in it."""

    model: Method
    round: _core.Round | _core.SubsampleRound | None = None
    chains: Sequence[_core.PosteriorChain | _core.Stream] = ()

    def stored(self) -> StoredEngine:
        if self.round is None:
            return StoredEngine()
        starts = [Start(*chain.start()) for chain in self.chains]
        tuned = [self.round.to_bytes(), *(chain.to_bytes() for chain in self.chains)]
        return StoredEngine(starts, tuned, _core.SAMPLER_VERSION)


@dataclass(frozen=True, eq=False)
class StoredEngine:
    """An engine as a file holds it, or one that has not begun.

    `tuned` has the round and each chain, in a form that only that `version` of the sampler reads.
    """

    starts: Sequence[Start] = ()
    tuned: Sequence[bytes] = ()
    version: int | None = None

    def stored(self) -> StoredEngine:
        return self


@dataclass(frozen=True, eq=False)
class Run:
    """`findings` is None until there are draws. `seconds` counts towards `max_seconds`.

    `statistics` are those that effects need. Beside a table they may not be made yet.
    A file may lack the `table`, and with it the statistics if they would give the rows away.
    The `nuisance` goes with the table's rows. `between` is the run on the groups' means.
    """

    data: Data
    settings: LearningSettings
    table: Table | None
    statistics: _core.Evidence | None
    engine: Engine | StoredEngine
    findings: Findings | None = None
    finished: bool = False
    seconds: float = 0.0
    nuisance: Nuisance | None = None
    between: Run | None = None

    def evidence(self, purpose: str) -> _core.Evidence:
        """The statistics, which are needed for this purpose."""
        return self.statistics or self.effects_score._evidence(self._rows(purpose))

    @property
    def effects_score(self) -> Score:
        return self.settings._score._for_effects(len(self.data.levels), len(self.data.names))

    def model(self) -> _core.Model:
        """The posterior of all the rows."""
        score, data, purpose = self.settings._score, self.data, "going on with the run"
        if score is self.effects_score:
            evidence = self.evidence(purpose)
        else:
            evidence = score._evidence(self._rows(purpose), self._core_rows(), data.worth)
        return _core.Model(evidence, assumptions_of(data, self.settings))

    def opened(self, patience: float = math.inf) -> Engine:
        """The engine, ready to go on: bit for bit if it can, and else from each chain's start.

        A first search is cut short after `patience` seconds.
        """
        stored, asked = self.engine, self.settings
        if isinstance(stored, Engine):
            return stored
        model = self.subsampler(asked) if asked.method == "subsample" else self.model()
        if asked.method == "exact":
            return Engine(model)
        if stored.version == _core.SAMPLER_VERSION:
            try:
                return Engine(model, *model.restore(b"".join(stored.tuned[:1]), stored.tuned[1:]))
            except InvalidFileError as error:
                warn_caller(
                    f"the saved chains are damaged ({error}), so they restart", RuntimeWarning
                )
        starts = stored.starts or [Start(stream(asked.seed, at)) for at in range(asked.chains)]
        if isinstance(model, _core.Subsampler):
            seeds = [start.generator for start in starts]
            return Engine(model, *model.start(seeds, goals_of(asked), patience))
        best = None if self.findings is None else self.findings.best_edges
        return Engine(model, *model.start(starts, best, goals_of(asked)))

    def with_goals(self, **goals: Any) -> Run:
        """The run unfinished again, with a new budget and these settings."""
        settings, engine = replace(self.settings, **goals), self.opened()
        if engine.round is not None:
            engine = replace(engine, round=engine.round.extended(goals_of(settings)))
        return replace(self, settings=settings, engine=engine, finished=False, seconds=0.0)

    def without_rows(self) -> Run:
        is_plain = not (self.settings.hidden or self.settings._has_nuisance)
        is_kept = (
            is_plain and not self.effects_score._holds_rows and (self.table or self.statistics)
        )
        return replace(
            self,
            table=None,
            statistics=self.evidence("") if is_kept else None,
            nuisance=None,
            between=self.between and self.between.without_rows(),
        )

    def subsampler(self, settings: LearningSettings) -> _core.Subsampler:
        score, data = settings._score, self.data
        assumptions, worth = assumptions_of(data, settings), data.worth or data.n_rows
        return _core.Subsampler(
            score._kind, self._core_rows(), score._options(), assumptions, worth
        )

    def _rows(self, purpose: str) -> Table:
        if self.table is None:
            raise InvalidFileError(
                f"{purpose} needs the table's rows, which this file was saved without or has lost; "
                + either("call learn again", "run mecrs learn again")
            )
        return self.table

    def _core_rows(self) -> _core.Rows:
        table = self._rows("going on with the run")
        return core_rows(table, self.data.orders, self.nuisance, self.data.lags)


def goals_of(settings: LearningSettings) -> tuple[int, float, bool]:
    """The draws, the precision, and whether the work is limited."""
    return settings.draws, settings.precision, settings.max_seconds is None


def assumptions_of(data: Data, settings: LearningSettings) -> _core.Assumptions:
    allowed = required = None
    bound = min(settings.max_parents, len(data.names) - 1)
    if (known := constraints(data, settings)) is not None:
        allowed, required = known
        counts = required.sum(axis=0).tolist()
        if crowded := [name for name, k in zip(data.names, counts, strict=True) if k > bound]:
            raise InvalidArgumentError(
                "the knowledge requires more than "
                + argument("max_parents", bound)
                + f" parents of the {columns_named(crowded)}; raise max_parents to {max(counts)}"
            )
    per_class = settings.prior_on == "classes"
    given, hidden = len(data.names) - len(data.columns), settings.hidden_prior
    return _core.Assumptions(
        settings.prior, per_class, bound, allowed, required, given, hidden * settings.hidden or None
    )
