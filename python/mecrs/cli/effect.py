"""`mecrs effect`: what setting a variable would do, from a saved posterior."""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import plot
from ..base.atomic import as_path, check_writable, replacing
from ..base.checks import optional, whole_number
from ..causal.effect import ROWS_SHOWN, Effects
from ..errors import InvalidArgumentError, InvalidFileError
from ..learning.posterior import Posterior
from ..stored.files import load
from ..tables.targets import spellings
from .options import add_json_option
from .outcome import check_figure, figure_format
from .posterior import check_page
from .streams import print_json

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".parquet")


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Adds the command."""
    parser = subparsers.add_parser(
        "effect",
        help="estimate what setting one variable would do to another",
        description="Show the effect of X on Y, or with no X the largest effects on Y.",
    )
    parser.add_argument("file", metavar="POSTERIOR", help="a file from mecrs learn --save")
    parser.add_argument("x", nargs="?", metavar="X", help="the variable that is set")
    parser.add_argument("y", metavar="Y", help="the variable that is watched")
    parser.add_argument(
        "--levels",
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="two levels of a discrete X (default: its first and its last)",
    )
    parser.add_argument(
        "--outcome", metavar="LEVEL", help="the level of a discrete Y (default: its last)"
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
        "--report", metavar="FILE.html", help="write the web page, with the largest effects on Y"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="default: that of the posterior")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Writes the files, and then prints the effect or the table."""
    top = whole_number("--top", args.top, 1)
    for option in ("levels", "plot"):
        if args.x is None and getattr(args, option) is not None:
            raise InvalidArgumentError(f"--{option} is for one effect, so give both X and Y")
    figure, page = _destinations(args)
    posterior = load_posterior(args.file)
    known = spellings(posterior.vertices)
    x, y = (known.get(name, name) for name in (args.x, args.y))
    table: Effects | None
    how = {"outcome": args.outcome, "seed": args.seed}
    if args.x is None:
        table = posterior.effects(y, **how)
        text, rows = table._table(top), [row.to_dict() for row in table[:top]]
        facts = {"y": y, "outcome": table.outcome, "effects": rows, "notes": table.notes}
    else:
        effect = posterior.effect(x, y, levels=args.levels, **how)
        text, facts = str(effect), effect.to_dict()
        table = posterior.effects(y, **how) if page else None
    if page is not None:
        plot.write_report(posterior, page, effects=table)
    if figure is not None:
        picture = optional("matplotlib.figure").Figure(layout="constrained")
        plot.effect(effect, ax=picture.subplots())
        with replacing(figure) as file:
            picture.savefig(file, format=figure_format(figure))
    if args.json:
        print_json(facts)
    else:
        print(text)
    return 0


def load_posterior(file: str) -> Posterior:
    """The posterior in a file, which must hold one."""
    try:
        posterior = load(file)
    except InvalidFileError as error:
        if Path(file).suffix.lower() not in _TABLE_ENDINGS:
            raise
        raise InvalidFileError(f"{error}; for a table, first run mecrs learn with --save") from None
    if not isinstance(posterior, Posterior):
        raise InvalidArgumentError(
            f"{file} holds uniform draws and no posterior; make one with mecrs learn --save"
        )
    return posterior


def _destinations(args: argparse.Namespace) -> list[Path | None]:
    taken, paths = {as_path("the posterior", args.file).resolve()}, []
    for option, given in (("--plot", args.plot), ("--report", args.report)):
        paths.append(path := None if given is None else as_path(option, given))
        if path is not None:
            if path.resolve() in taken:
                raise InvalidArgumentError(f"{option} would write over {path}")
            taken.add(path.resolve())
            check_writable(path)
            optional("matplotlib")
    if paths[0] is not None:
        check_figure(paths[0])
    if paths[1] is not None:
        check_page(paths[1])
    return paths
