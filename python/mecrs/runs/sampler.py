"""What the runner asks of a sampler."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

from numpy.typing import NDArray

from .._core import Stop
from ..base.archive import Archive
from ..base.limits import available_cores
from ..errors import InvalidArgumentError

DEFAULT_CHAINS = 4
CHECKPOINT_INTERVAL = 30.0

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# Runs one chain for about so many seconds, or until the flag is set. It gives None if it was
# stopped with nothing to show. It pickles, as does its piece, and may be run more than once.
Task: TypeAlias = Callable[[float, Stop], Piece | None]
Arrays: TypeAlias = Iterable[tuple[str, NDArray[Any]]]


class Status(NamedTuple):
    """What the progress bar shows. With no `unit`, it shows `done / total` as a percentage."""

    text: str
    done: float
    total: float = 1.0
    unit: str | None = None


class Sampler(ABC, Generic[Piece, Result]):
    """One run of a sampler, in the calling thread. Only its tasks run elsewhere.

    Ctrl-C can come between any two lines, and `contents` and `result` must be right even then.
    A `Result` is a `Trace`, or has one as `trace`.
    """

    # The `format` in its files' metadata, and the newest version of that format.
    FORMAT: ClassVar[str]
    FORMAT_VERSION: ClassVar[int]

    checkpoint_interval: float = CHECKPOINT_INTERVAL
    # The most seconds of a piece, where several local threads share the chains.
    shared_piece: float = math.inf

    @property
    @abstractmethod
    def chains(self) -> int:
        """The number of chains."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether nothing is left to do."""

    @property
    @abstractmethod
    def standing(self) -> Sequence[object]:
        """Immutable objects, of which one is replaced whenever `contents` changes."""

    @property
    def seconds_left(self) -> float | None:
        """What is left of the run's own time limit, if it has one."""
        return None

    def prepare(self, cores: int | None, *, local: bool) -> int:
        """Gets ready to run, or refuses to. Returns the threads to use if the run is `local`."""
        return min(self.chains, cores or available_cores())

    @abstractmethod
    def task(self, chain: int) -> Task[Piece] | None:
        """The next piece of an idle chain, or None while that chain has to wait."""

    @abstractmethod
    def record(self, chain: int, piece: Piece) -> None:
        """Takes what the chain's last task made."""

    def work(self, seconds: float) -> bool:
        """Does the caller's share for about `seconds`, and tells whether more may be ready."""
        return False

    def out_of_time(self) -> None:
        """Winds up a run that was given `max_seconds`. No piece is running.

        The runner goes on until `finished`, so a sampler with nothing to show can ask for more.
        """
        raise NotImplementedError(f"{type(self).__name__} takes no time limit")

    def take_statistics(self, statistics: Any) -> None:
        """Takes the `statistics` given to `resume`, since a file holds no functions."""
        if statistics is not None:
            raise InvalidArgumentError(f"a {self.FORMAT} file takes no statistics")

    @abstractmethod
    def status(self) -> Status:
        """How far the run has come. It is asked for only while a bar is shown."""

    @abstractmethod
    def result(self) -> Result:
        """What the user gets, whether or not the run is finished."""

    @abstractmethod
    def contents(self) -> tuple[Mapping[str, Any], Arrays]:
        """All that `read` needs: metadata for JSON, and plain arrays by name."""

    @classmethod
    @abstractmethod
    def read(cls, metadata: dict[str, Any], archive: Archive) -> Sampler[Piece, Result]:
        """The run in a file. A `Damage`, `ValueError` or `MecrsError` marks the file as damaged."""
