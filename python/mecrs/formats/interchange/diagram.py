"""A graph as DOT, GML and GraphML give it: nodes with an id and perhaps a label, and edges."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from ...advice import argument
from ...graphs.converters.conventions import distinct, split_arcs
from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import Builder, Hidden

# The ids that programs make up: 7, n7, node7, and yEd's n0::n7 for a node in a group.
_SERIAL = re.compile(r"(?:n|node)?[0-9]+|n[0-9]+::n[0-9:n]+")
_KIND_KEY = re.compile(r"(edge.?)?(type|kind)|edge|arrow|direction|orientation|interaction", re.I)
_LINE_WORD = re.compile(r"undirected|---?", re.I)
_ARROW_WORD = re.compile(r"directed|--?>", re.I)
_OTHER_WORD = re.compile(r"bi-?direct(ed|ional)|mutual|both|<--?>?|[o@]--?[>o@]?|[<-]-[o@]", re.I)
_FLAG_KEY = re.compile(r"(?:is.?)?(un)?directed", re.I)
TRUTH = {"1": True, "true": True, "0": False, "false": False}


class Diagram:
    """Collects nodes and edges, in any order. A pair of opposite arrows is an undirected edge."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ids: dict[str, int] = {}
        self.labels: dict[int, str] = {}
        self.hidden: Hidden | None = None
        self._lines: list[int] = []
        self._declared: set[int] = set()
        # Four numbers an edge: its ends, its line, and its number of arrowheads.
        self._edges = array("I")
        self._noted: set[str] = set()

    def node(self, id: str, line: int) -> int:
        """The number of the node with this id, which may be new."""
        number = self.ids.setdefault(id, len(self.ids))
        if number == len(self._lines):
            self._lines.append(line)
        return number

    def declare(self, id: str, label: str | None, line: int) -> None:
        """Adds a node of a format in which each is declared once."""
        number = self.node(id, line)
        if number in self._declared:
            raise self.source.error(line, f"two nodes have the id {excerpt(id)}")
        self._declared.add(number)
        self._lines[number] = line
        if label:
            self.labels[number] = " ".join(label.split()) if "\n" in label else label

    def require_declared(self) -> None:
        """Refuses an edge whose end was never declared."""
        for id, number in self.ids.items():
            if number not in self._declared:
                raise self.source.error(self._lines[number], f"no node has the id {excerpt(id)}")

    def edge(self, x: int, y: int, line: int, at_x: bool, at_y: bool) -> None:
        """Adds an edge with an arrowhead at one end, at neither, or in a MAG at both."""
        if at_x and at_y and self.hidden is None:
            raise self.source.error(
                line,
                "an edge with two arrowheads belongs to no DAG or CPDAG; give an undirected edge "
                "no arrowhead, or give it both ways; mecrs.read_mag reads a DOT file of a MAG",
            )
        self._edges.extend((y, x, line, 1 + at_y) if at_x else (x, y, line, at_y))

    def check_attribute(self, key: str, value: str, line: int, directed: bool) -> None:
        """Warns of a user's own attribute that calls an edge another kind than the format does."""
        if flag := _FLAG_KEY.fullmatch(key):
            differs = TRUTH.get(value.lower()) is (directed == bool(flag[1]))
        else:
            other = _LINE_WORD if directed else _ARROW_WORD
            differs = bool(
                _KIND_KEY.fullmatch(key)
                and (other.fullmatch(value) or _OTHER_WORD.fullmatch(value))
            )
        if differs:
            self.note_once(
                "kind",
                line,
                f"this edge was read as {'' if directed else 'un'}directed, as the format has it, "
                f"though its attribute {excerpt(key)} is {excerpt(value)}",
            )

    def note_once(self, topic: str, line: int, message: str) -> None:
        """Keeps the first warning on each topic."""
        if topic not in self._noted:
            self._noted.add(topic)
            self.source.note(line, message)

    def has_serial_ids(self) -> bool:
        """Whether the ids are mere numbering, so that the names are to be found in the labels."""
        return all(map(_SERIAL.fullmatch, self.ids))

    def parts(self, vertices: Vertices | None, names: list[str]) -> Parts:
        """The graph in which the nodes have these names."""
        return self._built(Builder(self.source, vertices, self.hidden), names)

    def parts_by_label(self, vertices: Vertices | None, *, surely: bool) -> Parts:
        """The graph whose names are the labels if they can be, and else the ids.

        Unless the format `surely` means that, it warns: to networkx the id is the vertex, and a
        label is an attribute. The ids n0, n1, ... are igraph's and yEd's, and leave no doubt.
        """
        builder, ids = Builder(self.source, vertices, self.hidden), list(self.ids)
        names = self._names(builder)
        counted = all(id == f"n{number}" for number, id in enumerate(ids))
        if names != ids and vertices is None and not (surely or counted):
            self.source.note(
                self._lines[0],
                f"the vertices are named by their labels, such as {excerpt(names[0])}, and not by "
                f"their ids, such as {excerpt(ids[0])}; to choose, pass " + argument("vertices"),
            )
        return self._built(builder, names)

    def _built(self, builder: Builder, names: list[str]) -> Parts:
        numbers = list(map(builder.vertex, names, self._lines))
        seen: set[int] = set()
        for name, number, line in zip(names, numbers, self._lines, strict=True):
            if number in seen:
                raise self.source.error(line, f"two vertices have the name {excerpt(name)}")
            seen.add(number)
        stream = iter(self._edges)
        for x, y, line, heads in zip(stream, stream, stream, stream, strict=True):
            if heads == 2:
                builder.bidirected(numbers[x], numbers[y], line)
            else:
                builder.edge(numbers[x], numbers[y], line, directed=bool(heads))
        arcs, lines = builder.edges()
        arrows, pairs = split_arcs(arcs)
        return Parts(builder.labels(), arrows, distinct(np.concatenate([lines, pairs])))

    def _names(self, builder: Builder) -> list[str]:
        ids, given = list(self.ids), builder.numbers
        if all(ids[number] == label for number, label in self.labels.items()):
            return ids
        if all(id in given for id in ids) and given.keys().isdisjoint(self.labels.values()):
            return ids
        labels: dict[str, None] = {}
        for number, id in enumerate(ids):
            label = self.labels.get(number)
            if label is None or label in labels:
                fault = "no label" if label is None else f"another's label, {excerpt(label)}"
                self.source.note(
                    self._lines[number],
                    f"the node {excerpt(id)} has {fault}, so all vertices are named by their ids",
                )
                return ids
            labels[label] = None
        return list(labels)


def tells_kind(key: str) -> bool:
    """Whether an attribute of this name may say what kind an edge is."""
    return bool(_FLAG_KEY.fullmatch(key) or _KIND_KEY.fullmatch(key))


def arcs_of(parts: Parts) -> Iterator[list[int]]:
    """Each arrow, and each undirected edge both ways, as `to_networkx` gives them."""
    for edges in (parts.directed, parts.undirected, parts.undirected[:, ::-1]):
        yield from edges.tolist()
