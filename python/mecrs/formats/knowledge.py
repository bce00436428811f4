"""Knowledge as text: Tetrad's files, and tiers in one line."""

import difflib
import os
import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from types import EllipsisType
from typing import Any

from ..advice import Message, parts_of
from ..base.atomic import PathLike, as_path
from ..base.limits import require_memory
from ..errors import InvalidArgumentError, InvalidFileError, UnknownColumnError
from ..graphs.knowledge import PAIR_BYTES, Arc, Knowledge
from ..graphs.labels import Label, label_set
from ..text.source import Source, excerpt, read_source
from .name_lists import list_item
from .names import fault_of

_SECTIONS = (
    "addtemporal",
    "tierstructure",
    "forbiddirect",
    "requiredirect",
    "forbiddengroup",
    "requiredgroup",
)
# What comes before this word, and before every section, is a title.
_MARK = "/knowledge"
_PARSING_BYTES = 100
_TIER = re.compile(r"([0-9]{1,9})([*-]*)(?=[\s,]|$)")
# A comment, a name in quotes, a bare name, or a quote that is not closed. Commas divide names where
# the file says so, and else spaces do.
_SPACED = re.compile(r'(//.*)|"([^"]*)"|((?:(?!//)[^\s"])+)|(")')
_COMMA = re.compile(r'(//.*)|"([^"]*)"|([^\s,"](?:(?!//)[^,"])*)|(")')
# In one line of tiers: a name in quotes or a bare one, and what follows it.
_LINE_ITEM = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^\s,<"][^,<]*)?)([,<]|\Z)')
_REST = "*"
_COMMAS = "; for commas between names, start the file with /knowledge comma"

_Lines = list[tuple[int, str]]


def read_knowledge(
    path: PathLike, *, names: Iterable[Any] | None = None, encoding: str | None = None
) -> Knowledge:
    """The knowledge in a file of Tetrad's.

    Args:
        path: The file.
        names: The variables. With them, wildcards are written out and unknown names are refused
            now. Without, that happens when the knowledge meets a table or a graph.
        encoding: The code page of a file that is neither Unicode nor Windows-1252.
    """
    labels = None if names is None else label_set("names", names)
    source = read_source(as_path("path", path), encoding, InvalidFileError)
    knowledge = parse(source, labels)
    for note in source.notes:
        warnings.warn(note, stacklevel=2)
    return knowledge


def as_knowledge(
    knowledge: Knowledge | PathLike, names: Sequence[Label], left_out: Sequence[Label] = ()
) -> tuple[Knowledge, list[Label]]:
    """The argument `knowledge=` in exactly these names, and those of `left_out` that it needs."""
    if not isinstance(knowledge, Knowledge | str | os.PathLike):
        raise InvalidArgumentError(
            f"knowledge must be a Knowledge or the path of a file, not {type(knowledge).__name__}"
        )
    known = knowledge if isinstance(knowledge, Knowledge) else read_knowledge(knowledge)
    try:
        with suppress(UnknownColumnError):
            return known._resolved(names), []
        whole = known._resolved([*names, *left_out])
    except InvalidArgumentError as error:
        if known is knowledge:
            raise
        raise type(error)(Message(f"{knowledge}: ", *parts_of(error))) from None
    used = {*whole._tier_of, *chain.from_iterable(whole.forbidden + whole.required)}
    return whole._among(names), [name for name in left_out if name in used]


def tiers_text(tiers: Iterable[Iterable[Label] | EllipsisType]) -> str:
    """Tiers as --tiers takes them, such as `age,sex < * < weight`. Empty ones are left out."""

    def item(name: Label) -> str:
        return f'"{name}"' if name == _REST else list_item(name)

    texts = (_REST if tier is ... else ",".join(map(item, tier)) for tier in tiers)
    return " < ".join(filter(None, texts))


def tiers_in(text: str) -> list[list[str] | EllipsisType]:
    """The reverse of `tiers_text`."""

    def refusal(fault: str) -> InvalidArgumentError:
        return InvalidArgumentError(
            f'the tiers {excerpt(text)} have {fault}; write them as "age,sex < * < weight"'
        )

    tiers: list[list[str] | EllipsisType] = []
    names, has_rest, at, mark = list[str](), False, 0, ","
    while mark:
        if not (found := _LINE_ITEM.match(text, at)):
            raise refusal("a quote that does not enclose a whole name")
        quoted, bare, mark = found.groups("")
        has_rest, at = has_rest or bare.strip() == _REST, found.end()
        if name := quoted.replace('""', '"') or bare.strip():
            names.append(name)
        if mark != ",":
            if not names or (has_rest and names[1:]):
                raise refusal("a * that shares its tier" if names else "an empty tier")
            tiers.append(... if has_rest else names)
            names, has_rest = [], False
    if len(tiers) < 2:
        raise refusal("no <")
    return tiers


def parse(source: Source, names: Sequence[Label] | None) -> Knowledge:
    """The knowledge in a text."""
    source.require_memory(_PARSING_BYTES)
    reader = _Reader(source)
    reader.read()
    try:
        knowledge = reader.knowledge()
        return knowledge if names is None else knowledge._resolved(names)
    except InvalidArgumentError as error:
        raise type(error)(source.located(None, Message(*parts_of(error)))) from None


