"""Prints the benchmark's table: `python benches/run.py`, on a quiet Linux machine with valgrind."""

import argparse
import platform
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import adjusting
import drawing
import effects
import experiments
import formats
import mecrs
import peers
import scale
import steps
import tables
from report import HEADER, Row

SECTIONS: dict[str, Callable[[int], Iterator[Row]]] = {
    "authors": steps.against_the_authors,
    "instructions": steps.instructions,
    "growth": scale.growth,
    "cores": steps.two_cores,
    "overhead": steps.overhead,
    "completion": peers.completion,
    "memory": scale.memory,
    "class-sizes": peers.class_sizes,
    "experiments": experiments.plans_and_rankings,
    "knowledge": effects.knowledge_and_targets,
    "effects": effects.beside_the_run,
    "adjusted-effects": adjusting.beside_the_run,
    "separation": adjusting.beside_the_peers,
    "formats": formats.ten_times_the_file,
    "tables": tables.reading,
    "drawing": drawing.layouts,
    "constraints": steps.constraints,
    "methods": steps.methods,
    "starts": scale.starts,
}
LONG_SECTIONS = {"million": scale.million, "endurance": scale.endurance}


def main() -> None:
    known = SECTIONS | LONG_SECTIONS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"of {', '.join(known)}; by default all but the last two"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--plot", type=Path, help="where to save the plot of cost against vertices")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(known):
        parser.error(f"unknown section {', '.join(sorted(unknown))}")
    known["growth"] = partial(scale.growth, plot=args.plot)
    print(f"mecrs {mecrs.__version__}, Python {platform.python_version()}, {platform.machine()}\n")
    print(HEADER)
    for name in args.sections or SECTIONS:
        for row in known[name](args.repeats):
            print(row, flush=True)


if __name__ == "__main__":
    main()
