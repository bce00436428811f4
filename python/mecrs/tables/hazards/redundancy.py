"""Searches a sample of rows for columns that others nearly fix: pairs, and larger sets."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .rounding import steps
from .view import Floats, View, standardized, windows

_ALIKE = 0.99
# A wide table's pairs are compared on so many random sums of the rows, or with gaps on a few rows.
_SKETCH, _MOST_PRODUCTS, _FEWEST_ROWS = 32, 2 * 10**8, 32
_BLOCK = 500
_FEWEST_SHARED = 5
# Sets are sought among so many neighbouring columns, with so many rows for each.
_WINDOW, _ROWS_A_COLUMN = 120, 3
# The share of its variance that a column may keep, given those before it, and be looked at.
_NEARLY_FIXED = 0.05
# Without any one of its terms, a sum must fit so many times worse.
_NEEDED = 3
_TINY = 1e-12


def alike_pairs(view: View, positions: NDArray[np.intp]) -> Iterator[tuple[int, int]]:
    """Pairs that correlate at about 0.99 or more: each column with the first that is like it."""
    values = view.sample[positions]
    if view.parts.gaps:
        values = values[
            :, :: max(1, values.shape[1] // max(_MOST_PRODUCTS // len(values) ** 2, _FEWEST_ROWS))
        ]
    unit, seen = standardized(values), (~np.isnan(values)).astype(np.float32)
    if not view.parts.gaps and len(unit) > _BLOCK and unit.shape[1] > _SKETCH:
        # Random sums keep small angles small.
        unit = standardized(unit @ np.random.default_rng(0).normal(size=(unit.shape[1], _SKETCH)))
    single = unit.astype(np.float32)
    for start in range(0, len(unit), _BLOCK):
        later, earlier = slice(start, start + _BLOCK), slice(start + _BLOCK)
        if view.parts.gaps:
            found = _pairwise(single[later], seen[later], single[earlier], seen[earlier])
        else:
            found = single[later] @ single[earlier].T
        is_alike = np.abs(found) > _ALIKE
        for row in np.flatnonzero(is_alike.sum(axis=1) > 1).tolist():
            for other in np.flatnonzero(is_alike[row, : start + row])[:3].tolist():
                yield int(positions[other]), int(positions[start + row])


def _pairwise(
    x: NDArray[np.float32],
    x_seen: NDArray[np.float32],
    y: NDArray[np.float32],
    y_seen: NDArray[np.float32],
) -> NDArray[np.float32]:
    """Correlations on the rows that both columns have. A gap holds 0."""
    count, x_sum, y_sum = x_seen @ y_seen.T, x @ y_seen.T, x_seen @ y.T
    spreads = (count * (x**2 @ y_seen.T) - x_sum**2) * (count * (x_seen @ (y**2).T) - y_sum**2)
    found = (count * (x @ y.T) - x_sum * y_sum) / np.sqrt(spreads)
    return np.where((count >= _FEWEST_SHARED) & (spreads > 0), found, np.float32(0))


def fixed_sets(view: View, positions: NDArray[np.intp]) -> Iterator[tuple[int, ...]]:
    """Sets of three or more columns that fix one another about as well as their rounding allows.

    The first of each has the most weight, as a total has.
    """
    if len(positions) < 3:
        return
    width = min(_WINDOW, view.sample.shape[1] // _ROWS_A_COLUMN)
    for window in windows(positions, max(width, 3)):
        kept, values = _complete_part(view.sample[window])
        if len(kept) >= 3:
            for members in _dependent(values, view.n_levels[window[kept]] > 0):
                yield tuple(window[kept][members].tolist())


def _complete_part(values: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The columns that vary, less those with the most gaps, and their complete rows."""
    gaps = np.isnan(values)
    order = gaps.sum(axis=1).argsort(kind="stable")
    complete = ~np.logical_or.accumulate(gaps[order], axis=0)
    count = int((complete.sum(axis=1) > 2 * np.arange(1, len(order) + 1)).sum())
    kept = np.sort(order[:count])
    values = values[kept][:, complete[count - 1]]
    varies = (values != values[:, :1]).any(axis=1)
    return kept[varies], values[varies]


def _dependent(values: Floats, is_discrete: NDArray[np.bool_]) -> Iterator[NDArray[np.intp]]:
    """Takes the columns in order, and regresses each on the independent ones before it."""
    unit = standardized(values)
    gram = unit @ unit.T + _TINY * np.eye(len(unit))
    if np.linalg.cholesky(gram).diagonal().min() ** 2 > _NEARLY_FIXED:
        return
    rounding = np.array([(steps(column) ** 2).mean() / 12 for column in values]) / values.var(
        axis=1
    )
    rounding[is_discrete] = 0
    # The weights of the columns in an orthonormal basis.
    basis = np.zeros_like(gram)
    for at in range(len(gram)):
        loadings = basis[:at] @ gram[at]
        weights, left = -loadings @ basis[:at], gram[at, at] - loadings @ loadings
        weights[at] = 1
        if left < min(_NEARLY_FIXED, 2 * (weights**2 @ (rounding + 10 * _TINY))):
            members = _needed(gram, np.flatnonzero(weights), unit.shape[1])
            if len(members) >= 3:
                yield members
                continue
        if left > 100 * _TINY:
            basis[at] = weights / np.sqrt(left)


def _needed(gram: Floats, members: NDArray[np.intp], n_rows: int) -> NDArray[np.intp]:
    """The last of `members` with those that it needs, in the order of their weight."""
    terms, last = members[:-1], members[-1]
    while len(terms):
        inverse = np.linalg.inv(gram[np.ix_(terms, terms)])
        weights = inverse @ gram[terms, last]
        left = max(gram[last, last] - weights @ gram[terms, last], 100 * _TINY)
        worth = weights**2 / inverse.diagonal() / left
        if worth.min() >= _NEEDED:
            sizes = np.append(np.abs(weights), 1 + 1e-6)
            return np.append(terms, last)[np.argsort(-sizes, kind="stable")]
        # Those that do no more than noise would go at once, and others one at a time.
        terms = terms[worth > max(worth.min(), min(10 / n_rows, _NEEDED))]
    return terms
