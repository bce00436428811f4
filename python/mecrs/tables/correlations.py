"""`Correlations`, which stand for a table under BGe, and how they are told from rows of data."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..advice import either
from ..base.checks import whole_number
from ..base.limits import require_memory
from ..errors import InvalidDataError
from ..graphs.labels import Label, as_label, shown
from .columns import Coded, Column, Numbers, Offer, length_of
from .limits import MAX_CASES, require_columns

Matrix = NDArray[np.float64]

# Two entries of a correlation matrix that mirror each other may differ by so much.
_ASYMMETRY = 1e-6
# Printing two decimals moves each correlation by up to 0.005, and an eigenvalue by about twice
# that times the root of the number of columns at the most.
_ROUNDING = 0.01


class Correlations:
    """The correlations or covariances of continuous variables. `learn` takes them for a table.

    Args:
        matrix: A square array or DataFrame. One triangle may be NaN.
        rows: The number of cases that they were computed from.
        names: The variables. By default they are a DataFrame's columns, or else 0 to p − 1.
    """

    def __init__(self, matrix: Any, rows: int, names: Iterable[Label] | None = None) -> None:
        self._rows = whole_number("rows", rows, 2, MAX_CASES)
        index = list(getattr(matrix, "axes", [()])[0])
        # The rows of a pandas frame are matched to its columns by name.
        if index and len(set(index)) == len(index) and set(index) == set(matrix.axes[-1]):
            matrix = matrix.loc[list(matrix.axes[-1])]
        try:
            values = np.array(matrix, dtype=np.float64)
        except (TypeError, ValueError):
            raise InvalidDataError(
                f"a matrix of numbers is needed, not {reprlib.repr(matrix)}"
            ) from None
        if values.ndim != 2 or not 0 < len(values) == len(values.T):
            raise InvalidDataError(f"the matrix must be square, and has the shape {values.shape}")
        require_columns(size := len(values))
        require_memory(8 * 8 * size**2, f"a matrix of {size:,} variables", "use fewer")
        given = getattr(matrix, "columns", range(size)) if names is None else names
        self._names = tuple(as_label(name, InvalidDataError) for name in given)
        if not size == len(self._names) == len(set(self._names)):
            raise InvalidDataError(f"the matrix needs {size:,} names, all different")
        self._matrix = _mirrored(values)
        self._matrix.setflags(write=False)
        if fault := _fault_of(self._matrix, self._names):
            raise InvalidDataError(fault)

    @property
    def matrix(self) -> Matrix:
        """The matrix, with both of its triangles."""
        return self._matrix

    @property
    def rows(self) -> int:
        """The number of cases."""
        return self._rows

    @property
    def names(self) -> tuple[Label, ...]:
        """The variables, in order."""
        return self._names

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Correlations):
            return NotImplemented
        is_alike = (self.rows, self.names) == (other.rows, other.names)
        return is_alike and np.array_equal(self.matrix, other.matrix)

    def __reduce__(self) -> tuple[Any, ...]:
        return Correlations, (self.matrix, self.rows, self.names)

    def __repr__(self) -> str:
        return f"<Correlations: {len(self.names):,} variables, from {self.rows:,} rows>"

    def _stand_in(self) -> tuple[Matrix, NDArray[np.uint32], list[str]]:
        """The columns of a few rows with mean 0 and these covariances, their counts, and notes."""
        spreads = np.sqrt(np.diag(self.matrix))
        roots, axes = np.linalg.eigh(self.matrix / spreads / spreads[:, None])
        rank = min(len(roots), self.rows - 1)
        lost = max(-roots[0], *roots[: len(roots) - rank], 0)
        if lost > _ROUNDING * len(roots) ** 0.5:
            why = "were its pairs computed on different rows?"
            raise InvalidDataError(
                f"no table of {self.rows:,} rows has this matrix, even allowing for rounding; "
                + (why if lost == -roots[0] else "it needs more rows than variables")
            )
        # Helmert's contrasts are orthonormal, and each sums to 0. All other cases are at the mean.
        step = np.arange(1, rank + 1)[:, None]
        contrasts = np.tri(rank, rank + 1) - step * np.eye(rank, rank + 1, 1)
        sizes = np.sqrt(roots[-rank:].clip(0) * (self.rows - 1))
        columns = (axes[:, -rank:] * sizes) @ (contrasts / np.sqrt(step * (step + 1)))
        counts = np.array([1] * (rank + 1) + [self.rows - rank - 1], dtype=np.uint32)
        columns = np.pad(columns * spreads[:, None], ((0, 0), (0, 1)))[:, counts > 0]
        notes = [_ONLY_MATRIX] + [_MENDED.format(self.rows)] * bool(lost > _ASYMMETRY)
        notes += [_NO_UNITS] * bool((spreads == 1).all())
        return columns, counts[counts > 0], notes


_ONLY_MATRIX = (
    "Only a matrix was given, so the rows could not be checked for outliers, curves or order "
    "in time."
)
_NO_UNITS = "Correlations have no units, so effects are in standard deviations."
_MENDED = "No table of {:,} rows has quite this matrix, as if it was rounded. The nearest was used."


class NotRowsError(InvalidDataError):
    """What was given as a table is a matrix of covariances. Whatever can use those catches this."""

    def __init__(self, message: str, *found: Any) -> None:
        super().__init__(message)
        self._found = found

    @classmethod
    def of(
        cls, path: object, matrix: Matrix, names: Sequence[Label], rows: int | None
    ) -> NotRowsError:
        """`rows` is the number that the file states, if it does."""
        call = "read_correlations(path, rows)" if path else "Correlations(matrix, rows)"
        way_out = either(f"give learn {call}", "run mecrs learn with --rows N")
        way_out += ", with the number of rows that it came from"
        told = (
            f"{path or 'the table'} holds correlations or covariances, and no row for each case; "
        )
        return cls(
            told + (way_out if rows is None else "only learn can use it"), path, matrix, names, rows
        )

    def correlations(self, rows: int | None = None) -> Correlations:
        """The matrix, with the number of rows that is given or else that the file states."""
        path, matrix, names, stated = self._found
        if rows is None and stated is None:
            raise InvalidDataError(*self.args) from None
        try:
            return Correlations(matrix, stated if rows is None else rows, names)
        except InvalidDataError as error:
            raise InvalidDataError(f"{path}: {error}" if path else str(error)) from None


def refuse_matrix(columns: Mapping[Label, Column], offer: Offer) -> None:
    """Raises NotRowsError if these columns are a matrix of covariances.

    Rows that are named as columns are may be in any order, and beside means and the like.
    """
    texts = (column for column in columns.values() if isinstance(column, Coded))
    first = next(texts, next(iter(columns.values())))
    if (size := length_of(first)) > 2 * len(columns):
        return
    numbers = {name: it.values for name, it in columns.items() if isinstance(it, Numbers)}
    row_names = () if offer.row_names is None else offer.row_names
    if isinstance(first, Coded) and first.levels:
        row_names = [first.levels[at] for at in first.codes]
    places = {str(name).casefold(): at for at, name in enumerate(row_names)}
    names = [name for name in numbers if str(name).casefold() in places]
    rows = [places[str(name).casefold()] for name in names]
    if not (is_named := 2 * len(names) > max(size, len(numbers), 2)):
        names = [name for name in numbers if not str(name).startswith("Unnamed")]
        rows = list(range(size))
    if len(names) == len(rows) and len(numbers) + 1 >= len(columns) * (not is_named):
        matrix = np.array([numbers[name][rows] for name in names]).T
        if is_covariance(matrix, is_named=is_named):
            raise NotRowsError.of(offer.place.path, matrix, names, None)


def is_covariance(matrix: Matrix, *, is_named: bool) -> bool:
    """`is_named` says that the rows have the names of the columns."""
    # A constant column has NaN for all its correlations.
    ones, gaps = np.diag(matrix) == 1, np.isnan(np.diag(matrix))
    if is_named and ones.any() and (ones | gaps).all() and not (abs(matrix) > 1 + _ASYMMETRY).any():
        return True
    # Two rows, or a few whole numbers, are too easily symmetric by chance.
    is_telling = is_named or len(matrix) > 4 or (len(matrix) > 2 and bool((matrix % 1 > 0).any()))
    return is_telling and not _fault_of(_mirrored(matrix), range(len(matrix)))


def _mirrored(matrix: Matrix) -> Matrix:
    return np.where(np.isnan(matrix), matrix.T, matrix)


@np.errstate(all="ignore")
def _fault_of(matrix: Matrix, names: Sequence[Label]) -> str | None:
    spreads = np.sqrt(np.diag(matrix))
    scaled = matrix / spreads / spreads[:, None]
    if len(flat := np.flatnonzero(~((spreads > 1e-150) & (spreads < 1e150)))):
        return f"the variance of {shown(names[flat[0]])} must be above 0; mend it or leave it out"
    faults = {
        "is missing or infinite": ~np.isfinite(scaled),
        "differs from its mirror image": np.abs(scaled - scaled.T) > _ASYMMETRY,
        "makes a correlation beyond 1": np.abs(scaled) > 1 + _ASYMMETRY,
    }
    for fault, cells in faults.items():
        if cells.any():
            x, y = (shown(names[at]) for at in np.argwhere(cells)[0].tolist())
            return f"the entry for {x} and {y} {fault}"
    return None
