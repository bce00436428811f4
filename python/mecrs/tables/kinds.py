"""Makes each column continuous or discrete."""

import re
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InvalidDataError
from ..graphs.labels import Label, shown
from ..text.numbers import PLAIN
from ..text.source import excerpt
from . import doubts
from .cells import natural_order
from .columns import EXACT_BELOW, FEW_VALUES, Coded, Column, Level, Numbers, as_categories
from .limits import require_levels
from .notes import Notes

Discrete = tuple[NDArray[np.uint16], tuple[Level, ...]]

# Numbered answers are taken to be in order from here on. Two levels are in order either way.
FEWEST_ORDERED = 3
# A bin as pandas and R write it, such as (-0.9, 0.7].
_END = rf"\s*([-+]?inf|{PLAIN['.'].pattern})\s*"
_INTERVAL = re.compile(rf"[(\[]{_END},{_END}[)\]]", re.IGNORECASE | re.ASCII)


def settled(
    name: Label, column: Column, kind: str | None, notes: Notes
) -> tuple[NDArray[Any], tuple[Level, ...] | None]:
    """The values of a column, and its levels if it is discrete."""
    if isinstance(column, Coded):
        if kind == "continuous":
            return as_continuous(name, column.codes, column.levels, "leave it discrete"), None
        if kind == "ordinal" and not column.ordered:
            return _given_an_order(name, column, notes)
        return _in_order(name, column, notes)
    doubts.note_codes_for_missing(name, column, notes)
    if kind in ("discrete", "ordinal") or (kind is None and has_few_whole_values(column)):
        if column.coded:
            return column.coded.codes, tuple(column.coded.levels)
        return as_discrete(name, column.values)
    return column.values, None


def as_discrete(name: Label, values: NDArray[np.float64]) -> Discrete:
    """Numbers as categories."""
    if np.nanmax(np.abs(values), initial=0) >= EXACT_BELOW:
        raise InvalidDataError(
            f"column {shown(name)} has numbers too long to tell apart as categories; "
            "shorten them, or put a letter before each"
        )
    coded = as_categories(values)
    require_levels(shown(name), len(coded.levels))
    return coded.codes.astype(np.uint16), tuple(coded.levels)


def as_continuous(
    name: Label, codes: NDArray[Any], levels: Sequence[Level], way_out: str
) -> NDArray[np.float64]:
    """Categories that are numbers or booleans, as numbers."""
    for level in levels:
        if isinstance(level, str) or not abs(level) < 1e308:
            raise InvalidDataError(
                f"column {shown(name)} cannot be continuous, since it holds the text "
                f"{excerpt(str(level))}; " + way_out
            )
    return level_values(codes, levels)


def level_values(codes: NDArray[Any], levels: Sequence[Level]) -> NDArray[np.float64]:
    """The number that each code stands for, or NaN for a gap."""
    return np.array([*levels, np.nan], dtype=np.float64).take(codes.astype(np.uint16), mode="clip")


def is_ordered(column: Column, kind: str | None, levels: Sequence[Level]) -> bool:
    """Whether a discrete column's levels are in an order that means something."""
    if kind is not None:
        return kind == "ordinal"
    if isinstance(column, Coded):
        return column.ordered or (not column.declared and _ends_of_bins(levels) is not None)
    return len(levels) >= FEWEST_ORDERED


def has_few_whole_values(column: Numbers) -> bool:
    """Whether these numbers are taken for categories."""
    if column.coded:
        return len(column.coded.levels) <= FEW_VALUES
    # The first rows settle it for most columns, with no sorting of them all.
    return column.whole and all(
        len(np.unique(values[~np.isnan(values)])) <= FEW_VALUES
        for values in (column.values[:64], column.values)
    )


def _ends_of_bins(levels: Sequence[Level]) -> dict[Level, tuple[float, float]] | None:
    """The two ends of each level, if all are intervals."""
    ends: dict[Level, tuple[float, float]] = {}
    for level in levels:
        if not isinstance(level, str) or not (found := _INTERVAL.fullmatch(level[:200])):
            return None
        ends[level] = float(found[1]), float(found[2])
    return ends


def _given_an_order(name: Label, column: Coded, notes: Notes) -> Discrete:
    """Numbers by size. The order of words is a guess, so it is shown."""
    if not any(isinstance(level, str) for level in column.levels):
        return _in_order(name, column.renamed(column.levels, sorted(column.levels)), notes)
    codes, levels = _in_order(name, column, notes)
    order = " < ".join(map(reprlib.repr, levels[:FEW_VALUES])) + " < ..." * (
        len(levels) > FEW_VALUES
    )
    notes.add(
        f"The levels of column {shown(name)} were put in the order {order}. For another, number "
        "them or use an ordered categorical."
    )
    return codes, levels


def _in_order(name: Label, column: Coded, notes: Notes) -> Discrete:
    if column.declared:
        require_levels(shown(name), len(column.levels))
    else:
        levels = column.used()
        require_levels(shown(name), len(levels))
        levels.sort(key=lambda level: natural_order(str(level)))
        if (ends := _ends_of_bins(levels)) is not None:
            levels.sort(key=ends.__getitem__)
        column = column.renamed(column.levels, levels)
        doubts.note_look_alikes(name, levels, notes)
    return column.codes.astype(np.uint16), tuple(column.levels)
