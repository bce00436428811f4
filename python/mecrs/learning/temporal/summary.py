"""The summary of a posterior in time, with one line for each pair of columns."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any

from ...tables.notes import counted, listed, percent
from .. import listing
from ..links import Link
from ..listing import LIKELY, POSSIBLE
from ..sections import Section
from ..summary import PosteriorSummary
from .draws import TimeDraws

_MEANING = (
    "An arrow goes from the earlier to the later, which time itself settles. After each lag come "
    "its chance and its sign."
)
_QUICK = (
    'A cause that is quicker than a {0} shows as a link in the "same {0}", and so does a hidden '
    "cause of both. Time cannot give such a link a direction."
)


class TimeSummary(PosteriorSummary):
    """Its `_links` join vertices. The tail of one across steps is a lagged copy."""

    _draws: TimeDraws

    @property
    def title(self) -> str:
        likely = [links for pair, links in self._pairs.items() if self._chance(pair) >= LIKELY]
        lagged = sum(any(self._lag(it) and it.chance >= LIKELY for it in links) for links in likely)
        title = counted(len(likely), "likely link") if likely else "No likely link"
        title += f" among {counted(self._p, 'variable')}"
        return title + f", {lagged:,} with a direction in time" * bool(lagged) + self._alarm

    @property
    def _p(self) -> int:
        return len(self._draws.data.columns)

    def _lag(self, link: Link) -> int:
        return max(link.x, link.y) // self._p

    def _chance(self, pair: tuple[int, int]) -> float:
        return float(self._draws.between_columns("adjacent", None).values[pair])

    @cached_property
    def _forward(self) -> list[Link]:
        """The links, with a lagged copy always first."""
        return [it._replace(x=it.y, y=it.x) if it.y >= self._p else it for it in self._links]

    @cached_property
    def _pairs(self) -> dict[tuple[int, int], list[Link]]:
        """The links of each pair of distinct columns, with the likeliest link and pair first."""
        found = defaultdict[tuple[int, int], list[Link]](list)
        for link in self._forward:
            if (x := link.x % self._p) != (y := link.y):
                found[(y, x) if (y, x) in found else (x, y)].append(link)
        return dict(sorted(found.items(), key=lambda it: -round(self._chance(it[0]), 9)))

    def _edge_records(self) -> list[dict[str, Any]]:
        columns, records = self._draws.data.columns, self._records_of(self._forward)
        for link, record in zip(self._forward, records, strict=True):
            record |= {"from": columns[link.x % self._p], "lag": self._lag(link)}
            record |= {"basis": "time"} if self._lag(link) else {}
        return records

    def _link_sections(self) -> list[Section]:
        unit, pairs = self._draws.data.unit, list(self._pairs)
        likely = [pair for pair in pairs if self._chance(pair) >= LIKELY]
        found = self._table_of("Links", _MEANING, likely, listing.MOST_ROWS)
        own = sorted(
            {it.y for it in self._forward if it.x % self._p == it.y and it.chance >= LIKELY}
        )
        who = "Every variable" if len(own) == self._p else listed(self._plain[at] for at in own)
        follow = f"{who} follow{'s' * (len(own) in (1, self._p))} the values of the {unit}s before."
        past = Section("Their own past", [follow])
        same = [it for pair in likely for it in self._pairs[pair] if not self._lag(it)]
        hints = listing.directions(self._draws, same, [_QUICK.format(unit)])
        rest = pairs[len(likely) :]
        others = self._table_of("Other pairs", listing.UNLIKELY, rest, listing.MOST_POSSIBLE)
        count = self._p * (self._p - 1) // 2 - len(pairs)
        last = listing.with_absence(others, self._draws, count)
        return [*[found] * bool(likely), *[past] * bool(own), *[hints] * bool(same), *last]

    def _table_of(
        self, title: str, meaning: str, pairs: list[tuple[int, int]], most: int
    ) -> Section:
        signs = self._signs([link for pair in pairs[:most] for link in self._pairs[pair]])
        rows = [self._row(pair, signs) for pair in pairs[:most]]
        return Section(
            title, [meaning], ["", "chance", "when"], rows, listing.more(len(pairs) - most)
        )

    def _row(self, pair: tuple[int, int], signs: dict[Link, str]) -> list[str]:
        """Beside a likely lag, the unlikely ones are left out."""
        links, unit = self._pairs[pair], self._draws.data.unit
        least = LIKELY if links[0].chance >= LIKELY else POSSIBLE
        links = sorted((it for it in links if it.chance >= least), key=self._lag)
        x, y = pair
        causes = {link.x % self._p for link in links if self._lag(link)}
        x, y = (y, x) if causes == {y} else (x, y)
        mark, parts = ["--", "->", "<=>"][len(causes)], []
        if not causes and listing.basis(self._draws, links[0]) not in (None, listing.OBSERVATION):
            x, y, mark = links[0].x, links[0].y, "->"
        for link in links:
            arrow, lag = "->" if link.x % self._p == x else "<-", self._lag(link)
            told = [percent(link.chance), *([signs[link]] if signs else [])]
            if not lag and (basis := listing.basis(self._draws, link)):
                told.append(f"hint: {arrow}" if basis == listing.OBSERVATION else arrow)
            when = f"{arrow} " * (len(causes) > 1) + f"lag {lag}" if lag else f"same {unit}"
            parts.append(f"{when} ({', '.join(told)})")
        named = f"{self._plain[x]} {mark} {self._plain[y]}"
        return [named, percent(self._chance(pair)), "; ".join(parts)]

    def _on_hidden_causes(self) -> str:
        lags = counted(self._draws.data.lags, self._draws.data.unit)
        return (
            f"nothing takes longer than {lags} to act, the laws stay the same over time, "
            + super()._on_hidden_causes()
        )

    def _on_settings(self) -> list[str]:
        told = "Tiers and required edges hold within a step, and forbidden edges at every lag."
        return [told] * (self._draws.settings.knowledge is not None)
