"""`mecrs describe`: a graph's statistics and class size, and how typical they are."""

from __future__ import annotations

import argparse
from decimal import Decimal

from ..advice import Message, parts_of
from ..errors import InvalidArgumentError, InvalidGraphError
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..runs.sampler import DEFAULT_CHAINS
from ..uniform.comparison import COMPARED, compare, number_text
from . import files
from .options import add_cores_option, add_json_option, add_seed_option
from .streams import json_integer, print_json


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "describe",
        help="show a graph's statistics and exact class size",
        description="Show the statistics and the exact size of a CPDAG, of a DAG's class, or of "
        "a PDAG.",
    )
    parser.add_argument("file", metavar="FILE", help=files.INPUT_HELP)
    files.add_format_options(parser)
    files.add_input_options(parser)
    parser.add_argument(
        "--pdag", action="store_true", help="take a PDAG as it stands, and count its own members"
    )
    group = parser.add_argument_group("comparison")
    group.add_argument(
        "--compare",
        action="store_true",
        help="place each statistic among uniform classes with as many vertices and edges",
    )
    group.add_argument(
        "--draws",
        type=int,
        help=f"draws in each of {DEFAULT_CHAINS} chains (default: as for sample)",
    )
    add_seed_option(group)
    add_cores_option(group)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Prints the description."""
    for option in ("draws", "seed", "cores"):
        if getattr(args, option) is not None and not args.compare:
            raise InvalidArgumentError(f"--{option} is for --compare")
    if args.pdag and (args.compare or args.complete):
        raise InvalidArgumentError("--pdag cannot go with --compare or --complete")
    graph = files.read_input(args, args.format, args.convention)
    if args.pdag:
        graph = PDAG._from_parts(graph._parts())
    elif isinstance(graph, PDAG):
        _refuse_as_class(args.file, graph)
    elif isinstance(graph, DAG):
        graph = graph.to_cpdag()
        if graph.statistics(["chain_components"])["chain_components"]:
            files.note_class_used(args.file, "DAG")
    statistics = graph.statistics(["edges", *COMPARED])
    size = graph.class_size()
    # str() refuses an integer of more than 4,300 digits.
    digits = f"{Decimal(size):f}"
    counts = {
        "vertices": graph.n_vertices,
        "undirected_edges": graph.n_edges - statistics["directed_edges"],
    }
    if not args.json:
        from tabulate import tabulate

        order = ["vertices", "edges", "directed_edges", "undirected_edges"]
        numbers = dict.fromkeys(order, 0.0) | counts | statistics
        rows = [(name, number_text(value)) for name, value in numbers.items()]
        table = tabulate([*rows, ("class_size", digits)], tablefmt="plain", disable_numparse=True)
        print(table, flush=True)
    comparison = None
    if args.compare and isinstance(graph, CPDAG):
        comparison = compare(graph, args.draws, seed=args.seed, cores=args.cores)
    if args.json:
        exact = json_integer(size)
        compared = {} if comparison is None else {"comparison": comparison.to_dict()}
        print_json({"file": args.file, **counts, **statistics, "class_size": exact, **compared})
    elif comparison is not None:
        print(f"\n{comparison}")
    return 0


def _refuse_as_class(file: str, graph: PDAG) -> None:
    """Its own members and those of its class differ, so the user must say which are meant."""
    try:
        CPDAG._from_parts(graph._parts())
    except InvalidGraphError as error:
        hint = ", and --pdag keeps its arrows" if graph._has_members else ""
        raise InvalidGraphError(Message(f"{file}: ", *parts_of(error), hint)) from None
