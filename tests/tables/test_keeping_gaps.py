"""`missing="impute"`, and the way between a table with its gaps and one without."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mecrs
from learning_helpers import GARDEN, assert_same_posterior
from mecrs import DataWarning, InvalidDataError, Table
from mecrs.cli import main
from mecrs.tables import as_table
from mecrs.tables.columns import GAP

DATA = {
    "x": [0.5, None, 2.5, 3.5, 4.5, 7.5],
    "word": ["a", "b", None, "a", "b", "a"],
    "k": [1, 2, 3, None, 2, 3],
}


def quietly(call, *args, **arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return call(*args, **arguments)


def outcome(call, *args, **arguments):
    """All that can be seen of a table, or the words of its refusal."""
    try:
        table = quietly(call, *args, **arguments)
    except InvalidDataError as error:
        return str(error)
    return table, table.notes, table.ordered, table._gaps, table._parts.guessed


def holed(seed, rows=40):
    """Each kind of column, with no, few or many gaps."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "x": rng.normal(size=rows),
            "y": rng.normal(size=rows),
            "count": rng.integers(14, size=rows),
            "word": rng.choice(list("abc"), rows, p=[0.6, 0.37, 0.03]),
            "seldom": rng.random(rows) < 0.04,
            "size": pd.Categorical(rng.choice(list("sml"), rows), list("sml"), ordered=True),
            "id": [f"case {row}" for row in range(rows)],
        }
    ).astype({"seldom": float})
    for name in frame.columns[1:]:
        share = rng.choice([0, 0, 0.05, 0.15, 0.7, 0.98])
        frame[name] = frame[name].mask(rng.random(rows) < share)
    return frame.mask(np.tile(rng.random((rows, 1)) < rng.choice([0, 0.05]), frame.shape[1]))


def test_gaps_are_kept_and_counted():
    table = Table(DATA, missing="impute")
    assert (table.n_rows, table._gaps) == (6, {"x": 1, "word": 1, "k": 1})
    assert [column.dtype for column in table._columns] == [np.float64, np.uint16, np.uint16]
    assert np.isnan(table["x"][1])
    assert table._columns[1][2] == table._columns[2][3] == GAP
    assert (table["word"].tolist(), table["k"].tolist()) == (DATA["word"], DATA["k"])
    assert table.notes[0] == "3 of 18 cells (17%) are missing, in x (1), word (1) and k (1)."
    assert "3 missing cells" in repr(table)


def test_every_way_out_keeps_the_gaps(tmp_path):
    table = Table(DATA, missing="impute", targets=[[], ["x"]] * 3)
    table.to_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[2:5] == [",b,2,x", "2.5,,3,", "3.5,a,,x"]
    assert table.to_pandas().isna().sum().tolist() == [1, 1, 1, 0]
    how = {"missing": "impute", "targets": "target"}
    parts = table.names, table._columns, table.levels, table._experiments
    for again in (
        mecrs.read_table(tmp_path / "t.csv", **how),
        Table(table.to_pandas(), **how),
        pickle.loads(pickle.dumps(table)),
        Table(table),
        Table._from_parts(*parts),
    ):
        assert (again, again._gaps) == (table, table._gaps)
        assert quietly(again._complete).targets == ((), (), ("x",))
    assert table != Table(DATA | {"x": [0.5, 1, 2.5, 3.5, 4.5, 7.5]}, missing="impute")


def test_what_has_no_values_to_learn_from_is_left_out():
    data = {name: [*values, None] for name, values in DATA.items()}
    data |= {"once": [1.5] + [None] * 6, "same": [1, 1, 1, 1, 1, None, None]}
    with pytest.warns(DataWarning, match="columns once and same: the same.*1 row in which every"):
        assert Table(data, missing="impute") == Table(DATA, missing="impute")


@pytest.mark.parametrize("fault", ["inf", "3.5x"])
def test_a_fault_in_a_sparse_column_refuses_nothing(read, fault):
    cells = ["1.5", "2.5", "4.5", fault, *[""] * 6]
    text = "a,b\n" + "".join(f"{row}.25,{cell}\n" for row, cell in enumerate(cells))
    assert quietly(read, text, missing="impute").names == ("a",)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.booleans())
