"""bnlearn's model strings, such as [rain][hose][wet|rain:hose]."""

import re
from collections.abc import Iterator

from ...errors import InvalidGraphError
from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import names_to_write, unwritable
from .families import Families
from .scanning import Scanner

# What R prints before the string: its quote, perhaps after "[1]", or bnlearn's heading.
LEAD = re.compile(r"""(?:\[1\] +(?=")|model:\s*)?(["']?)(?=\[)""")

_GAP = re.compile(r"\s+|#[^\n]*")
_FAMILY = re.compile(r"\[([^][|:\n]*)(?:\|([^][|\n]*))?\]")
_ESCAPED = re.compile(r"""\\([\\"'])""")
_MARK = re.compile(r"[][|:]")


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of a model string."""
    scanner, families = Scanner(source, _GAP), Families(source, vertices, "list of parents")
    lead = scanner.take(LEAD)
    quote = lead[1] if lead else ""
    listed = []
    while not (scanner.skip(quote) if quote else scanner.ended):
        line = scanner.line
        found = scanner.expect(_FAMILY, "[vertex] or [vertex|parent:parent]")
        # R's paste() leaves [a|] for no parents, and its strsplit() drops a last empty piece.
        rest = (found[2] or "").rstrip().removesuffix(":")
        names = [found[1], *rest.split(":")] if rest else [found[1]]
        child, *parents = ((_ESCAPED.sub(r"\1", name) if quote else name).strip() for name in names)
        families.variable(child, line)
        listed.append((child, parents, line))
    if not scanner.ended:
        raise scanner.unexpected("the end of the file, which holds one model string")
    for child, parents, line in listed:
        for parent in parents:
            if parent not in families.numbers:
                raise source.error(
                    line,
                    f"the parent {excerpt(parent)} has no brackets of its own; every vertex needs "
                    "them, and ':' separates parents",
                )
        families.family(child, parents, line)
    if vertices is None and not any(parents for _, parents, _ in listed):
        _note_lists(source, listed)
    return families.parts()


def _note_lists(source: Source, listed: list[tuple[str, list[str], int]]) -> None:
    """A list in Python's brackets, such as [(1, 2), (2, 3)], is a model string with no edge."""
    for name, _, line in listed:
        if "," in name or "->" in name:
            source.note(line, f"{excerpt(name)} was read as one vertex of a model string")
            return


def write(parts: Parts) -> Iterator[str]:
    """The one line of a model string, with the vertices in their order."""
    names = names_to_write(parts)
    if len(parts.undirected):
        raise InvalidGraphError(
            "a model string cannot hold undirected edges; write a member DAG, or use another format"
        )
    if not names:
        raise InvalidGraphError("a model string cannot hold a graph with no vertices")
    for name in names:
        if found := _MARK.search(name):
            raise unwritable(name, "a model string", f"{found[0]!r} separates names there")
        if name != name.strip():
            raise unwritable(name, "a model string", "a space at its end is padding there")
    parents: list[list[str]] = [[] for _ in names]
    for x, y in parts.directed.tolist():
        parents[y].append(names[x])
    yield "".join(
        f"[{name}|{':'.join(own)}]" if own else f"[{name}]"
        for name, own in zip(names, parents, strict=True)
    )
