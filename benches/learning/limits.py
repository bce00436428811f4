"""Whether `learn` keeps to a time limit, and within the memory that it checks for."""

import warnings
from functools import partial
from typing import Any

import numpy as np

import mecrs
from mecrs.learning import memory
from report import timed

from . import drawn
from .options import Options, Rows, remark
from .processes import with_memory


def _quietly(table: Any, **how: Any) -> mecrs.Posterior:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mecrs.learn(table, seed=1, progress=False, **how)


def time_limits(options: Options) -> Rows:
    """From a `Table`, so that reading does not count."""
    rng = np.random.default_rng(1)
    correlated = rng.normal(size=(19, 3)) @ rng.normal(size=(3, 2000)) + 0.3 * rng.normal(
        size=(19, 2000)
    )
    for name, values, limit in (
        ("200,000 rows of 30 binary columns", rng.integers(2, size=(200_000, 30)), 1),
        ("50 rows of 2,000 columns", rng.normal(size=(50, 2000)), 1),
        ("19 rows of 2,000 correlated columns", correlated, 2),
    ):
        table = mecrs.Table(values)
        for method in ("mcmc", "subsample"):
            seconds, _ = timed(partial(_quietly, table, method=method, max_seconds=limit))
            yield remark(f"{name}, {method}, max_seconds={limit}", f"{seconds:.2f} s")


def _predicted(shape: tuple[int, int, str], how: dict[str, Any]) -> float:
    """The megabytes that the check allows for, with the caches."""
    posterior = _quietly(drawn.from_random_dag(*shape).values, cores=2, **how)
    run = posterior._run
    threads = 1 if run.settings.method == "exact" else 2
    needs = memory.needs(run, threads, posterior.best.n_edges)
    return float(sum(needs) + threads * memory.cache_bytes(run, threads)) / 1e6


def memory_check(options: Options) -> Rows:
    runs: list[tuple[tuple[int, int, str], dict[str, Any]]] = [
        ((18, 500, "bge"), {"method": "exact"}),
        ((200, 1000, "bdeu"), {"method": "mcmc", "max_seconds": options.budget or 5}),
        ((1000, 1000, "bge"), {"method": "mcmc", "max_seconds": options.budget}),
        ((200, 1000, "bge"), {"method": "subsample"}),
    ]
    for shape, how in runs:
        predicted, _, added = with_memory(partial(_predicted, shape, how))
        yield remark(
            f"{shape[0]:,} columns, {shape[2]}, {how['method']}",
            f"{added:.0f} MB used of {predicted:.0f}",
        )
