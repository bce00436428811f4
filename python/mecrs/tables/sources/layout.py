"""Finds the table in a text: its delimiter, its names, and where its rows begin and end."""

import re
from dataclasses import dataclass

from ...advice import argument
from ...graphs.labels import Label
from ...text.rows import Row
from ...text.source import Source, excerpt
from .. import cells
from ..notes import Notes, listed
from .footer import end_of_rows
from .grid import SPREAD, Grid
from .header import header_and_first_rows

# Excel reads the delimiter from such a first line.
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])"?\n', re.I)
_ANOTHER_FORMAT = re.compile(r'\s*(/knowledge|Graph Nodes:|<[?!]|<html|\[?\s*\{\s*")', re.I)
_TABLE_BEGINS = re.compile(r"^!(series_matrix|dataset|sample|platform)_table_begin.*", re.M)


@dataclass
class Layout:
    """The rows lie between the offsets `start` and `end`. `sample` has the cells of a few."""

    delimiter: str
    names: list[Label]
    header: Row | None
    start: int
    end: int
    sample: list[list[str]]
    # The line at `start`.
    line: int


def find_layout(
    source: Source, header_line: int | None, delimiter: str | None, notes: Notes
) -> Layout:
    """The layout of a text. What lies outside the table goes into the notes."""
    source.text = text = _archived_table(source.text, notes)
    if text.isspace():
        raise source.error(None, "the file is empty")
    if not header_line and _ANOTHER_FORMAT.match(text[:200]):
        raise source.error(
            None,
            f"{excerpt(text[:200].strip().splitlines()[0])} does not begin a table of data, "
            "which has a line of names and then a line for each case",
        )
    begin = 0
    for _ in range((header_line or 1) - 1):
        begin = text.find("\n", begin) + 1
        if not 0 < begin < len(text):
            raise source.error(None, f"there is no line {header_line:,} to be the header")
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, begin = declared[1], max(begin, declared.end())
    grid = Grid(source, begin, delimiter, notes)
    header, body = header_and_first_rows(grid, begin, header_line)
    width = max(len(row.cells) for row in body[: SPREAD // 2])
    if header is not None:
        names = _names(header, min(header.width, max(grid.width, width)), notes)
    else:
        names = list(range(max(grid.width, len(body[0].cells))))
        if header_line is None:
            line = body[0].line
            notes.add(
                f"Line {line:,} looks like data, so the columns were named 0 to {len(names) - 1}. "
                "If it holds their names, pass " + argument("header_line", line) + ".",
                warn=True,
            )
    end = end_of_rows(grid, body[0], len(names))
    # Only in a long text is the grid's sample likely to be free of titles and notes.
    sample = [row.cells for row in body[:3] if row.start < end]
    sample += (
        grid.sample[1:-1] if len(text) > 20_000 else [r.cells for r in body[3:] if r.start < end]
    )
    return Layout(grid.delimiter, names, header, body[0].start, end, sample, body[0].line)


def _archived_table(text: str, notes: Notes) -> str:
    """The table within a file of the Gene Expression Omnibus, on the lines that it had."""
    if not text.startswith(("!", "^")) or not (found := _TABLE_BEGINS.search(text)):
        return text
    end = text.find(f"\n!{found[1]}_table_end", found.end()) + 1 or len(text)
    more = bool(_TABLE_BEGINS.search(text, end))
    notes.add(f"Read the {'first ' * more}table of a GEO file, and skipped the rest.", warn=more)
    return "\n" * text.count("\n", 0, found.end()) + text[found.end() : end]


def _names(header: Row, width: int, notes: Notes) -> list[Label]:
    """The names in a header, and one for each column up to `width` that has none."""
    found = [cells.tidied(" ".join(filter(None, cell.split("\n")))) for cell in header.cells]
    found += [""] * (width - len(found))
    digits = {name for name in found if name.isdecimal()}
    numbered = len(digits) > 1 and digits == set(map(str, range(len(digits))))
    names: list[Label] = [
        int(name) if numbered and name in digits else cells.text_in(name) for name in found
    ]
    unnamed = [at for at, name in enumerate(found) if not name]
    for at in unnamed:
        names[at] = f"Unnamed: {at}"
    if later := [str(at + 1) for at in unnamed if at]:
        notes.add(f"The header has no name at position {listed(later)}.")
    return names
