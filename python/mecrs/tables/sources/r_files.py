"""R's .rds and .RData files, through rdata."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...advice import argument
from ...base.limits import require_memory
from ...errors import InvalidDataError
from ..columns import Coded, Given, Offer
from ..limits import require_room
from ..notes import listed
from .frames import column_of, offer_of, offer_of_columns
from .libraries import library_for, reading
from .value_labels import Labeller

START = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n[0-9]{6}\r?\n131840|A\r?\n3\r?\n[0-9]{6}\r?\n197888"
)

_WHAT = "a file of R's"
# The library makes an object of each string, and each takes 9 bytes or more in the file.
_PARSING_COPIES = 40
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


class _Frame(NamedTuple):
    columns: Mapping[str, Any]
    row_names: Any


class _Labelled(NamedTuple):
    """A column that haven read from SPSS, Stata or SAS."""

    values: Any
    attributes: Mapping[str, Any]


def offer_of_r(path: Path, data: bytes, name: str | None, encoding: str | None) -> Offer:
    """The data frame or the matrix with this name, or else the first."""
    library = library_for(path, _WHAT, "rdata")
    require_memory(_PARSING_COPIES * len(data), f"reading {path}", "use fewer rows")
    with reading(path, _WHAT):
        parsed = library.parser.parse_data(data, altrep_constructor_dict=_sequences(library))
        found = library.conversion.convert(parsed, _CLASSES, default_encoding=encoding or "utf-8")
        objects = found if isinstance(found, dict) else {"": found}
        tables = {
            str(key): it
            for key, it in objects.items()
            if isinstance(it, _Frame) or getattr(it, "ndim", 0) == 2
        }
        titles = listed(repr(title) for title in tables)
        if not tables:
            raise InvalidDataError(f"{path}: the file holds no data frame and no matrix")
        if name is not None and name not in tables:
            raise InvalidDataError(f"{path}: there is no table {name!r}, only {titles}")
        chosen = tables[title := next(iter(tables)) if name is None else name]
        if isinstance(chosen, _Frame):
            offer = _offer_of_frame(chosen)
        else:
            offer = offer_of(chosen.to_pandas() if hasattr(chosen, "to_pandas") else chosen)
    if name is None and len(objects) > 1:
        told = f"Read the table {title!r}, one of {titles}; for another, pass "
        offer.notes.add(told + argument("sheet") + " with its name.", warn=True)
    fetch = offer.fetch

    def guarded(positions: list[int]) -> list[Given]:
        with reading(path, _WHAT):
            return fetch(positions)

    offer.fetch = guarded
    return offer


def _offer_of_frame(frame: _Frame) -> Offer:
    names, columns = list(map(str, frame.columns)), list(frame.columns.values())

    def column_at(at: int) -> Any:
        if not isinstance(columns[at], _Labelled):
            return columns[at]
        values, told = columns[at]
        labels, missing = told.get("labels"), [(it, it) for it in told.get("na_values", ())]
        missing += [tuple(told["na_range"])] if "na_range" in told else []
        texts = [] if labels is None else labels.coords[labels.dims[0]].values.tolist()
        named = dict(zip(labels.values.tolist(), texts, strict=True)) if texts else {}
        return labeller.read(names[at], column_of(names[at], values), named, missing)

    # R stores the row names 1 to n as NA and −n.
    is_counted = np.ma.is_masked(frame.row_names)
    n_rows = abs(int(frame.row_names[1])) if is_counted else len(frame.row_names)
    offer = offer_of_columns(names, n_rows, column_at)
    offer.row_names = None if is_counted else frame.row_names
    labeller, fetch = Labeller(offer), offer.fetch

    def noted(positions: list[int]) -> list[Given]:
        found = fetch(positions)
        labeller.finish()
        return found

    offer.fetch = noted
    return offer


def _sequences(library: Any) -> dict[bytes, Any]:
    """R stores 1:n in a few bytes, whatever n is."""

    def checked(expand: Any, state: Any) -> Any:
        require_room(int(state.value[0]), 2)
        return expand(state)

    usual = library.parser.DEFAULT_ALTREP_MAP
    return {key: partial(checked, it) if b"compact" in key else it for key, it in usual.items()}


def _factor(codes: Any, told: Mapping[str, Any], *, ordered: bool) -> Coded:
    levels = np.asarray(told["levels"]).tolist()
    codes = np.ma.filled(codes, 0).astype(np.int32) - 1
    if codes.size and not -1 <= codes.min() <= codes.max() < len(levels):
        raise ValueError("a factor has a code with no level")
    # A level may itself be NA.
    present = [level for level in dict.fromkeys(levels) if level is not None]
    return Coded(codes, levels, True, ordered).renamed(levels, present)


def _numbers(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values).astype(np.float64), np.nan)


_CLASSES: dict[str | bytes, Any] = {
    "data.frame": lambda columns, told: _Frame(columns or {}, told["row.names"]),
    "factor": partial(_factor, ordered=False),
    "ordered": partial(_factor, ordered=True),
    "Date": lambda days, _: _numbers(days).astype("M8[D]"),
    "POSIXct": lambda seconds, _: _numbers(seconds).astype("M8[s]"),
    "difftime": lambda spans, told: _numbers(spans) * _SECONDS[str(told["units"][0])],
    # The bit64 package keeps its integers in the bytes of floats, and the least for NA.
    "integer64": lambda bits, _: np.ma.masked_equal(np.asarray(bits).view(np.int64), -(2**63)),
    "haven_labelled": _Labelled,
}
