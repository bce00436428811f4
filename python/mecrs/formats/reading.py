"""`read_dag`, `read_pdag` and `read_cpdag`."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from ..advice import Message, argument, parts_of
from ..base.atomic import PathLike
from ..errors import InvalidArgumentError, InvalidGraphError, MecrsError
from ..graphs.converters.conventions import checked_convention
from ..graphs.converters.matrices import Parts
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Vertices
from ..text.source import Source, decode, excerpt, unpacked_file
from ..text.unpacking import input_path
from ..text.workbook import ZIP_START
from . import adjacency, dagitty, edge_list, matrix_market, tetrad
from .catalogue import checked_format, format_by_name
from .detection import detect
from .interchange import bif, dot, gml, graphml, hugin, markup, model_string, recognition, xmlbif
from .names import Hidden
from .sheets import Sheet, sheets_in

_Graph = TypeVar("_Graph", CPDAG, DAG, PDAG)

# Memory for each character of text. A matrix is mostly zeros, which all share one object.
_PARSING_BYTES = 30
_MATRIX_BYTES = 10
_TREE_BYTES = 60

_READERS: dict[str, Callable[[Source, Vertices | None], Parts]] = {
    "edge-list": edge_list.read,
    "gml": gml.read,
    "graphml": graphml.read,
    "model-string": model_string.read,
    "bif": bif.read,
    "xmlbif": xmlbif.read,
    "hugin": hugin.read,
}
_WITH_HIDDEN = {"tetrad": tetrad.read, "dagitty": dagitty.read, "dot": dot.read}
# With one of their endings, a file that starts in no known way gets their reader's message.
_BY_ENDING = ("dot", "gml", "graphml", "model-string", "bif", "xmlbif", "hugin")


def read_dag(
    path: PathLike,
    *,
    format: str | None = None,
    vertices: Vertices | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> DAG:
    """The DAG in a file. The arguments are those of `read_cpdag`."""
    source, parts = read_parts(path, format, vertices, convention, encoding, sheet)
    return _checked(DAG, source, parts, complete=False)


def read_pdag(
    path: PathLike,
    *,
    format: str | None = None,
    vertices: Vertices | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> PDAG:
    """The PDAG in a file, with its edges as they stand. The arguments are those of `read_cpdag`."""
    source, parts = read_parts(path, format, vertices, convention, encoding, sheet)
    return _checked(PDAG, source, parts, complete=False)


def read_cpdag(
    path: PathLike,
    *,
    format: str | None = None,
    vertices: Vertices | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    complete: bool = False,
) -> CPDAG:
    """The CPDAG in a file. Its labels are the file's names as strings, or else 0 to p − 1.

    Args:
        path: The file, or "-" for standard input. It may be compressed with gzip, bzip2 or xz. An
            edge list or a matrix may be in an xlsx workbook.
        format: "edge-list", "adjacency", "tetrad", "dagitty", "matrix-market", "dot", "gml",
            "graphml", "model-string", "bif", "xmlbif" or "hugin". By default it is detected from
            the content and the name.
        vertices: All the labels, in order, or a count for 0 to p − 1. This restores the isolated
            vertices of an edge list, and names the rows of a matrix that has no names.
        convention: What a matrix means, as in `to_numpy`. An adjacency file needs one. For
            MatrixMarket the default is "gadjid".
        encoding: The code page of a file that is neither Unicode nor Windows-1252.
        sheet: The name of a workbook's sheet. By default it is the first that holds a graph.
        complete: Whether to take a DAG or an extendable PDAG too, and return its class.
    """
    source, parts = read_parts(path, format, vertices, convention, encoding, sheet)
    return _checked(CPDAG, source, parts, complete)


def read_parts(
    path: PathLike,
    format: str | None,
    vertices: Vertices | None,
    convention: str | None,
    encoding: str | None,
    sheet: str | None,
) -> tuple[Source, Parts]:
    """A file's text with its warnings, and its vertices and edges."""
    file = input_path("path", path)
    return parse_bytes(file, unpacked_file(file), format, vertices, convention, encoding, sheet)


