"""Tetrad's text format, which causal-learn prints and reads too."""

import re
from collections.abc import Iterator, Mapping

from ..graphs.converters.conventions import Array
from ..graphs.converters.matrices import Parts
from ..graphs.labels import Vertices
from ..text.source import Source, excerpt
from .names import CIRCLES, ONLY_IN_MAGS, Builder, Hidden, names_to_write, unwritable

NODES = re.compile(r"\s*graph\s+nodes\s*:", re.IGNORECASE)

_EDGES = re.compile(r"\s*graph\s+edges\s*:\s*$", re.IGNORECASE)
_LATER_SECTION = re.compile(
    r"graph (\w+ )?attributes ?:|(ambiguous|underline|dotted underline) triples", re.IGNORECASE
)
# A bootstrap lists a pair that has no edge in the result with dots.
_NO_EDGE = "..."
_ARROW = re.compile(r"(?<!\S)(?:[<o-]-[>o-]|\.\.\.)(?!\S)")
_NUMBER = re.compile(r"\d+[.)] ")
# Tetrad's notes on an edge, and the shares of a bootstrap, do not change the edge.
_REMARKS = re.compile(r"( (dd|nl|pd|pl)){0,4}( \[.*)?")
_UNFIT = re.compile(r"[\s;,]")
_NOTE = re.compile(r"[\s,]|^(#|//|%)")
_BRACKETS = {"()": "latent", "[]": "selection"}


def read(source: Source, vertices: Vertices | None, hidden: Hidden | None = None) -> Parts:
    """The graph of a Tetrad file."""
    builder = Builder(source, vertices, hidden)
    lines = source.lines()
    names, listed_on = _read_nodes(source, lines, builder)
    ended, unused = False, set(names)
    for number, _, text in lines:
        line = " ".join(text.split())
        arrow = _arrow_in(line, ended)
        if line.startswith(("# ", "// ")) and not (arrow and line[: arrow.start() - 1] in names):
            continue
        if NODES.match(line) or (arrow and ended):
            raise source.error(number, "more follows the end of the graph; a file holds one graph")
        if not arrow:
            ended = ended or bool(_LATER_SECTION.match(line))
            if not ended:
                raise source.error(number, f"{excerpt(line)} is no edge, such as 1. X1 --> X2")
            continue
        if "o" in arrow[0] or (arrow[0] == "<->" and hidden is None):
            fault = CIRCLES if "o" in arrow[0] else ONLY_IN_MAGS
            raise source.error(number, f"the edge {excerpt(line)}" + fault)
        left, right = line[: arrow.start()].strip(), line[arrow.end() :].strip()
        if left not in names and (count := _NUMBER.match(left)):
            left = left[count.end() :]
        if right not in names and (cut := re.search(r" (?:dd|nl|pd|pl)\b| \[", right)):
            right = right[: cut.start()] if _REMARKS.fullmatch(right, cut.start()) else right
        for name in (left, right):
            if name not in names:
                raise source.error(number, f"{excerpt(name)} is not listed under Graph Nodes")
        x, y = (right, left) if arrow[0] == "<--" else (left, right)
        unused -= {x, y}
        if arrow[0] == "<->":
            builder.bidirected(names[x], names[y], number)
        elif arrow[0] != _NO_EDGE:
            builder.edge(names[x], names[y], number, directed=arrow[0] != "---")
    for name in names:
        if name in unused and _NOTE.search(name) and not builder.is_given(name):
            source.note(
                listed_on,
                f"{excerpt(name)} was read as one vertex with no edge; if it is a note, start its "
                'line with "# ", and if it is several names, put ";" between them',
            )
            break
    return Parts(builder.labels(), *builder.edges())


def write(parts: Parts, others: Mapping[str, Array]) -> Iterator[str]:
    """The lines of a Tetrad file. `others` has the edges with each other pair of marks."""
    names = names_to_write(parts)
    for name in names:
        if found := _UNFIT.search(name):
            raise unwritable(name, "a Tetrad file", f"{found[0]!r} separates names there")
        if kind := _BRACKETS.get(name[0] + name[-1]):
            raise unwritable(name, "a Tetrad file", f"brackets mark a {kind} variable there")
        if _ARROW.fullmatch(name):
            raise unwritable(name, "a Tetrad file", "it is an edge there")
    yield from ("Graph Nodes:", ";".join(names), "", "Graph Edges:")
    count = 0
    for arrow, edges in (("-->", parts.directed), ("---", parts.undirected), *others.items()):
        for x, y in edges.tolist():
            count += 1
            yield f"{count}. {names[x]} {arrow} {names[y]}"


def _arrow_in(line: str, ended: bool) -> re.Match[str] | None:
    """The mark between the two names, and not one among the shares of a bootstrap after them."""
    for arrow in _ARROW.finditer(line):
        is_name = _ARROW.match(line, arrow.end() + 1) or arrow.start() == 0
        if arrow[0] != _NO_EDGE or not (ended or is_name):
            return arrow
    return None


def _read_nodes(
    source: Source, lines: Iterator[tuple[int, int, str]], builder: Builder
) -> tuple[dict[str, int], int]:
    """Reads up to "Graph Edges:". Returns the number of each name, and the list's first line."""
    stray = None
    for first, _, line in lines:
        if heading := NODES.match(line):
            break
        if re.search(r"\S [<-]-[>-] \S", line) and not line.startswith(("#", "//")):
            stray = first, line
    else:
        raise source.error(None, 'a Tetrad file needs the line "Graph Nodes:"')
    if stray:
        source.note(stray[0], f"{excerpt(stray[1])} is above the nodes, and was taken as a title")
    listed = [(first, line[heading.end() :])]
    for number, offset, line in lines:  # noqa: B007
        if _EDGES.match(line):
            break
        listed.append((number, line))
    else:
        raise source.error(first, 'the line "Graph Edges:" must follow the nodes')
    listed = [(number, line) for number, line in listed if line.strip()]
    # The first name may be "# of kids".
    uncommented = [found for found in listed if not found[1].startswith(("# ", "// "))]
    listed = uncommented or [found for found in listed if ";" in found[1]]
    text = "\n".join(line for _, line in listed)
    cells = [" ".join(cell.split()) for cell in re.split("[;\n]" if ";" in text else "[,\n]", text)]
    # Tetrad's edges name a selection variable without its brackets.
    words = set(source.text[offset:].split()) if "[" in text else set()
    names = [
        cell[1:-1] if ends == "()" or (ends == "[]" and cell not in words) else cell
        for cell in cells
        if (ends := cell[:1] + cell[-1:])
    ]
    first = listed[0][0] if listed else first
    if len(cells) > len(listed) > 1:
        _note_lone_word(source, listed, offset)
    numbers = builder.declare(names, first)
    for cell, name, number in zip(filter(None, cells), names, numbers, strict=True):
        if cell != name:
            builder.mark([number], selected=cell[0] == "[")
    return dict(zip(names, numbers, strict=True)), first


def _note_lone_word(source: Source, listed: list[tuple[int, str]], edges_at: int) -> None:
    """A lone word above or under the list of nodes may be one more of them, or a note."""
    runs_on = listed[-2][1].rstrip().endswith((";", ","))
    for number, line in [listed[0]] if runs_on else [listed[0], listed[-1]]:
        if not _UNFIT.search(word := line.strip()) and source.text.find(word, edges_at) < 0:
            source.note(number, f"{excerpt(word)} was read as a vertex with no edge")
