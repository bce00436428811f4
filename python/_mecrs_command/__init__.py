"""Starts the `mecrs` command. It lies outside the package, so that it runs before any import."""

import os
import signal
import sys

_INTERRUPTED = 130


def main() -> int:
    """Imports mecrs, during which Ctrl-C ends the process with one line, and runs the command."""
    _guard()
    from mecrs import cli

    if signal.getsignal(signal.SIGINT) is _stop:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    return cli.main()


def _guard() -> None:
    # An ignored signal, as in a background job, stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop)


def _stop(*_: object) -> None:
    """An exception would not do: an import may swallow it, or report a broken installation."""
    try:
        os.write(2, b"mecrs: interrupted\n")
    finally:
        os._exit(_INTERRUPTED)


# `python -m mecrs` imports the package, and so this, before it calls `main`. Until then its name
# is "-m".
if getattr(sys, "argv", [])[:1] == ["-m"] and sys.orig_argv[-len(sys.argv) :][0] == "mecrs":
    _guard()
