"""A one-page report on a trace."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

from .._checks import optional
from ..trace import Trace
from . import charts
from .canvas import literal, require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In inches.
_WIDTH, _ROW_HEIGHT, _LINE_HEIGHT = 10.0, 1.55, 0.16


def report(trace: Trace) -> Figure:
    """The summary and its warnings, above each statistic's distribution, draws and running mean.

    The figure opens no window: save it with `savefig`.
    """
    require("trace", trace, Trace)
    summary = trace._summary()
    lines = [*textwrap.wrap(summary.title, 120), "", *summary._table("simple").splitlines()]
    for warning in summary.warnings:
        lines += textwrap.wrap(f"Warning: {warning}", 120)
    names = [name for name, row in summary.rows.items() if math.isfinite(row.mean)]
    heights = [_LINE_HEIGHT * (len(lines) + 1), *[_ROW_HEIGHT] * len(names)]
    figure: Figure = optional("matplotlib.figure").Figure(
        figsize=(_WIDTH, sum(heights)), layout="constrained"
    )
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    parts[0].text(0.02, 0.95, literal("\n".join(lines)), family="monospace", size=9, va="top")
    for name, part in zip(names, parts[1:], strict=True):
        left, middle, right = part.subplots(1, 3)
        charts.distribution(trace, name, ax=left)
        charts.trace(trace, name, ax=middle)
        charts.running_mean(trace, name, ax=right)
        middle.set_ylabel("value")
        right.set_ylabel("running mean")
        for ax in (left, middle, right):
            ax.tick_params(labelsize=8)
    return figure
