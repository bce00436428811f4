"""Whether `time=` and `groups=` find what is there, at the right lag."""

import time
import warnings
from collections import Counter
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mecrs
from report import Row

from . import real, worlds
from .cases import Floats
from .options import Options, Rows, remark
from .processes import pool
from .truth import FIRST_SEED, as_text, learned
from .worlds import SURE, World

Job = tuple[str, int, int]

_KINDS = ("series", "curved", "holes", "gaps", "seasons", "panel")
_STEPS, _SUBJECTS, _WARM_UP = 1000, 100, 100
_EDGES_A_COLUMN = np.array([1.0, 0.7, 0.3])
_CURVES = (lambda z: np.tanh(2 * z), np.abs, lambda z: np.maximum(z, 0), lambda z: np.exp(-(z**2)))
_HORIZONS = (0, 1, 2, 3, 5)


@dataclass(frozen=True)
class Series:
    """`slopes[lag, x, y]` is from x so many steps ago to y now."""

    columns: dict[str, NDArray[Any]]
    slopes: Floats

    @property
    def keys(self) -> dict[str, str]:
        return {role: role for role in ("time", "groups") if role in self.columns}

    def tally(self, links: Floats) -> Counter[str]:
        """For chances laid out as `slopes`. A column's own past counts on neither side."""
        p, depth = links.shape[1], max(len(links), len(self.slopes))
        said, truth = np.zeros((2, depth, p, p), bool)
        said[: len(links)], truth[: len(self.slopes)] = links >= SURE, self.slopes != 0
        for table in (said, truth):
            table[0] = np.triu(table[0] | table[0].T)
            table &= ~np.eye(p, dtype=bool)
        false = int((said & ~truth).sum())
        return Counter(edges=int(truth.sum()), links=int(said.sum()), false_links=false)

    def effect(self, x: int, y: int, horizon: int) -> float:
        now = np.linalg.inv(np.eye(len(self.slopes[0])) - self.slopes[0])
        moved = [np.zeros(len(now)), now[x]]
        for _ in range(horizon):
            moved.append((moved[-1] @ self.slopes[1] + moved[-2] @ self.slopes[2]) @ now)
        return float(moved[-1][y])


def _slopes(p: int, rng: np.random.Generator) -> Floats:
    """Those of a stable series, in which each column also follows its own last value."""
    while True:
        arcs = rng.random((3, p, p)) < _EDGES_A_COLUMN[:, None, None] / (p - 1)
        arcs[0] = np.triu(arcs[0])
        slopes = arcs * rng.choice([-1, 1], arcs.shape) * rng.uniform(0.2, 0.5, arcs.shape)
        slopes[:, range(p), range(p)] = 0
        slopes[1] += np.diag(rng.uniform(0.5, 0.9, p))
        first, second = slopes[1:] @ np.linalg.inv(np.eye(p) - slopes[0])
        companion = np.block([[first, np.eye(p)], [second, np.zeros((p, p))]])
        if np.abs(np.linalg.eigvals(companion)).max() < 0.97:
            return np.asarray(slopes)


def _curved(noise: Floats, slopes: Floats, rng: np.random.Generator) -> Floats:
    """Half the edges bend. Each curve is laid over its cause's range, as the last pass found it."""
    edges = np.argwhere(slopes.transpose(2, 0, 1)).tolist()
    curves = [None if x == y or rng.random() < 0.5 else rng.integers(4) for y, _, x in edges]
    usual, (means, scales) = (
        np.random.default_rng(0).normal(size=9999),
        np.zeros((2, len(slopes[0]))),
    )
    moments, scales = [(it(usual).mean(), it(usual).std()) for it in _CURVES], scales + 1.5
    for _ in range(3):
        values = noise[:, 0].copy()
        for t in range(2, len(values)):
            for (y, lag, x), at in zip(edges, curves, strict=True):
                z = values[t - lag, x]
                if at is not None:
                    z = (
                        1.5
                        * (_CURVES[at]((z - means[x]) / scales[x]) - moments[at][0])
                        / moments[at][1]
                    )
                values[t, y] += slopes[lag, x, y] * z
        means, scales = values.mean(axis=0), values.std(axis=0)
    return values[:, None]


