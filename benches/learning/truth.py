"""Whether the default is sure of what is true, and only of that, on simulated worlds."""

import json
import warnings
from collections import Counter
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

import mecrs

from . import quality, worlds
from .cases import Case, Floats
from .options import Options, Rows, remark
from .processes import pool
from .worlds import SURE, World

# The settings were chosen on seeds below this.
FIRST_SEED = 5000
_COLUMNS = (12, 30)
_BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1.001)
_NOISE_ROWS = (2, 5, 12, 40, 200, 1000)
_NOISES = ("normal", "skewed", "heavy", "yes or no", "rare", "scale", "words", "counts", "mixed")


def learned(table: Any, **how: Any) -> tuple[mecrs.Posterior, bool]:
    """The posterior, and whether it warned of a series."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        posterior = mecrs.learn(table, seed=1, cores=1, progress=False, **how)
    return posterior, any("are worth about" in str(it.message) for it in caught)


def _judged(side: str, job: tuple[str, int, int, int]) -> Counter[str]:
    world = worlds.draw(*job)
    if side in ("default", "Bayesian"):
        how = {"method": "mcmc", "precision": 0.02, "missing": "drop"} if side == "Bayesian" else {}
        posterior, warned = learned(world.columns, **how)
        links, arrows = (posterior.edges(kind).values for kind in ("adjacent", "compelled"))
    else:
        marks = quality.causal_learn(side, as_numbers(world))()
        links, arrows, warned = (
            (marks | marks.T).astype(float),
            (marks & ~marks.T).astype(float),
            False,
        )
    tally = world.tally(links, arrows) + Counter(tables=1, warned=warned)
    pairs = np.triu_indices(len(links), 1)
    for chance, is_true in zip(links[pairs], (world.arcs | world.arcs.T)[pairs], strict=True):
        at = np.digitize(chance, _BINS)
        tally.update(
            {f"pairs {at}": 1, f"true {at}": int(is_true), f"chance {at}": round(1000 * chance)}
        )
    return tally


def as_numbers(world: World) -> Case:
    """For the peers: the complete rows, with words as their numbers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = mecrs.Table(world.columns, missing="drop")
    return Case("", list(world.columns), np.column_stack(table._columns).astype(float), "bge")


def as_text(tally: Counter[str]) -> str:
    return " / ".join(f"{100 * share:.1f}" for share in worlds.figures(tally).values())


def simulated(options: Options) -> Rows:
    """Found / false links / directed / false arrows, in percent."""
    seeds = [FIRST_SEED + seed for seed in options.seeds_or(6)]
    with pool(2) as workers:
        for n in options.rows or (1000, 200, 10_000, 100_000):
            for name in filter(
                options.wants, (*worlds.TEN, *worlds.SERIAL * (n in (1000, 10_000)))
            ):
                jobs = [(name, seed, p, n) for p in _COLUMNS for seed in seeds]
                tally = sum(workers.map(partial(_judged, "default"), jobs), Counter[str]())
                warned = f"; {tally['warned']} of {len(jobs)} warned" * bool(tally["warned"])
                yield remark(f"{name}, {n:,} rows", as_text(tally) + warned)


def rivals(options: Options) -> Rows:
    """On 12 columns and 1,000 rows. A peer gives one graph, so all its edges count as sure."""
    sides = ["default", "Bayesian", *["PC", "GES", "BOSS"] * bool(find_spec("causallearn"))]
    totals = {side: Counter[str]() for side in sides}
    with pool(2) as workers:
        for name in filter(options.wants, worlds.TEN):
            jobs = [(name, FIRST_SEED + seed, _COLUMNS[0], 1000) for seed in options.seeds_or(10)]
            for side in sides:
                tally = sum(workers.map(partial(_judged, side), jobs), Counter[str]())
                totals[side] += tally
                yield remark(f"{name}, {side}", as_text(tally))
    if options.curves:
        bins = {
            side: [
                [totals[side][f"{key} {at}"] for key in ("pairs", "true", "chance")]
                for at in range(1, len(_BINS))
            ]
            for side in sides[:2]
        }
        options.curves.mkdir(parents=True, exist_ok=True)
        (options.curves / "calibration.json").write_text(json.dumps(bins), encoding="utf-8")


def _noise(kind: str, n: int, rng: np.random.Generator) -> Any:
    kind = str(rng.choice(_NOISES[:-1])) if kind == "mixed" else kind
    words = np.array(list("abcdef"), object)[rng.choice(6, n, p=[0.4, 0.3, 0.15, 0.1, 0.04, 0.01])]
    kinds: dict[str, Floats] = {
        "normal": rng.normal(size=n),
        "skewed": np.exp(1.5 * rng.normal(size=n)),
        "heavy": rng.standard_t(1.5, n),
        "yes or no": 1.0 * rng.integers(2, size=n),
        "rare": 1.0 * (rng.random(n) < max(0.02, 3 / n)),
        "scale": 1.0 * rng.integers(5, size=n),
        "counts": 1.5 * rng.poisson(0.3, n),
    }
    return kinds.get(kind, words)


def _has_sure_link(job: tuple[str, int, float, int]) -> bool | None:
    """None if the table is refused, as when no column varies."""
    kind, n, missing, seed = job
    rng = np.random.default_rng([seed, n, _NOISES.index(kind)])
    columns = [_noise(kind, n, rng) for _ in range(10)]
    for column in columns:
        column[rng.random(n) < missing] = None if column.dtype == object else np.nan
    try:
        posterior, _ = learned({f"x{at}": it for at, it in enumerate(columns)}, draws=100)
    except mecrs.InvalidDataError:
        return None
    return bool(posterior.edges("adjacent").values.max() >= SURE)


def noise(options: Options) -> Rows:
    """Tables of ten independent columns that have a sure link."""
    seeds = [FIRST_SEED + seed for seed in options.seeds_or(12)]
    jobs = [
        (kind, n, gaps, seed)
        for kind in _NOISES
        for n in _NOISE_ROWS
        for gaps in (0, 0.2, 0.4)
        for seed in seeds
    ]
    with pool(2) as workers:
        found = dict(zip(jobs, workers.map(_has_sure_link, jobs, chunksize=20), strict=True))
    for place, what in enumerate(("kind", "rows", "share missing")):
        for value in dict.fromkeys(job[place] for job in jobs):
            some = [it for job, it in found.items() if job[place] == value and it is not None]
            yield remark(f"Noise, {what} {value}", f"{sum(some)} of {len(some)}")
