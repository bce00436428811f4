"""The rows behind a link, once the other causes of its effect are allowed for."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..estimates.diagnostics import Floats
from ..learning.sections import plain
from ..tables.hazards.view import View, ranks, standardized
from .canvas import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS, _MOST_LEVELS, _MOST_DOTS = 8, 12, 1000
_LONGEST_TICK, _TICK_LETTERS, _LABEL_LETTERS = 12, 26, 34
_DOT_COLOUR = "#9ca3af"
# A few wild rows would squeeze the rest into a corner.
_SHOWN = (0.005, 0.995)


class AdjustedRows(NamedTuple):
    """x, and y less what the other columns add to its mean. For a y of two levels or of unordered
    ones, that is whether y is `level`."""

    x: Floats
    y: Floats
    level: int | None


def adjusted_rows(view: View, x: int, y: int, given: Sequence[int]) -> AdjustedRows:
    """The partial residuals of an additive model, in the sampled rows that have both x and y."""
    seen = ~(np.isnan(view.sample[x]) | np.isnan(view.sample[y]))
    if not seen.any():
        return AdjustedRows(np.empty(0), np.empty(0), None)
    own, outcome = _terms(view, x, seen), view.sample[y, seen]
    others = np.vstack([own[:0], *(_terms(view, at, seen) for at in given)])
    is_share = view.is_nominal[y] or view.n_levels[y] == 2
    levels = _common(outcome) if view.is_nominal[y] else np.array([np.nanmax(view.sample[y])])
    outcomes = (outcome == levels[:, None]).astype(float) if is_share else outcome[None]
    centred = outcomes - outcomes.mean(axis=1, keepdims=True)
    slopes = np.linalg.lstsq(np.vstack([own, others]).T, centred.T, rcond=1e-8)[0].T
    # Of several levels, the one that x tells most about is shown.
    best = int(np.abs(slopes[:, : len(own)] @ own).sum(axis=1).argmax())
    left = outcomes[best] - slopes[best, len(own) :] @ others
    level = _codes(view, y).index(levels[best]) if is_share else None
    return AdjustedRows(view.sample[x, seen], left, level)


def paint_link(ax: Axes, view: View, x: int, y: int, given: Sequence[int], colour: str) -> None:
    """Dots for the rows, and their mean in each level or eighth of x, with two standard errors."""
    rows, (x_name, y_name) = adjusted_rows(view, x, y, given), view.names([x, y])
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8)
    level = "" if rows.level is None else plain(str(view.parts.levels[y_name][rows.level]))
    meaning = f"chance that {plain(y_name)} is {level}" if level else plain(y_name)
    ax.set_xlabel(literal(textwrap.fill(plain(x_name), _LABEL_LETTERS)), size=9)
    ax.set_ylabel(literal(textwrap.fill(meaning, _LABEL_LETTERS - 8, max_lines=2)), size=9)
    if not len(rows.x):
        return
    places: Any = rows.x
    values, jitter = rows.y, 0.0
    if view.is_nominal[x] or 0 < view.n_levels[x] <= _MOST_LEVELS:
        levels = _common(places)
        is_shown = np.isin(places, levels)
        places, values = np.searchsorted(levels, places[is_shown]), values[is_shown]
        groups, jitter, codes = places, 0.25, _codes(view, x)
        _name_ticks(ax, [view.parts.levels[x_name][codes.index(it)] for it in levels])
    else:
        groups = np.searchsorted(np.quantile(places, np.arange(1, _BINS) / _BINS), places)
        ax.locator_params(nbins=4)
    if rows.level is None:
        is_dot = _is_central(values) & (_is_central(places) | bool(jitter))
        dots = np.random.default_rng(0).permutation(np.flatnonzero(is_dot))[:_MOST_DOTS]
        shifts = np.random.default_rng(1).uniform(-jitter, jitter, len(dots))
        style: dict[str, Any] = {"ms": 2.5, "mew": 0, "alpha": 0.4, "rasterized": True}
        ax.plot(places[dots] + shifts, values[dots], "o", color=_DOT_COLOUR, **style)
    parts = [groups == group for group in np.unique(groups)]
    # Scaled first, so that no square overflows.
    scale = np.abs(values).max(initial=0) or 1
    spread = scale * (values / scale).std()
    ax.errorbar(
        [np.median(places[part]) for part in parts],
        [values[part].mean() for part in parts],
        [2 * spread / part.sum() ** 0.5 for part in parts],
        fmt="o" if view.is_nominal[x] else "o-",
        color=colour,
        markersize=4,
    )


def _terms(view: View, at: int, rows: Any) -> Floats:
    """Indicators of a column's levels, or its clipped value and two bends. A gap is at the mean."""
    values = view.sample[at : at + 1, rows]
    is_gap = np.isnan(values)
    if is_gap.all():
        return values[:0]
    if view.is_nominal[at]:
        return standardized(np.where(is_gap, np.nan, values == _common(values[~is_gap])[:, None]))
    scaled = 2 * ranks(values) / (~is_gap).sum() - 1
    clipped = values.clip(*np.nanquantile(values, _SHOWN)) if not view.n_levels[at] else values
    return standardized(np.vstack([clipped, scaled**2, scaled**3]))


def _common(values: Floats) -> Floats:
    levels, counts = np.unique(values, return_counts=True)
    return np.sort(levels[np.argsort(-counts, kind="stable")[:_MOST_LEVELS]])


def _codes(view: View, at: int) -> list[Any]:
    """The number that stands for each level in the view."""
    levels = view.parts.levels[view.parts.names[at]]
    is_worded = any(isinstance(level, str) for level in levels)
    return [float(it) for it in (range(len(levels)) if is_worded else levels)]


def _is_central(values: Any) -> Any:
    low, high = np.quantile(values, _SHOWN)
    return (values >= low - (high - low) / 4) & (values <= high + (high - low) / 4)


def _name_ticks(ax: Axes, levels: Sequence[object]) -> None:
    names = [plain(str(level)) for level in levels]
    names = [it if len(it) <= _LONGEST_TICK else f"{it[: _LONGEST_TICK - 1]}…" for it in names]
    is_crowded = len(names) * max(map(len, names)) > _TICK_LETTERS
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if is_crowded else {}
    ax.set_xticks(range(len(names)), list(map(literal, names)), **slant)
