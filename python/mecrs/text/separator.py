"""The one guess of what separates the cells of a text."""

import re
from statistics import median_high

from .numbers import is_number
from .rows import DELIMITERS, Quoted, row_at

LONGEST_SAMPLE = 2000

_COMMA_IN_NAMES = re.compile(r"[^\d\s],\S")
_SEVERAL = re.compile(r'[\t;,|"]|^[-\d.]+ | [-\d.]+$')
_PAUSE = re.compile(r"(?<=[^\W\d]), (?=[^\W\d])")
# Numbers that are aligned with spaces may have a tab before a last name.
_ALIGNED = re.compile(r"(?:^|\t) *(?:[-\d.?]+ +){2}[-\d.?]")


def separator_of(lines: list[str], head: str = "") -> str | None:
    """What splits many of these lines, and leaves the least text that looks unsplit.

    `head` is the start of the text, where the names may be.
    """
    lines = [line if '"' in line else line[:LONGEST_SAMPLE] for line in lines]
    splits = {}
    for delimiter in DELIMITERS:
        rows = [_cells(line, delimiter) if delimiter in line else [] for line in lines]
        if 3 * sum(len(row) > 1 for row in rows) >= len(lines) > 0:
            splits[delimiter] = rows
    # Spaces are in titles and in cells too, so they must split most lines alike.
    if " " in splits and len(splits) > 1:
        in_names = "," in splits and _COMMA_IN_NAMES.search(unquoted(head))
        has_tabs = _are_alike(splits.get("\t", [])) and not all(
            map(_is_aligned, lines[1:] or lines)
        )
        has_bars = all("|" in row for row in splits[" "] if row)
        if in_names or has_tabs or has_bars or not _are_alike(splits[" "]):
            del splits[" "]
    if len(splits) < 2:
        return next(iter(splits), None)
    return min(splits, key=lambda delimiter: _leftover(lines, splits[delimiter]))


def unquoted(text: str) -> str:
    """The text with a letter in the place of each part in quotes."""
    return "q".join(text.split('"')[::2])


def _cells(line: str, delimiter: str) -> list[str]:
    found = row_at(line + "\n", 0, delimiter)
    return found[0] if found else []


def _is_aligned(line: str) -> bool:
    """1 234 567 is one number, and a row with more tabs than spaces is split by its tabs."""
    found = _ALIGNED.search(line)
    cell = line[found.start() :].lstrip("\t").partition("\t")[0] if found else ""
    return len(cell.split()) > line.count("\t") + 1 and not is_number(cell.strip())


def _are_alike(rows: list[list[str]]) -> bool:
    widths = [len(row) for row in rows]
    usual = median_high(widths or [0])
    return usual > 1 and 2 * widths.count(usual) > len(widths)


def _leftover(lines: list[str], rows: list[list[str]]) -> int:
    """The length of the lines that were not split, and of the cells that look like several."""
    total = 0
    for line, row in zip(lines, rows, strict=True):
        if not row:
            total += 4 * len(line)
        for cell in row:
            if _SEVERAL.search(cell) and not isinstance(cell, Quoted) and not is_number(cell):
                # Text often holds a comma, and hardly ever a tab.
                is_phrase = not _SEVERAL.search(_PAUSE.sub(" ", cell))
                total += len(cell) * (12 if "\t" in cell else 1 if is_phrase else 4)
    return total
