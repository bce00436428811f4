"""Draws error against time, from the curves that `run.py --curves FOLDER` saved."""

import argparse
import json
import math
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from learning.curves import TOLERANCE

COLOURS = {"mecrs": "#0072b2", "Gibby": "#d55e00", "sumu": "#cc79a7"}
# Smaller errors are drawn here, since the scale is logarithmic.
_FLOOR = 0.002


def panel(axes: Axes, file: Path) -> None:
    for side, curves in json.loads(file.read_text(encoding="utf-8")).items():
        for at, curve in enumerate(curves):
            errors = [max(error, _FLOOR) for error in curve["errors"]]
            label = None if at else side
            axes.plot(curve["seconds"], errors, ".-", c=COLOURS[side], lw=1, ms=3, label=label)
    axes.axhline(TOLERANCE, color="grey", linestyle="--", linewidth=1)
    axes.set(title=file.stem, xscale="log", yscale="log", ylim=(0.8 * _FLOOR, 1.3))
    axes.xaxis.set_minor_formatter(NullFormatter())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curves", nargs="+", type=Path, help="a JSON file for each panel")
    parser.add_argument("--output", type=Path, default=Path("docs/figures/error_against_time.png"))
    args = parser.parse_args()
    rows = math.ceil(len(args.curves) / 5)
    columns = math.ceil(len(args.curves) / rows)
    figure = Figure(figsize=(2.4 * columns + 2, 2.4 * rows + 1), layout="constrained")
    for at, file in enumerate(args.curves):
        first = figure.axes[0] if at else None
        panel(figure.add_subplot(rows, columns, at + 1, sharex=first, sharey=first), file)
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    sides = [lines[side] for side in COLOURS if side in lines]
    figure.legend(handles=sides, loc="outside upper center", ncols=len(sides), frameon=False)
    figure.supxlabel(f"processor seconds; a line for each seed, and dashes at {TOLERANCE}")
    figure.supylabel("largest error on an arc")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()
