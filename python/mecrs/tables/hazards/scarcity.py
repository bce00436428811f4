"""Too little to learn from: few rows, rare levels, and variables that were never left alone."""

import reprlib
from collections.abc import Iterator

import numpy as np

from ...advice import Message
from ...graphs.labels import shown
from ..columns import Coded, as_categories
from ..notes import columns_named, counted, listed
from .hazard import Hazard
from .view import View

_ENOUGH_ROWS = 30
# A level is rare with fewer cases than this, if that is also a small share of the rows.
_ENOUGH_CASES, _RARE_SHARE = 5, 0.03


def few_rows(view: View) -> Iterator[Hazard]:
    """Few in all, or fewer than the columns."""
    if view.n_rows < max(_ENOUGH_ROWS, view.n_columns):
        told = (
            f"There are only {view.n_rows:,} rows for {counted(view.n_columns, 'column')}. "
            "So few can look linked by chance, and miss all but the strongest true links."
        )
        yield Hazard("few_rows", (), Message(told))


def rare(view: View) -> Iterator[Hazard]:
    """The thin ends of an ordered scale are usual, and do not count."""
    found = {}
    for at, name in enumerate(view.parts.names):
        if (column := _categories(view, at)) is not None:
            counts = column.counts()
            limit = min(_ENOUGH_CASES, _RARE_SHARE * counts.sum())
            if 0 < (fewest := int(counts[counts > 0].min(initial=view.n_rows))) < limit:
                level = reprlib.repr(column.levels[int(np.argmax(counts == fewest))])
                found[name] = f"{level} in {shown(name)} ({counted(fewest, 'row')})"
    if found:
        told = (
            f"Some values are rare: {listed(found.values())}. One chance row can make a link of "
            "such a column look sure; group rare levels, or leave the column out."
        )
        yield Hazard("rare", tuple(found), Message(told))


def _categories(view: View, at: int) -> Coded | None:
    """A column in no order, or one with two values."""
    values = view.parts.columns[at]
    if view.is_nominal[at] or view.n_levels[at] == 2:
        return Coded.of_table(values, view.parts.levels[view.parts.names[at]])
    if view.n_levels[at] or len({value for value in values[:8].tolist() if value == value}) > 2:
        return None
    is_inside = (np.fmin.reduce(values) < values) & (values < np.fmax.reduce(values))
    return None if is_inside.any() else as_categories(values)


def always_set(view: View) -> Iterator[Hazard]:
    """The targets of every row."""
    sets, _ = view.parts.experiments or ([()], None)
    if names := view.names(sorted(set(sets[0]).intersection(*sets))):
        told = (
            f"An experiment set {columns_named(names)} in every row, so the table says nothing of "
            f"what causes {'it' if len(names) == 1 else 'them'}."
        )
        yield Hazard("always_set", names, Message(told))
