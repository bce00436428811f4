"""How a command saves and prints a posterior."""

import argparse
import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import plot
from ..advice import for_command_line
from ..base.atomic import replacing
from ..base.checks import optional
from ..errors import InvalidArgumentError, InvalidGraphError, UnknownColumnError
from ..formats.writing import write_graph, writer_for
from ..graphs.kinds import PDAG
from ..graphs.labels import Label, unknown_labels
from ..learning.edges import KINDS
from ..learning.posterior import Posterior
from ..plot.canvas import picture_format
from ..tables.cells import text_cell
from . import outcome

# The endings for which --output writes the consensus graph.
_GRAPH_ENDINGS = (".dot", ".gml", ".graphml", ".dagitty", ".txt")


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Adds --output, --report, --picture and the options that go with them."""
    group = parser.add_argument_group("files from a posterior")
    group.add_argument(
        "--output",
        metavar="FILE",
        help="write every pair's probabilities as CSV or TSV, or the likely graph as "
        + ", ".join(_GRAPH_ENDINGS),
    )
    group.add_argument("--report", metavar="FILE.html", help="write a web page with pictures")
    group.add_argument("--picture", metavar="FILE", help="draw the graph: .svg, .pdf or .png")
    about = "draw only this column and its neighbours; give it twice for a pair"
    group.add_argument("--around", action="append", metavar="COLUMN", help=about)
    about = "draw a column under another name; repeat it for more"
    group.add_argument("--label", action="append", nargs=2, metavar=("COLUMN", "TEXT"), help=about)
    group.add_argument(
        "--no-rows", action="store_true", help="keep the table's rows out of --save and --report"
    )


def run_and_report(args: argparse.Namespace, make: Callable[[], Posterior]) -> int:
    """As `outcome.run_and_report`, with the files that only a posterior has."""
    if args.no_rows and args.save is None and args.report is None:
        raise InvalidArgumentError("--no-rows is for --save and --report")
    if (args.around or args.label) and args.picture is None and args.report is None:
        raise InvalidArgumentError("--around and --label are for --picture and --report")
    if len(args.around or ()) > 2:
        raise InvalidArgumentError("--around takes one column or two")
    if args.picture is not None:
        picture_format("--picture", Path(args.picture))
    if args.report is not None:
        check_page(Path(args.report))
    if args.output is not None and (ending := Path(args.output).suffix.lower()) not in (
        *("", ".csv", ".tsv"),
        *_GRAPH_ENDINGS,
    ):
        raise InvalidArgumentError(
            f"--output cannot write {ending} files; use .csv or .tsv for the probabilities, or "
            f"{', '.join(_GRAPH_ENDINGS)} for the likely graph, or --picture to draw it"
        )
    outputs: dict[str, outcome.Output] = {
        "output": _write_output,
        "report": lambda posterior, path: plot.write_report(
            posterior, path, rows=not args.no_rows, **drawing_options(args, posterior.vertices)
        ),
        "picture": lambda posterior, path: plot.write_picture(
            posterior, path, **drawing_options(args, posterior.vertices)
        ),
    }
    if args.no_rows:
        outputs["save"] = lambda posterior, path: posterior.save(path, rows=False)
    return outcome.run_and_report(args, make, outputs, lambda it: it._text(for_command_line))


def drawing_options(args: argparse.Namespace, names: Sequence[Label]) -> dict[str, Any]:
    """--around and --label, as arguments. A name that no column has is refused."""
    known, labels = {str(name): name for name in names}, dict(args.label or ())
    for option, given in (("--around", args.around or ()), ("--label", labels)):
        if unknown := [name for name in given if name not in known]:
            raise UnknownColumnError(f"{option} has {unknown_labels(unknown, names)}")
    return {
        "around": args.around and [known[name] for name in args.around],
        "labels": {known[name]: text for name, text in labels.items()},
    }


def check_names(output: str | None, names: Sequence[Label]) -> None:
    """Refuses an --output whose format cannot hold one of these names."""
    if output is not None and (path := Path(output)).suffix.lower() in _GRAPH_ENDINGS:
        try:
            writer_for(path, None, None).write(PDAG(names), io.BytesIO())
        except InvalidGraphError as error:
            raise InvalidGraphError(
                f"--output {output}: {error}; rename the column, or choose another format"
            ) from None


def check_page(page: Path) -> None:
    """Refuses a --report that could not be drawn, or whose name promises another format."""
    if page.suffix.lower() not in ("", ".html", ".htm"):
        raise InvalidArgumentError(
            f"--report writes a web page, so its file must end in .html, not {page.suffix}"
        )
    optional("matplotlib")


def _write_output(posterior: Posterior, path: Path) -> None:
    if path.suffix.lower() in _GRAPH_ENDINGS:
        write_graph(posterior.consensus(), path)
        return
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    with replacing(path) as file:
        for cells in _rows(posterior, separator):
            file.write((separator.join(cells) + "\n").encode(errors="backslashreplace"))


def _rows(posterior: Posterior, separator: str) -> Iterator[list[str]]:
    """A row for each ordered pair, with the likeliest arcs first."""
    kinds = [kind for kind in KINDS if posterior.hidden or kind != "confounded"]
    tables = {kind: posterior.edges(kind) for kind in kinds}
    for lag in range(posterior.lags + 1) if posterior.lags else ():
        tables[f"arc_lag_{lag}"] = posterior.edges("arc", lag=lag)
    yield ["from", "to", *(f"{kind}{end}" for kind in tables for end in ("", "_stderr"))]
    names = [
        text_cell(name, separator) if isinstance(name, str) else str(name)
        for name in posterior.vertices
    ]
    pairs = np.column_stack(posterior.edges("arc")._ranked())
    for start in range(0, len(pairs), 10_000):
        xs, ys = pairs[start : start + 10_000].T
        numbers = np.array(
            [part[xs, ys] for it in tables.values() for part in (it.values, it.stderr)]
        )
        for x, y, row in zip(xs.tolist(), ys.tolist(), numbers.T.tolist(), strict=True):
            yield [names[x], names[y], *(f"{number:.6g}" for number in row)]
