"""Whether `hidden=True` finds what is there. Links are judged by the arcs of the true MAG."""

import contextlib
import io
import time
import warnings
from collections import Counter
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mecrs
from report import Row

from . import real, worlds
from .options import Options, Rows, remark
from .processes import pool
from .truth import FIRST_SEED, as_numbers, as_text, learned
from .worlds import SURE, World

Job = tuple[str, int, int, int]

_SIZES = {"hidden": (12, 30), "plain": (12, 30), "factors": (40,), "hidden and messy": (12, 30)}
_ARROWHEAD = 1


def true_marks(world: World) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
    """The arcs and the double arrows of the true MAG, and those of its PAG. Factors make none."""
    p, causes = len(world.arcs), [row for row in world.loadings if np.count_nonzero(row) == 2]
    edges = np.argwhere(world.arcs).tolist()
    edges += [[p + at, int(v)] for at, row in enumerate(causes) for v in np.flatnonzero(row)]
    mag = mecrs.DAG(p + len(causes), edges).to_mag(hidden=range(p, p + len(causes)))._core
    marks, found = mag.pag(), np.zeros((3, p, p), bool)
    shown = marks[(marks[:, 2:] == _ARROWHEAD).all(axis=1), :2]
    for table, pairs in zip(
        found, (mag.directed_edges(), mag.bidirected_edges(), shown), strict=True
    ):
        table[tuple(pairs.T)] = True
    return found[0], found[1], found[2]


def judged(job: Job, **how: Any) -> Counter[str]:
    """A sure hidden cause is real if the true MAG has it, or the two have a hidden parent."""
    world = worlds.draw(*job)
    posterior, _ = learned(world.columns, hidden=True, **how)
    arcs, double, shown = true_marks(world)
    links, arrows, leading, hidden = (
        posterior.edges(it).values for it in ("adjacent", "compelled", "arc", "confounded")
    )
    sure_arcs = World({}, arcs).tally(links, leading)
    said, loaded = np.triu(hidden >= SURE), world.loadings != 0
    return World({}, arcs).tally(links, arrows) + Counter(
        arcs=sure_arcs["arrows"],
        false_arcs=sure_arcs["false_arrows"],
        hidden=int(said.sum()),
        real=int((said & (double | loaded.T @ loaded)).sum()),
        shown=int(shown.sum()),
        seen=int((said & shown).sum()),
        alarms=int(said.any() or bool(posterior.factors)),
        right_factors=int(len(posterior.factors) == 2 * (job[0] == "factors")),
        tables=1,
    )


def described(tally: Counter[str]) -> str:
    return (
        f"{as_text(tally)}; {tally['false_arcs']} of {tally['arcs']} sure arcs false; "
        f"{tally['real']} of {tally['hidden']} sure hidden causes real, with "
        f"{tally['seen']} of the PAGs' {tally['shown']}; {tally['right_factors']} of "
        f"{tally['tables']} with the right number of factors"
    )


def simulated(options: Options) -> Rows:
    """Found / false links / directed / false arrows, in percent."""
    with pool(2) as workers:
        for n in options.rows or (1000, 10_000):
            for name, p in ((it, p) for it in filter(options.wants, _SIZES) for p in _SIZES[it]):
                jobs = [
                    (name, FIRST_SEED + it, p, n) for it in options.seeds_or(20 if p < 20 else 8)
                ]
                tally = sum(workers.map(judged, jobs), Counter[str]())
                yield remark(f"{name}, {p} columns, {n:,} rows", described(tally))
    if options.data is not None and options.wants("danube-floods"):
        posterior, _ = learned(options.data / "real" / "danube-floods.csv.gz", hidden=True)
        truth = real.arcs_in(options.data / "real" / "danube.truth.csv", posterior.vertices)
        found = (posterior.edges(kind).values for kind in ("adjacent", "compelled"))
        told = as_text(World({}, truth).tally(*found))
        yield remark("danube-floods", f"{told}; {len(posterior.factors)} factors")


def _has_sign(job: Job) -> bool:
    summary = learned(worlds.draw(*job).columns)[0].summary()
    return any("signs of a hidden cause" in it for it in summary.warnings)


def alarms(options: Options) -> Rows:
    """Tables of 1,000 rows that are said to have hidden causes."""
    seeds = [FIRST_SEED + seed for seed in options.seeds_or(100)]
    with pool(2) as workers:
        tally = sum(workers.map(judged, [("plain", it, 12, 1000) for it in seeds]), Counter[str]())
        yield remark("plain: a sure hidden cause or a factor", f"{tally['alarms']} of {len(seeds)}")
        for name, p, step in (
            ("plain", 12, 1),
            ("plain", 40, 5),
            ("factors", 40, 5),
            ("hidden", 12, 5),
        ):
            signs = list(workers.map(_has_sign, [(name, it, p, 1000) for it in seeds[::step]]))
            yield remark(f"{name}, {p} columns: signs by default", f"{sum(signs)} of {len(signs)}")


def _by_fci(job: Job, alpha: float) -> Counter[str]:
    """Every edge but x ↔ y is a link, and x → y an arrow."""
    from causallearn.search.ConstraintBased.FCI import fci

    world = worlds.draw(*job)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        ends = fci(as_numbers(world).values, alpha=alpha, show_progress=False)[0].graph
    links = (ends != 0) & ~((ends == 1) & (ends.T == 1))
    return World({}, true_marks(world)[0]).tally(1.0 * links, 1.0 * ((ends == -1) & (ends.T == 1)))


def beside_fci(options: Options) -> Rows:
    """On the tables of `simulated`."""
    with pool(2) as workers:
        for n in (options.rows or (1000, 10_000)) if find_spec("causallearn") else ():
            for p, alpha in ((p, alpha) for p in _SIZES["hidden"] for alpha in (0.05, 0.01)):
                seeds = options.seeds_or(20 if p < 20 else 8)
                jobs = [("hidden", FIRST_SEED + it, p, n) for it in seeds]
                tally = sum(workers.map(partial(_by_fci, alpha=alpha), jobs), Counter[str]())
                yield remark(f"FCI at {alpha}, {p} columns, {n:,} rows", as_text(tally))


def cost(options: Options) -> Rows:
    """Processor time, beside that of the default on the same table."""

    def seconds(world: World, hidden: bool) -> float:
        began = time.process_time()
        learned(world.columns, hidden=hidden)
        return time.process_time() - began

    for p in (12, 30, 100):
        tables = [worlds.draw("hidden", FIRST_SEED + it, p, 1000) for it in options.seeds_or(3)]
        ratios = [seconds(world, True) / seconds(world, False) for world in tables]
        yield Row(f"{p} columns: hidden=True over the default", ratios, "times")
