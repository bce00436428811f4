"""Effects by a named score's own model: over the drawn DAGs, and over their parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..base.checks import stream
from ..base.limits import require_memory
from ..errors import InvalidArgumentError
from ..tables.notes import percent
from .directions import RARE, Directions
from .effect import Effect
from .progress import Report
from .questions import Columns, Question

_ABSENT, _APPROXIMATE = 0, 2
# No chain has the stream of this number.
_STREAM = 2**31


@dataclass(frozen=True)
class Averager:
    """All that effects need of a posterior. `warnings` are reasons not to trust its draws."""

    columns: Columns
    is_linear: bool
    evidence: _core.Evidence
    sample: _core.DagSample
    shape: tuple[int, ...]
    directions: Directions
    warnings: tuple[str, ...]

    def effect(self, question: Question, seed: int, report: Report) -> Effect | None:
        """The effect, unless the model cannot give it."""
        x, y, levels, outcome, among = question
        is_plain = among is None and (levels is None or self.columns.is_discrete(x))
        if not (is_plain and self._covers(x) and self._covers(y)):
            return None
        before, after = map(int, levels or (0, 0))
        (effect,), (part,) = self._draw([(x, before, after)], (y, outcome or 0), seed, report)
        return effect if part <= self._most_approximate else None

    def effects(
        self, watched: tuple[int, int], seed: int, report: Report
    ) -> tuple[list[Effect], list[int], list[str]]:
        """The effects that have a path, the causes that the model cannot answer for, and notes."""
        others = [at for at in range(len(self.columns.names)) if at != watched[0]]
        if not self._covers(watched[0]):
            return [], others, []
        causes = list(filter(self._covers, others))
        rows, parts = self._draw(list(map(self.columns.change, causes)), watched, seed, report)
        kept = {
            at: (row, part)
            for at, row, part in zip(causes, rows, parts, strict=True)
            if part <= self._most_approximate
        }
        worst = max((part for _, part in kept.values()), default=0)
        notes = [self._approximation(f"up to {percent(max(worst, 0.01))}")] if worst else []
        found = [row for row, _ in kept.values() if row._has_path.any()]
        return found, [at for at in others if at not in kept], notes

    def _draw(
        self,
        changes: Sequence[tuple[int, int, int]],
        watched: tuple[int, int],
        seed: int,
        report: Report,
    ) -> tuple[list[Effect], list[float]]:
        """The effects, and for each the share of its draws that are approximate."""
        (names, levels, _), n_draws = self.columns, self.shape[0] * self.shape[1]
        require_memory(
            20 * n_draws * len(changes),
            f"the effects of {len(changes):,} causes in {n_draws:,} draws",
            "ask for one effect at a time",
        )
        values, routes, spreads = _core.draw_effects(
            self.evidence,
            self.sample,
            changes,
            watched,
            [name in levels for name in names],
            int.from_bytes(stream(seed, _STREAM)[:8], "little"),
            report,
        )
        if not np.isfinite(values).all():
            raise InvalidArgumentError("an effect is too large for a float; rescale the columns")
        values, routes = values.reshape(-1, n_draws), routes.reshape(-1, n_draws)
        shares: list[float] = (routes == _APPROXIMATE).mean(axis=1).tolist()
        y, effects = names[watched[0]], []
        for at, (cause, before, after) in enumerate(changes):
            x = names[cause]
            notes = [self._approximation(percent(shares[at]))] if shares[at] else []
            effects.append(
                Effect(
                    x,
                    y,
                    (levels[x][before], levels[x][after]) if x in levels else None,
                    levels[y][watched[1]] if y in levels else None,
                    values[at],
                    (*self.warnings, *notes),
                    routes[at] != _ABSENT,
                    self.shape[0],
                    self.directions,
                    spreads[at],
                )
            )
        return effects, shares

    @property
    def _is_mixed(self) -> bool:
        return self.is_linear and bool(self.columns.levels)

    @property
    def _most_approximate(self) -> float:
        return RARE if self._is_mixed else 1.0

    def _covers(self, column: int) -> bool:
        """The score for mixed tables has no proper law for a discrete column."""
        return not (self._is_mixed and self.columns.is_discrete(column))

    def _approximation(self, part: str) -> str:
        if self._is_mixed:
            return (
                f"In {part} of the draws a discrete column passes the effect on, which is "
                "approximated as linear."
            )
        rows = _core.SIMULATED_ROWS
        return (
            f"In {part} of the draws the network is too wide for exact inference, so the effect "
            f"was simulated with {rows:,} rows. That adds noise of at most {rows**-0.5:.3f} to "
            "such a draw, and no bias to the mean."
        )
