"""The names of the formats, and the endings of their files."""

import re
import reprlib
from pathlib import Path

from ..errors import InvalidArgumentError
from ..text.unpacking import PACKED_ENDINGS

# Each format that is written, with its usual ending.
WRITTEN = {
    "edge-list": ".csv",
    "adjacency": ".csv",
    "tetrad": ".txt",
    "dagitty": ".dagitty",
    "matrix-market": ".mtx",
    "dot": ".dot",
    "gml": ".gml",
    "graphml": ".graphml",
    "model-string": ".modelstring",
}
# These hold a network's probabilities too, which a graph does not have.
ONLY_READ = {"bif": ".bif", "xmlbif": ".xmlbif", "hugin": ".net"}
FORMATS = WRITTEN | ONLY_READ

_ENDINGS = {
    **{ending: name for name, ending in FORMATS.items()},
    ".csv": "edge-list",
    ".tsv": "edge-list",
    ".tetrad": "tetrad",
    ".dag": "dagitty",
    ".mm": "matrix-market",
    ".gv": "dot",
    ".bifxml": "xmlbif",
}
_SPELLINGS = {
    **{name.replace("-", ""): name for name in FORMATS},
    "edges": "edge-list",
    "mtx": "matrix-market",
    "graphviz": "dot",
    "bnlearn": "model-string",
    "bifxml": "xmlbif",
    "net": "hugin",
}


def checked_format(name: object) -> str:
    """The format that `name` spells, in any letter case and with or without its hyphen."""
    known = _SPELLINGS.get(re.sub("[-_ ]", "", name.lower())) if isinstance(name, str) else None
    if known is None:
        raise InvalidArgumentError(
            f"format must be one of {', '.join(FORMATS)}, not {reprlib.repr(name)}"
        )
    return known


def ending_of(path: Path) -> str:
    """A file's ending in small letters, before any that stands for compression."""
    ending = path.suffix.lower()
    return Path(path.stem).suffix.lower() if ending in PACKED_ENDINGS else ending


def format_by_name(path: Path, convention: str | None = None) -> str | None:
    """The format that a file's ending asks for. A table with a convention is a matrix."""
    name = _ENDINGS.get(ending_of(path))
    return "adjacency" if name == "edge-list" and convention is not None else name
