"""The picture of one effect."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from ..base.checks import optional, require_type
from ..causal.effect import Effect, figure
from ..graphs.labels import shown
from ..tables.notes import percent
from .canvas import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 40
# The legend has the rest of the height.
_FILLED = 0.85


def effect(effect: Effect, *, ax: Axes | None = None) -> Axes:
    """The law of an effect: a histogram, a stem for no effect, and the 95% interval.

    The stem has an axis of its own, since it would dwarf the bars.
    """
    require_type("effect", effect, Effect)
    # An adjusted estimate has a value even where the graph has no path.
    nothing = float(effect._is_ratio)
    is_some = effect._has_path if effect._explanation is None else effect.draws != nothing
    ax, zero = axes_or_new(ax), float(np.mean(~is_some))
    values, (low, high) = effect.draws[is_some], effect.interval()
    formatter = optional("matplotlib.ticker").PercentFormatter
    if len(values):
        # The far tails of a t law would squeeze the rest into one bar.
        ends = np.quantile(values, [0.001, 0.999]).tolist()
        weights = np.full(len(values), 1 / len(effect.draws))
        label = "estimate" if effect._explanation else f"some effect: {percent(1 - zero)}"
        ax.hist(values, _BINS, range=ends, weights=weights, color="C0", label=label)
        label = f"95% interval: {figure(low)} to {figure(high)}"
        ax.axvspan(low, high, ymax=_FILLED, color="0.92", zorder=0, label=label)
        label = f"mean: {figure(effect.mean)}"
        ax.axvline(effect.mean, ymax=_FILLED, color="0.2", linestyle="--", label=label)
    handles = ax.get_legend_handles_labels()[0]
    if zero >= 0.01:
        side = ax.twinx()
        label = f"no effect: {percent(zero)}"
        handles += side.plot(
            [nothing] * 2, [0, zero], "C1-o", linewidth=3, markevery=[1], label=label
        )
        side.set_ylim(0, 1.05 / _FILLED)
        side.set_yticks(np.linspace(0, 1, 5))
        side.set_ylabel("chance of no effect", color="C1")
        side.yaxis.set_major_formatter(formatter(1))
    ax.use_sticky_edges = False
    ax.autoscale_view()
    ax.set_ylim(0, ax.get_ylim()[1] / _FILLED)
    ax.yaxis.set_visible(len(values) > 0)
    ax.yaxis.set_major_formatter(formatter(1))
    ax.legend(handles=handles, loc="upper center", ncols=2, frameon=False, fontsize="small")
    ax.set(
        title=literal(f"Effect of {shown(effect.x)} on {shown(effect.y)}"),
        xlabel=literal(textwrap.fill(effect._meaning, 70)),
        ylabel="chance of each bar",
    )
    return ax
