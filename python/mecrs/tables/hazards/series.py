"""Rows that depend on their neighbours, as in time order or in groups."""

import math
from collections.abc import Iterator

import numpy as np

from ...advice import Message
from ..table import Table
from .hazard import Hazard
from .view import Floats, View, ranks, standardized

_FEWEST_ROWS, _MOST_ROWS = 20, 4_096
_MOST_COLUMNS, _ROWS_A_COLUMN = 60, 8
# Of a sorted column, and of the experiments, so many of the commonest levels are coded.
_MOST_LEVELS = 12
# Lags go up to this share of the rows.
_LAG_SHARE = 0.1
# A factor counts if it is so far above 1, and so many of its standard errors.
_LEAST_EXCESS, _ERRORS = 0.2, 6
# Evenly spaced rows count only if their factor is above this, since their error is scaled up too.
_LONG_MEMORY = 2
# A series is smooth if the median column has this correlation with its previous row.
_SMOOTH = 0.9
# Chance explains much only where the rows are worth fewer than this.
_FEW_WORTH = 100
_RIDGE = 1e-3


def find(view: View) -> Iterator[Hazard]:
    """Says how many independent rows the table is worth."""
    if (factor := _inflation(view)) > 1:
        told = (
            "The rows depend on their neighbours, as in a series in time or in groups, so "
            f"{view.n_rows:,} of them are worth about {round(view.n_rows / factor):,} independent "
            "ones. Columns that merely drift together can look linked."
        )
        yield Hazard("series", (), Message(told))


def row_inflation(table: Table) -> float:
    """How many rows are worth one independent row: exactly 1 unless they clearly are a series.

    It is Bartlett's factor for the variance of a correlation, at the median pair of columns, each
    taken as its residual given the others. Sorting a table by some columns makes no series.
    """
    return _inflation(View(table))


