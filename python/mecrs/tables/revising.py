"""Makes the parts of a table from parts that are given, or for a score."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..advice import argument
from ..errors import InvalidDataError
from ..graphs.labels import Label, as_label, shown
from . import targets
from .cleaning import Parts
from .columns import FEW_VALUES, GAP, Coded, Level, Numbers, gaps_in, surveyed
from .counts import case_rows
from .kinds import as_continuous, as_discrete, has_few_whole_values
from .limits import require_columns, require_levels, require_room
from .notes import Notes, columns_named
from .places import Places


def checked_parts(
    names: tuple[Label, ...],
    columns: list[ArrayLike],
    levels: Mapping[Label, Sequence[Level]],
    ordered: Collection[Label],
) -> Parts:
    """Parts that keep every promise of a table, with their own copies of the columns."""
    names = tuple(as_label(name, InvalidDataError) for name in names)
    if not 0 < len(names) == len(set(names)) == len(columns) or not set(levels) <= set(names):
        raise InvalidDataError("a table needs columns, each with a name of its own")
    parts = Parts(names, [], {name: tuple(levels[name]) for name in names if name in levels})
    if not set(ordered) <= set(levels):
        raise InvalidDataError("only a discrete column can be ordered")
    parts.ordered = tuple(name for name in names if name in ordered)
    shape = np.shape(columns[0])[:1]
    require_columns(len(names))
    require_room(sum(shape), len(names))
    for name, column in zip(names, columns, strict=True):
        values = np.asarray(column)
        if values.ndim != 1 or values.shape != shape:
            raise InvalidDataError(f"column {shown(name)} does not have one value a row")
        if name in levels:
            require_levels(shown(name), len(levels[name]))
            fits = (values >= 0) & (values < len(levels[name])) & (values % 1 == 0)
            fits |= values == GAP
        else:
            fits = ~np.isinf(values)
        if not fits.all():
            raise InvalidDataError(f"column {shown(name)} cannot hold {values[~fits][0]}")
        parts.columns.append(values.astype(np.uint16 if name in levels else np.float64))
        if count := int(gaps_in(parts.columns[-1]).sum()):
            parts.gaps[name] = count
    parts.keeps_gaps = bool(parts.gaps)
    return parts


def checked_experiments(
    parts: Parts, sets: Sequence[Iterable[int]], rows: ArrayLike
) -> targets.Experiments | None:
    """Experiments that fit the columns, in their one form."""
    listed, index = [list(one) for one in sets], np.asarray(rows)
    known = all(0 <= at < len(parts.names) for one in listed for at in one)
    fitting = index.shape == parts.columns[0].shape and ((index >= 0) & (index < len(sets))).all()
    if not (known and fitting):
        raise InvalidDataError("the targets do not fit the table's rows and columns")
    return targets.tidy(listed, index.astype(np.intp))


def as_cases(parts: Parts) -> Parts:
    """The table with the rows of `case_rows` in the place of its counts."""
    if (counts := parts.places.counts) is None:
        return parts
    rows, total = case_rows(counts, len(parts.names)), int(counts.sum())
    columns = [column[rows] for column in parts.columns]
    notes = Notes([*parts.notes.all, f"The {len(counts):,} rows stand for {total:,} cases."])
    if len(rows) < total:
        notes.add(
            f"Adjusted effects and checks use {len(rows):,} of the cases, in the same proportions, "
            "and are only as sure as so many make them."
        )
    gaps = {name: int(gaps_in(it).sum()) for name, it in zip(parts.names, columns, strict=True)}
    origins = rows if (kept := parts.places.kept) is None else np.flatnonzero(kept)[rows]
    return replace(
        parts,
        columns=columns,
        notes=notes,
        experiments=parts.experiments and (parts.experiments[0], parts.experiments[1][rows]),
        places=Places(parts.places.path, parts.places.lines, origins=origins),
        gaps={name: count for name, count in gaps.items() if count},
        spare_targets={},
        draft=None,
    )


def joined_names(sets: Sequence[Sequence[int]], names: Sequence[Label]) -> list[str | None]:
    """Each set of targets as a cell of a target column, or None for the empty set."""
    joined = ["+".join(str(names[at]) for at in one) or None for one in sets]
    for one, cell in zip(sets, joined, strict=True):
        if len(one) > 1 and cell in names:
            raise InvalidDataError(f"the targets {cell} are written as a column's name; rename it")
    return joined


def lost_in_text(parts: Parts) -> Notes:
    """What a reader of the table's values alone would get otherwise."""
    notes = Notes()
    differing: dict[str, list[Label]] = {"discrete": [], "continuous": [], "unused": []}
    for name, values in zip(parts.names, parts.columns, strict=True):
        if (levels := parts.levels.get(name)) is not None:
            used = Coded.of_table(values, levels).used()
            if len(used) < len(levels):
                differing["unused"].append(name)
            types = set(map(type, used))
            if types <= {int, float} and (float in types or len(used) > FEW_VALUES):
                differing["discrete"].append(name)
        elif len(values):
            (column,) = surveyed([values])
            if isinstance(column, Numbers) and has_few_whole_values(column):
                differing["continuous"].append(name)
    if unused := differing.pop("unused"):
        notes.add(
            f"CSV cannot hold the levels of {columns_named(unused)} that no row has.", warn=True
        )
    for kind, names in differing.items():
        if names:
            notes.add(
                f"CSV cannot say what is {kind}; when reading it, pass "
                + argument(kind)
                + f" with {columns_named(names)}.",
                warn=True,
            )
    return notes


def all_discrete(parts: Parts) -> Parts:
    """The table with each number as a category."""
    columns, levels, notes = [], {}, Notes(list(parts.notes.all))
    many = []
    for name, values in zip(parts.names, parts.columns, strict=True):
        if name in parts.levels:
            levels[name] = parts.levels[name]
        else:
            values, levels[name] = as_discrete(name, values)
            if len(levels[name]) > FEW_VALUES and 10 * len(levels[name]) > len(values):
                many.append(name)
        columns.append(values)
    if many:
        notes.add(
            f"The BDeu score takes each distinct number in {columns_named(many)} for a category, "
            "which leaves few rows in each. For measurements, pass "
            + argument("score", "auto")
            + ".",
            warn=True,
        )
    return replace(parts, columns=columns, levels=levels, notes=notes, guessed=(), draft=None)


def all_continuous(parts: Parts) -> Parts:
    """The table with each category as its number."""
    way_out = (
        "the BGe score needs numbers, so pass "
        + argument("score", "mixed")
        + ", or pass "
        + argument("columns")
        + " without it"
    )
    columns = [
        as_continuous(name, values, parts.levels[name], way_out) if name in parts.levels else values
        for name, values in zip(parts.names, parts.columns, strict=True)
    ]
    return replace(parts, columns=columns, levels={}, guessed=(), ordered=(), draft=None)
