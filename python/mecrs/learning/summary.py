"""A posterior in plain words."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..causal.targets import PosteriorRanking
from ..graphs.labels import shown
from ..tables import Table
from ..tables.keys import is_pointer
from ..tables.notes import columns_named, counted, listed, percent
from . import listing
from .actions import next_experiment, quick_ranking
from .doubts import bound_doubt, convergence_doubt, sparse_doubt
from .draws import Draws
from .links import Link, likely_links
from .listing import LIKELY, POSSIBLE
from .sections import Section
from .signs import signs


class PosteriorSummary:
    """What a posterior says. It prints as text, and shows as HTML in a notebook.

    `warnings` has the reasons, if any, not to take it at its word.
    """

    def __init__(
        self,
        draws: Draws,
        again: Callable[[], object],
        table: Table | None = None,
        sign: str | None = None,
        between: PosteriorSummary | None = None,
    ) -> None:
        """`sign` is one of hidden causes. `between` is of the groups' means."""
        self._draws, self._table, self._again, self._between = draws, table, again, between
        self._links = likely_links(draws, POSSIBLE)
        self._shown, self._plain = listing.as_shown(draws, self._links)
        self._doubts = convergence_doubt(draws), bound_doubt(draws)
        self._cautions = (*draws.data.cautions, *filter(None, [sparse_doubt(draws), sign]))
        self.warnings = (*filter(None, self._doubts), *self._cautions)

    @property
    def title(self) -> str:
        """The answer in one line."""
        likely = [link for link in self._shown if link.chance >= LIKELY]
        bases = [listing.basis(self._draws, link) for link in likely]
        hints = bases.count(listing.OBSERVATION)
        known = len(bases) - bases.count(None) - hints
        title = counted(len(likely), "likely link") if likely else "No likely link"
        title += f" among {counted(len(self._draws.data.names), 'variable')}"
        title += f", {known:,} with a direction" * bool(known)
        title += f", {hints:,} with a hint of {'one' if known else 'a direction'}" * bool(hints)
        return title + self._alarm

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON.

        `edges` has each pair with a chance of 20% or more. Its `basis` is what a direction rests
        on: "knowledge", "experiment", or for a hint "observation". `ranking` has the targets for
        the next experiment, best first, or is None if too many directions are open to rank them.
        """
        draws, ranking = self._draws, self._ranking
        data, found = draws.data, draws.findings
        return {
            "rows": data.n_cases,
            "columns": list(data.columns),
            "discrete": [name for name in data.columns if name in data.levels],
            "experiments": [[data.names[at] for at in one] for one in data.experiments],
            "notes": list(data.notes),
            **draws.settings._to_json(),
            "converged": not found.doubts,
            "largest_stderr": float(found.arc_errors.max()),
            "edges": self._edge_records(),
            "edges_between_groups": [] if self._between is None else self._between._edge_records(),
            "loadings": [list(row) for row in data.loadings],
            "ranking": None if ranking is None else ranking._records(len(ranking)),
            "ranking_notes": [] if ranking is None else list(ranking.notes),
            "warnings": list(self.warnings),
        }

    def _edge_records(self) -> list[dict[str, Any]]:
        return self._records_of(self._links)

    def _records_of(self, links: list[Link]) -> list[dict[str, Any]]:
        draws, found_signs = self._draws, self._signs(links)
        names, errors = draws.data.names, draws.edges("adjacent").stderr
        return [
            {
                "from": names[link.x],
                "to": names[link.y],
                "direction": listing.verdict(link),
                "basis": listing.basis(draws, link),
                "sign": found_signs.get(link),
                "adjacent": link.chance,
                "stderr": float(errors[link.x, link.y]),
                "compelled": link.forward,
                "reversed": link.backward,
                "undirected": link.open,
            }
            for link in links
        ]

    @property
    def _alarm(self) -> str:
        return " (NOT CONVERGED: see below)" * bool(self._draws.findings.doubts)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the posterior, and asks it for its summary again."""
        return self._again, ()

    def __repr__(self) -> str:
        return self._text(str)

    def _text(self, worded: Callable[[str], str]) -> str:
        """The text, with each paragraph passed through `worded`."""
        return "\n\n".join([self.title, *(section.as_text(worded) for section in self._sections)])

    def _repr_html_(self) -> str:
        body = "".join(section.as_html() for section in self._sections)
        return f"<div><h2>{html.escape(self.title)}</h2>{body}</div>"

    @cached_property
    def _ranking(self) -> PosteriorRanking | None:
        return quick_ranking(self._draws)

    @cached_property
    def _sections(self) -> list[Section]:
        cautions = Section("Reasons for caution", items=self._cautions, is_warning=True)
        return [
            self._reading(),
            *[cautions] * bool(self._cautions),
            *self._factors(),
            *self._link_sections(),
            *self._between_groups(),
            self._next_experiment(),
            self._trust(),
            self._assumptions(),
        ]

    def _link_sections(self) -> list[Section]:
        found_signs = self._signs(listing.shown_rows(self._shown))
        return listing.sections(self._draws, self._shown, self._plain, found_signs)

    def _next_experiment(self) -> Section:
        if any(map(is_pointer, self._cautions)):
            told = "None is advised until the columns above are named as time or groups, or not."
            return Section("Which experiment next", [told])
        return next_experiment(self._ranking)

    def _factors(self) -> list[Section]:
        items = []
        for number, row in enumerate(self._draws.data.loadings, 1):
            acted = sorted(filter(row.__getitem__, range(len(row))), key=lambda at: -abs(row[at]))
            named = listed(f"{self._plain[at]} ({row[at]:+.2f})" for at in acted)
            items.append(f"Factor {number} acts on {counted(len(acted), 'column')}: {named}.")
        meaning = (
            "Something that was not measured, such as a batch, acts on many columns at once. The "
            "links are those that it leaves. The numbers are its slopes, in standard deviations."
        )
        return [Section("Hidden factors", [meaning], items=items)] * bool(items)

    def _between_groups(self) -> list[Section]:
        if (other := self._between) is None:
            return []
        data, names = self._draws.data, other._draws.data.names
        fixed = [data.names[at] for at in data.idle if data.names[at] in names]
        links = [
            link
            for link in other._links
            if link.chance >= LIKELY and not {names[link.x], names[link.y]}.isdisjoint(fixed)
        ][: listing.MOST_ROWS]
        found = other._signs(links)
        rows = [listing.row(other._draws, link, other._plain, found) for link in links]
        meaning = (
            f"Within a group no change is left in {columns_named(fixed)}. These links compare the "
            f"means of the {other._draws.data.n_rows:,} groups, so whatever else differs between "
            "groups can make them."
        )
        headers = ["", "chance", *["sign"] * bool(found), "direction"]
        return [
            Section("Between groups", [meaning], headers, rows, ["None is likely."] * (not rows))
        ]

    def _signs(self, links: list[Link]) -> dict[Link, str]:
        """They need the rows."""
        if self._table is None:
            return {}
        return dict(zip(links, signs(self._table, self._draws, links), strict=True))

    def _reading(self) -> Section:
        data, knowledge = self._draws.data, self._draws.settings.knowledge
        discrete, p = len(data.levels) // (data.lags + 1), len(data.columns)
        kinds = f"{p - discrete:,} continuous and {counted(discrete, 'discrete column')}"
        if discrete in (0, p):
            kinds = counted(p, "discrete column" if discrete else "continuous column")
        lines = list(data.notes)
        if data.experiments:
            sets = (" + ".join(shown(data.names[at]) for at in one) for one in data.experiments)
            lines.append(f"Some rows are from experiments, which set {listed(sets)}.")
        if knowledge is not None:
            parts = {"tier": knowledge.tiers, "forbidden edge": knowledge.forbidden}
            parts["required edge"] = knowledge.required
            if given := listed(counted(len(its), noun) for noun, its in parts.items() if its):
                lines.append(f"Your knowledge is taken as certain: {given}.")
        return Section(
            "What was read",
            [f"{counted(data.n_cases, 'row')} of {kinds}."],
            items=lines,
        )

    def _trust(self) -> Section:
        draws, (unconverged, bound) = self._draws, self._doubts
        settings, error = draws.settings, float(draws.findings.arc_errors.max())
        within = f"within about {counted(max(round(200 * error), 1), 'percentage point')}"
        if unconverged:
            verdict = "No. " + unconverged
        elif settings.method == "subsample":
            found = draws.findings
            verdict = (
                f"Yes. The chances are means over {found.degrees_of_freedom + 1:,.0f} subsamples "
                f"of {counted(found.subsample_rows, 'row')}; more would keep each {within}."
            )
        elif not draws.independent:
            agree = f"{settings.chains:,} chains searched the graphs apart and agree"
            agree = agree if settings.chains > 1 else "The one chain is steady"
            verdict = f"Yes. {agree}; a longer run should keep each chance {within}."
        elif settings.prior_on == "dags":
            verdict = (
                "Yes. Every graph was weighed, so the chances of links are exact. Those of "
                f"directions come from {counted(draws.count, 'independent draw')}."
            )
        else:
            verdict = f"Yes. Every graph was weighed, and the chances of links are {within}."
        if not unconverged:
            verdict += " That is about the arithmetic, and does not say that the graph is right."
        lines = [verdict, *filter(None, [bound]), self._best()]
        lines.append(f"Method: {settings.method}. Seed: {settings.seed}.")
        return Section("Did the computation converge?", lines, is_warning=any(self._doubts))

    def _best(self) -> str:
        draws = self._draws
        graph, number = draws.best
        chance = 0.0 if number is None else float((draws.class_numbers == number).mean())
        advice = ", so rely on single links and not on any one graph" * (chance < LIKELY)
        return (
            f"The most probable graph has "
            f"{counted(graph.n_edges, 'link')} and a chance of {percent(chance)}{advice}."
        )

    def _assumptions(self) -> Section:
        settings, score = self._draws.settings, self._draws.settings._score
        cycles = "there are no cycles" + " within a step" * bool(settings.lags)
        assumed = [self._on_hidden_causes(), cycles, *score._assumptions]
        lines = [f"The chances hold only if {', '.join(assumed[:-1])}, and {assumed[-1]}."]
        lines += [*score._remarks, *self._on_settings()]
        changed = "" if score == type(score)() else f", as {score}"
        per_class = ", on classes" * (settings.prior_on == "classes")
        lines.append(
            f"Score: {score._name}{changed}. Prior: {settings.prior}{per_class}. "
            f"At most {counted(settings.max_parents, 'direct cause')} of a variable."
        )
        return Section("What is assumed", lines)

    def _on_hidden_causes(self) -> str:
        other = " other" * bool(self._draws.settings.factors)
        return f"no{other} hidden cause acts on two of the variables"

    def _on_settings(self) -> list[str]:
        return []
