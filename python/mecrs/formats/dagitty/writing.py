"""Writing dagitty's language."""

import re
from collections.abc import Iterator

from ...graphs.converters.conventions import Array
from ...graphs.converters.matrices import Parts
from ..names import names_to_write, unwritable
from .tokens import RESERVED

_BARE = re.compile(r"[0-9A-Za-z_.]+")


def write(parts: Parts, kind: str, bidirected: Array) -> Iterator[str]:
    """The lines of a dagitty file of the kind "dag", "pdag" or "mag"."""
    names = [_spelled(name) for name in names_to_write(parts)]
    yield kind + " {"
    yield from names
    for arrow, edges in (("->", parts.directed), ("--", parts.undirected), ("<->", bidirected)):
        for x, y in edges.tolist():
            yield f"{names[x]} {arrow} {names[y]}"
    yield "}"


def _spelled(name: str) -> str:
    if name in RESERVED:
        raise unwritable(name, "a dagitty file", "it is a reserved word there")
    if name.endswith("\\"):
        raise unwritable(name, "a dagitty file", "a last backslash would escape the closing quote")
    return name if _BARE.fullmatch(name) else '"' + name.replace('"', '\\"') + '"'
