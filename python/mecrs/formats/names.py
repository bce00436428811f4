"""Vertex names in files: which are allowed, and how they become vertex numbers."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InvalidGraphError, MecrsError
from ..graphs.converters.conventions import Array, distinct
from ..graphs.converters.matrices import Parts
from ..graphs.converters.peers import names_of
from ..graphs.labels import LABEL_BYTES, Label, Vertices, read_vertices, require_room
from ..text.source import Source, excerpt

MAX_NAME_LENGTH = 1000
ONLY_IN_MAGS = " belongs to no DAG or CPDAG; mecrs.read_mag reads a graph with hidden causes"
CIRCLES = " belongs to no DAG or CPDAG, and to no MAG"

# Control characters, line separators, the byte-order mark, and what UTF-8 or XML cannot hold.
_UNFIT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\ud800-\udfff]")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060"))

_BETWEEN_WORDS = re.compile(r"(?<=[^\W_])_(?=[^\W_])")
_AS_FLOAT = re.compile(r"[0-9]{1,15}(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})")


def fault_of(name: str) -> str | None:
    """Why no file can hold this name, if none can."""
    if not name:
        return "it is empty"
    if len(name) > MAX_NAME_LENGTH:
        return f"it is longer than {MAX_NAME_LENGTH:,} characters"
    if found := _UNFIT.search(name):
        return f"it has the character {found[0]!r}"
    return None


def names_to_write(parts: Parts) -> list[str]:
    """The labels as names that a file can hold."""
    names = names_of(parts)
    for name in names:
        if fault := fault_of(name):
            raise unwritable(name, "a graph file", fault)
    return names


def unwritable(name: str, what: str, fault: str) -> InvalidGraphError:
    """The error for a name that a format cannot hold."""
    return InvalidGraphError(f"{what} cannot hold the name {excerpt(name)}: {fault}")


@dataclass
class Hidden:
    """What a file says of hidden causes, by vertex number. Only the reader of MAGs keeps it."""

    bidirected: list[tuple[int, int]] = field(default_factory=list)
    latent: set[int] = field(default_factory=set)
    selected: set[int] = field(default_factory=set)
    # Whether x <-> y stands for a latent parent of both, which x -> y may go with.
    is_dag: bool = False


class Builder:
    """Collects the named vertices and the edges of a file.

    With `vertices`, those are the graph's labels, and a name stands for the label it spells.
    """

    def __init__(
        self, source: Source, vertices: Vertices | None, hidden: Hidden | None = None
    ) -> None:
        self._source, self.hidden = source, hidden
        self._given: Sequence[Label] | None = None
        self._directed, self._undirected = array("I"), array("I")
        self.numbers: dict[str, int] = {}
        self._first_lines = array("q")
        self._n_declared = 0
        if vertices is not None:
            count, labels = read_vertices(vertices)
            self._given = labels or range(count)
            require_room(count, 0, LABEL_BYTES * count)
            names = names_of(Parts(self._given, *self.edges()))
            self.numbers = dict(zip(names, range(count), strict=True))

    def vertex(self, name: str, line: int) -> int:
        """The number of the vertex with this name, which may be new."""
        number = self.numbers.get(name)
        if number is not None:
            return number
        if fault := fault_of(name):
            raise self._source.error(line, f"{excerpt(name)} is no name for a vertex: {fault}")
        if self._given is not None:
            # A column of whole numbers with one cell missing is saved as 1.0, 2.0.
            if _AS_FLOAT.fullmatch(name) and _plain(name) in self.numbers:
                return self.numbers[_plain(name)]
            counted = isinstance(self._given, range)
            hint = f", which are the {len(self._given):,} numbers from 0" if counted else ""
            raise self._source.error(line, f"{excerpt(name)} is not among the vertices given{hint}")
        number = self.numbers[str(name)] = len(self.numbers)
        self._first_lines.append(line)
        return number

    def declare(self, names: Sequence[str], line: int) -> list[int]:
        """The numbers of a list of vertices that must all differ."""
        seen = set()
        for name in names:
            if name in seen:
                raise self._source.error(line, f"two vertices have the name {excerpt(name)}")
            seen.add(name)
        numbers = [self.vertex(name, line) for name in names]
        if len(set(numbers)) < len(numbers):
            raise self._source.error(line, "two names stand for one of the vertices given")
        self._n_declared = len(self.numbers)
        return numbers

    def is_given(self, name: str) -> bool:
        """Whether this name is among `vertices`, which settles any doubt about it."""
        return self._given is not None and name in self.numbers

    @property
    def has_vertices(self) -> bool:
        """Whether `vertices` was passed."""
        return self._given is not None

    def edge(self, x: int, y: int, line: int, *, directed: bool = True) -> None:
        """Adds x → y, or x − y."""
        if x == y:
            raise self._loop(x, line)
        (self._directed if directed else self._undirected).extend((x, y))

    def bidirected(self, x: int, y: int, line: int) -> None:
        """Adds x ↔ y."""
        if self.hidden is None:
            raise self._source.error(line, "an edge with two arrowheads" + ONLY_IN_MAGS)
        if x == y:
            raise self._loop(x, line)
        self.hidden.bidirected.append((x, y))

    def mark(self, vertices: Iterable[int], *, selected: bool = False) -> None:
        """Takes note that these are latent, or else selected on."""
        if self.hidden is not None:
            (self.hidden.selected if selected else self.hidden.latent).update(vertices)

    def _loop(self, x: int, line: int) -> MecrsError:
        name = excerpt(list(self.numbers)[x])
        return self._source.error(line, f"the edge from {name} to itself is a loop")

    def edges(self) -> tuple[Array, Array]:
        """The directed and the undirected edges, without repeats."""
        lines = np.sort(np.reshape(self._undirected, (-1, 2)), axis=1)
        return distinct(np.asarray(self._directed)), distinct(lines)

    def labels(self) -> Sequence[Label]:
        """The labels, once the whole file is read."""
        if self._given is not None:
            return self._given
        # Whoever lists both X and x as vertices means two.
        look_of = _plain if self._n_declared == len(self.numbers) else _look
        looks: dict[str, str] = {}
        for name, line in zip(self.numbers, self._first_lines, strict=True):
            if (other := looks.setdefault(look_of(name), name)) != name:
                self._source.note(
                    line, f"the names {other!a} and {name!a} look alike, but are two vertices"
                )
                break
        return list(self.numbers)


def _plain(name: str) -> str:
    """The same for names that differ only by how they were saved, such as 3 and 3.0."""
    if _AS_FLOAT.fullmatch(name):
        return repr(float(name)).removesuffix(".0")
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def _look(name: str) -> str:
    """The same for names that differ only by how they were typed, such as wet, Wet and "wet."."""
    if name.isascii() and name.isalnum():
        return name.lower()
    typed = unicodedata.normalize("NFKC", _plain(name)).casefold()
    typed = _BETWEEN_WORDS.sub(" ", typed)
    if len(typed) > 2 and typed[0] + typed[-1] in ("''", '""', "“”", "‘’"):
        typed = typed[1:-1]
    return _plain(typed.rstrip(".,;: ") or typed)
