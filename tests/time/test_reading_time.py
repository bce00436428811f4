"""Time as people write it becomes whole steps, or is refused with the way out."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import mecrs
from mecrs.tables.steps import steps_of

DAYS = pd.date_range("2019-12-20", periods=60)
MONTHS = pd.date_range("2018-01-31", periods=60, freq="ME")
QUICK = {"seed": 1, "draws": 20, "precision": 0.2}


def steps(times, groups=None):
    groups = np.zeros(len(times), int) if groups is None else np.array(groups)
    found = steps_of(np.arange(len(times)), list(times), groups)
    return found.values.tolist(), found.unit


def noise(rows):
    return dict(zip("ab", np.random.default_rng(0).normal(size=(2, rows)), strict=True))


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        *(
            (DAYS.strftime(form), "day")
            for form in (
                *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y"),
                *("%d%b%Y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT00:00:00.000", "%Y年%m月%d日"),
            )
        ),
        ([int(it) for it in DAYS.strftime("%Y%m%d")], "day"),
        *(
            (MONTHS.strftime(it), "month")
            for it in ("%Y-%m-%d", "%Y-%m", "%b %Y", "%YM%m", "%b-%y")
        ),
        ([int(it) for it in MONTHS.strftime("%Y%m")], "month"),
        (pd.period_range("2001Q1", periods=60, freq="Q").astype(str), "quarter"),
        ([f"Q{1 + at % 4} {1990 + at // 4}" for at in range(60)], "quarter"),
        (pd.date_range("1950-07-01", periods=60, freq="YS-JUL").astype(str), "year"),
        (pd.date_range("2020-11-02", periods=60, freq="W").strftime("%G-W%V"), "week"),
        (pd.bdate_range("2020-01-02", periods=60).astype(str), "working day"),
        (pd.date_range("2021-03-27", periods=60, freq="h", tz="Europe/Rome").astype(str), "hour"),
        (pd.date_range("2021-03-01", periods=60, tz="Europe/Rome").astype(str), "day"),
        (pd.date_range("2021-03-01 11:30", periods=60, freq="min").strftime("%I:%M %p"), "minute"),
        (pd.date_range("2021-01-01", periods=60, freq="28D").astype(str), "step"),
        (range(1900, 2200, 5), "step"),
        ([round(2000 + at / 12, 3) for at in range(60)], "step"),
        ([f"Visit {at}" for at in range(60)], "step"),
        ((60 * np.arange(60) + np.random.default_rng(0).uniform(-3, 3, 60)).tolist(), "step"),
    ],
)
def test_each_spelling_counts_its_steps_in_any_order_and_across_a_hole(times, unit):
    kept = np.random.default_rng(1).permutation(np.delete(np.arange(60), [20, 21, 40])).tolist()
    assert steps([list(times)[at] for at in kept]) == (kept, unit)


@pytest.mark.parametrize("form", ["%b %d", "%d-%b", "%y-%m-%d", "%y/%m/%d"])
@pytest.mark.parametrize("count", [70, 365])
def test_a_day_is_not_taken_for_a_year(form, count):
    with pytest.raises(mecrs.InvalidDataError, match="could be the day or the year"):
        steps(pd.date_range("2021-01-01", periods=count).strftime(form))


@pytest.mark.parametrize(
    ("frequency", "form"),
    [("MS", "%b-%y"), ("D", "%d/%m/%y"), ("B", "%m/%d/%y"), ("W", "%d-%b-%y")],
)
@pytest.mark.parametrize("count", [40, 300])
def test_a_year_of_two_digits_is_still_read(frequency, form, count):
    dates = pd.date_range("2001-01-01", periods=count, freq=frequency).strftime(form)
    assert steps(dates)[0] == list(range(count))


def test_times_that_count_down_are_read_so():
    for form in ("{} days ago", "day -{}", "{} weeks before surgery"):
        assert steps(list(map(form.format, (3, 2, 1))))[0] == [0, 1, 2]
    assert steps(["visit-1", "visit-2", "visit-3"])[0] == [0, 1, 2]


@pytest.mark.parametrize(
    ("times", "length"),
    [
        (range(1700, 2000, 5), "5"),
        (pd.date_range("2021-01-01", periods=60, freq="10D"), "10 days"),
        (pd.date_range("2021-01-01", periods=60, freq="15min"), "15 minutes"),
        (pd.date_range("1990-01-01", periods=60, freq="6MS"), "2 quarters"),
    ],
)
def test_a_step_with_no_name_is_given_its_length(times, length):
    notes = mecrs.learn(pd.DataFrame(noise(60) | {"t": times}), time="t", **QUICK).notes
    assert f"one step apart, which is {length} in column t." in " ".join(notes)


def test_time_and_groups_may_be_in_a_frame_s_index():
    frame = pd.DataFrame(noise(120) | {"day": [*DAYS, *DAYS], "who": ["p"] * 60 + ["q"] * 60})
    plain, indexed = (
        mecrs.learn(it, time="day", groups="who", **QUICK)
        for it in (frame, frame.set_index(["who", "day"]))
    )
    assert plain.dags == indexed.dags


@pytest.mark.parametrize(
    ("keys", "how", "advice"),
    [
        ({"date": DAYS.astype(str)[::-1]}, {"time": True}, 'wrong way round.*time="date"'),
        ({"firm": list("pqrs") * 15, "year": np.arange(60) // 4}, {"time": True}, 'groups="firm"'),
        (
            {"firm": list("pqrs") * 15, "year": np.arange(60) // 4},
            {"groups": "firm"},
            'time="year"',
        ),
    ],
)
def test_a_column_that_speaks_against_the_flags_is_pointed_out(keys, how, advice):
    with pytest.warns(mecrs.DataWarning) as caught:
        mecrs.learn(noise(60) | {k: list(it) for k, it in keys.items()}, **how, **QUICK)
    assert pd.Series([str(it.message) for it in caught]).str.contains(advice).any()


def test_groups_need_not_share_their_dates():
    dates = [
        str(dt.date(2020, 1, first) + dt.timedelta(7 * at))
        for first in (1, 4)
        for at in (0, 1, 2, 4)
    ]
    assert steps(dates, [0] * 4 + [1] * 4) == ([0, 1, 2, 4] * 2, "week")


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (MONTHS.strftime("01/%m/%Y"), "day and month could be swapped.*'01/02/2018'.*2024-03-31"),
        (np.random.default_rng(0).exponential(size=60).cumsum(), "too uneven to lag.*time=True"),
        ([*DAYS.astype(str)[:-1], "soon"], "column t cannot be the time: 'soon' is no time"),
        ([*range(59), 7], r"two rows are at one time: row 7 .* row 59 .* t 7;.*groups="),
        ([*range(59), np.inf], "column t cannot be the time: it has an infinite value"),
        ([None] * 59 + [1], "only 1 row has a value of t"),
    ],
)
def test_what_cannot_be_lagged_is_refused_with_the_cause(times, message):
    with pytest.raises(mecrs.InvalidDataError, match=message):
        mecrs.learn(noise(60) | {"t": list(times)}, time="t")


def test_every_source_gives_the_same_run(tmp_path):
    frame = pd.DataFrame(noise(120) | {"day": [*DAYS, *DAYS], "who": ["p"] * 60 + ["q"] * 60})
    frame.loc[5, "a"] = np.nan
    frame.to_csv(tmp_path / "t.csv", index=False)
    frame.to_parquet(tmp_path / "t.parquet")
    frame.to_excel(tmp_path / "t.xlsx", index=False)
    with pytest.warns(mecrs.DataWarning, match="Left out column day"):
        sources = [mecrs.read_table(tmp_path / "t.csv"), *tmp_path.iterdir()]
    sources += [frame.astype({"day": "period[D]"}), frame.astype({"day": "category"})]
    expected = mecrs.learn(frame, time="day", groups="who", **QUICK)
    assert expected.vertices == ("a", "b")
    for source in sources:
        found = mecrs.learn(source, time="day", groups="who", columns=["a", "b"], **QUICK)
        np.testing.assert_allclose(found.edges().values, expected.edges().values)
        assert found.notes == expected.notes


@pytest.mark.filterwarnings("ignore:Most groups")
def test_an_ordered_categorical_gives_the_order():
    phases = pd.Categorical(["before", "during", "after"] * 40, ["before", "during", "after"], True)
    frame = pd.DataFrame(noise(120) | {"phase": phases, "id": np.arange(120) // 3})
    assert "80 rows" in repr(mecrs.learn(frame, time="phase", groups="id", **QUICK))


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"date": DAYS.astype(str)}, 'add time="date"$'),
        ({"year": range(1940, 2000)}, 'add time="year"$'),
        (
            {"country": list("pqrs") * 15, "year": np.arange(60) // 4},
            'time="year", groups="country"$',
        ),
        ({"patient_id": np.arange(60) // 3 + 100}, 'add groups="patient_id"$'),
    ],
)
def test_with_no_flag_a_date_or_a_repeated_identifier_is_pointed_out(keys, advice):
    with pytest.warns(mecrs.DataWarning) as caught:
        summary = mecrs.learn(
            noise(60) | {k: list(it) for k, it in keys.items()}, **QUICK
        ).summary()
    assert caught.pop(mecrs.DataWarning)
    assert pd.Series(summary.warnings).str.contains(advice).any()
    assert "Setting" not in str(summary)


def test_a_month_that_repeats_or_a_plain_category_is_not():
    table = noise(60) | {"month": np.arange(60) % 12, "colour": list("pqr") * 20}
    assert not any("add " in it for it in mecrs.learn(table, **QUICK).summary().warnings)


@pytest.mark.parametrize(
    ("how", "error", "message"),
    [
        ({"time": "tim"}, mecrs.UnknownColumnError, "no column tim"),
        ({"lags": 2}, mecrs.InvalidArgumentError, "lags= needs time="),
        ({"time": "t", "lags": 0}, mecrs.InvalidArgumentError, "lags must be"),
        ({"time": "t", "lags": 59}, mecrs.InvalidDataError, "too few to learn from"),
        ({"time": "t", "groups": "t"}, mecrs.InvalidArgumentError, "both time and groups"),
        ({"groups": "t"}, mecrs.InvalidDataError, "makes no groups"),
        ({"time": "t", "score": "bge"}, mecrs.InvalidArgumentError, 'needs score="flexible"'),
        ({"time": 1.5}, mecrs.InvalidArgumentError, "time"),
    ],
)
def test_bad_arguments_are_named(how, error, message):
    with pytest.raises(error, match=message):
        mecrs.learn(noise(60) | {"t": range(60)}, **how)
