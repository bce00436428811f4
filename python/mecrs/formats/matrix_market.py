"""MatrixMarket: a matrix with rows numbered from 1 and no names. By default it is gadjid's."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..advice import Message, argument, parts_of
from ..errors import MecrsError
from ..graphs.converters.conventions import (
    CONVENTIONS,
    Array,
    Entries,
    EntryError,
    cell_keys,
    decode,
    encode,
)
from ..graphs.converters.matrices import Parts, labels_for
from ..graphs.labels import Vertices
from ..text.numbers import entry_in
from ..text.source import MAX_TITLE_LINES, Source, excerpt

BANNER = re.compile(r"\s*%%?\s*MatrixMarket\b", re.IGNORECASE)
DEFAULT_CONVENTION = "gadjid"

_KIND = re.compile(
    r"matrix (coordinate|array) (pattern|integer|unsigned-integer|real|double) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_COMMENT = re.compile(r"%.*")
_STATED = re.compile(r"[%\s]*convention\b[\s:=]*(?:is\s+)?(.*)", re.IGNORECASE)
_NAMED = re.compile("|".join(name.replace("-", "[-_ ]?") for name in CONVENTIONS), re.I | re.A)
_MOST_DIGITS = 30


def read(source: Source, vertices: Vertices | None, convention: str | None) -> Parts:
    """The graph of a MatrixMarket file."""
    lines = source.lines()
    layout, field, symmetry = _read_banner(source, lines)
    convention = _convention(source, convention)
    for number, _, line in lines:  # noqa: B007
        if words := line.partition("%")[0].split():
            break
    else:
        raise source.error(None, "the line with the size of the matrix is missing")
    sizes = [_whole_number(source, number, word) for word in words]
    if len(sizes) != (3 if layout == "coordinate" else 2) or sizes[0] != sizes[1]:
        raise source.error(number, f"{excerpt(line)} is not the size of a square matrix")
    size = sizes[0]
    try:
        labels = labels_for(size, vertices)
    except MecrsError as error:
        raise type(error)(source.located(number, Message(*parts_of(error)))) from None

    places = _array_cells(size, symmetry) if layout == "array" else None
    promised = sizes[2] if places is None else _array_length(size, symmetry)
    cells, values, count = array("q"), array("d"), 0
    for at, _, line in lines:
        if not (words := line.partition("%")[0].split()):
            continue
        count += 1
        if count > promised:
            raise source.error(at, f"line {number} promises only {promised:,} entries")
        # gadjid's own files have values under the banner of a pattern.
        if field == "pattern" and len(words) == 2:
            words.append("1")
        if len(words) != (3 if places is None else 1):
            raise source.error(at, f"{excerpt(line)} is no entry of a {layout} {field} matrix")
        row, column = _cell(source, at, words, size) if places is None else next(places)
        # Fortran writes 1.0D0.
        value = entry_in(words[-1].lower().replace("d", "e"))
        if value is None:
            raise source.error(at, f"{excerpt(words[-1])} is not a number")
        if value or places is None:
            cells.extend((row, column, at))
            values.append(value)
            if symmetry != "general" and row != column:
                cells.extend((column, row, at))
                values.append(value if symmetry == "symmetric" else -value)
    if count < promised:
        raise source.error(number, f"this promises {promised:,} entries, but {count:,} follow")

    rows, columns, numbers = np.reshape(cells, (-1, 3)).T
    entries, numbers = _once_each(source, Entries(rows, columns, np.asarray(values)), numbers)
    if convention is None and symmetry == "symmetric" and np.isin(entries.values, (0, 1)).all():
        # Wherever two opposite 1s are an edge of a CPDAG, it is undirected.
        convention = "row-to-column"
    try:
        shown = range(1, size + 1) if isinstance(labels, range) else labels
        return Parts(labels, *decode(entries, convention or DEFAULT_CONVENTION, shown))
    except EntryError as error:
        hint = "" if convention else "; for another convention, pass " + argument("convention")
        raise source.error(int(numbers[error.position]), Message(*parts_of(error), hint)) from None


def write(parts: Parts, convention: str) -> Iterator[str]:
    """The lines of a MatrixMarket file."""
    rows, columns, values = encode(parts.directed, parts.undirected, convention)
    yield "%%MatrixMarket matrix coordinate integer general"
    if convention != DEFAULT_CONVENTION:
        yield f"% convention: {convention}"
    yield f"{len(parts.labels)} {len(parts.labels)} {len(values)}"
    for row, column, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
        yield f"{row + 1} {column + 1} {value}"


def _read_banner(source: Source, lines: Iterator[tuple[int, int, str]]) -> tuple[str, str, str]:
    for number, _, line in islice(lines, MAX_TITLE_LINES):
        if banner := BANNER.match(line):
            kind = _KIND.fullmatch(" ".join(line[banner.end() :].lower().split()))
            if not kind or kind.group(1, 2) == ("array", "pattern"):
                raise source.error(number, f"{excerpt(line)} announces no matrix of real numbers")
            return kind[1], kind[2], kind[3].replace("hermitian", "symmetric")
    raise source.error(1, "a MatrixMarket file starts with %%MatrixMarket matrix")


def _convention(source: Source, given: str | None) -> str | None:
    """The convention that a comment states, which must be the one given."""
    doubt = None
    line, counted_to = 1, 0
    for comment in _COMMENT.finditer(source.text):
        stated, mentioned = _STATED.match(comment[0]), _NAMED.search(comment[0])
        if not (stated or mentioned):
            continue
        line += source.text.count("\n", counted_to, comment.start())
        counted_to = comment.start()
        word = stated[1].strip(" \t\"'.") if stated else ""
        if _NAMED.fullmatch(word):
            if given not in (None, name := _spelled(word)):
                raise source.error(line, f'the file is in the convention "{name}", not "{given}"')
            given = name
        elif not mentioned or _spelled(mentioned[0]) not in (DEFAULT_CONVENTION, "row-to-column"):
            doubt = doubt or (line, comment[0], bool(stated and (mentioned or " " not in word)))
    if doubt and given is None:
        line, text, names_one = doubt
        if names_one:
            raise source.error(
                line, f"{excerpt(text)} is no known convention; pass " + argument("convention")
            )
        source.note(
            line,
            f"{excerpt(text)} was taken as a remark, and a 1 as an edge from row to column; "
            "to settle that, pass " + argument("convention"),
        )
    return given


def _spelled(word: str) -> str:
    letters = re.sub("[-_ ]", "", word.casefold())
    return next((name for name in CONVENTIONS if name.replace("-", "") == letters), word)


def _whole_number(source: Source, line: int, word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
        raise source.error(line, f"{excerpt(word)} is not a whole number of rows or entries")
    return int(word)


def _cell(source: Source, line: int, words: list[str], size: int) -> tuple[int, int]:
    row, column = _whole_number(source, line, words[0]), _whole_number(source, line, words[1])
    if not (1 <= row <= size and 1 <= column <= size):
        raise source.error(
            line, f"({row}, {column}) is outside the matrix, whose rows go from 1 to {size}"
        )
    return row - 1, column - 1


def _array_cells(size: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """An array is stored column by column, and a symmetric one only below the diagonal."""
    for column in range(size):
        first = {"general": 0, "symmetric": column, "skew-symmetric": column + 1}[symmetry]
        for row in range(first, size):
            yield row, column


def _array_length(size: int, symmetry: str) -> int:
    below = size * (size - 1) // 2
    return {"general": size * size, "symmetric": below + size, "skew-symmetric": below}[symmetry]


def _once_each(source: Source, entries: Entries, lines: Array) -> tuple[Entries, Array]:
    """Drops repeated entries. Adding them up, as SciPy does, would turn two arrows into a line."""
    keys = cell_keys(entries.rows, entries.columns)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    differs = entries.values != entries.values[first[group]]
    if differs.any():
        at = differs.argmax()
        raise source.error(int(lines[at]), f"line {lines[first[group[at]]]} has another value here")
    return Entries(*(part[first] for part in entries)), lines[first]
