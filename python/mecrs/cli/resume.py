"""`mecrs resume`: finishes the run in a checkpoint."""

from __future__ import annotations

import argparse
from typing import Any

from ..errors import InvalidArgumentError
from ..graphs.labels import Label
from ..learning.posterior import Posterior
from ..stored.files import load, resume
from . import posterior
from .outcome import add_run_options, run_and_report


def register(subparsers: argparse._SubParsersAction[Any]) -> None:
    parser = subparsers.add_parser(
        "resume",
        help="finish the run in a checkpoint",
        description="Finish the run in a checkpoint, with the settings that it holds.",
    )
    parser.add_argument("checkpoint", metavar="FILE", help="a checkpoint or a saved run")
    posterior.add_output_options(parser)
    add_run_options(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    def make() -> Any:
        return resume(args.checkpoint, cores=args.cores, progress=args.progress)

    if (names := _variables_in(args.checkpoint)) is not None:
        posterior.check_names(args.output, names)
        posterior.drawing_options(args, names)
        return posterior.run_and_report(args, make)
    if args.output is not None or args.report is not None or args.no_rows:
        raise InvalidArgumentError("--output, --report and --no-rows are for a run of mecrs learn")
    if args.picture is not None or args.around or args.label:
        raise InvalidArgumentError("--picture, --around and --label are for a run of mecrs learn")
    return run_and_report(args, make)


def _variables_in(file: str) -> tuple[Label, ...] | None:
    """None for uniform draws."""
    saved = load(file)
    return saved.vertices if isinstance(saved, Posterior) else None
