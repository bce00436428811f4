"""DOT's statements, with the scopes of its subgraphs and their default attributes."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, product

from ...advice import argument
from ...errors import MecrsError
from ...text.source import Source, excerpt
from .diagram import Diagram
from .dot_tokens import IDS, Token, tokens
from .scanning import check_depth, too_large

# An edge between two subgraphs stands for a product of edges. With a bound, reading stays linear.
MAX_SUBGRAPH_EDGES = 1_000_000

Attributes = dict[str, str]

# The attributes that say what an edge is. Others only change how it looks.
_MEANINGFUL = ("dir", "arrowhead", "arrowtail", "style", "lhead", "ltail")
_MOST_KEPT = 200
_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_")
# Spaces, dashes, quotes and arrows that a word processor puts in.
_TYPESET = re.compile(r"[\s\u2010-\u201f\u2190-\u21ff\u27f5-\u27ff]")


@dataclass(slots=True)
class _Scope:
    """A graph or a subgraph. One with a name keeps all this when it is opened again."""

    parent: "_Scope | None" = None
    members: dict[int, None] = field(default_factory=dict)
    own_defaults: Attributes = field(default_factory=dict)
    defaults: Attributes = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


class Parser:
    """Recursive descent with one token of lookahead. It puts the nodes into `diagram`."""

    def __init__(self, source: Source) -> None:
        self.diagram = Diagram(source)
        self.directed = True
        self.edges: list[tuple[int, int, int, Attributes]] = []
        self.labels: dict[int, Token] = {}
        # The first use of a port that is no compass point, for each node.
        self.ports: dict[int, Token] = {}
        self._source, self._tokens = source, tokens(source)
        self._last = self._next = next(self._tokens)
        self._strict = False
        self._positions: dict[tuple[int, int, str | None], int] = {}
        self._edges_left = MAX_SUBGRAPH_EDGES + len(source.text)

    def parse(self) -> None:
        """Reads the whole file."""
        self._strict = self._skip("strict")
        self.directed = not self._skip("graph")
        if self.directed:
            self._expect("digraph", "graph or digraph")
        if self._next.kind in IDS:
            self._id()
        self._body(_Scope(), 0)
        self._skip(";")
        self._expect("end", "the end of the file, which holds one graph")

    def _skip(self, kind: str) -> bool:
        if self._next.kind != kind:
            return False
        self._last, self._next = self._next, next(self._tokens)
        return True

    def _expect(self, kind: str, wanted: str) -> Token:
        if not self._skip(kind):
            raise self._unexpected(wanted)
        return self._last

    def _unexpected(self, wanted: str) -> MecrsError:
        kind, text, line = self._next
        found = "the end of the file" if kind == "end" else excerpt(text)
        plain = kind in (*IDS, "end", "->", "--", *"{}[];")
        advice = "" if plain else "; put a name that has this in double quotes"
        return self._source.error(line, f"expected {wanted}, not {found}{advice}")

    def _id(self, wanted: str = "a name") -> Token:
        first = self._expect(self._next.kind if self._next.kind in IDS else "word", wanted)
        if first.kind == "word" or self._next.kind != "+":
            return first
        pieces = [first.text]
        while self._skip("+"):
            pieces.append(self._expect("string", "a string after '+'").text)
        return first._replace(text="".join(pieces))

    def _body(self, scope: _Scope, depth: int) -> None:
        check_depth(self._source, self._next.line, depth, "subgraphs")
        self._expect("{", "'{'")
        had_edges: bool | None = None
        while not self._skip("}"):
            if self._next.kind == "end":
                raise self._unexpected("'}'")
            last, first = self._last, self._next
            has_edges = self._statement(scope, depth)
            kinds = {last.kind, first.kind}
            adjoins = kinds - {"string"} == {"word"} and last.line == first.line
            if adjoins and has_edges is not None and had_edges is not None:
                self._note_adjoining(last, first, had_edges or has_edges)
            had_edges = has_edges
            while self._skip(";"):
                pass

    def _note_adjoining(self, last: Token, first: Token, in_an_edge: bool) -> None:
        if in_an_edge:
            self.diagram.note_once(
                "space",
                first.line,
                f"{excerpt(f'{last.text} {first.text}')} was read as two vertices; put a name that "
                "has a space in double quotes, or ';' between statements",
            )

    def _statement(self, scope: _Scope, depth: int) -> bool | None:
        """Reads a statement, and says whether it has edges, or None if it sets attributes."""
        kind = self._next.kind
        if kind in ("graph", "node", "edge"):
            self._skip(kind)
            if self._next.kind != "[":
                raise self._unexpected(f"'[' after the keyword {kind}")
            attributes = self._attributes()
            if kind == "edge":
                scope.own_defaults.update(_meaning(attributes))
                scope.defaults = scope.defaults | scope.own_defaults
            return None
        first = self._id() if kind in IDS else None
        if first and self._skip("="):
            self._id("a value")
            return None
        operands, lines = [self._operand(scope, depth, first)], []
        while self._next.kind in ("->", "--"):
            lines.append(self._edge_operator())
            operands.append(self._operand(scope, depth, None))
        attributes = self._attributes()
        if lines:
            key = attributes["key"].text if "key" in attributes else None
            given = _meaning(attributes)
            for (tails, heads), line in zip(pairwise(operands), lines, strict=True):
                self._connect(tails, heads, line, scope.defaults, given, key)
        elif first and "label" in attributes:
            self.labels.update(dict.fromkeys(operands[0], attributes["label"]))
        return bool(lines)

    def _edge_operator(self) -> int:
        if self._skip("->" if self.directed else "--"):
            return self._last.line
        rule = (
            "in a digraph, an undirected edge is a -> b [dir=none]"
            if self.directed
            else "a graph with arrows starts with digraph"
        )
        raise self._source.error(
            self._next.line,
            f"{rule}; if this is dagitty's language, pass " + argument("format", "dagitty"),
        )

    def _operand(self, scope: _Scope, depth: int, first: Token | None) -> dict[int, None]:
        if first or self._next.kind not in ("subgraph", "{"):
            nodes = {self._node(scope, first or self._id()): None}
            while self._skip(","):
                nodes[self._node(scope, self._id())] = None
            return nodes
        inner = _Scope(scope)
        if self._skip("subgraph") and self._next.kind in IDS:
            inner = scope.subgraphs.setdefault(self._id().text, inner)
        inner.defaults = scope.defaults | inner.own_defaults
        self._body(inner, depth + 1)
        return inner.members

    def _node(self, scope: _Scope, name: Token) -> int:
        number = self.diagram.node(name.text, name.line)
        if name.kind == "word" and not name.text.isascii() and _TYPESET.search(name.text):
            self.diagram.note_once(
                "typeset",
                name.line,
                f"{name.text[:60]!a} was read as a name, as Graphviz does; DOT's own spaces, "
                "quotes and arrows are ASCII",
            )
        if self._skip(":"):
            if (port := self._id("a port")).text not in _COMPASS:
                self.ports.setdefault(number, port._replace(text=f"{name.text}:{port.text}"))
            if self._skip(":"):
                self._id("a compass point")
        while scope.parent and number not in scope.members:
            scope.members[number] = None
            scope = scope.parent
        return number

    def _attributes(self) -> dict[str, Token]:
        attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._id("an attribute or ']'").text
                self._expect("=", f"'=' after the attribute {excerpt(key)}")
                attributes[key] = self._id("a value")
                _ = self._skip(",") or self._skip(";")
        return attributes

    def _connect(
        self,
        tails: dict[int, None],
        heads: dict[int, None],
        line: int,
        defaults: Attributes,
        given: Attributes,
        key: str | None,
    ) -> None:
        if not (tails and heads):
            return
        self._edges_left -= len(tails) * len(heads)
        if self._edges_left < 0:
            limit = f"at most {MAX_SUBGRAPH_EDGES:,} edges, and one for each character"
            raise too_large(self._source, line, f"subgraphs expand to {limit}")
        attributes = defaults | given if given else defaults
        for x, y in product(tails, heads):
            position = len(self.edges)
            # A strict graph, or a key, makes a repeated edge change the attributes of the first.
            if self._strict or key is not None:
                ends = (x, y) if self.directed or x < y else (y, x)
                position = self._positions.setdefault(
                    (*ends, None if self._strict else key), position
                )
            if position == len(self.edges):
                self.edges.append((x, y, line, attributes))
            elif given:
                tail, head, _, earlier = self.edges[position]
                self.edges[position] = tail, head, line, earlier | given


def _meaning(attributes: dict[str, Token]) -> Attributes:
    return {key: attributes[key].text[:_MOST_KEPT] for key in _MEANINGFUL if key in attributes}
