"""`mecrs convert`: write a graph file in another format."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..advice import for_command_line
from ..base.atomic import as_path
from ..errors import InvalidArgumentError, MecrsError
from ..formats.catalogue import ONLY_READ
from ..formats.writing import writer_for
from ..text.unpacking import input_path
from . import files
from .options import add_json_option
from .streams import print_json, warn

_INPUT_FLAGS = {"format": "--from", "convention": "--from-convention"}
_OUTPUT_FLAGS = {"format": "--to", "convention": "--to-convention"}


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "convert",
        help="write a graph file in another format",
        description="Write a DAG, a CPDAG or a PDAG in another format. Its edges stay, unless "
        f"--complete is given. Formats: {files.FORMAT_HELP}, and for reading "
        f"{', '.join(ONLY_READ)}. Conventions: {files.CONVENTION_HELP}.",
    )
    parser.add_argument("file", metavar="INPUT", help=files.INPUT_HELP)
    parser.add_argument("output", metavar="OUTPUT", help="a file, or - for standard output")
    parser.add_argument("--from", dest="source", metavar="FORMAT", help="default: by the content")
    parser.add_argument(
        "--to", "--format", metavar="FORMAT", help="default: by OUTPUT's ending; tetrad for -"
    )
    parser.add_argument("--from-convention", metavar="NAME", help="what the input matrix means")
    parser.add_argument(
        "--to-convention", metavar="NAME", help="what the output matrix means; makes .csv a matrix"
    )
    parser.add_argument("--convention", help=argparse.SUPPRESS)
    files.add_input_options(parser)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Reads the input and writes the output."""
    output, printed = as_path("OUTPUT", args.output), args.output == files.STANDARD_OUTPUT
    if printed and args.json:
        raise InvalidArgumentError("--json and the graph cannot both go to standard output")
    if args.convention is not None:
        raise InvalidArgumentError("convert takes --from-convention and --to-convention")
    if not printed and _is_same_file(input_path("INPUT", args.file), output):
        raise InvalidArgumentError(f"{output} is the input, which would be lost; name another file")
    format = args.to or (files.usual_format(args.to_convention) if printed else None)
    with _advising(_OUTPUT_FLAGS):
        writer = writer_for(output, format, args.to_convention)
    with _advising(_INPUT_FLAGS):
        graph = files.read_input(args, args.source, args.from_convention, flags=_INPUT_FLAGS)
    if printed:
        files.print_graph(writer, graph)
    else:
        writer.save(graph, output)
    if loss := writer.loss(graph):
        warn(loss)
    if args.json:
        size = {"vertices": graph.n_vertices, "edges": graph.n_edges}
        print_json({"file": str(output), "format": writer.format, **size})
    return 0


@contextmanager
def _advising(flags: Mapping[str, str]) -> Iterator[None]:
    """An argument has one flag for the input, and another for the output."""
    try:
        yield
    except MecrsError as error:
        raise type(error)(for_command_line(error, flags)) from None


def _is_same_file(one: Path, other: Path) -> bool:
    return one.is_file() and other.exists() and one.samefile(other)
