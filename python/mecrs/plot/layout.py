"""Where the boxes and the edges of a drawing go. All lengths are in points."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..estimates.diagnostics import Floats
from ..graphs.sketch import Sketch

# The length of the mark at the end of an edge.
MARK = 8.0
_GAP, _BOW, _LEAST_EXTENT, _MOST_EXTENT = 30.0, 22.0, 240.0, 2500.0


class Route(NamedTuple):
    """The way of an edge from x to y: a tip, the control points of cubic curves, and a tip."""

    points: Floats
    label: Floats | None = None


class Layout(NamedTuple):
    """`axis` is the one along which the layers follow each other, if there are any. `unit` is the
    length of 1 in the user's own positions."""

    centres: Floats
    routes: Sequence[Route]
    axis: int | None = None
    unit: float = 1.0


def at_positions(sketch: Sketch, sizes: Floats, positions: Floats) -> Layout:
    """Straight edges between given places, which are spread until the boxes are apart."""
    extent = float(np.ptp(positions, axis=0).max()) if len(positions) else 0.0
    unit = _LEAST_EXTENT / extent if extent else 1.0
    with np.errstate(divide="ignore", over="ignore"):
        room = (sizes[:, None] + sizes) / 2 + (_GAP if len(sizes) <= 30 else 2)
        needed = (room / np.abs(positions[:, None] - positions)).min(axis=2, initial=np.inf)
    unit = min(needed[np.isfinite(needed)].max(initial=unit), unit * _MOST_EXTENT / _LEAST_EXTENT)
    centres, seen, routes = positions * unit, Counter[frozenset[int]](), []
    for x, y, *_ in sketch.strokes:
        routes.append(direct_route(centres, sizes, x, y, seen[frozenset((x, y))]))
        seen[frozenset((x, y))] += 1
    return Layout(centres, routes, unit=unit)


def on_circle(sketch: Sketch) -> Floats:
    """Depth-first order puts most neighbours side by side, and so spares crossings."""
    adjacent: list[list[int]] = [[] for _ in sketch.names]
    for x, y, *_ in sketch.strokes:
        adjacent[x].append(y)
        adjacent[y].append(x)
    place: dict[int, int] = {}
    stack = list(reversed(range(len(adjacent))))
    while stack:
        if (vertex := stack.pop()) not in place:
            place[vertex] = len(place)
            stack += sorted(adjacent[vertex], reverse=True)
    angles = np.array([2 * np.pi * place[v] / len(place) for v in range(len(place))])
    return np.column_stack([np.sin(angles), np.cos(angles)])


def direct_route(centres: Floats, sizes: Floats, x: int, y: int, earlier: int = 0) -> Route:
    """It bows aside if the pair has `earlier` edges, and is a loop if its ends are in one place."""
    start, end = centres[x], centres[y]
    if (length := math.dist(start, end)) == 0:
        top, height = start + np.array([0, sizes[x, 1] / 2]), _BOW * (earlier + 1)
        loop = [(-6, 0), (-8, MARK), (-14, height), (14, height), (8, MARK), (6, 0)]
        return Route(top + np.array(loop), top + np.array([0, height + 2]))
    aside = np.array([start[1] - end[1], end[0] - start[0]]) / length * (1 if x < y else -1)
    middle = (start + end) / 2 + aside * _BOW * ((earlier + 1) // 2) * (-1) ** earlier
    ends = []
    for v in (x, y):
        way = (middle - centres[v]) / math.dist(middle, centres[v])
        tip = centres[v] + way / (2 * np.abs(way) / sizes[v]).max()
        ends.append((tip, tip + MARK * way))
    (first_tip, first), (last_tip, last) = ends
    bends = (first + 2 * middle) / 3, (last + 2 * middle) / 3
    points = np.array([first_tip, first, *bends, last, last_tip])
    return Route(points, (first + last + 2 * middle) / 4)
