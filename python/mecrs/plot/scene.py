"""A sketch with its labels, layout and key, ready to be painted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..estimates.diagnostics import Floats
from ..graphs.sketch import (
    ARROW,
    FALLING,
    GREY,
    HIDDEN,
    INK,
    OPEN,
    RISING,
    Sketch,
    Stroke,
    colour_of,
    width_of,
)
from .layers import graphviz, in_layers
from .layout import MARK, Layout, at_positions, on_circle
from .lettering import FONT_SIZE, LINE_SPACING, SMALL_SIZE, Lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .pen import Pen

_FAINT = "#b6bcc6"
# In points.
_PADDING, _MARGIN, _SPACE, _SAMPLE, _NARROWEST = np.array([14.0, 9.0]), 8.0, 10.0, 28.0, 330.0
# On large axes a small drawing grows no more than this.
_MOST_ZOOM = 1.3
_NO_LAYERS = "For a drawing in layers: pip install pygraphviz"


class Scene:
    """`texts` label the vertices, and `fills` colour some of them."""

    def __init__(
        self,
        sketch: Sketch,
        texts: Sequence[str],
        fills: Mapping[int, str],
        positions: Floats | None,
        for_browser: bool,
    ) -> None:
        strokes, self._notes = _with_lags_merged(sketch.strokes)
        self._sketch, self._fills = sketch._replace(strokes=strokes), fills
        self._lettering = lettering = Lettering(texts, for_browser)
        self._lines = [lettering.lines(text) for text in texts]
        sizes = [
            (max(map(lettering.width, lines)), FONT_SIZE * LINE_SPACING * len(lines))
            for lines in self._lines
        ]
        self._sizes = np.array(sizes).reshape(-1, 2) + _PADDING
        self._sizes[:, 0] = self._sizes[:, 0].clip(FONT_SIZE * LINE_SPACING + _PADDING[1])
        self._linked = sorted({v for stroke in strokes for v in stroke[:2]})
        self._layout, self._loose, self._advice = self._arranged(positions)
        self._low, self._high = self._bounds()
        self._bands = list(self._tier_bands())
        self._high[0] = max(self._high[0], self._low[0] + 1)
        self._place_what_is_below()
        self._low, self._high = self._low - _MARGIN, self._high + _MARGIN

    @property
    def inches(self) -> tuple[float, float]:
        width, height = (self._high - self._low) / 72
        return float(width), float(height)

    def paint(self, ax: Axes) -> None:
        from .pen import Pen

        layout = self._layout
        pen = Pen(ax, layout.unit, self._lettering.families)
        for name, low, high in self._bands:
            pen.band(low, high)
            corner = np.array([low[0] + 4, high[1] - SMALL_SIZE])
            pen.words(corner, name, SMALL_SIZE, "key", ha="left", color=GREY)
        for stroke, route, note in zip(
            self._sketch.strokes, layout.routes, self._notes, strict=True
        ):
            _paint_stroke(pen, route.points, stroke, "edge")
            if note and route.label is not None:
                pen.words(route.label, note, SMALL_SIZE, "lag", color=colour_of(stroke.sign))
        for v, (centre, size) in enumerate(zip(layout.centres, self._sizes, strict=True)):
            edge = _FAINT if v in self._loose else INK
            pen.box(centre, size, self._fills.get(v, "white"), edge, v in self._sketch.under_factor)
            pen.words(centre, "\n".join(self._lines[v]), FONT_SIZE, "name")
        for left, sample, text in self._key:
            if sample is not None:
                along = np.array([0, MARK, MARK, _SAMPLE - MARK, _SAMPLE - MARK, _SAMPLE])
                _paint_stroke(pen, left + np.outer(along, (1, 0)), sample, "key")
            start = left + np.array([0 if sample is None else _SAMPLE + 4, 0])
            pen.words(start, text, SMALL_SIZE, "key", ha="left", color=GREY)
        room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        size = self._high - self._low
        size *= max((room / size).min() / _MOST_ZOOM, 1)
        low, high = ((self._low + self._high + way * size) / 2 / layout.unit for way in (-1, 1))
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        ax.set_axis_off()

    def _arranged(self, positions: Floats | None) -> tuple[Layout, list[int], list[str]]:
        """The layout, the vertices with no edge that are yet to be placed, and any advice."""
        sketch, sizes, linked = self._sketch, self._sizes, self._linked
        if positions is not None:
            return at_positions(sketch, sizes, positions), [], []
        loose = sorted(set(range(len(sizes))).difference(linked))
        centres, part = np.zeros(sizes.shape), sketch.induced(linked)
        if not linked:
            return Layout(centres, []), loose, []
        notes = [
            np.array([self._lettering.width(note, SMALL_SIZE) + 8, SMALL_SIZE + 4])
            if note
            else None
            for note in self._notes
        ]
        layout = in_layers(part, sizes[linked], notes)
        layout = layout or at_positions(part, sizes[linked], on_circle(part))
        centres[linked] = layout.centres
        return layout._replace(centres=centres, unit=1.0), loose, [_NO_LAYERS] * (not graphviz())

    def _bounds(self) -> tuple[Floats, Floats]:
        placed = [v for v in range(len(self._sizes)) if v not in self._loose]
        centres, halves = self._layout.centres[placed], self._sizes[placed] / 2
        points = [centres - halves, centres + halves]
        for route, note in zip(self._layout.routes, self._notes, strict=True):
            points.append(route.points)
            if note and route.label is not None:
                half = np.array([self._lettering.width(note, SMALL_SIZE), SMALL_SIZE]) / 2
                points.append(np.array([route.label - half, route.label + half]))
        corners = np.vstack(points) if placed else np.zeros((1, 2))
        return corners.min(axis=0), corners.max(axis=0)

    def _tier_bands(self) -> Iterator[tuple[str, Floats, Floats]]:
        """A strip behind each tier, with room for its name. The bounds grow to hold them."""
        axis, members = self._layout.axis, defaultdict(list)
        for v in self._sketch.tiers.keys() & self._linked:
            members[self._sketch.tiers[v]].append(v)
        if axis is None or len(members) < 2:
            return
        self._low -= (4 + 3.5 * SMALL_SIZE * axis, 4)
        self._high += (4, 4 + 1.5 * SMALL_SIZE * (1 - axis))
        for tier, vertices in members.items():
            centres, halves = self._layout.centres[vertices, axis], self._sizes[vertices, axis] / 2
            low, high = self._low.copy(), self._high.copy()
            low[axis], high[axis] = (centres - halves).min() - 5, (centres + halves).max() + 5
            yield f"tier {tier + 1}", low, high

    def _place_what_is_below(self) -> None:
        """The vertices with no edge come under the graph, and then the key."""
        lefts = self._flow([(self._sizes[v] + (_SPACE / 2, 0)) for v in self._loose])
        for v, left in zip(self._loose, lefts, strict=True):
            self._layout.centres[v] = left + np.array([self._sizes[v, 0] / 2, 0])
        entries = [*_key(self._sketch), *((None, text) for text in self._advice)]
        widths = [
            self._lettering.width(text, SMALL_SIZE) + 1.4 * _SPACE + (_SAMPLE + 4) * bool(sample)
            for sample, text in entries
        ]
        lefts = self._flow([np.array([width, SMALL_SIZE]) for width in widths])
        self._key = [(left, *entry) for left, entry in zip(lefts, entries, strict=True)]

    def _flow(self, sizes: Sequence[Floats]) -> list[Floats]:
        """The middle of the left side of each, in rows under the bounds, which grow."""
        area = sum(float(np.prod(size + _SPACE / 2)) for size in sizes)
        room = max(self._high[0] - self._low[0], _NARROWEST, 1.2 * area**0.5)
        starts, used = [0], 0.0
        for at, size in enumerate(sizes):
            if used and used + size[0] > room:
                starts.append(at)
                used = 0
            used += size[0]
        lefts = []
        self._low[1] -= _SPACE * bool(sizes)
        for start, end in pairwise([*starts, len(sizes)]) if sizes else ():
            widths, heights = np.array(sizes[start:end]).T
            middle = self._low[1] - (_SPACE + heights.max()) / 2
            lefts += [np.array([x, middle]) for x in self._low[0] + widths.cumsum() - widths]
            self._low[1] = middle - heights.max() / 2
            self._high[0] = max(self._high[0], self._low[0] + widths.sum())
        return lefts


def _with_lags_merged(strokes: Sequence[Stroke]) -> tuple[list[Stroke], list[str]]:
    """One stroke for all the lags of an edge, as the likeliest of them, and the text beside it."""
    groups = defaultdict(list)
    for stroke in strokes:
        groups[stroke.x, stroke.y, stroke.marks, stroke.lag > 0].append(stroke)
    # A label also makes Graphviz keep the edges of one pair apart.
    lagged = {frozenset(it[:2]) for it in strokes if it.lag}
    return (
        [max(group, key=lambda it: (it.chance or 0, -it.lag)) for group in groups.values()],
        [_note(group, frozenset(group[0][:2]) in lagged) for group in groups.values()],
    )


def _note(group: Sequence[Stroke], has_lags: bool) -> str:
    if group[0].lag:
        return f"lag {', '.join(map(str, sorted(it.lag for it in group)))}"
    return "between groups" if group[0].is_between_groups else "same step" * has_lags


def _paint_stroke(pen: Pen, points: Floats, stroke: Stroke, role: str) -> None:
    style = {"is_hollow": stroke.is_hint, "is_dashed": stroke.marks == HIDDEN}
    pen.edge(
        points, stroke.marks, colour_of(stroke.sign), width_of(stroke.chance), role=role, **style
    )


def _key(sketch: Sketch) -> Iterator[tuple[Stroke | None, str]]:
    """A sample of each mark that needs explaining, if the drawing has it."""
    strokes = sketch.strokes
    kinds, signs = {(it.marks, it.is_hint) for it in strokes}, {it.sign for it in strokes}
    chances = [it.chance for it in strokes if it.chance is not None]
    meanings = {
        (ARROW, False): "known direction" if chances else "",
        (ARROW, True): "hint of a direction",
        (OPEN, False): "open direction",
        (HIDDEN, False): "hidden cause of both",
        ("o->", False): "a cause, or a hidden one",
        ("o->", True): "hint of a cause, or a hidden one",
        ("o-o", False): "either way, or a hidden cause",
    }
    for (marks, is_hint), meaning in meanings.items():
        if meaning and (marks, is_hint) in kinds:
            yield Stroke(0, 0, marks, is_hint=is_hint), meaning
    for sign, meaning in ((RISING, "rises"), (FALLING, "falls")):
        if sign in signs:
            yield Stroke(0, 0, OPEN, 1, sign), meaning
    if others := sorted(sign for sign in signs if sign and sign not in (RISING, FALLING)):
        yield Stroke(0, 0, OPEN, 1, others[0]), " or ".join(others)
    if chances and min(chances) < 0.9:
        for chance in (0.5 if min(chances) >= 0.5 else 0.2, 1.0):
            yield Stroke(0, 0, OPEN, chance), f"{chance:.0%} likely"
    if any(it.lag for it in strokes):
        yield None, "lag: the steps from cause to effect"
    if sketch.under_factor:
        yield None, "dashed box: a hidden factor acts on it"
