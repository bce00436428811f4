"""The structure of a file in Hugin's net language, and pgmpy's names with spaces in it."""

import re
from typing import Any

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from .families import Families
from .scanning import Scanner, too_large

# The time to cut a list of parents into names grows with the words in a name.
MAX_WORDS = 50

# Hugin's comments start with %, and aGrUM takes those of C too.
_GAP = re.compile(r"\s+|(?:%|//)[^\n]*|/\*.*?\*/", re.DOTALL)
_SLASH = "/(?![/*])"
_NET = re.compile(r"net\b|(class)\s+\w+")
_NODE = re.compile(
    r"(?:(?:discrete|continuous)\s+)?(node|decision|utility|function)\s+(?![\s=])"
    rf"((?:[^{{}}%/\n]+|{_SLASH})+)"
)
_POTENTIAL = re.compile(r"potential\s*\(")
_HEADING = re.compile(rf"(?:[^{{}}%/]+|{_SLASH})+")
_UNROLLED = re.compile(r"(instance|temporal)\s+\w")
_ATTRIBUTE = re.compile(r"[\w.-]+")
_VALUE = re.compile(rf'[^;{{}}"%/]+|{_SLASH}|"[^"\\]*(?:\\.[^"\\]*)*"', re.DOTALL)
# In a tree of the words of names, the key under which a whole name is kept.
_WHOLE = ""


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of a net file."""
    scanner, families = Scanner(source, _GAP), Families(source, vertices, "potential")
    opening = scanner.take(_NET)
    is_class = bool(opening and opening[1])
    if is_class:
        _require(scanner, "{")
    elif opening:
        _attributes(scanner)
    headings: list[tuple[str, int]] = []
    while not (scanner.skip("}") if is_class else scanner.ended):
        line = scanner.line
        if node := scanner.take(_NODE):
            if len(node[2].split(maxsplit=MAX_WORDS)) > MAX_WORDS:
                raise too_large(source, line, f"a name has at most {MAX_WORDS} words")
            families.variable(node[2].strip(), line, None if node[1] == "node" else node[1])
            _attributes(scanner)
        elif scanner.take(_POTENTIAL):
            headings.append((_heading(scanner), line))
            _attributes(scanner)
        elif found := scanner.take(_UNROLLED):
            raise source.error(line, f"{found[1]} nodes are not read; save the network unfolded")
        elif not (is_class and _attribute(scanner)):
            raise scanner.unexpected("a node or a potential")
    if not scanner.ended:
        raise scanner.unexpected("the end of the file, which holds one class")
    tree = _tree_of(list(families.numbers))
    for heading, line in headings:
        left, _, right = heading.partition("|")
        if left.strip() not in families.numbers and len(_names(source, left, tree, line)) > 1:
            raise source.error(
                line, f"the potential of {excerpt(left.strip())} is joint, and so gives no DAG"
            )
        families.family(left.strip(), _names(source, right, tree, line), line)
    return families.parts()


def _require(scanner: Scanner, mark: str) -> None:
    if not scanner.skip(mark):
        raise scanner.unexpected(repr(mark))


def _heading(scanner: Scanner) -> str:
    """What stands in a potential's round brackets."""
    pieces = []
    while piece := scanner.take(_HEADING):
        pieces.append(piece[0])
    heading = " ".join(pieces).rstrip()
    if not heading.endswith(")"):
        raise scanner.unexpected("')'")
    return heading[:-1]


def _attributes(scanner: Scanner) -> None:
    _require(scanner, "{")
    while not scanner.skip("}"):
        if not _attribute(scanner):
            raise scanner.unexpected("an attribute or '}'")


def _attribute(scanner: Scanner) -> bool:
    if not scanner.take(_ATTRIBUTE):
        return False
    _require(scanner, "=")
    while scanner.take(_VALUE):
        pass
    _require(scanner, ";")
    return True


def _tree_of(names: list[str]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for name in names:
        branch = tree
        for word in name.split():
            branch = branch.setdefault(word, {})
        branch.setdefault(_WHOLE, []).append(name)
    return tree


def _names(source: Source, text: str, tree: dict[str, Any], line: int) -> list[str]:
    """The one way to cut a text at spaces into declared names."""
    words = text.split()
    # For each count of words, up to two of the ways to get there: the last name and its start.
    ways: dict[int, list[tuple[str, int]]] = {0: []}
    for start in range(len(words)):
        branch = tree if start in ways else {}
        for end in range(start, len(words)):
            if not (branch := branch.get(words[end], {})):
                break
            for name in branch.get(_WHOLE, [])[:2]:
                ways[end + 1] = [*ways.get(end + 1, [])[:1], (name, start)]
    if len(words) not in ways:
        raise source.error(line, f"{excerpt(words[max(ways)])} is not declared as a variable")
    names, end = [], len(words)
    while end:
        if len(ways[end]) > 1:
            raise source.error(
                line,
                f"{excerpt(text.strip())} can be cut into names in two ways; use names that have "
                "no spaces",
            )
        name, end = ways[end][0]
        names.append(name)
    return names[::-1]
