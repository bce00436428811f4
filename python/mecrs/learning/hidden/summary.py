"""The summary of a posterior that allows for hidden causes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ... import _core
from ...causal.targets import PosteriorRanking
from ...tables.notes import counted, listed, percent
from .. import listing
from ..links import AGREEMENT, Link
from ..listing import LIKELY, POSSIBLE
from ..sections import Section
from ..summary import PosteriorSummary
from .draws import AncestralDraws

CAUSE, HIDDEN, OPEN = "cause", "hidden common cause", "cannot tell"
NO_RANKING = (
    "experiments are not ranked when hidden causes are allowed, since the ranking counts on there "
    "being none. Setting either end of a pair that the data cannot tell would settle it"
)
_CONFOUNDED, _BY_PRIOR = "may be confounded too", "-> only by the prior"
_TITLES = {
    CAUSE: ("Causes", "The first acts on the second, if perhaps through what was not measured."),
    HIDDEN: (
        "Hidden common causes",
        "Something that was not measured acts on both, and neither acts on the other.",
    ),
    OPEN: (
        "Links that the data cannot tell",
        "The two are related even given the other variables, but more than one account fits.",
    ),
}
_REMARKS = {
    _CONFOUNDED: "the graph cannot rule out a hidden cause beside the arrow, so no adjustment is "
    "sure to give the size of the effect.",
    _BY_PRIOR: "the rows fit another account as well. The arrow leads only because the prior "
    "favours it, mostly by taking hidden causes to be rare.",
}


def likely_pairs(draws: AncestralDraws, least: float) -> list[Link]:
    """The pairs with at least this chance of any edge, likeliest first."""
    arcs, double = draws.findings.arcs, draws.double.chances
    whole, order = (arcs + arcs.T + double).clip(max=1), np.arange(len(arcs))
    is_even = (arcs == arcs.T) | (double >= AGREEMENT * whole)
    leads = np.where(is_even, order[:, None] < order, arcs > arcs.T)
    pairs = [
        Link(x, y, *(float(it[x, y]) for it in (whole, arcs, arcs.T, double)))
        for x, y in np.argwhere((whole >= least) & (whole > 0) & leads).tolist()
    ]
    return sorted(pairs, key=lambda pair: -round(pair.chance, 9))


def verdict(draws: AncestralDraws, pair: Link) -> str:
    if pair.open >= AGREEMENT * pair.chance:
        return HIDDEN
    is_causal = draws.marks.compelled[pair.x, pair.y] >= AGREEMENT * pair.chance
    return CAUSE if is_causal else OPEN


class HiddenSummary(PosteriorSummary):
    """A `Link` here has the chance of any edge, and of that the arcs each way and x ↔ y."""

    _draws: AncestralDraws

    @property
    def title(self) -> str:
        kinds = [self._verdict(pair) for pair in self._pairs if pair.chance >= LIKELY]
        title = counted(len(kinds), "likely link") if kinds else "No likely link"
        title += f" among {counted(len(self._draws.data.names), 'variable')}"
        parts = [counted(kinds.count(kind), kind) for kind in (CAUSE, HIDDEN) if kind in kinds]
        parts += [f"{kinds.count(OPEN):,} that the data cannot tell"] * (OPEN in kinds)
        return title + f": {listed(parts)}" * bool(parts) + self._alarm

    @cached_property
    def _pairs(self) -> list[Link]:
        return likely_pairs(self._draws, POSSIBLE)

    def _verdict(self, pair: Link) -> str:
        return verdict(self._draws, pair)

    def _remark(self, pair: Link) -> str:
        if self._verdict(pair) == CAUSE:
            is_visible = self._draws.marks.visible[pair.x, pair.y] >= AGREEMENT * pair.chance
            return "" if is_visible else _CONFOUNDED
        return _BY_PRIOR if pair.is_agreed else ""

    def _edge_records(self) -> list[dict[str, Any]]:
        names, signs = self._draws.data.names, self._signs(self._pairs)
        return [
            {
                "from": names[pair.x],
                "to": names[pair.y],
                "verdict": self._verdict(pair),
                "remark": self._remark(pair) or None,
                "sign": signs.get(pair),
                "adjacent": pair.forward + pair.backward,
                "arc": pair.forward,
                "reversed": pair.backward,
                "confounded": pair.open,
            }
            for pair in self._pairs
        ]

    def _link_sections(self) -> list[Section]:
        likely = [pair for pair in self._pairs if pair.chance >= LIKELY]
        found = [
            self._table_of(*_TITLES[kind], some, listing.MOST_ROWS)
            for kind in _TITLES
            if (some := [pair for pair in likely if self._verdict(pair) == kind])
        ]
        hints = listing.directions(self._draws, [], [listing.HINTS_AMID_HIDDEN])
        rest = self._pairs[len(likely) :]
        others = self._table_of("Other pairs", listing.UNLIKELY, rest, listing.MOST_POSSIBLE)
        p = len(self._draws.data.names)
        last = listing.with_absence(others, self._draws, p * (p - 1) // 2 - len(self._pairs))
        return [*found, *[hints] * bool(likely), *last]

    def _table_of(self, title: str, meaning: str, pairs: Sequence[Link], most: int) -> Section:
        signs, rows = self._signs(list(pairs[:most])), []
        for pair in pairs[:most]:
            mark = {CAUSE: "->", HIDDEN: "<->", OPEN: "--"}[self._verdict(pair)]
            rows.append([f"{self._plain[pair.x]} {mark} {self._plain[pair.y]}"])
            rows[-1] += [*map(percent, pair[3:]), *([signs[pair]] if signs else [])]
            rows[-1].append(self._remark(pair))
        after = [f'"{it}": {why}' for it, why in _REMARKS.items() if any(it in row for row in rows)]
        headers = ["", "->", "<-", "hidden", *["sign"] * bool(signs), ""]
        return Section(title, [meaning], headers, rows, [*listing.more(len(pairs) - most), *after])

    @cached_property
    def _ranking(self) -> PosteriorRanking | None:
        return None

    def _next_experiment(self) -> Section:
        return Section("Which experiment next", [f"{NO_RANKING[0].upper()}{NO_RANKING[1:]}."])

    def _on_hidden_causes(self) -> str:
        return (
            "the rows were not selected by their values, hidden causes chain at most "
            f"{_core.MAX_DISTRICT} variables together (beside any factors)"
        )

    def _on_settings(self) -> list[str]:
        chance = self._draws.settings.hidden_prior
        return [f"Where an arrow would fit as well, a hidden cause has a chance of {chance:.0%}."]
