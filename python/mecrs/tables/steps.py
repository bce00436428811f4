"""From a column of times to whole steps, with a hole wherever one is left out."""

from __future__ import annotations

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..advice import Message, either
from ..errors import InvalidDataError
from . import times
from .times import DAY, MONTHS, SECONDS, Reading

Floats = NDArray[np.float64]

# An interval is a whole number of steps if it is this close to one.
_SLACK = 0.25
# At least this share of the intervals must be one step, and at most the second no whole number.
_LEAST_SINGLE, _MOST_UNEVEN = 0.4, 0.2
_LONGEST_HOLE = 10**6
_EPOCH = date(1970, 1, 1).toordinal()
_UNITS = {
    SECONDS: {1: "second", 60: "minute", 3600: "hour", DAY: "day", 7 * DAY: "week"},
    MONTHS: {1: "month", 3: "quarter", 12: "year"},
    "working days": {1: "working day"},
}
_SHORTEST_MONTH = 25 * DAY


class Steps(NamedTuple):
    """Each row's step, and what one is called. Two rows of a group may have the same.

    `length` says how long a step is, where its name does not and it is not 1.
    """

    values: NDArray[np.int64]
    unit: str
    length: str = ""


def steps_of(codes: NDArray[Any], levels: list[Any], groups: NDArray[Any]) -> Steps:
    """For rows whose times are `levels[codes]`. Errors do not yet name the column."""
    unit, values = _by_calendar(reading_of(levels))
    return _counted(values[codes], groups, unit)


def reading_of(levels: list[Any]) -> Reading:
    """The one way to read these times."""
    if all(isinstance(level, int | float) for level in levels):
        readings = [times.of_numbers(np.array(levels, float))]
    else:
        readings = times.of_texts(list(map(str, levels)))
    first, last = readings[0], readings[-1]
    if not np.array_equal(first.values, last.values):
        example = levels[int(np.argmax(first.values != last.values))]
        raise InvalidDataError(
            f"day and month could be swapped in all its dates, as in {example!r}; write them as "
            "2024-03-31" + either(", or parse them first, as with pandas.to_datetime", "")
        )
    return first


def _by_calendar(reading: Reading) -> Reading:
    """Dates about a month apart count months, and those that skip all weekends working days."""
    unit, values = reading
    if unit != SECONDS or len(intervals := np.diff(np.unique(values))) == 0:
        return reading
    days = (values // DAY - _EPOCH).astype("datetime64[D]")
    months = days.astype("datetime64[M]").astype(float)
    is_weekly = np.median(intervals) == intervals.min() <= 28 * DAY
    is_monthly = intervals.min() >= _SHORTEST_MONTH and len(np.unique(months)) > len(intervals)
    if is_monthly and not is_weekly:
        return Reading(MONTHS, months)
    if np.median(intervals) == DAY < intervals.max() and np.is_busday(days).all():
        return Reading("working days", np.busday_count(days.min(), days).astype(float))
    return reading


def _counted(values: Floats, groups: NDArray[Any], unit: str) -> Steps:
    """Each group counts from its own first row, so that groups need not share their dates."""
    order = np.lexsort((values, groups))
    intervals, goes_on = np.diff(values[order]), np.diff(groups[order].astype(np.int64)) == 0
    if not len(within := intervals[goes_on & (intervals > 0)]):
        return Steps(np.zeros(len(values), np.int64), "step")
    guess = np.quantile(within, _MOST_UNEVEN + 0.05, method="nearest")
    step = float(np.median(within[np.abs(within / guess - 1) <= _SLACK]))

    def in_steps(spans: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        whole = np.rint(spans / step).clip(1)
        return whole.clip(max=_LONGEST_HOLE), np.abs(spans / step - whole) <= _SLACK

    whole, is_even = in_steps(within)
    single = np.mean(is_even & (whole == 1))
    if single < _LEAST_SINGLE or np.mean(~is_even) > _MOST_UNEVEN:
        raise InvalidDataError(_too_uneven(float(single)))
    whole, is_even = in_steps(intervals)
    # An uneven interval is a hole.
    moves = np.where(is_even, whole, whole.clip(2)) * (intervals > 0)
    counts, is_first = np.r_[0, (moves * goes_on).cumsum()], np.r_[True, ~goes_on]
    starts = np.rint((values[order][is_first] - values.min()) / step).clip(max=_LONGEST_HOLE)
    steps = np.empty(len(values), np.int64)
    steps[order] = counts + (starts - counts[is_first])[is_first.cumsum() - 1]
    names = _UNITS.get(unit, {1: "step"})
    if step in names:
        return Steps(steps, names[int(step)])
    size = max((it for it in names if it <= step and step % it == 0), default=0)
    size = size or max((it for it in names if it <= step), default=1)
    return Steps(steps, "step", f"{step / size:.4g}" + f" {names[size]}s" * (unit in _UNITS))


def _too_uneven(single: float) -> Message:
    return (
        f"its steps are too uneven to lag: only {single:.0%} of the intervals are about the usual "
        "one. Round the times to an even grid or number the visits; or, to take each row as one "
        "step after the last, sort the rows and pass " + either("time=True", "--time with no name")
    )
