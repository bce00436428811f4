"""The files of SPSS, Stata and SAS, through pyreadstat."""

import io
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...base.limits import available_memory, require_memory
from ...errors import InvalidDataError
from ..columns import Given, Offer
from ..limits import MAX_COLUMNS_OFFERED, require_columns, require_room
from .frames import column_of
from .libraries import library_for, reading
from .value_labels import Labeller

# The library gives each cell as an object, in an array and then in a list.
_CELL_BYTES = 64
# The most that the text of a compressed file is taken to grow.
_GROWTH = 1000
# A transport file does not state its rows, so only its records of so many bytes show a lost end.
_XPORT_RECORD = 80


class Format(NamedTuple):
    """What a file is called, how it starts, and the library's function for it."""

    what: str
    start: bytes
    reader: str


_FORMATS = (
    Format("an SPSS file", rb"\$FL[23]@", "read_sav"),
    Format("an SPSS portable file", rb"(?s).{0,200}ASCII SPSS PORT FILE", "read_por"),
    Format("a Stata file", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "read_dta"),
    Format("a SAS file", rb"\0{12}\xc2\xea\x81\x60", "read_sas7bdat"),
    Format("a SAS transport file", rb"HEADER RECORD\*{7}LIB", "read_xport"),
)


def format_of(data: bytes) -> Format | None:
    """The format that these bytes start as, if any."""
    return next((format for format in _FORMATS if re.match(format.start, data)), None)


def offer_of_statistics(path: Path, data: bytes, format: Format, encoding: str | None) -> Offer:
    """The columns, with labels for levels and with declared missing values as gaps."""
    library = library_for(path, format.what, "pyreadstat")

    def read(**options: Any) -> Any:
        if encoding and format.reader != "read_por":
            options["encoding"] = encoding
        # Only then does it say which values are declared missing.
        if format.reader == "read_sav":
            options["user_missing"] = True
        with reading(path, format.what):
            return getattr(library, format.reader)(
                io.BytesIO(data), output_format="dict", **options
            )

    if format.reader == "read_xport" and len(data) % _XPORT_RECORD:
        raise InvalidDataError(f"{path}: the SAS transport file is cut short")
    _, head = read(metadataonly=True)
    names = list(head.column_names)
    require_columns(len(names), MAX_COLUMNS_OFFERED)

    def fetch(positions: list[int]) -> list[Given]:
        wanted = [names[position] for position in positions]
        row_bytes = _CELL_BYTES * len(wanted)
        text = sum(head.variable_storage_width.get(name, 0) for name in wanted)

        def require(n_rows: int) -> None:
            require_room(n_rows, len(wanted))
            size = n_rows * row_bytes + min(n_rows * text, _GROWTH * len(data))
            require_memory(size, f"reading {path}", "use fewer rows or columns")

        # Some files do not say how many rows they have. Those are read until they fill half.
        most = 0 if head.number_rows else min(available_memory() // (2 * row_bytes + text), 2**30)
        require(head.number_rows or 0)
        values, meta = read(usecols=wanted, row_limit=most)
        if most and len(values[wanted[0]]) >= most:
            require(4 * most)
        # The library would give a duration as a time of day, without its days.
        kinds = meta.original_variable_types
        if spans := [name for name in wanted if str(kinds.get(name)).startswith("DTIME")]:
            values |= read(usecols=spans, disable_datetime_conversion=True)[0]
        labels = meta.variable_value_labels or _catalogue(library, path, meta, offer)
        labeller, columns = Labeller(offer), []
        for name in wanted:
            missing = [(it["lo"], it["hi"]) for it in meta.missing_ranges.get(name, ())]
            given, measure = _column(name, values.pop(name)), meta.variable_measure.get(name)
            columns.append(labeller.read(name, given, labels.get(name, {}), missing, measure))
        labeller.finish()
        return columns

    offer = Offer(list(names), fetch)
    return offer


def _column(name: str, values: list[Any]) -> Given:
    """All of a column's values have one type, so numbers need no second pass to learn that."""
    first = next((value for value in values if value is not None), None)
    if type(first) in (int, float):
        return np.fromiter(values, np.float64, len(values))
    return column_of(name, values)


def _catalogue(library: Any, path: Path, meta: Any, offer: Offer) -> dict[str, Any]:
    """SAS keeps the labels in a file of their own, beside the data."""
    if meta.file_format != "sas7bdat":
        return {}
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    if not (catalogue := next(filter(Path.is_file, beside), None)):
        return {}
    with reading(catalogue, "a SAS catalogue"):
        formats = library.read_sas7bcat(catalogue, output_format="dict")[1].value_labels
    offer.notes.add(f"Took the labels of values from {catalogue.name}.")
    # A column's format may state a width, as SEX8. does.
    known = {name.upper().rstrip("."): labels for name, labels in formats.items()}
    used = meta.variable_to_label.items()
    return {name: known.get(format.upper().rstrip(".0123456789"), {}) for name, format in used}
