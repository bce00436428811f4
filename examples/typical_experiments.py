"""How many experiments does a typical sparse class need? See docs/internals/experiments.md.

python examples/typical_experiments.py [--draws N] [--quick] [--plot FILE]

The spaces are the twelve of He, Jia and Yu, Ann. Statist. 41(4), 2013. The plot needs Matplotlib.
"""

import argparse
import zlib
from pathlib import Path

import numpy as np
from tabulate import tabulate

import mecrs

SIZES = (100, 200, 500, 1000)
RATIOS = (1.2, 1.5, 3.0)
PLANS = {
    "planned": "Single targets, fixed in advance",
    "member": "Single targets, for a known member",
    "unbounded": "Any number of targets each",
}


def for_a_known_member(graph: mecrs.CPDAG) -> int:
    """No choice of single targets does better, even one that learns from each experiment."""
    seed = zlib.crc32(repr(graph.undirected_edges).encode())
    return len(graph.random_dag(seed).fewest_experiments())


def with_any_targets(graph: mecrs.CPDAG) -> int:
    return len(graph.plan_experiments(max_targets=None))


def study(p: int, ratio: float, draws: int) -> mecrs.Trace:
    cap = round(ratio * p)
    space = mecrs.Space(p, max_edges=cap)
    statistics = {
        "planned": "planned_experiments",
        "member": for_a_known_member,
        "unbounded": with_any_targets,
    }
    return mecrs.sample(space, draws, thin=2 * cap, statistics=statistics, seed=1)


def draw(traces: dict[tuple[int, float], mecrs.Trace], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    axes = figure.subplots(1, len(PLANS))
    axes[1].sharey(axes[0])
    for ax, (name, title) in zip(axes, PLANS.items(), strict=True):
        for ratio in RATIOS:
            sizes = [p for p, r in traces if r == ratio]
            runs = [traces[p, ratio] for p in sizes]
            means = [trace.mean(name).value for trace in runs]
            ax.plot(sizes, means, "o-", label=f"{ratio:g} edges a vertex")
            low, high = np.transpose([trace.quantile(name, [0.05, 0.95]) for trace in runs])
            ax.fill_between(sizes, low, high, alpha=0.15)
        ax.set(title=title, xlabel="vertices", xlim=(0, None))
    axes[0].set(ylabel="experiments", ylim=(0, None))
    axes[2].set(ylim=(0, 3), yticks=range(4))
    axes[2].legend(loc="upper right")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description="Count the experiments that sparse classes need.")
    parser.add_argument("--draws", type=int, default=250, help="in each of four chains")
    parser.add_argument("--quick", action="store_true", help="the smallest spaces only")
    parser.add_argument("--plot", type=Path, help="where to save the figure")
    args = parser.parse_args()
    sizes = SIZES[:1] if args.quick else SIZES
    traces = {(p, ratio): study(p, ratio, args.draws) for ratio in RATIOS for p in sizes}
    rows = [
        [p, trace.settings.space.max_edges, *(trace.mean(name) for name in PLANS)]
        for (p, _), trace in traces.items()
    ]
    print(
        tabulate(rows, ["Vertices", "Cap", *PLANS.values()], "github", disable_numparse=True),
        flush=True,
    )
    if args.plot:
        draw(traces, args.plot)


if __name__ == "__main__":
    main()
