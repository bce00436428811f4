"""The likely links as one graph: to draw, and with every direction chosen for other tools."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from functools import cached_property
from typing import Any

from ..errors import InvalidGraphError
from ..graphs.kinds import DAG, PDAG
from ..graphs.labels import Label
from ..graphs.sketch import ARROW, OPEN, Sketch, Stroke, without_cycles
from ..tables import Table
from . import listing
from .draws import Draws
from .links import Link, likely_links
from .signs import signs


class Outline:
    """The links with a chance of at least `threshold`, likeliest first."""

    def __init__(self, draws: Draws, table: Table | None, threshold: float) -> None:
        self._draws, self._table = draws, table
        self._links = likely_links(draws, threshold)
        self._strokes = list(map(self._stroke, self._links))
        self.hidden: set[int] = set()

    @cached_property
    def sketch(self) -> Sketch:
        """The signs need the rows."""
        draws, strokes = self._draws, list(self._strokes)
        if self._table is not None:
            found = signs(self._table, draws, self._links)
            strokes = [it._replace(sign=sign) for it, sign in zip(strokes, found, strict=True)]
        names, knowledge = draws.data.names, draws.settings.knowledge
        tier_of = {} if knowledge is None else knowledge._resolved(names)._tier_of
        tiers = {at: tier_of[name] for at, name in enumerate(names) if name in tier_of}
        for at, ends in self._directed.items():
            if strokes[at].marks == OPEN:
                strokes[at] = strokes[at]._replace(x=ends[0], y=ends[1])
        return Sketch(names, strokes, tiers)

    @cached_property
    def dag(self) -> DAG:
        return DAG._from_indices(self._draws.data.names, list(self._directed.values()))

    @property
    def arcs(self) -> list[tuple[int, int, dict[str, Any]]]:
        """The edges of `dag`, each with what is known of its link."""
        arcs = []
        for at, (x, y) in self._directed.items():
            stroke = self.sketch.strokes[at]
            is_picked = stroke.marks == OPEN or (x, y) != stroke[:2]
            direction = "open" if is_picked else "hint" if stroke.is_hint else "known"
            facts = {"probability": stroke.chance, "direction": direction, "lag": stroke.lag}
            arcs.append((x, y, facts | ({} if stroke.sign is None else {"sign": stroke.sign})))
        return arcs

    def regressions(self) -> tuple[Table | None, list[tuple[Stroke, int, int, list[int]]]]:
        """The rows, and each link with its two columns and the other parents of the second."""
        arcs, strokes = self._directed, self.sketch.strokes
        parents: defaultdict[int, list[int]] = defaultdict(list)
        for x, y in arcs.values():
            parents[y].append(x)
        return self._table, [
            (strokes[at], x, y, [v for v in parents[y] if v != x]) for at, (x, y) in arcs.items()
        ]

    def _stroke(self, link: Link) -> Stroke:
        """An arrow is drawn where the summary names a direction."""
        basis = listing.basis(self._draws, link)
        is_hint = basis == listing.OBSERVATION
        if basis is None or (is_hint and link.chance < listing.LIKELY):
            return Stroke(link.x, link.y, OPEN, link.chance)
        return Stroke(link.x, link.y, ARROW, link.chance, is_hint=is_hint)

    @cached_property
    def _directed(self) -> dict[int, tuple[int, int]]:
        """A direction for each stroke, by its place, with no cycle and none that is forbidden.

        Open links add no v-structure if that can be had, and else follow the best graph.
        """
        draws, strokes = self._draws, self._strokes
        p, known = len(draws.data.names), draws._knowledge
        arrows, lines = ([it[:2] for it in strokes if it.marks == marks] for marks in (ARROW, OPEN))
        guide = DAG._wrap(draws.best_dag)
        with suppress(InvalidGraphError):
            guide = PDAG._from_indices(p, arrows, lines).to_dag()
        place: dict[Label, int] = {v: at for at, v in enumerate(guide.topological_order())}

        def is_allowed(x: int, y: int) -> bool:
            return known is None or bool(known[0][x, y])

        def preferred(stroke: Stroke) -> tuple[int, int]:
            x, y = stroke[:2]
            is_turned = stroke.marks == OPEN and place[x] > place[y] and is_allowed(y, x)
            return (y, x) if is_turned or not is_allowed(x, y) else (x, y)

        order = sorted(
            range(len(strokes)), key=lambda at: (strokes[at].marks == OPEN, strokes[at].is_hint)
        )
        turned = zip(order, without_cycles(preferred(strokes[at]) for at in order), strict=True)
        return dict(sorted((at, arc) for at, arc in turned if is_allowed(*arc)))
