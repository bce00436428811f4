"""The names of the formats, and which of them a file is in."""

import re
import reprlib
from itertools import islice
from pathlib import Path

from ..errors import InvalidArgumentError
from . import adjacency, dagitty, edge_list, matrix_market, tetrad
from .source import MAX_TITLE_LINES, Source, excerpt

# Each format with its usual ending.
FORMATS = {
    "edge-list": ".csv",
    "adjacency": ".csv",
    "tetrad": ".txt",
    "dagitty": ".dagitty",
    "matrix-market": ".mtx",
    "dot": ".dot",
}
_ENDINGS = {
    **{ending: name for name, ending in FORMATS.items()},
    ".csv": "edge-list",
    ".tsv": "edge-list",
    ".tetrad": "tetrad",
    ".dag": "dagitty",
    ".mm": "matrix-market",
    ".gv": "dot",
}
_SPELLINGS = {
    **{name.replace("-", ""): name for name in FORMATS},
    "edges": "edge-list",
    "mtx": "matrix-market",
    "graphviz": "dot",
}


def checked_format(name: object) -> str:
    """The format that `name` spells, in any letter case and with or without its hyphen."""
    known = _SPELLINGS.get(re.sub("[-_ ]", "", name.lower())) if isinstance(name, str) else None
    if known is None:
        raise InvalidArgumentError(
            f"format must be one of {', '.join(FORMATS)}, not {reprlib.repr(name)}"
        )
    return known


def format_by_name(path: Path, convention: str | None = None) -> str | None:
    """The format that a file's ending asks for. A table with a convention is a matrix."""
    name = _ENDINGS.get(path.suffix.lower())
    return "adjacency" if name == "edge-list" and convention is not None else name


def detect(source: Source) -> str:
    """The format of the first line that belongs to one, else by the shape and the file's name."""
    by_name = format_by_name(source.path)
    for _, offset, line in islice(source.lines(), MAX_TITLE_LINES):
        if matrix_market.BANNER.match(line):
            return "matrix-market"
        if tetrad.NODES.match(line):
            return "tetrad"
        if opening := dagitty.opening_at(source, offset, line):
            graphviz = opening[1].lower().endswith("graph") and by_name != "dagitty"
            return "dot" if graphviz else "dagitty"
        if header := edge_list.header_in(line):
            # The vertices of a matrix may be called "source" and "target".
            ends = [header.cells[header.tail], header.cells[header.head]]
            return "adjacency" if adjacency.is_headed_by(source, ends) else "edge-list"
    if by_name in ("matrix-market", "dagitty", "dot"):
        return by_name
    if adjacency.delimiter_of(source):
        return "adjacency"
    if by_name != "edge-list" and re.search("(?<!-)->|<-(?!-)| -- ", source.text):
        return "dagitty"
    number, _, line = next(source.lines())
    raise source.error(
        number,
        f"{excerpt(line)} starts no known format: an edge list has the header from,to, a matrix "
        'has only numbers beside its names, and the others start with "Graph Nodes:", "dag {", '
        '"pdag {" or "%%MatrixMarket"',
    )
