"""What the entries of an adjacency matrix mean, for arrays and files alike."""

import reprlib
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...advice import argument
from ...errors import InvalidArgumentError, InvalidGraphError
from ..labels import Label, shown

Array: TypeAlias = NDArray[Any]


class _Code(NamedTuple):
    """(A[i, j], A[j, i]) for i → j, and for i − j. Of the latter, the first is written."""

    arrow: tuple[int, int]
    lines: tuple[tuple[int, int], ...]

    @property
    def values(self) -> list[int]:
        return sorted({0, *self.arrow, *self.lines[0]})


_CODES = {
    "row-to-column": _Code((1, 0), ((1, 1),)),
    "pcalg": _Code((0, 1), ((1, 1),)),
    "causal-learn": _Code((-1, 1), ((-1, -1),)),
    "gadjid": _Code((1, 0), ((2, 2), (2, 0), (0, 2))),
}
CONVENTIONS = tuple(_CODES)


class Entries(NamedTuple):
    """The cells of a matrix that may be other than zero, each at most once."""

    rows: Array
    columns: Array
    values: Array


class EntryError(InvalidGraphError):
    """An entry that is no edge. `position` is its place in the `Entries`."""

    position = 0


def checked_convention(convention: object) -> str:
    """`convention`, if it names one."""
    if isinstance(convention, str) and convention in _CODES:
        return convention
    if convention is None:
        raise InvalidArgumentError(
            "one matrix means opposite graphs to different tools, so pass "
            + argument("convention")
            + " with one of "
            + ", ".join(CONVENTIONS)
        )
    raise InvalidArgumentError(
        f"convention must be one of {', '.join(CONVENTIONS)}, not {reprlib.repr(convention)}"
    )


def encode(directed: Array, undirected: Array, convention: str) -> Entries:
    """The entries that stand for these edges, row by row."""
    code = _CODES[convention]
    cells = np.concatenate([directed, directed[:, ::-1], undirected, undirected[:, ::-1]])
    counts = [len(directed)] * 2 + [len(undirected)] * 2
    values = np.repeat(np.array([*code.arrow, *code.lines[0]], np.int8), counts)
    cells, values = cells[values != 0].astype(np.int32), values[values != 0]
    order = np.lexsort(cells.T[::-1])
    return Entries(cells[order, 0], cells[order, 1], values[order])


def decode(entries: Entries, convention: str, labels: Sequence[Label]) -> tuple[Array, Array]:
    """The directed and the undirected edges that `entries` stand for."""
    code = _CODES[convention]
    rows, columns, values = entries

    def refuse(wrong: Array, reason: str) -> None:
        if wrong.any():
            at = int(wrong.argmax())
            cell = f"row {shown(labels[rows[at]])}, column {shown(labels[columns[at]])}"
            error = EntryError(f"the entry {_plain(values[at])} in {cell} {reason}")
            error.position = at
            raise error

    refuse(
        ~np.isin(values, code.values),
        f'is none of {", ".join(map(str, code.values))}, the values of the "{convention}" '
        "convention; check the convention, and turn any weights into edges first",
    )
    refuse((rows == columns) & (values != 0), "is a loop; the diagonal must be 0")
    mirrored = _mirrored(entries)

    def holds(pair: tuple[int, int]) -> Array:
        return np.asarray((values == pair[0]) & (mirrored == pair[1]) & (values != 0))

    forward, backward = holds(code.arrow), holds(code.arrow[::-1])
    line = np.logical_or.reduce([holds(pair) for pair in code.lines])
    stray = ~(forward | backward | line | (values == 0))
    if stray.any():
        pair = int(values[stray.argmax()]), int(mirrored[stray.argmax()])
        reason = f'and the {pair[1]} opposite it are no edge in the "{convention}" convention'
        if pair == (1, 1) and convention == "causal-learn":
            reason += " but a bidirected one, which belongs to no DAG or CPDAG"
        elif pair == (1, 1):
            reason += '; two 1s are an undirected edge in "row-to-column" and "pcalg"'
        refuse(stray, reason)
    cells = np.column_stack([rows, columns])
    directed = np.concatenate([cells[forward], cells[backward][:, ::-1]])
    return distinct(directed), distinct(np.sort(cells[line], axis=1))


def split_arcs(arcs: Array) -> tuple[Array, Array]:
    """Arcs as directed and undirected edges: a pair given both ways is undirected."""
    arcs = distinct(arcs)
    tails, heads = arcs.T
    # A loop stays directed, for the graph's own check to name.
    both = (_mirrored(Entries(tails, heads, np.ones(len(arcs), np.int8))) != 0) & (tails != heads)
    return arcs[~both], arcs[both & (tails < heads)]


def distinct(pairs: Array) -> Array:
    """Pairs of vertex numbers, sorted and without repeats."""
    keys = np.unique(cell_keys(*np.reshape(pairs, (-1, 2)).T))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def cell_keys(rows: Array, columns: Array) -> Array:
    """One integer for each cell."""
    return np.asarray(rows.astype(np.int64) << 32 | columns.astype(np.int64))


def _mirrored(entries: Entries) -> Array:
    """A[j, i] for each entry A[i, j]."""
    rows, columns, values = entries
    keys, wanted = cell_keys(rows, columns), cell_keys(columns, rows)
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, values[found], 0)


def _plain(value: Any) -> str:
    return str(value).removesuffix(".0")
