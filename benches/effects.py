"""What knowledge and experiments add to the time of a run, and an effect beside its run."""

import gzip
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from graphlib import TopologicalSorter
from importlib import resources
from itertools import count
from typing import Any

import numpy as np
from pgmpy.readwrite import BIFReader

import mecrs
from mecrs import DAG, Knowledge, Table
from report import Row, by_turns, ratios, timed

# A vertex's parents, and what draws its column from theirs.
Law = tuple[list[str], Callable[[list[Any], int, np.random.Generator], Any]]


def _shipped(name: str) -> bytes:
    return (resources.files("pgmpy") / "utils" / "example_models" / name).read_bytes()


def _alarm() -> dict[str, Law]:
    def draw(chances: Any, above: list[Any], rows: int, rng: np.random.Generator) -> Any:
        bounds = np.moveaxis(chances, 0, -1).cumsum(axis=-1)[tuple(above)]
        return (rng.random((rows, 1)) > bounds[..., :-1]).sum(axis=1)

    model = BIFReader(string=gzip.decompress(_shipped("alarm.bif.gz")).decode()).get_model()
    return {cpd.variable: (cpd.variables[1:], partial(draw, cpd.values)) for cpd in model.cpds}


def _ecoli70() -> dict[str, Law]:
    def draw(cpd: Any, above: list[Any], rows: int, rng: np.random.Generator) -> Any:
        terms = zip(["(Intercept)", *cpd["parents"]], [1, *above], strict=True)
        mean = sum(cpd["coefficients"][name][0] * values for name, values in terms)
        return rng.normal(mean, cpd["variance"][0] ** 0.5, rows)

    cpds = json.loads(_shipped("ecoli70.json"))["cpds"]
    return {name: (cpd["parents"], partial(draw, cpd)) for name, cpd in cpds.items()}


def _order(laws: dict[str, Law]) -> list[str]:
    return list(TopologicalSorter({name: law[0] for name, law in laws.items()}).static_order())


def _table(laws: dict[str, Law], rows: int, targets: Sequence[str] = ()) -> Table:
    """The experiments share half of the rows. In each, its target's values are shuffled."""
    rng = np.random.default_rng(1)
    columns: dict[str, Any] = {}
    sets = np.array([*targets, *[""] * max(len(targets), 1)])
    sets = sets[np.arange(rows) % len(sets)]
    for name in _order(laws):
        parents, draw = laws[name]
        values = draw([columns[parent] for parent in parents], rows, rng)
        columns[name] = np.where(sets == name, rng.permutation(values), values)
    shuffled = {name: columns[name] for name in rng.permutation(sorted(columns)).tolist()}
    return Table(shuffled, targets=sets.tolist() if targets else None)


def _runs(table: Table, **options: Any) -> Callable[[], float]:
    """Times a run to convergence, with a new seed each time."""
    seeds = count(1)
    return lambda: timed(lambda: mecrs.learn(table, cores=1, seed=next(seeds), **options))[0]


def knowledge_and_targets(repeats: int, precision: float = 0.01) -> Iterator[Row]:
    for name, laws, rows in (("alarm", _alarm(), 1000), ("ecoli70", _ecoli70(), 100)):
        order, table = _order(laws), _table(laws, rows)
        tiers = Knowledge(tiers=[tier.tolist() for tier in np.array_split(order, 3)])
        targets = np.random.default_rng(1).choice(sorted(order), 10, replace=False).tolist()
        plain, tiered, targeted = by_turns(
            repeats,
            _runs(table, precision=precision),
            _runs(table, precision=precision, knowledge=tiers),
            _runs(_table(laws, rows, targets), precision=precision),
        )
        yield Row(f"`learn` on {name}, {rows:,} rows", plain, "s")
        yield Row("The same with three true tiers", ratios(tiered, plain), "×")
        yield Row("The same with ten different targets", ratios(targeted, plain), "×")


def beside_the_run(repeats: int, columns: int = 100, precision: float = 0.01) -> Iterator[Row]:
    dag = mecrs.random_dags(columns, n_edges=3 * columns // 2, seed=1)[0]
    table, (x, y) = mecrs.simulate(dag, 1000, seed=1).table, _longest_path(dag)
    runs, single, every = [], [], []
    for seed in range(repeats):
        seconds, posterior = timed(
            partial(mecrs.learn, table, score="bge", precision=precision, cores=1, seed=seed)
        )
        runs.append(seconds)
        single.append(timed(partial(posterior.effect, x, y))[0])
        every.append(timed(partial(posterior.effects, y))[0])
    yield Row(f"`learn` on {columns} Gaussian columns, 1,000 rows, 4,000 draws", runs, "s")
    yield Row("The first `effect`, along the longest path", ratios(single, runs), "× the run")
    yield Row("`effects` on the end of that path", ratios(every, runs), "× the run")


def _longest_path(dag: DAG) -> tuple[str | int, str | int]:
    parents = {v: [u for u, w in dag.edges if w == v] for v in dag.vertices}
    paths: dict[str | int, list[str | int]] = {}
    for v in TopologicalSorter(parents).static_order():
        paths[v] = [*max((paths[u] for u in parents[v]), key=len, default=[]), v]
    longest = max(paths.values(), key=len)
    return longest[0], longest[-1]
