"""Autoregression within groups, without the bias that centring gives it (Nickell, 1981).

Centring ties each row's noise to the lags of all later rows of its group. The model says by how
much, so the estimate solves the normal equations with that term (Bun and Carree, 2005). A *window*
has the p columns now, and then their copies lag by lag. Leading axes are for several fits at once.
"""

from typing import NamedTuple

import numpy as np

from ...causal.nuisance import Nuisance
from ...estimates.diagnostics import Floats

# Noise is followed for so many steps. Longer groups have next to no bias.
_MOST_STEPS = 30
_MOST_PASSES = 40
_RIDGE = 1e-8


class Autoregression(NamedTuple):
    """Now is `slopes` times the lags, plus noise of this `covariance`."""

    slopes: Floats
    covariance: Floats

    def responses(self, count: int) -> list[Floats]:
        """What noise does to each column 0, 1, ... steps later."""
        p = self.covariance.shape[-1]
        by_lag = np.split(self.slopes, self.slopes.shape[-1] // p, axis=-1)
        found = [np.broadcast_to(np.eye(p), self.covariance.shape)]
        while len(found) < count:
            pairs = zip(by_lag, reversed(found), strict=False)
            found.append(np.sum([slopes @ earlier for slopes, earlier in pairs], axis=0))
        return found


def pair_weights(nuisance: Nuisance) -> Floats:
    """For 1, 2, ... steps: the pairs of rows that far apart, each divided by its group's size."""
    shares = 1 / np.bincount(nuisance.groups)[nuisance.groups]
    weights = [shares[nuisance.later(steps) >= 0].sum() for steps in range(1, _MOST_STEPS + 1)]
    return np.trim_zeros(np.array(weights), "b")


def autoregression(gram: Floats, p: int, freedom: float, weights: Floats) -> Autoregression:
    """From the sums of products of a centred window. With no `weights` it is least squares."""
    now, crossed, past = gram[..., :p, :p], gram[..., :p, p:], gram[..., p:, p:]
    inverse = np.linalg.inv(past + _RIDGE * freedom * np.eye(past.shape[-1]))
    plain = crossed @ inverse
    least = (now - plain @ crossed.swapaxes(-1, -2)) / freedom
    fit, last = Autoregression(plain, least), np.full(gram.shape[:-2], np.inf)
    for _ in range(_MOST_PASSES if len(weights) else 0):
        carried = np.array(fit.responses(len(weights)))
        by_lag = [
            np.tensordot(weights[lag:], carried[: max(len(weights) - lag, 0)], 1) @ fit.covariance
            for lag in range(past.shape[-1] // p)
        ]
        shift = np.concatenate(by_lag, axis=-2).swapaxes(-1, -2) @ inverse
        # Near a unit root the equations may have no solution. The closest approach then stands.
        change = np.linalg.norm(plain + shift - fit.slopes, axis=(-2, -1))
        last = np.where(change < last, change, 0)
        if not last.any():
            break
        goes_on = (last > 0)[..., None, None]
        covariance = least + shift @ past @ shift.swapaxes(-1, -2) / freedom
        fit = Autoregression(*map(np.where, [goes_on] * 2, (plain + shift, covariance), fit))
    return fit


def offsets(window: Floats, p: int, nuisance: Nuisance) -> Floats:
    """What to add to the columns now, so that least squares gives the slopes without the bias."""
    gram, freedom = window @ window.T, max(window.shape[1] - nuisance.n_parameters, 1)
    plain, right = (
        autoregression(gram, p, freedom, weights).slopes
        for weights in (np.empty(0), pair_weights(nuisance))
    )
    return np.asarray((right - plain) @ window[p:])
