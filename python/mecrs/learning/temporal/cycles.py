"""Finds the trends, seasons and shifts of a series, which would make its columns seem linked.

Terms are added one kind at a time, while some column gains more from them than BIC asks, given its
own past. A column's own wandering is left to its lags.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...causal.nuisance import Nuisance, numbered
from ...estimates.diagnostics import Floats

_OWN_LAGS, _SHIFTED_LAGS = 2, 3
_DEGREES, _STEPS_A_DEGREE = (1, 2, 4, 8), 8
# Seasons of these lengths may have any shape. Others are found as waves.
_PERIODS = (2, 3, 4, 5, 6, 7, 12, 13, 24, 26, 48, 52)
_FEWEST_CYCLES = 3
_MOST_TERMS = 8
# Each step may have a level of its own if it has so many rows on average.
_ROWS_A_STEP = 5
_MOST_COLUMNS, _MOST_ROWS, _LONGEST_SPECTRUM = 60, 30_000, 2**18
_OVERSAMPLING = 16
# A term must explain this share of what a column's past leaves, however many rows there are.
_LEAST_SHARE = 0.002


class Term(NamedTuple):
    """A trend or a season, as `classes` or as `covariates`. It is the best of `tries`."""

    words: str
    classes: NDArray[Any] | None = None
    covariates: Floats | None = None
    tries: float = 1

    @property
    def size(self) -> int:
        return len(np.unique(self.classes)) - 1 if self.classes is not None else len(self.curves)

    @property
    def curves(self) -> Floats:
        assert self.covariates is not None
        return self.covariates

    def added_to(self, nuisance: Nuisance) -> Nuisance:
        if self.classes is not None:
            return nuisance.with_classes(self.classes)
        return nuisance.with_covariates(self.curves)


def with_cycles(columns: Floats, nuisance: Nuisance, unit: str) -> tuple[Nuisance, list[str]]:
    """The nuisance with the terms that these columns call for, and those in words."""
    columns = columns[:: -(-len(columns) // _MOST_COLUMNS)]
    earlier = np.array([nuisance.later(-lag) for lag in range(1, _OWN_LAGS + 1)])
    rows = np.flatnonzero((earlier >= 0).all(axis=0))
    if len(rows) > _MOST_ROWS:
        rows = np.sort(np.random.default_rng(0).permutation(rows)[:_MOST_ROWS])
    window = np.array([columns[:, at] for at in (rows, *earlier[:, rows])])
    window[:, np.isnan(window).any(axis=0)] = np.nan
    words: list[str] = []
    # In a panel a level for each step stands for every trend and season, and for shocks too.
    shared = Term(f"what all groups share in each {unit}", nuisance.steps)
    is_panel = len(nuisance.steps) >= _ROWS_A_STEP * len(np.unique(nuisance.steps))
    if is_panel and len(rows) < 2 * nuisance.n_groups:
        # The groups are too short to try a term beside the lags.
        return shared.added_to(nuisance), [shared.words]
    while len(words) < _MOST_TERMS and len(rows) > 4 * (_OWN_LAGS + 1):
        trial = _Trial(window, nuisance, rows)
        gains = [(trial.gain(term), term) for term in (*[shared] * is_panel, *trial.terms(unit))]
        gain, term = max(gains, key=lambda it: it[0], default=(0, None))
        if term is None or gain <= 0:
            break
        if is_panel:
            return shared.added_to(nuisance), [shared.words]
        nuisance = term.added_to(nuisance)
        words.append(term.words)
    return nuisance, list(dict.fromkeys(words))


class _Trial:
    """Each column beside its own lags, less the terms so far, with 0 where one has a gap."""

    def __init__(self, window: Floats, nuisance: Nuisance, rows: NDArray[np.intp]) -> None:
        self._steps, self._rows, self._nuisance = nuisance.steps, rows, nuisance.of_rows(rows)
        left = np.array([self._nuisance.left_of(part) for part in window]).swapaxes(0, 1)
        self._seen, self._window = ~np.isnan(left[:, 0]), np.nan_to_num(left)
        self._gram = self._window @ self._window.swapaxes(1, 2)
        self._freedom = self._seen.sum(axis=1) - self._nuisance.n_parameters

    def terms(self, unit: str) -> Iterator[Term]:
        steps = self._steps - self._steps.min()
        span, distinct = int(steps.max()) + 1, len(np.unique(steps))
        for degree in (it for it in _DEGREES if it == 1 or it * _STEPS_A_DEGREE <= distinct):
            curves = np.polynomial.legendre.legvander(2 * steps / span - 1, degree)[:, 1:].T
            yield Term("a trend", covariates=curves)
        for period in (it for it in _PERIODS if it * _FEWEST_CYCLES <= distinct):
            yield Term(f"a season of {period} {unit}s", steps % period, tries=len(_PERIODS))
        for frequency in self._peaks(steps[self._rows], span) if span < _LONGEST_SPECTRUM else ():
            angles = 2 * np.pi * frequency * steps
            waves = np.array([np.cos(angles), np.sin(angles)])
            yield Term(f"a wave of {1 / frequency:.3g} {unit}s", covariates=waves, tries=span)
        for first in self._breaks(steps[self._rows]):
            # A lag meets the shift so many steps later.
            later = np.array([steps >= first + lag for lag in range(_SHIFTED_LAGS + 1)], float)
            yield Term(f"a shift of level after {first:,} {unit}s", covariates=later, tries=span)

    def gain(self, term: Term) -> float:
        """In twice the log likelihood, over the columns that gain more than the term costs."""
        if term.classes is not None:
            classes = numbered(term.classes[self._rows])
            sums = np.array([[np.bincount(classes, it) for it in own] for own in self._window])
            counts = np.array([np.bincount(classes, seen) for seen in self._seen]).clip(1)
            explained = sums / counts[:, None] @ sums.swapaxes(1, 2)
        else:
            curves = self._nuisance.left_of(term.curves[:, self._rows])
            sums = self._window @ curves.T
            squares = np.array([curves * seen @ curves.T for seen in self._seen])
            floor = 1e-6 * len(self._rows) * np.eye(len(curves))
            explained = sums @ np.linalg.solve(squares + floor, sums.swapaxes(1, 2))
        rows = (self._freedom - term.size).clip(1)
        gains = rows * np.log(self._left(self._gram) / self._left(self._gram - explained))
        luck = 2 * math.log(term.tries * len(gains))
        price = np.maximum(term.size * np.log(rows + 1) + luck, _LEAST_SHARE * rows)
        return float((gains - price).clip(0).sum())

    def _left(self, gram: Floats) -> Floats:
        """The squares that each column's own lags leave."""
        floor = 1e-8 * len(self._rows) * np.eye(gram.shape[-1])
        return np.asarray(1 / np.linalg.inv(gram + floor)[:, 0, 0]).clip(floor[0, 0])

    def _residuals(self) -> Floats:
        """What each column's own lags leave of it, up to a factor."""
        floor = 1e-8 * len(self._rows) * np.eye(self._gram.shape[-1])
        return np.asarray((np.linalg.inv(self._gram + floor)[:, :1] @ self._window)[:, 0])

    def _breaks(self, steps: NDArray[np.int64]) -> set[int]:
        """The step at which the columns' means differ most, and that of their greatest jump."""
        order, count = np.argsort(steps, kind="stable"), len(steps)
        levels, jumps = (
            it[:, order] / np.linalg.norm(it, axis=1, keepdims=True).clip(1e-150)
            for it in (self._window[:, 0], self._residuals())
        )
        before = np.arange(1, count)
        apart = np.square(levels.cumsum(axis=1)[:, :-1]).sum(axis=0) / before / (count - before)
        found = apart.argmax() + 1, np.square(jumps).sum(axis=0).argmax()
        return {int(steps[order[at]]) for at in found}

    def _peaks(self, steps: NDArray[np.int64], span: int) -> set[float]:
        """The strongest frequency of the columns, and that of what their lags leave."""
        size = min(_OVERSAMPLING * span, 2 * _LONGEST_SPECTRUM)
        size, found = 2 ** math.ceil(math.log2(size)), set()
        slowest = math.ceil(_FEWEST_CYCLES * size / span)
        for series in (self._window[:, 0], self._residuals()):
            power = np.zeros(size // 2 + 1)
            for column in series:
                spectrum = np.abs(np.fft.rfft(np.bincount(steps, column), size)) ** 2
                power += np.square(spectrum / max(column @ column, 1e-300))
            if slowest < len(power):
                found.add((slowest + int(power[slowest:].argmax())) / size)
        return found
