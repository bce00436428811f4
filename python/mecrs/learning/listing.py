"""The links of a summary, and what their directions rest on."""

import math
import shlex
from collections.abc import Mapping, Sequence

import numpy as np

from ..advice import either
from ..formats.knowledge import tiers_text
from ..tables.notes import counted, percent
from .draws import Draws
from .links import Link
from .sections import Section, plain

LIKELY, POSSIBLE = 0.5, 0.2
# What the draws say of a link's direction, and what a direction that they agree on rests on.
FOUND, OPEN, UNSURE = "found", "cannot tell", "unsure"
KNOWLEDGE, EXPERIMENT, OBSERVATION = "knowledge", "experiment", "observation"
MOST_ROWS, MOST_POSSIBLE = 40, 10
UNLIKELY = "These links are possible, but less likely than not."
# docs/guide/trust.md has the measurement.
_HINTS = (
    "A hint rests on observation alone, and holds only if no hidden cause acts nearby. On real "
    "tables whose order of time is known, a third of the likely arrows pointed backwards. Trust "
    "the links, and test the hints."
)
HINTS_AMID_HIDDEN = (
    "Unless knowledge or an experiment gives them, these marks rest on observation alone. On real "
    "tables they are hints at best. Trust the links, and test the marks."
)


def verdict(link: Link) -> str:
    return FOUND if link.is_agreed else OPEN if 2 * link.open > link.chance else UNSURE


def basis(draws: Draws, link: Link) -> str | None:
    """What its direction rests on, if the draws agree on one."""
    if not link.is_agreed:
        return None
    if (known := draws._knowledge) and (not known[0][link.y, link.x] or known[1][link.x, link.y]):
        return KNOWLEDGE
    is_set = ((link.x in one) != (link.y in one) for one in draws.data.experiments)
    return EXPERIMENT if any(is_set) else OBSERVATION


