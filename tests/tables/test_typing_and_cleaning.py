import datetime
import gzip

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mecrs
from mecrs import DataWarning, InvalidArgumentError, InvalidDataError, Table, TooLargeError
from mecrs.tables import as_table, limits

N = 40
RNG = np.random.default_rng(0)
BASE = {
    "x": RNG.normal(size=N).tolist(),
    "k": RNG.choice([1, 2, 70], N).tolist(),
    "t": RNG.choice(["b10", "B2", "a"], N).tolist(),
    "f": RNG.choice([True, False], N).tolist(),
}
HOLDERS = [dict, pd.DataFrame, pl.DataFrame, pa.table, lambda d: pd.DataFrame(d).convert_dtypes()]


@pytest.mark.parametrize(
    "make",
    [
        *HOLDERS,
        lambda data: pd.DataFrame(data).astype(object),
        lambda data: pd.DataFrame(data).astype(str),
        lambda data: pd.DataFrame(data).to_records(index=False),
        lambda data: pd.DataFrame(data).to_dict("records"),
        lambda data: {name: np.array(values) for name, values in data.items()},
        Table,
    ],
)
def test_every_holder_of_columns_gives_one_table(make):
    table = Table(make(BASE))
    assert (table.names, table.n_rows) == (("x", "k", "t", "f"), N)
    assert table.kinds == {"x": "continuous", "k": "discrete", "t": "discrete", "f": "discrete"}
    assert table.levels == {"k": (1, 2, 70), "t": ("a", "B2", "b10"), "f": (False, True)}
    assert {name: table[name].tolist() for name in table} == BASE
    assert [column.dtype for column in table._columns] == [np.float64] + 3 * [np.uint16]
    assert all(c.flags.c_contiguous and not c.flags.writeable for c in table._columns)


@pytest.mark.parametrize(
    "make",
    [
        *HOLDERS,
        lambda data: pd.DataFrame(data).astype({"t": "category", "k": "category"}),
    ],
)
def test_every_holder_shows_its_missing_values(make):
    data = {name: [*v[:at], None, *v[at + 1 :]] for at, (name, v) in enumerate(BASE.items())}
    with pytest.warns(DataWarning, match="Dropped 4 of 40 rows"):
        table = Table(make(data))
    assert {name: table[name].tolist() for name in table} == {n: v[4:] for n, v in BASE.items()}


def test_arrays_are_copied_and_may_be_wide_or_masked():
    array = RNG.normal(size=(3, 30))
    table = Table(array)
    assert (table.names, table) == (tuple(range(30)), Table(array.tolist()))
    first, array[0, 0] = array[0, 0], 9
    assert table[0][0] == first
    with pytest.warns(DataWarning, match="Dropped 1 of 3"):
        Table(np.ma.masked_equal(array, 9))


@pytest.mark.parametrize("step", [1, 3, 1000])
def test_twelve_whole_values_are_discrete_and_thirteen_are_not(step):
    data = {name: (np.arange(N) % n - 5.0) * step for name, n in (("a", 12), ("b", 13))}
    assert Table(data).kinds == {"a": "discrete", "b": "continuous"}
    assert Table(data)["a"].tolist() == data["a"].tolist()
    swapped = Table(data, discrete="b", continuous=["a"])
    assert swapped.kinds == {"a": "continuous", "b": "discrete"}
    assert swapped["b"].tolist() == data["b"].tolist()


def test_categories_have_the_same_codes_however_they_are_written():
    codes = RNG.integers(0, 2, N)
    for levels in (["no", "yes"], [0, 1], [1.0, 2.0], ["1.0", "2"], ["FALSE", "true"]):
        assert Table({"a": np.array(levels)[codes]})._columns[0].tolist() == codes.tolist()


def test_declared_levels_keep_their_order_and_count_though_unused():
    values, levels = ["lo", "NA", "lo", "hi"], ["lo", "mid", "hi", "NA"]
    for frame in (
        pd.DataFrame({"a": pd.Categorical(values, levels)}),
        pl.DataFrame({"a": pl.Series(values, dtype=pl.Enum(levels))}),
    ):
        table = Table(frame)
        assert (table.levels["a"], table["a"].tolist()) == (tuple(levels), values)


