"""The likely links as one graph: to draw, and with every direction chosen for other tools."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import InvalidGraphError
from ..graphs.kinds import DAG, PDAG
from ..graphs.labels import Label
from ..graphs.sketch import ARROW, FALLING, HIDDEN, OPEN, RISING, Sketch, Stroke, without_cycles
from ..tables import Table
from . import listing
from .draws import Draws
from .hidden import summary as hidden
from .hidden.draws import AncestralDraws
from .links import AGREEMENT, Link, likely_links
from .signs import signs

Arc = tuple[int, int]


class Regression(NamedTuple):
    """The columns of a link in the table that shows it, and the other parents of y."""

    stroke: Stroke
    table: Table
    x: int
    y: int
    given: list[int]


class Outline:
    """The links with a chance of at least `threshold`.

    Inside, vertices are those of the draws, so that the tail of a link in time is a lagged copy.
    `between` is the outline of the groups' means, which has the links of the idle columns.
    """

    def __init__(
        self, draws: Draws, table: Table | None, threshold: float, between: Outline | None = None
    ) -> None:
        self._draws, self._table, self._between = draws, table, between
        self._p = p = len(draws.data.columns)
        if isinstance(draws, AncestralDraws):
            self._links = hidden.likely_pairs(draws, threshold)
        else:
            links = likely_links(draws, threshold)
            self._links = [it._replace(x=it.y, y=it.x) if it.y >= p else it for it in links]
        self._strokes = list(map(self._stroke, self._links))
        # The place of each borrowed stroke among those of `between`.
        self._borrowed: list[int] = []
        if between is not None:
            self._borrow(between)

    @cached_property
    def sketch(self) -> Sketch:
        data, knowledge = self._draws.data, self._draws.settings.knowledge
        strokes = []
        for at, stroke in enumerate(self._signed):
            x, y = self._directed.get(at, stroke[:2]) if stroke.marks == OPEN else stroke[:2]
            strokes.append(stroke._replace(x=x % self._p, y=y))
        tier_of = {} if knowledge is None else knowledge._resolved(data.columns)._tier_of
        tiers = {at: tier_of[name] for at, name in enumerate(data.columns) if name in tier_of}
        under_factor = {at for row in data.loadings for at, slope in enumerate(row) if slope}
        return Sketch(data.columns, strokes, tiers, frozenset(under_factor))

    @property
    def n_observed(self) -> int:
        """The vertices of `dag` after so many are hidden causes."""
        return len(self._draws.data.names)

    @cached_property
    def dag(self) -> DAG:
        data = self._draws.data
        names: list[Label] = list(data.names)
        pairs = (it for it in self._strokes if it.marks == HIDDEN)
        wanted = [f"hidden({data.names[it.x]}, {data.names[it.y]})" for it in pairs]
        taken = set(names)
        for name in [*wanted, *(f"factor {at + 1}" for at in range(len(data.loadings)))]:
            while name in taken:
                name += "'"
            taken.add(name)
            names.append(name)
        hidden_arcs = [(x, y) for x, y, _ in self._hidden_arcs()]
        return DAG._from_indices(names, [*self._directed.values(), *hidden_arcs])

    @property
    def arcs(self) -> list[tuple[int, int, dict[str, Any]]]:
        """The edges of `dag`, each with what is known of its link."""
        arcs = []
        for at, (x, y) in self._directed.items():
            stroke = self._signed[at]
            is_picked = stroke.marks != ARROW or (x, y) != stroke[:2]
            direction = "open" if is_picked else "hint" if stroke.is_hint else "known"
            facts = {"probability": stroke.chance, "direction": direction, "lag": stroke.lag}
            arcs.append((x, y, facts | ({} if stroke.sign is None else {"sign": stroke.sign})))
        common = {"direction": "hidden", "lag": 0}
        return arcs + [(x, y, facts | common) for x, y, facts in self._hidden_arcs()]

    def regressions(self) -> list[Regression]:
        """One for each link, if there are rows."""
        if self._table is None:
            return []
        parents: defaultdict[int, list[int]] = defaultdict(list)
        for at, (x, y) in self._directed.items():
            parents[y] += [x] * (at < len(self._links))
        found = []
        for at, stroke in enumerate(self._signed[: len(self._links)]):
            x, y = self._directed.get(at, stroke[:2])
            given = {*parents[y], *(parents[x] if stroke.marks == HIDDEN else ())} - {x, y}
            found.append(Regression(stroke, self._table, x, y, sorted(given)))
        theirs = [] if self._between is None else self._between.regressions()
        borrowed = zip(self._borrowed, self._signed[len(self._links) :], strict=True)
        return found + [theirs[at]._replace(stroke=stroke) for at, stroke in borrowed if theirs]

    def _stroke(self, link: Link) -> Stroke:
        """An arrow is drawn where the summary names a direction."""
        draws, (x, y, chance) = self._draws, link[:3]
        if x >= self._p:
            return Stroke(x, y, ARROW, chance, lag=x // self._p)
        basis = listing.basis(draws, link)
        is_hint = basis == listing.OBSERVATION
        marks = OPEN if basis is None or (is_hint and chance < listing.LIKELY) else ARROW
        if isinstance(draws, AncestralDraws):
            is_ordered = self._is_allowed(x, y) and not self._is_allowed(y, x)
            is_settled = draws.marks.settled[x, y] > AGREEMENT * (link.forward + link.backward)
            told = {hidden.CAUSE: ARROW, hidden.HIDDEN: HIDDEN}
            marks = told.get(
                hidden.verdict(draws, link), "o->" if is_ordered or is_settled else OPEN
            )
            is_hint = is_hint or (basis is None and not is_ordered)
        return Stroke(x, y, marks, chance, is_hint=is_hint and marks not in (OPEN, HIDDEN))

    def _borrow(self, between: Outline) -> None:
        data = self._draws.data
        own = [data.names.index(name) for name in between._draws.data.names]
        for at, stroke in enumerate(between._strokes):
            x, y = own[stroke.x], own[stroke.y]
            if x in data.idle or y in data.idle:
                self._borrowed.append(at)
                self._strokes.append(stroke._replace(x=x, y=y, is_between_groups=True))

    @cached_property
    def _signed(self) -> list[Stroke]:
        """The signs need the rows."""
        if self._table is None:
            return self._strokes
        found: list[str | None] = [*signs(self._table, self._draws, self._links)]
        found += [self._between._signed[at].sign for at in self._borrowed if self._between]
        return [it._replace(sign=sign) for it, sign in zip(self._strokes, found, strict=True)]

    def _hidden_arcs(self) -> Iterator[tuple[int, int, dict[str, Any]]]:
        pairs = [it for it in self._strokes if it.marks == HIDDEN]
        for cause, pair in enumerate(pairs, self.n_observed):
            yield from ((cause, end, {"probability": pair.chance}) for end in pair[:2])
        # A run takes its factors as given.
        for cause, row in enumerate(self._draws.data.loadings, self.n_observed + len(pairs)):
            for end in filter(row.__getitem__, range(len(row))):
                yield cause, end, {"probability": 1.0, "sign": RISING if row[end] > 0 else FALLING}

    def _is_allowed(self, x: int, y: int) -> bool:
        names, known = self._draws.data.names, self._draws._knowledge
        if self._between is not None and not {x, y}.isdisjoint(self._draws.data.idle):
            theirs = self._between._draws.data.names
            return self._between._is_allowed(theirs.index(names[x]), theirs.index(names[y]))
        return known is None or bool(known[0][x, y])

    @cached_property
    def _directed(self) -> dict[int, Arc]:
        """A direction for each stroke, by its place, with no cycle and none that is forbidden.

        Open links add no v-structure if that can be had with no hidden causes, and else follow the
        best graph.
        """
        strokes = {at: it for at, it in enumerate(self._strokes) if it.marks != HIDDEN}
        arrows = [it[:2] for it in strokes.values() if it.marks != OPEN]
        lines = [it[:2] for it in strokes.values() if it.marks == OPEN]
        guide = DAG._wrap(self._draws.best_dag)
        if not isinstance(self._draws, AncestralDraws):
            with suppress(InvalidGraphError):
                guide = PDAG._from_indices(self.n_observed, arrows, lines).to_dag()
        place = {v: at for at, v in enumerate(guide.topological_order())}

        def preferred(stroke: Stroke) -> Arc:
            x, y = stroke[:2]
            is_turned = stroke.marks == OPEN and place[x] > place[y] and self._is_allowed(y, x)
            return (y, x) if is_turned or not self._is_allowed(x, y) else (x, y)

        order = sorted(strokes, key=lambda at: (strokes[at].marks == OPEN, strokes[at].is_hint))
        turned = zip(order, without_cycles(preferred(strokes[at]) for at in order), strict=True)
        return dict(sorted((at, arc) for at, arc in turned if self._is_allowed(*arc)))
