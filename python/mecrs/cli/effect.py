"""`mecrs effect`: what setting a variable would do, by a saved posterior or a user's graph."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .. import plot
from ..advice import for_command_line
from ..base.atomic import as_path, check_writable, replacing
from ..base.checks import optional, whole_number
from ..causal.effect import Effect
from ..causal.own_graph import effect as effect_by_graph
from ..causal.questions import AMONG
from ..causal.rows import ROWS_SHOWN
from ..errors import InvalidArgumentError, InvalidFileError
from ..graphs.labels import Label
from ..learning.posterior import Posterior
from ..plot.canvas import picture_format
from ..stored.files import load
from ..tables.targets import spellings
from . import own_graph
from .options import add_json_option, add_progress_option
from .posterior import check_page
from .streams import print_json

_PICTURES = {"plot": plot.effect, "dose_response": plot.dose_response}
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".parquet")


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "effect",
        help="estimate what setting one variable would do to another",
        description="Show the effect of X on Y, or with no X the largest effects on Y.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="a file from mecrs learn --save, or with --graph a table"
    )
    parser.add_argument("x", nargs="?", metavar="X", help="the variable that is set")
    parser.add_argument("y", metavar="Y", help="the variable that is watched")
    parser.add_argument("--graph", metavar="GRAPH", help="your own graph, in place of a posterior")
    parser.add_argument(
        "--levels",
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="two levels or values of X (default: its first level and its last, or the mean slope)",
    )
    parser.add_argument(
        "--outcome", metavar="LEVEL", help="the level of a discrete Y (default: its last)"
    )
    parser.add_argument("--among", choices=AMONG, help="the rows to average over (default: all)")
    parser.add_argument(
        "--horizon",
        type=int,
        metavar="H",
        help="in time, the steps until Y is watched (default: 0)",
    )
    parser.add_argument(
        "--top",
        type=int,
        default=ROWS_SHOWN,
        metavar="N",
        help="with no X, the causes to show (default: %(default)s)",
    )
    parser.add_argument("--plot", metavar="FILE", help="save a picture of the effect of X")
    parser.add_argument(
        "--dose-response", metavar="FILE", help="save a picture of Y at each value of X"
    )
    parser.add_argument(
        "--response", metavar="FILE", help="save a picture of the effect at each step up to H"
    )
    parser.add_argument(
        "--report", metavar="FILE.html", help="write the web page, with the effects on Y"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="default: that of the posterior")
    own_graph.add_options(parser)
    add_progress_option(parser)
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Writes the files, and then prints the effect or the table."""
    top = whole_number("--top", args.top, 1)
    _require_fitting_options(args)
    paths = _destinations(args)
    how = {"outcome": args.outcome, "progress": args.progress}
    how |= {} if args.seed is None else {"seed": args.seed}
    one = {**how, "levels": args.levels, "among": args.among}
    if args.graph is not None:
        graph, table = own_graph.read(args, args.graph, args.file)
        return _show(args, effect_by_graph(graph, table, *_ends(args, table.names), **one), paths)
    posterior = load_posterior(args.file)
    x, y = _ends(args, posterior.vertices)
    how["horizon"] = args.horizon
    effect = None if x is None else posterior.effect(x, y, horizon=args.horizon, **one)
    if "response" in paths:
        asked = {"levels": args.levels, "outcome": args.outcome, "horizon": args.horizon}
        _save(partial(plot.response, posterior, x, y, **asked), paths["response"])
    if effect is None or "report" in paths:
        largest = posterior.effects(y, **how)
        if "report" in paths:
            plot.write_report(
                posterior, paths["report"], effects=largest if effect is None else (effect, largest)
            )
    if effect is not None:
        return _show(args, effect, paths)
    if args.json:
        rows = [row.to_dict() for row in largest[:top]]
        print_json({"y": y, "outcome": largest.outcome, "effects": rows, "notes": largest.notes})
    else:
        print(largest._table(top, for_command_line))
    return 0


def load_posterior(file: str) -> Posterior:
    """The posterior in a file, which must hold one."""
    try:
        posterior = load(file)
    except InvalidFileError as error:
        if Path(file).suffix.lower() not in _TABLE_ENDINGS:
            raise
        advice = "for a table, first run mecrs learn with --save, or give --graph"
        raise InvalidFileError(f"{error}; {advice}") from None
    if not isinstance(posterior, Posterior):
        raise InvalidArgumentError(
            f"{file} holds uniform draws and no posterior; make one with mecrs learn --save"
        )
    return posterior


def _require_fitting_options(args: argparse.Namespace) -> None:
    for option in ("levels", "among", "graph", "response", *_PICTURES):
        if args.x is None and getattr(args, option) is not None:
            raise InvalidArgumentError(f"{_flag(option)} is for one effect, so give both X and Y")
    for option in ("report", "horizon", "response") if args.graph is not None else ():
        if getattr(args, option) is not None:
            raise InvalidArgumentError(f"--{option} is for a posterior, and cannot go with --graph")
    for option in own_graph.OPTIONS if args.graph is None else ():
        if getattr(args, option) is not None:
            raise InvalidArgumentError(f"{_flag(option)} is for a table, and goes with --graph")


def _ends(args: argparse.Namespace, names: Sequence[Label]) -> tuple[Any, Any]:
    known = spellings(names)
    return known.get(args.x, args.x), known.get(args.y, args.y)


def _show(args: argparse.Namespace, effect: Effect, paths: dict[str, Path]) -> int:
    for option in _PICTURES.keys() & paths.keys():
        _save(partial(_PICTURES[option], effect), paths[option])
    if args.json:
        print_json(effect.to_dict())
    else:
        print(effect._text(for_command_line))
    return 0


def _save(draw: Callable[..., object], path: Path) -> None:
    picture = optional("matplotlib.figure").Figure(layout="constrained")
    draw(ax=picture.subplots())
    with replacing(path) as file:
        picture.savefig(file, format=picture_format("a picture", path))


def _destinations(args: argparse.Namespace) -> dict[str, Path]:
    inputs = [name for name in (args.file, args.graph) if name is not None]
    taken, paths = {as_path("the input", name).resolve() for name in inputs}, {}
    for option in (*_PICTURES, "response", "report"):
        if (given := getattr(args, option)) is not None:
            paths[option] = path = as_path(_flag(option), given)
            if path.resolve() in taken:
                raise InvalidArgumentError(f"{_flag(option)} would write over {path}")
            taken.add(path.resolve())
            check_writable(path)
            optional("matplotlib")
            if option == "report":
                check_page(path)
            else:
                picture_format(_flag(option), path)
    return paths


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
