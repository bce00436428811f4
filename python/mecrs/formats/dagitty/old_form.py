"""dagitty's first format: a line for each vertex, an empty line, then a line for each parent."""

import re
from itertools import islice
from urllib.parse import unquote

from ...text.source import Source, excerpt
from ..names import ONLY_IN_MAGS, Builder

# A name, its roles (such as E for the exposure) or 1 for none, and its place in the drawing.
_VERTEX = re.compile(r"(\S+) +([0-9EOAUS]+)( +@\S+,\S+)?")


def is_old_form(source: Source) -> bool:
    """Whether the file starts with such vertices, of which one has a role or a place."""
    first = _vertex_lines(source, 1000)
    found = [match for _, line in first if (match := _VERTEX.fullmatch(line))]
    if not found or len(found) < len(first):
        return False
    has_roles = any(not match[2].isdigit() for match in found)
    has_edges = len(first) < sum(1 for _ in islice(source.lines(), 1001))
    return any(match[3] for match in found) or (has_roles and has_edges)


def read_old_form(source: Source, builder: Builder) -> None:
    """Gives the vertices and the edges to `builder`."""
    numbers: dict[str, int] = {}
    listed = _vertex_lines(source, None)
    for number, line in listed:
        if not (found := _VERTEX.fullmatch(line)):
            raise source.error(number, f"{excerpt(line)} is no vertex, such as rain E @0.1,0.2")
        name = _decoded(source, number, found[1])
        if name in numbers:
            raise source.error(number, f"two vertices have the name {excerpt(name)}")
        (numbers[name],) = builder.declare([name], number)
        for role in set(found[2]) & {"U", "S"}:
            builder.mark([numbers[name]], selected=role == "S")
    arcs: dict[tuple[str, str], int] = {}
    for number, _, line in islice(source.lines(), len(listed), None):
        names = [_decoded(source, number, word) for word in line.split() if word[0] != "@"]
        for name in names:
            if name not in numbers:
                raise source.error(number, f"{excerpt(name)} is not among the vertices above")
        for child in names[1:]:
            if (child, names[0]) in arcs and builder.hidden is None:
                raise source.error(number, "an edge both ways is <-> here, which" + ONLY_IN_MAGS)
            arcs.setdefault((names[0], child), number)
    for (x, y), number in arcs.items():
        (builder.bidirected if (y, x) in arcs else builder.edge)(numbers[x], numbers[y], number)


def _vertex_lines(source: Source, most: int | None) -> list[tuple[int, str]]:
    """The lines up to the first empty one, or as long as they have places."""
    lines: list[tuple[int, str]] = []
    for number, _, line in islice(source.lines(), most):
        found = _VERTEX.fullmatch(line.strip())
        if lines and number > lines[-1][0] + 1 and not (found and found[3] and found[2] == "1"):
            break
        lines.append((number, line.strip()))
        if not found:
            break
    return lines


def _decoded(source: Source, line: int, word: str) -> str:
    try:
        return unquote(word, errors="strict")
    except UnicodeDecodeError:
        raise source.error(line, f"the escapes in {excerpt(word)} are not UTF-8") from None
