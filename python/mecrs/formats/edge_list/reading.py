"""Reading an edge list. Each row is an edge, a vertex or a comment, or is refused."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ...advice import argument
from ...graphs.converters.conventions import distinct, split_arcs
from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.numbers import entry_in
from ...text.rows import Quoted, Row, bad_quote, name_in, rows_in, split
from ...text.source import Source, excerpt
from ..names import Builder
from .columns import Columns, is_mark
from .doubts import Doubts, check_titles, is_telling
from .header import Header, attributes_in, delimiter_of_rows, find_header, is_from_networkx, line_of

_SAMPLE_ROWS = 1000
# The line under the header of a printed table, as in Markdown.
_RULE = re.compile(r"(?=.*?(?:---|===))[-=:+|,;\s]+")
# R prints the number of a matrix's row as [1,].
_PRINTED_NUMBER = re.compile(r"\[([0-9]+),\]")
_PLAIN_CELL = r'(?:\w[\w.-]*|"\w[\w.-]*")'


def read(source: Source, vertices: Vertices | None) -> Parts:
    """The graph of an edge list, which need not have a header."""
    builder = Builder(source, vertices)
    header = find_header(source) or _implied_header(source)
    reader = _Reader(source, header, builder)
    reader.read()
    if header.end:
        check_titles(source, header, builder)
    arcs, lines = builder.edges()
    arrows, both_ways = split_arcs(arcs)
    return Parts(builder.labels(), arrows, distinct(np.concatenate([both_ways, lines])))


class _Reader:
    """Gives the rows under a header to a `Builder`."""

    def __init__(self, source: Source, header: Header, builder: Builder) -> None:
        self._source, self._header, self._builder = source, header, builder
        self._from_networkx = not header.end and is_from_networkx(source)
        self._shift = int(bool(header.end) and self._has_unheaded_row_names())
        self._width = len(header.cells) + self._shift
        self._tail, self._head = header.tail + self._shift, header.head + self._shift
        sample = list(islice(self._uncommented(), _SAMPLE_ROWS))
        self._columns = Columns(source, header, self._shift, sample)
        self._doubts = Doubts(source, header, builder)
        self._first_vertex = 0
        # R puts every name in quotes, so there a bare NA is none.
        self._quotes_names = isinstance(header.cells[header.tail], Quoted) and not any(
            cell and cell != "NA" and not isinstance(cell, Quoted) and entry_in(cell) is None
            for row in sample
            for cell in self._ends(row)
        )

    def read(self) -> None:
        """Reads every row."""
        if plain := self._plain_text():
            self._read_plain(plain)
        else:
            self._read_rows()
        self._columns.note_ignored()
        self._doubts.finish(may_lack_header=not (self._header.end or self._from_networkx))

    def _plain_text(self) -> str | None:
        """The rows, if each is two words and nothing else, as programs write them."""
        if self._width != 2 or self._from_networkx:
            return None
        text = self._source.text[self._header.end :].rstrip("\n")
        row = re.escape(self._header.delimiter).join([_PLAIN_CELL] * 2)
        return None if re.search(rf"^(?!{row}$)", text, re.MULTILINE) else text

    def _read_plain(self, text: str) -> None:
        """Among such rows, only the first, the last and those with a telling word are in doubt."""
        builder, delimiter = self._builder, self._header.delimiter
        lines = self._source.lines(self._header.end)
        first = self._source.line_at(self._header.end)
        outer = first, first + text.count("\n")
        cells = text.replace('"', "").replace(delimiter, "\n").split("\n")
        telling = set(filter(is_telling, set(cells)))
        rows = zip(lines, cells[self._tail :: 2], cells[self._head :: 2], strict=True)
        tails, heads = [], []
        for (number, _, line), tail, head in rows:
            if tail in telling or head in telling or number in outer:
                self._read_row(Row(number, split(line, delimiter), 2, line))
            else:
                builder.edge(builder.vertex(tail, number), builder.vertex(head, number), number)
                tails.append(tail)
                heads.append(head)
        self._doubts.count_edges(tails, heads)

    def _read_rows(self) -> None:
        comments = []
        for row in self._rows():
            if not row.is_comment:
                self._read_row(row)
            elif len(row.cells) <= self._width and all(self._ends(row)):
                if not _is_remark(row):
                    self._read_row(row)
                elif row.cells[0] != "#":
                    comments.append(row)
        for row in comments:
            # pandas does not put the name "# of kids" in quotes.
            if min(self._tail, self._head) == 0 and row.cells[0] in self._builder.numbers:
                self._read_row(row)
            else:
                self._doubts.see_comment(row, *self._ends(row))
        if self._first_vertex and not self._doubts.has_edges:
            self._source.note(self._first_vertex, "no row has two names, so there is no edge")

    def _rows(self) -> Iterator[Row]:
        if self._from_networkx:
            return _networkx_rows(self._source, self._header.delimiter)
        rows = rows_in(self._source, self._header.delimiter, self._header.end)
        return (row for row in rows if not _RULE.fullmatch(row.text))

    def _uncommented(self) -> Iterable[Row]:
        return (row for row in self._rows() if not row.is_comment)

    def _ends(self, row: Row) -> tuple[str, str]:
        return row.cell(self._tail), row.cell(self._head)

    def _read_row(self, row: Row) -> None:
        self._check_shape(row)
        tail, head = self._ends(row)
        if not (tail and head) or (self._quotes_names and "NA" in (tail, head)):
            names = [cell for cell in (tail, head) if not self._is_missing(cell)]
            if len(names) < 2:
                self._read_vertex(row, names)
                return
        x, y = self._vertex(tail, row), self._vertex(head, row)
        self._doubts.see_edge(row, tail, head)
        if kind := self._columns.kind_of(row):
            x, y = (y, x) if kind == "<-" else (x, y)
            self._builder.edge(x, y, row.line, directed=kind != "--")

    def _check_shape(self, row: Row) -> None:
        header = self._header
        if row.is_broken:
            raise self._source.error(row.line, bad_quote(row.text))
        if len(row.cells) > self._width and not self._ends_in_comment(row):
            above = "the header" if header.end else "an edge"
            raise self._source.error(
                row.line,
                f"the row has {len(row.cells)} cells and {above} {len(header.cells)}; name every "
                f"column in a header, and put a name that has {header.delimiter!r} in quotes",
            )
        tail, head = self._ends(row)
        if _repeats(tail, header.cells[header.tail]) and _repeats(head, header.cells[header.head]):
            raise self._source.error(
                row.line,
                "this may be the header again, or an edge; remove it, or quote it otherwise",
            )

    def _ends_in_comment(self, row: Row) -> bool:
        """In a row that may be numbered, a last cell with "#" may be a name."""
        extra = row.cells[self._width]
        may_be_numbered = row.cells[0].isdecimal() and self._header.delimiter != " "
        return extra.startswith("#") and not (isinstance(extra, Quoted) or may_be_numbered)

    def _is_missing(self, cell: str) -> bool:
        return not cell or (self._quotes_names and cell == "NA" and not isinstance(cell, Quoted))

    def _read_vertex(self, row: Row, names: list[str]) -> None:
        """A row with one end left empty names a vertex, such as a root that has no parent."""
        if not names or row.width <= max(self._tail, self._head):
            raise self._source.error(
                row.line,
                f"{excerpt(row.text)} is no edge: it needs two names with "
                f'{self._header.delimiter!r} between them; start a note with "# ", and for '
                "isolated vertices pass " + argument("vertices"),
            )
        self._vertex(names[0], row)
        self._first_vertex = self._first_vertex or row.line
        # A spreadsheet fills the row of a note with empty cells.
        is_root = not row.cell(self._tail) and " " not in names[0]
        if not is_root and "NA" not in self._ends(row):
            self._doubts.see_vertex(row, names[0])

    def _vertex(self, cell: str, row: Row) -> int:
        return self._builder.vertex(name_in(cell, self._header.delimiter), row.line)

    def _has_unheaded_row_names(self) -> bool:
        """Whether each row starts with a number that has no heading, as R's write.table has it."""
        header, labels = self._header, set()
        by_quotes = True
        # Between spaces, pandas leaves a gap for the heading, and counts from 0.
        has_gap = header.delimiter == " " and line_of(self._source, header).startswith(" ")
        starts = {0, 1} if has_gap else {1}
        has_words = [False, False]
        for count, row in enumerate(self._uncommented()):
            first, tail, head = row.cells[0], row.cell(header.tail + 1), row.cell(header.head + 1)
            if printed := _PRINTED_NUMBER.fullmatch(first):
                first = Quoted(printed[1])
            if not first.isdecimal() or first in labels or not (tail and head):
                return False
            if len(header.cells) + 1 not in (len(row.cells), row.width):
                return False
            labels.add(first)
            # Two ends that are both text or both numbers, unlike a head and its weight.
            alike = type(tail) is type(head) or "NA" in (tail, head)
            by_quotes &= isinstance(first, Quoted) and (alike or isinstance(row.cells[-1], Quoted))
            starts = {start for start in starts if first == str(start + count)}
            has_gap &= not row.text.startswith(" ")
            has_words[0] |= entry_in(row.cells[1]) is None
            has_words[1] |= entry_in(row.cells[-1]) is None
        # In 1,2,a the first two cells may be the edge, and in 1,a,2 the last may be a weight.
        return bool(labels) and (by_quotes or (bool(starts) and (has_gap or all(has_words))))


