"""Checks for what makes a learner sure of false things, though the table was read rightly."""

from collections.abc import Callable, Collection, Iterable

import numpy as np

from ...base.checks import one_of
from ..table import Table
from . import curves, outliers, relations, scarcity, series, skips
from .hazard import Hazard
from .series import row_inflation
from .view import View

__all__ = ["KINDS", "Hazard", "hazards", "row_inflation"]

_CHECKS: dict[tuple[str, ...], Callable[[View], Iterable[Hazard]]] = {
    ("outlier",): outliers.find,
    ("copies", "sum", "indicators", "near_copies"): relations.find,
    ("rare",): scarcity.rare,
    ("few_rows",): scarcity.few_rows,
    ("series",): series.find,
    ("curved",): curves.find,
    ("skipped",): skips.find,
    ("always_set",): scarcity.always_set,
}
KINDS = tuple(kind for kinds in _CHECKS for kind in kinds)


def hazards(table: Table, kinds: Collection[str] = KINDS) -> list[Hazard]:
    """The hazards of these kinds in a table, which may have gaps. The same table gives the same.

    Each group of copies, each sum and each set of indicators is a hazard of its own. Any other kind
    gives one at the most, with all its columns.
    """
    for kind in kinds:
        one_of("each of kinds", kind, KINDS)
    view, found = View(table), list[Hazard]()
    # A constant or overflowing column gives NaN, which passes no threshold.
    with np.errstate(all="ignore"):
        for its_kinds, check in _CHECKS.items():
            if not set(its_kinds).isdisjoint(kinds):
                found += (hazard for hazard in check(view) if hazard.kind in kinds)
    return found
