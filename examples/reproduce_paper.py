"""Redoes the experiments of He, Jia and Yu, Ann. Statist. 41(4), 2013, section 4.

Writes tables as Markdown and figures as PNG. It needs Matplotlib: pip install ".[plot]"
"""

import argparse
import math
import time
from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tabulate import tabulate

import mecrs

RATIOS = (1.2, 1.5, 3.0)
ALPHAS = {100: 0.1, 200: 0.05, 500: 0.01, 1000: 0.001}
STATISTICS = {
    "directed_fraction": "share of edges that are directed",
    "chain_components": "chain components",
    "largest_component": "largest chain component",
    "v_structures": "v-structures",
}
# The paper's Table 2: vertices, alpha and seconds a step.
PAPER_TIMES = (
    (100, 1, 0.22),
    (100, 0.1, 0.032),
    (200, 0.05, 0.113),
    (500, 0.01, 0.28),
    (1000, 0.001, 0.72),
)


class Study:
    """Runs the chains, and writes into one folder."""

    def __init__(self, folder: Path, seed: int, quick: bool) -> None:
        self.folder, self.quick = folder, quick
        self.sizes = list(ALPHAS)[: 2 if quick else None]
        self.seed = seed
        self.sparse = cache(self._sparse)

    def length(self, steps: int) -> int:
        return steps // 20 if self.quick else steps

    def sample(self, space: mecrs.Space, steps: int, thin: int, **options: Any) -> mecrs.Trace:
        """Chains of at least `steps` steps. A thinned chain's length varies, hence the margin."""
        draws = math.ceil(self.length(steps) / thin * (1 if thin == 1 else 1.05))
        options.setdefault("statistics", ["edges", *STATISTICS])
        # Each run has its own stream, whichever other parts are run.
        stream = np.random.default_rng([self.seed, *repr((space, steps, options)).encode()])
        return mecrs.sample(space, draws, thin=thin, seed=stream, **options)

    def _sparse(self, p: int, ratio: float, accelerated: bool) -> mecrs.Trace:
        edges = round(ratio * p)
        space, steps = mecrs.Space(p, max_edges=edges), max(10**6, 4000 * edges)
        if accelerated:
            return self.sample(space, steps, edges // 2, method="accelerated", alpha=ALPHAS[p])
        return self.sample(space, steps, 2 * edges)

    def table(self, name: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        text = tabulate(rows, headers, "github", disable_numparse=True)
        (self.folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")

    def figure(self, name: str, figure: Figure) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=100)


def panels(rows: int, columns: int, height: float = 3.0) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def class_sizes(study: Study) -> None:
    """Table 1: ten chains of Algorithm 1, beside the exact law."""
    rows = []
    for p, steps in ((3, 10**4), (4, 10**4), (6, 10**5))[: 2 if study.quick else None]:
        space = mecrs.Space(p)
        exact = Counter(graph.class_size() for graph in mecrs.enumerate_cpdags(space))
        trace = study.sample(space, steps, 1, chains=10, method="full", statistics=["class_size"])
        shares = trace.weights / trace.weights.sum(axis=1, keepdims=True)
        for size, count in sorted(exact.items()):
            chains = (shares * (trace["class_size"] == size)).sum(axis=1)
            numbers = count / exact.total(), chains.mean(), chains.std(ddof=1)
            rows.append([p, trace.n_draws, size, *(f"{x:.6f}" for x in numbers)])
    study.table("class_sizes", ["vertices", "steps", "size", "exact", "mean", "sd"], rows)


def sparse_spaces(study: Study, accelerated: bool = False) -> None:
    """The four distributions on each of the twelve spaces."""
    stem = "sparse_spaces" + "_accelerated" * accelerated
    traces = {(p, r): study.sparse(p, r, accelerated) for r in RATIOS for p in study.sizes}
    figure, axes = panels(2, 2)
    rows, laws = [], ["vertices,max_edges,statistic,value,probability,stderr"]
    for ax, (name, label) in zip(axes.flat, STATISTICS.items(), strict=True):
        mecrs.plot.boxes(traces.values(), name, ax=ax)
        ax.set_xticklabels([str(p) for p, _ in traces], size=8)
        ax.set(xlabel="vertices", ylabel=label)
        for group, ratio in enumerate(RATIOS):
            ax.axvline(group * len(study.sizes) + 0.5, color="0.8", linewidth=0.8)
            title = f"{ratio:g} edges a vertex"
            ax.text((group + 0.5) / 3, 1.02, title, ha="center", size=9, transform=ax.transAxes)
        for (p, _), trace in traces.items():
            cap, steps = trace.settings.space.max_edges, trace.steps // trace.n_chains
            marks = [f"{x:.4g}" for x in trace.quantile(name, [0.05, 0.5, 0.95])]
            rows.append([name, p, cap, steps, trace.mean(name), *marks])
            law = trace.distribution(name)
            for x, share, error in zip(law.values, law.probabilities, law.stderr, strict=True):
                laws.append(f"{p},{cap},{name},{x:.6g},{share:.6g},{error:.2g}")
    axes[1, 1].set_yscale("log")
    study.figure(stem, figure)
    headers = ["statistic", "vertices", "cap", "steps a chain", "mean", "5%", "50%", "95%"]
    study.table(stem, headers, rows)
    (study.folder / f"{stem}.csv").write_text("\n".join(laws) + "\n", encoding="utf-8")


def difference(one: mecrs.Trace, other: mecrs.Trace, name: str) -> mecrs.Estimate:
    """Between the means of two independent runs."""
    a, b = one.mean(name), other.mean(name)
    error = math.hypot(a.stderr, b.stderr)
    return mecrs.Estimate(a.value - b.value, error, min(a.ess, b.ess), max(a.rhat, b.rhat))


def algorithms(study: Study) -> None:
    """Algorithm 1 against Algorithm 2, at 100 vertices and 150 edges."""
    # An effective draw takes some 250 steps here, so weighing one state in 40 loses little.
    space, steps, thin = mecrs.Space(100, max_edges=150), 4 * 10**6, 40
    full = study.sample(space, steps, thin, method="full")
    fast = study.sample(space, steps, thin, method="accelerated", alpha=ALPHAS[100])
    figure, axes = panels(2, 4, height=2.4)
    rows = []
    for (top, bottom), (name, label) in zip(axes.T, STATISTICS.items(), strict=True):
        grid = np.union1d(full[name], fast[name])
        curves = np.zeros((2, len(grid)))
        for curve, trace in zip(curves, (full, fast), strict=True):
            law = trace.distribution(name)
            curve[np.searchsorted(grid, law.values)] = law.probabilities
        if cumulative := name == "directed_fraction":
            curves = curves.cumsum(axis=1)
        top.plot(grid, curves[0], label="Algorithm 1")
        top.plot(grid, curves[1], ".", markersize=4, label="Algorithm 2")
        top.set_ylabel("cumulative probability" if cumulative else "probability")
        bottom.plot(grid, curves[1] - curves[0], color="0.3", linewidth=1)
        bottom.set_xlabel(label)
        gap = f"{np.abs(curves[1] - curves[0]).max():.4f}"
        rows.append([name, full.mean(name), fast.mean(name), difference(fast, full, name), gap])
    axes[0, 0].legend(fontsize=8)
    axes[1, 0].set_ylabel("Algorithm 2 − Algorithm 1")
    study.figure("algorithms", figure)
    headers = ["mean of", "Algorithm 1", "Algorithm 2", "difference", "largest gap in the figure"]
    study.table("algorithms", headers, rows)


def running_means(study: Study, accelerated: bool = False) -> None:
    """The share of directed edges, averaged over the first 5,000 k steps, for k up to 250."""
    stem, steps = "running_means" + "_accelerated" * accelerated, 1_250_000
    figure, axes = panels(1, len(study.sizes))
    rows, blocks = [], np.arange(1, 251)
    for ax, p in zip(axes.flat, study.sizes, strict=True):
        options = {"method": "accelerated", "alpha": ALPHAS[p]} if accelerated else {}
        space = mecrs.Space(p, max_edges=3 * p // 2)
        trace = study.sample(space, steps, 200, statistics=["directed_fraction"], **options)
        ends = blocks / 250 * study.length(steps) * trace.weights.size / trace.steps
        at = np.ceil(ends).astype(int).clip(1, trace.n_draws) - 1
        means = trace.running_mean("directed_fraction")[:, at]
        ax.plot(blocks * study.length(steps) / 250e6, means.T, linewidth=1)
        centre = trace.mean("directed_fraction")
        ax.set(title=f"{p} vertices", xlabel="million steps")
        ax.set_ylim(centre.value - 0.006, centre.value + 0.006)
        rows.append([p, centre, *(f"{np.ptp(means[:, k - 1]):.4f}" for k in (10, 50, 250))])
    axes[0, 0].set_ylabel("mean share of directed edges")
    study.figure(stem, figure)
    spreads = [f"range of the chains at k = {k}" for k in (10, 50, 250)]
    study.table(stem, ["vertices", "mean", *spreads], rows)


def rare_classes(study: Study) -> None:
    """300 vertices and at most 2 edges, where nearly all classes have 2."""
    p = 300
    pairs = math.comb(p, 2)
    # Two edges make one class, or two when they meet: with the v-structure, and without.
    counts = [1, pairs, math.comb(pairs, 2) + p * math.comb(p - 1, 2)]
    space = mecrs.Space(p, max_edges=2)
    trace = study.sample(space, 10**6, 1, chains=2, method="full", statistics=["edges"])
    rows = []
    for edges, count in enumerate(counts):
        estimate = trace.probability("edges", partial(np.equal, edges))
        visits = int((trace["edges"] == edges).sum())
        rows.append([edges, count, f"{count / sum(counts):.10g}", estimate, visits])
    study.table("rare_classes", ["edges", "classes", "exact", "estimate", "visits"], rows)


def step_times(study: Study) -> list[list[str]]:
    """Table 2: one chain on one core, with a weight computed at every step."""

    def seconds_a_step(space: mecrs.Space, steps: int, thin: int, **options: Any) -> float:
        (start,) = mecrs.random_cpdags(space, seed=study.seed)
        options |= {"chains": 1, "cores": 1, "init": start, "warmup": 0, "statistics": ["edges"]}
        began = time.perf_counter()
        trace = study.sample(space, steps, thin, **options)
        return (time.perf_counter() - began) / trace.steps

    rows = []
    for p, alpha, theirs in PAPER_TIMES:
        if p in study.sizes:
            space = mecrs.Space(p, max_edges=3 * p // 2)
            method = {"method": "accelerated", "alpha": alpha} if alpha < 1 else {"method": "full"}
            ours = (
                seconds_a_step(space, 20_000, 1, **method),
                seconds_a_step(space, 4 * 10**6, 10**4),
            )
            cells = [f"{1e6 * seconds:.3g} µs" for seconds in ours]
            rows.append([f"A step at {p} vertices, α = {alpha}", f"{theirs} s", *cells])
    return rows


def bias(study: Study) -> None:
    """The twelve spaces and the running means by Algorithm 2, against the default method."""
    sparse_spaces(study, accelerated=True)
    running_means(study, accelerated=True)
    rows = []
    for p in study.sizes:
        for ratio in RATIOS:
            fast, plain = study.sparse(p, ratio, True), study.sparse(p, ratio, False)
            gaps = [difference(fast, plain, name) for name in plain.names]
            scores = " ".join(f"{gap.value / gap.stderr:+.1f}" for gap in gaps)
            rows.append([p, plain.settings.space.max_edges, ALPHAS[p], *gaps, scores])
    study.table("bias", ["vertices", "cap", "α", *plain.names, "in standard errors"], rows)

    # The weights decide the share of classes below the cap, so that shows the bias best.
    rows = []
    for p in study.sizes:
        cap = 3 * p // 2
        methods: list[dict[str, Any]] = [
            {"method": "full"},
            {"method": "accelerated", "alpha": ALPHAS[p]},
        ]
        traces = (
            study.sample(mecrs.Space(p, max_edges=cap), 20_000, 1, statistics=["edges"], **method)
            for method in methods
        )
        right, biased = (trace.probability("edges", partial(np.greater, cap)) for trace in traces)
        rows.append([p, cap, ALPHAS[p], right, biased, f"{biased.value / right.value - 1:+.0%}"])
    study.table(
        "bias_below_the_cap", ["vertices", "cap", "α", "Algorithm 1", "Algorithm 2", "bias"], rows
    )

    # Where the law is known exactly, and few candidates are checked, the bias is plain to see.
    space, rows = mecrs.Space(4), []
    exact = np.mean([graph.n_edges for graph in mecrs.enumerate_cpdags(space)])
    for alpha in (1, 0.5, 0.1):
        trace = study.sample(space, 10**5, 1, method="accelerated", alpha=alpha)
        rows.append([alpha, f"{exact:.4f}", trace.mean("edges")])
    study.table("bias_on_4_vertices", ["α", "exact mean of edges", "Algorithm 2"], rows)


def main() -> None:
    parts = (class_sizes, sparse_spaces, algorithms, running_means, rare_classes, step_times)
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default="paper-results", help="default: %(default)s")
    parser.add_argument("--quick", action="store_true", help="small spaces and short chains")
    parser.add_argument(
        "--accelerated",
        action="store_true",
        help="also redo the twelve spaces and the running means with Algorithm 2, at the paper's "
        "alpha, and report its bias",
    )
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="parts to run")
    parser.add_argument("--seed", type=int, default=2013)
    args = parser.parse_args()
    if args.seed < 0:
        parser.error("--seed must not be negative")
    try:
        args.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the output folder: {error}")

    study = Study(args.output, args.seed, args.quick)
    began, times = time.perf_counter(), []
    for part in parts:
        if part.__name__ in args.only:
            times += part(study) or []
            print(f"{part.__name__}: done at {time.perf_counter() - began:.0f} s", flush=True)
    if args.only == names:
        times.append(["The whole script", "", "", f"{time.perf_counter() - began:.0f} s"])
    if times:
        study.table("times", ["", "paper", "mecrs, same algorithm", "mecrs, default"], times)
    if args.accelerated:
        bias(study)
        print(f"bias: done at {time.perf_counter() - began:.0f} s")
    print(f"Tables and figures are in {args.output}")


if __name__ == "__main__":
    main()
