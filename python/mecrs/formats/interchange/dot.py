"""Graphviz DOT. An edge means what its arrowheads show."""

import html
import re
from collections.abc import Iterator, Sequence

from ...graphs.converters.conventions import Array
from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import CIRCLES, MAX_NAME_LENGTH, Hidden, names_to_write
from .diagram import Diagram
from .dot_parser import Attributes, Parser
from .dot_tokens import Token

# Whether each value of dir shows the arrowtail and the arrowhead.
_DIRECTIONS = {
    "forward": (False, True),
    "back": (True, False),
    "both": (True, True),
    "none": (False, False),
}
_ESCAPE = re.compile(r"\\(.)")
# An edge of "# of kids", with no quotes.
_HASHED_NAME = re.compile(r'^[ \t]*#[\w ]*\w \w+ -> |^[^"#/\n]*(?:->|--)[ \t]*#', re.MULTILINE)
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source, vertices: Vertices | None, hidden: Hidden | None = None) -> Parts:
    """The graph of a DOT file."""
    parser = Parser(source)
    parser.parse()
    diagram = parser.diagram
    diagram.hidden = hidden
    for x, y, line, attributes in parser.edges:
        if heads := _heads(diagram, attributes, line, parser.directed):
            diagram.edge(x, y, line, *heads)
    for number, port in parser.ports.items():
        # A port is a part of a label, so without one the colon was probably part of the name.
        if number not in parser.labels:
            message = f"{excerpt(port.text)} was read as a vertex and its port"
            diagram.note_once("port", port.line, f"{message}; put a name with ':' in double quotes")
    if vertices is None and "#" in source.text and (hashed := _HASHED_NAME.search(source.text)):
        source.note(
            source.line_at(hashed.start()),
            'the text from "#" on was taken as a comment; put a name that has # in double quotes, '
            'and start a comment with "//"',
        )
    if diagram.has_serial_ids():
        diagram.labels = _drawn_labels(list(diagram.ids), parser.labels)
        return diagram.parts_by_label(vertices, surely=False)
    return diagram.parts(
        vertices, [_name(id, parser.labels.get(number)) for id, number in diagram.ids.items()]
    )


def write(parts: Parts, bidirected: Array) -> Iterator[str]:
    """The lines of a digraph, in which an undirected edge has no arrowhead."""
    names = names_to_write(parts)
    nodes = list(map(quoted, names))
    yield "digraph {"
    yield from (f"  {vertex_statement(name)}" for name in names)
    styles = {"": parts.directed, " [dir=none]": parts.undirected, " [dir=both]": bidirected}
    for style, edges in styles.items():
        for x, y in edges.tolist():
            yield f"  {nodes[x]} -> {nodes[y]}{style};"
    yield "}"


def quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def vertex_statement(name: str, attributes: Sequence[str] = ()) -> str:
    # Graphviz expands entities in what it draws, and takes a leading % as its own.
    if "&" in name or "\\" in name or name.startswith("%"):
        attributes = [f"label={quoted(name).replace('&', '&amp;')}", *attributes]
    return quoted(name) + (f" [{', '.join(attributes)}];" if attributes else ";")


def _heads(
    diagram: Diagram, attributes: Attributes, line: int, directed: bool
) -> tuple[bool, bool] | None:
    """Whether an edge has an arrowhead at its tail and at its head. None if it is not drawn."""
    if not attributes:
        return False, directed
    if "invis" in attributes.get("style", ""):
        diagram.note_once("invisible", line, "invisible edges, such as this one, were left out")
        return None
    if attributes.get("lhead") or attributes.get("ltail"):
        message = "this edge is drawn to a cluster, and was read as an edge of its two vertices"
        diagram.note_once("cluster", line, message)
    direction = attributes.get("dir") or ("forward" if directed else "none")
    if direction not in _DIRECTIONS:
        raise diagram.source.error(
            line, f"dir must be one of {', '.join(_DIRECTIONS)}, not {excerpt(direction)}"
        )
    tail, head = (
        attributes.get(key, "") if shown else "none"
        for key, shown in zip(("arrowtail", "arrowhead"), _DIRECTIONS[direction], strict=True)
    )
    if "odot" in (tail, head):
        raise diagram.source.error(line, "an edge with a circle" + CIRCLES)
    return tail != "none", head != "none"


def _name(id: str, label: Token | None) -> str:
    """The id, with single backslashes if its label shows that `write` doubled them."""
    if "\\" in id and label and label.text == id.replace("&", "&amp;"):
        return id.replace("\\\\", "\\")
    return id


def _drawn_labels(ids: list[str], labels: dict[int, Token]) -> dict[int, str]:
    """The text that Graphviz draws for each plain label."""
    drawn = {}
    for number, label in labels.items():
        if label.kind != "html" and 0 < len(label.text) <= 2 * MAX_NAME_LENGTH:
            drawn[number] = _drawn(label.text, ids[number])
    return drawn


def _drawn(label: str, id: str) -> str:
    escapes = {"N": id[:MAX_NAME_LENGTH], "n": "\n", "l": "\n", "r": "\n"}
    text = _ESCAPE.sub(lambda found: escapes.get(found[1], found[1]), label)
    text = _ENTITY.sub(lambda found: html.unescape(found[0]), text)
    return " ".join(text.split()) if "\n" in text else text
