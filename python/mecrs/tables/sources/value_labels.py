"""Columns of codes with labels and declared missing values, as SPSS, Stata and SAS hold them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...advice import argument
from ...graphs.labels import Label
from ...text.numbers import is_plain_number
from ..columns import (
    EXACT_BELOW,
    FEW_VALUES,
    Coded,
    Given,
    Level,
    Offer,
    as_categories,
    plain_number,
)
from ..notes import columns_named

_DECLARED_MISSING = "Values of {} that the file declares missing were read as missing."
_UNORDERED = "The file gives the labels of {} no order, so none was assumed."
_ORDERED = "Only some values of {} have a label, so the codes were taken to be in order."
_AS_NUMBERS = (
    "Some values of {} have a label, but all were read as numbers. If such a value stands for "
    "no answer, declare it missing."
)


def as_levels(labels: Sequence[str]) -> Sequence[Level]:
    """Numbers if the labels all spell different ones, and else the labels."""
    if all(is_plain_number(label, ".") for label in labels):
        numbers = [plain_number(float(label)) for label in labels]
        if len(set(numbers)) == len(labels) and all(abs(it) < EXACT_BELOW for it in numbers):
            return numbers
    return labels


class Labeller:
    """Reads the columns of one file, and gathers what it assumed."""

    def __init__(self, offer: Offer) -> None:
        self._offer = offer
        self._told = defaultdict[str, list[Label]](list)

    def read(
        self,
        name: Label,
        given: Given,
        labels: Mapping[Any, str],
        missing: Sequence[tuple[Any, Any]],
        measure: str | None = None,
    ) -> Given:
        """`missing` has closed ranges of values, and `measure` is "nominal", "ordinal" or other."""
        is_text = isinstance(given, Coded)
        if not (labels or missing or (measure == "ordinal" and not is_text)):
            return given

        def is_value(value: Any) -> bool:
            """Stata's missing values have letters for codes."""
            ranges = (ends for ends in missing if isinstance(ends[0], str) == is_text)
            fits = isinstance(value, str) == is_text and value == value and value != ""
            return fits and not any(low <= value <= high for low, high in ranges)

        column = given if isinstance(given, Coded) else as_categories(given.astype(np.float64))
        values = list(filter(is_value, column.levels))
        if len(values) < len(column.levels) - ("" in column.levels):
            self._told[_DECLARED_MISSING].append(name)
        column = column.renamed(column.levels, values)
        labels = {code: label for code, label in labels.items() if is_value(code) and label}
        kind = self._offer.kinds.get(name)
        if kind != "continuous" and _is_category(values, labels, kind, measure):
            return self._labelled(name, column, labels, measure)
        if is_text:
            return column
        if kind is None and not labels.keys().isdisjoint(values):
            self._told[_AS_NUMBERS].append(name)
        return np.array([*values, np.nan], dtype=np.float64).take(column.codes)

    def finish(self) -> None:
        """Adds the notes."""
        for sentence, names in self._told.items():
            note = sentence.format(columns_named(names))
            if sentence == _UNORDERED:
                note += " For the order of their codes, pass " + argument("ordinal") + "."
            elif sentence == _ORDERED:
                note += " For codes in no order, pass " + argument("discrete") + "."
            self._offer.notes.add(note, warn=sentence == _AS_NUMBERS)

    def _labelled(
        self, name: Label, column: Coded, labels: Mapping[Any, str], measure: str | None
    ) -> Coded:
        codes = sorted({*column.levels, *labels})
        plain = [plain_number(it) if isinstance(it, float) else it for it in codes]
        texts = [str(labels.get(code, code)).strip() for code in plain]
        repeats = Counter(texts)
        texts = [
            f"{it} ({code})" if repeats[it] > 1 else it
            for it, code in zip(texts, plain, strict=True)
        ]
        ordered = measure == "ordinal"
        if not (ordered or measure == "nominal" or len(codes) < 3 or self._offer.kinds.get(name)):
            ordered = len(labels) < len(codes) and not isinstance(codes[0], str)
            self._told[_ORDERED if ordered else _UNORDERED].append(name)
        recoded = column.renamed(column.levels, codes).codes
        return Coded(recoded, as_levels(texts), declared=True, ordered=ordered)


def _is_category(
    values: Sequence[Any], labels: Mapping[Any, str], kind: str | None, measure: str | None
) -> bool:
    """A scale may have labels at its ends alone, and an amount one such as 0 = "none"."""
    types, named = set(map(type, values)), [value for value in values if value in labels]
    if labels and (kind or str in types):
        return True
    if len(values) > FEW_VALUES:
        # Ages may each have their number for a label, up to "89 or older".
        are_own = 2 * sum(labels[value] == str(value) for value in named) > len(values)
        return len(named) == len(values) and (measure == "nominal" or not are_own)
    if measure == "ordinal":
        return str not in types
    return bool(named) and (len(named) == len(values) or float not in types)
