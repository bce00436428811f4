"""Writes a table as CSV."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.atomic import replacing
from ..errors import InvalidDataError
from ..graphs.labels import Label
from ..text.unpacking import packing
from .cells import text_cell
from .columns import Level

_CHUNK_CELLS = 2**18


def write_csv(
    path: Path,
    columns: Mapping[Label, NDArray[Any]],
    levels: Mapping[Label, Sequence[Level | None]],
) -> None:
    """Writes UTF-8, packed if the ending asks for it. A level of None is left empty."""
    if len(set(map(str, columns))) < len(columns):
        raise InvalidDataError("two columns have names that are written alike; rename one")
    with replacing(path) as file, packing(path, file) as packed:
        packed.writelines(csv_chunks(columns, levels))


def csv_chunks(
    columns: Mapping[Label, NDArray[Any]], levels: Mapping[Label, Sequence[Level | None]]
) -> Iterator[bytes]:
    """The header, and then the rows, many at a time."""
    # The code of a gap is beyond every level, and is clipped to the last, empty cell.
    spelt = {name: np.array([*map(_cell, levels[name]), ""], dtype=object) for name in levels}
    yield (",".join(map(_cell, columns)) + "\n").encode()
    step = max(1, _CHUNK_CELLS // len(columns))
    for start in range(0, len(next(iter(columns.values()))), step):
        rows = slice(start, start + step)
        texts = [
            spelt[name].take(values[rows], mode="clip") if name in spelt else _numbers(values[rows])
            for name, values in columns.items()
        ]
        yield "".join(",".join(row) + "\n" for row in zip(*texts, strict=True)).encode()


def _numbers(values: NDArray[np.float64]) -> list[str]:
    texts = list(map(repr, values.tolist()))
    for row in np.flatnonzero(np.isnan(values)).tolist():
        texts[row] = ""
    return texts


def _cell(value: Level | None) -> str:
    if isinstance(value, str):
        return text_cell(value)
    return "" if value is None else repr(value)
