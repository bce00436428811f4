"""Penalised regression, linear or logistic, which predicts each row from all the others.

Leaving one row out is cross-fitting with as many folds as rows. It has a closed form, which is one
Newton step for the logistic model, so it costs one fit and depends on no random split.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...estimates.diagnostics import Floats
from ..coding import side_by_side

_ROUNDS = 8
# Penalties count in rows. A free term's is only enough to tell copies apart.
_LEAST_PENALTY = 1e-6
# For log odds it is a prior of standard deviation 3, which keeps separated rows finite.
_LEAST_LOGISTIC_PENALTY = 0.1
_MOST_PENALTY = 1e9
_MOST_LEVERAGE = 0.99
_MOST_STEPS = 25
_SHORTEST_STEP = 1e-3
# Newton's method stops when a step moves the fit by a tenth of a standard error.
_SETTLED = 0.01


class Design(NamedTuple):
    """Terms side by side: the `free` ones, then groups of these `sizes`, each with a penalty."""

    terms: Floats
    free: int
    sizes: Sequence[int]

    @classmethod
    def of(cls, free: Sequence[Floats], groups: Sequence[Floats]) -> Design:
        sizes = [group.shape[1] for group in groups if group.shape[1]]
        return cls(side_by_side([*free, *groups]), sum(part.shape[1] for part in free), sizes)

    def first_penalties(self, least: float) -> Floats:
        return np.repeat([least, len(self.terms) ** 0.5], [self.free, sum(self.sizes)])


class Fit(NamedTuple):
    """Row i of `shifts` is what the coefficients lose when row i of the data is left out."""

    coefficients: Floats
    shifts: Floats
    is_logistic: bool

    def left_out(self, terms: Floats) -> Floats:
        """The prediction at each row of `terms`, by the fit that lacks that row of the data."""
        linear: Floats = terms @ self.coefficients - np.einsum("ij,ij->i", terms, self.shifts)
        return _chance(linear) if self.is_logistic else linear


def linear_penalties(design: Design, response: Floats) -> Floats:
    """The penalty on each term that the response asks for."""
    terms, penalties = design.terms, design.first_penalties(_LEAST_PENALTY)
    if not design.sizes:
        return penalties
    gram, moments, total = terms.T @ terms, terms.T @ response, float(response @ response)
    for _ in range(_ROUNDS):
        inverse = np.linalg.inv(gram + np.diag(penalties))
        coefficients, used = inverse @ moments, 1 - penalties * inverse.diagonal()
        squares = max(total - float(coefficients @ (moments + penalties * coefficients)), 0)
        noise = squares / max(len(terms) - float(used.sum()), 1)
        penalties = _updated(design, coefficients, used * noise, _LEAST_PENALTY)
    return penalties


def left_out_residuals(terms: Floats, penalties: Floats, responses: Floats) -> Floats:
    """Each row of `responses`, less its predictions when each case is left out.

    A case is weighted by how well the others can predict it, so that a far one cannot take over.
    """
    solved = np.linalg.inv(terms.T @ terms + np.diag(penalties)) @ terms.T
    residuals = responses - (responses @ solved.T) @ terms.T
    return residuals / np.sqrt(_unexplained(np.einsum("ji,ij->i", solved, terms)))


def linear(design: Design, response: Floats) -> Fit:
    terms = design.terms
    solved = terms @ np.linalg.inv(terms.T @ terms + np.diag(linear_penalties(design, response)))
    coefficients = solved.T @ response
    leverages = np.einsum("ij,ij->i", solved, terms)
    solved *= ((response - terms @ coefficients) / _unexplained(leverages))[:, None]
    return Fit(coefficients, solved, False)


def logistic(design: Design, response: Floats) -> Fit:
    """The first term must be the constant."""
    terms, penalties = design.terms, design.first_penalties(_LEAST_LOGISTIC_PENALTY)
    coefficients, cases = np.zeros(terms.shape[1]), response.sum()
    coefficients[0] = np.log((cases + 0.5) / (len(response) - cases + 0.5))
    for number in range(_MOST_STEPS):
        log_odds = terms @ coefficients
        chances = _chance(log_odds)
        weights = chances * (1 - chances)
        scaled = terms * np.sqrt(weights)[:, None]
        inverse = np.linalg.inv(scaled.T @ scaled + np.diag(penalties))
        gradient = terms.T @ (response - chances) - penalties * coefficients
        step = inverse @ gradient
        # With rare cases a full step of Newton's can overshoot, and never come back.
        before, moved, length = (
            _loss(log_odds, response, coefficients, penalties),
            terms @ step,
            1.0,
        )
        while length > _SHORTEST_STEP and before < _loss(
            log_odds + length * moved, response, coefficients + length * step, penalties
        ):
            length /= 2
        coefficients += length * step
        if design.sizes and number < _ROUNDS:
            used = 1 - penalties * inverse.diagonal()
            penalties = _updated(design, coefficients, used, _LEAST_LOGISTIC_PENALTY)
        elif gradient @ step < _SETTLED:
            break
    solved = terms @ inverse
    leverages = weights * np.einsum("ij,ij->i", solved, terms)
    solved *= ((response - _chance(terms @ coefficients)) / _unexplained(leverages))[:, None]
    return Fit(coefficients, solved, True)


def _loss(log_odds: Floats, response: Floats, coefficients: Floats, penalties: Floats) -> float:
    misfit = np.logaddexp(0, log_odds).sum() - response @ log_odds
    return float(misfit + penalties @ coefficients**2 / 2)


def _updated(design: Design, coefficients: Floats, noise: Floats, least: float) -> Floats:
    """MacKay's update, which climbs the marginal likelihood.

    It is made sterner for small groups, which would otherwise often stay in by chance: a lone term
    needs a squared t of 3, and not of 1.
    """
    sizes = np.array(design.sizes)
    starts = design.free + sizes.cumsum() - sizes
    signal = np.add.reduceat(coefficients**2, starts) + 1e-200
    penalties = (1 + 2 / sizes) * np.add.reduceat(np.maximum(noise, 1e-100), starts) / signal
    return np.concatenate(
        [np.full(design.free, least), penalties.clip(least, _MOST_PENALTY).repeat(sizes)]
    )


def _unexplained(leverages: Floats) -> Floats:
    return 1 - np.minimum(leverages, _MOST_LEVERAGE)


def _chance(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds, -30, 30))))
