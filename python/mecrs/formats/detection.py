"""Which format a file is in, of those that may start with a title or have no mark at all."""

import re
from itertools import islice

from ..advice import argument
from ..text.rows import split
from ..text.source import MAX_TITLE_LINES, Source, excerpt
from . import adjacency, dagitty, edge_list, matrix_market, tetrad
from .advice import advice
from .catalogue import ending_of, format_by_name

_ARROW = re.compile("(?<!-)->|<-(?!-)| -- ")
_JOINING_ARROW = re.compile(r'[\w"}] *(->|<-|--) *[\w"{]')
_OTHER_ARROW = re.compile(r"\w\"?\s*(-->|<--|---|=>|→|←|⟶)\s*\"?\w")
_EDGE_LIST_ENDINGS = (".edgelist", ".edges")


def detect(source: Source) -> str:
    """The format of the first line that belongs to one, else by the shape and the file's name."""
    by_name = format_by_name(source.path)
    header = edge_list.find_header(source)
    if format := _by_first_line(source, header.line if header and header.is_sure else None):
        return "dagitty" if (format, by_name) == ("dot", "dagitty") else format
    has_arrows = by_name != "edge-list" and _ARROW.search(source.text)
    if header and not (has_arrows and _may_be_statements(source, header)):
        # The vertices of a matrix may be called "source" and "target".
        ends = [header.cells[header.tail], header.cells[header.head]]
        is_matrix = adjacency.is_headed_by(source, ends, are_usual=header.is_usual)
        return "adjacency" if is_matrix else "edge-list"
    if by_name in ("matrix-market", "dagitty", "dot"):
        return by_name
    if edge_list.is_from_networkx(source) or ending_of(source.path) in _EDGE_LIST_ENDINGS:
        return "edge-list"
    if dagitty.is_old_form(source):
        return "dagitty"
    delimiter = adjacency.delimiter_of(source)
    if delimiter and (not has_arrows or adjacency.has_rows_of_numbers(source, delimiter)):
        return "adjacency"
    if has_arrows:
        return "dagitty"
    raise source.error(*_nearest(source))


def _may_be_statements(source: Source, header: edge_list.Header) -> bool:
    """Whether a header may be a list of vertices in dagitty's language."""
    if header.is_sure:
        return header.end == len(source.text) and any(map(_JOINING_ARROW.search, header.cells))
    if header.delimiter == ";":
        return bool(_JOINING_ARROW.search(source.text))
    return header.delimiter == " " or format_by_name(source.path) == "dagitty"


def _by_first_line(source: Source, before: int | None) -> str | None:
    """The format that a line above the line `before` announces."""
    for number, offset, line in islice(source.lines(), MAX_TITLE_LINES):
        if matrix_market.BANNER.match(line):
            return "matrix-market"
        if tetrad.NODES.match(line):
            return "tetrad"
        if opening := dagitty.opening_at(source, offset, line):
            return "dot" if opening[1].lower().endswith("graph") else "dagitty"
        if number == before:
            break
    return None


def _nearest(source: Source) -> tuple[int, str]:
    """The line and the message for a file in no format, which say what it comes closest to."""
    lines = [(number, line) for number, _, line in islice(source.lines(), 50)]
    for number, line in lines:
        if _ARROW.search(line):
            return (
                number,
                f"{excerpt(line)} is no row of a table; for arrows, pass "
                + argument("format", "dagitty"),
            )
        if _OTHER_ARROW.search(line):
            return number, f"{excerpt(line)} has an unknown arrow; write ->, <- or --"
    number, line = next((found for found in lines if not found[1].startswith("# ")), lines[0])
    if line.strip().lower() == "/knowledge":
        return number, "the file holds Tetrad's background knowledge, and no graph"
    if edge_list.is_heading(line.strip('" ')):
        return number, f"{excerpt(line)} heads one column, and an edge list has two: from,to"
    if delimiter := edge_list.delimiter_of_rows(source):
        rows = [split(line, delimiter) for _, line in lines]
        if any(len(row) > 2 and set(row[1:]) <= {cell[0] for cell in rows if cell} for row in rows):
            return (
                number,
                "the rows are named as a matrix's are; write 1 for an edge and 0 for none",
            )
        if hint := advice(source, delimiter):
            return number, f"{excerpt(line)} is no header of an edge list or a matrix" + hint
        if delimiter != " ":
            return number, (
                f"{excerpt(line)} starts a table that is no graph: an edge list has columns "
                "headed from and to, and a matrix has only numbers beside its names"
            )
    return number, (
        f"{excerpt(line)} starts no known format: an edge list has the header from,to, a matrix "
        'has only numbers beside its names, and others start as "Graph Nodes:", "dag {", '
        '"digraph {" or "%%MatrixMarket" do'
    )
