"""Prints the table of the benchmark of `learn`. Run it on a quiet Linux machine with two cores.

It builds no peer, and skips what needs a path that is not given or not there.
"""

import argparse
import platform
import sys
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import mecrs
from learning import (
    ablation,
    costs,
    default,
    hidden,
    limits,
    quality,
    real,
    releases,
    series,
    speed,
    trust,
    truth,
)
from learning.options import Options, Rows

SECTIONS: dict[str, Callable[[Options], Rows]] = {
    "worlds": truth.simulated,
    "rivals": truth.rivals,
    "noise": truth.noise,
    "real": real.real,
    "halves": real.halves,
    "hidden": hidden.simulated,
    "hidden-plain": hidden.alarms,
    "hidden-peer": hidden.beside_fci,
    "hidden-cost": hidden.cost,
    "series": series.simulated,
    "series-noise": series.noise,
    "series-effects": series.effects,
    "series-peer": series.beside_pcmci,
    "default": default.small,
    "default-large": default.large,
    "peers": speed.peers,
    "others": speed.others,
    "references": trust.references,
    "insurance": trust.insurance,
    "agreement": trust.agreement,
    "silence": trust.silence,
    "subsets": trust.subsets,
    "ablation": ablation.ablation,
    "earlier": releases.beside_earlier,
    "time-limits": limits.time_limits,
    "memory": limits.memory_check,
    "wide": costs.wide,
    "cores": costs.cores,
    "growth": costs.growth,
    "exact": costs.exact,
    "reading": costs.reading,
    "quality": quality.quality,
}


def present(text: str) -> Path | None:
    """Links are not followed, since a virtual environment's interpreter is one."""
    if Path(text).exists():
        return Path(text).absolute()
    print(f"{text} is absent, so what needs it is skipped", file=sys.stderr)
    return None


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    add("--data", type=present, help="the folder with posteriors/, simulated/ and tables/")
    add("--gibby", type=present, help="Gibby's program")
    add("--gibby-split", type=count, default=1, help="cut Gibby's iterations in so many parts")
    add("--sumu", type=present, help="a Python interpreter that has sumu 0.1.2")
    add("--earlier", type=present, help="a Python interpreter that has an earlier mecrs")
    add("--rows", type=count, nargs="+", help="worlds: only these numbers of rows")
    add("--tables", type=lambda text: text.split(","), help="only these, as in alarm,zoo-5")
    add("--seeds", type=count, help="how many seeds or repeats; each section has its default")
    add("--peer-seeds", type=count, help="how many of those seeds a peer runs; by default all")
    add("--cap", type=float, help="peers, others, quality: the most seconds of any one run")
    add("--budget", type=float, help="seconds in place of the default budget of learn")
    add("--longest", type=float, default=3.0, help="silence: the longest budget, in seconds")
    add("--curves", type=Path, help="peers, others, rivals: a folder for what is drawn")
    args = vars(parser.parse_args())
    sections = args.pop("sections") or list(SECTIONS)
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(sorted(unknown))}")
    options = Options(**args)
    print(f"mecrs {mecrs.__version__}, Python {platform.python_version()}, {platform.machine()}\n")
    print("| Work | Median | Range |\n|---|---|---|", flush=True)
    for name in sections:
        is_empty = True
        for row in SECTIONS[name](options):
            print(row, flush=True)
            is_empty = False
        if is_empty:
            print(f"skipped {name}: it has no table; see --data and --tables", file=sys.stderr)


if __name__ == "__main__":
    main()
