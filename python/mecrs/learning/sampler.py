"""Both methods of learning, as the runner sees them."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .._core import Model, Round, Stop, Walker
from ..base.archive import Archive
from ..base.checks import stream
from ..runs.rounds import RoundSampler
from ..runs.sampler import Arrays, Result, Status, Task
from . import storage
from .memory import require_room
from .run import Engine, Findings, Run


class Learner(RoundSampler[Any, Walker, Result]):
    """Takes a run on from where it stands.

    The chains share a `Round` from `prepare` on. The exact method has none, and is all the caller's
    work. `began` is when the user's call began, by `time.monotonic`.
    """

    FORMAT = "mecrs posterior"
    FORMAT_VERSION = 1

    def __init__(self, run: Run, began: float | None = None) -> None:
        super().__init__(None, ())
        self._run = run
        self._origin = (time.monotonic() if began is None else began) - run.seconds
        self._late = False
        self._meeting_threads = 1
        self._last: tuple[Sequence[object], Run] = (self.standing, run)

    @property
    def chains(self) -> int:
        return self._run.settings.chains

    @property
    def finished(self) -> bool:
        shared = self.shared
        if shared is None:
            return self._run.finished
        return bool(shared.finished or (self._late and shared.has_draws))

    @property
    def standing(self) -> Sequence[object]:
        return (*super().standing, self._run, self._late)

    @property
    def seconds_left(self) -> float | None:
        limit = self._run.settings.max_seconds
        return None if limit is None else limit - (time.monotonic() - self._origin)

    def prepare(self, cores: int | None, *, local: bool) -> int:
        require_room(len(self._run.data.names), self._run.settings)
        engine = self._run.engine.opened()
        if engine.round is None:
            return 1
        self.move_to(engine.round, engine.walkers)
        threads = super().prepare(cores, local=local)
        # With an executor, this machine's other cores are not ours to take.
        self._meeting_threads = threads if local else 1
        return threads

    def task(self, chain: int) -> Task[Walker] | None:
        return None if self.shared is None else super().task(chain)

    def advance(self, shared: Round, state: Walker) -> Task[Walker]:
        return partial(_advance, self._model, shared, state)

    def has_arrived(self, shared: Round, state: Walker) -> bool:
        return state.waiting

    def meet(self, shared: Round, states: Sequence[Walker]) -> tuple[Round, Sequence[Walker]]:
        return self._model.meet(shared, states, self._meeting_threads)

    def work(self, seconds: float) -> bool:
        if self.shared is not None:
            return super().work(seconds)
        asked, model = self._run.settings, self._model
        outcome = model.exact(asked.chains, asked.draws, asked.precision, stream(asked.seed, 0))
        self._run = replace(self._run, findings=Findings.of(outcome, model), finished=True)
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
        return Status(f"sampling, error {error:.3f}" if error < 1 else "searching", done)

    def contents(self) -> tuple[Mapping[str, Any], Arrays]:
        run = self.snapshot()
        return storage.metadata_of(run), storage.arrays_of(run)

    @classmethod
    def read(cls, metadata: dict[str, Any], archive: Archive) -> Learner[Result]:
        return cls(storage.read_run(metadata, archive.read))

    def snapshot(self) -> Run:
        """The run as it stands."""
        if self.shared is None:
            return self._run
        standing, run = self._last
        if any(old is not new for old, new in zip(standing, self.standing, strict=True)):
            model = self._model
            outcome = model.outcome(self.shared, self.states)
            timed = self._run.settings.max_seconds is not None
            run = replace(
                self._run,
                engine=Engine(model, self.shared, self.states),
                findings=None if outcome is None else Findings.of(outcome, model),
                finished=self.finished,
                seconds=time.monotonic() - self._origin if timed else 0.0,
            )
            self._last = (self.standing, run)
        return run

    @property
    def _model(self) -> Model:
        return self._run.engine.opened().model


def _advance(model: Model, shared: Round, walker: Walker, seconds: float, stop: Stop) -> Walker:
    return model.advance(shared, walker, seconds, stop)
