"""Standard output and error, either of which may be closed, full, or a pipe with no reader."""

import io
import json
import os
import sys
from contextlib import suppress
from decimal import Decimal

from ..advice import Message, for_command_line, parts_of
from ..errors import MecrsError

# What is told in a line. Any other error is a fault of mecrs, and keeps its traceback.
FAILURES = (MecrsError, OSError, MemoryError)


def prepare() -> None:
    """Makes the streams safe to use."""
    for descriptor, mode in enumerate((os.O_RDONLY, os.O_RDONLY, os.O_WRONLY)):
        try:
            os.fstat(descriptor)
        except OSError:
            # The next file to be opened would take its number, and with it any stray message.
            os.open(os.devnull, mode)
    if sys.stderr is None:
        # print and argparse would turn to standard output.
        sys.stderr = io.StringIO()
    # A table's "±" or a vertex's name must not fail in a terminal that cannot show it.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def flush() -> None:
    """Raises the error, if the results could not be written."""
    if sys.stdout is not None:
        sys.stdout.flush()


def settle() -> None:
    """Drops what cannot be written. Python would try again at exit, and change the exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


def print_json(obj: object) -> None:
    """Prints strict JSON on standard output."""
    print(json.dumps(_worded(obj), indent=2, allow_nan=False))


def _worded(value: object) -> object:
    """The notes and warnings in plain data, with flags for arguments."""
    if isinstance(value, dict):
        return {key: _worded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_worded, value))
    return for_command_line(value) if isinstance(value, Message) else value


def json_integer(number: int) -> int | str:
    """The number, or its digits as text if Python's own JSON reader would refuse so many."""
    return number if number < 10**4300 else f"{Decimal(number):f}"


def tell(message: str) -> None:
    """Prints one line on standard error, if anyone is listening. Its hints become flags."""
    with suppress(OSError):
        print("mecrs:", *for_command_line(message).splitlines(), file=sys.stderr)


def warn(warning: str | Warning) -> None:
    """Prints a warning."""
    tell(Message("warning: ", *parts_of(warning)))


def tell_failure(error: Exception) -> None:
    """Prints one of the `FAILURES`."""
    if isinstance(error, OSError) and error.filename is not None:
        tell(f"error: {error.filename}: {error.strerror}")
    elif isinstance(error, MemoryError):
        tell("error: out of memory")
    else:
        tell(Message("error: ", *parts_of(error)))
