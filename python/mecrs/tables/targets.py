"""Which variables an experiment set in each row."""

import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InvalidDataError, UnknownColumnError
from ..graphs.labels import Label, as_label
from . import cells
from .columns import Coded, Coder, Given, as_categories
from .notes import Notes, columns_named, no_such_column
from .places import row_from_zero

Targets: TypeAlias = Label | Iterable[Any]
# The distinct sets of targets, as sorted column numbers, and each row's index among them.
Experiments: TypeAlias = tuple[list[tuple[int, ...]], NDArray[np.uint32]]

_HEADING = re.compile(r"target|interven|perturb|knock|experiment|regime|^int$|^do$", re.I)
_MOST_SETS_TRIED = 20_000


def names_a_column(targets: object) -> bool:
    """Whether the argument is a column's name, and not a sequence."""
    return isinstance(targets, str | int | np.integer)


def spellings(names: Sequence[Label]) -> dict[Label, Label]:
    """Each name, and the text of each integer among them, with the name that it stands for."""
    return {str(name): name for name in names} | {name: name for name in names}


def from_column(column: Given, names: Sequence[Label], place: Callable[[int], str]) -> Coded:
    """A column of names joined by "+" as one whose levels are tuples of names."""
    if not isinstance(column, Coded):
        column = as_categories(np.asarray(column, dtype=np.float64))
    known = spellings(names)
    # The last set is for the missing cells.
    sets: list[tuple[Label, ...]] = [()] * (len(column.levels) + 1)
    for code in np.flatnonzero(column.counts()).tolist():
        try:
            sets[code] = _names_in(column.levels[code], known)
        except KeyError as error:
            raise _unknown(place(column.first_row(code)), error.args[0], names) from None
    return Coded(column.codes.astype(np.intp) % len(sets), sets)


def from_sequence(targets: object, n_rows: int, names: Sequence[Label]) -> Coded:
    """One collection of names a row, as a column whose levels are tuples of names."""
    if isinstance(targets, bytes | Set | Mapping) or not isinstance(targets, Iterable):
        raise InvalidDataError(
            "targets must be a column's name, or a sequence with a collection of names for each "
            f"row, not {reprlib.repr(targets)}"
        )
    rows = list(targets)
    if len(rows) != n_rows:
        raise InvalidDataError(
            f"targets has {len(rows):,} {'entry' if len(rows) == 1 else 'entries'}, and needs one "
            f"for each of the {n_rows:,} rows"
        )
    known, coder = spellings(names), Coder()
    codes = np.empty(n_rows, dtype=np.int32)
    for row, entry in enumerate(rows):
        try:
            if isinstance(entry, str) or not isinstance(entry, Iterable):
                codes[row] = coder[_names_in(entry, known)]
            else:
                codes[row] = coder[tuple(known[as_label(n, InvalidDataError)] for n in entry)]
        except KeyError as error:
            raise _unknown(row_from_zero(row), error.args[0], names) from None
    return Coded(codes, list(coder))


def resemblance(name: Label, column: Coded, known: Mapping[Label, Label]) -> int:
    """0 unless the values are other columns' names; 2 if the heading also suggests targets."""
    if len(column.levels) > _MOST_SETS_TRIED or not all(isinstance(v, str) for v in column.levels):
        return 0
    try:
        named = {target for level in column.levels for target in _names_in(level, known)}
    except KeyError:
        return 0
    if not named or name in named:
        return 0
    return 2 if _HEADING.search(str(name)) else 1


def as_experiments(column: Coded, names: Sequence[Label], notes: Notes) -> Experiments | None:
    """The targets as numbers of the table's columns, or None if no row has one."""
    number = {name: position for position, name in enumerate(names)}
    used = [
        level if count else () for level, count in zip(column.levels, column.counts(), strict=True)
    ]
    if absent := list(dict.fromkeys(n for level in used for n in level if n not in number)):
        notes.add(
            f"Experiments on {columns_named(absent)} were ignored, since the table leaves that "
            "out. Their rows were kept."
        )
    sets = [tuple(sorted({number[n] for n in level if n in number})) for level in used]
    return tidy(sets, column.codes)


def tidy(sets: Sequence[Iterable[int]], rows: NDArray[Any]) -> Experiments | None:
    """The one form of these experiments: the sets that occur, each once, in sorted order."""
    column = Coded(np.asarray(rows), [tuple(sorted(set(map(int, one)))) for one in sets])
    distinct = sorted(set(column.used()))
    if not any(distinct):
        return None
    return distinct, column.renamed(column.levels, distinct).codes.astype(np.uint32)


def _names_in(cell: object, known: Mapping[Label, Label]) -> tuple[Label, ...]:
    """The names in one cell. An unknown one is a KeyError."""
    if cell is None:
        return ()
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    for whole in (text, text.strip(), cells.text_in(cells.tidied(text))):
        if whole in known:
            return (known[whole],)
    if cells.stands_for_no_number(text.strip()):
        return ()
    # A name may itself hold a "+", as CD4+ does, so the longest name that fits is taken.
    parts, found, start = whole.split("+"), [], 0
    while start < len(parts):
        for end in range(min(len(parts), start + 8), start, -1):
            if (name := "+".join(parts[start:end]).strip()) in known:
                break
        found.append(known[name])
        start = end
    return tuple(found)


def _unknown(place: str, target: object, names: Sequence[Label]) -> UnknownColumnError:
    return UnknownColumnError(
        f"{place}: a target must be a column's name, with + between several and nothing for none, "
        f"but {no_such_column(target, names)}"
    )
