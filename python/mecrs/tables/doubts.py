"""Notes on data that can be used as it is, but may not be what the user thinks."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graphs.labels import Label, shown
from .cells import TOTAL
from .columns import FEW_VALUES, Coded, Column, Level, Numbers
from .notes import Notes, listed

_CODES_FOR_MISSING = frozenset({-99, -999, -9999, -99999, 999, 9999, 99999, 999999})
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\xad\u200e\u200f]|\.$")


def note_codes_for_missing(name: Label, column: Numbers, notes: Notes) -> None:
    """Warns of a value such as −999 that lies far from all the others."""
    for code in _CODES_FOR_MISSING.intersection((column.low, column.high)):
        if np.nanmax(np.abs(column.values[column.values != code])) < abs(code) / 3:
            notes.add(
                f"Column {shown(name)} holds {code}, far from its other values. It was read as a "
                "real value; if it stands for a missing one, empty those cells.",
                warn=True,
            )


def note_look_alikes(name: Label, levels: Sequence[Level], notes: Notes) -> None:
    """Warns of two levels that differ only in letter case, spacing or a full stop."""
    seen: dict[str, Level] = {}
    for level in levels:
        plain = _UNSEEN.sub("", unicodedata.normalize("NFKC", str(level)))
        look = " ".join(plain.casefold().split())
        # Genotypes such as Aa and AA differ on purpose.
        if seen.setdefault(look, level) != level and (len(look) != 2 or look[0] != look[1]):
            notes.add(
                f"In column {shown(name)}, {seen[look]!r} and {level!r} were read as two "
                "categories. If they are one, spell them alike.",
                warn=True,
            )
            return


def equal_columns(
    names: Sequence[Label],
    columns: Sequence[NDArray[Any]],
    levels: Mapping[Label, tuple[Level, ...]],
) -> list[list[int]]:
    """The positions of each group of columns that are equal in every row."""
    alike = defaultdict[object, list[int]](list)
    for position, (name, column) in enumerate(zip(names, columns, strict=True)):
        alike[hash(column.tobytes()), levels.get(name)].append(position)
    groups = []
    for first, *others in alike.values():
        if copies := [at for at in others if columns[first].tobytes() == columns[at].tobytes()]:
            groups.append([first, *copies])
    return groups


def note_copies(
    names: Sequence[Label],
    columns: Sequence[NDArray[Any]],
    levels: Mapping[Label, tuple[Level, ...]],
    notes: Notes,
) -> None:
    """Names the columns that are equal in every row."""
    groups = [
        " = ".join(shown(names[at]) for at in group)
        for group in equal_columns(names, columns, levels)
    ]
    if groups:
        notes.add(
            f"Some columns are exact copies: {listed(groups)}. The data cannot tell which of "
            "them a cause or an effect belongs to, so it is better to keep one of each."
        )


@np.errstate(over="ignore", invalid="ignore")
def note_totals(columns: Mapping[Label, Column], place: Callable[[int], str], notes: Notes) -> None:
    """Warns of a row that sums others, where no word in the place of a number gave it away."""
    for name, column in columns.items():
        if isinstance(column, Coded) and not column.declared and len(column.levels) > FEW_VALUES:
            for code, level in enumerate(column.levels):
                if "total" in str(level).lower() and TOTAL.fullmatch(level):
                    sign = f"it has {level!r} in column {shown(name)}"
                    return _note_row(place(column.first_row(code)), "a total", sign, notes)
    numbers = [column for column in columns.values() if isinstance(column, Numbers)]
    sums = [
        column
        for column in numbers
        if column.high > 4
        and column.values[-1] == column.high
        and len(column.values) > 5
        and abs(np.nansum(column.values[:-1]) - column.high) < column.high / 1000
    ]
    if sums and 3 * len(sums) >= len(numbers):
        last = place(len(sums[0].values) - 1)
        _note_row(last, "a total", "its numbers are the sums of those above", notes)


def note_stray_ends(columns: Iterable[Column], place: Callable[[int], str], notes: Notes) -> None:
    """Warns if, among words alone, the first or the last row shares no value with the others."""
    texts = []
    for column in columns:
        if isinstance(column, Numbers):
            return
        if 2 * len(column.levels) <= len(column.codes):
            texts.append(column.codes)
    if len(texts) > 1:
        for row, what in ((0, "a header or units"), (len(texts[0]) - 1, "a footer")):
            if all(np.count_nonzero(codes == codes[row]) == 1 for codes in texts):
                _note_row(place(row), what, "no other row has its values", notes)


def _note_row(place: str, what: str, sign: str, notes: Notes) -> None:
    notes.add(
        f"The row at {place} may be {what}: {sign}. It was not skipped; if it is no data, "
        "delete it.",
        warn=True,
    )