DAYS = [datetime.date(2020, 1, 1 + at % 5) for at in range(N)]
NO_VARIABLES = [
    ("c", [3.5] * N, "same value"),
    ("c", ["u", None] * (N // 2), "same value"),
    ("c", [None] * N, "empty"),
    ("c", [1.5, 2.5] + [None] * (N - 2), "more than half missing"),
    ("c", range(1, N + 1), "row numbers"),
    ("c", RNG.permutation(N), "row numbers"),
    ("c", [f"P{at}" for at in range(N)], "identifiers"),
    ("id", [*range(N - 1), "38a"], "identifiers"),
    ("patient_id", np.arange(N) // 2 * 7, "identifiers"),
    ("c", [f"she said that it was fine on day {at % 15}" for at in range(N)], "free text"),
    ("c", DAYS, "dates"),
    ("c", np.array(DAYS, dtype="datetime64[ns]"), "dates"),
    ("c", [day.strftime("%d %b %Y") for day in DAYS], "dates"),
]


@pytest.mark.parametrize(("name", "values", "why"), NO_VARIABLES)
def test_a_column_that_is_no_variable_leaves_the_rest_as_without_it(name, values, why):
    with pytest.warns(DataWarning, match=f"Left out column {name}: .*{why}") as caught:
        table = Table(BASE | {name: values})
    assert table == Table(BASE)
    assert str(caught[0].message) in table.notes
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("name", "values", "why"), NO_VARIABLES)
def test_a_named_column_is_kept_or_refused(name, values, why):
    if why in ("same value", "empty", "more than half missing"):
        with pytest.raises(InvalidDataError, match=rf"\b{name} "):
            Table(BASE | {name: values}, columns=[name, "x"])
    elif name == "id":
        with pytest.raises(InvalidDataError, match="'38a' is not a number"):
            Table(BASE | {name: values}, columns=[name, "x"])
    else:
        assert Table(BASE | {name: values}, columns=[name, "x"]).names == (name, "x")


def test_ranks_and_many_levels_are_variables():
    assert len(Table({"a": RNG.permutation(N), "b": RNG.permutation(N)}).names) == 2
    assert len(Table({"a": [f"L{at % 500}" for at in range(1000)]}).levels["a"]) == 500


def test_a_column_that_is_constant_in_complete_rows_gives_its_rows_back():
    data = {"a": [None, 1.5, 2.5, 3.5, 4.5], "b": ["u", "v", "v", "v", None]}
    with pytest.warns(DataWarning, match="column b: the same value in every complete row"):
        assert Table(data)["a"].tolist() == [1.5, 2.5, 3.5, 4.5]


def test_losing_over_half_of_the_rows_needs_consent():
    data = {"a": [None] * 15 + BASE["x"][15:], "b": BASE["t"][:30] + [None] * 10}
    with pytest.raises(
        InvalidDataError, match=r"25 of the 40 .* a \(15\) and b \(10\).*missing=.drop"
    ):
        Table(data)
    with pytest.warns(DataWarning, match="Dropped 25 of 40"):
        assert Table(data, missing="drop").n_rows == 15
    with pytest.raises(InvalidDataError, match=r"row 30 \(counting from 0\), column b"):
        Table(data, columns="b", missing="error")


def test_exact_copies_are_named():
    x = np.array(BASE["x"])
    table = Table(BASE | {"y": x, "sum": x + BASE["k"], "u": BASE["t"]})
    assert "exact copies: x = y and t = u." in table.notes[0]
    assert len(table.names) == 7


def test_doubtful_values_give_a_warning():
    with pytest.warns(DataWarning, match="holds -999"):
        Table({"x": [*BASE["x"], -999]})
    for twin in ("LOW", "low.", "ｌｏｗ"):
        with pytest.warns(DataWarning, match="two categories"):
            Table({"a": ["low", "high", twin, "low"]})
    assert Table({"a": ["AA", "Aa", "aa", "AA"]}).notes == ()
    assert Table({"a": ["é", "e\u0301 ", "a b", "a\xa0b"]}).levels["a"] == ("a b", "é")


def test_a_slip_among_level_numbers_is_refused_but_a_recurring_word_is_a_level():
    with pytest.raises(InvalidDataError, match=r"row 40 .*'2x'.*pass discrete=.k"):
        Table({"k": [*BASE["k"], "2x"]})
    assert Table({"k": [*BASE["k"], "2x"]}, discrete="k").levels["k"] == ("1", "2", "2x", "70")
    assert "mixed" in Table({"k": BASE["k"] + ["99+"] * 9}).notes[0]


@pytest.mark.parametrize("built", [dict, Table])
def test_a_score_decides_the_kinds(built):
    numbers = {name: BASE[name] for name in "xkf"}
    table = as_table(built(numbers), score="bge")
    assert (table.levels, table.notes) == ({}, ())
    assert [column.tolist() for column in table._columns] == list(numbers.values())
    with pytest.warns(DataWarning, match="each distinct number in column x"):
        table = as_table(built(BASE), score="bdeu")
    assert table.levels["x"] == tuple(sorted(BASE["x"]))
    assert table["x"].tolist() == BASE["x"]
    with pytest.raises(InvalidDataError, match=r"column t cannot be continuous.*pass score=.mixed"):
        as_table(built(BASE), score="bge")
    assert as_table(built(BASE), score="mixed") == Table(BASE)


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (5, {}, "not int"),
        ({}, {}, "no columns"),
        (np.zeros(5), {}, "two dimensions"),
        (np.zeros((0, 2)), {}, "0 rows"),
        (np.zeros((5, 2)), {}, "no column can be a variable"),
        (np.ones((3, 2), dtype=complex), {}, "neither a real number"),
        ([[1, 2], [3]], {}, "row 1"),
        ({"a": [1, 2], "b": [1, 2, 3]}, {}, "differ in length"),
        ({"a": "text"}, {}, "sequence of values"),
        ({"a": [[1], [2]]}, {}, "neither a real number"),
        ({"a": [10**400, 1]}, {}, "beyond a float"),
        ({"a": [2**60, 2**61]}, {"discrete": "a"}, "too long"),
        ({1.5: [1, 2]}, {}, "string or an integer"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}, {}, "different indexes"),
        (BASE, {"columns": ["X"]}, "no column X; the nearest name is x"),
        (BASE, {"columns": ["x", "x"]}, "more than once"),
        (BASE, {"continuous": "t"}, "column t: .* is not a number"),
        (BASE, {"continuous": "k", "discrete": "k"}, "both"),
    ],
)
def test_bad_data_is_refused(data, arguments, message):
    with pytest.raises(InvalidDataError, match=message):
        Table(data, **arguments)


