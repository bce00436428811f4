"""How near one learned graph is to the true class, beside the usual searches.

Every method has one core and the same limit on its time. The peers have their default settings,
with the test or score that they offer for the kind of table. Ours is `best`, under two scores.
"""

import random
import signal
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mecrs

from . import drawn, ours
from .cases import Case, stored_cases
from .options import Options, Rows, remark
from .processes import pool

# True from row to column for an arrow, and both ways for an undirected edge.
Marks = NDArray[np.bool_]
# It makes its imports, which are not timed, and returns the search.
Method = Callable[[Case], Callable[[], Marks]]

_LIMIT_SECONDS = 60.0
_DISCRETE = ("asia", "child", "insurance", "alarm", "hailfinder", "andes", "pigs")
_FILES = {f"simulated/{name}-1000.csv.gz": "bdeu" for name in _DISCRETE} | {
    f"simulated/{name}.csv.gz": "bge" for name in ("ecoli70-100", "magic-irri-500", "arth150-200")
}


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no peer catches it."""


def quality(options: Options) -> Rows:
    if not find_spec("pgmpy"):
        yield remark("Distances from the true classes", "skipped: pgmpy has the networks")
        return
    limit = options.cap or _LIMIT_SECONDS
    peers: dict[str, Method] = {"pgmpy's hill climbing": _hill_climbing}
    if find_spec("causallearn"):
        peers |= {f"causal-learn's {n}": partial(causal_learn, n) for n in ("PC", "GES", "BOSS")}
    ours.warm_up()
    with pool(1) as process:
        for case in stored_cases(options, _FILES):
            truth = _true_class(case)
            work = f"{case.name} ({np.triu(truth | truth.T).sum()} edges)"
            default = replace(case, score="auto")
            yield remark(f"{work}, the default", _best(default, truth, limit))
            yield remark(f"{work}, {case.score}", _best(case, truth, limit))
            for name, method in peers.items():
                finding = process.submit(_within, limit, method, case, truth).result()
                yield remark(f"{work}, {name}", finding)


def _true_class(case: Case) -> Marks:
    model = drawn.network(case.name.rsplit("-", 1)[0])
    if unknown := set(case.columns) - set(model.nodes()):
        raise SystemExit(f"the network of {case.name} lacks the column {min(unknown)}")
    graph = mecrs.CPDAG.from_dag(list(model.nodes()), list(model.edges()))
    return _marks(case.columns, graph.directed_edges, graph.undirected_edges)


def _marks(columns: Iterable[Any], directed: Iterable[Any], undirected: list[Any]) -> Marks:
    """Edges of vertices that the table lacks are left out."""
    place = {name: at for at, name in enumerate(columns)}
    marks = np.zeros((len(place), len(place)), dtype=bool)
    for x, y in [*directed, *undirected, *(pair[::-1] for pair in undirected)]:
        if x in place and y in place:
            marks[place[x], place[y]] = True
    return marks


def _compared(found: Marks, truth: Marks, seconds: float) -> str:
    """The structural Hamming distance counts each pair whose edge differs in any way once."""

    def shares(mine: Marks, true: Marks) -> str:
        hits = (mine & true).sum()
        precision, recall = (f"{hits / m.sum():.2f}" if m.any() else "none" for m in (mine, true))
        return f"precision {precision}, recall {recall}"

    differs = found != truth
    edges = shares(found | found.T, truth | truth.T)
    arrows = shares(found & ~found.T, truth & ~truth.T)
    distance = np.triu(differs | differs.T).sum()
    return f"distance {distance}; edges: {edges}; arrows: {arrows}; {seconds:.2f} s"


def _best(case: Case, truth: Marks, limit: float) -> str:
    began = time.process_time()
    outcome = ours.learn(case, 1, "auto", cores=1, max_seconds=limit)
    if outcome.edges is None:
        return f"no answer in {limit:g} s"
    best = outcome.posterior.best
    seconds = time.process_time() - began
    found = _marks(outcome.posterior.vertices, best.directed_edges, best.undirected_edges)
    return _compared(found, truth, seconds) + "; not converged" * (not outcome.posterior.converged)


def _within(limit: float, method: Method, case: Case, truth: Marks) -> str:
    def stop(*_: object) -> None:
        raise _OutOfTime

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = method(case)
    random.seed(1)
    signal.signal(signal.SIGPROF, stop)
    began = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = search()
    except _OutOfTime:
        return f"no answer in {limit:g} s"
    except Exception as error:
        return f"failed with {error!r:.100}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return _compared(found, truth, time.process_time() - began)


def causal_learn(name: str, case: Case) -> Callable[[], Marks]:
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.PermutationBased.BOSS import boss
    from causallearn.search.ScoreBased.GES import ges

    score = {"score_func": "local_score_BDeu"} if case.score == "bdeu" else {}
    test = "chisq" if case.score == "bdeu" else "fisherz"
    searches: dict[str, Callable[[], Any]] = {
        "PC": lambda: pc(case.values, indep_test=test, show_progress=False).G,
        "GES": lambda: ges(case.values, **score)["G"],
        "BOSS": lambda: boss(case.values, verbose=False, **score),
    }

    def search() -> Marks:
        # An entry is −1 for a tail at the row's vertex, and 1 for a head. Two heads count as none.
        ends = searches[name]().graph
        return np.asarray((ends == -1) | ((ends == 1) & (ends.T == 1)))

    return search


def _hill_climbing(case: Case) -> Callable[[], Marks]:
    import pandas
    from pgmpy.causal_discovery import HillClimbSearch

    # Its Gaussian score puts the names into a formula, where a number is no name.
    names = [f"x{at}" for at in range(len(case.columns))]
    frame = pandas.DataFrame(case.values, columns=names)
    frame, score = (frame.astype("category"), "bic-d") if case.score == "bdeu" else (frame, "bic-g")

    def search() -> Marks:
        climb = HillClimbSearch(score, return_type="dag", show_progress=False).fit(frame)
        graph = mecrs.CPDAG.from_dag(names, list(climb.causal_graph_.edges()))
        return _marks(names, graph.directed_edges, graph.undirected_edges)

    return search
