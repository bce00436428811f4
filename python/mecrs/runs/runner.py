"""Takes a run to its end, or to a point that it can go on from."""

from __future__ import annotations

import math
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from ..base.checks import flag, whole_number
from ..errors import InvalidArgumentError, MecrsError
from ..estimates.trace import Trace
from . import signals
from .checkpoint import Checkpoint
from .dispatch import Dispatcher, ExecutorFailure
from .progress import Progress
from .sampler import Result, Sampler

# Seconds: a piece on our threads, on a user's executor and at the least; one turn of the loop; and
# the wait for stopped pieces. No draw depends on any of them.
_LOCAL_PIECE = 0.25
_REMOTE_PIECE = 1.5
_SHORTEST_PIECE = 0.001
_TURN = 0.05
_PATIENCE = 0.2


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `trace` has the draws so far, cut to the shortest chain.

    `result` is what the call would have returned for them: for `sample`, that same trace.
    """

    # Whether the signal came after the last draw, so that there is nothing to go on with.
    _finished = False

    def __init__(self, trace: Trace, result: Any = None) -> None:
        super().__init__(trace)
        self.trace = trace
        self.result = trace if result is None else result

    def __str__(self) -> str:
        return f"stopped after {self.trace.n_draws:,} draws a chain, which are in .trace"


class ExecutorError(MecrsError, RuntimeError):
    """The executor broke down. `trace` and `result` are as for `Interrupted`."""

    trace: Trace
    result: Any


def trace_of(result: Any) -> Trace:
    """The trace of a sampler's result."""
    trace: Trace = result if isinstance(result, Trace) else result.trace
    return trace


def complete(
    sampler: Sampler[Any, Result],
    *,
    cores: int | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | None = None,
    progress: bool | None = None,
    max_seconds: float | None = None,
) -> Result:
    """Runs a sampler until it is finished. After `max_seconds` it is told to wind up."""
    deadline = math.inf if max_seconds is None else time.monotonic() + max_seconds
    cores = checked_options(cores, executor, progress)
    if sampler.finished:
        return sampler.result()
    checkpoint = checkpoint or Checkpoint()
    bar = Progress(sampler.status, progress)
    try:
        try:
            threads = sampler.prepare(cores, local=executor is None)
            workers = threads if executor is None else cores or sampler.chains
            loop = _Loop(sampler, executor, workers, checkpoint, bar)
            with signals.keeping_interrupts(), checkpoint.keeping(sampler):
                loop.run_until(deadline)
                if not sampler.finished:
                    sampler.out_of_time()
                    loop.run_until(math.inf)
        finally:
            bar.close()
        return sampler.result()
    except KeyboardInterrupt:
        result = sampler.result()
        stop = Interrupted(trace_of(result), result)
        stop._finished = sampler.finished
        raise stop from None
    except ExecutorFailure as failure:
        cause = failure.__cause__
    # Outside the handler, so that the private exception is not kept as this one's context.
    kept = f" and in the checkpoint {checkpoint.path}" if checkpoint.is_current(sampler) else ""
    error = ExecutorError(
        f"the executor failed ({type(cause).__name__}: {cause}); "
        f"the draws so far are in this error's .trace{kept}"
    )
    error.result = sampler.result()
    error.trace = trace_of(error.result)
    raise error from cause


def checked_options(cores: int | None, executor: object, progress: object) -> int | None:
    """Checks the arguments that change no draw, and returns `cores`."""
    cores = None if cores is None else whole_number("cores", cores, 1)
    if executor is not None and not isinstance(executor, Executor):
        hint = "; pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise InvalidArgumentError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}{hint}"
        )
    flag("progress", progress, or_none=True)
    return cores


@dataclass
class _Loop:
    sampler: Sampler[Any, Any]
    executor: Executor | None
    workers: int
    checkpoint: Checkpoint
    bar: Progress

    def run_until(self, deadline: float) -> None:
        """Returns when the run is finished or the time is up, with no piece left running."""
        sampler, local = self.sampler, self.executor is None
        # A pool for each call shares nothing with other threads' calls, or with a forked parent.
        pool = ThreadPoolExecutor(self.workers, "mecrs") if self.executor is None else self.executor
        most_running = sampler.chains if local else self.workers
        dispatcher = Dispatcher(sampler, pool, most_running, local=local)
        try:
            busy = True
            while not sampler.finished and (left := deadline - time.monotonic()) > 0:
                signals.check()
                seconds = self._piece_length(left)
                dispatcher.collect(timeout=0 if busy else min(_TURN, left))
                # The chains go on while the caller works and the file is written.
                dispatcher.submit(seconds)
                busy = sampler.work(min(_TURN, left))
                dispatcher.submit(seconds)
                self.bar.update()
                self.checkpoint.save_if_due(sampler)
        finally:
            try:
                dispatcher.stop(_PATIENCE)
            finally:
                if local:
                    pool.shutdown(wait=sampler.finished, cancel_futures=True)

    def _piece_length(self, left: float) -> float:
        usual = _LOCAL_PIECE if self.executor is None else _REMOTE_PIECE
        if self.executor is None and self.workers > 1:
            usual = min(usual, self.sampler.shared_piece)
        # Every chain gets its turns before the time is up.
        share = left / (2 * math.ceil(self.sampler.chains / self.workers))
        return max(min(usual, self.sampler.checkpoint_interval, share), _SHORTEST_PIECE)