@pytest.mark.parametrize(
    "arguments", [{"missing": "mean"}, {"columns": [1.5]}, {"decimal": ";"}, {"header_line": -1}]
)
def test_bad_arguments_are_refused(read, arguments):
    with pytest.raises(InvalidArgumentError, match=next(iter(arguments))):
        read("a,b\n1,2\n2,1\n", **arguments)


def test_limits_are_checked_before_anything_is_copied(read, monkeypatch):
    wide = RNG.normal(size=(3, limits.MAX_COLUMNS + 1))
    with pytest.raises(TooLargeError, match=r"at most 5,000 columns.*pass columns="):
        Table(wide)
    assert len(Table(wide, columns=range(limits.MAX_COLUMNS)).names) == 5000
    with pytest.raises(TooLargeError, match="at most 100,000,000 rows"):
        Table(np.broadcast_to(1.0, (limits.MAX_ROWS + 1, 2)))
    with pytest.raises(TooLargeError, match="memory"):
        Table(np.broadcast_to(1.0, (limits.MAX_ROWS, 5000)))
    assert Table({"a": np.arange(65_535)}, discrete="a")._columns[0][-1] == 65_534
    with pytest.raises(TooLargeError, match="at most 65,535 levels"):
        Table({"a": np.arange(65_536)}, discrete="a")
    with pytest.raises(TooLargeError, match="at most 5,000 columns"):
        read(("1," * 200_000 + "\n") * 3)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(TooLargeError, match="at most 10 kB, unpacked"):
        read(gzip.compress(b"1,2\n" * 10_000))


def test_the_error_and_the_warning_have_the_promised_bases():
    assert issubclass(InvalidDataError, mecrs.MecrsError)
    assert issubclass(InvalidDataError, ValueError)
    assert issubclass(DataWarning, UserWarning)
