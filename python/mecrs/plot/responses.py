"""The picture of an effect over the steps that follow its cause."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..advice import argument
from ..base.checks import require_type, whole_number
from ..errors import InvalidArgumentError
from ..graphs.labels import Label, shown
from ..learning.posterior import Posterior
from .canvas import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_HORIZON = 5


def response(
    posterior: Posterior,
    x: Label,
    y: Label,
    *,
    horizon: int | None = None,
    levels: Any = None,
    outcome: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """The effect of setting x once on y at each step up to `horizon`, by default 5.

    The other arguments are as for `Posterior.effect`.
    """
    require_type("posterior", posterior, Posterior)
    if not posterior.lags:
        raise InvalidArgumentError(
            "a response over time needs a posterior that was learned with " + argument("time")
        )
    last = _USUAL_HORIZON if horizon is None else whole_number("horizon", horizon, 1)
    steps = range(x == y, last + 1)
    found = [posterior.effect(x, y, levels=levels, outcome=outcome, horizon=h) for h in steps]
    ax, (low, high) = axes_or_new(ax), zip(*(it.interval() for it in found), strict=True)
    ax.axhline(0, color="0.6", lw=0.8)
    ax.plot(steps, [it.mean for it in found], "o-", color="C0", label="mean")
    ax.fill_between(steps, low, high, color="C0", alpha=0.2, lw=0, label="95% interval")
    ax.legend(frameon=False)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(
        title=literal(f"Effect of {shown(x)} on {shown(y)}"),
        xlabel=f"{posterior._run.data.unit}s later",
        ylabel=literal(found[-1]._meaning),
    )
    return ax