def _inflation(view: View) -> float:
    if view.n_rows < _FEWEST_ROWS:
        return 1.0
    keys = _sort_keys(view)
    if view.n_rows <= _MOST_ROWS:
        return _factor(view, slice(None), keys)
    # A stretch of rows shows a short memory, and evenly spaced rows a long one.
    start = (view.n_rows - _MOST_ROWS) // 2
    stride = -(-view.n_rows // _MOST_ROWS)
    near = _factor(view, slice(start, start + _MOST_ROWS), keys)
    far = _factor(view, slice(None, None, stride), keys)
    return max(near, 1 + stride * (far - 1) if far > _LONG_MEMORY else 1)


def _sort_keys(view: View) -> list[int]:
    """The columns that the table is sorted by: each is in order where those before it are tied."""
    start = max(0, (view.n_rows - _MOST_ROWS) // 2)
    count = _MOST_ROWS if view.n_columns <= _MOST_COLUMNS else 4 * _FEWEST_ROWS
    spread = np.linspace(0, view.n_rows - 1, min(count, view.n_rows)).astype(np.intp)
    rows = np.union1d(spread, np.arange(start, min(start + count, view.n_rows)))
    values = view.matrix(range(view.n_columns), rows)
    steps, tied, keys = np.diff(values), np.ones(len(rows) - 1, dtype=bool), list[int]()
    while tied.sum() >= _FEWEST_ROWS - 1:
        rises, falls = ((sign * steps[:, tied] > 0).sum(axis=1) for sign in (1, -1))
        # Levels in no order may be sorted in any, but then each comes in one run.
        in_runs = view.is_nominal & (
            rises + falls <= (view.n_levels - 1) * (len(tied) + 1 - tied.sum())
        )
        in_runs &= 4 * (rises + falls) < tied.sum()
        found = np.flatnonzero((rises + falls > 0) & ((rises == 0) | (falls == 0) | in_runs))
        if not len(found):
            break
        keys.append(key := int(found[(rises + falls)[found].argmin()]))
        tied &= ~(np.abs(steps[key]) > 0)
    return keys


def _factor(view: View, rows: slice, keys: list[int]) -> float:
    """Smooth series, such as random walks, explain each other's drift by chance, which hides it in
    the residuals. They are judged as they stand too."""
    residuals, values = _residuals(view, rows, keys)
    factor, unit = bartlett_factor(residuals), standardized(values)
    is_few = factor > max(1, values.shape[1] / _FEW_WORTH)
    if is_few and np.median((unit[:, 1:] * unit[:, :-1]).sum(axis=1)) > _SMOOTH:
        return max(factor, bartlett_factor(values))
    return factor


def bartlett_factor(residuals: Floats) -> float:
    """How many rows of these columns count as one, for the median pair."""
    unit = standardized(residuals)
    varies = unit.any(axis=1)
    if varies.sum() < 2:
        return 1.0
    unit, seen, n_rows = unit[varies], ~np.isnan(residuals[varies]), unit.shape[1]
    n_lags, shares = int(_LAG_SHARE * n_rows), seen.mean(axis=1)
    lags = _lagged_products(unit, n_lags)
    if not seen.all():
        # Gaps take terms out of each sum.
        lags *= shares[:, None] * n_rows / _lagged_products(seen * 1.0, n_lags).clip(1)
    # In noise, a product of two autocorrelations has this error. For equal columns it is its mean.
    noise = 1 / (n_rows * float(np.median(shares)) ** 2)
    sums = lags @ lags.T - n_lags * noise * (unit @ unit.T) ** 2
    excess = 2 * float(np.median(sums[np.triu_indices(len(sums), 1)]))
    is_clear = excess > max(_LEAST_EXCESS, _ERRORS * 2 * math.sqrt(n_lags) * noise)
    return 1 + min(excess, 2 * n_lags) if is_clear else 1.0


def _residuals(view: View, rows: slice, keys: list[int]) -> tuple[Floats, Floats]:
    """Some columns less what the others, the sorting and the experiments explain, and whole."""
    n_rows = len(range(view.n_rows)[rows])
    others = np.setdiff1d(np.arange(view.n_columns), keys)
    count = min(len(others), _MOST_COLUMNS, max(2, n_rows // _ROWS_A_COLUMN))
    if count < 2:
        return np.zeros((0, n_rows)), np.zeros((0, n_rows))
    chosen = others[np.linspace(0, len(others) - 1, count).astype(np.intp)]
    judged = view.matrix(chosen, rows)
    for row in np.flatnonzero(view.is_nominal[chosen]):
        judged[row] = _indicators(judged[row])[0]
    fixed = [code for at in keys[:_MOST_COLUMNS] for code in _curves(view, at, rows)]
    if view.parts.experiments:
        fixed += _indicators(view.parts.experiments[1][rows].astype(np.float64))
    values = np.vstack([ranks(judged), *fixed[: n_rows // 4]])
    # A gap spoils the other residuals of its row, so such rows are passed over if they are few.
    if (incomplete := np.isnan(values).any(axis=0)).mean() < 0.5:
        values[:, incomplete] = np.nan
    coded = standardized(values)
    inverse = np.linalg.inv(coded @ coded.T + _RIDGE * np.eye(len(coded)))
    is_gap = np.isnan(values[:count]) | ~coded[:count].any(axis=1, keepdims=True)
    return np.where(is_gap, np.nan, inverse[:count] @ coded), values[:count]


def _lagged_products(values: Floats, n_lags: int) -> Floats:
    """For each column, the sum of the products of values that are 1, 2, ... rows apart."""
    size = 2 ** math.ceil(math.log2(values.shape[1] + n_lags))
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[:, 1 : n_lags + 1]


def _indicators(codes: Floats) -> list[Floats]:
    """Those of the commonest levels, the commonest first."""
    levels, counts = np.unique(codes[~np.isnan(codes)], return_counts=True)
    common = levels[np.argsort(-counts, kind="stable")[:_MOST_LEVELS]]
    return [np.where(np.isnan(codes), np.nan, codes == level) for level in common] or [codes]


def _curves(view: View, at: int, rows: slice) -> list[Floats]:
    """Codings that can follow any smooth effect of a column."""
    values = view.numbers(at, rows)
    if view.n_levels[at]:
        return _indicators(values)
    angles = np.pi * ranks(values[None])[0] / len(values)
    return [values, *(np.cos(wave * angles) for wave in range(1, 6))]
