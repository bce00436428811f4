"""`mecrs plan`: the experiments that settle a class, and the best one to make next."""

from __future__ import annotations

import argparse
import zipfile
from collections.abc import Iterable
from typing import Any

from .. import plot
from ..advice import Message, parts_of
from ..base.atomic import as_path, check_writable
from ..base.checks import whole_number
from ..causal.targets import PosteriorRanking
from ..errors import InvalidArgumentError, TooLargeError
from ..formats.knowledge import read_knowledge
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Label, shown
from ..graphs.ranking import ROWS_SHOWN, Ranking
from ..learning.actions import UNCONVERGED
from ..learning.hidden.summary import NO_RANKING
from ..learning.posterior import Posterior
from ..plot.canvas import picture_format
from ..tables.notes import counted
from . import files
from .effect import load_posterior
from .options import add_json_option
from .streams import json_integer, print_json, warn

Plan = list[tuple[Label, ...]]

_FOR_TABLE = "first run mecrs learn TABLE --save posterior.npz, and then mecrs plan posterior.npz"


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "plan",
        help="choose experiments, for a graph or a posterior",
        description="Show experiments that orient every member of a CPDAG, of a PDAG or of a "
        "DAG's class, and rank the single targets for the next one. For a saved posterior the "
        "plan is that of its most probable class, and the ranking is over all its classes.",
    )
    parser.add_argument("file", metavar="FILE", help="a graph, or a file from mecrs learn --save")
    files.add_format_options(parser)
    files.add_input_options(parser)
    group = parser.add_argument_group("plan")
    group.add_argument(
        "--max-targets",
        type=_bound,
        default=1,
        metavar="N|any",
        help="the most targets in one experiment (default: 1)",
    )
    group.add_argument(
        "--cost",
        "--costs",
        action="extend",
        nargs="+",
        type=_cost,
        default=[],
        metavar="NAME=COST",
        help="the cost of setting a variable, or inf if it cannot be set (default: 1 each)",
    )
    group.add_argument("--knowledge", metavar="FILE", help="a Tetrad file, to orient edges first")
    group.add_argument(
        "--top",
        type=int,
        default=ROWS_SHOWN,
        metavar="N",
        help="the rows of the ranking to show (default: %(default)s)",
    )
    group.add_argument("--plot", metavar="FILE", help="save a drawing with the targets marked")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Prints the plan and the ranking."""
    top = whole_number("--top", args.top)
    figure = None if args.plot is None else as_path("--plot", args.plot)
    if figure is not None:
        check_writable(figure)
        picture_format("--plot", figure)
    posterior = _saved(args)
    if posterior is not None and posterior.hidden:
        raise InvalidArgumentError(NO_RANKING)
    graph, dag = _read(args) if posterior is None else (posterior.best, None)
    labels = {str(label): label for label in graph.vertices}
    costs = {labels.get(name, name): cost for name, cost in args.cost}
    plan = graph.plan_experiments(max_targets=args.max_targets, costs=costs or None)
    if figure is not None:
        plot.write_picture(graph, figure, targets=plan)
    try:
        ranking = (posterior or graph).rank_experiments() if top else None
    except TooLargeError as error:
        warn(Message("the targets are not ranked: ", *parts_of(error)))
        ranking = None

    spent = sum(costs.get(target, 1) for targets in plan for target in targets)
    fewest = None if dag is None else dag.fewest_experiments()
    if args.json:
        rows = None if ranking is None else _rows(ranking, top)
        known = {} if fewest is None else {"fewest_experiments": fewest}
        print_json({"file": args.file, "plan": plan, "cost": spent, **known, "ranking": rows})
        return 0
    if not plan and posterior is None:
        print("The graph has one member, so no experiment is needed.")
        return 0
    price = f", at a cost of {spent:g}" if costs else ""
    which = "" if posterior is None else " of the most probable class"
    print(f"To orient every member{which}: {counted(len(plan), 'experiment')}{price}")
    for number, targets in enumerate(plan, 1):
        print(f"{number:>{len(str(len(plan))) + 2}}. {_names(targets)}")
    if fewest is not None:
        print(f"\nEnough if the DAG in the file is true: {_names(v for (v,) in fewest)}")
    if ranking is not None:
        print(f"\nThe best single targets to try next:\n{ranking._table(top)}")
    return 0


def _saved(args: argparse.Namespace) -> Posterior | None:
    """The posterior in the file, if that is an archive of arrays."""
    path = as_path("the input", args.file)
    try:
        if not path.is_file():
            return None
        with zipfile.ZipFile(path) as archive:
            if not any(name.endswith(".npy") for name in archive.namelist()):
                return None
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if path.suffix != ".npz":
            return None
    if args.knowledge is not None:
        raise InvalidArgumentError("a posterior keeps its own knowledge; give it to mecrs learn")
    posterior = load_posterior(args.file)
    if not posterior.converged:
        warn(UNCONVERGED)
    return posterior


def _read(args: argparse.Namespace) -> tuple[CPDAG | PDAG, DAG | None]:
    """The members to tell apart, and the file's graph if that is a DAG and all that is known."""
    given = files.read_input(args, args.format, args.convention, _FOR_TABLE)
    graph = given.to_cpdag() if isinstance(given, DAG) else given
    if isinstance(given, DAG) and graph.chain_components():
        files.note_class_used(args.file, "DAG")
    if args.knowledge is None:
        return graph, given if isinstance(given, DAG) else None
    path = as_path("--knowledge", args.knowledge)
    knowledge = read_knowledge(path, names=graph.vertices, encoding=args.encoding)
    return graph.orient(knowledge), None


def _bound(text: str) -> int | None:
    if text.lower() in ("any", "none"):
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected 1 or more, or any; not {text!r}")
    return int(text)


def _cost(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        if name:
            return name, float(number)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected NAME=COST, such as age=inf; not {text!r}")


def _names(labels: Iterable[Label]) -> str:
    return ", ".join(map(shown, labels))


def _rows(ranking: Ranking | PosteriorRanking, top: int) -> list[dict[str, Any]]:
    if isinstance(ranking, PosteriorRanking):
        return ranking._records(top)
    return [
        row._asdict() | {"outcomes": [*map(json_integer, row.outcomes)]} for row in ranking[:top]
    ]
