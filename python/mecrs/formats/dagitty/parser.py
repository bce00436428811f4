"""The grammar of dagitty's statements."""

from typing import NamedTuple

from ...errors import MecrsError, TooLargeError
from ...text.source import Source, excerpt
from ..names import CIRCLES, ONLY_IN_MAGS, Builder
from .tokens import RESERVED, Token, tokens

MAX_NESTING = 100
# An edge between two groups stands for a product of edges. With a bound, reading stays linear.
MAX_GROUP_EDGES = 1_000_000

_NAMES = ("word", "string")
_LATENT = ("latent", "unobserved", "l", "u")
_SELECTED = ("selected", "s")


class _Statement(NamedTuple):
    """`lone` is the name, if that is all there is to it."""

    is_edge: bool = False
    lone: Token | None = None


class Parser:
    """Recursive descent with one token of lookahead."""

    def __init__(self, source: Source, builder: Builder, text: str, line: int) -> None:
        self._source, self._builder = source, builder
        self._tokens = tokens(text, line)
        self._next = self._last = next(self._tokens)
        self._edges_left = MAX_GROUP_EDGES + len(source.text)
        self._joined: set[int] = set()
        # Each word that only a space parts from an edge, and whether it ends a list of vertices.
        self._beside_edges: list[tuple[Token, bool]] = []

    def graph(self, closing: str) -> None:
        """Reads all statements, up to `closing` and then the end of the file."""
        self._statements(closing, 0)
        self._expect(("end",), "the end of the file")
        for lone, is_listed in self._beside_edges:
            if not is_listed or self._builder.numbers.get(lone.text) not in self._joined:
                self._source.note(
                    lone.line,
                    f"{excerpt(lone.text)} was read as a vertex of its own; put a name that has a "
                    'space in double quotes, and a ";" between statements',
                )
                return

    def _statements(self, closing: str, depth: int) -> dict[int, None]:
        """Reads up to and past `closing`, and returns the vertices named on the way."""
        if depth > MAX_NESTING:
            raise self._too_large(f"groups are nested at most {MAX_NESTING} deep")
        members: dict[int, None] = {}
        before, after_comma, is_listed = _Statement(), False, False
        while not self._skip(closing):
            if self._next.kind == "end":
                raise self._unexpected("'}'")
            if self._skip(","):
                after_comma = not self._next.is_apart or before.lone is not None
                continue
            first, last = self._next, self._last
            statement = self._statement(members, depth)
            lone = before.lone if statement.is_edge else statement.lone if before.is_edge else None
            if lone and after_comma:
                raise self._source.error(
                    lone.line,
                    f"a comma joins {excerpt(lone.text)} to an edge; for several vertices write "
                    "{a b} -> c, and put a name that has a comma in double quotes",
                )
            kinds = {first.kind, last.kind}
            is_run_on = not first.is_apart and "word" in kinds and kinds.issubset(_NAMES)
            if lone and is_run_on and not self._builder.has_vertices:
                self._beside_edges.append((lone, is_listed and statement.is_edge))
            is_listed = bool(before.lone) and not first.is_apart
            before, after_comma = statement, False
        return members

    def _skip(self, kind: str) -> bool:
        """Passes the next token if it is of this kind."""
        if self._next.kind != kind:
            return False
        self._last, self._next = self._next, next(self._tokens)
        return True

    def _expect(self, kinds: tuple[str, ...], wanted: str) -> Token:
        """The next token, which must be of one of these kinds."""
        token = self._next
        if token.kind not in kinds:
            raise self._unexpected(wanted)
        self._skip(token.kind)
        return token

    def _statement(self, members: dict[int, None], depth: int) -> _Statement:
        name = None
        if self._next.kind in _NAMES:
            name = self._name()
            if self._skip("="):
                self._value()
                return _Statement()
            if name.text == "graph" and self._next.kind == "[":
                self._attributes()
                return _Statement()
            left = self._vertex(name)
        else:
            left = self._operand(depth)
        members.update(left)
        is_edge = self._next.kind == "arrow"
        while self._next.kind == "arrow":
            arrow = self._expect(("arrow",), "an edge")
            if "@" in arrow.text or (arrow.text == "<->" and self._builder.hidden is None):
                fault = CIRCLES if "@" in arrow.text else ONLY_IN_MAGS
                raise self._source.error(arrow.line, f"the edge {arrow.text}" + fault)
            if self._next.kind in (">", "-"):
                raise self._source.error(arrow.line, "an edge is written ->, <- or --")
            right = self._operand(depth)
            self._connect(*((right, left) if arrow.text == "<-" else (left, right)), arrow)
            members.update(right)
            left = right
        lone = None if is_edge or self._next.kind == "[" else name
        keys = self._attributes()
        if not is_edge and not keys.isdisjoint(_LATENT):
            self._builder.mark(left)
        if not is_edge and not keys.isdisjoint(_SELECTED):
            self._builder.mark(left, selected=True)
        return _Statement(is_edge, lone)

    def _operand(self, depth: int) -> dict[int, None]:
        return self._statements("}", depth + 1) if self._skip("{") else self._vertex(self._name())

    def _name(self) -> Token:
        first = self._expect(_NAMES, "a name")
        pieces = [first.text]
        while first.kind == "string" and self._skip("+"):
            pieces.append(self._expect(("string",), "a string after '+'").text)
        return first._replace(text="".join(pieces))

    def _value(self) -> None:
        """A name, or a number such as 1e-3."""
        self._skip("-")
        while self._name().text[-1:] in ("e", "E") and (self._skip("-") or self._skip("+")):
            pass

    def _vertex(self, name: Token) -> dict[int, None]:
        if name.text in RESERVED:
            raise self._source.error(name.line, f"{name.text!r} is a reserved word in dagitty")
        return {self._builder.vertex(name.text, name.line): None}

    def _connect(self, tails: dict[int, None], heads: dict[int, None], arrow: Token) -> None:
        self._edges_left -= len(tails) * len(heads)
        if self._edges_left < 0:
            raise self._too_large(
                f"groups expand to at most {MAX_GROUP_EDGES:,} edges, and one for each character"
            )
        self._joined.update(tails, heads)
        for x in tails:
            for y in heads:
                if arrow.text == "<->":
                    self._builder.bidirected(x, y, arrow.line)
                else:
                    self._builder.edge(x, y, arrow.line, directed=arrow.text != "--")

    def _attributes(self) -> set[str]:
        """Passes the attributes, and returns their names."""
        keys = set()
        while self._skip("["):
            while not self._skip("]"):
                self._skip("-")
                key = self._expect(_NAMES, "an attribute or ']'")
                if key.text == "dir":
                    raise self._source.error(
                        key.line, "dir= is Graphviz's; in dagitty an edge is ->, <- or --"
                    )
                if self._skip("="):
                    self._value()
                self._skip(",")
                keys.add(key.text)
        return keys

    def _unexpected(self, wanted: str) -> MecrsError:
        kind, text, line, _ = self._next
        found = {"end": "the end of the file", '"': "a quote that is not closed"}.get(kind)
        message = f"expected {wanted}, not {found or excerpt(text)}"
        if len(kind) == 1 and kind not in '"{}[]':
            message += "; put a name that has this character in double quotes"
        return self._source.error(line, message)

    def _too_large(self, limit: str) -> TooLargeError:
        return TooLargeError(self._source.located(self._next.line, limit))
