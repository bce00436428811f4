"""The default on real tables of which something is known."""

import csv
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mecrs

from .options import Options, Rows, remark
from .worlds import SURE, World, figures

# Those with a list of impossible arrows.
_TIERED = (
    *("adult", "airfoil", "auto-mpg", "covertype", "fires"),
    *("nhefs", "nsw-cps", "students", "wine", "yacht"),
)
_KNOWN = {"chamber": "chamber", "danube-floods": "danube"}
_INCOMPLETE = ("nhefs-full", "infarction")
_LIKELY, _UNLIKELY = 0.5, 0.2
_COUNTS = "{} sure links; between tiers, {} of {} sure arrows are impossible, and {} of {} likely"


def _learned(table: Any, **how: Any) -> mecrs.Posterior:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mecrs.learn(table, seed=1, progress=False, **how)


def arcs_in(path: Path, names: tuple[Any, ...]) -> NDArray[np.bool_]:
    arcs = np.zeros((len(names),) * 2, bool)
    for x, y in list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[1:]:
        if x in names and y in names:
            arcs[names.index(x), names.index(y)] = True
    return arcs


def real(options: Options) -> Rows:
    """The tiers are withheld from `learn`."""
    if options.data is None:
        return
    folder, totals = options.data / "real", np.zeros(5, int)
    for name in filter(options.wants, _TIERED):
        posterior = _learned(folder / f"{name}.csv.gz")
        impossible = arcs_in(folder / f"{name}.impossible.csv", posterior.vertices)
        arrows = posterior.edges("compelled").values
        counts = [np.triu(posterior.edges("adjacent").values >= SURE).sum()] + [
            (arrows[among] >= least).sum()
            for least in (SURE, _LIKELY)
            for among in (impossible, impossible | impossible.T)
        ]
        totals += counts
        yield remark(name, _COUNTS.format(*counts))
    yield remark("All", _COUNTS.format(*totals))
    for name in filter(options.wants, _KNOWN):
        posterior = _learned(folder / f"{name}.csv.gz")
        truth = World({}, arcs_in(folder / f"{_KNOWN[name]}.truth.csv", posterior.vertices))
        tally = truth.tally(*(posterior.edges(kind).values for kind in ("adjacent", "compelled")))
        yield remark(name, "; ".join(f"{key} {it:.1%}" for key, it in figures(tally).items()))
    for name in filter(options.wants, _INCOMPLETE):
        yield remark(name, repr(_learned(folder / f"{name}.csv.gz")).strip("<>"))


def halves(options: Options) -> Rows:
    """Random halves of each table, with the rows in their order."""
    sure = lost = 0
    for name in filter(options.wants, (*_TIERED, *_KNOWN)) if options.data else ():
        assert options.data is not None
        path = options.data / "real" / f"{name}.csv.gz"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = mecrs.read_table(path, missing="impute")
        rows = np.random.default_rng(1).permutation(len(frame))
        guessed = [it for it in frame.levels if it in frame._parts.guessed]
        whole = frame.to_pandas().astype(dict.fromkeys(guessed, float))
        runs = [_learned(whole.iloc[np.sort(part)]) for part in np.array_split(rows, 2)]
        shared = [it for it in runs[0].vertices if it in runs[1].vertices]
        places = [[run.vertices.index(it) for it in shared] for run in runs]
        one, other = (
            np.triu(run.edges("adjacent").values[np.ix_(at, at)])
            for run, at in zip(runs, places, strict=True)
        )
        found = int((one >= SURE).sum() + (other >= SURE).sum())
        gone = int(((np.maximum(one, other) >= SURE) & (np.minimum(one, other) < _UNLIKELY)).sum())
        sure, lost = sure + found, lost + gone
        yield remark(
            f"{name}: sure in one half, and below {_UNLIKELY} in the other", f"{gone} of {found}"
        )
    if sure:
        yield remark("All", f"{lost} of {sure}, or {lost / sure:.1%}")
