"""Tells these languages by how a file starts. No file of another format starts so."""

import re
from itertools import islice, pairwise

from ...text.source import Source, excerpt
from .model_string import LEAD
from .scanning import Scanner

_WINDOW = 10_000
_GAP = re.compile(r"\s+|(?:#|//|%)[^\n]*|/\*.*?\*/", re.DOTALL)
_COMMENT = re.compile(r'("[^"\n]*")|(?:#|//|%)[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_OPENINGS = {
    "dot": re.compile(
        r'(strict\s+)?(di)?graph(\s*"[^"\\]*(\\.[^"\\]*)*"|\s+[^\s"{[,;:]+)?\s*\{', re.IGNORECASE
    ),
    # dagitty has graph [key=value].
    "gml": re.compile(
        r'(\w+\s+("[^"]*"|[-+.\d]+)\s+)*graph\s*\[\s*(\w+(\s+[^\s=,\]]|["[])|\]\s*$)', re.I
    ),
    "bif": re.compile(
        r"network\b[^{}\n]*(\n\s*)?\{\s*(\}|property\b)|variable\s[^{}]*\{\s*(type|property)\s",
        re.I,
    ),
    "hugin": re.compile(
        r"net\s*\{\s*(\}|\w+\s*=)|(class|((discrete|continuous)\s+)?node)\s+\w+\s*\{\s*\w+\s*[\w=]"
    ),
}
_XML = re.compile(r"<(\?xml\s|!--|!DOCTYPE\s|(\w+:)?(graphml|bif)[\s>])", re.IGNORECASE)
_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?(\w+)", re.DOTALL)
_ROOTS = {"graphml": "graphml", "bif": "xmlbif"}
# A matrix may have each row in square brackets, and a title may be in them.
_MODEL = re.compile(r"\[[^][\n]*\]\[|\[[^][|\n]*\|")
_ROOTS_ONLY = re.compile(r"""(\[(?![-\d.]+[\s,;][-\d\s.,;]*\])[^][\n]+\]\s*)+["']?\s*""")
_MODEL_INSIDE = re.compile(r"\]\s*\[[^][|\n]*\|")
# What dagitty's language does not have, or reads otherwise.
_GRAPHVIZ_ONLY = re.compile(
    r"\b(subgraph\b|(edge|node)\s*\[|(dir|arrowhead|arrowtail)\s*=|style\s*=\s*\"?invis)", re.I
)
_FOREIGN = {
    "Pajek's format": re.compile(r"^\*vertices[ \t,]+\d", re.IGNORECASE | re.MULTILINE),
    "the DSC format": re.compile(r'^belief network ".*\nnode '),
    "XML, but neither GraphML nor XMLBIF": re.compile(r"^\s*<\?xml\s"),
}
_TITLE_LINES = 20
_TITLE = re.compile(r"[^{}[<]*")
_PRINTED_NETWORK = re.compile(r"^ *model:\n *\[", re.MULTILINE)


def recognised(source: Source) -> str | None:
    """The language that the file starts in, if it is one of these."""
    start = Scanner(source, _GAP).at
    if _XML.match(source.text, start):
        roots = (found[1] for found in _ROOT.finditer(source.text, start) if found[1])
        return _ROOTS.get(next(roots, "").lower())
    window = source.text[start : start + _WINDOW]
    if (lead := LEAD.match(window)) and _is_model_string(source, window[lead.end() :]):
        return "model-string"
    window = _COMMENT.sub(lambda found: found[1] or " ", window)
    return next((name for name, opening in _OPENINGS.items() if opening.match(window)), None)


def refuse_foreign(source: Source) -> None:
    """Names a format that is not read, and that shares an ending or a look with one that is."""
    for name, opening in _FOREIGN.items():
        if opening.search(source.text, 0, _WINDOW):
            raise source.error(None, f"the file is in {name}; save it as GraphML or BIF")


def refuse_title(source: Source) -> None:
    """For a file that could not be read: names the text above a language that allows none."""
    if recognised(source):
        return
    if found := _PRINTED_NETWORK.search(source.text, 0, _WINDOW):
        raise source.error(
            source.line_at(found.end()),
            "a model string starts here, amid other text; keep only it, or save modelstring(x)",
        ) from None
    lines = list(islice(source.lines(Scanner(source, _GAP).at), _TITLE_LINES))
    for (_, _, above), (number, offset, _) in pairwise(lines):
        if not _TITLE.fullmatch(above):
            return
        if format := recognised(Source(source.path, source.text[offset : offset + _WINDOW])):
            raise source.error(
                lines[0][0],
                f'{excerpt(lines[0][2])} is no part of the format "{format}", which starts on line '
                f"{number}; remove the text above that line",
            ) from None


def suspected(source: Source) -> str | None:
    """For a file that starts in no known way: the language that it seems to have further down."""
    return "model-string" if _MODEL_INSIDE.search(source.text, 0, _WINDOW) else None


def needs_graphviz(source: Source) -> bool:
    """Whether a digraph or graph, which dagitty takes too, says something that only DOT can."""
    return recognised(source) == "dot" and bool(_GRAPHVIZ_ONLY.search(source.text))


def _is_model_string(source: Source, window: str) -> bool:
    last = source.text[-_WINDOW:].rstrip().rpartition("\n")[2]
    if not (last.endswith(("]", ']"', "]'")) or last.startswith("#")):
        return False
    later = _MODEL_INSIDE.search(window) and window.partition("\n")[0].rstrip().endswith("]")
    return bool(_MODEL.match(window) or later or _ROOTS_ONLY.fullmatch(window))
