"""The `mecrs` command. Results go to standard output, and everything else to standard error."""

import argparse
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from .._core import __version__
from ..runs.signals import keeping_interrupts, watching
from . import (
    check,
    convert,
    count,
    describe,
    effect,
    generate,
    learn,
    plan,
    resume,
    sample,
    simulate,
    streams,
    verify,
)
from .options import BAD_INPUT, INTERRUPTED
from .streams import tell

_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    streams.prepare()
    code = INTERRUPTED
    with watching(fatal=False) as watch, suppress(KeyboardInterrupt):
        code = _run(argv)
        streams.settle()
    return code if watch.received is None else 128 + watch.received


def _run(argv: Sequence[str] | None) -> int:
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        with warnings.catch_warnings(), keeping_interrupts():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: streams.warn(message)
            code: int = args.run(args)
        if code != INTERRUPTED:
            streams.flush()
        return code
    except BrokenPipeError:
        # The reader has left, as `head` does.
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except streams.FAILURES as error:
        streams.tell_failure(error)
        return BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mecrs",
        description="Learn causal graphs from a table of data, with how sure they are; or draw "
        "Markov equivalence classes of DAGs uniformly.",
        epilog="Start with: mecrs learn TABLE. For a command's options: mecrs COMMAND --help.",
    )
    parser.add_argument("--version", action="version", version=f"mecrs {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    of_data = (learn, effect, check, plan, simulate)
    for command in (*of_data, sample, generate, describe, convert, verify, count, resume):
        command.register(commands)
    return parser
