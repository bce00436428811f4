"""The methods of learning, as the runner sees them."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .._core import Model, Stop, Subsampler
from ..advice import argument
from ..base.archive import Archive
from ..base.checks import stream
from ..errors import TooLargeError
from ..runs.rounds import RoundSampler
from ..runs.sampler import Arrays, Result, Status, Task
from . import storage
from .findings import Findings
from .memory import cache_bytes, require_room
from .run import Engine, Method, Run, goals_of

# Under a time limit, the searches for the chains' starts may take this share of what is left.
_SEARCHING = 0.5


class Learner(RoundSampler[Any, Any, Result]):
    """Takes a run on from where it stands.

    The chains share a round from `prepare` on. The exact method has none, and is all the caller's
    work. `began` is when the user's call began, by `time.monotonic`.
    """

    FORMAT = "mecrs posterior"
    FORMAT_VERSION = storage.FORMAT_VERSION

    def __init__(self, run: Run, began: float | None = None) -> None:
        super().__init__(None, ())
        self._run = run
        self._origin = (time.monotonic() if began is None else began) - run.seconds
        self._late = False
        self._meeting_threads = self._turns = 1
        self._last: tuple[Sequence[object], Run] = (self.standing, run)

    @property
    def chains(self) -> int:
        return self._run.settings.chains

    @property
    def finished(self) -> bool:
        shared = self.shared
        if shared is None:
            return self._run.finished
        return bool(shared.finished or (self._late and all(it.has_draws for it in self.states)))

    @property
    def standing(self) -> Sequence[object]:
        return (*super().standing, self._run, self._late)

    @property
    def seconds_left(self) -> float | None:
        limit = self._run.settings.max_seconds
        return None if limit is None else limit - (time.monotonic() - self._origin)

    def prepare(self, cores: int | None, *, local: bool) -> int:
        run = self._run
        threads = 1 if run.settings.method == "exact" else super().prepare(cores, local=local)
        # With an executor, this machine's other cores are not ours to take.
        self._meeting_threads = threads if local else 1
        self._turns = math.ceil(self.chains / threads)
        require_room(run, self._meeting_threads)
        engine = run.opened(self._patience / 2)
        self._run = replace(run, engine=engine)
        if engine.round is not None:
            engine.model.limit_caches(cache_bytes(run, self._meeting_threads))
            self.move_to(engine.round, engine.chains)
        return threads

    def task(self, chain: int) -> Task[Any] | None:
        return None if self.shared is None else super().task(chain)

    def advance(self, shared: Any, state: Any) -> Task[Any]:
        return partial(_advance, self._model, shared, state, self._patience)

    def has_arrived(self, shared: Any, state: Any) -> bool:
        return bool(shared.is_over_for(state))

    def meet(self, shared: Any, states: Sequence[Any]) -> tuple[Any, Sequence[Any]]:
        if shared.number == 0 and (graph := states[0].start()[1]) is not None:
            require_room(self._run, self._meeting_threads, len(graph))
        return self._model.end_round(shared, states, self._meeting_threads)

    def work(self, seconds: float) -> bool:
        if self.shared is not None:
            return super().work(seconds)
        asked, model = self._run.settings, self._model
        assert isinstance(model, Model)
        try:
            outcome = model.exact(asked.chains, goals_of(asked), stream(asked.seed, 0))
        except TooLargeError as error:
            raise TooLargeError(f"{error}; use " + argument("method", "mcmc")) from None
        self._run = replace(self._run, findings=Findings.of(outcome), finished=True)
        return False

    def out_of_time(self) -> None:
        self._late = True

    def status(self) -> Status:
        shared, limit = self.shared, self._run.settings.max_seconds
        if shared is None:
            return Status("summing over all graphs", float(self.finished))
        done = shared.progress(self.states)
        if limit is not None:
            done = max(done, min((time.monotonic() - self._origin) / limit, 1.0))
        error = shared.largest_error
        first = "subsampling" if isinstance(self._model, Subsampler) else "searching"
        return Status(f"sampling, error {error:.3f}" if error < 1 else first, done)

    def contents(self) -> tuple[Mapping[str, Any], Arrays]:
        return storage.contents(self.snapshot())

    @classmethod
    def read(cls, metadata: dict[str, Any], archive: Archive) -> Learner[Result]:
        return cls(storage.read_run(metadata["format_version"], metadata, archive))

    def snapshot(self) -> Run:
        """The run as it stands."""
        if self.shared is None:
            return self._run
        standing, run = self._last
        if any(old is not new for old, new in zip(standing, self.standing, strict=True)):
            model = self._model
            outcome = model.outcome(self.shared, self.states)
            size = model.size if isinstance(model, Subsampler) else 0
            timed = self._run.settings.max_seconds is not None
            run = replace(
                self._run,
                engine=Engine(model, self.shared, self.states),
                # Chains that have restarted keep the old results until they have new ones.
                findings=self._run.findings if outcome is None else Findings.of(outcome, size),
                finished=self.finished,
                seconds=time.monotonic() - self._origin if timed else 0.0,
            )
            self._last = (self.standing, run)
        return run

    @property
    def _patience(self) -> float:
        """The seconds that the first search of each chain may take."""
        left = self.seconds_left
        return math.inf if left is None else _SEARCHING * max(left, 0) / self._turns

    @property
    def _model(self) -> Method:
        return self._run.opened().model


def _advance(
    model: Method, shared: Any, chain: Any, patience: float, seconds: float, stop: Stop
) -> Any:
    return model.advance(shared, chain, seconds, patience, stop)
