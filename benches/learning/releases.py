"""Runs of the chain until converged, beside an earlier release."""

import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from report import Row, ratios

from .cases import stored_references
from .options import Options, Rows

_SCRIPT = """
import sys, time, warnings, numpy, mecrs
warnings.simplefilter("ignore")
mecrs.learn(numpy.random.default_rng(1).normal(size=(40, 3)), method="mcmc")
values, how = numpy.load(sys.argv[1]), {"score": sys.argv[2], "max_parents": int(sys.argv[3])}
for seed in range(1, int(sys.argv[4]) + 1):
    began = time.perf_counter()
    mecrs.learn(values, method="mcmc", seed=seed, cores=2, **how).edges()
    print(time.perf_counter() - began)
"""
# A table gets so many seeds, or a third of them if it is wide.
_WIDE = 100


def beside_earlier(options: Options) -> Rows:
    """Geometric means over seeds, on two cores."""
    means = []
    for reference in stored_references(options) if options.earlier else ():
        case, seeds = reference.case, len(options.seeds_or(6))
        with TemporaryDirectory() as folder:
            np.save(path := Path(folder, "table.npy"), case.values)
            count = max(seeds // 3, 1) if len(case.columns) > _WIDE else seeds
            words = ["-c", _SCRIPT, str(path), case.score, str(case.max_parents), str(count)]
            now, then = (
                [float(it) for it in subprocess.check_output([str(python), *words]).split()]
                for python in (sys.executable, options.earlier)
            )
        means.append(statistics.geometric_mean(ratios(now, then)))
        yield Row(
            f"{case.name}: {statistics.geometric_mean(now):.2g} s, over the earlier",
            [means[-1]],
            "×",
        )
    if means:
        yield Row("Their geometric mean", [statistics.geometric_mean(means)], "×")