def parse_bytes(
    path: Path,
    data: bytes,
    format: str | None,
    vertices: Vertices | None,
    convention: str | None,
    encoding: str | None,
    sheet: str | None,
) -> tuple[Source, Parts]:
    """As `read_parts`, for the unpacked bytes of a workbook or a text."""
    if data.startswith(ZIP_START):
        return _from_sheets(sheets_in(path, data, sheet), format, vertices, convention)
    if sheet is not None:
        raise InvalidGraphError(f"{path}: a sheet was named, but the file is no workbook")
    source = decode(path, data, encoding or markup.declared_encoding(data))
    # The bytes are as large as the text, and parsing needs the room.
    del data
    return source, parse(source, format, vertices, convention)


def parse(
    source: Source,
    format: str | None,
    vertices: Vertices | None,
    convention: str | None,
    hidden: Hidden | None = None,
) -> Parts:
    """The vertices and edges in a text, whatever graph they form. `hidden` takes a MAG's others."""
    if convention is not None:
        checked_convention(convention)
    if format is not None:
        format = checked_format(format)
    if source.text.isspace():
        raise source.error(None, "the file is empty")
    source.require_memory(_MATRIX_BYTES)
    try:
        format = format or _format_of(source)
        return _parse_as(format, source, vertices, convention, hidden)
    except (InvalidGraphError, InvalidArgumentError):
        # Above dagitty's braces a title is allowed, so there the fault is another.
        if format != "dagitty":
            recognition.refuse_title(source)
        raise


def _parse_as(
    format: str,
    source: Source,
    vertices: Vertices | None,
    convention: str | None,
    hidden: Hidden | None,
) -> Parts:
    if format == "adjacency" and hidden is not None:
        raise source.error(None, "a matrix holds no MAG; Tetrad, dagitty and DOT files do")
    if format == "adjacency":
        return adjacency.read(source, vertices, convention)
    if format == "dagitty" and recognition.needs_graphviz(source):
        format = "dot"
    source.require_memory(_TREE_BYTES if format in ("dot", "gml") else _PARSING_BYTES)
    if format == "matrix-market":
        return matrix_market.read(source, vertices, convention)
    if format in _WITH_HIDDEN:
        return _WITH_HIDDEN[format](source, vertices, hidden)
    return _READERS[format](source, vertices)


def _format_of(source: Source) -> str:
    by_name = format_by_name(source.path)
    if format := recognition.recognised(source):
        # dagitty takes "digraph {" and "graph {" too.
        return "dagitty" if (format, by_name) == ("dot", "dagitty") else format
    recognition.refuse_foreign(source)
    try:
        return detect(source)
    except InvalidGraphError:
        if format := by_name if by_name in _BY_ENDING else recognition.suspected(source):
            return format
        raise


def _from_sheets(
    sheets: list[Sheet], format: str | None, vertices: Vertices | None, convention: str | None
) -> tuple[Source, Parts]:
    """The first sheet that holds a graph. If none does, the fault is that of the largest."""
    if isinstance(vertices, Iterator):
        vertices = list(vertices)
    faults = []
    for title, source, fault in sheets:
        titles = ", ".join(excerpt(sheet.title) for sheet in sheets[:10])
        choice = (
            f"the sheet {excerpt(title)} was taken, of {titles}; for another, pass "
            + argument("sheet")
        )
        try:
            parts = _from_sheet(source, fault, format, vertices, convention)
        except (InvalidGraphError, InvalidArgumentError) as error:
            told = Message(*parts_of(error), " (", choice, ")")
            faults.append((len(source.text), type(error)(told) if sheets[1:] else error))
            continue
        if sheets[1:]:
            source.note(None, choice)
        return source, parts
    raise max(faults, key=lambda fault: fault[0])[1]


def _from_sheet(
    source: Source,
    fault: MecrsError | None,
    format: str | None,
    vertices: Vertices | None,
    convention: str | None,
) -> Parts:
    if fault:
        raise fault
    format = detect(source) if format is None else checked_format(format)
    if format not in ("edge-list", "adjacency"):
        raise source.error(
            None, "a sheet must hold a matrix, or an edge list with the columns from and to"
        )
    return parse(source, format, vertices, convention)


def _checked(kind: type[_Graph], source: Source, parts: Parts, complete: bool) -> _Graph:
    for note in source.notes:
        warnings.warn(note, stacklevel=3)
    try:
        return kind._from_parts(parts, complete)
    except InvalidGraphError as error:
        raise source.error(None, Message(*parts_of(error))) from None
