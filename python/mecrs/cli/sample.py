"""`mecrs sample`: estimates for a space, with their errors."""

from __future__ import annotations

import argparse
from typing import Any

from .._core import METHODS, MOVES, STATISTICS
from ..advice import Hint, Message, parts_of
from ..errors import MecrsError
from ..estimates.trace import Trace
from ..graphs.kinds import CPDAG
from ..uniform.sampling import sample
from . import files
from .options import (
    add_default_option,
    add_seed_option,
    add_space_options,
    space_from,
)
from .outcome import add_checkpoint_option, add_run_options, run_and_report


def register(subparsers: argparse._SubParsersAction[Any]) -> None:
    parser = subparsers.add_parser(
        "sample",
        help="estimate the properties of a space's classes",
        description="Draw uniform classes from a space, and print estimates with their errors.",
    )
    add_space_options(parser)
    group = parser.add_argument_group("sampling")
    option = group.add_argument
    option("--draws", type=int, metavar="N", help="draws a chain (default: enough for the method)")
    add_default_option(group, sample, "chains", "chains", metavar="N")
    add_default_option(group, sample, "method", "how to draw", choices=METHODS)
    option("--moves", choices=MOVES, help="for continuous (default: what suits the space)")
    option("--alpha", type=float, help="for accelerated, the share of candidates to check")
    option("--thin", type=int, metavar="STEPS", help="mean steps between draws")
    option("--warmup", type=int, metavar="STEPS", help="steps before the first draw")
    option(
        "--statistics",
        nargs="+",
        action="extend",
        metavar="NAME",
        help=f"any of {', '.join(STATISTICS)} (default: the first seven)",
    )
    option("--keep-graphs", action="store_true", help="keep each draw's graph in the saved trace")
    option("--init", metavar="FILE", help="a CPDAG or DAG for the chains to start from")
    add_seed_option(group)
    add_checkpoint_option(group)
    add_default_option(
        group, sample, "checkpoint_interval", "time between checkpoints", metavar="SECONDS"
    )
    add_run_options(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    return run_and_report(args, lambda: _sample(args))


def _sample(args: argparse.Namespace) -> Trace:
    names = args.statistics and " ".join(args.statistics).replace(",", " ").split()
    return sample(
        space_from(args),
        args.draws,
        chains=args.chains,
        method=args.method,
        moves=args.moves,
        alpha=args.alpha,
        thin=args.thin,
        warmup=args.warmup,
        statistics=names,
        keep_graphs=args.keep_graphs,
        init=None if args.init is None else _read_start(args.init),
        seed=args.seed,
        cores=args.cores,
        checkpoint=args.checkpoint,
        checkpoint_interval=args.checkpoint_interval,
        progress=args.progress,
    )


def _read_start(file: str) -> CPDAG:
    reading = argparse.Namespace(file=file, vertices=None, encoding=None, sheet=None, complete=True)
    try:
        graph = files.read_input(reading, None, None)
    except MecrsError as error:
        parts = parts_of(error)
        has_flag = any(isinstance(part, Hint) and part.argument for part in parts)
        advice = " (to mecrs convert, and start from its output)" if has_flag else ""
        raise type(error)(Message("--init: ", *parts, advice)) from None
    return graph if isinstance(graph, CPDAG) else graph.to_cpdag()
