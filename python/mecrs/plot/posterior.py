"""A heat map of a posterior."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.checks import require_type
from ..learning.posterior import Posterior
from ..learning.sections import plain
from .canvas import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The most columns whose cells show their numbers, that are named, and that are drawn as cells.
_MOST_NUMBERED, _MOST_NAMED, _MOST_CELLS = 14, 70, 200
_MEANINGS = {
    "arc": "row → column",
    "compelled": "a compelled arrow, row → column",
    "undirected": "a link with an open direction",
    "adjacent": "a link",
    "ancestor": "a path from row to column",
}


def edges(posterior: Posterior, kind: str = "arc", *, ax: Axes | None = None) -> Axes:
    """A heat map of `posterior.edges(kind)`, from row to column."""
    require_type("posterior", posterior, Posterior)
    values, p = posterior.edges(kind).values, len(posterior.vertices)
    ax = axes_or_new(ax)
    scale: dict[str, Any] = {"cmap": "Blues", "vmin": 0, "vmax": 1}
    shades: Any
    if p <= _MOST_CELLS:
        shades = ax.imshow(
            np.ma.masked_array(values, np.eye(p) > posterior.lags), interpolation="nearest", **scale
        )
    else:
        # A cell would be smaller than a pixel.
        rows, columns = (at[::-1] for at in posterior.edges(kind)._ranked(0.02, once=False))
        dots: dict[str, Any] = {"s": 3, "marker": "s", "linewidths": 0, "rasterized": True}
        shades = ax.scatter(columns, rows, c=values[rows, columns], **dots, **scale)
        ax.set(xlim=(-0.5, p - 0.5), ylim=(p - 0.5, -0.5), aspect="equal")
    ax.figure.colorbar(shades, ax=ax, shrink=0.8, label=f"probability of {_MEANINGS[kind]}")
    if p <= _MOST_NAMED:
        names = [literal(plain(name)) for name in posterior.vertices]
        size = float(np.clip(240 / p, 4, 9))
        ax.set_xticks(range(p), names, rotation=90, size=size)
        ax.set_yticks(range(p), names, size=size)
    if p <= _MOST_NUMBERED:
        for row, column in np.argwhere(values >= 0.1):
            value = values[row, column]
            colour = "white" if value > 0.6 else "black"
            text = f"{value:.2f}".removeprefix("0")
            ax.text(column, row, text, ha="center", va="center", size=7, color=colour)
    if kind not in ("adjacent", "undirected"):
        ax.set(xlabel="to", ylabel="from")
    return ax