def draw(kind: str, seed: int, p: int) -> Series:
    rng = np.random.default_rng([seed, p, _KINDS.index(kind)])
    slopes, subjects = _slopes(p, rng), _SUBJECTS if kind == "panel" else 1
    steps = _STEPS // subjects
    values = rng.normal(size=(_WARM_UP + steps, subjects, p))
    if kind == "curved":
        values = _curved(values, slopes, rng)
    else:
        now = np.linalg.inv(np.eye(p) - slopes[0])
        for t in range(2, len(values)):
            values[t] = (values[t] + values[t - 1] @ slopes[1] + values[t - 2] @ slopes[2]) @ now
    values = values[_WARM_UP:] + 3 * rng.normal(size=(subjects, p))
    step, subject = np.divmod(np.arange(_STEPS), subjects)
    rows = values.reshape(_STEPS, p)
    if kind == "seasons":
        shared = [step / 200, np.sin(2 * np.pi * step / 91.3), 1.5 * rng.normal(size=7)[step % 7]]
        rows = rows + np.transpose(shared) @ rng.normal(0, 1.5, (3, p))
    if kind == "holes":
        rows = np.where(rng.random(rows.shape) < 0.1, np.nan, rows)
    kept, order = rng.permutation(_STEPS), rng.permutation(p)
    if kind == "gaps":
        kept = kept[np.convolve(rng.random(_STEPS) < 0.04, np.ones(4), "same")[kept] == 0]
    columns = {f"x{at}": rows[kept, v] for at, v in enumerate(order)} | {"time": step[kept]}
    columns |= {"groups": subject[kept]} if subjects > 1 else {}
    return Series(columns, slopes[:, order][:, :, order])


def _by_lag(posterior: mecrs.Posterior) -> Floats:
    return np.array([posterior.edges("adjacent", lag=k).values for k in range(posterior.lags + 1)])


