"""Processor seconds on one core until every arc stays near the reference, beside a peer.

Our time runs from an array in memory to the arcs' probabilities, in a fresh call for each budget.
Gibby's is that of the whole process, so it also has the reading of a small text file. sumu's runs
from an array in memory. No side pays for starting Python or for imports. Both sides are read at
times that grow by √2.
"""

import json
import statistics
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from report import Row

from . import drawn, ours, samplers
from .cases import Case, Reference, stored_cases, stored_references
from .curves import TOLERANCE, Curve, Estimates, follow, stagger
from .options import Options, Rows, remark

_LEAST_BUDGET = 1 / 128
_MOST_EXACT_COLUMNS = 20
_LONG_RUN_SECONDS = 8.0
_EARLY_SECONDS = 2.0


@dataclass(frozen=True)
class Race:
    """A peer, if there is one, and the most seconds that either side gets for one run."""

    peer: str
    cap: float

    def program(self, options: Options) -> Path | None:
        return {"Gibby": options.gibby, "sumu": options.sumu}.get(self.peer)


RACES = {
    "child-1000": Race("Gibby", 10),
    "alarm-1000": Race("Gibby", 30),
    "hailfinder-1000": Race("Gibby", 60),
    "zoo-5": Race("Gibby", 30),
    "winequality-red": Race("sumu", 200),
    "cancer-17": Race("", 64),
    **dict.fromkeys(("ecoli70-100", "magic-irri-500", "arth150-200", "pigs-1000"), Race("", 32)),
}
_GAUSSIAN_NETWORKS = ("ecoli70-100", "magic-irri-500", "arth150-200")
# The network, the rows and the seed.
_DRAWN = [
    ("sachs", 2000, 11),
    ("alarm", 2000, 12),
    ("water", 500, 13),
    ("magic-niab", 300, 14),
    ("ecoli70", 300, 15),
]


def peers(options: Options) -> Rows:
    for name, race in RACES.items():
        for reference in stored_references(options, name):
            yield from _race(reference, race, options)
            if name in _GAUSSIAN_NETWORKS:
                yield from _early_error(reference, options)


def others(options: Options) -> Rows:
    """Tables that have no stored reference. One from our own long runs favours us a little."""
    for case in _other_cases(options):
        if len(case.columns) <= _MOST_EXACT_COLUMNS:
            reference = Reference(case, ours.learn(case, 1, "exact").arcs, is_exact=True)
        else:
            seconds = options.budget or _LONG_RUN_SECONDS
            one, other = (
                ours.learn(case, seed, precision=0, max_seconds=seconds).arcs
                for seed in (1001, 1002)
            )
            reference = Reference(case, (one + other) / 2, is_exact=False)
            gap = 2 * reference.error(one)
            yield Row(f"{case.name}: gap between the two long runs of its reference", [gap], "")
            if gap > TOLERANCE:
                yield remark(case.name, "not timed, as its reference is too rough")
                continue
        race = Race("Gibby" if case.score == "bdeu" else "", 16)
        yield from _race(reference, race, options)


def _other_cases(options: Options) -> Iterator[Case]:
    for network, rows, seed in _DRAWN:
        if options.wants(name := f"{network}-{rows}") and find_spec("pgmpy"):
            yield replace(drawn.from_network(network, rows, seed), name=name)
    if find_spec("sklearn"):
        yield from map(drawn.from_scikit_learn, filter(options.wants, ["wine", "diabetes"]))
    yield from stored_cases(options, {"tables/sachs-raw.csv.gz": "bge"})


def _race(reference: Reference, race: Race, options: Options) -> Rows:
    case, program, seeds = reference.case, race.program(options), options.seeds_or(5)
    race = replace(race, cap=options.cap or race.cap)
    ours.warm_up()
    curves: dict[str, list[Curve]] = {"mecrs": []}
    for seed in seeds:
        curves["mecrs"].append(follow(_ladder(case, race, seed), reference, race.cap))
        if program and seed in seeds[: options.peer_seeds]:
            curve = _peer_curve(program, reference, race, seed, options.gibby_split)
            curves.setdefault(race.peer, []).append(curve)
    if options.curves:
        options.curves.mkdir(parents=True, exist_ok=True)
        plain = {side: list(map(asdict, found)) for side, found in curves.items()}
        (options.curves / f"{case.name}.json").write_text(json.dumps(plain), encoding="utf-8")
    for side, found in curves.items():
        late = [curve.errors[-1] for curve in found if curve.errors and not curve.is_settled]
        work = f"{case.name}, {side}: settled on {sum(c.is_settled for c in found)} of {len(found)}"
        work += f", the rest up to {max(late):.2g} off" if late else ""
        unit = "s or more" if _is_bound(found) else "s"
        yield Row(work, [curve.arrival for curve in found], unit)
    if program:
        yield _gain(f"{case.name}, {race.peer} over mecrs", curves[race.peer], curves["mecrs"])


def _ladder(case: Case, race: Race, seed: int) -> Estimates:
    budget, step = _LEAST_BUDGET * stagger(seed), samplers.STEP
    while budget <= race.cap * 1.001:
        outcome = ours.learn(case, seed, cores=1, precision=0, max_seconds=budget)
        if outcome.edges is not None:
            yield outcome.processor_seconds, outcome.arcs
        budget *= step
        # A run has a least length, and budgets far below it would only repeat that run.
        while budget < outcome.processor_seconds / 2:
            budget *= step


def _peer_curve(program: Path, reference: Reference, race: Race, seed: int, split: int) -> Curve:
    given = program, reference.case, seed, race.cap
    readings = samplers.gibby(*given, split) if race.peer == "Gibby" else samplers.sumu(*given)
    with closing(readings):
        return follow(readings, reference, race.cap)


def _is_bound(curves: list[Curve]) -> bool:
    """Whether the median could be larger, had the runs that did not settle gone on."""
    middle = statistics.median_high(curve.arrival for curve in curves)
    return any(not curve.is_settled and curve.arrival <= middle for curve in curves)


def _gain(work: str, theirs: list[Curve], mine: list[Curve]) -> Row | str:
    """The ratio of the medians. Its range is that of the ratios of any two seeds."""
    if _is_bound(theirs) and _is_bound(mine):
        return remark(work, "unknown, as neither settled")
    above, below = ([curve.arrival for curve in side] for side in (theirs, mine))
    middle = statistics.median(above) / statistics.median(below)
    unit = "× or more" if _is_bound(theirs) else "× or less" if _is_bound(mine) else "×"
    return Row(work, [min(above) / max(below), middle, max(above) / min(below)], unit)


def _early_error(reference: Reference, options: Options) -> Rows:
    case, seeds = reference.case, options.seeds_or(5)
    runs = [ours.learn(case, it, cores=1, precision=0, max_seconds=_EARLY_SECONDS) for it in seeds]
    seconds = statistics.median(run.processor_seconds for run in runs)
    errors = [reference.squared_error(run.arcs) for run in runs]
    yield Row(f"{case.name}: summed squared error after {seconds:.1f} s", errors, "")
