"""XML as a tree with line numbers. No entity is expanded, and nothing outside the text is read."""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from ...base.limits import require_memory
from ...errors import MecrsError
from ...text.source import Source, excerpt
from .scanning import check_depth, too_large

# Expat scans an unfinished tag again with each chunk, so its length is bounded.
MAX_TAG_BYTES = 10**7
# A DOCTYPE's default attributes are copied into every element.
MAX_DEFAULT_CHARACTERS = 1000

_CHUNK = 2**18
_ELEMENT_BYTES = 600
_DECLARATION = re.compile(rb"""<\?xml\s[^>]*\bencoding\s*=\s*["']([A-Za-z][\w.-]*)""")
# XMLBIF 0.2 is older than XML's rule that this is in small letters.
_DRAFT_DECLARATION = '<?XML VERSION="1.0"?>'
_CODE_PAGES = ("iso8859", "cp125", "cp9", "koi8", "mac-", "shift_jis", "euc_", "gb", "big5")
_OWN_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;<>]+;")


@dataclass(slots=True)
class Element:
    """An element, whose tag has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""


def declared_encoding(data: bytes) -> str | None:
    """The code page that an XML file declares. Unicode and ASCII are told from the bytes."""
    found = _DECLARATION.match(data, 0, 200)
    try:
        name = codecs.lookup(found[1].decode()).name if found else ""
    except LookupError:
        return None
    return name if name.startswith(_CODE_PAGES) else None


def root_of(source: Source, tag: str) -> Element:
    """The document's element, which must have this tag in some letter case."""
    require_memory(
        _ELEMENT_BYTES * source.text.count("<"), f"reading {source.path}", "use a smaller graph"
    )
    root = _Tree(source).parsed()
    if root.tag.lower() != tag.lower():
        raise source.error(root.line, f"expected the element <{tag}>, not {excerpt(root.tag)}")
    return root


def misplaced(source: Source, child: Element, parent: Element) -> MecrsError:
    """The error for an element that the format does not have there."""
    return source.error(child.line, f"<{parent.tag}> cannot hold the element {excerpt(child.tag)}")


def require_no_text(source: Source, element: Element) -> None:
    """Refuses loose text, which may be an element that has lost its "<"."""
    if text := element.text.strip():
        raise source.error(element.line, f"<{element.tag}> cannot hold the text {excerpt(text)}")


class _Tree:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self._default_characters = 0
        self._searched = False
        # The text is decoded already, whatever encoding it declares.
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._default
        parser.NotStandaloneHandler = self._outside_definitions
        # XML allows nothing before its declaration, but a pasted text often has a blank line.
        body = source.text.lstrip()
        self._lines_above = source.line_at(len(source.text) - len(body)) - 1
        self._body = body.removeprefix(_DRAFT_DECLARATION)

    def parsed(self) -> Element:
        data = self._body.encode(errors="surrogatepass")
        try:
            for start in range(0, len(data), _CHUNK):
                if start - self._parser.CurrentByteIndex > MAX_TAG_BYTES:
                    raise too_large(self._source, self._line, "a tag or comment is at most 10 MB")
                self._parser.Parse(data[start : start + _CHUNK], False)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._source.error(
                error.lineno + self._lines_above,
                f"the XML is damaged or cut short ({expat.ErrorString(error.code)})",
            ) from None
        return self._open[0][0].children.pop()

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_above

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, self._line)
        check_depth(self._source, element.line, len(self._open), "elements")
        self._open[-1][0].children.append(element)
        self._open.append((element, []))

    def _end(self, _: str) -> None:
        element, pieces = self._open.pop()
        element.text = "".join(pieces)

    def _text(self, text: str) -> None:
        self._open[-1][1].append(text)

    def _entity(self, name: str, *_: object) -> None:
        raise self._source.error(
            self._line, f"the entity {excerpt(name)} is not expanded; write its text in its place"
        )

    def _default(self, _tag: str, name: str, _kind: str, default: str | None, _: int) -> None:
        self._default_characters += len(name) + len(default or "")
        if self._default_characters > MAX_DEFAULT_CHARACTERS:
            limit = f"a DOCTYPE's attributes have at most {MAX_DEFAULT_CHARACTERS:,} characters"
            raise too_large(self._source, self._line, limit)

    def _outside_definitions(self) -> int:
        """Expat would take an unknown entity to be defined there, and drop it from a name."""
        if not self._searched and (found := _OWN_ENTITY.search(self._source.text)):
            raise self._source.error(
                self._source.line_at(found.start()),
                f"the entity {excerpt(found[0])} is defined outside the file; write its text",
            )
        self._searched = True
        return 1
