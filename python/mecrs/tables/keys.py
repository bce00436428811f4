"""Keys: the columns that say when a row is from, or whose it is. They are no variables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..advice import Message, either, parts_of
from ..errors import InvalidArgumentError, InvalidDataError, UnknownColumnError
from ..graphs.labels import Label, as_label, shown
from . import screening, targets
from .columns import FEW_VALUES, Coded, as_categories
from .notes import Notes, columns_named, naming, no_such_column
from .steps import reading_of, steps_of
from .table import Table

_NAMES_A_TIME = re.compile(
    r"(?i:(^|[\W_])(date|time|year|yr|quarter|month|week|day|t|wave|visit|period|step)s?$)"
)
_NAMES_A_GROUP = re.compile(
    r"(?i:(^|[\W_])(id|group|subject|patient|participant|person|country|state|firm|school|site|unit)$)"
)
_FEWEST_GROUPS = 3
_MOSTLY = 0.9
# A longer table is judged by so many of its rows, and so many candidates of each kind.
_MOST_ROWS, _MOST_CANDIDATES = 20_000, 4


def split_keys(table: Table, asked: Mapping[str, Any]) -> tuple[Table, dict[str, Label], Any]:
    """The table without the columns that these arguments name, their names, and their cells.

    The cells are for the rows of the source. `cells_for` fits them to a table that is made from it.
    """
    known = targets.spellings([*table.names, *table._parts.places.keys])
    names: dict[str, Label] = {}
    for role, given in asked.items():
        if (name := known.get(as_label(given, InvalidArgumentError))) is None:
            raise UnknownColumnError(f"{role}: {no_such_column(given, known.values())}")
        if name in names.values():
            raise InvalidArgumentError(f"column {shown(name)} cannot be both time and groups")
        names[role] = name
    cells = {name: _cells(table, name) for name in names.values()}
    if not (others := [name for name in table.names if name not in cells]):
        raise InvalidDataError(f"the table has nothing but {columns_named(list(cells))}")
    if len(others) < len(table.names):
        table = Table(table, columns=others)
    told = tuple(f"Left out {columns_named([name])}:" for name in cells)
    notes = Notes([note for note in table._parts.notes.all if not note.startswith(told)])
    return table._with(replace(table._parts, notes=notes)), names, cells


def cells_for(table: Table, cells: Mapping[Label, Coded]) -> dict[Label, Coded]:
    """Those of the rows that this table has kept."""
    kept = table._parts.places.kept
    return {n: it if kept is None else replace(it, codes=it.codes[kept]) for n, it in cells.items()}


def pointer(table: Table) -> Message | None:
    """Advice, if columns look like a time or a repeated identifier that `learn` was not told of."""
    times, groups = (
        dict(zip(range(_MOST_CANDIDATES), found, strict=False)).values()
        for found in (_candidate_times(table), _candidate_groups(table))
    )
    if not times and not groups:
        return None
    keys = cells_for(table, {name: _cells(table, name) for name in (*times, *groups)})
    codes = {name: key.codes[:_MOST_ROWS] for name, key in keys.items()}
    repeated = [name for name in groups if _repeats(codes[name])]
    for time in times:
        for group in (None, *(name for name in repeated if name != time)):
            within = np.zeros_like(codes[time]) if group is None else codes[group]
            if _is_a_clock(keys[time], codes[time], within):
                return _advice(time, group)
    if sure := [name for name in repeated if screening.names_an_id(name) and name not in times]:
        return _advice(None, sure[0])
    return None


def time_pointer(table: Table, groups: NDArray[Any]) -> Message | None:
    """Advice, if a column looks like the time within these groups, one for each row."""
    for name, key in _some_times(table):
        if _is_a_clock(key, key.codes[:_MOST_ROWS], groups[:_MOST_ROWS]):
            return _advice(name, None)
    return None


def order_doubt(table: Table, groups: NDArray[Any]) -> Message | None:
    """For rows that were said to be in order of time: whether a column speaks against it."""
    for name, key in _some_times(table):
        rows = np.flatnonzero(key.codes[:_MOST_ROWS] >= 0)
        rows = rows[np.argsort(groups[rows], kind="stable")]
        used, codes = np.unique(key.codes[rows], return_inverse=True)
        with suppress(InvalidDataError):
            values = reading_of([key.levels[at] for at in used.tolist()]).values[codes]
            moves = np.diff(values)[np.diff(groups[rows]) == 0]
            if len(moves) >= FEW_VALUES and np.mean(moves < 0) >= _MOSTLY:
                return (
                    f"Column {shown(name)} falls from row to row. If the latest rows come first, "
                    "every arrow in time is the wrong way round; then pass " + naming("time", name)
                )
    advice = None if np.ptp(groups) else pointer(table)
    return advice if advice and "groups" in _arguments(advice) else None


def is_pointer(caution: str) -> bool:
    """Whether this is advice from `pointer`."""
    return not _arguments(caution).isdisjoint(("time", "groups"))


def _arguments(caution: str) -> set[str | None]:
    return {getattr(part, "argument", None) for part in parts_of(caution)}


def _some_times(table: Table) -> Iterable[tuple[Label, Coded]]:
    names = islice(_candidate_times(table), _MOST_CANDIDATES)
    return cells_for(table, {name: _cells(table, name) for name in names}).items()


def _cells(table: Table, name: Label) -> Coded:
    places = table._parts.places
    if name not in table.names:
        key = places.keys[name]
        return key if isinstance(key, Coded) else as_categories(key)
    values = table._parts.columns[table.names.index(name)]
    if (levels := table.levels.get(name)) is None:
        key = as_categories(values)
    else:
        key = Coded.of_table(values, levels, name in table.ordered)
    if places.kept is None:
        return key
    codes = np.full(len(places.kept), -1)
    codes[places.kept] = key.codes
    return replace(key, codes=codes)


def _candidate_times(table: Table) -> Iterator[Label]:
    for name, key in table._parts.places.keys.items():
        if _NAMES_A_TIME.search(str(name)) or screening.holds_dates(key):
            yield name
    yield from (name for name in table.names if _NAMES_A_TIME.search(str(name)))


def _candidate_groups(table: Table) -> Iterator[Label]:
    yield from (n for n, key in table._parts.places.keys.items() if not screening.holds_dates(key))
    levels = table.levels
    for name in table.names:
        if _NAMES_A_GROUP.search(str(name)) or len(levels.get(name, ())) > FEW_VALUES:
            yield name
    yield from (name for name in levels if name not in table.ordered)


def _repeats(codes: NDArray[Any]) -> bool:
    return _FEWEST_GROUPS <= len(np.unique(codes)) <= len(codes) / 1.5


def _is_a_clock(key: Coded, codes: NDArray[Any], groups: NDArray[Any]) -> bool:
    """Whether it gives each row of a group a step of its own, at even intervals."""
    codes, groups = codes[codes >= 0], groups[codes >= 0]
    pairs = groups.astype(np.int64) * len(key.levels) + codes
    if len(codes) > FEW_VALUES and len(np.unique(pairs)) == len(codes):
        used, codes = np.unique(codes, return_inverse=True)
        with suppress(InvalidDataError):
            steps_of(codes, [key.levels[at] for at in used.tolist()], groups)
            return True
        return screening.holds_dates(key)
    return False


def _advice(time: Label | None, group: Label | None) -> Message:
    if time is None:
        assert group is not None
        return (
            f"Column {shown(group)} looks like an identifier that repeats. Rows of one subject are "
            "alike, which can pass for links. To compare rows only within subjects, add "
            + naming("groups", group)
        )
    whose = "" if group is None else f", within each {shown(group)}"
    flags = naming("time", time)
    if group is not None:
        flags = flags + either(", ", " ") + naming("groups", group)
    return (
        f"Column {shown(time)} looks like the time of each row{whose}. Time tells directions, and "
        "ignoring it makes false links. To use it, add " + flags
    )
