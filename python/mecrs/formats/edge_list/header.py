"""Where an edge list starts, and which of its columns hold the two ends of an edge."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...text.rows import DELIMITERS, Quoted, Row, heads_row_names, split
from ...text.separator import separator_of
from ...text.source import MAX_TITLE_LINES, Source

_USUAL = (("from", "to"), ("source", "target"), ("parent", "child"), ("cause", "effect"))
_PAIRS = (
    *_USUAL,
    *(
        (tail, head)
        for tail in ("source", "src", "origin")
        for head in ("target", "tgt", "destination", "dest", "dst", "sink")
    ),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
)
_NOUNS = "(?:node|vertex|variable|var|id|name|label)"
_ENDS = "|".join(dict.fromkeys(end for pair in _PAIRS for end in pair))
_HEADING = re.compile(rf"({_NOUNS}?)({_ENDS})({_NOUNS}{{0,2}})")
_ANY_TAIL = re.compile("from|source|parent|cause|src|origin|node|vertex")
_NUMBERED = re.compile(r"(node|vertex)[ _.]?\d+", re.IGNORECASE)
# networkx ends each line with the edge's attributes.
_ATTRIBUTES = re.compile(r"[ \t,;|]\{(?:\}|'.*\})\s*$")


class Header(NamedTuple):
    """A header line: its cells, and which of them head the two ends of an edge."""

    delimiter: str
    cells: list[str]
    tail: int
    head: int
    is_usual: bool = True
    # Whether it can be nothing else. A comment, or words between spaces, may be a title.
    is_sure: bool = True
    line: int = 0
    # The offset of the rows.
    end: int = 0


def attributes_in(line: str) -> re.Match[str] | None:
    """networkx's attributes at the end of a line, with the delimiter before them."""
    # With no brace at the end, the search would take quadratic time.
    return _ATTRIBUTES.search(line) if line.rstrip().endswith("}") else None


def is_heading(name: str) -> bool:
    """Whether a column of tails or heads may be called so."""
    return bool(_HEADING.fullmatch(_bare(name)))


def is_second_header(row: Row) -> bool:
    """Whether a row under the header is like one. Vertices are often called node1 and node2."""
    ends = ends_among(row.cells[:10]) if _ANY_TAIL.search(row.text.lower()) else None
    return ends is not None and not _NUMBERED.fullmatch(row.cells[ends[0]])


def line_of(source: Source, header: Header) -> str:
    """The header as it is written."""
    return source.text[source.text.rfind("\n", 0, header.end - 1) + 1 : header.end]


def ends_among(cells: list[str]) -> tuple[int, int, bool] | None:
    """The columns of the tail and the head, and whether their headings are the usual ones."""
    headings = [cell.strip().lower() for cell in cells]
    for tail, head in _USUAL:
        if tail in headings and head in headings:
            return headings.index(tail), headings.index(head), True
    places: dict[tuple[str, ...], int] = {}
    for at, heading in enumerate(headings):
        if found := _HEADING.fullmatch(_bare(heading)):
            places.setdefault(found.groups(), at)
    for (before, word, after), at in places.items():
        for tail, head in _PAIRS:
            if word == tail and (before, head, after) in places:
                return at, places[before, head, after], False
    return None


def find_header(source: Source) -> Header | None:
    """The first line that is a header, unless it may be a title and another follows at once."""
    found = None
    for number, offset, line in islice(source.lines(), MAX_TITLE_LINES):
        header = _header_in(line)
        is_comment = line.lstrip().startswith("#")
        if header and not attributes_in(line):
            header = header._replace(line=number, end=offset + len(line) + 1)
            if header.is_sure:
                return header
            # Under a header, an edge may join two vertices with such names.
            if (not found or _is_comment(source, found)) and _fits_rows(source, header):
                found = header
                continue
        if found and not is_comment and len(split(line, found.delimiter)) > 1:
            break
    return found


def is_from_networkx(source: Source) -> bool:
    """Whether the first row ends as those of networkx's `write_edgelist` do."""
    lines = (line for _, _, line in islice(source.lines(), MAX_TITLE_LINES))
    first = next((line for line in lines if line[0] != "#" or attributes_in(line)), "")
    found = attributes_in(first)
    if not found or "->" in first[: found.start()]:
        return False
    return len(first[: found.start()].split(found[0][0])) > 1 and " -- " not in first


def delimiter_of_rows(source: Source) -> str | None:
    """What separates the cells of the first lines."""
    return separator_of(list(islice(_uncommented(source), 50)))


def _uncommented(source: Source) -> Iterator[str]:
    for _, _, line in source.lines():
        if found := attributes_in(line):
            # The mark before the attributes is the delimiter.
            yield f"x{found[0][0]}y"
        elif not line.lstrip().startswith("# "):
            yield line


def _is_comment(source: Source, header: Header) -> bool:
    return line_of(source, header).lstrip().startswith(("#", "%"))


def _bare(heading: str) -> str:
    return re.sub(r"[\s_.-]", "", heading.lower())


def _header_in(line: str) -> Header | None:
    if not _ANY_TAIL.search(line.lower()):
        return None
    for delimiter in DELIMITERS:
        # A column of row numbers may be headed "#".
        is_comment = line.lstrip().startswith(("#", "%")) and not (
            delimiter != " " and line.lstrip()[1:].lstrip(" ").startswith(delimiter)
        )
        cells = split(line.lstrip().lstrip("#% ") if is_comment else line, delimiter)
        if not (ends := ends_among(cells)):
            continue
        tail, head, is_usual = ends
        is_wordy = delimiter == " " and len(cells) > 2 and not isinstance(cells[0], Quoted)
        # A title may well have the words "from" and "to" in it.
        if is_wordy:
            first = min(tail, head)
            if first > heads_row_names(cells[0]) or abs(tail - head) > 2:
                continue
        is_sure = is_usual and not (is_comment or is_wordy)
        return Header(delimiter, cells, tail, head, is_usual, is_sure)
    return None


def _fits_rows(source: Source, header: Header) -> bool:
    """Whether the rows below bear out a header that may be a title, or an edge."""
    lines = source.text[header.end : header.end + 100_000].split("\n", 20)[:20]
    rows = [split(line, header.delimiter) for line in lines if line.strip()[:2] not in ("", "# ")]
    # Node1,Node2 is itself an edge if it stands alone, or above Node3,Node4.
    if _NUMBERED.fullmatch(header.cells[header.tail]) and (
        not rows or any(_NUMBERED.fullmatch(cell) for row in rows for cell in row)
    ):
        return False
    if header.delimiter == " " and len(header.cells) > 2:
        is_filled = any(len(row) - len(header.cells) in (0, 1) for row in rows)
        return is_filled and len(rows[0]) > 1
    return not rows or any(len(row) > 1 for row in rows)
