"""Starts the `mecrs` command. It lies outside the package, so that it runs before any import."""

import os
import signal

_INTERRUPTED = 130


def main() -> int:
    """Imports mecrs, during which Ctrl-C ends the process with one line, and runs the command."""
    usual = signal.getsignal(signal.SIGINT)
    # An ignored signal, as in a background job, stays ignored.
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop)
    from mecrs import cli

    signal.signal(signal.SIGINT, usual)
    return cli.main()


def _stop(*_: object) -> None:
    """An exception would not do: an import may swallow it, or report a broken installation."""
    try:
        os.write(2, b"mecrs: interrupted\n")
    finally:
        os._exit(_INTERRUPTED)