def as_shown(draws: Draws, links: Sequence[Link]) -> tuple[list[Link], list[str]]:
    """The links and the columns' names, with the columns that say the same taken as one."""
    names, found = list(map(plain, draws.data.names)), draws.findings
    if not draws.data.alike:
        return list(links), names
    first, p = np.arange(len(names)), len(names)
    for columns in draws.data.alike:
        first[list(columns)] = columns[0]
        names[columns[0]] = plain(" / ".join(names[at] for at in columns))
    is_alike = np.bincount(first, minlength=p)[first] > 1
    touches = is_alike[found.draw_edges].any(axis=1)
    draw = np.repeat(np.arange(draws.count), found.draw_sizes.ravel())[touches]
    low, high = np.sort(first[found.draw_edges[touches]], axis=1).T
    once = np.unique(((draw * p + low) * p + high)[low != high])
    pairs, counts = np.unique(once % (p * p), return_counts=True)
    merged = [
        Link(pair // p, pair % p, chance, 0.0, 0.0, chance)
        for pair, chance in zip(pairs.tolist(), (counts / draws.count).tolist(), strict=True)
        if chance >= POSSIBLE
    ]
    merged += [link for link in links if not is_alike[[link.x, link.y]].any()]
    return sorted(merged, key=lambda link: -round(link.chance, 9)), names


def shown_rows(links: Sequence[Link]) -> list[Link]:
    """Those that the tables have room for."""
    likely = [link for link in links if link.chance >= LIKELY]
    return [*likely[:MOST_ROWS], *links[len(likely) :][:MOST_POSSIBLE]]


def sections(
    draws: Draws, links: Sequence[Link], names: Sequence[str], signs: Mapping[Link, str]
) -> list[Section]:
    """The likely links, their directions, and the other pairs."""
    likely = [link for link in links if link.chance >= LIKELY]

    def listing(title: str, meaning: str, some: Sequence[Link], most: int) -> Section:
        rows = [row(draws, link, names, signs) for link in some[:most]]
        headers = ["", "chance", *["sign"] * bool(signs), "direction"]
        return Section(title, [meaning], headers, rows, more(len(some) - most))

    meaning = "The two are related even given the other variables, as if one acted on the other."
    found = [listing("Links", meaning, likely, MOST_ROWS), directions(draws, likely)]
    others = listing("Other pairs", UNLIKELY, links[len(likely) :], MOST_POSSIBLE)
    p = len(names) - len(draws.data.idle) - sum(len(columns) - 1 for columns in draws.data.alike)
    return found * bool(likely) + with_absence(others, draws, p * (p - 1) // 2 - len(links))


def more(count: int) -> list[str]:
    """A line under a table that has no room for so many more rows, if any."""
    told = f"And {count:,} more: " + either("posterior.edges() has", "--output writes")
    return [told + " them all."] * (count > 0)


def with_absence(others: Section, draws: Draws, count: int) -> list[Section]:
    """The section of the unlikely pairs, with a word on so many that it does not list."""
    last = [_absence(draws, count)] if count > 0 else []
    before = others.before if others.rows else ()
    return [others._replace(before=before, after=[*others.after, *last])] * bool(before or last)


def row(draws: Draws, link: Link, names: Sequence[str], signs: Mapping[Link, str]) -> list[str]:
    """Only an arrow that rests on more than observation is written as one."""
    rests_on, mark = basis(draws, link), "--"
    if rests_on is None:
        direction = verdict(link)
    elif rests_on == OBSERVATION:
        direction = f"hint: -> ({percent(link.forward)})" if link.chance >= LIKELY else UNSURE
    else:
        direction, mark = f"from {rests_on}", "->"
    pair = f"{names[link.x]} {mark} {names[link.y]}"
    return [pair, percent(link.chance), *([signs[link]] if signs else []), direction]


def directions(draws: Draws, links: Sequence[Link], first: Sequence[str] = ()) -> Section:
    """What the words for these links' directions mean, after the `first` paragraphs."""
    verdicts, columns = {verdict(link) for link in links}, draws.data.columns
    lines = [*first, *[_HINTS] * any(basis(draws, link) == OBSERVATION for link in links)]
    if OPEN in verdicts:
        lines.append(
            '"Cannot tell": either direction explains the rows equally well, and more rows are '
            "unlikely to help. An experiment on one end, or knowing which comes first, would tell."
        )
    if UNSURE in verdicts:
        lines.append('"Unsure": the likely graphs disagree. More rows may settle it.')
    if draws.settings.knowledge is None and len(columns) > 2:
        early, last = columns[0], columns[-1]
        lines.append(
            "Do some variables come first, in time or by their nature? Saying so settles "
            f"directions as no observation can. If, say, {plain(early)} came first and "
            f"{plain(last)} last, add:"
        )
        tiers = shlex.quote(tiers_text([[early], ..., [last]]))
        python = f"knowledge=mecrs.Knowledge(tiers=[[{early!r}], ..., [{last!r}]])"
        return Section("Directions", lines, to_paste=either(python, f"--tiers {tiers}"))
    return Section("Directions", lines or ["All rest on knowledge or on experiments."])


def _absence(draws: Draws, count: int) -> str:
    """A link is likely once its evidence pays for half the log of the rows, and for its prior."""
    pairs = f"Each of the other {counted(count, 'pair')}" if count > 1 else "The one other pair"
    rows = max(draws.findings.subsample_rows or draws.data.worth or draws.data.n_rows, 1)
    price = 0.5 * math.log(rows) + math.log(len(draws.data.names)) + 0.5
    # One standard error more, so that five such links in six are seen.
    seen = math.tanh(math.atanh(math.sqrt(1 - math.exp(-2 * min(price / rows, 5)))) + rows**-0.5)
    more = ", or a stronger one between columns of many levels" * bool(draws.data.levels)
    return (
        f"{pairs} has a chance below {POSSIBLE:.0%} of a direct link. That is no proof of no "
        f"effect: these rows would show a partial correlation of about {seen:.2f} or more, and can "
        f"miss a weaker one{more}."
    )
