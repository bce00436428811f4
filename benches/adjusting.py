"""d-separation and adjustment beside networkx and pgmpy, and an adjusted effect beside its run."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx
import numpy as np

import mecrs
import studies
from learning import worlds
from report import Row, by_turns, ratios, scaled, seconds_a_call, timed

_VERTICES, _EDGES, _QUESTIONS, _GIVEN = 1000, 1500, 20, 5


def beside_the_peers(repeats: int) -> Iterator[Row]:
    """Each pair has a directed path from x to y, and the set that is given is random."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pgmpy.base import DAG

    dag, rng = mecrs.random_dags(_VERTICES, n_edges=_EDGES, seed=1)[0], np.random.default_rng(1)
    graph, model = dag.to_networkx(), DAG(dag.edges)
    model.add_nodes_from(dag.vertices)
    paths = sorted(networkx.transitive_closure_dag(graph).edges)
    pairs = rng.permutation(paths)[:_QUESTIONS].tolist()
    sets = [rng.permutation(np.setdiff1d(dag.vertices, pair))[:_GIVEN].tolist() for pair in pairs]
    # The peers are handed the graph without the first edges of the causal paths, free of charge.
    cuts = [_back_door_graph(graph, x, y) for x, y in pairs]
    cut_models = [DAG(cut.edges) for cut in cuts]
    for cut_model in cut_models:
        cut_model.add_nodes_from(dag.vertices)
    usable = [set(graph) - networkx.descendants(graph, x) for x, _ in pairs]

    def each(ask: Callable[[int, int, int], Any]) -> Callable[[], list[Any]]:
        return lambda: [ask(at, x, y) for at, (x, y) in enumerate(pairs)]

    tasks = {
        "`d_separated`": (
            each(lambda at, x, y: dag.d_separated(x, y, sets[at])),
            each(lambda at, x, y: networkx.is_d_separator(graph, x, y, set(sets[at]))),
            each(lambda at, x, y: not model.is_dconnected(x, y, sets[at])),
        ),
        "A minimal `adjustment_set`": (
            each(lambda at, x, y: dag.adjustment_set(x, y, kind="minimal")),
            each(
                lambda at, x, y: networkx.find_minimal_d_separator(
                    cuts[at], x, y, restricted=usable[at]
                )
            ),
            each(lambda at, x, y: cut_models[at].minimal_dseparator(x, y)),
        ),
    }
    if len({tuple(ask()) for ask in tasks["`d_separated`"]}) > 1:
        raise SystemExit("the peers find other answers")
    for name, asks in tasks.items():
        ours, *others = by_turns(repeats, *(partial(seconds_a_call, ask) for ask in asks))
        yield Row(f"{name} ({_VERTICES:,}, {_EDGES:,})", scaled(ours, 1e6 / _QUESTIONS), "µs")
        for peer, times in zip(("networkx", "pgmpy"), others, strict=True):
            yield Row(f"`{peer}` over that", ratios(times, ours), "×")


def _back_door_graph(graph: Any, x: int, y: int) -> Any:
    cut = graph.copy()
    cut.remove_edges_from((x, v) for v in graph[x] if networkx.has_path(graph, v, y))
    return cut


def beside_the_run(repeats: int) -> Iterator[Row]:
    cases: dict[str, tuple[Any, mecrs.Knowledge | None, str, str]] = {}
    for name in ("weak", "20 weak confounders", "gaps"):
        study = studies.draw(studies.SCENARIOS[name], 0)
        cases[f"the study “{name}”"] = study.columns, study.knowledge, "x", "y"
    for name, columns, rows in (("messy", 12, 1000), ("plain", 12, 100_000), ("plain", 50, 1000)):
        world = worlds.draw(name, 1, columns, rows)
        u, v = max(np.argwhere(world.arcs).tolist(), key=lambda arc: world.arcs[:, arc[0]].sum())
        cases[f"{name}, {columns} columns, {rows:,} rows"] = world.columns, None, f"x{u}", f"x{v}"
    for name, (table, knowledge, x, y) in cases.items():
        runs, single, every = [], [], []
        for seed in range(repeats):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                learn = partial(mecrs.learn, table, knowledge=knowledge, cores=1, seed=seed)
                seconds, posterior = timed(learn)
                runs.append(seconds)
                single.append(timed(partial(posterior.effect, x, y))[0])
                every.append(timed(partial(posterior.effects, y))[0])
        yield Row(f"`learn` on {name}", runs, "s")
        yield Row("One `effect`", ratios(single, runs), "× the run")
        yield Row("`effects`", every, "s")
