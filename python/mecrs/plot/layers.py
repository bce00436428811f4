"""A layout in layers from causes to effects, by the Graphviz library in PyGraphviz's wheel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from ..base.checks import optional
from ..errors import MissingDependencyError
from ..estimates.diagnostics import Floats
from ..graphs.sketch import ARROW, HIDDEN, Sketch, without_cycles
from .layout import MARK, Layout, Route, direct_route

# Graphviz cannot be interrupted, and its time grows with the layers that the edges cross. This
# many take it seconds, and no reader could follow them.
_MOST_CROSSED = 5000
# Beyond this many it makes one drawing, downwards, and looks less long for the best.
_MOST_UNHURRIED, _HURRY = 1000, "mclimit=0.5 nslimit=5"
# A drawing may be this much wider than high before it counts as larger.
_PAGE_SHAPE = 1.5
_POINTS_AN_INCH = 72
_GRAPHVIZ_MARK = 10

Arc = tuple[int, int]


def graphviz() -> ModuleType | None:
    try:
        return optional("pygraphviz")
    except MissingDependencyError:
        return None


def in_layers(sketch: Sketch, sizes: Floats, label_sizes: Sequence[Floats | None]) -> Layout | None:
    """From left to right or downwards, whichever fits a page better. None if it cannot be had."""
    if (library := graphviz()) is None:
        return None
    arcs = _downhill(sketch)
    ranks = _ranks(sketch, arcs)
    crossed = sum(abs(ranks[y] - ranks[x]) for x, y in arcs)
    if crossed > _MOST_CROSSED:
        return None
    layouts, is_hurried = [], crossed > _MOST_UNHURRIED
    for axis in (1,) if is_hurried else (0, 1):
        text = "\n".join(_statements(sketch, sizes, label_sizes, arcs, ranks, axis))
        graph = library.AGraph(string=f"digraph {{\n{_HURRY * is_hurried}\n{text}\n}}")
        graph.layout("dot")
        layouts.append(_read(graph, sketch, sizes, arcs, axis))
        graph.close()

    def size(layout: Layout) -> float:
        width, height = np.ptp(layout.centres, axis=0) + sizes.max(axis=0)
        # Small drawings all fit, and then the first, from left to right, is taken.
        return max(float(width) / _PAGE_SHAPE, float(height), 400.0)

    return min(layouts, key=size)


def _downhill(sketch: Sketch) -> list[Arc]:
    """Each stroke as an arc, with no cycle and none against the tiers. Sure arrows turn last."""
    strokes, tiers = sketch.strokes, sketch.tiers
    order = sorted(
        (at for at, it in enumerate(strokes) if it.x != it.y),
        key=lambda at: (
            strokes[at].marks not in (ARROW, "o->"),
            strokes[at].marks == HIDDEN,
            -(strokes[at].chance or 0),
        ),
    )
    fences = _fences(sketch) if tiers else []
    turned = without_cycles([*fences, *((strokes[at].x, strokes[at].y) for at in order)])
    found = dict(zip(order, turned[len(fences) :], strict=True))
    return [found.get(at, (it.x, it.y)) for at, it in enumerate(strokes)]


def _fences(sketch: Sketch) -> list[Arc]:
    """Arcs to and from a vertex between each two tiers, which has a negative number."""
    fences = []
    for at, (before, after) in enumerate(pairwise(sorted(set(sketch.tiers.values()))), 1):
        fences += [(v, -at) for v, tier in sketch.tiers.items() if tier == before]
        fences += [(-at, v) for v, tier in sketch.tiers.items() if tier == after]
    return fences


def _ranks(sketch: Sketch, arcs: Sequence[Arc]) -> dict[int, int]:
    """A layer for each vertex: the earliest, unless a later one shortens its edges."""
    parents, children = defaultdict(list), defaultdict(list)
    for x, y in [*arcs, *_fences(sketch)]:
        if x != y:
            parents[y].append(x)
            children[x].append(y)
    order = list(TopologicalSorter(parents).static_order())
    ranks = dict.fromkeys(range(len(sketch.names)), 0)
    for v in order:
        ranks[v] = max((ranks[u] + (u >= 0) for u in parents[v]), default=0)
    for v in reversed(order):
        if v >= 0 and sum(w >= 0 for w in children[v]) > sum(u >= 0 for u in parents[v]):
            ranks[v] = min(ranks[w] for w in children[v]) - 1
    return ranks


def _statements(
    sketch: Sketch,
    sizes: Floats,
    label_sizes: Sequence[Floats | None],
    arcs: Sequence[Arc],
    ranks: dict[int, int],
    axis: int,
) -> Iterator[str]:
    """Graphviz gets sizes and no text, so neither its fonts nor its escapes matter."""
    yield f"rankdir={('LR', 'TB')[axis]} nodesep=0.2 ranksep=0.5"
    yield 'node [shape=box fixedsize=true label=""]'
    yield f"edge [dir=both arrowsize={MARK / _GRAPHVIZ_MARK}]"
    for v, (width, height) in enumerate(sizes / _POINTS_AN_INCH):
        yield f"{v} [width={width:.4f} height={height:.4f}]"
    for at, ((x, y), label) in enumerate(zip(arcs, label_sizes, strict=True)):
        weight = 1 + round(3 * (sketch.strokes[at].chance or 0))
        room = ""
        if label is not None:
            cell = f'<TD FIXEDSIZE="TRUE" WIDTH="{label[0]:.0f}" HEIGHT="{label[1]:.0f}"></TD>'
            room = f'label=<<TABLE BORDER="0" CELLSPACING="0"><TR>{cell}</TR></TABLE>>'
        yield f"{x} -> {y} [key={at} weight={weight} {room}]"
    if len(set(sketch.tiers.values())) < 2:
        # Packing the components closer would leave the labels of their edges behind.
        yield "pack=14" * all(size is None for size in label_sizes)
        return
    layers = sorted({ranks[v] for v in sketch.tiers})
    yield "node [width=0.01 height=0.01]"
    yield " -> ".join(f"layer{layer}" for layer in layers)
    for layer in layers:
        members = " ".join(str(v) for v in sketch.tiers if ranks[v] == layer)
        yield f"{{rank=same layer{layer} {members}}}"


def _read(graph: Any, sketch: Sketch, sizes: Floats, arcs: Sequence[Arc], axis: int) -> Layout:
    centres = np.array([_point(graph.get_node(v).attr["pos"]) for v in range(len(sizes))])
    routes = []
    for at, stroke in enumerate(sketch.strokes):
        found = graph.get_edge(*arcs[at], key=str(at)).attr
        words = (found.get("pos") or "").split()
        tips = {word[0]: word[2:] for word in words if word[0] in "se"}
        if len(tips) < 2 or len(words) % 3 or len(words) < 6:
            # Graphviz gives up on an edge now and then.
            routes.append(direct_route(centres, sizes, stroke.x, stroke.y))
            continue
        points = np.array([*map(_point, [tips["s"], *words[2:], tips["e"]])])
        label = _point(found["lp"]) if found.get("lp") else None
        routes.append(Route(points if arcs[at] == stroke[:2] else points[::-1], label))
    return Layout(centres, routes, axis)


def _point(text: str) -> Floats:
    return np.array(text.split(","), float)