def _is_remark(row: Row) -> bool:
    return row.text.lstrip().startswith(("# ", "##"))


def _repeats(cell: str, heading: str) -> bool:
    return bool(heading) and type(cell) is type(heading) and cell.lower() == heading.lower()


def _implied_header(source: Source) -> Header:
    """The columns of a file with no header: two names, and perhaps a weight or an arrow."""
    delimiter = delimiter_of_rows(source)
    if delimiter is None:
        number, _, text = next(source.lines())
        raise source.error(number, f"{excerpt(text)} is no edge, such as rain,wet")
    rows = (row for row in rows_in(source, delimiter) if not _is_remark(row))
    first = next(rows, None)
    line = first.line if first else 1
    if first and len(first.cells) == 3 and not is_from_networkx(source):
        if is_mark(first.cells[1]):
            return Header(delimiter, ["", "kind", ""], 0, 2, line=line)
        if is_mark(first.cells[2]):
            return Header(delimiter, ["", "", "kind"], 0, 1, line=line)
        if entry_in(first.cells[2]) is not None:
            source.note(line, "the first two columns were read as an edge, and the third as weight")
            return Header(delimiter, ["", "", "weight"], 0, 1, line=line)
    return Header(delimiter, ["", ""], 0, 1, line=line)


def _networkx_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """networkx writes names as they are, so quotes and "#" are part of them."""
    for number, _, line in source.lines():
        if found := attributes_in(line):
            names = line[: found.start()].split(delimiter)
            if "".join(found[0][1:].split()) != "{}" and not source.notes:
                source.note(number, "every row was read as an edge, ignoring its attributes")
            if len(names) == 2 and all(names):
                is_hashed = line.startswith("#")
                cells = [name if is_hashed else Quoted(name) for name in names]
                yield Row(number, cells, 2, line)
                continue
        if not line.startswith("#"):
            raise source.error(
                number,
                f"{excerpt(line)} is not two names and their attributes; if a name has "
                f"{delimiter!r} in it, write the file with another delimiter",
            )
        if found and not source.notes:
            source.note(number, f"{excerpt(line)} was taken as a comment")
