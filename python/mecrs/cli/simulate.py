"""`mecrs simulate`: write a table that is drawn from a known DAG."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from ..base.atomic import as_path, check_writable, is_stream
from ..base.checks import resolve_seed
from ..causal.simulation import KINDS, simulate
from ..errors import InvalidArgumentError
from ..formats.writing import write_graph
from ..graphs.kinds import DAG
from ..graphs.labels import Label
from ..tables.targets import spellings
from . import files
from .options import add_json_option, add_seed_option
from .streams import print_json, tell


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "simulate",
        help="write a table that is drawn from a known DAG",
        description="Draw laws for the vertices of a DAG, and write rows from them as CSV.",
    )
    parser.add_argument("file", metavar="FILE", help="a DAG, or a class to draw a member from")
    files.add_format_options(parser)
    files.add_input_options(parser)
    group = parser.add_argument_group("simulation")
    group.add_argument(
        "-n", "--rows", type=int, default=1000, metavar="N", help="default: %(default)s"
    )
    group.add_argument("--kind", choices=KINDS, default="gaussian", help="default: %(default)s")
    group.add_argument(
        "--targets",
        action="extend",
        nargs="+",
        metavar="NAME[+NAME]",
        help="experiments, which share the rows equally; none stands for plain observation",
    )
    group.add_argument(
        "--lagged",
        action="append",
        nargs=3,
        metavar=("X", "Y", "K"),
        help="make a series, in which X acts on Y after K steps; it may be repeated",
    )
    group.add_argument("--groups", type=int, metavar="N", help="make a panel of so many subjects")
    group.add_argument(
        "--horizon", type=int, default=0, metavar="H", help="for --effect, the steps until Y"
    )
    group.add_argument(
        "--effect",
        action="append",
        nargs=2,
        default=[],
        metavar=("X", "Y"),
        help="print the true effect of X on Y; it may be repeated",
    )
    add_seed_option(group)
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        default=files.STANDARD_OUTPUT,
        metavar="FILE",
        help="the table (default: standard output)",
    )
    group.add_argument("--dag", metavar="FILE", help="write the true DAG, as its ending says")
    group.add_argument("--force", action="store_true", help="replace files that exist")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Writes the table, and prints the true effects that were asked for."""
    seed, (output, truth) = resolve_seed(args.seed), _destinations(args)
    graph = files.read_input(args, args.format, args.convention)
    dag = graph if isinstance(graph, DAG) else graph.random_dag(seed)
    known = spellings(dag.vertices)
    targets = args.targets and [_experiment(text, known) for text in args.targets]
    lagged = args.lagged and [
        (known.get(x, x), known.get(y, y), int(steps) if steps.isdecimal() else steps)
        for x, y, steps in args.lagged
    ]
    how = {"kind": args.kind, "targets": targets, "lagged": lagged, "groups": args.groups}
    made = simulate(dag, args.rows, **how, seed=seed)
    pairs = [[known.get(name, name) for name in pair] for pair in args.effect]
    effects = [
        {"x": x, "y": y, "effect": made.effect(x, y, horizon=args.horizon)} for x, y in pairs
    ]

    if dag is not graph:
        tell(f"note: {args.file} holds a class, so a member was drawn; --dag writes it")
    if args.seed is None and not args.json:
        tell(f"seed {seed}")
    if truth is not None:
        write_graph(made.dag, truth)
    if output is not None:
        made.table.to_csv(output)
    elif sys.stdout is None:
        raise OSError("standard output is closed, so the table has nowhere to go")
    else:
        sys.stdout.buffer.writelines(made.table._csv_chunks())
    if args.json:
        shape = {"rows": made.table.n_rows, "columns": made.table.names, "kind": args.kind}
        print_json({"file": args.output, **shape, "seed": seed, "effects": effects})
    else:
        for it in effects:
            print(f"The true effect of {it['x']} on {it['y']} is {it['effect']:.6g}")
    return 0


def _experiment(text: str, known: dict[Label, Label]) -> list[Label]:
    if text in known:
        return [known[text]]
    return [] if text in ("", "none") else [known.get(name, name) for name in text.split("+")]


def _destinations(args: argparse.Namespace) -> tuple[Path | None, Path | None]:
    """The files of the table and of the DAG."""
    output = None if args.output == files.STANDARD_OUTPUT else as_path("--output", args.output)
    truth = None if args.dag is None else as_path("--dag", args.dag)
    if output is None and (args.json or args.effect):
        option = "--json" if args.json else "--effect"
        raise InvalidArgumentError(f"{option} needs --output, the file for the table")
    if output and truth and output.resolve() == truth.resolve():
        raise InvalidArgumentError(f"--output and --dag are both {output}")
    for path in filter(None, (output, truth)):
        check_writable(path)
        if os.path.lexists(path) and not (args.force or is_stream(path)):
            raise InvalidArgumentError(f"{path} exists; choose another file, or pass --force")
    return output, truth
