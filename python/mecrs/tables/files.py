"""Opens a file of data: delimited text, an Excel workbook or Parquet."""

import reprlib
from functools import partial
from pathlib import Path

from ..advice import either
from ..base.checks import optional, whole_number
from ..base.limits import format_bytes, require_memory
from ..errors import InvalidArgumentError, InvalidDataError, TooLargeError
from ..text import workbook
from ..text.source import DECODING_COPIES, decode
from ..text.unpacking import input_path, read_bytes, unpacked
from . import limits
from .columns import Given, Offer
from .delimited import offer_of_text
from .frames import offer_of
from .sheets import offer_of_sheet

# ASCII takes a byte a character: the bytes, the text, and two copies with other line ends.
_ASCII_COPIES = 4


def offer_of_file(
    path: object,
    encoding: str | None = None,
    header_line: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Offer:
    """The columns of a file, or of standard input if `path` is "-"."""
    if header_line is not None:
        header_line = whole_number("header_line", header_line)
    if decimal not in (None, ".", ","):
        raise InvalidArgumentError(f'decimal must be "." or ",", not {reprlib.repr(decimal)}')
    file = input_path("path", path)
    data = read_bytes(file, lambda size: _require_room(file, size))
    data = unpacked(file, data, lambda size: _require_room(file, size), InvalidDataError)
    return offer_of_bytes(file, data, encoding, header_line, decimal, sheet)


def offer_of_bytes(
    path: Path,
    data: bytes,
    encoding: str | None = None,
    header_line: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Offer:
    """The columns in the bytes of a file, whose format is told by its content."""
    if data.startswith(workbook.ZIP_START):
        room = partial(_require_room, path, copies=DECODING_COPIES)
        return offer_of_sheet(path, data, sheet, header_line, decimal, room)
    if sheet is not None:
        raise InvalidDataError(f"{path}: a sheet was named, but the file is no workbook")
    if data.startswith(b"PAR1") and b"\0" in data:
        return _parquet(path, data)
    if data.startswith(b"\x93NUMPY"):
        raise InvalidDataError(
            f"{path}: the file is a NumPy array; "
            + either("use Table(numpy.load(...))", "save it as CSV")
        )
    if not data.isascii():
        _require_room(path, len(data), DECODING_COPIES)
    return offer_of_text(decode(path, data, encoding, InvalidDataError), header_line, decimal)


def _require_room(path: Path, size: int, copies: int = _ASCII_COPIES) -> None:
    if size > limits.MAX_FILE_BYTES:
        most = format_bytes(limits.MAX_FILE_BYTES)
        raise TooLargeError(f"{path}: a file of data is at most {most}, unpacked; use fewer rows")
    require_memory(copies * size, f"reading {path}", "use fewer rows")


def _damaged(path: Path, what: str, error: Exception) -> InvalidDataError:
    return InvalidDataError(f"{path}: the {what} cannot be read ({str(error)[:200]}); save it anew")


def _parquet(path: Path, data: bytes) -> Offer:
    arrow, parquet = optional("pyarrow"), optional("pyarrow.parquet")
    faults = (arrow.ArrowException, OSError, ValueError)
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        # pandas stores an index that has no name as a column.
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    except faults as error:
        raise _damaged(path, "Parquet file", error) from None

    def fetch(positions: list[int]) -> list[Given]:
        limits.require_room(file.metadata.num_rows, len(positions))
        wanted = [names[position] for position in positions]
        try:
            table = file.read(columns=wanted, use_threads=False).select(wanted)
            table.validate(full=True)
        except faults as error:
            raise _damaged(path, "Parquet file", error) from None
        return offer_of(table).fetch(list(range(len(wanted))))

    return Offer(list(names), fetch)
