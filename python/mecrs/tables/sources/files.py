"""Opens a file of data, whose format is told by its content."""

import reprlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...advice import either
from ...base.checks import flag, whole_number
from ...base.limits import format_bytes, require_memory
from ...errors import InvalidArgumentError, InvalidDataError, TooLargeError
from ...text.source import DECODING_COPIES, Source, decode
from ...text.unpacking import input_path, read_bytes, unpacked
from ...text.workbook import ZIP_START
from .. import limits
from ..columns import Offer
from . import arff, parquet, r_files, statistics_files
from .delimited import offer_of_text
from .matrices import refuse_matrix_text
from .sheets import offer_of_sheet
from .transposing import transposed

# ASCII takes a byte a character: the bytes, the text, and two copies with other line ends.
_ASCII_COPIES = 4


@dataclass
class Reading:
    """The arguments of `read_table` that only a file has."""

    encoding: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    sheet: str | None = None
    transpose: bool = False

    def __post_init__(self) -> None:
        if self.header_line is not None:
            self.header_line = whole_number("header_line", self.header_line)
        if self.decimal not in (None, ".", ","):
            shown = reprlib.repr(self.decimal)
            raise InvalidArgumentError(f'decimal must be "." or ",", not {shown}')
        self.transpose = flag("transpose", self.transpose, or_none=True)


def offer_of_file(path: object, how: Reading) -> Offer:
    """The columns of a file, or of standard input if `path` is "-"."""
    file = input_path("path", path)
    room = partial(_require_room, file)
    return offer_of_bytes(file, unpacked(file, read_bytes(file, room), room, InvalidDataError), how)


def offer_of_bytes(path: Path, data: bytes, how: Reading) -> Offer:
    """The columns in the unpacked bytes of a file."""
    offer = _as_it_stands(path, data, how)
    return transposed(offer) if how.transpose else offer


def _as_it_stands(path: Path, data: bytes, how: Reading) -> Offer:
    if data.startswith(ZIP_START):
        room = partial(_require_room, path, copies=DECODING_COPIES)
        return offer_of_sheet(path, data, how.sheet, how.header_line, how.decimal, room)
    if r_files.START.match(data):
        return r_files.offer_of_r(path, data, how.sheet, how.encoding)
    if how.sheet is not None:
        raise InvalidDataError(f"{path}: a sheet was named, but the file is no workbook")
    if data.startswith(b"PAR1") and b"\0" in data:
        return parquet.offer_of_parquet(path, data)
    if format := statistics_files.format_of(data):
        return statistics_files.offer_of_statistics(path, data, format, how.encoding)
    if data.startswith(b"\x93NUMPY"):
        raise InvalidDataError(
            f"{path}: the file is a NumPy array; "
            + either("use Table(numpy.load(...))", "save it as CSV")
        )
    source = _text(path, data, how.encoding)
    if arff.is_arff(source):
        return arff.offer_of_arff(source)
    refuse_matrix_text(source)
    return offer_of_text(source, how.header_line, how.decimal)


def _text(path: Path, data: bytes, encoding: str | None) -> Source:
    if not data.isascii():
        _require_room(path, len(data), DECODING_COPIES)
    return decode(path, data, encoding, InvalidDataError)


def _require_room(path: Path, size: int, copies: int = _ASCII_COPIES) -> None:
    if size > limits.MAX_FILE_BYTES:
        most = format_bytes(limits.MAX_FILE_BYTES)
        raise TooLargeError(f"{path}: a file of data is at most {most}, unpacked; use fewer rows")
    require_memory(copies * size, f"reading {path}", "use fewer rows")
