"""A workbook's sheet as a text, so that its titles, footers and numbers are read as any are."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...advice import argument
from ...errors import InvalidDataError
from ...text import workbook
from ...text.numbers import decimal_marks
from ...text.rows import quoted
from ...text.source import Source
from ..columns import Offer
from .delimited import offer_of_text


def offer_of_sheet(
    path: Path,
    data: bytes,
    name: str | None,
    header_line: int | None,
    decimal: str | None,
    require_room: Callable[[int], None],
) -> Offer:
    """The columns of the sheet with this name, or else of the first that holds a table."""
    with workbook.opened(path, data, require_room, InvalidDataError) as book:
        parts, chosen = book.choice(name), None
        for sheet in map(book.read, parts):
            # A sheet of notes may come before the data.
            is_table = sum(len(row) - row.count(None) > 1 for row in sheet.rows) > 2
            if sheet.rows and (is_table or not chosen):
                chosen = sheet
            if is_table:
                break
        if not chosen:
            raise InvalidDataError(f"{path}: the sheet is empty")
        # A last row of totals is skipped whatever it holds.
        if chosen.uncomputed and (chosen.uncomputed[0] < len(chosen.rows) or not is_table):
            raise Source(path, fault=InvalidDataError).error(*chosen.uncomputed)
        filled = [] if chosen.stray else _fill_merged(chosen)
        # The mark is that of the numbers that are held as text, and the others are spelt to match.
        mark = decimal or ("," if decimal_marks(chosen.texts) == {","} else ".")
        source = book.as_text(chosen, _speller(chosen, mark), "\t")
    offer = offer_of_text(source, header_line, mark, "\t")
    if mark != (decimal or "."):
        offer.notes.add("Commas in numbers were read as decimal marks.")
    if filled:
        offer.notes.add(f"Merged cells, such as {filled[0]}, were filled down with their value.")
    if parts[1:]:
        offer.notes.add(
            f"Read the sheet {chosen.title!r}, one of {book.titles}; for another, pass "
            + argument("sheet")
            + " with its name.",
            warn=True,
        )
    return offer


def _fill_merged(sheet: workbook.Sheet) -> list[str]:
    """Copies each merged value down, and returns the names of those ranges."""
    rows, changed, filled = sheet.rows, dict[int, list[Any]](), []
    for top, bottom, column, _, name in sheet.merged:
        value = rows[top][column] if top < len(rows) and column < len(rows[top]) else None
        for at in range(top + 1, min(bottom + 1, len(rows))) if value is not None else ():
            row = changed.get(at) or changed.setdefault(at, list(rows[at]))
            if not row or (column < len(row) and row[column] is not None):
                break
            row += [None] * (column + 1 - len(row))
            row[column] = value
            filled.append(name)
    for at, row in changed.items():
        rows[at] = tuple(row)
    return filled


def _speller(sheet: workbook.Sheet, decimal: str) -> Callable[[Any], str]:
    texts = {text: quoted(" ".join(text.split())) for text in sheet.texts}

    def spell(value: Any) -> str:
        if (kind := type(value)) is float:
            return repr(value) if decimal == "." else repr(value).replace(".", decimal)
        if kind is str:
            return texts[value]
        if kind is datetime.timedelta:
            return spell(value.total_seconds())
        return "" if value is None else str(value)

    return spell
