"""Other samplers of the same posterior, each run as a program of its own.

Each gets our model: the fair prior, the bound on parents, and BDeu with ess 1 or BGe with am = 1
and aw = p + 2 on standardised columns.
"""

import json
import math
import subprocess
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from .cases import Case, Floats

Readings = Generator[tuple[float, Floats], None, None]

# The ratio between the times at which a running estimate is read.
STEP = math.sqrt(2)
# The moves of each kind in an iteration, by default.
_GIBBY_MOVES = {"FBM": 10_000, "REV": 200, "MBR": 100}


def gibby(program: Path, case: Case, seed: int, cap: float, split: int) -> Readings:
    """Gibby (github.com/Sums-of-Products/gibby, f944739), with its default pruning and moves.

    By default it burns in for a tenth as long as it samples. One run with no burn-in gives that
    estimate at every length, as the difference between two of the running means that it writes.

    It counts one graph an iteration. With `split` above 1 it counts that many times as often, with
    the same mix of moves. That is not its default, but is quicker where it mixes well.
    """
    p = len(case.columns)
    # Writing a matrix costs p², so they are spaced to take little of its time.
    gap = 1 + split * p * p // 200
    options = {"d": case.max_parents, "R": seed, "burnin": 0, "iter": 10**9, "iPPE": gap}
    options |= {name: math.ceil(moves / split) for name, moves in _GIBBY_MOVES.items()}
    words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
    size = 9 * p * p + 1

    def total(file: Path, matrices: int) -> Floats:
        with file.open("rb") as stream:
            stream.seek((matrices - 1) * size)
            mean: Floats = np.array(stream.read(size).split(), dtype=float).reshape(p, p)
        return matrices * mean

    with _written(case) as table, _running([str(program), table.name, *words], table) as process:
        clock, seconds, due, written = psutil.Process(process.pid), 0.0, 0.0, 0
        while seconds < cap:
            time.sleep(max(0.005, seconds / 100))
            if process.poll() is not None:
                raise _ended("Gibby", process.returncode, table)
            seconds, before = sum(clock.cpu_times()[:2]), written
            for file in table.parent.glob("results/*iPPE*"):
                written = file.stat().st_size // size
                if written > 1 and ((written > before and seconds >= due) or seconds >= cap):
                    burnt, due = math.ceil(written / 11), seconds * STEP
                    yield seconds, (total(file, written) - total(file, burnt)) / (written - burnt)


def sumu(python: Path, case: Case, seed: int, cap: float) -> Readings:
    """sumu's Gadget, with the first half of the run as burn-in, whose DAGs are not charged for."""
    script = Path(__file__).with_name("gadget.py")
    with _written(case) as table:
        command = [str(python), "-I", str(script), table.name, str(case.max_parents), str(seed)]
        with _running(command, table, subprocess.PIPE) as process:
            pieces, due = [], 0.0
            for line in process.stdout or ():
                pieces.append(json.loads(line))
                kept = pieces[len(pieces) // 2 :]
                seconds = kept[-1]["chain_seconds"] + sum(piece["dag_seconds"] for piece in kept)
                if seconds >= min(due, cap):
                    due = seconds * STEP
                    yield seconds, np.mean([piece["arcs"] for piece in kept], axis=0)
                if seconds >= cap:
                    return
            raise _ended("sumu", process.wait(), table)


@contextmanager
def _written(case: Case) -> Iterator[Path]:
    """The table in a folder of its own: a header, the arities if it is discrete, and the rows."""
    header = " ".join(map(str, range(len(case.columns))))
    if case.score == "bdeu":
        name, form, rows = "table.dat", "%d", np.vstack([case.values.max(axis=0) + 1, case.values])
    else:
        centred = case.values - case.values.mean(axis=0)
        name, form, rows = "table.txt", "%.12g", centred / centred.std(axis=0, ddof=1)
    with TemporaryDirectory() as folder:
        np.savetxt(Path(folder, name), rows, fmt=form, header=header, comments="")
        yield Path(folder, name)


@contextmanager
def _running(
    command: list[str], table: Path, output: int = subprocess.DEVNULL
) -> Iterator["subprocess.Popen[bytes]"]:
    with (
        table.with_name("log").open("wb") as log,
        subprocess.Popen(command, cwd=table.parent, stdout=output, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def _ended(name: str, status: int, table: Path) -> SystemExit:
    log = table.with_name("log").read_text(encoding="utf-8", errors="replace")
    return SystemExit(f"{name} ended early, with status {status}:\n{log[-1000:]}")
