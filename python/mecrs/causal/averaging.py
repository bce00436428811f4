"""Effects over the drawn DAGs of a posterior, and over their parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from ..advice import argument
from ..base.checks import stream
from ..base.limits import require_memory
from ..errors import InvalidArgumentError
from ..graphs.labels import shown
from ..tables.notes import columns_named, percent
from .directions import RARE, Directions
from .effect import Effect, Effects
from .questions import Columns

_ABSENT, _APPROXIMATE = 0, 2
# No chain has the stream of this number.
_STREAM = 2**31
_WAY_OUT = (
    "a column of two levels can be coded as 0 and 1 and named in "
    + argument("continuous")
    + ", which gives the same graphs, or all columns can be cut into levels for "
    + argument("score", "bdeu")
)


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

    def effect(self, x: Any, y: Any, levels: Any, outcome: Any, seed: int) -> Effect:
        cause, response = self.columns.pair(x, y)
        self._require_answerable(cause, response)
        change = self.columns.change(cause, levels)
        (effect,), (approximate,) = self._draw([change], response, outcome, seed)
        if self._is_mixed and approximate > RARE:
            raise InvalidArgumentError(
                f"in {percent(approximate)} of the drawn graphs {shown(effect.x)} acts on "
                f"{shown(effect.y)} through a discrete column, and the score for mixed tables "
                "cannot say by how much; "
                + argument("knowledge")
                + " can rule such paths out, "
                + _WAY_OUT
            )
        return effect

    def effects(self, y: Any, outcome: Any, seed: int) -> Effects:
        (names, levels), response = self.columns, self.columns.number("y", y)
        self._require_answerable(response)
        causes = [at for at in range(len(names)) if at != response]
        notes = list(self.warnings)
        if self._is_mixed:
            causes = [at for at in causes if names[at] not in levels]
            notes.append(
                f"A mixed table gives no effect of the discrete {columns_named(list(levels))}."
            )
        rows, shares = self._draw(list(map(self.columns.change, causes)), response, outcome, seed)
        most = RARE if self._is_mixed else 1
        found = [pair for pair in zip(rows, shares, strict=True) if pair[0]._has_path.any()]
        if refused := [row.x for row, part in found if part > most]:
            notes.append(f"Nor of {columns_named(refused)}, which may act through a discrete one.")
        if worst := max((part for _, part in found if part <= most), default=0):
            notes.append(self._approximation(f"up to {percent(max(worst, 0.01))}"))
        level = self.columns.response(response, outcome)[1]
        watched = levels[names[response]][level] if names[response] in levels else None
        return Effects(names[response], watched, [r for r, part in found if part <= most], notes)

    def _draw(
        self, changes: Sequence[tuple[int, int, int]], response: int, outcome: Any, seed: int
    ) -> tuple[list[Effect], list[float]]:
        """The effects, and for each the share of its draws that are approximate."""
        (names, levels), n_draws = self.columns, self.shape[0] * self.shape[1]
        watched = self.columns.response(response, outcome)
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
        )
        if not np.isfinite(values).all():
            raise InvalidArgumentError("an effect is too large for a float; rescale the columns")
        values, routes = values.reshape(-1, n_draws), routes.reshape(-1, n_draws)
        shares: list[float] = (routes == _APPROXIMATE).mean(axis=1).tolist()
        y, effects = names[response], []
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

    def _require_answerable(self, *columns: int) -> None:
        for name in (self.columns.names[at] for at in columns):
            if self._is_mixed and name in self.columns.levels:
                raise InvalidArgumentError(
                    "in a mixed table effects are between continuous columns, and "
                    f"{shown(name)} is discrete; " + _WAY_OUT
                )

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
