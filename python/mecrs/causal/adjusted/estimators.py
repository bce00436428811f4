"""Doubly robust estimates of one effect, from complete rows and one adjustment set."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...estimates.diagnostics import Floats
from ..coding import Block, Spline, products, side_by_side, spread, standard, whitened
from . import regression
from .regression import Design

# The places in `Estimate.values`.
EFFECT, LOG_RATIO, CURVE = 0, 1, slice(2, None)

# Straight terms go unpenalised while each has this many rows, so that weak confounders count whole.
_ROWS_A_FREE_TERM = 10
_ROWS_A_PRODUCT = 20
_MOST_PRODUCTS = 28
_ROWS_A_BEND = 4
_MOST_BENDS = 120
# A row lacks overlap if its chance of a level is below this part of that level's share of all rows.
# For two levels of equal shares that is a chance of 2%.
_LEAST_RELATIVE_CHANCE = 0.04
# Less than this share of the variance of x is rounding error.
_LEAST_FREE_VARIANCE = 1e-10
_FEWEST_DEGREES = 3.0


class Estimate(NamedTuple):
    """The effect, the log of the risk ratio or NaN, and the points of a dose-response curve.

    Each has a t law with its standard error and `freedom`. `overlap` is the share of the rows asked
    about that could have had either level, and `treated_overlap` is that among the treated. For a
    continuous cause, both are the share of its variance that the adjustment leaves.
    """

    values: Floats
    errors: Floats
    freedom: float
    overlap: float
    treated_overlap: float
    rows: int


class Terms(NamedTuple):
    """The terms for an adjustment set. `free` begins with the constant."""

    free: list[Floats]
    groups: list[Floats]
    straight: Floats


def terms_for(blocks: Sequence[Block], x: Floats, y: Floats) -> Terms:
    """Bends and products go first to the columns that tell most about x or y, while rows allow."""
    n, ends = len(x), np.column_stack([standard(x), standard(y)])
    ranked = sorted(blocks, key=lambda block: -float(np.square(ends.T @ block.whole()).sum()))
    straights = [block.straight for block in ranked]
    straight = side_by_side([ends[:, :0], *straights])
    widths = np.cumsum([block.bends.shape[1] for block in ranked])
    bent = ranked[: np.searchsorted(widths, min(n // _ROWS_A_BEND, _MOST_BENDS), side="right")]
    groups = [block.bends for block in bent]
    groups += products(straights, min(n // _ROWS_A_PRODUCT, _MOST_PRODUCTS))
    if straight.shape[1] * _ROWS_A_FREE_TERM <= n:
        return Terms([np.ones((n, 1)), straight], groups, straight)
    return Terms([np.ones((n, 1))], [straight, *groups], straight)


def contrast(
    x: Floats, y: Floats, terms: Terms, levels: tuple[float, float], among: str | None, binary: bool
) -> Estimate:
    """The mean of y with x at the second level, less that at the first: augmented weighting.

    Where rows lack overlap the data say nothing of their effect. It is then taken as unknown to
    within one standard deviation of y, which widens the law.
    """
    centre, scale = (0.0, 1.0) if binary else (float(y.mean()), spread(y) or 1.0)
    y, has = (y - centre) / scale, [x == level for level in levels]
    design = Design.of(terms.free, terms.groups)
    chances = [regression.logistic(design, 1.0 * has[1]).left_out(design.terms)]
    if (has[0] | has[1]).all():
        chances.insert(0, 1 - chances[0])
    else:
        chances.insert(0, regression.logistic(design, 1.0 * has[0]).left_out(design.terms))
    floors = [_LEAST_RELATIVE_CHANCE * rows.mean() for rows in has]
    could = [chance >= floor for chance, floor in zip(chances, floors, strict=True)]
    chances = list(map(np.maximum, chances, floors))
    overlaps = could[0] & could[1]
    if among == "treated":
        target, target_chance, overlaps = has[1], chances[1], could[0]
    elif among == "overlap" and all((overlaps & rows).any() for rows in has):
        target, target_chance = overlaps, 1.0 * overlaps
    else:
        target, target_chance = np.ones(len(x), bool), np.ones(len(x))

    means, influences, sizes = [], [], []
    predictions = _outcomes(x, y, terms, levels, binary)
    for rows, chance, predicted in zip(has, chances, predictions, strict=True):
        weights = rows * target_chance / chance
        weights /= weights.sum()
        modelled, correction = predicted[target].mean(), weights @ (y - predicted)
        means.append(modelled + correction)
        influences.append(
            target * (predicted - modelled) / target.sum() + weights * (y - predicted - correction)
        )
        sizes.append(1 / (weights @ weights))
    overlap = float(overlaps[target].mean())
    unknown = ((1 - overlap) * spread(y)) ** 2
    # A level whose rows are all alike in a yes-or-no outcome still leaves doubt, of about one case.
    unseen = binary / np.square(np.add(sizes, 2)) + unknown / 2
    difference = influences[1] - influences[0]
    log_ratio = _log_ratio(means, influences, unseen) if binary else (math.nan, math.nan)
    return Estimate(
        np.array([scale * (means[1] - means[0]), log_ratio[0]]),
        np.sqrt([difference @ difference + unseen.sum(), log_ratio[1]]) * [scale, 1],
        _freedom(difference, sum(sizes) - 2, unknown),
        overlap,
        float(could[0][has[1]].mean()),
        len(x),
    )


def slope(
    x: Floats,
    y: Floats,
    terms: Terms,
    levels: tuple[float, float] | None,
    doses: Floats,
    binary: bool,
) -> Estimate:
    """For y = f(x) + g(the set): the mean slope of f, or its rise between the two levels.

    f is a spline, fitted to what the set leaves of y and of the spline's terms (Robinson, 1988).
    """
    n, spline, centre, scale = len(x), Spline(x), float(y.mean()), spread(y) or 1.0
    y, basis = (y - centre) / scale, spline.at(x)
    origin, units = basis.mean(axis=0), np.maximum(basis.std(axis=0), 1e-100)
    basis = (basis - origin) / units
    # One smoother serves all, and keeps a term if either x or y needs it.
    design, bent = Design.of(terms.free, terms.groups), whitened(basis)
    for_y = regression.linear_penalties(Design.of([bent, *terms.free], terms.groups), y)
    penalties = np.minimum(regression.linear_penalties(design, basis[:, 0]), for_y[bent.shape[1] :])
    left = regression.left_out_residuals(design.terms, penalties, np.vstack([y, basis.T])).T
    y_left, basis_left = left[:, 0], left[:, 1:]
    overlap = min(float(np.square(basis_left[:, 0]).mean()), 1.0)

    solver = np.linalg.pinv(basis_left, 1e-12)
    coefficients = solver @ y_left
    leverages = np.minimum(np.einsum("ij,ji->i", basis_left, solver), 0.99)
    errors = solver * ((y_left - basis_left @ coefficients) / (1 - leverages))
    log_ratio = math.nan, math.nan
    if levels is None:
        slopes, unit = spline.slope(x) / units, scale / spline.scale
        wanted = slopes.mean(axis=0)
        influence = wanted @ errors + (slopes - wanted) @ coefficients / n
    else:
        ends, unit = (spline.at(np.array(levels)) - origin) / units, scale
        wanted = ends[1] - ends[0]
        influence = wanted @ errors
    # The part of each row's y that x does not explain moves the whole curve.
    height = (y - basis @ coefficients) / n
    if binary and levels is not None:
        risks = centre + scale * (ends @ coefficients)
        log_ratio = _log_ratio(risks.tolist(), list(scale * (ends @ errors + height)), np.zeros(2))
    points = (spline.at(doses) - origin) / units
    curve_variances = np.abs((points @ (errors @ errors.T) * points).sum(axis=1)) + height @ height
    effect, variance = wanted @ coefficients, influence @ influence
    if overlap < _LEAST_FREE_VARIANCE:
        # The set fixes x, so all that is known is the scale of an effect.
        effect, variance, log_ratio = 0.0, wanted[0] ** 2, (math.nan, math.nan)
        coefficients, curve_variances = 0 * coefficients, points[:, 0] ** 2
    return Estimate(
        np.r_[unit * effect, log_ratio[0], centre + scale * (points @ coefficients)],
        np.r_[unit * variance**0.5, log_ratio[1] ** 0.5, scale * curve_variances**0.5],
        _freedom(influence, n - design.free - basis.shape[1], 0.0),
        overlap,
        overlap,
        n,
    )


def pooled(estimates: Sequence[Estimate]) -> Estimate:
    """The estimates from several imputations as one, by Rubin's rules."""
    if (count := len(estimates)) == 1:
        return estimates[0]
    values, errors, freedom, overlap, treated, _ = map(np.array, zip(*estimates, strict=True))
    unit = np.maximum(np.maximum(errors, np.abs(values)).max(axis=0), np.finfo(float).tiny)
    between = (1 + 1 / count) * (values / unit).var(axis=0, ddof=1)
    total = np.square(errors / unit).mean(axis=0) + between
    missing = between[EFFECT] / total[EFFECT] if total[EFFECT] else 0.0
    degrees = 1 / (missing**2 / (count - 1) + (1 - missing) ** 2 / freedom.mean())
    return Estimate(
        values.mean(axis=0),
        unit * np.sqrt(total),
        max(degrees, _FEWEST_DEGREES),
        float(overlap.mean()),
        float(treated.mean()),
        estimates[0].rows,
    )


