"""A graph of any kind as it is shown to people: marked edges, with their chances and signs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .ancestral import MAG, PAG
from .kinds import CPDAG, DAG, PDAG
from .labels import Label

ARROW, OPEN, HIDDEN = "-->", "---", "<->"
RISING, FALLING = "+", "-"
# Okabe and Ito's blue and vermilion, which stay apart in every common kind of colour blindness.
_COLOURS = {RISING: "#0072b2", FALLING: "#d55e00"}
INK, GREY = "#1c2430", "#6b7280"
AnyGraph = CPDAG | DAG | MAG | PAG | PDAG


class Stroke(NamedTuple):
    """An edge between the vertices numbered x and y, with `marks` as in a `PAG`, or OPEN.

    With a `lag`, it is from x that many steps ago, and x may be y.
    """

    x: int
    y: int
    marks: str
    chance: float | None = None
    sign: str | None = None
    is_hint: bool = False
    lag: int = 0
    is_between_groups: bool = False


class Sketch(NamedTuple):
    """`tiers` has the tier of each vertex that is in one. A hidden factor acts on those that
    are `under_factor`."""

    names: Sequence[Label]
    strokes: Sequence[Stroke]
    tiers: Mapping[int, int] = {}
    under_factor: frozenset[int] = frozenset()

    @classmethod
    def of(cls, graph: AnyGraph) -> Sketch:
        if isinstance(graph, PAG):
            at = {name: number for number, name in enumerate(graph.vertices)}
            return cls(graph.vertices, [Stroke(at[x], at[y], it) for x, it, y in graph.edges])
        directed, others = (edges.tolist() for edges in graph._index_edges())
        if isinstance(graph, CPDAG):
            member = set(map(tuple, graph._member.edges().tolist()))
            others = [(x, y) if (x, y) in member else (y, x) for x, y in others]
        marks = HIDDEN if isinstance(graph, MAG) else OPEN
        strokes = [Stroke(x, y, ARROW) for x, y in directed]
        return cls(graph.vertices, strokes + [Stroke(x, y, marks) for x, y in others])

    def around(self, focus: Sequence[int]) -> list[int]:
        """One or two vertices, their neighbours, and what may lie on a path between the two."""
        kept = {v for it in self.strokes if it.x in focus or it.y in focus for v in it[:2]}
        steps = [(it.x, it.y) for it in self.strokes if it.marks != HIDDEN]
        steps += [(it.y, it.x) for it in self.strokes if it.marks in (OPEN, "o-o")]
        for x, y in (focus, focus[::-1]) if len(focus) == 2 else ():
            after, before = defaultdict(list), defaultdict(list)
            for tail, head in steps:
                if tail != y and head != x:
                    after[tail].append(head)
                    before[head].append(tail)
            kept |= _reached(after, x) & _reached(before, y)
        return sorted(kept.union(focus))

    def induced(self, kept: Sequence[int]) -> Sketch:
        at = {v: number for number, v in enumerate(kept)}
        strokes = [it for it in self.strokes if it.x in at and it.y in at]
        return Sketch(
            [self.names[v] for v in kept],
            [it._replace(x=at[it.x], y=at[it.y]) for it in strokes],
            {at[v]: tier for v, tier in self.tiers.items() if v in at},
            frozenset(at[v] for v in self.under_factor if v in at),
        )


def colour_of(sign: str | None) -> str:
    return INK if sign is None else _COLOURS.get(sign, GREY)


def width_of(chance: float | None) -> float:
    """In points."""
    return 1.1 if chance is None else 0.3 + 1.9 * chance**2


def without_cycles(arcs: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The arcs in their order, each turned round if it would close a cycle with those before it."""
    children: defaultdict[int, list[int]] = defaultdict(list)
    kept = []
    for x, y in arcs:
        tail, head = (y, x) if x in _reached(children, y) else (x, y)
        children[tail].append(head)
        kept.append((tail, head))
    return kept


def _reached(steps: Mapping[int, Sequence[int]], start: int) -> set[int]:
    found, pending = {start}, [start]
    while pending:
        fresh = set(steps.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found
