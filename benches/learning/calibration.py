"""Draws how often links are true, from the counts that `run.py rivals --curves FOLDER` saved."""

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

_STYLES = {"default": ("the default", "#0072b2"), "Bayesian": ("BGe, BDeu or mixed", "#d55e00")}


def main(counts: Path, output: Path) -> None:
    figure = Figure(figsize=(5, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="grey", linestyle="--", linewidth=1)
    for side, bins in json.loads(counts.read_text(encoding="utf-8")).items():
        pairs, true, thousandths = np.array([it for it in bins if it[0]]).T
        share, smoothed = true / pairs, (true + 1) / (pairs + 2)
        errors = 2 * np.sqrt(smoothed * (1 - smoothed) / pairs)
        bars = [np.minimum(errors, share), np.minimum(errors, 1 - share)]
        label, colour = _STYLES[side]
        axes.errorbar(thousandths / 1000 / pairs, share, bars, fmt="o-", color=colour, label=label)
    axes.set(xlabel="chance given to a link", ylabel="share of such links that are true")
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(output, dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
