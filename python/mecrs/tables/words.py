"""Decides what a column of text holds: numbers, or the levels of a category."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..advice import argument
from ..errors import InvalidDataError
from ..graphs.labels import Label, shown
from ..text.numbers import TRUTH, decimal_marks, is_debit, number_in
from ..text.source import excerpt
from . import cells, screening
from .columns import EXACT_BELOW, FEW_VALUES, Coded, Given, Offer
from .notes import columns_named, listed, naming


@dataclass
class _Text:
    """A column of text, with its cells stripped."""

    name: Label
    column: Coded
    cells: list[str]
    offer: Offer

    def error(self, code: int, fault: str) -> InvalidDataError:
        place = self.offer.place(self.column.first_row(code))
        return InvalidDataError(
            f"{place}, column {shown(self.name)}: {excerpt(self.cells[code])} " + fault
        )


class Interpreter:
    """Reads the text columns of one table, and gathers what it assumed."""

    def __init__(self, offer: Offer, wanted: set[Label]) -> None:
        self._offer, self._wanted = offer, wanted
        self._assumed = defaultdict[str, list[Label]](list)
        self._doubts = defaultdict[str, list[Label]](list)
        # Numbers with a slip, which was let pass since the column is to be left out.
        self.spoilt = set[Label]()

    def read(self, name: Label, column: Given, kind: str | None) -> Given:
        """The column as numbers or as sorted levels. `kind` is what the user asked for."""
        if not isinstance(column, Coded) or column.declared:
            return column
        text = _Text(name, column, list(map(cells.tidied, column.levels)), self._offer)
        present = [
            code for code, cell in enumerate(text.cells) if not cells.stands_for_no_number(cell)
        ]
        decimal = self._decimal_mark(text)
        found = {code: number_in(text.cells[code], decimal or ".") for code in present}
        numbers = {code: number for code, number in found.items() if number}
        debits = [code for code, it in numbers.items() if it[0] <= 0 and is_debit(text.cells[code])]
        if debits and kind != "continuous" and _are_few_and_whole(numbers):
            # Such as the grade 2-, or the answers (1) and (2).
            for code in debits:
                del numbers[code]
        elif debits and len(numbers) == len(present):
            notes = self._doubts if len(debits) == len(numbers) else self._assumed
            notes["In {}, brackets or a last minus were taken to mark negative numbers."].append(
                name
            )
        words = [code for code in present if code not in numbers]
        if numbers and not words:
            if kind != "discrete" or not _are_codes(text, numbers):
                return self._numbers(text, numbers, decimal)
        elif words and (kind == "continuous" or (kind is None and _is_slip(text, numbers, words))):
            if name not in self._wanted and screening.is_hopeless(name, column):
                self.spoilt.add(name)
                return self._levels(text)
            counts = column.counts()
            raise text.error(
                min(words, key=lambda code: (counts[code] > 1, column.first_row(code))),
                "is not a number; correct it or empty the cell, or if the column holds "
                "categories pass " + naming("discrete", name),
            )
        elif numbers and kind is None and len(text.cells) <= 2 * FEW_VALUES:
            self._assumed["Numbers and words are mixed in {}; all were read as categories."].append(
                name
            )
        return self._levels(text)

    def finish(self) -> None:
        """Adds the notes."""
        for sentences, warn in ((self._assumed, False), (self._doubts, True)):
            for sentence, names in sentences.items():
                self._offer.notes.add(sentence.replace("{}", columns_named(names), 1), warn=warn)

    def _decimal_mark(self, text: _Text) -> str | None:
        """The mark that the column's own cells call for, else the file's."""
        marks = decimal_marks(text.cells)
        return marks.pop() if len(marks) == 1 else self._offer.decimal

    def _numbers(
        self, text: _Text, numbers: dict[int, tuple[float, str]], decimal: str | None
    ) -> Given:
        values = np.full(len(text.cells) + 1, np.nan)
        units: dict[str, int] = {}
        for code, (number, unit) in numbers.items():
            values[code] = number
            if number or unit:
                units.setdefault(unit, code)
        commas = [code for code in numbers if "," in text.cells[code]]
        if commas and decimal is None:
            raise text.error(
                commas[0],
                "may have a decimal comma or a comma between thousands; write the numbers without "
                "it, or for a file pass "
                + argument("decimal", ",")
                + " or pass "
                + argument("decimal", "."),
            )
        if len(units) > 1:
            first, second, *_ = units.values()
            raise text.error(
                second, f"and {excerpt(text.cells[first])} are in different units; use one"
            )
        if unit := next(iter(units), ""):
            self._assumed[
                f"The sign {unit} after or before the numbers in {{}} was ignored."
            ].append(text.name)
        if commas and decimal == ".":
            self._assumed["Commas in {} were taken to separate thousands."].append(text.name)
        elif decimal == "," and any("." in text.cells[code] for code in numbers):
            self._doubts[
                "Points in {} were taken to separate thousands, since commas mark the decimals."
            ].append(text.name)
        elif commas and self._offer.decimal != ",":
            notes = self._doubts if self._offer.decimal else self._assumed
            notes["Commas in {} were read as decimal marks."].append(text.name)
        if marks := _ambiguous_marks(text.cells):
            self._assumed[f"Among the numbers in {{}}, {marks} was read as missing."].append(
                text.name
            )
        return values.take(text.column.codes)

    def _levels(self, text: _Text) -> Coded:
        present = {cell for cell in text.cells if cell not in cells.MISSING}
        if marks := listed(map(repr, sorted(set(text.cells) - present - {""}))):
            self._assumed[
                f"In {{}}, {marks} was read as missing. If it is a real category, rename it."
            ].append(text.name)
        if marks := _ambiguous_marks(text.cells):
            self._assumed[
                f"In {{}}, {marks} was read as a real category. If it means missing, empty those "
                "cells."
            ].append(text.name)
        if all(cell.lower() in TRUTH for cell in present):
            truths = [TRUTH.get(cell.lower()) for cell in text.cells]
            return text.column.renamed(truths, [False, True])
        values = [cells.text_in(cell) if cell in present else None for cell in text.cells]
        levels = [level for level in dict.fromkeys(values) if level is not None]
        return text.column.renamed(values, levels)


def _ambiguous_marks(texts: Sequence[str]) -> str:
    """The cells that may or may not mean "missing", as a list in words."""
    # Beside "+", a "-" is plainly a level.
    found = {cell for cell in texts if cell.lower() in cells.MAYBE_MISSING} - cells.MISSING
    return listed(map(repr, sorted(found - {"-"} if "+" in texts else found)))


def _are_codes(text: _Text, numbers: dict[int, tuple[float, str]]) -> bool:
    """Whether categories would be lost as numbers: 2.1 and 2.10, 7 and 007, or 1, 2 and None."""
    spellings = {re.sub(r"[.,]0*$", "", text.cells[code]) for code in numbers}
    values = {number for number, _ in numbers.values()}
    too_long = max(map(abs, values)) >= EXACT_BELOW
    return too_long or len(values) < len(spellings) or bool(_ambiguous_marks(text.cells))


def _are_few_and_whole(numbers: dict[int, tuple[float, str]]) -> bool:
    values = {number for number, _ in numbers.values()}
    return len(values) <= FEW_VALUES and all(value.is_integer() for value in values)


def _is_slip(text: _Text, numbers: dict[int, tuple[float, str]], words: list[int]) -> bool:
    """Whether this is a column of numbers with faults, and not one of categories or codes."""
    if not numbers:
        return False
    counts = text.column.counts()
    in_numbers, in_words = counts[list(numbers)].sum(), counts[words].sum()
    values = {number for number, _ in numbers.values()}
    whole = all(value.is_integer() for value in values)
    if _are_few_and_whole(numbers):
        # Such as 1, 2, 3 and "4+", where each word is a level that recurs.
        return bool(
            in_numbers > in_words and (counts[words].min() == 1 or in_numbers > 99 * in_words)
        )
    if whole and len(words) > FEW_VALUES and 9 * in_words > in_numbers:
        return False  # Codes, some of which have letters.
    return len(numbers) >= len(words) and len(values) > 1
