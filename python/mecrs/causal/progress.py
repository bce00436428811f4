"""A progress bar for work that is done in the calling thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..base.checks import flag
from ..runs.progress import Progress
from ..runs.sampler import Status

Report = Callable[[float], None]


@contextmanager
def reporting(text: str, show: bool | None) -> Iterator[Report]:
    """Gives a function to call with the share that is done."""
    flag("progress", show, or_none=True)
    done = 0.0
    bar = Progress(lambda: Status(text, done), show)

    def report(share: float) -> None:
        nonlocal done
        done = share
        bar.update()

    try:
        yield report
        report(1.0)
    finally:
        bar.close()