def judged(job: Job) -> Counter[str]:
    kind, seed, p = job
    if kind not in worlds.SERIAL:
        world = draw(*job)
        return world.tally(_by_lag(learned(world.columns, **world.keys)[0]))
    table = worlds.draw(kind, seed, p, _STEPS)
    if kind == "drift":
        posterior, _ = learned(table.columns, time=True)
    else:
        posterior, _ = learned(table.columns | {"id": np.arange(_STEPS) // 25}, groups="id")
    return table.tally(*(posterior.edges(it).values for it in ("adjacent", "compelled")))


def _short(tally: Counter[str]) -> str:
    return " / ".join(as_text(tally).split(" / ")[:2]) + f" of {tally['edges']} edges"


def simulated(options: Options) -> Rows:
    """Found / false links, in percent. `groups` and `drift` are judged at any lag."""
    sizes = {"series": (10, 50)} | dict.fromkeys(worlds.SERIAL, (12, 30))
    with pool(2) as workers:
        for kind in filter(options.wants, (*_KINDS, *worlds.SERIAL)):
            for p in sizes.get(kind, (10,)):
                jobs = [(kind, FIRST_SEED + it, p) for it in options.seeds_or(20 if p < 20 else 4)]
                tally = sum(workers.map(judged, jobs), Counter[str]())
                yield remark(f"{kind}, {p} columns", _short(tally))


def _has_sure_link(job: tuple[str, int]) -> bool:
    kind, seed = job
    noise = np.random.default_rng(seed).normal(size=(6, (200, 1000)[seed % 2]))
    if kind == "random walks":
        posterior, _ = learned(noise.cumsum(axis=1).T, time=True)
    else:
        columns = dict(enumerate([*noise, np.arange(noise.shape[1]) // 2]))
        posterior, _ = learned(columns, groups=len(noise))
    return bool(np.triu(posterior.edges("adjacent").values, 1).max() >= SURE)


def noise(options: Options) -> Rows:
    """Tables of six independent columns, and 200 or 1,000 rows, that have a sure link."""
    with pool(2) as workers:
        for kind in ("random walks", "noise in groups of two"):
            jobs = [(kind, FIRST_SEED + it) for it in options.seeds_or(100)]
            yield remark(kind, f"{sum(workers.map(_has_sure_link, jobs))} of {len(jobs)}")


def _told_the_truth(world: Series) -> mecrs.Posterior:
    """The estimates allow for all lags whatever the graph, so only that within a step matters."""
    within, names = world.slopes[0] != 0, np.array(list(world.columns))
    depths = (np.linalg.matrix_power(np.eye(len(within)) + within, len(within)) > 0).sum(axis=0)
    never = (world.slopes == 0).all(axis=0)
    knowledge = mecrs.Knowledge(
        tiers=[names[np.flatnonzero(depths == it)].tolist() for it in np.unique(depths)],
        required=names[np.argwhere(within)].tolist(),
        forbidden=names[np.argwhere(never)].tolist(),
    )
    return learned(world.columns, **world.keys, knowledge=knowledge, lags=2)[0]


def intervals(job: Job) -> Floats:
    """For each horizon, on three edges and one other pair: the share of the intervals that cover,
    and their width, with the learned graphs and with the true one."""
    world, p = draw(*job), job[2]
    rng, names = np.random.default_rng(job[1]), np.array(list(world.columns)[:p])
    pairs = rng.permutation(np.argwhere((world.slopes != 0).any(axis=0) & ~np.eye(p, dtype=bool)))
    runs = [learned(world.columns, **world.keys)[0], _told_the_truth(world)]
    warnings.simplefilter("ignore", mecrs.DataWarning)
    found = np.zeros((len(_HORIZONS), 3))
    for x, y in [*pairs[:3].tolist(), rng.permutation(p)[:2].tolist()]:
        for row, horizon in zip(found, _HORIZONS, strict=True):
            ours, true = (it.effect(names[x], names[y], horizon=horizon).interval() for it in runs)
            row += ours[0] <= world.effect(x, y, horizon) <= ours[1], np.ptp(ours), np.ptp(true)
    return found / 4


def effects(options: Options) -> Rows:
    with pool(2) as workers:
        for kind in filter(options.wants, ("series", "panel")):
            jobs = [(kind, FIRST_SEED + it, 10) for it in options.seeds_or(30)]
            means = np.mean(list(workers.map(intervals, jobs)), axis=0)
            for horizon, (cover, ours, true) in zip(_HORIZONS, means, strict=True):
                told = f"{cover:.1%} of {4 * len(jobs)} cover, {ours / true:.2f} times as wide"
                yield remark(f"{kind}, {horizon} steps ahead", told)


def _by_pcmci(values: Floats, lags: int) -> NDArray[np.str_]:
    """Its marks, at [lag, x, y]. Rows are steps, and a gap is NaN."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    frame = DataFrame(np.nan_to_num(values, nan=-999.0), missing_flag=-999.0)
    found = PCMCI(frame, ParCorr()).run_pcmciplus(tau_max=lags, pc_alpha=0.01)
    return np.asarray(found["graph"].transpose(2, 0, 1))


def beside_pcmci(options: Options) -> Rows:
    """PCMCI+ is told the true number of lags, and tests at 0.01. Times are of the processor."""
    if not find_spec("tigramite"):
        return
    for p in (10, 50) if options.wants("series") else ():
        ours, theirs, ratios = Counter[str](), Counter[str](), []
        for seed in options.seeds_or(20 if p < 20 else 4):
            world, began = draw("series", FIRST_SEED + seed, p), time.process_time()
            ours += world.tally(_by_lag(learned(world.columns, **world.keys)[0]))
            *values, steps = world.columns.values()
            middle = time.process_time()
            theirs += world.tally(1.0 * (_by_pcmci(np.transpose(values)[steps.argsort()], 2) != ""))
            ratios.append((time.process_time() - middle) / (middle - began))
        yield remark(f"{p} columns", f"{_short(ours)}, and PCMCI+ {_short(theirs)}")
        yield Row(f"{p} columns: PCMCI+'s time over ours", ratios, "times")
    if options.data is not None and options.wants("danube-daily"):
        yield from _danube(options.data / "real")


def _danube(folder: Any) -> Rows:
    """A pair counts once, at any lag. PCMCI+ gets the logarithms, and as many lags up to 2.

    The river flows on past the stations that have no daily values.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mecrs.DataWarning)
        table = mecrs.read_table(folder / "danube-daily.csv.gz", missing="impute", keys=["date"])
    posterior, _ = learned(table, time="date")
    dates = table._parts.places.keys["date"]
    days = np.array(dates.levels, "datetime64[D]")[dates.codes].astype(int)
    values = np.full((np.ptp(days) + 1, len(table.names)), np.nan)
    values[days - days.min()] = np.log(np.transpose(table._columns))
    marks = _by_pcmci(values, min(posterior.lags, 2))
    stations = (*table.names, *table._parts.left_out)
    river, p = real.arcs_in(folder / "danube.truth.csv", stations), len(table.names)
    for empty in range(p, len(stations)):
        river |= np.outer(river[:, empty], river[empty])
    truth = World({}, river[:p, :p])
    sides = {
        "mecrs": [posterior.edges(kind).values for kind in ("adjacent", "compelled")],
        "PCMCI+": [(marks != "").any(axis=0), (marks == "-->").any(axis=0)],
    }
    for side, (links, arrows) in sides.items():
        others = ~np.eye(len(links), dtype=bool)
        tally = truth.tally(np.maximum(links, links.T) * others, arrows * others)
        down = (
            f"{tally['arrows'] - tally['false_arrows']} of {tally['arrows']} arrows go downstream"
        )
        yield remark(f"danube-daily, {side}", f"{_short(tally)}; {down}")
