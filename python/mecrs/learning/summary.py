"""A posterior in plain words."""

import html
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ..advice import either
from ..causal.targets import PosteriorRanking
from ..graphs.labels import shown
from ..tables.notes import counted, listed, percent
from .actions import next_experiment, quick_ranking
from .doubts import bound_doubt, convergence_doubt
from .draws import Draws
from .links import Link, likely_links
from .sections import Section, plain

LIKELY, POSSIBLE = 0.5, 0.2
_MOST_ROWS, _MOST_POSSIBLE = 30, 10
# What can be said of a link's direction.
_FOUND, _OPEN, _UNSURE = "found", "cannot tell", "unsure"


class PosteriorSummary:
    """What a posterior says. It prints as text, and shows as HTML in a notebook.

    `warnings` has the reasons, if any, not to take it at its word.
    """

    def __init__(self, draws: Draws, again: Callable[[], object]) -> None:
        self._draws, self._again = draws, again
        self._links = likely_links(draws, POSSIBLE)
        self._doubts = convergence_doubt(draws), bound_doubt(draws)
        self.warnings = tuple(filter(None, self._doubts))

    @property
    def title(self) -> str:
        """The answer in one line."""
        likely = [link for link in self._links if link.chance >= LIKELY]
        among = f"among {counted(len(self._draws.data.names), 'variable')}"
        directed = sum(link.is_agreed for link in likely)
        title = f"{counted(len(likely), 'likely link')} {among}, {directed:,} with a direction"
        title = title if likely else f"No likely link {among}"
        return title + " (NOT CONVERGED: see below)" * bool(self._draws.findings.doubts)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON.

        `edges` has each pair with a chance of 20% or more. `ranking` has the targets for the next
        experiment, best first, or is None if too many directions are open to rank them quickly.
        """
        draws, ranking = self._draws, self._ranking
        data, found, errors = draws.data, draws.findings, draws.edges("adjacent").stderr
        return {
            "rows": data.n_rows,
            "columns": list(data.names),
            "discrete": list(data.levels),
            "experiments": [[data.names[at] for at in one] for one in data.experiments],
            "notes": list(data.notes),
            **draws.settings._to_json(),
            "converged": not found.doubts,
            "largest_stderr": float(found.arc_errors.max()),
            "edges": [
                {
                    "from": data.names[link.x],
                    "to": data.names[link.y],
                    "direction": _verdict(link),
                    "adjacent": link.chance,
                    "stderr": float(errors[link.x, link.y]),
                    "compelled": link.forward,
                    "reversed": link.backward,
                    "undirected": link.open,
                }
                for link in self._links
            ],
            "ranking": None if ranking is None else ranking._records(len(ranking)),
            "ranking_notes": [] if ranking is None else list(ranking.notes),
            "warnings": list(self.warnings),
        }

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
        advice = next_experiment(self._ranking)
        return [self._reading(), *self._edges(), advice, self._trust(), self._assumptions()]

    def _reading(self) -> Section:
        data, knowledge = self._draws.data, self._draws.settings.knowledge
        discrete, p = len(data.levels), len(data.names)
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
        return Section("What was read", [f"{counted(data.n_rows, 'row')} of {kinds}."], items=lines)

    def _edges(self) -> list[Section]:
        groups: dict[str, list[Link]] = {_FOUND: [], _OPEN: [], _UNSURE: [], "possible": []}
        for link in self._links:
            groups[_verdict(link) if link.chance >= LIKELY else "possible"].append(link)
        sections = [
            self._listing(
                "Links with a direction",
                "a -> b: a acts on b directly, and not only through the other variables.",
                sorted(groups[_FOUND], key=lambda link: -round(link.forward, 2)),
                {"of this arrow": lambda link: link.forward},
                mark="->",
            ),
            self._listing(
                "Links whose direction these data cannot tell",
                "Either direction explains the rows equally well, and more rows are unlikely to "
                "help. An experiment on one end, or knowing which comes first, would tell.",
                groups[_OPEN],
                {},
            ),
            self._listing(
                "Links whose direction is unsure",
                "The likely graphs disagree on these. More rows may settle them.",
                groups[_UNSURE],
                {
                    "as ->": lambda link: link.forward,
                    "as <-": lambda link: link.backward,
                    "either way": lambda link: link.open,
                },
            ),
        ]
        rest = f"has a chance below {POSSIBLE:.0%} of a direct link."
        possible = self._listing(
            "Other pairs",
            "These links are possible, but less likely than not.",
            groups["possible"],
            {},
            most=_MOST_POSSIBLE,
        )
        p = len(self._draws.data.names)
        others = p * (p - 1) // 2 - len(self._links)
        last = [f"Each of the other {counted(others, 'pair')} {rest}"] * (others > 1)
        last += [f"The one other pair {rest}"] * (others == 1)
        if possible.rows:
            sections.append(possible._replace(after=[*possible.after, *last]))
        elif last:
            sections.append(Section(possible.title, last))
        return [section for section in sections if section.rows or section.title == possible.title]

    def _listing(
        self,
        title: str,
        meaning: str,
        links: Sequence[Link],
        columns: dict[str, Callable[[Link], float]],
        mark: str = "--",
        most: int = _MOST_ROWS,
    ) -> Section:
        names = self._draws.data.names
        columns = {"chance of a link": lambda link: link.chance, **columns}
        rows = [
            [f"{plain(names[link.x])} {mark} {plain(names[link.y])}"]
            + [percent(column(link)) for column in columns.values()]
            for link in links[:most]
        ]
        where = either("posterior.edges() has", "--output writes")
        more = f"And {len(links) - most:,} more: " + where + " them all."
        return Section(title, [meaning], ["", *columns], rows, [more] * (len(links) > most))

    def _trust(self) -> Section:
        draws, (unconverged, bound) = self._draws, self._doubts
        settings, error = draws.settings, float(draws.findings.arc_errors.max())
        within = f"within about {counted(max(round(200 * error), 1), 'percentage point')}"
        if unconverged:
            verdict = "No. " + unconverged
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
        lines = [verdict, *filter(None, [bound]), self._best()]
        lines.append(f"Method: {settings.method}. Seed: {settings.seed}.")
        return Section("Can the computation be trusted?", lines, is_warning=bool(self.warnings))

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
        assumed = ["no hidden cause acts on two of the variables", "there are no cycles"]
        assumed += ["the rows are independent", *score._assumptions]
        lines = [f"The chances hold only if {', '.join(assumed[:-1])}, and {assumed[-1]}."]
        lines += score._remarks
        changed = "" if score == type(score)() else f", as {score}"
        per_class = ", on classes" * (settings.prior_on == "classes")
        lines.append(
            f"Score: {score._name}{changed}. Prior: {settings.prior}{per_class}. "
            f"At most {counted(settings.max_parents, 'direct cause')} of a variable."
        )
        return Section("What is assumed", lines)


def _verdict(link: Link) -> str:
    return _FOUND if link.is_agreed else _OPEN if 2 * link.open > link.chance else _UNSURE
