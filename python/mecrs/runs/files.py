"""The file of any run: an .npz of plain arrays, with JSON metadata that names its format."""

import errno
import json
import os
import stat
import zipfile
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from .. import _core
from ..base.archive import DAMAGE, Archive, Damage
from ..base.atomic import replacing
from ..base.checks import is_real, whole_number
from ..errors import InvalidArgumentError, InvalidFileError, MecrsError, TooLargeError
from .sampler import Sampler
from .signals import keeping_interrupts

Kind = TypeVar("Kind", bound=Sampler[Any, Any])

_METADATA = "mecrs_metadata"


class _Foreign(Exception):
    """The file is sound, but not for this call to read."""


@keeping_interrupts()
def write_file(sampler: Sampler[Any, Any], path: Path) -> None:
    """Replaces the file at `path`, atomically."""
    described, arrays = sampler.contents()
    metadata = {
        "format": sampler.FORMAT,
        "format_version": sampler.FORMAT_VERSION,
        **described,
        "checkpoint_interval": sampler.checkpoint_interval,
    }
    text = np.array(json.dumps(metadata, allow_nan=False).encode("ascii"))
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, array in chain([(_METADATA, text)], arrays):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)


@keeping_interrupts()
def read_file(path: Path, *kinds: type[Kind]) -> Kind:
    """The run in a file, read and checked by the one of `kinds` whose format it has."""
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not stat.S_ISREG(mode):
        raise InvalidFileError(f"{path} {_none_of(kinds)}")
    with path.open("rb") as file:
        try:
            if file.read(4) != b"PK\x03\x04":
                raise _none_of(kinds)
            with zipfile.ZipFile(file) as members:
                return _read(Archive(members, os.fstat(file.fileno()).st_size, str(path)), kinds)
        except _Foreign as error:
            raise InvalidFileError(f"{path} {error}") from None
        except TooLargeError:
            raise
        except (*DAMAGE, MecrsError) as error:
            raise InvalidFileError(f"{path} is damaged: {str(error) or 'it ends early'}") from None


def field(metadata: dict[str, Any], name: str, *types: type) -> Any:
    """An entry that the metadata must have, of one of these types if any are given."""
    if name not in metadata or (types and type(metadata[name]) not in types):
        raise Damage(f"its metadata has no valid {name}")
    return metadata[name]


def checked_interval(seconds: Any) -> float:
    """The time between checkpoints."""
    if is_real(seconds) and 0 <= seconds <= 1e9:
        return float(seconds)
    raise InvalidArgumentError(
        f"checkpoint_interval must be a number of seconds from 0 to 1e9, not {seconds!r}"
    )


def _read(archive: Archive, kinds: tuple[type[Kind], ...]) -> Kind:
    metadata = json.loads(archive.read(_METADATA, "S").item()) if _METADATA in archive else None
    name = metadata.get("format") if isinstance(metadata, dict) else None
    kind = next((kind for kind in kinds if name == kind.FORMAT), None)
    if kind is None or metadata is None:
        raise _none_of(kinds)
    version = whole_number("format_version", metadata.get("format_version"), 1)
    if version > kind.FORMAT_VERSION:
        raise _Foreign(
            f"is from a newer release: it has format version {version}, and mecrs "
            f"{_core.__version__} reads up to {kind.FORMAT_VERSION}; upgrade mecrs"
        )
    sampler = cast(Kind, kind.read(metadata, archive))
    sampler.checkpoint_interval = checked_interval(field(metadata, "checkpoint_interval"))
    return sampler


def _none_of(kinds: tuple[type[Kind], ...]) -> _Foreign:
    return _Foreign("is not " + " or ".join(f"a {kind.FORMAT} file" for kind in kinds))
