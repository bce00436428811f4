"""What the commands that run a sampler share: how a run is made, saved and reported."""

import argparse
import shlex
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from .. import plot
from ..base.atomic import as_path, check_writable, replacing
from ..errors import InvalidArgumentError
from ..estimates.trace import Trace
from ..plot.canvas import picture_format
from ..runs import signals
from ..runs.runner import Interrupted, trace_of
from ..tables.notes import listed
from .options import (
    BAD_INPUT,
    INTERRUPTED,
    add_cores_option,
    add_json_option,
    add_progress_option,
)
from .streams import FAILURES, print_json, tell, tell_failure

# Writes a result, or something made from it, to a file.
Output: TypeAlias = Callable[[Any, Path], None]


def add_checkpoint_option(parser: argparse._ActionsContainer) -> None:
    """Adds --checkpoint."""
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the run as it goes, and go on from there"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that change no draw."""
    group = parser.add_argument_group("running and output")
    add_cores_option(group)
    add_progress_option(group)
    group.add_argument("--plot", metavar="FILE", help="save a one-page report: .png, .pdf, .svg")
    group.add_argument("--save", metavar="FILE", help="save the run, for mecrs.load")
    add_json_option(parser)


def run_and_report(
    args: argparse.Namespace,
    make: Callable[[], Any],
    outputs: Mapping[str, Output] | None = None,
    as_text: Callable[[Any], str] = str,
) -> int:
    """Saves and prints what `make` returns, even if it is interrupted. Returns the exit code.

    The result has `save` and `summary`, and is a `Trace` or has one. `outputs` has the command's
    own options that name a file, such as "report" for --report. `as_text` words the summary.
    """
    writers = {"save": _save, "plot": _plot, **(outputs or {})}
    paths = _checked_paths(args, list(writers))
    try:
        result, stopped, finished = make(), False, True
    except Interrupted as stop:
        result, stopped, finished = stop.result, True, stop._finished
    if not trace_of(result).n_draws:
        paths = {option: path for option, path in paths.items() if option == "save"}
    # Files come first, since printing can fail or block.
    files = _write_files(result, {path: writers[option] for option, path in paths.items()})
    stopped |= files.stopped
    if stopped and finished:
        lost = [str(path) for path in paths.values() if path not in files.written]
        tell(
            "interrupted after the run had finished"
            + (f"; not written: {listed(lost)}" if lost else "")
        )
    elif stopped:
        saved = args.save if paths.get("save") in files.written else None
        _tell_how_to_go_on(trace_of(result), args.checkpoint or saved)
    for error in files.errors:
        if isinstance(error, FAILURES):
            tell_failure(error)
    # Ctrl-C ends the rest of a pipeline too, and a full disk may hold standard output.
    with suppress(OSError) if stopped or files.errors else nullcontext():
        _print(result, not finished, None if args.json else as_text)
    for error in files.errors:
        if not isinstance(error, FAILURES):
            raise error
    return BAD_INPUT if files.errors else INTERRUPTED if stopped else 0


@dataclass
class _Files:
    """What came of writing a result's files."""

    written: list[Path] = field(default_factory=list)
    errors: list[Exception] = field(default_factory=list)
    stopped: bool = False


def _write_files(result: Any, writers: Mapping[Path, Output]) -> _Files:
    """Neither a failure nor Ctrl-C costs more than the file at hand. Other signals wait."""
    files = _Files()
    try:
        with signals.held():
            for path, write in writers.items():
                try:
                    write(result, path)
                    files.written.append(path)
                except KeyboardInterrupt:
                    files.stopped = True
                except Exception as error:
                    files.errors.append(error)
    except KeyboardInterrupt:
        files.stopped = True
    return files


def _checked_paths(args: argparse.Namespace, options: list[str]) -> dict[str, Path]:
    """An hour's run must not end at a file that could never have been written."""
    given = {option: getattr(args, option, None) for option in options}
    paths = {
        option: as_path(f"--{option}", path) for option, path in given.items() if path is not None
    }
    taken = {}
    if args.checkpoint is not None:
        taken[as_path("checkpoint", args.checkpoint).resolve()] = "trace"
    for option, path in paths.items():
        check_writable(path)
        if option != "save" and path.resolve() in taken:
            raise InvalidArgumentError(
                f"--{option} would write over the {taken[path.resolve()]} in {path}"
            )
        taken[path.resolve()] = "trace" if option == "save" else option
    if "plot" in paths:
        picture_format("--plot", paths["plot"])
    return paths


def _save(result: Any, path: Path) -> None:
    result.save(path)


def _plot(result: Any, path: Path) -> None:
    with replacing(path) as file:
        plot.report(trace_of(result)).savefig(file, format=picture_format("--plot", path))


def _tell_how_to_go_on(trace: Trace, path: str | None) -> None:
    draws = trace.n_draws
    when = f"after {draws:,} draws a chain" if draws else "before every chain had a draw"
    advice = f"; go on with: mecrs resume {shlex.quote(path)}" if path else ""
    tell(f"interrupted {when}{advice}")


def _print(result: Any, interrupted: bool, as_text: Callable[[Any], str] | None) -> None:
    """With no `as_text`, it prints JSON."""
    has_draws = trace_of(result).n_draws > 0
    if as_text is not None:
        if has_draws:
            print(as_text(result.summary()))
    elif has_draws:
        print_json({**result.summary().to_dict(), "interrupted": interrupted})
    else:
        print_json({"draws": 0, "interrupted": interrupted})
