"""`mecrs check`: where a table disagrees with a graph."""

from __future__ import annotations

import argparse

from ..advice import for_command_line
from ..base.checks import whole_number
from ..causal.checking.check import check
from ..causal.rows import ROWS_SHOWN
from . import files, own_graph
from .options import add_json_option, add_progress_option
from .streams import print_json


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "check",
        help="show where a table disagrees with your own graph",
        description="Test what a graph implies on a table: show the edges that it lacks, "
        "strongest first, and those that the data do not show.",
    )
    parser.add_argument("graph", metavar="GRAPH", help=files.INPUT_HELP)
    parser.add_argument("table", metavar="TABLE", help="CSV, xlsx, SPSS, Stata and so on")
    parser.add_argument(
        "--top",
        type=int,
        default=ROWS_SHOWN,
        metavar="N",
        help="the rows to show in each list (default: %(default)s)",
    )
    own_graph.add_options(parser)
    add_progress_option(parser)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Prints the check."""
    top = whole_number("--top", args.top, 1)
    found = check(*own_graph.read(args, args.graph, args.table), progress=args.progress)
    if args.json:
        print_json(found.to_dict())
    else:
        print(found._text(top, for_command_line))
    return 0
