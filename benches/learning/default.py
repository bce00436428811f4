"""The speed of the default: the flexible score on subsamples, until converged."""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mecrs
from report import Row, by_turns, ratios, timed

from . import costs, drawn, ours, quality
from .cases import Case, stored_cases
from .options import Options, Rows, remark
from .processes import with_memory

_GARDEN = Path(__file__).resolve().parents[2] / "examples" / "garden.csv"
_GAUSSIAN = {
    f"simulated/{it}.csv.gz": "bge" for it in ("ecoli70-100", "magic-irri-500", "arth150-200")
}


def _run(case: Case, seed: int = 1, cores: int = 1) -> ours.Outcome:
    outcome = ours.learn(replace(case, score="auto", max_parents=12), seed, "auto", cores=cores)
    if not outcome.posterior.converged:
        raise SystemExit(f"the run on {case.name} did not converge")
    return outcome


def _seconds(case: Case, cores: int = 1) -> float:
    return _run(case, cores=cores).wall_seconds


def small(options: Options) -> Rows:
    """The garden from the command line, cancer-30, the tables beside BOSS, and gaps."""
    ours.warm_up()
    repeats = len(options.seeds_or(3))

    def command(python: object) -> float:
        words = [str(python), "-m", "mecrs", "learn", str(_GARDEN)]
        return timed(lambda: subprocess.run(words, check=True, capture_output=True))[0]

    if options.earlier:
        now, then = by_turns(
            3 * repeats, *(partial(command, it) for it in (sys.executable, options.earlier))
        )
        yield Row("The garden from the command line", now, "s")
        yield Row("The same, over the earlier release", ratios(now, then), "×")
    for case in stored_cases(options, {"tables/cancer-30.csv": "bge"}):
        runs = [_run(case, seed, cores=2) for seed in range(1, 6)]
        yield Row(f"{case.name}: time on two cores", [run.wall_seconds for run in runs], "s")
        gap = float(np.ptp([run.arcs for run in runs], axis=0).max())
        yield Row(f"{case.name}: largest gap on an arc between 5 seeds", [gap], "")
    for case in stored_cases(options, _GAUSSIAN) if find_spec("causallearn") else ():
        boss = quality.causal_learn("BOSS", case)
        mine, theirs = by_turns(repeats, partial(_seconds, case), lambda it=boss: timed(it)[0])  # type: ignore[misc]
        yield Row(f"{case.name}: time on one core", mine, "s")
        yield Row(f"{case.name}: over BOSS's", ratios(mine, theirs), "×")
    for shape in ((30, 1000), (30, 10_000)):
        whole = drawn.from_random_dag(*shape)
        gaps = np.random.default_rng(1).random(whole.values.shape) < 0.2
        gappy = replace(whole, values=np.where(gaps, np.nan, whole.values))
        with_gaps, without = by_turns(repeats, partial(_seconds, gappy), partial(_seconds, whole))
        yield Row(f"{whole.name}: 20% of cells missing, over none", ratios(with_gaps, without), "×")


def large(options: Options) -> Rows:
    """Many rows, and many columns. Each is run once."""
    if options.wants("long"):
        with TemporaryDirectory() as folder:
            path, values = Path(folder, "table.csv"), drawn.from_random_dag(50, 1_000_000).values
            costs.write_numbers(path, values)
            reading, table = timed(lambda: mecrs.read_table(path))
        learning, posterior = timed(lambda: mecrs.learn(table, seed=1, progress=False))
        told = (
            f"{learning:.1f} s after {reading:.1f} s of reading; converged: {posterior.converged}"
        )
        yield remark("1,000,000 rows of 50 columns, on two cores", told)
    if options.wants("discrete"):
        few, many = (_seconds(drawn.from_random_dag(p, 1000, "bdeu"), 2) for p in (50, 500))
        yield remark(
            "50 and 500 discrete columns, on two cores",
            f"{few:.2g} s and {many:.3g} s: {many / few:.0f} ×",
        )
    if options.wants("wide"):
        case = drawn.from_random_dag(1000, 1000)
        seconds, peak, _ = with_memory(partial(_seconds, case, 2))
        yield remark(f"{case.name}, on two cores", f"{seconds:.0f} s, {peak:.0f} MB at the peak")
