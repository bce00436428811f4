"""Reads the rows of delimited text, a chunk at a time.

NumPy's parser takes each chunk that is plain. Any other goes row by row through the text layer,
which is the definition: both must give the same cells.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...advice import argument
from ...graphs.labels import Label
from ...text.numbers import decimal_marks, is_number, is_plain_number, number_in
from ...text.rows import bad_quote, row_at, trimmed
from ...text.source import Source, excerpt
from .. import cells
from ..columns import Coded, Coder, Given, Offer
from ..limits import require_room
from ..notes import Notes, counted, listed
from ..places import Places
from . import plain_text
from .grid import column_of, is_comment
from .layout import Layout, find_layout

CHUNK_CHARACTERS = 2**19

_COMMENT = "Skipped {} as a comment."
_COMMENTED_ROW = "Skipped {} as a comment. If that is data, put its first cell in quotes."


def offer_of_text(
    source: Source, header_line: int | None, decimal: str | None, delimiter: str | None = None
) -> Offer:
    """The columns of a text."""
    notes = Notes()
    for note in source.notes:
        notes.add(note + ".", warn=True)
    layout = find_layout(source, header_line, delimiter, notes)
    decimal = decimal or _decimal_mark(layout, notes)
    body = Body(source, layout, decimal or ".", notes)
    return Offer(layout.names, body.fetch, notes, body.places, decimal, body.kinds)


def _decimal_mark(layout: Layout, notes: Notes) -> str | None:
    """The mark that the sampled numbers call for, if they do."""
    sample = [cell for row in layout.sample for cell in row if not cell.isdecimal()]
    marks = decimal_marks(sample)
    if marks == {"."}:
        return "."
    points = [cell for cell in sample if "." in cell and is_plain_number(cell, ".")]
    # Between commas, a bare 1.234 is a program's decimal whatever a quoted "1,5" may be.
    if (points or "." in marks) and layout.delimiter == ",":
        return "."
    if marks == {","}:
        notes.add("Commas in numbers were read as decimal marks.")
        return ","
    either = next((cell for cell in points if number_in(cell, ",")), None)
    if either and (marks or layout.delimiter == ";"):
        notes.add(
            f"The point in numbers such as {either} was read as a decimal mark. If it separates "
            "thousands, pass " + argument("decimal", ",") + ".",
            warn=True,
        )
    return "." if marks else None


class Body:
    """The rows of a text whose layout is known."""

    def __init__(self, source: Source, layout: Layout, decimal: str, notes: Notes) -> None:
        self.source, self.layout, self.decimal, self.notes = source, layout, decimal, notes
        self.width = len(layout.names)
        self.first_line = layout.line
        header = layout.header
        self.header_text = source.text[header.start : header.end] if header else None
        self.blank_row = re.compile(rf'\n[ \t\xa0"{layout.delimiter}]*\n')
        # The spellings of a missing number that have been met.
        self.marks = set[str]()
        self.kinds: dict[Label, str | None] = {}
        self.places = Places(str(source.path))
        self.skipped: dict[str, list[int]] = {}

    def fetch(self, positions: list[int]) -> list[Given]:
        """The columns at these positions: as numbers if they hold nothing else, or as text."""
        layout = self.layout
        require_room(self.source.line_at(layout.end) - self.first_line, len(positions))
        numeric = [at for at in positions if self._looks_numeric(at)]
        columns = self._read(numeric, sorted(set(positions) - set(numeric)))
        # A column that turned out to hold words is read again, for the spelling of its numbers.
        if again := [at for at in positions if at not in columns]:
            columns |= self._read([], again)
        for sentence, lines in self.skipped.items():
            where = f"line{'' if len(lines) == 1 else 's'} {listed(f'{n:,}' for n in lines)}"
            self.notes.add(sentence.format(where), warn=sentence != _COMMENT)
        # The text is the largest thing held, and is not needed again.
        self.source.text = ""
        return [columns[at] for at in positions]

    def _looks_numeric(self, at: int) -> bool:
        if self.kinds.get(self.layout.names[at]) in ("discrete", "targets"):
            return False
        found = column_of(self.layout.sample, at)
        if "".join(found).isdecimal():
            return True
        return all(c in cells.MISSING or is_plain_number(c, self.decimal) for c in found)

    def _read(self, numeric: list[int], textual: list[int]) -> dict[int, Given]:
        """One pass. A column of `numeric` that holds a word is not in the result."""
        text, offset, line = self.source.text, self.layout.start, self.first_line
        pieces: dict[int, list[NDArray[Any]]] = {at: [] for at in numeric + textual}
        coders = {at: Coder() for at in textual}
        self.places.lines, self.skipped = [], {}
        while offset < self.layout.end:
            end = text.index("\n", min(offset + CHUNK_CHARACTERS, self.layout.end - 1)) + 1
            chunk = text[offset:end].rstrip("\n") + "\n"
            n_lines = chunk.count("\n")
            if plain := self._plain(chunk, n_lines, numeric, textual):
                numbers, words = plain
                self.places.lines.append(range(line, line + n_lines))
                n_lines += end - offset - len(chunk)
            else:
                numbers, words, end = self._careful(offset, end, line, numeric, textual)
                n_lines = text.count("\n", offset, end)
            for at in set(numeric) - set(numbers):
                del pieces[at]
            numeric = list(numbers)
            for at, values in numbers.items():
                pieces[at].append(values)
            for at, found in words.items():
                pieces[at].append(coders[at].codes(found))
            offset, line = end, line + n_lines
        joined = {at: p[0] if len(p) == 1 else np.concatenate(p) for at, p in pieces.items()}
        return {at: Coded(v, list(coders[at])) if at in coders else v for at, v in joined.items()}

    def _plain(
        self, chunk: str, n_lines: int, numeric: list[int], textual: list[int]
    ) -> tuple[dict[int, NDArray[Any]], dict[int, Sequence[str]]] | None:
        """The numbers and the words of a chunk with one full row a line, or None for any other."""
        delimiter = self.layout.delimiter
        framed = "\n" + chunk
        if (
            not textual
            and (block := plain_text.level_numbers(chunk, delimiter, n_lines, self.width))
            is not None
        ):
            return {at: block[at] for at in numeric}, {}
        if "#" in chunk and "\n#" in framed:
            return None
        if self.header_text and "\n" + self.header_text in framed:
            return None
        if '"' in chunk and not plain_text.quotes_are_regular(framed, delimiter):
            return None
        if self.blank_row.search(framed):
            return None
        first = row_at(chunk, 0, delimiter)
        if first is None or not self.width <= len(first[0]) <= 2 * self.width + 100:
            return None
        shape = n_lines, len(first[0])
        words = {}
        try:
            numbers = self._plain_numbers(framed, shape, numeric) if numeric else {}
            if textual or not numeric:
                words = plain_text.parsed(chunk, delimiter, shape, self.width, textual, "O")
        except ValueError:
            return None
        texts: dict[int, Sequence[str]] = {at: column.tolist() for at, column in words.items()}
        return None if self._may_repeat_header(texts) else (numbers, texts)

    def _may_repeat_header(self, texts: dict[int, Sequence[str]]) -> bool:
        """Whether each column has its own name among its cells, however quoted or padded."""
        if not (texts and self.layout.header):
            return False
        names = self.layout.header.cells + [""] * self.width
        return all(names[at].strip() in map(str.strip, set(found)) for at, found in texts.items())

    def _plain_numbers(
        self, framed: str, shape: tuple[int, int], numeric: list[int]
    ) -> dict[int, NDArray[Any]]:
        delimiter = self.layout.delimiter
        while True:
            spelt = plain_text.for_numpy(framed, delimiter, self.marks, self.decimal)
            try:
                return plain_text.parsed(spelt, delimiter, shape, self.width, numeric, "f8")
            except ValueError:
                new = plain_text.cells_among(cells.MISSING - self.marks, framed, delimiter)
                if not new:
                    raise
                self.marks |= new

    def _careful(
        self, offset: int, end: int, line: int, numeric: list[int], textual: list[int]
    ) -> tuple[dict[int, NDArray[Any]], dict[int, Sequence[str]], int]:
        """The numbers and the words of the rows that begin before `end`, and where they end."""
        rows, lines = [], []
        for number, row, stop in self._rows(offset, end, line):
            end = max(end, stop)
            if row:
                rows.append(row)
                lines.append(number)
        self.places.lines.append(np.array(lines, dtype=np.int64))
        columns = list(zip(*rows, strict=True)) or [()] * self.width
        numbers = {at: found for at in numeric if (found := self._numbers(columns[at])) is not None}
        return numbers, {at: columns[at] for at in textual}, end

    def _rows(self, offset: int, end: int, line: int) -> Iterator[tuple[int, list[str], int]]:
        """The line, cells and end of each row. A row that is skipped has no cells."""
        text, header = self.source.text, self.layout.header
        while offset < end:
            if is_comment(text, offset):
                row, stop = list[str](), text.index("\n", offset) + 1
                like_data = text.count(self.layout.delimiter, offset, stop) >= self.width - 1
                self._record(_COMMENTED_ROW if like_data else _COMMENT, line)
            elif found := row_at(text, offset, self.layout.delimiter):
                row, stop = found
                if not any(row):
                    row = []
                elif header and trimmed(row.copy()) == header.cells and self._is_header(row):
                    row = []
                    self._record("Skipped {}, where the header is repeated.", line)
                elif len(row) != self.width:
                    row = self._fitted(row, line)
            else:
                raise self.source.error(line, bad_quote(text[offset : text.index("\n", offset)]))
            yield line, row, stop
            offset, line = stop, line + text.count("\n", offset, stop)

    def _is_header(self, row: list[str]) -> bool:
        """Names that are numbers may recur as data."""
        return not all(map(is_number, filter(None, row)))

    def _fitted(self, row: list[str], line: int) -> list[str]:
        if any(row[self.width :]) or (len(row) < self.width and self.layout.delimiter == " "):
            shown = excerpt(self.layout.delimiter.join(row))
            raise self.source.error(
                line,
                f"{shown} has {counted(len(row), 'cell')}, but the table has "
                f"{counted(self.width, 'column')}; put quotes around a cell that holds the "
                "separator, write NA for a missing one, and keep one table in a file",
            )
        if len(row) < self.width:
            self._record("Cells are lacking in {}; the last ones were taken to be missing.", line)
        return row[: self.width] + [""] * (self.width - len(row))

    def _record(self, sentence: str, line: int) -> None:
        self.skipped.setdefault(sentence, []).append(line)

    def _numbers(self, column: Sequence[str]) -> NDArray[np.float64] | None:
        """The cells as numbers, if each is a plain one or missing."""
        values = {}
        for cell in set(column):
            if cell in cells.MISSING:
                values[cell] = np.nan
            elif is_plain_number(cell, self.decimal):
                values[cell] = float(cell.replace(",", "."))
            else:
                return None
        return np.fromiter(map(values.__getitem__, column), np.float64, len(column))
