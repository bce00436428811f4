"""`mecrs generate`: write uniform classes, or a member DAG of each."""

from __future__ import annotations

import argparse
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..base.atomic import as_path, check_writable, is_stream
from ..base.checks import resolve_seed, whole_number
from ..errors import InvalidArgumentError
from ..formats.catalogue import WRITTEN, format_by_name
from ..formats.writing import Writer, writer_for
from ..graphs.kinds import CPDAG, DAG
from ..uniform.generators import random_cpdags
from . import files
from .options import (
    add_cores_option,
    add_json_option,
    add_progress_option,
    add_seed_option,
    add_space_options,
    space_from,
)
from .streams import print_json, tell, warn

_MOST_FILES = 1_000_000


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "generate",
        help="write uniform classes, or a member DAG of each",
        description="Write uniform classes, or a uniform member DAG of each, one to a file.",
    )
    add_space_options(parser)
    parser.add_argument("-n", "--count", type=int, default=1, metavar="N", help="default: 1")
    parser.add_argument("--dags", action="store_true", help="write a member DAG of each class")
    parser.add_argument(
        "-o",
        "--output",
        default=files.STANDARD_OUTPUT,
        metavar="PATH",
        help="a folder; for one graph also a file (default: standard output)",
    )
    parser.add_argument(
        "--format", help=f"{files.FORMAT_HELP} (default: by the file's ending, else tetrad)"
    )
    parser.add_argument(
        "--convention", metavar="NAME", help=f"what a matrix means: {files.CONVENTION_HELP}"
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    add_seed_option(parser)
    add_cores_option(parser)
    add_progress_option(parser)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Draws the graphs and writes them. Whatever can be refused is refused before the draws."""
    space, seed = space_from(args), resolve_seed(args.seed)
    count = whole_number("--count", args.count, 1, _MOST_FILES)
    writer, paths = _destination(args, count)
    writer.check_size(space.n_vertices)
    if writer.format == "model-string" and not args.dags:
        raise InvalidArgumentError("a model string holds no undirected edge, so it needs --dags")
    if paths:
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        check_writable(paths[0])
    if args.seed is None and not args.json:
        tell(f"seed {seed}")

    members = np.random.default_rng([seed, 1])
    losses = []
    classes = random_cpdags(space, count, seed=seed, cores=args.cores, progress=args.progress)
    for at, drawn in enumerate(classes):
        graph: CPDAG | DAG = drawn.random_dag(members) if args.dags else drawn
        if paths:
            writer.save(graph, paths[at])
        else:
            files.print_graph(writer, graph)
        losses.append(writer.loss(graph))
    if lossy := sum(loss is not None for loss in losses):
        warn(
            f"an edge list cannot hold isolated vertices, and {lossy:,} of the {count:,} graphs "
            f"have some; to restore them when reading, pass --vertices {space.n_vertices}"
        )
    if args.json:
        kind = {"kind": "DAG" if args.dags else "CPDAG", "format": writer.format}
        print_json({"space": asdict(space), "seed": seed, **kind, "files": list(map(str, paths))})
    elif paths and not is_stream(paths[0]):
        print(*paths, sep="\n")
    return 0


def _destination(args: argparse.Namespace, count: int) -> tuple[Writer, list[Path]]:
    """The writer and the files, which are none for standard output."""
    output = as_path("--output", args.output)
    by_name = None if output.is_dir() else format_by_name(output, args.convention)
    if args.output.endswith(("/", os.sep)):
        by_name = None
    usual = files.usual_format(args.convention)
    writer = writer_for(output, args.format or by_name or usual, args.convention)
    if args.output == files.STANDARD_OUTPUT:
        if count > 1 or args.json:
            option = "--count" if count > 1 else "--json"
            raise InvalidArgumentError(f"{option} needs --output, the folder for the files")
        return writer, []
    streamed = output.exists() and not output.is_dir() and is_stream(output)
    if (by_name or streamed) and count > 1:
        raise InvalidArgumentError(f"a file holds one graph, so --output {output} must be a folder")
    if streamed:
        return writer, [output]
    stem, ending = "dag" if args.dags else "cpdag", WRITTEN[writer.format]
    names = (f"{stem}-{at + 1:0{len(str(count))}}{ending}" for at in range(count))
    paths = [output] if by_name else [output / name for name in names]
    if not args.force and (taken := next(filter(os.path.lexists, paths), None)):
        raise InvalidArgumentError(f"{taken} exists; choose another --output, or pass --force")
    if not by_name and (others := set(output.glob(f"{stem}-[0-9]*{ending}")) - set(paths)):
        mixed = f"{min(others)} is from another set of graphs, which this one does not replace"
        if not args.force:
            raise InvalidArgumentError(f"{mixed}; choose another --output, or pass --force")
        warn(mixed)
    return writer, paths
