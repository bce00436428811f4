"""The progress bar."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, NoReturn

from .._core import STATE_COUNTERS
from .run import Run

if TYPE_CHECKING:
    from tqdm import tqdm

# Seconds before a run counts as long.
_DELAY = 1.0


class Progress:
    """A bar on standard error: always, never, or (None) for a long run that someone can see."""

    def __init__(self, run: Run, show: bool | None) -> None:
        self._run = run
        self._bar: tqdm[NoReturn] | None = None
        self._asked = bool(show)
        self._shown = _is_watched() if show is None else self._asked
        self._from = time.monotonic() + (0 if show else _DELAY)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self.update()
            self._bar.close()

    def update(self) -> None:
        if not self._shown or time.monotonic() < self._from:
            return
        settings = self._run.settings
        done = sum(min(record.filled, settings.draws) for record in self._run.records)
        stage = "sampling" if done else self._warming_up()
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=stage,
                total=settings.chains * settings.draws,
                initial=done,
                unit=" draws",
                miniters=0,
                smoothing=0,
                dynamic_ncols=True,
                leave=self._asked,
            )
        self._bar.set_description_str(stage, refresh=False)
        self._bar.update(done - self._bar.n)

    def _warming_up(self) -> str:
        settings = self._run.settings
        if not settings.warmup:
            return "starting"
        counter = STATE_COUNTERS.index("warmup_left")
        records = self._run.records
        left = sum(int(state[1][counter]) if state else settings.warmup for state, _, _ in records)
        return f"warming up, {1 - left / (settings.chains * settings.warmup):.0%}"


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False
