"""A probability for each pair of variables."""

import math
import reprlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.checks import optional
from ..errors import InvalidArgumentError, UnknownColumnError
from ..estimates.diagnostics import Floats
from ..estimates.results import Probability, round_to_error
from ..graphs.labels import Label, as_label, shown, unknown_labels

# Each kind, and how a pair of that kind is written.
KINDS = {"arc": "->", "compelled": "->", "undirected": "--", "adjacent": "--", "ancestor": "..>"}
KINDS |= {"confounded": "<->"}
_MOST_SHOWN = 20


class EdgeProbabilities:
    """The probability of one kind of edge, for every pair. `edges[x, y]` is an `Estimate`.

    `values` and `stderr` are read-only arrays of shape (p, p), from row to column, in the order of
    `vertices`. The error is 0 only where a value is exact. With a `lag`, the row's variable is
    that many steps earlier, and the diagonal is each variable's own past.
    """

    lag: int | None = None

    def __init__(
        self,
        kind: str,
        vertices: tuple[Label, ...],
        values: Floats,
        stderr: Floats,
        degrees_of_freedom: float = math.inf,
        lag: int | None = None,
    ) -> None:
        self.kind = kind
        self.lag = lag
        self.vertices = vertices
        self.values = values
        self.stderr = stderr
        self._freedom = degrees_of_freedom
        values.setflags(write=False)
        stderr.setflags(write=False)

    def __getitem__(self, pair: tuple[Label, Label]) -> Probability:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InvalidArgumentError(f"give two names, as in [x, y], not {reprlib.repr(pair)}")
        names = [as_label(name, InvalidArgumentError) for name in pair]
        if unknown := [name for name in names if name not in self._positions]:
            raise UnknownColumnError(f"the pair has {unknown_labels(unknown, self.vertices)}")
        at = self._positions[names[0]], self._positions[names[1]]
        return probability(float(self.values[at]), float(self.stderr[at]), self._freedom)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each pair, likeliest first: from, to, probability, stderr.

        The symmetric kinds, such as "adjacent", have each pair once.
        """
        rows, columns = self._ranked()
        names = np.array(self.vertices, dtype=object)
        table = {"from": names[rows], "to": names[columns]}
        table |= {"probability": self.values[rows, columns], "stderr": self.stderr[rows, columns]}
        return optional("pandas").DataFrame(table).infer_objects()

    def __repr__(self) -> str:
        from tabulate import tabulate

        names, mark = self.vertices, self._mark
        rows, columns = self._ranked(least=0.005)
        lines = []
        for at in zip(rows[:_MOST_SHOWN], columns[:_MOST_SHOWN], strict=True):
            value, error = self.values[at], self.stderr[at]
            numbers = round_to_error(value, max(error, 0.001), 1) if error else (f"{value:.3f}", 0)
            lines.append((f"{shown(names[at[0]])} {mark} {shown(names[at[1]])}", *numbers))
        if len(rows) > _MOST_SHOWN:
            lines.append((f"and {len(rows) - _MOST_SHOWN:,} more above 0.005", "", ""))
        if not lines:
            return f"<EdgeProbabilities: no pair is above 0.005 for {self.kind!r}>"
        headers, align = (self.kind, "probability", "stderr"), ("left", "right", "right")
        return tabulate(lines, headers, disable_numparse=True, colalign=align)

    def __reduce__(self) -> tuple[Any, ...]:
        given = self.kind, self.vertices, self.values, self.stderr, self._freedom, self.lag
        return type(self), given

    def _with(self, other: "EdgeProbabilities", columns: list[Label]) -> "EdgeProbabilities":
        """These, with the other's for the pairs that have one of `columns`."""
        places = np.array([self._positions[name] for name in other.vertices])
        is_taken = np.array([name in columns for name in other.vertices])
        xs, ys = np.nonzero(is_taken[:, None] | is_taken)
        values, stderr = self.values.copy(), self.stderr.copy()
        for own, theirs in ((values, other.values), (stderr, other.stderr)):
            own[places[xs], places[ys]] = theirs[xs, ys]
        return EdgeProbabilities(self.kind, self.vertices, values, stderr, self._freedom, self.lag)

    @property
    def _mark(self) -> str:
        return "->" if self.lag and self.kind == "adjacent" else KINDS[self.kind]

    @cached_property
    def _positions(self) -> dict[Label, int]:
        return {name: at for at, name in enumerate(self.vertices)}

    def _ranked(
        self, least: float = 0.0, *, once: bool = True
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows and columns of the pairs with at least this probability, likeliest first.

        With `once`, a symmetric kind has each pair in one order only.
        """
        rows, columns = np.nonzero(self.values >= least)
        is_symmetric = once and self._mark in ("--", "<->")
        kept = rows < columns if is_symmetric else (rows != columns) | bool(self.lag)
        rows, columns = rows[kept], columns[kept]
        # Rounded, so that certain edges stay in the table's order.
        order = np.argsort(-self.values[rows, columns].round(9), kind="stable")
        return rows[order], columns[order]


def probability(value: float, stderr: float, freedom: float = math.inf) -> Probability:
    """The estimate, with the number of independent draws that would give this error."""
    if stderr == 0:
        return Probability(value, 0.0, math.inf, 1.0)
    if value in (0, 1):
        return Probability(value, stderr, max(1 / stderr - 1, 1.0), math.nan)
    ess = max(value * (1 - value) / stderr / stderr, 1.0)
    return Probability(value, stderr, ess, math.nan, degrees_of_freedom=freedom)


def unseen_error(trials: float) -> float:
    """The error of an event that happened in none, or all, of so many independent trials."""
    return 1 / (trials + 1)
