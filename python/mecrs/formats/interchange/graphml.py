"""GraphML, as networkx, igraph, Gephi and yEd write it."""

from collections.abc import Iterator
from html import escape
from itertools import islice

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import names_to_write
from .diagram import TRUTH, Diagram, arcs_of, tells_kind
from .markup import Element, misplaced, require_no_text, root_of

_CHILDREN = {
    "graphml": ("desc", "key", "data", "graph"),
    "graph": ("desc", "data", "node", "edge"),
    "node": ("desc", "data", "port", "graph"),
    "edge": ("desc", "data", "graph"),
}
_EDGE_DEFAULTS = {"directed": True, "undirected": False}


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of a GraphML file."""
    root = root_of(source, "graphml")
    root.tag = "graphml"
    reader = _Reader(source, root)
    graphs = reader.children(root, "graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else root.line
        raise source.error(line, f"a file holds one <graph>, and this one has {len(graphs):,}")
    reader.graph(graphs[0], None)
    diagram = reader.diagram
    diagram.require_declared()
    if diagram.has_serial_ids():
        return diagram.parts_by_label(vertices, surely=False)
    return diagram.parts(vertices, list(diagram.ids))


def write(parts: Parts) -> Iterator[str]:
    """The lines of a directed graph whose ids are the names. networkx reads no mixed graph."""
    ids = [escape(name) for name in names_to_write(parts)]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <graph edgedefault="directed">'
    for id in ids:
        yield f'    <node id="{id}"/>'
    for x, y in arcs_of(parts):
        yield f'    <edge source="{ids[x]}" target="{ids[y]}"/>'
    yield from ("  </graph>", "</graphml>")


class _Reader:
    def __init__(self, source: Source, root: Element) -> None:
        self._source = source
        self.diagram = Diagram(source)
        self._keys = {
            key.attributes.get("id", ""): key.attributes.get("attr.name", "")[:100]
            for key in self.children(root, "key")
        }
        defaults = (
            (name.lower(), default.text.strip()[:100])
            for key in self.children(root, "key")
            if key.attributes.get("for", "all") in ("edge", "all")
            and tells_kind(name := key.attributes.get("attr.name", ""))
            for default in key.children
            if default.tag == "default"
        )
        # Every edge is checked against these, so they must be few.
        self._edge_defaults = dict(islice(defaults, 10))

    def children(self, parent: Element, tag: str) -> list[Element]:
        """The children with this tag, of a parent that must hold nothing out of place."""
        require_no_text(self._source, parent)
        for child in parent.children:
            if child.tag == "hyperedge":
                raise self._source.error(child.line, "a hyperedge belongs to no DAG or CPDAG")
            if child.tag == "locator":
                raise self._source.error(
                    child.line, "<locator> puts a part of the graph elsewhere, which is not fetched"
                )
            if child.tag not in _CHILDREN[parent.tag]:
                raise misplaced(self._source, child, parent)
        return [child for child in parent.children if child.tag == tag]

    def graph(self, graph: Element, directed: bool | None) -> None:
        """Adds a graph's nodes and edges. `directed` is the default of the graph around it."""
        if "edgedefault" in graph.attributes:
            directed = self._choice(graph, "edgedefault", _EDGE_DEFAULTS)
        for node in self.children(graph, "node"):
            self._node(node, directed)
        for edge in self.children(graph, "edge"):
            self._edge(edge, directed)

    def _node(self, node: Element, directed: bool | None) -> None:
        id, data = self._required(node, "id"), dict(self._data(node))
        drawn = _drawn(node, "NodeLabel")
        label = data.get("name") or data.get("label") or (drawn and drawn.text.strip())
        self.diagram.declare(id, label or None, node.line)
        for graph in self.children(node, "graph"):
            self.diagram.note_once(
                "group",
                node.line,
                f"the node {excerpt(id)} is a group; it and its members were all read as vertices",
            )
            self.graph(graph, directed)

    def _edge(self, edge: Element, default: bool | None) -> None:
        x, y = (
            self.diagram.node(self._required(edge, end), edge.line) for end in ("source", "target")
        )
        directed = default
        if "directed" in edge.attributes:
            directed = self._choice(edge, "directed", TRUTH)
        if directed is None:
            raise self._source.error(
                edge.line, 'this edge may be directed or not; give <graph> edgedefault="directed"'
            )
        heads = [False, directed]
        # yEd calls every graph directed, and keeps what the user drew in the arrowheads.
        if arrows := _drawn(edge, "Arrows"):
            heads = [arrows.attributes.get(end, "none") != "none" for end in ("source", "target")]
        self.diagram.edge(x, y, edge.line, *heads)
        for key, value in (self._edge_defaults | dict(self._data(edge))).items():
            self.diagram.check_attribute(key, value, edge.line, any(heads))
        for graph in self.children(edge, "graph"):
            message = "this edge holds a graph, whose nodes were read as vertices too"
            self.diagram.note_once("group", edge.line, message)
            self.graph(graph, default)

    def _data(self, owner: Element) -> Iterator[tuple[str, str]]:
        for data in self.children(owner, "data"):
            key = data.attributes.get("key", "")
            yield (self._keys.get(key) or key).lower(), data.text.strip()

    def _required(self, element: Element, name: str) -> str:
        if name not in element.attributes:
            raise self._source.error(element.line, f"<{element.tag}> needs the attribute {name}")
        return element.attributes[name]

    def _choice(self, element: Element, name: str, meanings: dict[str, bool]) -> bool:
        value = element.attributes[name]
        if (meaning := meanings.get(value.strip().lower())) is None:
            raise self._source.error(
                element.line, f"{name} must be one of {', '.join(meanings)}, not {excerpt(value)}"
            )
        return meaning


def _drawn(element: Element, tag: str) -> Element | None:
    """The first element with this tag in yEd's drawing of a node or an edge."""
    for child in element.children:
        if child.tag == tag:
            return child
        if child.tag != "graph" and (found := _drawn(child, tag)):
            return found
    return None