@dataclass
class _Tier:
    names: list[str] = field(default_factory=list)
    marks: str = ""


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._token = _SPACED
        self._tiers: dict[int, _Tier] = {}
        self._forbidden: list[Arc] = []
        self._required: list[Arc] = []

    def read(self) -> None:
        for section, lines in self._sections():
            if section == "addtemporal":
                self._read_tiers(lines, self._tiers)
            elif section == "tierstructure":
                self._forbid_by_tiers(self._read_tiers(lines, {}), ordered=False)
            else:
                arcs = self._forbidden if section.startswith("forbid") else self._required
                (self._read_groups if section.endswith("group") else self._read_pairs)(lines, arcs)
        self._forbid_by_tiers(self._tiers, ordered=True)

    def knowledge(self) -> Knowledge:
        tiers = [tier for _, tier in sorted(self._tiers.items()) if tier.names]
        for tier in tiers:
            within = set(tier.names)
            # In Tetrad, a required edge overrules the * of its tier.
            if "*" in tier.marks and (kept := set(filter(within.issuperset, self._required))):
                self._join(tier.names, tier.names, arcs := list[Arc]())
                self._forbidden += [arc for arc in arcs if arc not in kept]
                tier.marks = ""
        return Knowledge(
            tiers=[tier.names for tier in tiers],
            forbidden=self._forbidden,
            required=self._required,
            no_edges_within=[index for index, tier in enumerate(tiers) if "*" in tier.marks],
        )

    def _sections(self) -> list[tuple[str, _Lines]]:
        sections: list[tuple[str, _Lines]] = []
        marks = [number for number, _, line in self._source.lines() if _words(line)[:1] == [_MARK]]
        for number, _, text in self._source.lines():
            line, words = text.strip(), _words(text)
            if not words:
                continue
            if words[0] == _MARK:
                if "comma" in words:
                    self._token = _COMMA
            elif words[0] == "tierstructure" or (len(words) == 1 and words[0] in _SECTIONS):
                sections.append((words[0], []))
            elif sections:
                sections[-1][1].append((number, line))
            elif not marks or number > marks[0]:
                raise self._source.error(
                    number,
                    f"expected a section of Tetrad's knowledge ({', '.join(_SECTIONS)}), "
                    f"not {excerpt(line)}",
                )
        if not (sections or marks):
            raise self._source.error(None, "the file is empty")
        return sections

    def _read_tiers(self, lines: _Lines, tiers: dict[int, _Tier]) -> dict[int, _Tier]:
        for number, line in lines:
            found = _TIER.match(line)
            if found is None:
                raise self._source.error(
                    number,
                    "expected a tier's number, maybe with * or -, and then its names; or a "
                    f"section; not {excerpt(line)}",
                )
            if self._token is _SPACED and line.startswith(",", found.end()):
                raise self._source.error(number, f"{excerpt(line)} has commas" + _COMMAS)
            tier = tiers.setdefault(int(found[1]), _Tier())
            tier.names += self._names(number, line[found.end() :])
            tier.marks += found[2]
        return tiers

    def _forbid_by_tiers(self, tiers: dict[int, _Tier], *, ordered: bool) -> None:
        """Lists what the tiers forbid, but for what `Knowledge` can say if it has their order."""
        filled = sorted((number, tier) for number, tier in tiers.items() if tier.names)
        for number, tier in filled:
            if not ordered:
                last = number if "*" in tier.marks else number - 1
                earlier = [name for at, other in filled if at <= last for name in other.names]
                self._join(tier.names, earlier, self._forbidden)
            if "-" in tier.marks:
                later = [name for at, other in filled if at > number + 1 for name in other.names]
                self._join(tier.names, later, self._forbidden)

    def _read_pairs(self, lines: _Lines, arcs: list[Arc]) -> None:
        for number, line in lines:
            names = self._names(number, line)
            if len(names) != 2:
                hint = "; put a name with spaces in quotes" if len(names) > 2 else ""
                hint = _COMMAS if self._token is _SPACED and "," in line else hint
                raise self._source.error(
                    number, f"expected a source and a target, not {excerpt(line)}{hint}"
                )
            arcs.append((names[0], names[1]))

    def _read_groups(self, lines: _Lines, arcs: list[Arc]) -> None:
        for number, line in lines:
            # Elsewhere a misspelt section cannot pass for a line of names.
            near = difflib.get_close_matches(line[:30].lower(), _SECTIONS, 1, 0.88)
            if near and '"' not in line:
                raise self._source.error(
                    number, f"{excerpt(line)} may mean {near[0]}; if it is a name, put it in quotes"
                )
        if len(lines) % 2:
            number, line = lines[-1]
            raise self._source.error(
                number, f"the sources {excerpt(line)} have no line of targets after them"
            )
        for sources, targets in zip(lines[::2], lines[1::2], strict=True):
            self._join(self._names(*sources), self._names(*targets), arcs)

    def _join(self, sources: list[str], targets: list[str], arcs: list[Arc]) -> None:
        count = len(arcs) + len(sources) * len(targets)
        require_memory(
            PAIR_BYTES * count, f"the {count:,} edges of {self._source.path}", "use addtemporal"
        )
        # A wildcard with itself stands for pairs of different variables.
        arcs += [(x, y) for x in sources for y in targets if x != y or "*" in x]

    def _names(self, number: int, text: str) -> list[str]:
        names = []
        for found in self._token.finditer(text):
            comment, quoted, bare, stray = found.groups()
            if comment:
                break
            if stray:
                raise self._source.error(number, f"a quote is not closed in {excerpt(text)}")
            name = (quoted or bare or "").strip()
            if fault := fault_of(name):
                raise self._source.error(number, f"{excerpt(name)} is no name: {fault}")
            names.append(name)
        return names


def _words(line: str) -> list[str]:
    """A line as it is matched against the keywords."""
    return line.partition("//")[0].lower().replace(",", " ").split()
