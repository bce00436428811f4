"""Whether a link rises, falls or bends, given the other parents of its head."""

from functools import cache

import numpy as np

from ..estimates.diagnostics import Floats
from ..graphs.sketch import FALLING, RISING
from ..tables import Table
from ..tables.hazards.view import View, ranks, standardized
from .draws import Draws
from .links import Link

CURVED, BY_LEVEL = "curved", "by level"
# A link is curved if its bends explain this share of all that it does, and this much in log
# likelihood. They are bends of the ranks, so a mere skew makes none.
_BENT_SHARE, _BENT_EVIDENCE = 0.35, 8.0
_MOST_INDICATORS = 12


def signs(table: Table, draws: Draws, links: list[Link]) -> list[str]:
    """For each link. A column of two levels rises from its first level to its second."""
    view, parents = View(table), _parents(draws, links)

    @cache
    def block(at: int) -> Floats:
        """The ranks and two bends, or indicators. A gap stands at the mean."""
        values = view.sample[at : at + 1]
        if view.is_nominal[at]:
            levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
            common = levels[np.argsort(-counts)[:_MOST_INDICATORS], None]
            return standardized(np.where(np.isnan(values), np.nan, values == common))
        scaled = ranks(values)
        scaled = 2 * scaled / max(np.nanmax(scaled, initial=1), 1) - 1
        # The logit is nearly a normal score, and the bends are bounded.
        return standardized(np.vstack([np.arctanh(0.99 * scaled), scaled**2, scaled**3]))

    def sign(x: int, y: int, given: list[int]) -> str:
        if view.is_nominal[x] or view.is_nominal[y]:
            return BY_LEVEL
        seen = ~(np.isnan(view.sample[x]) | np.isnan(view.sample[y]))
        others = np.vstack([np.ones((1, len(seen))), *map(block, given)])[:, seen].T
        both = np.vstack([block(x), block(y)])[:, seen].T
        left = both - others @ np.linalg.lstsq(others, both, rcond=None)[0]
        straight = _explained(left[:, :1], left[:, 3])
        whole = max(_explained(left[:, :3], left[:, 3]), _explained(left[:, 3:], left[:, 0]))
        bent = whole - straight
        if bent > _BENT_SHARE * whole and seen.sum() / 2 * bent > _BENT_EVIDENCE:
            if np.unique(view.sample[x, seen]).size > 2:
                return CURVED
            # Two levels draw no curve. If the means hardly differ, it is the spreads that do.
            if seen.sum() / 2 * straight < _BENT_EVIDENCE:
                return BY_LEVEL
        return RISING if left[:, 0] @ left[:, 3] >= 0 else FALLING

    return [sign(link.x, link.y, given) for link, given in zip(links, parents, strict=True)]


def _explained(inputs: Floats, output: Floats) -> float:
    fitted = inputs @ np.linalg.lstsq(inputs, output, rcond=1e-8)[0]
    return float(fitted @ fitted / max(output @ output, 1e-12))


def _parents(draws: Draws, links: list[Link]) -> list[list[int]]:
    """The other parents of each link's head, in the first graph that has the link."""
    found, wanted = draws.findings, {frozenset(link[:2]): at for at, link in enumerate(links)}
    parents: list[list[int]] = [[] for _ in links]
    ends = np.cumsum(found.draw_sizes.ravel(), dtype=np.int64)
    some = range(0, len(ends), max(len(ends) // 100, 1))
    drawn = (found.draw_edges[ends[at] - found.draw_sizes.flat[at] : ends[at]] for at in some)
    for edges in (found.best_edges, *drawn):
        for tail, head in edges.tolist() if wanted else ():
            if (at := wanted.pop(frozenset((tail, head)), None)) is not None:
                parents[at] = edges[(edges[:, 1] == head) & (edges[:, 0] != tail), 0].tolist()
    return parents
