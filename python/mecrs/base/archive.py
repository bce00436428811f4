"""Reads arrays from an .npz file that may hold anything, checking each before it takes memory."""

import math
import struct
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .limits import require_memory

# The most that each method of compression can shrink its input.
_GREATEST_RATIO = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: 1032}
_CHUNK = 2**20


class Damage(Exception):
    """What is wrong with a file."""


# What zipfile, json and our own checks raise for bytes that they cannot use. A wrong offset in the
# archive shows as a failed seek.
DAMAGE = (
    Damage,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


class Arrays(Protocol):
    """Arrays by name, each read only if it is of the type and the shape that are asked for."""

    def __contains__(self, name: str) -> bool: ...

    def read(self, name: str, dtype: str, *shape: int | None) -> NDArray[Any]: ...


class HeldArrays:
    """Those that a pickle held."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self._arrays = arrays

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def read(self, name: str, dtype: str, *shape: int | None) -> NDArray[Any]:
        if name not in self._arrays:
            raise Damage(f"the array {name} is missing")
        return self._arrays[name]


class Archive:
    """Unlike `numpy.load`, it believes no size that the file is too short for."""

    def __init__(self, file: zipfile.ZipFile, size: int, path: str) -> None:
        self._file = file
        self._size = size
        self._path = path

    def require_memory(self, n_bytes: int) -> None:
        require_memory(n_bytes, f"loading {self._path}", "load it on a machine with more memory")

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self._file.NameToInfo

    def read(self, name: str, dtype: str, *shape: int | None) -> NDArray[Any]:
        """The array `name`, of this type ("S" for any text) and shape (None for any length)."""
        try:
            member = self._file.getinfo(f"{name}.npy")
        except KeyError:
            raise Damage(f"the array {name} is missing") from None
        if member.file_size > self._size * _GREATEST_RATIO.get(member.compress_type, 0):
            raise Damage(f"the array {name} claims more than the file can hold")
        with self._file.open(member) as stream:
            try:
                if npy.read_magic(stream) != (1, 0):
                    raise ValueError
                found, by_column, kind = npy.read_array_header_1_0(stream)
            except Exception:  # NumPy's parser lets the errors of Python's own through.
                raise Damage(f"the array {name} has no valid header") from None
            if kind.char != "S" if dtype == "S" else kind != np.dtype(dtype):
                raise Damage(f"the array {name} has the type {kind}")
            if len(found) != len(shape) or any(
                length < 0 or wanted not in (None, length)
                for length, wanted in zip(found, shape, strict=True)
            ):
                raise Damage(f"the array {name} has the shape {found}")
            n_bytes = math.prod(found) * kind.itemsize
            if n_bytes != member.file_size - stream.tell():
                raise Damage(f"the array {name} is not as long as its header says")
            self.require_memory(n_bytes)
            data = np.empty(n_bytes, np.uint8)
            # Reading to the end also checks the CRC.
            for start in range(0, n_bytes, _CHUNK):
                data[start : start + _CHUNK] = np.frombuffer(stream.read(_CHUNK), np.uint8)
        array = data.view(kind).reshape(found, order="F" if by_column else "C")
        return np.asarray(array, order="C")
