"""The structure of an XMLBIF file, of version 0.2 or 0.3."""

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source
from .families import Families
from .markup import Element, misplaced, require_no_text, root_of

# Version 0.2 has PROBABILITY for DEFINITION and VALUE for OUTCOME, and a TYPE element.
_FAMILY = ("FOR", "GIVEN", "TABLE", "DEFAULT", "ENTRY", "PROPERTY")
_CHILDREN = {
    "BIF": ("NETWORK",),
    "NETWORK": ("NAME", "PROPERTY", "VARIABLE", "DEFINITION", "PROBABILITY"),
    "VARIABLE": ("NAME", "OUTCOME", "VALUE", "TYPE", "PROPERTY"),
    "DEFINITION": _FAMILY,
    "PROBABILITY": _FAMILY,
}


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of an XMLBIF file."""
    root = root_of(source, "BIF")
    _check(source, root)
    network = _only(source, root, "NETWORK")
    families = Families(source, vertices, "<DEFINITION>")
    for variable in _all(network, "VARIABLE"):
        role = variable.attributes.get("TYPE", "").lower()
        name = _only(source, variable, "NAME").text.strip()
        families.variable(name, variable.line, role if role in ("decision", "utility") else None)
    for family in _all(network, "DEFINITION", "PROBABILITY"):
        parents = [parent.text.strip() for parent in _all(family, "GIVEN")]
        families.family(_only(source, family, "FOR").text.strip(), parents, family.line)
    return families.parts()


def _check(source: Source, element: Element) -> None:
    """Refuses what is out of place, and puts the tags in capitals."""
    element.tag = element.tag.upper()
    if element.tag in _CHILDREN:
        require_no_text(source, element)
    elif element.tag in ("ENTRY", "DEFAULT"):
        return
    for child in element.children:
        if child.tag.upper() not in _CHILDREN.get(element.tag, ()):
            raise misplaced(source, child, element)
        _check(source, child)


def _all(parent: Element, *tags: str) -> list[Element]:
    return [child for child in parent.children if child.tag in tags]


def _only(source: Source, parent: Element, tag: str) -> Element:
    found = _all(parent, tag)
    if len(found) != 1:
        raise source.error(parent.line, f"<{parent.tag}> needs one <{tag}>, and has {len(found):,}")
    return found[0]
