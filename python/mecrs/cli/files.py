"""What the commands that read or write graph files share."""

import argparse
import re
import shlex
import sys
from collections.abc import Mapping
from contextlib import suppress

from ..advice import Message, for_command_line, parts_of
from ..base.atomic import as_path
from ..errors import InvalidGraphError
from ..formats.advice import LEARN_FIRST
from ..formats.catalogue import FORMATS, WRITTEN
from ..formats.reading import read_parts
from ..formats.writing import Writer
from ..graphs.converters.conventions import CONVENTIONS
from ..graphs.converters.matrices import Parts
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Vertices
from ..text.source import read_source
from ..text.unpacking import input_path
from .streams import tell, warn

STANDARD_OUTPUT = "-"
FORMAT_HELP = ", ".join(WRITTEN)
INPUT_HELP = "a graph file, which may be compressed or a workbook, or - for standard input"
CONVENTION_HELP = ", ".join(CONVENTIONS)


def add_format_options(parser: argparse.ArgumentParser) -> None:
    """Adds --format and --convention, for a command that writes no graph."""
    parser.add_argument(
        "--format", help=f"{', '.join(FORMATS)} (default: by the content and the name)"
    )
    parser.add_argument(
        "--convention", metavar="NAME", help=f"what a matrix means: {CONVENTION_HELP}"
    )


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that `read_input` reads, apart from the format and the convention."""
    parser.add_argument(
        "--vertices",
        metavar="P|FILE",
        help="all vertices: a count (for the names 0 to P-1), or a file with one name a line",
    )
    parser.add_argument("--encoding", help="the input's code page, such as cp1250")
    parser.add_argument("--sheet", metavar="NAME", help="a workbook's sheet")
    parser.add_argument(
        "--complete", action="store_true", help="use the class of a DAG or an extendable PDAG"
    )


def read_input(
    args: argparse.Namespace,
    format: str | None,
    convention: str | None,
    for_table: str = LEARN_FIRST.command,
    flags: Mapping[str, str] | None = None,
) -> CPDAG | DAG | PDAG:
    """The graph in `args.file`: a DAG if it is one, unless --complete asks for its class.

    A graph with undirected edges that is no CPDAG is a PDAG. `for_table` says what to do if the
    file is a table of data, and `flags` is as for `for_command_line`.
    """
    path, vertices = input_path("the input", args.file), _vertices(args)
    try:
        source, parts = read_parts(path, format, vertices, convention, args.encoding, args.sheet)
    except InvalidGraphError as error:
        steps = for_table.replace("TABLE", shlex.quote(args.file))
        told = (steps if part == LEARN_FIRST else part for part in parts_of(error))
        raise InvalidGraphError(Message(*told)) from None
    for note in source.notes:
        warn(for_command_line(note, flags))
    try:
        if not (args.complete or len(parts.undirected)):
            return DAG._from_parts(parts)
        return _with_lines(args, parts)
    except InvalidGraphError as error:
        raise source.error(None, Message(*parts_of(error))) from None


def note_class_used(file: str, kind: str) -> None:
    """Says that the file's graph was replaced by its class."""
    tell(f"note: {file} holds a {kind} that is no CPDAG, so its equivalence class was used")


def usual_format(convention: str | None) -> str:
    """The format to write where neither an option nor a file's ending names one."""
    return "tetrad" if convention is None else "adjacency"


def print_graph(writer: Writer, graph: CPDAG | DAG | PDAG) -> None:
    """Writes a graph file to standard output, as UTF-8 whatever the terminal's encoding."""
    if sys.stdout is None:
        raise OSError("standard output is closed, so the graph has nowhere to go")
    sys.stdout.flush()
    writer.write(graph, sys.stdout.buffer)


def _with_lines(args: argparse.Namespace, parts: Parts) -> CPDAG | PDAG:
    with suppress(InvalidGraphError):
        return CPDAG._from_parts(parts)
    if not args.complete:
        return PDAG._from_parts(parts)
    graph = CPDAG._from_parts(parts, complete=True)
    note_class_used(args.file, "PDAG" if len(parts.undirected) else "DAG")
    return graph


def _vertices(args: argparse.Namespace) -> Vertices | None:
    if args.vertices is None:
        return None
    if re.fullmatch("-?[0-9]{1,30}", args.vertices):
        return int(args.vertices)
    source = read_source(as_path("--vertices", args.vertices), args.encoding)
    for note in source.notes:
        warn(note)
    return [line.strip() for _, _, line in source.lines()]
