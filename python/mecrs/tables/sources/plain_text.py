"""Parses a chunk of delimited text that has one full row a line, with no Python object a number."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


def level_numbers(chunk: str, delimiter: str, n_rows: int, width: int) -> NDArray[np.uint8] | None:
    """The columns of a chunk whose every cell is one or two digits, or None for any other.

    Discrete data mostly comes so, and this is several times as fast as a general parser.
    """
    if len(chunk) > 3 * n_rows * width or not chunk.isascii():
        return None
    data = np.frombuffer(b"\n\n" + chunk.encode(), dtype=np.uint8)
    digits = data - np.uint8(ord("0"))
    is_digit = digits < 10
    ends = np.flatnonzero(~is_digit[2:])
    if len(ends) != n_rows * width or chunk.count(delimiter) != n_rows * (width - 1):
        return None
    ones, tens = digits[1:].take(ends), digits.take(ends)
    longer = is_digit[2:] & is_digit[1:-1] & is_digit[:-2]
    if ones.max() > 9 or longer.any() or (data[ends[width - 1 :: width] + 2] != ord("\n")).any():
        return None
    values: NDArray[np.uint8] = ones + tens * (tens < 10) * np.uint8(10)
    return values.reshape(n_rows, width).T


def cells_among(marks: Iterable[str], framed: str, delimiter: str) -> set[str]:
    """Those of `marks` that are a whole cell somewhere."""
    flat = framed.replace("\n", delimiter)
    return {mark for mark in marks if delimiter + mark + delimiter in flat}


def for_numpy(framed: str, delimiter: str, marks: Iterable[str], decimal: str) -> str:
    """A chunk with its numbers spelt as NumPy wants them, and its words spoilt.

    `framed` is the chunk after a line end, and `marks` are the spellings of a missing number.
    """
    gap = delimiter
    for mark in marks:
        if mark in framed and (mark or gap != " "):
            # Neighbours share a delimiter, so one replacement finds only every other one.
            for before, after in ((gap, gap), (gap, gap), ("\n", gap), (gap, "\n")):
                framed = framed.replace(before + mark + after, before + "nan" + after)
    if decimal == ",":
        framed = framed.replace(".", "x")
        framed = framed if gap == "," else framed.replace(",", ".")
    return framed[1:]


def parsed(
    chunk: str, delimiter: str, shape: tuple[int, int], named: int, wanted: list[int], kind: str
) -> dict[int, NDArray[Any]]:
    """The `wanted` columns, all of the NumPy type `kind`.

    It is a ValueError if the chunk has another shape, or a cell beyond the first `named` columns.
    """
    n_rows, width = shape
    options: dict[str, Any] = {
        "delimiter": None if delimiter == " " else delimiter,
        "comments": None,
        "quotechar": '"',
    }
    lines = chunk.split("\n")[:-1]
    if len(wanted) == width:
        block = np.loadtxt(lines, dtype=kind, ndmin=2, **options)
        if block.shape != shape:
            raise ValueError
        return dict(enumerate(block.T))
    chosen = set(wanted)
    fields = [(str(at), kind if at in chosen else "U1") for at in range(width)]
    table = np.loadtxt(lines, dtype=fields, ndmin=1, **options)
    if len(table) != n_rows or any((table[str(at)] != "").any() for at in range(named, width)):
        raise ValueError
    return {at: table[str(at)].copy() for at in wanted}


def quotes_are_regular(framed: str, delimiter: str) -> bool:
    """Whether quotes only enclose whole cells on one line, where all parsers agree."""
    data = np.frombuffer(framed.encode(errors="replace"), dtype=np.uint8)
    quotes = np.flatnonzero(data == ord('"'))
    if len(quotes) % 2 or (np.searchsorted(quotes, np.flatnonzero(data == ord("\n"))) % 2).any():
        return False
    outside = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    return bool(np.isin(outside, list(f'\n"{delimiter}'.encode())).all())
