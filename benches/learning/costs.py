"""Time and memory: on large tables, on two cores, of the exact method, and of reading."""

import statistics
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import mecrs
from report import Row, by_turns, ratios, timed

from . import ours
from .cases import Case, Floats, stored_references
from .drawn import from_random_dag
from .options import Options, Rows, remark
from .processes import pool, with_memory

# Columns and rows.
WIDE, BASE, EXACT, SHARED, FILE = (1000, 1000), (50, 1000), (20, 500), (100, 200), (50, 100_000)
# The least time on one core of the run that two cores share.
SHARED_SECONDS = 2.0


def wide(options: Options) -> Rows:
    case = from_random_dag(*WIDE)
    yield from _large(f"{case.name}, Gaussian", case, options, max_seconds=options.budget)


def growth(options: Options) -> Rows:
    """Runs to convergence on one core. Memory is what a run adds to Python and the table."""
    columns, rows = BASE
    for score in ("bge", "bdeu"):
        base: list[list[float]] = []
        for shape in (BASE, (10 * columns, rows), (columns, 10 * rows)):
            case = from_random_dag(*shape, score)
            runs = [
                with_memory(partial(_run, case, seed, cores=1, max_seconds=options.budget))
                for seed in options.seeds_or(3)
            ]
            work = f"{case.name}, {score}"
            converged = f"{sum(run[0][1] for run in runs)} of {len(runs)} converged"
            times, added = [run[0][0] for run in runs], [run[2] for run in runs]
            yield Row(f"{work}: time on one core; {converged}", times, "s")
            yield Row(f"{work}: added memory", added, "MB")
            if base:
                yield Row(f"{work}: time, over the smallest table's", ratios(times, base[0]), "×")
                yield Row(f"{work}: added memory, likewise", ratios(added, base[1]), "×")
            base = base or [times, added]


def cores(options: Options) -> Rows:
    """A seed fixes the work, so the same run is timed alone, on two cores, and beside its twin."""
    case, precision = from_random_dag(*SHARED), 0.04
    ours.warm_up()
    while _run(case, 1, cores=1, precision=precision)[0] < SHARED_SECONDS:
        precision /= 1.5
    run = partial(_run, case, 1, precision=precision)
    with pool(2) as workers:

        def twins() -> float:
            futures = [workers.submit(run, cores=1) for _ in range(2)]
            return statistics.mean(future.result()[0] for future in futures) / 2

        # Both workers are up before anything is timed.
        twins()
        repeats = len(options.seeds_or(3))
        one, two, apart = by_turns(repeats, lambda: run(cores=1)[0], lambda: run(cores=2)[0], twins)
    yield Row(f"{case.name}, Gaussian: time on one core", one, "s")
    yield Row("Gain of two cores", ratios(one, two), "×")
    yield Row("Gain of two unrelated processes", ratios(one, apart), "×")
    yield Row("The first gain over the second", ratios(apart, two), "×")


def exact(options: Options) -> Rows:
    """The time also has the 4,000 independent draws."""
    for reference in stored_references(options, "cancer-17"):
        ours.warm_up()
        case, errors, mine = reference.case, [], []
        for seed in options.seeds_or(3):
            outcome = ours.learn(case, seed, "exact", cores=1)
            mine.append(outcome.processor_seconds)
            errors.append(reference.error(outcome.arcs))
        yield Row(f"{case.name}, exact: processor time; {max(errors):.0e} off", mine, "s")
    if options.wants(f"random-{EXACT[0]}"):
        case = from_random_dag(*EXACT)
        yield from _large(f"{case.name}, exact", case, options, method="exact")


def reading(options: Options) -> Rows:
    """Reads a CSV file and scores one DAG on it, in a fresh process."""
    columns, rows = FILE
    times, memories = [], []
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for blocks in (1, 10):
            write_numbers(path, np.random.default_rng(1).normal(size=(blocks * rows, columns)))
            runs = [with_memory(partial(_read_and_score, path)) for _ in options.seeds_or(3)]
            times.append([seconds for seconds, _, _ in runs])
            memories.append([added for _, _, added in runs])
            work = f"Reading and scoring {columns} × {blocks * rows:,}"
            yield Row(f"{work}: time", times[-1], "s")
            yield Row(f"{work}: added memory", memories[-1], "MB")
    yield Row("Ten times the rows: time", ratios(times[1], times[0]), "×")
    yield Row("Ten times the rows: added memory", ratios(memories[1], memories[0]), "×")


def _run(case: Case, seed: int, **how: Any) -> tuple[float, bool]:
    """The wall time, and whether the run converged."""
    outcome = ours.learn(case, seed, **how)
    return outcome.wall_seconds, outcome.posterior.converged


def _large(work: str, case: Case, options: Options, **how: Any) -> Rows:
    runs = [with_memory(partial(_run, case, seed, cores=2, **how)) for seed in options.seeds_or(1)]
    yield remark(f"{work}: converged", f"{sum(run[0][1] for run in runs)} of {len(runs)}")
    yield Row(f"{work}: time on two cores", [run[0][0] for run in runs], "s")
    yield Row(f"{work}: peak memory of the process", [run[1] for run in runs], "MB")


def write_numbers(path: Path, values: Floats) -> None:
    """Like +1.2345, made as bytes since formatting them would take longer than reading."""
    with path.open("wb") as file:
        file.write(",".join(f"x{at}" for at in range(values.shape[1])).encode() + b"\n")
        for block in np.array_split(values, 10):
            whole = (np.abs(block).clip(0, 9.9) * 10_000).astype(np.int32)
            digits = [whole // 10**power % 10 + ord("0") for power in range(4, -1, -1)]
            marks = [np.full(block.shape, ord(mark)) for mark in ".,"]
            sign = np.where(block < 0, ord("-"), ord("+"))
            cells = np.stack(
                [it.astype(np.uint8) for it in (sign, digits[0], marks[0], *digits[1:], marks[1])],
                axis=2,
            )
            cells[:, -1, -1] = ord("\n")
            file.write(cells.tobytes())


def _read_and_score(path: Path) -> float:
    def work() -> float:
        table = mecrs.read_table(path)
        dag = mecrs.DAG(table.names, pairwise(table.names))
        return mecrs.log_marginal_likelihood(dag, table)

    return timed(work)[0]
