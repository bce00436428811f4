"""The tokens of DOT, as Graphviz's scanner cuts them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...advice import argument
from ...text.source import Source, excerpt

KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
IDS = ("word", "string", "html")

# To Graphviz, every character beyond ASCII is a letter.
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    rf"""[ \t]*(?:
      (?P<word>[{_LETTER}][{_LETTER}0-9]*|-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))
      (?P<joined>-?[{_LETTER}0-9.]+)?
    | "(?P<string>[^"\\]*(?:\\.[^"\\]*)*)"
    | (?P<gap>\n[ \t\n]*|(?:\#|//)[^\n]*|/\*.*?\*/)
    | (?P<mark>->|--|/\*|.))""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_ESCAPES = {'\\"': '"', "\\\n": ""}
_OPENED = {'"': "quote", "/*": "comment"}
_ANGLE = re.compile("[<>]")


class Token(NamedTuple):
    """`kind` is one of IDS, a keyword, "end", or the punctuation itself."""

    kind: str
    text: str
    line: int


def tokens(source: Source) -> Iterator[Token]:
    """The tokens of a file, and then "end" for ever."""
    at, line = 0, 1
    while found := _TOKEN.match(source.text, at):
        kind, start, at = found.lastgroup or "", at, found.end()
        text = found[kind]
        if kind == "word":
            kind = text.lower() if text.lower() in KEYWORDS else kind
        elif kind == "joined":
            # Graphviz would make two vertices of IL-6, x.1 or 2x.
            raise source.error(line, f"put {excerpt(found[0].lstrip())} in double quotes")
        elif kind == "string" and "\\" in text:
            text = _ESCAPE.sub(lambda escape: _ESCAPES.get(escape[0], escape[0]), text)
        elif kind == "mark":
            kind = text
            if text == "<":
                at = _end_of_html(source, at - 1, line)
                kind, text = "html", source.text[found.end() : at - 1]
            elif text in _OPENED:
                raise source.error(line, f"this {_OPENED[text]} is not closed")
        if kind != "gap":
            yield Token(kind, text, line)
        line += source.text.count("\n", start, at)
    while True:
        yield Token("end", "", line - 1)


def _end_of_html(source: Source, start: int, line: int) -> int:
    if source.text.startswith("<-", start):
        raise source.error(
            line,
            "DOT has only -> and --; for dagitty's arrows pass " + argument("format", "dagitty"),
        )
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error(line, "this '<' is not closed")