def _outcomes(
    x: Floats, y: Floats, terms: Terms, levels: tuple[float, float], binary: bool
) -> list[Floats]:
    """What each row's y would be at each level. The slopes may differ between the levels."""
    others = np.setdiff1d(x, levels[:1])

    def design(at: Floats) -> Design:
        sign = 1.0 * (at == levels[1]) - (at == levels[0])
        free = [*terms.free, 1.0 * (at[:, None] == others)]
        return Design.of(free, [*terms.groups, sign[:, None] * terms.straight])

    fit = (regression.logistic if binary else regression.linear)(design(x), y)
    predictions = (fit.left_out(design(np.full(len(x), level)).terms) for level in levels)
    # A far row's prediction may be wild.
    margin = np.ptp(y)
    return [np.clip(predicted, y.min() - margin, y.max() + margin) for predicted in predictions]


def _log_ratio(
    risks: Sequence[float], influences: Sequence[Floats], variances: Floats
) -> tuple[float, float]:
    """The value and its variance, unless a risk cannot be told from zero."""
    pairs = zip(risks, influences, variances, strict=True)
    if any(risk <= math.sqrt(part @ part + more) / 2 for risk, part, more in pairs):
        return math.nan, math.nan
    influence = influences[1] / risks[1] - influences[0] / risks[0]
    variance = influence @ influence + variances @ np.power(risks, -2.0)
    return math.log(risks[1] / risks[0]), float(variance)


def _freedom(influence: Floats, most: float, known_variance: float) -> float:
    """Satterthwaite's degrees of freedom, which are few where a few rows hold the variance."""
    if not (total := influence @ influence + known_variance):
        return max(most, _FEWEST_DEGREES)
    doubt = len(influence) * float((influence**2 / total).var())
    return max(min(2 / max(doubt, 1e-12), most), _FEWEST_DEGREES)
