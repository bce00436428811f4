"""What the other columns of an edge list say about a row: its kind of edge, or that it is none."""

import re
from typing import Literal, TypeAlias

from ...text.numbers import entry_in
from ...text.rows import Row, heads_row_names, name_in
from ...text.source import Source, excerpt
from .header import Header

Kind: TypeAlias = Literal["->", "<-", "--"]

_MARKS: dict[str, Kind] = {
    **dict.fromkeys(("->", "-->", "→", "directed", "forward"), "->"),
    **dict.fromkeys(("<-", "<--", "←"), "<-"),
    **dict.fromkeys(("--", "---", "undirected"), "--"),
}
_OTHER_MARKS = re.compile(r"[<o@]-+[>o@]|[o@]-+|-+[o@]|↔|bidirected|mutual")
_ANSWERS = {"yes": 1.0, "y": 1.0, "t": 1.0, "no": 0.0, "n": 0.0, "f": 0.0}
# Headings, without their spaces and underscores.
_KIND = re.compile(
    r"(edge|arc|link)?(type|kind|mark|orientation|direction|interaction)|edge|arrow|endpoints?"
)
_DIRECTED = re.compile(r"(?:is)?(un)?(?:directed|oriented)")
_WEIGHT = re.compile(
    r"(edge)?(weights?|value|coef(ficient)?)|(is|has)(edge|arc)|present|exists|adjacent|connected"
)


def is_mark(cell: str) -> bool:
    """Whether this cell draws or names a kind of edge."""
    return cell.lower() in _MARKS or bool(_OTHER_MARKS.fullmatch(cell.lower()))


class Columns:
    """The columns under a header, whose use is judged from the first rows."""

    def __init__(self, source: Source, header: Header, shift: int, sample: list[Row]) -> None:
        self._source, self._header, self._shift = source, header, shift
        self._kinds: list[tuple[int, re.Match[str] | None]] = []
        self._weight: int | None = None
        self._ignored: list[str] = []
        self._has_zeros = self._has_sizes = False
        ends = {header.cells[at].strip().lower() for at in (header.tail, header.head)}
        for at, cell in enumerate(header.cells):
            if at in (header.tail, header.head):
                continue
            if cell and cell.strip().lower() in ends:
                raise source.error(header.line, f"two columns are called {excerpt(cell)}")
            heading = re.sub(r"[\s_.?-]", "", cell.lower())
            values = [value for row in sample if (value := self._cell(row, at))]
            # Dashes alone may stand for "no remark".
            has_marks = all(map(is_mark, values)) and any(value.strip("-") for value in values)
            if has_marks or _KIND.fullmatch(heading) or _DIRECTED.fullmatch(heading):
                self._kinds.append((at, _DIRECTED.fullmatch(heading)))
            elif _WEIGHT.fullmatch(heading) and self._weight is None:
                self._weight = at
            elif values and not heads_row_names(cell.strip()):
                self._ignored.append(cell)
            elif not cell and at > max(header.tail, header.head) and values:
                self._ignored.append(f"column {at + 1}")

    def kind_of(self, row: Row) -> Kind | None:
        """The edge that this row stands for, if any."""
        if self._weight is not None:
            weight = _answer(self._cell(row, self._weight))
            self._has_sizes |= weight not in (0, 1)
            if weight == 0:
                self._has_zeros = True
                return None
        if not self._kinds:
            return "->"
        kinds = {self._kind_in(row, at, question) for at, question in self._kinds}
        if len(kinds) > 1:
            raise self._source.error(row.line, "two columns give this row different kinds of edge")
        return kinds.pop()

    def note_ignored(self) -> None:
        """Warns of what the graph does not keep."""
        ignored = self._ignored
        if self._has_sizes and self._weight is not None:
            ignored = [self._header.cells[self._weight], *ignored]
        if ignored:
            which = "every row but those of weight 0" if self._has_zeros else "every row"
            self._source.note(
                self._header.line,
                f"{which} was read as an edge, ignoring {', '.join(map(excerpt, ignored[:10]))}",
            )

    def _cell(self, row: Row, at: int) -> str:
        return name_in(row.cell(at + self._shift)).strip()

    def _kind_in(self, row: Row, at: int, question: re.Match[str] | None) -> Kind:
        value = self._cell(row, at)
        if value.lower() in _MARKS:
            return _MARKS[value.lower()]
        if question and (answer := _answer(value)) in (0, 1):
            return "->" if answer != bool(question[1]) else "--"
        if is_mark(value):
            raise self._source.error(
                row.line, f"the edge {excerpt(value)} belongs to no DAG or CPDAG"
            )
        raise self._source.error(
            self._header.line,
            f"the column {excerpt(self._header.cells[at])} may change what a row means, and line "
            f"{row.line} has {excerpt(value)} there; write directed or undirected, or remove the "
            "column and keep only the rows that are edges",
        )


def _answer(cell: str) -> float | None:
    return _ANSWERS.get(cell.lower(), entry_in(cell))
