"""The bytes of a file or of standard input, unpacked if they are compressed."""

import importlib
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from ..base.atomic import as_path
from ..errors import MecrsError

STANDARD_INPUT = Path("standard input")
PACKED_ENDINGS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
# The memory that an xz file may ask for. Those of xz -9 need 65 MiB.
MAX_XZ_BYTES = 2**28

_CHUNK = 2**22
_FEED = 2**16
_NOT_PADDING = re.compile(b"[^\0]")
_PACKED = {
    "gzip": re.compile(b"\x1f\x8b"),
    "bz2": re.compile(b"BZh[1-9](1AY&SY|\x17rE8P)"),
    "lzma": re.compile(b"\xfd7zXZ\0"),
}


def input_path(name: str, value: object) -> Path:
    """The argument `name` as a file to read, where the string "-" is STANDARD_INPUT."""
    if value is STANDARD_INPUT or (isinstance(value, str) and value == "-"):
        return STANDARD_INPUT
    return as_path(name, value)


def read_bytes(path: Path, require_room: Callable[[int], None]) -> bytes:
    """All of a file, or of STANDARD_INPUT. `require_room` may refuse each size that is reached."""
    if path is STANDARD_INPUT:
        if sys.stdin is None:
            raise OSError("standard input is closed")
        return _drained(sys.stdin.buffer, require_room)
    with path.open("rb") as file:
        require_room(path.stat().st_size)
        return _drained(file, require_room)


def unpacked(
    path: Path, data: bytes, require_room: Callable[[int], None], fault: type[MecrsError]
) -> bytes:
    """What gzip, bzip2 or xz packed into `data`, or else `data`."""
    name = next((name for name, start in _PACKED.items() if start.match(data)), None)
    if name is None:
        return data
    module = importlib.import_module(name)
    result = io.BytesIO()
    try:
        for piece in _gunzipped(module, data) if name == "gzip" else _streams(module, data):
            result.write(piece)
            require_room(result.tell())
            if _is_zeros(piece, result):
                break
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise fault(f"{path}: the compressed file is damaged or cut short ({error})") from None
    return result.getvalue()


@contextmanager
def packing(path: Path, file: BinaryIO) -> Iterator[BinaryIO]:
    """`file`, behind the compression that the ending of `path` asks for."""
    name = PACKED_ENDINGS.get(path.suffix.lower())
    if name is None:
        yield file
        return
    module = importlib.import_module(name)
    # With no name and no time in its header, one graph always gives the same bytes.
    packed = module.GzipFile("", "wb", 6, file, 0) if name == "gzip" else module.open(file, "wb")
    with io.BufferedWriter(packed) as buffered:
        yield buffered


def _gunzipped(gzip: ModuleType, data: bytes) -> Iterator[bytes]:
    with gzip.open(io.BytesIO(data)) as file:
        yield from iter(lambda: file.read(_CHUNK), b"")


def _streams(module: ModuleType, data: bytes) -> Iterator[bytes]:
    """The pieces of joined streams. `bz2.open` and `lzma.open` drop a damaged one in silence."""
    at = 0
    while start := _NOT_PADDING.search(data, at):
        at = start.start()
        if module.__name__ == "bz2":
            stream = module.BZ2Decompressor()
        else:
            stream = module.LZMADecompressor(module.FORMAT_XZ, MAX_XZ_BYTES)
        while not stream.eof:
            fed = data[at : at + _FEED] if stream.needs_input else b""
            if stream.needs_input and not fed:
                raise EOFError("it ends within a stream")
            at += len(fed)
            yield stream.decompress(fed, _CHUNK)
        at -= len(stream.unused_data)


def _drained(file: BinaryIO, require_room: Callable[[int], None]) -> bytes:
    data = io.BytesIO()
    while chunk := file.read(_CHUNK):
        data.write(chunk)
        require_room(data.tell())
        if _is_zeros(chunk, data):
            break
    return data.getvalue()


def _is_zeros(chunk: bytes, data: io.BytesIO) -> bool:
    """No format begins with so many zeros, and a device may give them without end."""
    return data.tell() == len(chunk) and chunk.startswith(bytes(16))
