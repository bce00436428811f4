"""One random frame gives the same table from every library and file that can hold it."""

import io
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mecrs import DataWarning, Table, read_table

WORDS = ["low", "High", "b2", "b10", "é ü", "a, b", 'say "x"', "x;y", "4+", "New York"]


@st.composite
def frames(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(30, 60))

    def categorical(ordered):
        levels = draw(st.lists(st.sampled_from(WORDS), min_size=3, max_size=6, unique=True))
        return pd.Categorical(rng.permutation(np.resize(levels, n)), levels, ordered)

    frame = pd.DataFrame(
        {
            "amount": np.round(rng.normal(size=n) * 10.0 ** draw(st.integers(-1, 3)), 4),
            "grade": categorical(True),
            "place": categorical(False),
            "stage": rng.permutation(np.resize([1.0, 2.0, 5.0], n)),
            "wait": pd.to_timedelta(rng.integers(1, 10**6, n), "s"),
        }
    )
    for name in draw(st.sets(st.sampled_from(list(frame)))):
        frame.loc[rng.choice(n, 2, replace=False), name] = None
    index = draw(st.sampled_from(["range", "shuffled", "named", "two levels"]))
    if index != "range":
        frame.index = pd.Index(rng.permutation(n) * 3, name=None if index == "shuffled" else "id")
    if index == "two levels":
        frame = frame.set_index(pd.Index(np.arange(n) // 10, name="site"), append=True)
    return frame[draw(st.permutations(list(frame)))]


def values(table):
    return {name: pd.Series(table[name], dtype=object).fillna("").tolist() for name in table}


def as_codes(frame):
    """What a statistics package holds: numbers, and the labels of some."""
    coded = frame.reset_index(drop=True).assign(wait=frame.wait.dt.total_seconds().to_numpy())
    labels = {}
    for name in ("grade", "place"):
        labels[name] = dict(enumerate(frame[name].cat.categories, 1))
        coded[name] = (coded[name].cat.codes + 1.0).replace(0, np.nan)
    return coded, labels


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("formats") / "data"


@settings(max_examples=40)
@given(frames())
def test_formats_that_hold_everything(path, frame):
    truth = Table(frame, missing="impute")
    assert (set(truth.names), set(truth.ordered)) == (set(frame), {"grade", "stage"})
    assert truth.levels["grade"] == tuple(frame.grade.cat.categories)
    np.testing.assert_array_equal(truth["wait"], frame.wait.dt.total_seconds())

    arrow = pa.Table.from_pandas(frame)
    path.write_bytes(frame.to_parquet())
    found = [arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype), path]
    found = [Table(data, missing="impute") for data in found]
    coded, labels = as_codes(frame)
    pyreadstat.write_sav(
        coded.fillna({"amount": -99999.0, "grade": 9.0}),
        path,
        variable_value_labels=labels | {"grade": labels["grade"] | {9: "refused"}},
        variable_measure={"grade": "ordinal", "place": "nominal"},
        variable_format={"wait": "DTIME12"},
        missing_ranges={"amount": [-99999.0], "grade": [{"lo": 8, "hi": 9}]},
    )
    for table in (*found, read_table(path, missing="impute")):
        assert table == truth
        assert table.ordered == truth.ordered


@settings(max_examples=40)
@given(frames())
def test_polars_holds_all_but_the_order_of_unordered_levels(frame):
    truth = Table(frame, missing="impute")
    polars = pl.from_pandas(frame).with_columns(
        pl.col("grade").cast(pl.String).cast(pl.Enum(truth.levels["grade"]))
    )
    table = Table(polars, missing="impute")
    assert values(table) == values(truth)
    assert (table.kinds, table.ordered) == (truth.kinds, truth.ordered)
    assert table.levels["grade"] == truth.levels["grade"]


@settings(max_examples=40)
@given(frames())
def test_stata_holds_all_but_whether_levels_are_ordered(path, frame):
    truth = Table(frame, missing="impute")
    frame.assign(wait=frame.wait.dt.total_seconds()).to_stata(path, write_index=False, version=118)
    table = read_table(path, missing="impute")
    assert table == truth
    assert table.ordered == ("stage",)
    assert any("no order" in note and "grade" in note for note in table.notes)
    assert read_table(path, missing="impute", ordinal="grade") == truth


@settings(max_examples=25)
@given(frames(), st.sampled_from(["csv", "xlsx"]))
def test_text_and_sheets_hold_the_values(path, frame, format):
    """An index of one level is written as a column, which is left out with a warning."""
    truth, index = Table(frame, missing="impute"), frame.index.nlevels == 1
    if format == "csv":
        frame.assign(wait=frame.wait.dt.total_seconds()).to_csv(path, index=index)
    else:
        with pd.ExcelWriter(file := io.BytesIO(), "openpyxl") as writer:
            frame.to_excel(writer, sheet_name="s", index=index)
            # pandas leaves a duration as a bare number of days.
            for cell in list(writer.sheets["s"].columns)[list(frame).index("wait") + index]:
                cell.number_format = "[h]:mm:ss"
        path.write_bytes(file.getvalue())
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", DataWarning)
        table = read_table(path, missing="impute")
    assert ["Left out column" in str(warning.message) for warning in told] == [True] * index
    assert values(table) == values(truth)
    assert table.kinds == truth.kinds
    assert any("Read column stage as categories" in note for note in table.notes)
