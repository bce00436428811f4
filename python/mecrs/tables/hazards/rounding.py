"""Whether a linear relation among columns is exact, up to the rounding of their values."""

import math
from collections.abc import Sequence

import numpy as np

from .view import Floats, View

# Decimals and significant digits are counted up to here, on so many rows.
_MOST_DIGITS, _ROWS_READ = 13, 200
_MOST_ROWS = 50_000
# Where rounding hides more than this share of a column's spread, nothing can be called exact.
_COARSEST = 0.07
# The fitted coefficients have errors too.
_SLACK = 1.25
# The chance that a short table has such a relation somewhere by luck.
_FALSE_ALARMS = 1e-3


def steps(values: Floats) -> Floats:
    """The unit of the last digit of each value, if all were rounded to decimals or to digits."""
    sizes = np.abs(values)
    leading = 10 ** np.floor(np.log10(sizes.clip(1e-300)))
    stride = max(1, len(values) // _ROWS_READ)
    step = np.maximum(
        _unit(values[::stride]), leading * _unit(values[::stride] / leading[::stride])
    )
    is_single = (values[::stride].astype(np.float32) == values[::stride]).all()
    found: Floats = np.maximum(step, (2e-7 if is_single else 1e-13) * sizes.max())
    return found


def _unit(values: Floats) -> float:
    """The largest power of ten, up to 1, of which all values are multiples, or else 0."""
    scaled = values * 10.0 ** np.arange(_MOST_DIGITS)[:, None]
    fits = (np.abs(scaled - np.rint(scaled)) <= 1e-15 * np.abs(scaled)).all(axis=1)
    return 10.0 ** -int(fits.argmax()) if fits.any() else 0.0


def is_beyond_luck(unexplained: float, n_rows: int, size: int, n_columns: int) -> bool:
    """Whether no `size` independent columns would leave so small a share of one's spread."""
    chance = (n_rows - size) * math.log(max(unexplained, 1e-16))
    return chance + size * math.log(n_columns) < math.log(_FALSE_ALARMS)


def exact_weights(view: View, positions: Sequence[int]) -> Floats | None:
    """Weights that make these columns add up to a constant, if any do. The first is 1."""
    values = view.matrix(positions, slice(None, None, -(-view.n_rows // _MOST_ROWS)))
    values = values[:, ~np.isnan(values).any(axis=0)]
    size, n_rows = values.shape
    spreads = values.std(axis=1) if n_rows > size else np.zeros(1)
    if not ((spreads > 0) & (spreads < np.inf)).all():
        return None
    scaled = (values - values.mean(axis=1, keepdims=True)) / spreads[:, None]
    weights = np.append(1, -np.linalg.lstsq(scaled[1:].T, scaled[0], rcond=None)[0])
    errors = weights @ scaled
    if not (error := float(errors.std())) < _COARSEST:
        return None
    units = np.array([steps(column) for column in values]) / spreads[:, None]
    are_levels = view.n_levels[list(positions)] > 0
    if are_levels.all():
        # A column of levels is matched by luck as often as its entropy says.
        shares = np.unique(values[0], return_counts=True)[1] / n_rows
        luck, evidence = float(np.prod(shares**shares)), n_rows
    else:
        # A repeated row is no more evidence: any k distinct rows of k columns fit exactly.
        luck = min(max(error, float(units[0].mean()) / math.sqrt(12)), 0.5)
        evidence = len(set(map(bytes, values.T.copy())))
    if not is_beyond_luck(luck, evidence, size, view.n_columns):
        return None
    weights_as_given: Floats = weights / spreads * spreads[0]
    if error < 1e-9:
        return weights_as_given
    # Levels are not rounded, and one number rounded twice in one way gives one value.
    units[are_levels] = 0
    if size == 2 and abs(abs(weights_as_given[1]) - 1) < 0.01:
        finest = units.min(axis=1) * spreads
        if finest[0] > 1e-6 * spreads[0] and math.isclose(*finest, rel_tol=1e-6):
            return None
    shifts = np.abs(weights)[:, None] * units
    # A rounding error is uniform within half a step on either side.
    typical = math.sqrt((shifts**2).sum(axis=0).mean() / 12)
    is_small = error < typical * (_SLACK + 2 / math.sqrt(n_rows))
    within = np.abs(errors) < _SLACK * shifts.sum(axis=0) / 2 + 8 * typical / math.sqrt(n_rows)
    return weights_as_given if is_small and within.all() else None
