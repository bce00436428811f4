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
from .notes import Notes, columns_named, counted, no_such_column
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


def from_sequence(
    targets: object, n_rows: int, names: Sequence[Label], chosen: Sequence[Label] = ()
) -> Coded:
    """A mask, or one collection of names a row, as a column whose levels are tuples of names.

    A mask may have a column for each of `names`, or for each of those that were `chosen`.
    """
    if isinstance(targets, bytes | Set | Mapping) or not isinstance(targets, Iterable):
        raise InvalidDataError(
            "targets must be a column's name, or a sequence with a collection of names for each "
            f"row, not {reprlib.repr(targets)}"
        )
    mask = _as_mask(targets, len(names))
    rows: Any = list(targets) if mask is None else mask
    if len(rows) != n_rows:
        raise InvalidDataError(
            f"targets has {len(rows):,} {'entry' if len(rows) == 1 else 'entries'}, and needs one "
            f"for each of the {n_rows:,} rows"
        )
    known, coder = spellings(names), Coder()
    if mask is not None:
        return _from_mask(mask, _headings(targets, mask.shape[1], names, chosen))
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


def _as_mask(targets: Any, n_columns: int) -> NDArray[np.bool_] | None:
    """The targets, if they are a matrix of truth values and cannot be the columns 0 and 1."""
    is_list = isinstance(targets, list | tuple)
    if is_list and not all(isinstance(row, list | tuple | np.ndarray) for row in targets):
        return None
    try:
        given = np.asarray(targets.toarray() if hasattr(targets, "toarray") else targets)
    except ValueError:  # The rows differ in length.
        return None
    if given.ndim != 2 or not given.size or given.dtype.kind not in "biufO":
        return None
    mask: NDArray[np.bool_] = given == 1
    if not (mask | (given == 0)).all():
        return None
    if given.dtype.kind in "iu" and not hasattr(targets, "columns"):
        one_each = given.shape[1] == 1 < n_columns
        both_always = given.shape[1] == 2 and (is_list or n_columns > 2) and (given == (0, 1)).all()
        pairs = given.shape[1] == 2 < n_columns and (given.sum(axis=1) == 1).all()
        if one_each or both_always or pairs:
            return None
    return mask


def _headings(
    targets: Any, width: int, names: Sequence[Label], chosen: Sequence[Label]
) -> Sequence[Label]:
    """The column that each of a mask's stands for."""
    given, known = list(getattr(targets, "columns", ())), spellings(names)
    if given and given != list(range(width)):
        if unknown := [name for name in given if name not in known]:
            raise UnknownColumnError(f"targets: {no_such_column(unknown[0], names)}")
        return [known[name] for name in given]
    if width not in (len(names), len(chosen)):
        raise InvalidDataError(
            f"targets is a mask of {counted(width, 'column')}, and needs one for each of the "
            f"table's {len(names):,}; or give it as a DataFrame with their names"
        )
    return names if width == len(names) else chosen


def _from_mask(mask: NDArray[np.bool_], names: Sequence[Label]) -> Coded:
    coder = Coder()
    codes = coder.codes(map(bytes, np.ascontiguousarray(np.packbits(mask, axis=1))))
    rows = (np.unpackbits(np.frombuffer(row, np.uint8)) for row in coder)
    return Coded(codes, [tuple(names[at] for at in np.flatnonzero(row).tolist()) for row in rows])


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
    if cell is None or isinstance(cell, tuple):
        return tuple(known[name] for name in cell or ())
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
