"""The structure of a BIF file: Cozman's grammar, and pgmpy's names with spaces and no quotes."""

import re
from collections.abc import Container

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from .families import Families
from .scanning import Scanner

# A property is one string, or else any text up to a semicolon, in which quotes need not pair.
_TEXT = r'\s*"[^"]*"\s*;|\s(?:[^;"\n]|"[^"\n]*"){0,1000};|\s[^;\n]{0,1000};'
# Strings and properties are matched too, since they may hold an address with "//".
_COMMENT = re.compile(rf'"[^"\n]*"|\bproperty(?:{_TEXT})|(//[^\n]*|/\*.*?(?:\*/|(\Z)))', re.DOTALL)
_NAMED = re.compile(r'(network|variable)(?![\w-])(\s*"[^"\n]*"\s*|[^{}]*)\{', re.IGNORECASE)
_PROBABILITY = re.compile(
    r'probability\s*\((?:([^{}]*)|((?:[^"{}]|"[^"\n]*"){0,100000}))\)\s*\{', re.IGNORECASE
)
_PROPERTY = rf"property(?:{_TEXT}|\b[^;]*;)"
_STATES = r'\{(?:[\s,]*"[^"\n]*"){1,10000}\s*\}|\{[^{}]*\}'
_CONDITION = r'\((?:[\s,]*"[^"\n]*"){1,10000}\s*\)|\([^{}]*?\)'
_NUMBERS = r"[^;{}()]*;"
_STATEMENTS = {
    "network": (re.compile(_PROPERTY, re.IGNORECASE), "a property"),
    "variable": (
        re.compile(rf"{_PROPERTY}|type\s+\w+\s*(?:\[[\d\s]*\]\s*(?:{_STATES})\s*;?|;)", re.I),
        "a type, a property",
    ),
    "probability": (
        re.compile(rf"{_PROPERTY}|(?:table\b|default\b|{_CONDITION}){_NUMBERS}", re.IGNORECASE),
        "probabilities that end in ';'",
    ),
}
_TOKEN = re.compile(r'"([^"\n]*)"|([^\s,|]+)|\|')


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of a BIF file."""
    scanner = Scanner(source, text=_without_comments(source))
    families = Families(source, vertices, "probability block")
    headings: list[tuple[str, int]] = []
    while not scanner.ended:
        line = scanner.line
        if scanner.skip(";"):
            continue
        if found := scanner.take(_NAMED):
            block = found[1].lower()
            if block == "variable":
                families.variable(_name(source, found[2].strip(), line), line)
            elif families.numbers:
                raise source.error(line, "a second network starts here; a file holds one graph")
        else:
            found = scanner.expect(_PROBABILITY, "a network, variable or probability block")
            block = "probability"
            headings.append((found[1] or found[2] or "", line))
        pattern, wanted = _STATEMENTS[block]
        while not scanner.skip("}"):
            scanner.expect(pattern, f"{wanted} or '}}'")
    for heading, line in headings:
        child, *parents = _family(source, heading, families.numbers, line)
        families.family(child, parents, line)
    return families.parts()


def _without_comments(source: Source) -> str:
    def kept(found: re.Match[str]) -> str:
        if found[2] is not None:
            raise source.error(source.line_at(found.start()), "this comment is not closed")
        return found[0] if found[1] is None else " " + "\n" * found[1].count("\n")

    return _COMMENT.sub(kept, source.text)


def _unquoted(text: str) -> str:
    quoted = text.count('"') == 2 and text[0] == text[-1] == '"'
    return text[1:-1] if quoted else text


def _name(source: Source, text: str, line: int) -> str:
    name = _unquoted(text)
    if name == text and ("," in name or "|" in name):
        raise source.error(line, f"',' and '|' separate names, so put {excerpt(name)} in quotes")
    return name


def _family(source: Source, heading: str, declared: Container[str], line: int) -> list[str]:
    """The child and then its parents. Only in the grammar's own form do spaces separate them."""
    child, bar, rest = heading.partition("|")
    pieces = [child, *rest.split(",")] if rest.strip() else [child]
    whole = [_unquoted(piece.strip()) for piece in pieces]
    if all(name in declared for name in whole):
        return whole
    tokens = list(_TOKEN.finditer(heading))
    words = [token[token.lastindex] for token in tokens if token.lastindex]
    if not words or (bar and not all(word in declared for word in words)):
        return whole
    if any(token[0] == "|" for token in tokens[:1] + tokens[2:]):
        raise source.error(line, f"{excerpt(heading.strip())} must have one variable before '|'")
    return words
