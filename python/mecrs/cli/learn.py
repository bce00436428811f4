"""`mecrs learn`: the causal graphs that a table supports."""

from __future__ import annotations

import argparse
import os
from contextlib import suppress
from typing import Any

from ..base.atomic import as_path
from ..errors import InvalidArgumentError
from ..formats.knowledge import read_knowledge, tiers_in
from ..graphs.knowledge import Knowledge
from ..learning.learn import learn
from ..learning.posterior import Posterior
from ..learning.scores import SCORES, BDeu, BGe
from ..learning.settings import METHODS, PRIORS_ON
from ..tables import Correlations, Table
from ..tables.correlations import NotRowsError
from . import posterior, table_options
from .options import add_default_option, add_seed_option
from .outcome import add_checkpoint_option, add_run_options

_LEARNING = (
    *("prior", "prior_on", "max_parents", "method", "precision", "draws", "chains"),
    *("seed", "cores", "checkpoint", "progress"),
    *("hidden", "hidden_prior", "factors", "time", "groups", "lags"),
)


def register(subparsers: argparse._SubParsersAction[Any]) -> None:
    parser = subparsers.add_parser(
        "learn",
        help="find the causal graphs that a table supports",
        description="Read a table, and say which causal graphs it supports and how sure that is.",
    )
    parser.add_argument(
        "table", metavar="TABLE", help="CSV, xlsx, SPSS, Stata and so on; - for stdin"
    )
    table_options.add(parser)
    about = "if TABLE holds correlations or covariances, the rows that they came from"
    parser.add_argument("--rows", type=int, metavar="N", help=about)
    _add_model_options(parser.add_argument_group("the model"))
    _add_world_options(parser.add_argument_group("hidden causes, time and groups"))
    group = parser.add_argument_group("the search")
    add_default_option(
        group, learn, "method", "auto is subsample, unless a score is named", choices=METHODS
    )
    about = "the standard error to stop at (default: 0.03 for subsamples, else 0.01)"
    group.add_argument("--precision", type=float, metavar="ERROR", help=about)
    group.add_argument(
        "--max-seconds", type=float, metavar="S", help="a time limit, in place of the usual budget"
    )
    add_default_option(group, learn, "draws", "graphs kept from each chain", metavar="N")
    add_default_option(group, learn, "chains", "chains", metavar="N")
    add_seed_option(group)
    add_checkpoint_option(group)
    posterior.add_output_options(parser)
    add_run_options(parser)
    parser.set_defaults(run=_run)


def _add_model_options(group: argparse._ActionsContainer) -> None:
    option = group.add_argument
    add_default_option(
        group, learn, "score", "auto is flexible, unless a method is named", choices=SCORES
    )
    option("--ess", type=float, metavar="ROWS", help="for bdeu, the weight of its prior")
    option("--am", type=float, metavar="ROWS", help="for bge, the weight of its prior mean")
    option("--aw", type=float, metavar="DF", help="for bge, its prior's degrees of freedom")
    option("--no-standardize", action="store_true", help="for bge, keep the columns' units")
    about = "fair, uniform, or the chance of an edge"
    add_default_option(group, learn, "prior", about, type=_prior)
    add_default_option(group, learn, "prior_on", "what the prior counts", choices=PRIORS_ON)
    add_default_option(group, learn, "max_parents", "the most parents of a variable", metavar="K")
    option("--knowledge", metavar="FILE", help="tiers, forbidden and required edges (Tetrad)")
    option("--tiers", metavar="ORDER", help='what comes first, such as "age,sex < * < weight"')


def _add_world_options(group: argparse._ActionsContainer) -> None:
    option = group.add_argument
    option("--hidden", action="store_true", help="allow for causes that were not measured")
    about = "the chance of a hidden cause where an arrow would fit as well"
    add_default_option(group, learn, "hidden_prior", about, metavar="CHANCE")
    about = "hidden causes of many columns: a number, or auto (default: auto with --hidden, else 0)"
    option(
        "--factors",
        type=lambda text: int(text) if text.isdigit() else text,
        metavar="K",
        help=about,
    )
    about = "the column of dates or steps; with no name, the order of the rows"
    option("--time", nargs="?", const=True, metavar="NAME", help=about)
    option("--groups", metavar="NAME", help="the column that says whose each row is")
    option("--lags", type=int, metavar="K", help="the steps back to a cause (default: chosen)")


def _run(args: argparse.Namespace) -> int:
    for option in ("output", "report", "save", "plot", "picture"):
        for source in (args.table, args.knowledge):
            if _is_same_file(getattr(args, option), source):
                raise InvalidArgumentError(f"--{option} would write over {source}")
    return posterior.run_and_report(args, lambda: _learn(args))


def _learn(args: argparse.Namespace) -> Posterior:
    score, knowledge = _score(args), _knowledge(args)
    keys = [name for name in (args.time, args.groups) if isinstance(name, str)]
    options = {name: getattr(args, name) for name in _LEARNING}
    table: Table | Correlations
    try:
        table = table_options.read(args, args.table, keys)
    except NotRowsError as found:
        table = found.correlations(args.rows)
        options |= table_options.name_lists(args) | {"targets": args.targets, "counts": args.counts}
    if args.rows is not None and isinstance(table, Table):
        raise InvalidArgumentError("--rows is for a matrix of correlations, and this is a table")
    posterior.check_names(args.output, table.names)
    posterior.drawing_options(args, table.names)
    options["missing"] = "impute" if args.missing == "impute" else None
    return learn(table, score=score, knowledge=knowledge, max_seconds=args.max_seconds, **options)


def _knowledge(args: argparse.Namespace) -> Knowledge | str | None:
    file: str | None = args.knowledge
    if args.tiers is None:
        return file
    tiers = tiers_in(args.tiers)
    known = Knowledge() if file is None else read_knowledge(as_path("--knowledge", file))
    if known.tiers:
        raise InvalidArgumentError(f"--tiers cannot go with {file}, which has tiers of its own")
    return Knowledge(tiers=tiers, forbidden=known.forbidden, required=known.required)


def _score(args: argparse.Namespace) -> str | BGe | BDeu:
    gaussian = {"am": args.am, "aw": args.aw, "standardize": False if args.no_standardize else None}
    gaussian = {name: value for name, value in gaussian.items() if value is not None}
    if gaussian and args.score != "bge":
        raise InvalidArgumentError("--am, --aw and --no-standardize are for --score bge")
    if args.ess is not None and args.score != "bdeu":
        raise InvalidArgumentError("--ess is for --score bdeu")
    return BGe(**gaussian) if gaussian else args.score if args.ess is None else BDeu(args.ess)


def _prior(text: str) -> str | float:
    with suppress(ValueError):
        return float(text)
    return text


def _is_same_file(first: str | None, second: str | None) -> bool:
    with suppress(OSError, ValueError):
        return bool(first and second and os.path.isfile(first) and os.path.samefile(first, second))
    return False
