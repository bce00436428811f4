"""Counts equivalence classes, and prints the tables of docs/internals/counting.md.

python examples/count_classes.py [--quick]
"""

import argparse
import math
from functools import cache

from tabulate import tabulate

import mecrs

SPARSE_SPACES = [
    mecrs.Space(100, max_edges=150),
    mecrs.Space(100, min_edges=150, max_edges=150),
    mecrs.Space(100, max_edges=150, max_degree=4),
]


@cache
def count_dags(p: int) -> int:
    """The exact number of labelled DAGs, by Robinson's recurrence on the number of sources."""
    if p == 0:
        return 1
    return sum(
        (1 if k % 2 else -1) * math.comb(p, k) * count_dags(p - k) << k * (p - k)
        for k in range(1, p + 1)
    )


def dags_per_class(p: int, effort: float) -> list[str]:
    """One row of the table for the space with no constraint."""
    classes = mecrs.estimate_count(mecrs.Space(p), seed=p, effort=effort)
    log_dags = math.log10(count_dags(p))
    ratio = 10 ** (log_dags - classes.value)
    error = ratio * math.log(10) * classes.stderr
    return [str(p), f"{log_dags:.4f}", str(classes), f"{ratio:.3f} ± {error:.3f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Count equivalence classes.")
    parser.add_argument("--quick", action="store_true", help="fewer sizes, with larger errors")
    quick = parser.parse_args().quick
    effort = 0.02 if quick else 1.0

    sizes = [5, 13] if quick else [3, 4, 5, 6, 8, 10, 13, 20, 31, 50, 100]
    # Large DAGs take longer to draw, so they get more effort.
    rows = [dags_per_class(p, effort * p / 10) for p in sizes]
    headers = ["Vertices", "log10 DAGs (exact)", "log10 classes", "DAGs per class"]
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True), end="\n\n")

    rows = [
        [f"`{space}`", str(mecrs.estimate_count(space, seed=1, effort=effort))]
        for space in SPARSE_SPACES[: 1 if quick else None]
    ]
    print(tabulate(rows, ["Space", "log10 classes"], tablefmt="github"))


if __name__ == "__main__":
    main()
