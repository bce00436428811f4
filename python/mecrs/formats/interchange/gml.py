"""GML: keys with numbers, strings or lists in square brackets, as networkx and igraph write it."""

import re
import sys
from collections.abc import Iterator
from html.entities import name2codepoint
from typing import NamedTuple

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import names_to_write, unwritable
from .diagram import TRUTH, Diagram, arcs_of
from .scanning import Scanner, check_depth

_GAP = re.compile(r"\s+|#[^\n]*")
_KEY = re.compile(r"[A-Za-z_]\w*")
_VALUE = re.compile(
    r'"([^"]*)"|([-+]?(?:[0-9.][-+0-9.eE]*|inf|nan)|true|false)(?![^\s\]#])', re.IGNORECASE
)
_WORD = re.compile(r"(\w+)(?![^\s\]#])")
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_ENTITY = re.compile(r"&(?:([0-9A-Za-z]+)|#([0-9]{1,7})|#x([0-9A-Fa-f]{1,6}));")
_TO_ESCAPE = re.compile(r'[^ -~]|[&"]')
# Whether an edge has an arrowhead at its source and at its target.
_ARROWS = {
    "none": (False, False),
    "last": (False, True),
    "first": (True, False),
    "both": (True, True),
}


class _Item(NamedTuple):
    """A key with its text, or with None and the items of its list."""

    key: str
    line: int
    text: str | None
    items: list["_Item"]


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of a GML file."""
    scanner, graphs, is_from_yed = Scanner(source, _GAP), list[_Item](), False
    while not scanner.ended:
        item = _item(scanner, 0)
        is_from_yed |= (item.key, item.text) == ("Creator", "yFiles")
        if item.key.lower() != "graph" or item.text is not None:
            _check_inert(source, item)
        elif graphs:
            raise source.error(item.line, "a second graph starts here; a file holds one graph")
        else:
            graphs.append(item)
    if not graphs:
        raise source.error(None, 'a GML file needs the list "graph [ ... ]"')
    diagram, directed = Diagram(source), _flag(source, graphs[0], default=False)
    edges = []
    for item in graphs[0].items:
        if item.key.lower() == "node" and item.text is None:
            _node(diagram, item)
        elif item.key.lower() == "edge" and item.text is None:
            edges.append(item)
        else:
            _check_inert(source, item)
    for item in edges:
        _edge(diagram, item, _flag(source, item, default=directed), is_from_yed)
    diagram.require_declared()
    return diagram.parts_by_label(vertices, surely=True)


def write(parts: Parts) -> Iterator[str]:
    """The lines of a directed graph, in ASCII as the format asks."""
    names = names_to_write(parts)
    for name in names:
        if name in ("()", "[]"):
            raise unwritable(name, "a GML file", "networkx reads it as an empty sequence")
    yield from ("graph [", "  directed 1")
    for number, name in enumerate(names):
        label = _TO_ESCAPE.sub(lambda found: f"&#{ord(found[0])};", name)
        yield from ("  node [", f"    id {number}", f'    label "{label}"', "  ]")
    for x, y in arcs_of(parts):
        yield from ("  edge [", f"    source {x}", f"    target {y}", "  ]")
    yield "]"


def _item(scanner: Scanner, depth: int) -> _Item:
    line = scanner.line
    key = sys.intern(scanner.expect(_KEY, "a key or ']'" if depth else "a key")[0])
    if scanner.skip("["):
        check_depth(scanner.source, line, depth + 1, "lists")
        items = []
        while not scanner.skip("]"):
            items.append(_item(scanner, depth + 1))
        return _Item(key, line, None, items)
    found = scanner.take(_VALUE)
    # The grammar has no bare words, but networkx takes them in these places.
    if not found and key in ("id", "label", "source", "target"):
        found = scanner.take(_WORD)
    if not found:
        raise scanner.unexpected(f"a number, a string in quotes or '[' after {excerpt(key)}")
    return _Item(key, line, _ENTITY.sub(_character, found[found.lastindex or 0]), [])


def _character(entity: re.Match[str]) -> str:
    name, decimal, hexadecimal = entity.groups()
    code = name2codepoint.get(name) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    return entity[0] if code is None or code > sys.maxunicode else chr(code)


def _check_inert(source: Source, item: _Item, *, is_attribute: bool = False) -> None:
    """GML skips unknown keys, but a misspelt or misplaced node or edge must not be lost so.

    An attribute of a node or an edge may be a list with any keys, as networkx writes a dict.
    """
    keys = {inner.key for inner in item.items if inner.text is not None}
    name = item.key.lower()
    is_alike = {"source", "target"} <= keys or (
        "id" in keys and ("label" in keys or name == "node")
    )
    if is_alike and (name in ("node", "edge") or not is_attribute):
        raise source.error(
            item.line,
            f"the list {excerpt(item.key)} looks like a node or an edge; call it node or edge, and "
            "put it directly in the graph",
        )
    for inner in item.items:
        if inner.items:
            _check_inert(source, inner, is_attribute=is_attribute)


def _text(source: Source, owner: _Item, key: str) -> str | None:
    found = [item for item in owner.items if item.key == key]
    if found and (found[1:] or found[0].text is None):
        raise source.error(found[-1].line, f"{key} must have one value in this {owner.key}")
    return found[0].text if found else None


def _id(source: Source, owner: _Item, key: str) -> str:
    text = _text(source, owner, key)
    if text is None:
        raise source.error(owner.line, f"this {owner.key} has no {key}")
    return str(int(text)) if _INTEGER.fullmatch(text) else text


def _flag(source: Source, owner: _Item, default: bool) -> bool:
    for item in owner.items:
        if item.key.lower() == "directed":
            item_text = _text(source, owner, item.key) or ""
            if item_text.lower() not in TRUTH:
                raise source.error(item.line, f"directed must be 0 or 1, not {excerpt(item_text)}")
            return TRUTH[item_text.lower()]
    return default


def _node(diagram: Diagram, node: _Item) -> None:
    source = diagram.source
    id = _id(source, node, "id")
    # igraph keeps a vertex's name under "name".
    diagram.declare(id, _text(source, node, "label") or _text(source, node, "name"), node.line)
    for item in node.items:
        if item.items:
            _check_inert(source, item, is_attribute=True)
        elif item.key == "isGroup" and item.text == "1":
            message = f"the node {excerpt(id)} is a group, and was read as a vertex"
            diagram.note_once("group", node.line, message)


def _edge(diagram: Diagram, edge: _Item, directed: bool, is_from_yed: bool) -> None:
    source = diagram.source
    x, y = (diagram.node(_id(source, edge, end), edge.line) for end in ("source", "target"))
    heads = False, directed
    for item in edge.items:
        _check_inert(source, item, is_attribute=True)
        if item.key == "graphics":
            # yEd names each arrowhead that the user drew, and the standard has one key for both.
            drawn = [_text(source, item, key) for key in ("sourceArrow", "targetArrow")]
            if any(drawn):
                heads = drawn[0] not in (None, "none"), drawn[1] not in (None, "none")
            arrow = _text(source, item, "arrow")
            heads = _ARROWS.get(arrow or "", heads)
            # yEd calls every graph directed, and leaves out an arrowhead that is not drawn.
            if is_from_yed and directed and not (arrow or any(drawn)):
                heads = False, False
                diagram.note_once(
                    "headless",
                    edge.line,
                    "this edge has no arrowhead in yEd, and all such were read as undirected; for "
                    'an arrow, add targetArrow "standard" to its graphics',
                )
    diagram.edge(x, y, edge.line, *heads)
    for item in edge.items:
        if item.text is not None and item.key not in ("source", "target"):
            diagram.check_attribute(item.key, item.text, item.line, any(heads))
