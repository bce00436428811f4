"""Rows that have the shape of an edge, but may be a comment, a footer or another table."""

import re
from collections import Counter, deque

from ...text.numbers import entry_in
from ...text.rows import Quoted, Row, name_in, split
from ...text.source import Source, excerpt
from ..names import Builder
from .header import Header, is_heading, is_second_header

# What programs write for a missing value.
PLACEHOLDERS = frozenset(
    {"NA", "N/A", "n/a", "NaN", "nan", "<NA>", "None", "none", "NULL", "null", "-", "--", "?", "."}
)

# A comment, the number or bullet of a list, an arrow, or another program's quotes or delimiter.
_MARKUP = re.compile(
    r"(?:^|\s)(?:#|//)|^(?:[%*•-]|\d+[.)])\s|->|<-|→|\s--\s|^'.*'$|^[“‘(\[][^)\]]*$|;$"
)
_FOOTER = re.compile(r":(\s|$)|^total$|^©", re.IGNORECASE)
# What stands between several parents in one cell.
_JOINT = re.compile("[,;]")
# Names have these too, so quotes settle the doubt.
_TYPED_JOINT = re.compile(r"[,;]|(?<=\w) ?[&+|/:] ?(?=\w)| and ")
_MOST_SUSPECTS = 10_000

# A row, with its tail and its head.
_Edge = tuple[Row, str, str]


