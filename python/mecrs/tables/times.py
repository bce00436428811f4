"""Reads a column of times as people write them: dates, months, quarters, years and visits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InvalidDataError

DAY = 86_400
# What the numbers of a reading count.
SECONDS, MONTHS, STEPS = "seconds", "months", "steps"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|t|,? )(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?"
    r"(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)?$"
)
_QUARTER = re.compile(r"(\d{4})[-:/ .]?q([1-4])|q([1-4])[-:/ .]?(\d{4})")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_COUNTED = re.compile(r"(\D*?)(\d{1,15})(\D*)")
# With # for the number: "3 days ago" and "day -3", but not "visit-3".
_COUNTS_DOWN = re.compile(r".*#.*\b(?:ago|before|earlier|prior)\b.*|(?:.*[^\s-] )?[-\u2212]#.*")
_PARTS = re.compile(r"\d{1,8}|[a-z]+")
_FILLERS = re.compile(r"st|nd|rd|th|of|m|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_YEARS = range(1600, 2300)
# As POSIX reads a year of two digits.
_FIRST_OF_LAST_CENTURY = 69


class Reading(NamedTuple):
    """A number for each distinct time, which counts `unit`s."""

    unit: str
    values: NDArray[np.float64]


def of_numbers(values: NDArray[np.float64]) -> Reading:
    """Numbers such as 20200131 and 202001 are dates and months, if all of them can be."""
    if not np.isfinite(values).all():
        raise InvalidDataError("it has an infinite value")
    if len(values) and (values % 1 == 0).all() and 1e5 < values.min() <= values.max() < 1e8:
        whole = values.astype(np.int64).tolist()
        with suppress(ValueError):
            if values.max() < 1e6:
                return Reading(MONTHS, np.array([_month(*divmod(it, 100)) for it in whole], float))
            days = [_day(it // 10_000, it // 100 % 100, it % 100) for it in whole]
            return Reading(SECONDS, DAY * np.array(days, float))
    return Reading(STEPS, values)


def of_texts(texts: Sequence[str]) -> list[Reading]:
    """Each way to read them all. There are two if day and month could be swapped."""
    cells = [text.strip().lower() for text in texts]
    readings, furthest = [], 0
    for read in (_quarter, _week, _day_first, _month_first):
        found: list[_Instant] = []
        with suppress(ValueError, OverflowError):
            found.extend(map(read, cells))
        furthest = max(furthest, len(found))
        if len(found) == len(cells) and len({it.unit for it in found}) == 1:
            readings.append(_joined(found))
    counted = [_COUNTED.fullmatch(cell) for cell in cells]
    if not readings and len({it and (it[1], it[3]) for it in counted}) == 1 and counted[0]:
        sign = -1 if _COUNTS_DOWN.fullmatch(f"{counted[0][1]}#{counted[0][3]}") else 1
        readings.append(
            Reading(STEPS, sign * np.array([int(it[2]) for it in counted if it], float))
        )
    if not readings:
        culprit = texts[min(furthest, len(texts) - 1)]
        raise InvalidDataError(f"{culprit[:60]!r} is no time, or is not written as the others are")
    _require_plain_years(cells, readings, texts[0])
    return readings


def _require_plain_years(cells: Sequence[str], readings: Sequence[Reading], example: str) -> None:
    """What was taken for a year of two digits may be a day, as in "Jan 15" or "24-03-15".

    It is in doubt if the dates then have fewer holes, or as many and another order.
    """
    try:
        rival = _joined(list(map(_year_as_day, cells))).values
    except (ValueError, OverflowError):
        return
    own = min((it.values for it in readings), key=_holes)
    if _holes(rival) < _holes(own) + (not np.array_equal(np.argsort(own), np.argsort(rival))):
        raise InvalidDataError(
            f"in dates such as {example!r} the same number could be the day or the year; write "
            "them as 2024-03-31"
        )


def _holes(values: NDArray[np.float64]) -> int:
    intervals = np.diff(np.unique(values))
    return int((intervals > 1.5 * intervals.min(initial=np.inf)).sum())


class _Instant(NamedTuple):
    """Months, or the seconds to the start of a day. `clock` and `zone` are in seconds too."""

    unit: str
    value: int
    clock: float = 0
    zone: int = 0


def _joined(found: Sequence[_Instant]) -> Reading:
    """Times at one hour of the day go by their dates, so that summer time makes no uneven step."""
    values, clocks, zones = np.array([it[1:] for it in found], float).T
    return Reading(found[0].unit, values + (clocks - zones if np.ptp(clocks) else 0))


def _quarter(cell: str) -> _Instant:
    if not (found := _QUARTER.fullmatch(cell)):
        raise ValueError
    return _Instant(MONTHS, _month(int(found[1] or found[4]), 3 * int(found[2] or found[3])))


def _week(cell: str) -> _Instant:
    if not (found := _WEEK.fullmatch(cell)):
        raise ValueError
    monday = date.fromisocalendar(int(found[1]), int(found[2]), 1)
    return _Instant(SECONDS, DAY * monday.toordinal())


def _day_first(cell: str) -> _Instant:
    return _date(cell, is_day_first=True)


def _month_first(cell: str) -> _Instant:
    return _date(cell, is_day_first=False)


def _year_as_day(cell: str) -> _Instant:
    """A date whose last number is the day. With no year it is put in a leap year."""
    numbers = re.findall(r"\d+", _CLOCK.sub("", cell))
    if not numbers or len(numbers[-1]) != 2 or len(numbers[0]) != 2:
        raise ValueError
    return _month_first(
        f"2000 {cell}" if len(numbers) == 1 else re.sub(r"(?=\d)", "20", cell, count=1)
    )


def _date(cell: str, *, is_day_first: bool) -> _Instant:
    clock, zone = 0.0, 0
    if found := _CLOCK.search(cell):
        hour, minute, second, half, sign, hours, minutes = found.groups("")
        hours_in = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        clock = 3600 * hours_in + 60 * int(minute) + float(second.replace(",", ".") or 0)
        zone = (3600 * int(hours or 0) + 60 * int(minutes or 0)) * (-1 if sign == "-" else 1)
        if not (cell := cell[: found.start()]):
            return _Instant(SECONDS, 0, clock, zone)
    parts = [part for part in _PARTS.findall(cell) if not _FILLERS.fullmatch(part)]
    numbers = [part for part in parts if part.isdigit()]
    named = [_MONTHS.index(part[:3]) + 1 for part in parts if not part.isdigit()]
    year, *rest = numbers if numbers and len(numbers[0]) == 4 else [*numbers[-1:], *numbers[:-1]]
    is_turned = is_day_first and len(numbers[0]) < 4
    month, *day = [*named, *map(int, rest[::-1] if is_turned else rest)]
    if len(year) == 2 and (named or day):
        year = ("19" if int(year) >= _FIRST_OF_LAST_CENTURY else "20") + year
    if not day:
        return _Instant(MONTHS, _month(int(year), month))
    (only,) = day
    return _Instant(SECONDS, DAY * _day(int(year), month, only), clock, zone)


def _month(year: int, month: int) -> int:
    if year not in _YEARS or not 1 <= month <= 12:
        raise ValueError
    return 12 * year + month - 1


def _day(year: int, month: int, day: int) -> int:
    _month(year, month)
    return date(year, month, day).toordinal()
