"""The optional libraries that read other programs' files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from ...base.checks import optional
from ...errors import InvalidDataError, MecrsError, MissingDependencyError, TooLargeError


def library_for(path: Path, what: str, module: str) -> ModuleType:
    """Imports the library that reads this kind of file, or names both."""
    try:
        return optional(module)
    except MissingDependencyError as error:
        raise MissingDependencyError(f"{path} is {what}, and {error}") from error


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Gives whatever a library raises for a damaged file as our error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MecrsError:
        raise
    except MemoryError:
        raise TooLargeError(f"{path} holds more than fits in memory; use fewer rows") from None
    except Exception as error:  # None of the libraries keeps to error types of its own.
        cause = str(error)[:200] or type(error).__name__
        raise InvalidDataError(
            f"{path} is {what} that cannot be read ({cause}); save it anew"
        ) from None