def test_either_table_gives_the_other_exactly(seed, pickled):
    frame = holed(seed)
    expected, usual = outcome(Table, frame, missing="impute"), outcome(Table, frame)
    carried = (lambda table: pickle.loads(pickle.dumps(table))) if pickled else (lambda it: it)
    assert outcome(carried(expected[0])._complete) == usual
    assert outcome(as_table, expected[0]) == usual
    assert outcome(Table, expected[0], missing="drop") == outcome(Table, frame, missing="drop")
    assert outcome(as_table, frame, impute=True) == expected
    if not isinstance(usual, str):
        # Any warning would be an error here.
        restored = carried(usual[0])._with_gaps()
        assert outcome(lambda: restored) == expected
        assert as_table(usual[0], impute=True) == Table(usual[0], missing="impute") == expected[0]
        assert outcome(usual[0]._with_gaps()._complete) == usual


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "how", [{"columns": ["y", "x"]}, {"continuous": "x", "ordinal": "y"}, {"targets": "set"}]
)
def test_the_gaps_outlast_a_new_choice(seed, how):
    rng = np.random.default_rng(seed)
    frame = holed(seed)[["x", "count", "word"]].assign(set=rng.choice(["", "x"], 40))
    frame["y"] = np.where(rng.random(40) < 0.1, np.nan, rng.normal(size=40).round())
    expected = quietly(Table, frame, missing="impute", **how)
    for missing in (None, "impute"):
        first = quietly(Table, frame, missing=missing)
        again = quietly(Table, first, **how)._with_gaps()
        assert (again, again.ordered) == (expected, expected.ordered)
        assert not any("Dropped" in note for note in again.notes)
        assert outcome(again._complete)[0] == outcome(Table, frame, **how)[0]


def test_targets_by_row_may_be_for_all_rows_or_for_those_kept():
    table = quietly(Table, DATA)
    every = [[], ["x"]] * 3
    assert as_table(table, targets=every, impute=True) == Table(
        DATA, targets=every, missing="impute"
    )
    assert as_table(table, targets=every[:3], impute=True).targets == ((), ("x",), ())


def test_a_choice_of_the_users_stands_and_a_complete_table_holds_nothing_more():
    for table in (
        quietly(Table, DATA, missing="drop"),
        Table(GARDEN),
        Table(GARDEN, missing="error"),
    ):
        assert table._with_gaps() is table._complete() is as_table(table, impute=True) is table
        assert table._parts.draft is None


def test_a_pickle_holds_no_column_that_is_no_variable_and_no_path(read, tmp_path):
    rows = "".join(f"person{row},{row}.5,{row % 7 or ''}\n" for row in range(20))
    stored = pickle.dumps(quietly(read, "name,a,b\n" + rows))
    assert pickle.loads(stored)._with_gaps().n_rows == 20
    assert not any(text in stored for text in (b"person", bytes(tmp_path), b"mecrs.tables"))


def test_later_changes_to_a_frame_do_not_reach_the_rows_left_out():
    frame = pd.DataFrame(DATA).astype({"word": "category"})
    table = quietly(Table, frame)
    frame.loc[1, "word"] = "a"
    assert table._with_gaps()["word"][1] == "b"


def test_dropping_later_warns_of_that_alone():
    table = quietly(Table, DATA | {"same": [1] * 6}, missing="impute")
    with pytest.warns(DataWarning, match=r"^Dropped 3 of 6 rows[^.]*\.$"):
        assert table._complete().n_rows == 3


def test_the_refusal_of_a_mostly_incomplete_table_names_the_way_to_keep_it():
    with pytest.raises(InvalidDataError, match='missing="impute"'):
        Table({name: values[:5] for name, values in DATA.items()})


def test_a_score_that_decides_the_kinds_keeps_the_gaps():
    data = {"x": DATA["x"], "k": DATA["k"]}
    assert as_table(data, score="bdeu", impute=True)["x"].tolist() == DATA["x"]
    numbers = as_table(data, score="bge", impute=True)["k"]
    np.testing.assert_array_equal(numbers, np.array(DATA["k"], dtype=float))


def test_a_named_score_gets_the_complete_rows_on_the_command_line_too(tmp_path, capsys):
    frame = pd.read_csv(GARDEN).iloc[:60, :3]
    frame.mask(np.eye(60, 3, dtype=bool)).to_csv(path := tmp_path / "t.csv", index=False)
    flags = ["--score", "bge", "--seed", "1", "--draws", "20", "--save", str(tmp_path / "run.npz")]
    assert main(["learn", str(path), *flags]) == 0
    assert capsys.readouterr().err.count("Dropped 3 of 60 rows") == 1
    expected = quietly(mecrs.learn, path, score="bge", seed=1, draws=20)
    assert_same_posterior(mecrs.load(tmp_path / "run.npz"), expected)
