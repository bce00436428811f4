"""The picture of a response at each value of a continuous cause."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING

from ..base.checks import require_type
from ..causal.effect import Effect
from ..errors import InvalidArgumentError
from ..graphs.labels import shown
from .canvas import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def dose_response(effect: Effect, *, ax: Axes | None = None) -> Axes:
    """The mean of y if x were set to each value, over the middle 95% of the values of x."""
    require_type("effect", effect, Effect)
    x, y, told = shown(effect.x), shown(effect.y), effect._told
    if told is None or told.curve is None:
        raise InvalidArgumentError(
            f"the effect of {x} on {y} has no dose-response curve, which needs a continuous cause "
            "and the table's rows"
        )
    ax, (doses, means, low, high) = axes_or_new(ax), told.curve
    ax.plot(doses, means, color="C0", label="mean")
    ax.fill_between(doses, low, high, color="C0", alpha=0.2, lw=0, label="95% interval")
    ax.legend(frameon=False)
    is_mean = effect.outcome is None
    response = f"mean of {y}" if is_mean else f"chance that {y} is {reprlib.repr(effect.outcome)}"
    ax.set(
        title=literal(f"Effect of {x} on {y}"),
        xlabel=literal(f"value that {x} is set to"),
        ylabel=literal(response),
    )
    if not is_mean:
        ax.set_ylim(max(ax.get_ylim()[0], 0), min(ax.get_ylim()[1], 1))
    return ax
