"""The errors and warnings of mecrs."""


class MecrsError(Exception):
    """The base of every error that mecrs raises for bad input."""


class InvalidGraphError(MecrsError, ValueError):
    """A graph is not what it was given as, or cannot be read or written."""


class InvalidSpaceError(MecrsError, ValueError):
    """A space is empty or malformed, or does not suit the request."""


class InvalidOperatorError(MecrsError, ValueError):
    """An operator is malformed, or is not one of the graph's operators."""


class InvalidArgumentError(MecrsError, ValueError):
    """An argument has a value that the call cannot use."""


class InvalidFileError(MecrsError, ValueError):
    """A trace or knowledge file is damaged or foreign, or a trace is newer or from another run."""


class InvalidDataError(MecrsError, ValueError):
    """A table of data cannot be read or used. The message names the place and the way out."""


class UnknownColumnError(InvalidArgumentError, InvalidDataError, InvalidGraphError, KeyError):
    """No column, or no vertex that stands for one, has that name. The message has the nearest."""

    # A KeyError would print its message in quotes.
    __str__ = Exception.__str__


class TooLargeError(InvalidSpaceError):
    """A request needs more memory than there is, or passes a stated limit."""


class ClassSizeOverflowError(MecrsError, OverflowError):
    """A class size is beyond the range of a float."""


class MissingDependencyError(MecrsError, ImportError):
    """An optional library is not installed."""


class ConvergenceWarning(UserWarning):
    """An estimate cannot be trusted. The message says what to change."""


class DataWarning(UserWarning):
    """Rows or columns of a table were left out, or may have been read otherwise than meant."""
