"""Reading a dagitty file: where its graph starts, and in which form it is."""

import re
from itertools import islice

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import MAX_TITLE_LINES, Source, excerpt
from ..names import Builder, Hidden
from .old_form import is_old_form, read_old_form
from .parser import Parser
from .plain import is_plain, read_plain
from .tokens import ARROW
from .typed import tidied

_OPENING = re.compile(
    r'\s*(?:strict\s+)?(dag|pdag|mag|pag|digraph|graph)(?:\s+(?:-?[\w.]+|"[^"\n]*"))?[\s;]*\{',
    re.IGNORECASE,
)
# With a name of several words, the opening would be a list of vertices and a group.
_BAD_OPENING = re.compile(r"\s*(?:dag|pdag|mag|pag)(?: +[\w.]+){2,20} *\{", re.IGNORECASE)


def opening_at(source: Source, offset: int, line: str) -> re.Match[str] | None:
    """The "dag {" that starts on this line, whose brace may be on the next."""
    return _OPENING.match(source.text, offset, offset + len(line) + 200)


def read(source: Source, vertices: Vertices | None, hidden: Hidden | None = None) -> Parts:
    """The graph of a dagitty file."""
    builder = Builder(source, vertices, hidden)
    start = _start(source, hidden)
    text, line = source.text[start:], source.line_at(start)
    if not start and is_old_form(source):
        read_old_form(source, builder)
    elif start and is_plain(text):
        read_plain(builder, text, line)
    else:
        # As in dagitty, the statements may stand alone.
        text = tidied(source, builder, text, line, is_wrapped=bool(start))
        Parser(source, builder, text, line).graph("}" if start else "end")
    return Parts(builder.labels(), *builder.edges())


def _start(source: Source, hidden: Hidden | None) -> int:
    """The offset after the opening brace, or 0 if there is none."""
    above = None
    if hidden is not None:
        hidden.is_dag = True
    for number, offset, line in islice(source.lines(), MAX_TITLE_LINES):
        if opening := opening_at(source, offset, line):
            kind = opening[1].lower()
            if kind == "pag" or (kind == "mag" and hidden is None):
                fault = ", and no MAG" if kind == "pag" else "; mecrs.read_mag reads it"
                raise source.error(number, f"a {opening[1]} is no DAG or CPDAG" + fault)
            if hidden is not None:
                hidden.is_dag = kind != "mag"
            if above:
                raise source.error(
                    above[0],
                    f"{excerpt(above[1])} may be an edge or a title; put it inside the braces, or "
                    'start it with "#"',
                )
            return opening.end()
        if _BAD_OPENING.match(line):
            raise source.error(number, "put the graph's name in double quotes, or leave it out")
        is_code = not line.lstrip().startswith(("#", "//")) and any(map(str.isalnum, line))
        if is_code and ARROW.search(line):
            above = above or (number, line)
    return 0
