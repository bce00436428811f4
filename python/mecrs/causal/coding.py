"""Columns as the terms of a regression: a straight part, and bends."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..estimates.diagnostics import Floats
from ..tables import Table

# Terms that vary less than this, beside the one that varies most, are rounding errors.
_NEGLIGIBLE = 1e-9
_FEWEST_ROWS_TO_BEND = 50
_MOST_KNOTS = 8
_OUTER_KNOT = 0.02
# A value this many ranges beyond the outer knots is drawn in, or it would flatten all the others.
# What it was becomes a bend.
_WILD = 3.0
# A value that this share of the rows have, such as no income, may behave unlike its neighbours.
_HEAP = 0.1
# Factors of a product are cut off here, so that one far row cannot be a term's whole variance.
_FARTHEST_FACTOR = 3.0


class Variable(NamedTuple):
    """A column as floats, with NaN for a gap. A discrete one holds the codes of its levels."""

    values: Floats
    is_discrete: bool = False
    is_ordered: bool = True


class Block(NamedTuple):
    """A column's centred terms, each of a variance near 1. The bends are orthogonal to the rest."""

    straight: Floats
    bends: Floats

    def whole(self) -> Floats:
        return side_by_side(self)


class Spline:
    """A natural cubic spline with knots at quantiles. Its first term is the straight line."""

    def __init__(self, values: Floats) -> None:
        self._centre, self.scale = float(values.mean()), spread(values) or 1.0
        count = min(round(len(values) ** 0.25) + 1, _MOST_KNOTS)
        shares = np.linspace(_OUTER_KNOT, 1 - _OUTER_KNOT, count)
        knots = np.quantile((values - self._centre) / self.scale, shares, method="nearest")
        self._knots = np.unique(knots) if len(values) >= _FEWEST_ROWS_TO_BEND else knots[:0]

    def at(self, points: Floats) -> Floats:
        """The terms, with a row for each point."""
        z = (points - self._centre) / self.scale
        return np.vstack([z, self._bends(z, 3)]).T

    def slope(self, points: Floats) -> Floats:
        """The derivatives of the terms, for a step of `scale`."""
        z = (points - self._centre) / self.scale
        return np.vstack([np.ones_like(z), 3 * self._bends(z, 2)]).T

    def _bends(self, z: Floats, power: int) -> Floats:
        """A row for each term, which is the faster layout."""
        if len(knots := self._knots[:, None]) < 3:
            return np.empty((0, len(z)))
        past = z - knots
        for row in past:
            np.maximum(row, 0, out=row)
            row *= row * row if power == 3 else row
        parts: Floats = past[:-1]
        parts -= past[-1]
        parts /= knots[-1] - knots[:-1]
        parts[:-1] -= parts[-1]
        return parts[:-1]


def side_by_side(parts: Sequence[Floats]) -> Floats:
    """As `np.hstack`, with each column in one run of memory, which is far quicker to copy."""
    whole = np.empty((len(parts[0]), sum(part.shape[1] for part in parts)), order="F")
    return np.concatenate(parts, axis=1, out=whole)


def variable_of(table: Table, column: int) -> Variable:
    name, values = table.names[column], table._columns[column]
    if (levels := table._parts.levels.get(name)) is None:
        return Variable(values)
    is_ordered = name in table.ordered or len(levels) == 2
    return Variable(np.where(values < len(levels), values, np.nan), True, is_ordered)


def block_of(variable: Variable) -> Block:
    """The terms of a column with no gaps."""
    values = variable.values
    distinct, counts = np.unique(values, return_counts=True)
    if variable.is_discrete:
        others = (values[:, None] == np.delete(distinct, counts.argmax())).astype(float)
        if not variable.is_ordered:
            return Block(2 * (others - others.mean(axis=0)), others[:, :0])
        terms = np.column_stack([values, others])
    else:
        low, high = np.quantile(values, [_OUTER_KNOT, 1 - _OUTER_KNOT], method="nearest")
        reach = _WILD * (high - low) or np.inf
        tame = np.clip(values, low - reach, high + reach)
        terms = Spline(tame).at(tame)
        if (tame != values).any():
            terms = np.column_stack([terms, standard(values)])
        if counts.max() >= _HEAP * len(values) >= _HEAP * _FEWEST_ROWS_TO_BEND:
            terms = np.column_stack([terms, values == distinct[counts.argmax()]])
    terms = terms - terms.mean(axis=0)
    straight = whitened(terms[:, :1])
    bends = terms[:, 1:] - straight @ (straight.T @ terms[:, 1:] / len(values))
    return Block(straight, whitened(bends, float(np.square(terms[:, 1:]).sum())))


def whitened(terms: Floats, size: float | None = None) -> Floats:
    """Orthogonal terms of mean square 1 with the same span.

    Directions are dropped if they are negligible beside `size`, a sum of squares.
    """
    squares, directions = np.linalg.eigh(terms.T @ terms)
    kept = squares > _NEGLIGIBLE * (squares.sum() if size is None else size)
    return np.asarray((directions[:, kept] * np.sqrt(len(terms) / squares[kept])).T @ terms.T).T


def products(straights: Sequence[Floats], most: int) -> list[Floats]:
    """At most so many products of two columns' terms, those of the first columns first."""
    factors = [
        (column, np.clip(term, -_FARTHEST_FACTOR, _FARTHEST_FACTOR))
        for column, terms in enumerate(straights[: most + 1])
        for term in terms.T
    ][: most + 1]
    pairs = sorted(combinations(range(len(factors)), 2), key=lambda pair: pair[::-1])
    pairs = [(i, j) for i, j in pairs if factors[i][0] != factors[j][0]][:most]
    return [(factors[i][1] * factors[j][1])[:, None] for i, j in pairs]


def standard(values: Floats) -> Floats:
    """The values with a mean of 0, and a variance of 1 unless they are all alike."""
    return (values - float(values.mean())) / (spread(values) or 1.0)


def spread(values: Floats) -> float:
    """The standard deviation, even of values whose squares a float cannot hold."""
    size = float(np.abs(values).max(initial=0))
    return size and size * float((values / size).std())