class Doubts:
    """Watches the edges go by, and then warns once of each kind of doubt."""

    def __init__(self, source: Source, header: Header, builder: Builder) -> None:
        self._source, self._header, self._builder = source, header, builder
        self._tails, self._heads = Counter[str](), Counter[str]()
        self._suspects = deque[_Edge](maxlen=_MOST_SUSPECTS)
        self._lone: list[tuple[Row, str]] = []
        self._lists: list[tuple[Row, str]] = []
        self._placeholders: dict[str, int] = {}
        self._first: _Edge | None = None
        self._last: _Edge | None = None
        self._n_rows = self._n_gaps = 0
        self._warned: set[str] = set()

    @property
    def has_edges(self) -> bool:
        """Whether any row had two names."""
        return self._n_rows > 0

    def see_edge(self, row: Row, tail: str, head: str) -> None:
        """Takes note of a row and of its two cells."""
        is_new = False
        for name in (tail, head):
            if name not in self._tails and name not in self._heads:
                is_new = True
                self._see_name(row, name)
        self._tails[tail] += 1
        self._heads[head] += 1
        self._n_rows += 1
        self._n_gaps += row.follows_gap
        self._last = row, tail, head
        self._first = self._first or self._last
        if row.cells[0] not in (tail, head):
            self._see_start(row, self._first[0])
        if is_new and (row.follows_gap or self._is_prose(self._last)):
            self._suspects.append(self._last)

    def count_edges(self, tails: list[str], heads: list[str]) -> None:
        """Takes note of rows that raise no doubt themselves."""
        self._tails.update(tails)
        self._heads.update(heads)
        self._n_rows += len(tails)

    def see_vertex(self, row: Row, name: str) -> None:
        """Takes note of a row with one name, which may be a line of text."""
        if len(self._lone) < _MOST_SUSPECTS:
            self._lone.append((row, name))

    def see_comment(self, row: Row, tail: str, head: str) -> None:
        """Takes note of a comment that has the shape of an edge."""
        if not self._is_padded(row) or self._count(head) or self._count(tail):
            self._warn(
                "comment",
                row,
                "was taken as a comment; if it is an edge, put the name with # in quotes",
            )

    def _see_start(self, row: Row, first: Row) -> None:
        """Where the names do not start the row, what does may show that it is no edge."""
        start = row.cells[0]
        if row.is_comment or (first.cells[0].isdecimal() and start and not start.isdecimal()):
            self._warn("markup", row, 'was read as an edge; start a note with "# "')

    def finish(self, *, may_lack_header: bool) -> None:
        """Gives the warnings that depend on all the rows."""
        if self._builder.has_vertices:
            return
        for row, name in self._lone:
            if not self._count(name):
                self._warn("lone", row, "was read as a vertex with no edge; remove it if a note")
        self._check_placeholders()
        self._check_lists()
        if self._first is None or self._last is None or self._n_rows == 1:
            return
        names = self._tails.keys() | self._heads.keys()
        n_spaced = sum(" " in name for name in names)
        n_numbers = sum(entry_in(name) is not None for name in names)
        if may_lack_header and n_numbers < len(names) and len(self._lone_ends(self._first)) == 2:
            self._warn("first", self._first[0], "was read as an edge; remove it if it is a title")
        for edge in (*self._suspects, self._last):
            if edge is not self._first and self._stands_apart(edge, n_spaced, n_numbers):
                self._warn(
                    "footer", edge[0], "was read as an edge; remove it if a note or another table"
                )

    def _lone_ends(self, edge: _Edge) -> list[str]:
        return [name for name in edge[1:] if self._count(name) == 1]

    def _stands_apart(self, edge: _Edge, n_spaced: int, n_numbers: int) -> bool:
        """Whether a row has names that no other has, and is unlike the others in some more way."""
        lone = self._lone_ends(edge)
        # The only names with spaces, or the only numbers, are unlike those of vertices.
        is_odd = 0 < sum(" " in name for name in lone) == n_spaced
        is_number = 0 < sum(entry_in(name) is not None for name in lone) == n_numbers
        if edge[0].follows_gap and self._n_gaps < self._n_rows:
            return len(lone) == 2 or is_odd or is_number or any(map(_FOOTER.search, lone))
        if edge is self._last and any(map(_FOOTER.search, lone)):
            return not self._is_confirmed(edge)
        is_unlike = (is_odd or is_number) and not self._is_confirmed(edge)
        return len(lone) == 2 and (is_unlike or self._is_prose(edge))

    def _is_confirmed(self, edge: _Edge) -> bool:
        """Whether it has a name in quotes, in a file that does not put everything in quotes."""
        quotes_all = isinstance(self._header.cells[self._header.tail], Quoted)
        return not quotes_all and any(isinstance(name, Quoted) for name in edge[1:])

    def _see_name(self, row: Row, name: str) -> None:
        if _joint_for(name).search(name) and len(self._lists) < _MOST_SUSPECTS:
            self._lists.append((row, name))
        if isinstance(name, Quoted) or self._builder.has_vertices:
            return
        if name in PLACEHOLDERS:
            self._placeholders[name] = row.line
        elif not name.isalnum() and _MARKUP.search(name):
            self._warn(
                "markup",
                row,
                f"was read as an edge of the vertex {excerpt(name)}; if that is its whole name, "
                "put it in quotes, and otherwise remove the rest",
            )
        elif is_second_header(row):
            self._warn("header", row, "was read as an edge; remove it if a header")

    def _check_lists(self) -> None:
        for row, name in self._lists:
            if any(self._count(part.strip()) for part in _joint_for(name).split(name)):
                what = f"was read as an edge of one vertex, {excerpt(name)}; give each edge a row"
                self._warn("list", row, what)

    def _check_placeholders(self) -> None:
        for name, line in self._placeholders.items():
            tails, heads = self._tails[name], self._heads[name]
            is_parent = "parent" in self._header.cells[self._header.tail].lower()
            if (heads and not tails) or (not heads and (tails > 1 or is_parent)):
                self._source.note(
                    line,
                    f"{name} was read as a vertex; if it is one, put it in quotes, and if it "
                    "means none, leave the cell empty",
                )

    def _count(self, name: str) -> int:
        return self._tails.get(name, 0) + self._heads.get(name, 0)

    def _is_padded(self, row: Row) -> bool:
        return self._header.delimiter + " " in row.text

    def _is_prose(self, edge: _Edge) -> bool:
        row, tail, head = edge
        is_spaced = self._is_padded(row) and self._first and not self._is_padded(self._first[0])
        has_marks = is_spaced or _FOOTER.search(tail) or _FOOTER.search(head)
        return bool(has_marks) and not self._is_confirmed(edge)

    def _warn(self, kind: str, row: Row, what: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self._source.note(row.line, f"{excerpt(row.text)} {what}")


def _joint_for(name: str) -> re.Pattern[str]:
    return _JOINT if isinstance(name, Quoted) else _TYPED_JOINT


def is_telling(word: str) -> bool:
    """Whether a single word may show that its row is no edge."""
    return word in PLACEHOLDERS or bool(_FOOTER.search(word)) or is_heading(word)


def check_titles(source: Source, header: Header, builder: Builder) -> None:
    """Sorting a sheet moves its header down among the edges, which must not pass for titles."""
    is_noted = False
    for number, _, line in source.lines():
        if number >= header.line:
            return
        cells = split(line, header.delimiter)
        if not (cells or is_noted) and f'"{header.delimiter}"' in line:
            source.note(number, f"{excerpt(line)} is above the header, and was taken as a title")
            is_noted = True
        if line.startswith("#") or not max(header.tail, header.head) < len(cells):
            continue
        ends = cells[header.tail], cells[header.head]
        is_known = all(ends) and any(name_in(end) in builder.numbers for end in ends)
        if len(cells) == len(header.cells) and is_known:
            raise source.error(
                number,
                f"{excerpt(line)} may be an edge or a title; put the header above it, or remove it",
            )
        is_plain = len(cells) == len(header.cells) and all(e and " " not in e for e in ends)
        if not is_noted and (is_plain or (is_known and header.delimiter != " ")):
            source.note(number, f"{excerpt(line)} is above the header, and was taken as a title")
            is_noted = True
