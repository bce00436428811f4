"""All that there is of a run at one moment: what it read, what it found, and how it goes on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .. import _core
from ..advice import argument, either
from ..base.checks import stream
from ..errors import InvalidArgumentError, InvalidFileError
from ..graphs.labels import Edges
from ..tables import Table
from ..tables.notes import columns_named, warn_caller
from .findings import Data, Findings
from .settings import LearningSettings


class Start(NamedTuple):
    """Where any sampler can take a chain up: its generator, and its graph if it has one yet."""

    generator: bytes
    edges: Edges | None = None


@dataclass(frozen=True, eq=False)
class Engine:
    """The core's model. Unless the method is exact, also a round and the chains in it."""

    model: _core.Model
    round: _core.Round | None = None
    chains: Sequence[_core.PosteriorChain] = ()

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

    A file may lack the `table`, and with it the `statistics` if they would give the rows away.
    """

    data: Data
    settings: LearningSettings
    table: Table | None
    statistics: _core.Evidence | None
    engine: Engine | StoredEngine
    findings: Findings | None = None
    finished: bool = False
    seconds: float = 0.0

    def evidence(self, purpose: str) -> _core.Evidence:
        """The statistics, which are needed for this purpose."""
        if self.statistics is None:
            raise InvalidFileError(
                f"{purpose} needs the table's rows, which this file was saved without or has lost; "
                + either("call learn again", "run mecrs learn again")
            )
        return self.statistics

    def opened(self) -> Engine:
        """The engine, ready to go on: bit for bit if it can, and else from each chain's start."""
        stored, asked = self.engine, self.settings
        if isinstance(stored, Engine):
            return stored
        model = model_of(self.evidence("going on with the run"), self.data, asked)
        if asked.method == "exact":
            return Engine(model)
        if stored.version == _core.SAMPLER_VERSION:
            try:
                return Engine(model, *model.restore(b"".join(stored.tuned[:1]), stored.tuned[1:]))
            except InvalidFileError as error:
                told = f"the saved chains are damaged ({error}), so they restart from their graphs"
                warn_caller(told, RuntimeWarning)
        starts = stored.starts or [Start(stream(asked.seed, at)) for at in range(asked.chains)]
        best = None if self.findings is None else self.findings.best_edges
        return Engine(model, *model.start(list(starts), best, goals_of(asked)))

    def with_goals(self, **goals: Any) -> Run:
        """The run unfinished again, with a new budget and these settings."""
        settings, engine = replace(self.settings, **goals), self.opened()
        if engine.round is not None:
            engine = replace(engine, round=engine.round.extended(goals_of(settings)))
        return replace(self, settings=settings, engine=engine, finished=False, seconds=0.0)

    def without_rows(self) -> Run:
        is_private = self.settings._score._holds_rows
        return replace(self, table=None, statistics=None if is_private else self.statistics)


def goals_of(settings: LearningSettings) -> tuple[int, float, bool]:
    """The draws, the precision, and whether the work is limited."""
    return settings.draws, settings.precision, settings.max_seconds is None


def model_of(evidence: _core.Evidence, data: Data, settings: LearningSettings) -> _core.Model:
    return _core.Model(evidence, assumptions_of(data, settings))


def assumptions_of(data: Data, settings: LearningSettings) -> _core.Assumptions:
    allowed = required = None
    bound = min(settings.max_parents, len(data.names) - 1)
    if settings.knowledge is not None:
        allowed, required = settings.knowledge._tables(data.names)
        counts = required.sum(axis=0).tolist()
        if crowded := [name for name, k in zip(data.names, counts, strict=True) if k > bound]:
            raise InvalidArgumentError(
                "the knowledge requires more than "
                + argument("max_parents", bound)
                + f" parents of the {columns_named(crowded)}; raise max_parents to {max(counts)}"
            )
    per_class = settings.prior_on == "classes"
    return _core.Assumptions(settings.prior, per_class, bound, allowed, required)
