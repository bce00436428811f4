"""The one place where a file's bytes become text."""

import codecs
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..advice import argument
from ..base.limits import format_bytes, require_memory
from ..errors import InvalidArgumentError, InvalidGraphError, MecrsError, TooLargeError
from .unpacking import read_bytes, unpacked

MAX_FILE_BYTES = 10**9
# A format's first line must come within this many lines of titles and notes.
MAX_TITLE_LINES = 1000

# The bytes, the text at up to four bytes a character, and a copy with other line ends.
DECODING_COPIES = 9
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"PAR1\x15": "a Parquet file; save it as CSV, or if it holds data, give it to mecrs learn",
    b"$FL2": "an SPSS file; if it holds data, give it to mecrs learn",
    b"<stata_dta>": "a Stata file; if it holds data, give it to mecrs learn",
    bytes(12) + b"\xc2\xea\x81\x63": "a SAS catalogue of labels; give the .sas7bdat beside it",
    b"ARROW1\0": "a Feather or Arrow file; save it as Parquet or CSV",
    b"\x89HDF": "an HDF5 file, such as .h5ad or NetCDF; save its table as CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file; save its table as CSV",
    b"MATLAB 7.3 MAT": "a MATLAB file; save its table as CSV",
    b"SQLite format 3\0": "an SQLite database; save its table as CSV",
    b"\x80\x04\x95": "a pickle; load it in Python, if you trust it",
    b"\x80\x05\x95": "a pickle; load it in Python, if you trust it",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"%PDF-": "a PDF document; save its table as CSV",
    b"\x93NUMPY": "a NumPy array; use from_numpy(numpy.load(...))",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f\ufffd\ue000-\uf8ff]")
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")


@dataclass
class Source:
    """A file's text, whose lines all end in "\\n", and the warnings that reading it gave."""

    path: Path
    text: str = ""
    notes: list[str] = field(default_factory=list)
    fault: type[MecrsError] = InvalidGraphError
    # An offset and its line, so that a walk near the end of a long text counts its lines once.
    _counted: tuple[int, int] = field(default=(0, 1), init=False, repr=False, compare=False)

    def lines(self, start: int = 0) -> Iterator[tuple[int, int, str]]:
        """The number, offset and text of each line from offset `start` that is not blank."""
        text, number = self.text, self.line_at(start)
        while start < len(text):
            end = text.index("\n", start)
            if (line := text[start:end]) and not line.isspace():
                yield number, start, line
            start, number = end + 1, number + 1

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this character."""
        last, line = self._counted if 2 * offset > self._counted[0] else (0, 1)
        line += self.text.count("\n", last, offset) - self.text.count("\n", offset, last)
        self._counted = offset, line
        return line

    def located(self, line: int | None, message: str) -> str:
        """`message`, after the name of the file and the line."""
        return (f"{self.path}: " if line is None else f"{self.path}, line {line}: ") + message

    def error(self, line: int | None, message: str) -> MecrsError:
        """The error to raise for a fault on this line."""
        return self.fault(self.located(line, message))

    def note(self, line: int | None, message: str) -> None:
        """Keeps a warning, which is given if the file is read to the end."""
        self.notes.append(self.located(line, message))

    def require_memory(self, bytes_a_character: int) -> None:
        """Refuses a text whose parse would not fit."""
        require_room(self.path, len(self.text), bytes_a_character)


def excerpt(text: str) -> str:
    """Text from a file, short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_source(
    path: Path, encoding: str | None = None, fault: type[MecrsError] = InvalidGraphError
) -> Source:
    """The text of a file, of a pipe or of STANDARD_INPUT."""
    return decode(path, unpacked_file(path, fault), encoding, fault)


def unpacked_file(path: Path, fault: type[MecrsError] = InvalidGraphError) -> bytes:
    """The bytes of a file, unpacked if they are compressed."""

    def room(size: int) -> None:
        require_room(path, size, DECODING_COPIES)

    return unpacked(path, read_bytes(path, room), room, fault)


def decode(
    path: Path,
    data: bytes,
    encoding: str | None = None,
    fault: type[MecrsError] = InvalidGraphError,
) -> Source:
    """Decodes by the byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252."""
    source = Source(path, fault=fault)
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise source.error(None, f"the file is not text but {what}")
    if encoding is not None:
        _check_encoding(encoding)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    head = data[:4096].decode(marked or _unmarked_utf16(data) or "latin-1", "replace")
    if not encoding and len(_CONTROL.findall(head)) > 2 + len(head) // 50:
        raise source.error(None, "the file is not text but binary, in no format that mecrs knows")
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        line = _with_newlines(_before(error, known or "utf-8")).count("\n") + 1
        if known:
            raise source.error(
                line, f"the text is not {known}; save it as UTF-8, or pass " + argument("encoding")
            ) from None
        text = _as_windows_text(source, data, line)
    except UnicodeError:
        raise source.error(None, f"the text is not {known}") from None
    # Joined files have a mark at the start of each part, and DOS ends a file with Ctrl-Z.
    text = _with_newlines(text.replace("\ufeff", "").rstrip("\x1a"))
    # Adding to a large text would copy it.
    source.text = text if text.endswith("\n") else text + "\n"
    if "\0" in source.text:
        raise source.error(source.line_at(source.text.index("\0")), "the file is not text")
    return source


def _with_newlines(text: str) -> str:
    for end in _LINE_ENDS:
        if end[0] in text:
            text = text.replace(end, "\n")
    return text


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InvalidArgumentError(
            f"encoding must name a text encoding, such as cp1250, not {reprlib.repr(encoding)}"
        ) from None


def _before(error: UnicodeDecodeError, encoding: str) -> str:
    """The text that comes before a byte that cannot be decoded."""
    try:
        return error.object[: error.start].decode(encoding)
    except UnicodeError:
        return ""


def _unmarked_utf16(data: bytes) -> str | None:
    """Every format is rich in ASCII, whose UTF-16 has a zero in each other byte."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 16:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _as_windows_text(source: Source, data: bytes, line: int) -> str:
    # One name in two encodings would become two vertices.
    for row in data.splitlines():
        if not row.isascii() and row.decode("utf-8", "ignore").encode() == row:
            raise source.error(
                line,
                "this line is not UTF-8, but others are; save all as UTF-8, or pass "
                + argument("encoding"),
            )
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise source.error(
            line,
            "the text is neither UTF-8 nor Windows-1252; save it as UTF-8, or pass "
            + argument("encoding"),
        ) from None
    # Bytes that UTF-8 takes for a line end are letters here, so there may be fewer lines.
    sample = excerpt(_with_newlines(text).split("\n", line)[:line][-1])
    source.note(
        line,
        f"the text is not UTF-8, and was read as Windows-1252: {sample}; "
        "if that looks wrong, pass " + argument("encoding"),
    )
    return text


def require_room(path: Path, size: int, copies: int) -> None:
    """Refuses a file that passes the limit, or of which so many copies would not fit."""
    if size > MAX_FILE_BYTES:
        most = format_bytes(MAX_FILE_BYTES)
        raise TooLargeError(f"{path}: a graph file is at most {most}, unpacked")
    require_memory(copies * size, f"reading {path}", "use a smaller graph or a sparser format")
