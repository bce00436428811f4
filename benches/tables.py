"""What reading a table costs: for ten times the file, and beside an earlier release."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import rdata

from report import Row, by_turns, ratios

_ROWS = {"xlsx": 2_000, "arff": 20_000, "rds": 5_000}
_OLD_ENDINGS = ("numbers.csv", "levels.csv", "mixed.csv", "xlsx", "parquet")
_ENDINGS = (*_OLD_ENDINGS, "sav", "dta", "xpt", "rds", "arff")
# The least processor time of some reads, or the peak that Python and NumPy allocate in one.
_PROGRAM = """
import sys, time, tracemalloc, mecrs
def seconds():
    began = time.process_time()
    mecrs.read_table(sys.argv[1])
    return time.process_time() - began
seconds()
if sys.argv[2] == "memory":
    tracemalloc.start()
    seconds()
    print(tracemalloc.get_traced_memory()[1])
else:
    print(min(seconds() for _ in range(3)))
"""


def _write(folder: str, ending: str, scale: int) -> Path:
    n_rows, rng = scale * _ROWS.get(ending, 20_000), np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(n_rows, 10)).round(4), columns=list("abcdefghij"))
    if ending == "levels.csv":
        frame = (frame > 0).astype(int)
    elif ending != "numbers.csv":
        frame = frame.assign(**{name: rng.choice(["low", "mid", "top"], n_rows) for name in "hij"})
    path = Path(folder, f"{scale}.{ending}")
    if ending == "arff":
        kinds = {name: "{low,mid,top}" if name in "hij" else "real" for name in frame}
        head = "".join(f"@attribute {name} {kind}\n" for name, kind in kinds.items())
        path.write_text(f"@relation r\n{head}@data\n" + frame.to_csv(index=False, header=False))
    elif ending == "rds":
        rdata.write_rds(path, frame.astype(dict.fromkeys("hij", "category")))
    elif ending in ("sav", "dta", "xpt"):
        getattr(pyreadstat, "write_" + ending.replace("xpt", "xport"))(frame, path)
    else:
        method = {"xlsx": "excel", "parquet": "parquet"}.get(ending, "csv")
        getattr(frame, "to_" + method)(path, index=False)
    return path


def _measure(path: Path, what: str, package: str | None = None) -> float:
    env = os.environ | ({"PYTHONPATH": package} if package else {})
    return float(subprocess.check_output([sys.executable, "-c", _PROGRAM, path, what], env=env))


def reading(repeats: int) -> Iterator[Row]:
    """MECRS_EARLIER may name the folder that holds an earlier release's package."""
    for ending in _ENDINGS:
        with tempfile.TemporaryDirectory() as folder:
            small, large = (_write(folder, ending, scale) for scale in (1, 10))
            measures = [partial(_measure, path, "time") for path in (small, large)]
            if (earlier := os.environ.get("MECRS_EARLIER")) and ending in _OLD_ENDINGS:
                measures.append(partial(_measure, large, "time", earlier))
            before, after, *old = by_turns(repeats, *measures)
            work = f"Reading {ending}, {10 * _ROWS.get(ending, 20_000):,} rows"
            yield Row(f"{work}: processor time", after, "s")
            yield Row(f"{work}: time over that of a tenth", ratios(after, before), "×")
            growth = _measure(large, "memory") / _measure(small, "memory")
            yield Row(f"{work}: memory over that of a tenth", [growth], "×")
            for times in old:
                yield Row(f"{work}: time over the earlier release's", ratios(after, times), "×")
