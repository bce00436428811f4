"""Artists whose sizes are in the units of a drawing, so that it looks the same on any axes.

This module needs Matplotlib, and is imported only once that is known to be there.
"""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyBboxPatch, Patch, PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from ..estimates.diagnostics import Floats
from ..graphs.sketch import INK
from .lettering import LINE_SPACING

_DASHES = (0, (3, 2))


class _Words(Text):
    size = 0.0

    def draw(self, renderer: Any) -> None:
        self.set_fontsize(self.size * _zoom(self.get_transform(), renderer))
        with warnings.catch_warnings():
            # `Lettering` leaves such letters only where a browser will draw them.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            super().draw(renderer)


class _Curve(PathPatch):
    width = 0.0

    def draw(self, renderer: Any) -> None:
        self.set_linewidth(self.width * _zoom(self.get_data_transform(), renderer))
        super().draw(renderer)


def _zoom(transform: Transform, renderer: Any) -> float:
    """The points on paper for one unit of the drawing."""
    return float(math.dist(*transform.transform([(0, 0), (1, 0)])) / renderer.points_to_pixels(1))


class Pen:
    """It draws on `ax`, where `unit` of its own lengths are 1. Each artist's label is its role."""

    def __init__(self, ax: Axes, unit: float, families: list[str]) -> None:
        self._ax, self._families = ax, families
        self._transform = Affine2D().scale(1 / unit) + ax.transData

    def words(self, at: Floats, text: str, size: float, role: str, **style: Any) -> None:
        style = {"ha": "center", "va": "center_baseline", "color": INK, **style}
        if "\n" in text:
            style |= {"va": "center", "linespacing": LINE_SPACING}
        words = _Words(at[0], at[1], text, size=size, family=self._families, **style)
        words.size = size
        words.set(parse_math=False, usetex=False, zorder=5)
        self._add(words, role)

    def box(self, centre: Floats, size: Floats, fill: str, edge: str, is_dashed: bool) -> None:
        corner = centre - size / 2
        shape = FancyBboxPatch(tuple(corner), size[0], size[1], "round,pad=0,rounding_size=4")
        self._curve(
            shape.get_path(),
            0.8,
            "box",
            facecolor=fill,
            edgecolor=edge,
            linestyle=_DASHES if is_dashed else "-",
            zorder=4,
        )

    def band(self, low: Floats, high: Floats) -> None:
        width, height = high - low
        self._add(Rectangle(tuple(low), width, height, color="#f2f4f7", lw=0, zorder=1), "tier")

    def edge(
        self,
        points: Floats,
        marks: str,
        colour: str,
        width: float,
        *,
        is_hollow: bool = False,
        is_dashed: bool = False,
        role: str = "edge",
    ) -> None:
        """`points` are those of a `Route`."""
        curve, codes = points[1:-1], [Path.MOVETO] + [Path.CURVE4] * (len(points) - 3)
        if marks[0] == "-":
            curve, codes = np.vstack([points[0], curve]), [Path.MOVETO, Path.LINETO, *codes[1:]]
        if marks[-1] == "-":
            curve, codes = np.vstack([curve, points[-1]]), [*codes, Path.LINETO]
        line = {"edgecolor": colour, "linestyle": _DASHES if is_dashed else "-"}
        self._curve(Path(curve, codes), width, role, fill=False, zorder=2, **line)
        for mark, (tip, base) in ((marks[0], points[:2]), (marks[-1], points[:-3:-1])):
            shape: Patch
            if mark == "o":
                shape = Circle(tuple((tip + base) / 2), 0.45 * math.dist(tip, base))
            elif mark in "<>":
                aside = (tip - base)[::-1] * (1, -1) * (0.3 + 0.06 * width)
                shape = Polygon(np.array([tip, base + aside, base - aside]))
            else:
                continue
            path = shape.get_patch_transform().transform_path(shape.get_path())
            fill = "white" if is_hollow or mark == "o" else colour
            self._curve(path, 1.0, f"{role} mark", facecolor=fill, edgecolor=colour, zorder=3)

    def _curve(self, path: Path, width: float, role: str, **style: Any) -> None:
        curve = _Curve(path, linewidth=width, joinstyle="round", **style)
        curve.width = width
        self._add(curve, role)

    def _add(self, artist: Patch | Text, role: str) -> None:
        artist.set(transform=self._transform, in_layout=False, label=f"_{role}")
        self._ax.add_artist(artist)
