"""Puts a table's rows in order of group and time, and finds what to take out of its columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...advice import Message, argument, joined
from ...causal.nuisance import Nuisance, numbered
from ...errors import InvalidDataError
from ...graphs.labels import Label, shown
from ...tables import Table
from ...tables.columns import GAP, Coded, gaps_in
from ...tables.hazards.series import bartlett_factor
from ...tables.notes import columns_named, counted, listed
from ...tables.steps import Steps, steps_of
from ..straight import straight_parts, taken
from . import bias
from .cycles import with_cycles
from .window import Window, chosen_lags, window

# A column is idle if less than this share of its variance is left.
_NOTHING_LEFT = 1e-6
_MOST_ROWS_TO_JUDGE, _MOST_COLUMNS_TO_JUDGE = 4096, 60


class Arranged(NamedTuple):
    """`idle` are the columns of which the nuisance leaves nothing. `means` has a row for each
    group, if some columns never change within one: the `fixed` ones."""

    window: Window
    unit: str
    worth: float
    idle: tuple[int, ...]
    fixed: tuple[int, ...]
    means: Table | None
    notes: list[str]


def arranged(
    table: Table,
    keys: Mapping[Label, Coded],
    time: Label | bool | None,
    groups: Label | None,
    lags: int | None,
) -> Arranged:
    """`keys` has the columns that `time` and `groups` name. With no `lags` they are chosen."""
    rows, nuisance, unit, notes = _order(table, keys, time, groups)
    table = taken(table, [(name, at, rows) for at, name in enumerate(table.names)])
    fixed = _fixed(table, nuisance) if groups is not None else ()
    removed = ["each group's own level"] if groups is not None else []
    means = _means(table, nuisance) if fixed else None
    if time is None:
        made = window(table, nuisance, 0)
    else:
        nuisance, cycles = with_cycles(straight_parts(table), nuisance, unit)
        made = window(table, nuisance, chosen_lags(table, nuisance) if lags is None else lags)
        removed += cycles
        lost = table.n_rows - made.table.n_rows
        notes.append(
            f"Rows are one {unit} apart. Links go back up to {counted(made.lags, unit)}"
            + (", as the data chose; " + argument("lags") + " sets that." if lags is None else ".")
            + f" {counted(lost, 'row')} at a start or after a gap served only as lags." * (lost > 0)
        )
    numbers = made.numbers()
    idle = sorted({*fixed, *np.flatnonzero(numbers[: made.p].var(axis=1) < _NOTHING_LEFT).tolist()})
    notes += [f"Removed from every column: {listed(removed)}."] * bool(removed)
    if emptied := [table.names[at] for at in idle if at not in fixed]:
        notes.append(f"That leaves nothing of the {columns_named(emptied)}, so no link can show.")
    return Arranged(made, unit, _worth(made, numbers), tuple(idle), fixed, means, notes)


def _order(
    table: Table, keys: Mapping[Label, Coded], time: Label | bool | None, groups: Label | None
) -> tuple[NDArray[np.intp], Nuisance, str, list[str]]:
    """The rows that have their keys, in order, with their groups and steps."""
    is_known = np.ones(table.n_rows, bool)
    for key in keys.values():
        is_known &= key.codes >= 0
    rows, named = np.flatnonzero(is_known), listed(map(shown, keys))
    if len(rows) < 2:
        raise InvalidDataError(f"only {counted(len(rows), 'row')} has a value of {named}")
    notes = [
        f"Left out {counted(lost, 'row')} with a gap in {named}."
        for lost in [(~is_known).sum()]
        if lost
    ]
    numbers = np.zeros(len(rows), np.uint32)
    if groups is not None:
        numbers = numbered(
            numbered(np.array(list(map(str, keys[groups].levels))))[keys[groups].codes[rows]]
        )
        if np.bincount(numbers).max() == 1:
            raise InvalidDataError(
                f"no two rows have the same {shown(groups)}, so it makes no groups; leave out "
                + argument("groups")
            )
        notes.append(
            f"The rows are in {counted(int(numbers.max()) + 1, 'group')}, by {shown(groups)}."
        )
    if time is None or isinstance(time, bool):
        order = np.argsort(numbers, kind="stable")
        places = np.arange(len(rows)) - np.searchsorted(numbers[order], numbers[order])
        return rows[order], Nuisance.of(numbers[order], places * bool(time)), "step", notes
    steps, unit = _steps(time, keys[time], rows, numbers)
    order = np.lexsort((steps, numbers))
    rows, nuisance = rows[order], Nuisance.of(numbers[order], steps[order])
    if (is_twin := (np.diff(nuisance.steps) == 0) & (np.diff(nuisance.groups) == 0)).any():
        raise InvalidDataError(_twins(table, keys, rows[is_twin.argmax() :][:2], groups is None))
    return rows, nuisance, unit, notes


def _steps(name: Label, key: Coded, rows: NDArray[np.intp], groups: NDArray[Any]) -> Steps:
    used, codes = np.unique(key.codes[rows], return_inverse=True)
    try:
        return steps_of(codes, [key.levels[at] for at in used.tolist()], groups)
    except InvalidDataError as error:
        if key.ordered and not isinstance(key.levels[0], int | float):
            return Steps(key.codes[rows].astype(np.int64), "step")
        raise InvalidDataError(
            Message(f"column {shown(name)} cannot be the time: ", error.args[0])
        ) from None


def _twins(table: Table, keys: Mapping[Label, Coded], rows: NDArray[np.intp], is_one: bool) -> str:
    first, second = (table._parts.places.within(row) for row in sorted(rows.tolist()))
    shared = listed(
        f"{shown(name)} {key.levels[key.codes[rows[0]]]!r}" for name, key in keys.items()
    )
    ways = ["keep one row for each step, such as their mean"]
    ways += ["if they are of different subjects, name those with " + argument("groups")] * is_one
    return f"two rows are at one time: {first} and {second} both have {shared}; " + joined(
        "; or ", ways
    )


def _fixed(table: Table, nuisance: Nuisance) -> tuple[int, ...]:
    """The columns that never change within a group."""
    found = []
    for at, column in enumerate(table._columns):
        seen = ~gaps_in(column)
        if not ((np.diff(column[seen]) != 0) & (np.diff(nuisance.groups[seen]) == 0)).any():
            found.append(at)
    return tuple(found)


def _means(table: Table, nuisance: Nuisance) -> Table:
    """A row for each group: a fixed column's value, and another's mean. Levels in no order have no
    mean, and are left out."""
    fixed, ordered, levels = _fixed(table, nuisance), set(table.ordered), table.levels
    count, columns = nuisance.n_groups, {}
    for at, (name, column) in enumerate(zip(table.names, table._columns, strict=True)):
        groups, values = nuisance.groups[seen := ~gaps_in(column)], column[seen]
        if at in fixed:
            columns[name] = np.full(count, GAP if name in levels else np.nan)
            columns[name][groups] = values
        elif name in ordered or len(levels.pop(name, ())) <= 2:
            levels.pop(name, None)
            sizes = np.bincount(groups, minlength=count)
            columns[name] = np.bincount(groups, values, count) / np.where(sizes, sizes, np.nan)
    return Table._from_parts(
        columns, columns.values(), levels, ordered=ordered.intersection(levels)
    )


def _worth(made: Window, numbers: NDArray[np.float64]) -> float:
    """The independent rows that are left, by the nuisance or by what the past does not explain."""
    p, n = made.p, numbers.shape[1]
    left = numbers[:p]
    if made.lags and len(numbers) < n / 2:
        left = (
            left - bias.autoregression(numbers @ numbers.T, p, n, np.empty(0)).slopes @ numbers[p:]
        )
    elif made.lags:
        return float(max(n - made.nuisance.n_parameters, 1))
    factor = bartlett_factor(left[:_MOST_COLUMNS_TO_JUDGE, :_MOST_ROWS_TO_JUDGE])
    return float(max(min(n - made.nuisance.n_parameters, n / factor), 1))
