"""Puts a table's rows in order of group and time, and finds what to take out of its columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...advice import Message, argument, joined
from ...causal.nuisance import Nuisance, numbered
from ...errors import InvalidDataError
from ...estimates.diagnostics import Floats
from ...graphs.labels import Label, shown
from ...tables import Table
from ...tables.columns import GAP, Coded, gaps_in
from ...tables.hazards.series import bartlett_factor
from ...tables.keys import cells_for, order_doubt, time_pointer
from ...tables.notes import columns_named, counted, listed
from ...tables.steps import Steps, steps_of
from ..straight import straight_parts, taken
from . import bias
from .cycles import with_cycles
from .hazards import own_trends, spread_inflation
from .window import MOST_COLUMNS_TO_JUDGE, Window, chosen_lags, window

# A column is idle if less than this share of its variance is left.
_NOTHING_LEFT = 1e-6
_MOST_ROWS_TO_JUDGE = 4096
_VERY_SHORT = 2


class Arranged(NamedTuple):
    """`idle` are the columns of which the nuisance leaves nothing. `means` has a row for each
    group, if some columns never change within one."""

    window: Window
    unit: str
    worth: float
    idle: tuple[int, ...]
    means: Table | None
    notes: list[str]
    cautions: list[str]


def arranged(
    table: Table,
    keys: Mapping[Label, Coded],
    time: Label | bool | None,
    groups: Label | None,
    lags: int | None,
) -> Arranged:
    """`keys` has the columns that `time` and `groups` name, for the rows of the table's source.

    With no `lags` they are chosen.
    """
    rows, nuisance, (unit, length), notes = _order(table, keys, time, groups)
    cautions = _on_keys(table, keys, time, groups)
    table = taken(table, [(name, at, rows) for at, name in enumerate(table.names)])
    fixed = _fixed(table, nuisance) if groups is not None else ()
    removed = ["each group's own level"] if groups is not None else []
    means = _means(table, nuisance, fixed) if fixed else None
    if means and (no_mean := [name for name in table.names if name not in means.names]):
        notes.append(
            "Levels in no order have no mean, so no link can show between "
            f"{columns_named(no_mean)} and what never changes within a group."
        )
    if time is None:
        made = window(table, nuisance, 0)
    else:
        nuisance, cycles = with_cycles(straight_parts(table), nuisance, unit)
        made = window(table, nuisance, chosen_lags(table, nuisance) if lags is None else lags)
        removed += cycles
        lost = table.n_rows - made.table.n_rows
        size = f", which is {length} in column {shown(time)}" if length else ""
        notes.append(
            f"Rows are one {unit} apart{size}. Links go back up to {counted(made.lags, unit)}"
            + (", as the data chose; " + argument("lags") + " sets that." if lags is None else ".")
            + f" {counted(lost, 'row')} at a start or after a gap served only as lags." * (lost > 0)
        )
    numbers = made.numbers()
    idle = sorted({*fixed, *np.flatnonzero(numbers[: made.p].var(axis=1) < _NOTHING_LEFT).tolist()})
    notes += [f"Removed from every column: {listed(removed)}."] * bool(removed)
    if emptied := [table.names[at] for at in idle if at not in fixed]:
        notes.append(
            f"No change is left in {columns_named(emptied)}, so no link can show there"
            + (" within groups." if means else ".")
        )
    worth, inflation = _worth(made, numbers)
    if inflation > 1:
        notes.append(
            "The columns vary far more in some groups or periods than in others, so about "
            f"{inflation:.0f} rows count as one. Logarithms, or amounts per head, may show more."
        )
    cautions += _on_groups(made, numbers, idle) if made.lags and groups is not None else []
    return Arranged(made, unit, worth, tuple(idle), means, notes, cautions)


def _on_keys(
    table: Table, keys: Mapping[Label, Coded], time: Label | bool | None, groups: Label | None
) -> list[str]:
    """Whether other columns show that the rows have a time, or another order, than was said."""
    codes = np.zeros(table.n_rows, int) if groups is None else cells_for(table, keys)[groups].codes
    if time is None or time is True:
        told = (order_doubt if time else time_pointer)(table, codes)
        return [told] if told else []
    return []


def _on_groups(made: Window, numbers: Floats, idle: list[int]) -> list[str]:
    p, nuisance, told = made.p, made.nuisance, []
    sizes = np.bincount(nuisance.groups)
    if np.mean(sizes[nuisance.groups] <= _VERY_SHORT) > 0.5:
        told.append(
            f"Most groups have at most {_VERY_SHORT} rows beside their lags. A group's level is "
            "then hard to tell from its past, and links across steps are less sure than they look."
        )
    trending = own_trends(numbers[:p], numbers[p : 2 * p], nuisance)
    if len(named := [made.table.names[at] for at in trending if at not in idle]) > 1:
        told.append(
            f"The groups have trends of their own in {columns_named(named)}. Those are not "
            "removed, and can pass for links. To rule that out, learn from the changes from step "
            "to step."
        )
    return told


def _order(
    table: Table, cells: Mapping[Label, Coded], time: Label | bool | None, groups: Label | None
) -> tuple[NDArray[np.intp], Nuisance, tuple[str, str], list[str]]:
    """The rows that have their keys, in order, with their groups and steps. Then the name and the
    length of a step."""
    keys, is_known = cells_for(table, cells), np.ones(table.n_rows, bool)
    for key in keys.values():
        is_known &= key.codes >= 0
    rows, named = np.flatnonzero(is_known), listed(map(shown, keys))
    if len(rows) < 2:
        lead = "only 1 row" if len(rows) else "no row"
        raise InvalidDataError(f"{lead} has a value of {named or 'any column'}")
    lost, lacking = table.n_rows - len(rows), " or ".join(map(shown, keys))
    notes = [f"Left out {counted(lost, 'row')} with a gap in {lacking}."] if lost else []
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
        places = _places(table, None if groups is None else cells[groups])[rows[order]]
        return rows[order], Nuisance.of(numbers[order], places * bool(time)), ("step", ""), notes
    steps, unit, length = _steps(time, keys[time], rows, numbers)
    order = np.lexsort((steps, numbers))
    rows, nuisance = rows[order], Nuisance.of(numbers[order], steps[order])
    if (is_twin := (np.diff(nuisance.steps) == 0) & (np.diff(nuisance.groups) == 0)).any():
        raise InvalidDataError(_twins(table, keys, rows[is_twin.argmax() :][:2], groups is None))
    return rows, nuisance, (unit, length), notes


def _places(table: Table, groups: Coded | None) -> NDArray[np.intp]:
    """Each row's place in its group, counting the rows that were left out, which are holes."""
    kept = table._parts.places.kept
    kept = np.ones(table.n_rows, bool) if kept is None else kept
    codes = np.zeros(len(kept), int) if groups is None else groups.codes
    # A row of no known group is a hole in that of the row before.
    codes = codes[np.maximum.accumulate(np.arange(len(codes)) * (codes >= 0))]
    order, places = np.argsort(codes, kind="stable"), np.empty(len(codes), np.intp)
    places[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return places[kept]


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


def _means(table: Table, nuisance: Nuisance, fixed: tuple[int, ...]) -> Table:
    """A row for each group: a fixed column's value, and another's mean. Levels in no order have no
    mean, and are left out."""
    ordered, levels = set(table.ordered), table.levels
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
    sets = _group_targets(table, nuisance, list(columns))
    return Table._from_parts(
        columns, columns.values(), levels, sets, ordered=ordered.intersection(levels)
    )


def _group_targets(
    table: Table, nuisance: Nuisance, names: list[Label]
) -> tuple[list[list[int]], NDArray[np.intp]] | None:
    """For each group, those of `names` that an experiment set in all its rows."""
    if table._experiments is None:
        return None
    sets, numbers = table._experiments
    is_set = np.array([[at in one for at in map(table.names.index, names)] for one in sets])
    starts = np.searchsorted(nuisance.groups, np.arange(nuisance.n_groups))
    always = np.logical_and.reduceat(is_set[numbers], starts)
    distinct, which = np.unique(always, axis=0, return_inverse=True)
    return [np.flatnonzero(one).tolist() for one in distinct], which.ravel()


def _worth(made: Window, numbers: Floats) -> tuple[float, float]:
    """The independent rows that are left, by the nuisance or by what the past does not explain.
    Then by how much unequal spreads have cut them."""
    p, n = made.p, numbers.shape[1]
    left = numbers[:p]
    if made.lags and len(numbers) < n / 2:
        left = (
            left - bias.autoregression(numbers @ numbers.T, p, n, np.empty(0)).slopes @ numbers[p:]
        )
    elif made.lags:
        return float(max(n - made.nuisance.n_parameters, 1)), 1.0
    left = left[:MOST_COLUMNS_TO_JUDGE]
    factor, inflation = (
        bartlett_factor(left[:, :_MOST_ROWS_TO_JUDGE]),
        spread_inflation(left, made.nuisance),
    )
    return float(max(min(n - made.nuisance.n_parameters, n / factor) / inflation, 1)), inflation
