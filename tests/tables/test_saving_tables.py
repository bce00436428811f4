import copy
import csv
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mecrs
from mecrs import DataWarning, InvalidDataError, Table

TABLE = Table(
    {"x": [0.1 + 0.2, 1e-300, -2.5, 7.0], "=k": [3, -1, 3, 8], "t": ["@a", "b", "b", "@a"]},
    targets=[[], ["=k"], ["x", "t"], []],
)
TEXTS = st.sampled_from(
    ["NA", "1", "1,5", "true", "'1", "=1+1", "-", "a,b", 'q"', "# c", "é", "a;=b", "'", "None", "?"]
) | st.text("ab '\"+=;,.#", min_size=1, max_size=4).map(str.strip).filter(bool)


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz"])
def test_csv_reads_back_equal(tmp_path, name):
    TABLE.to_csv(tmp_path / name)
    assert mecrs.read_table(tmp_path / name, targets="target") == TABLE
    assert pd.read_csv(tmp_path / name)["x"].tolist() == pytest.approx(TABLE["x"])


@given(st.lists(TEXTS, min_size=2, max_size=2, unique=True), st.sets(TEXTS, min_size=2, max_size=4))
def test_names_and_levels_stay_text(tmp_path_factory, names, levels):
    codes = np.arange(12) % len(levels)
    table = Table._from_parts(
        names, [codes, np.arange(12) ** 2 + 0.5], {names[0]: sorted(levels)}, ([[], [0]], codes % 2)
    )
    path = tmp_path_factory.getbasetemp() / "texts.csv"
    table.to_csv(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        again = mecrs.read_table(path, targets="target")
    assert (again.names, again.targets) == (table.names, table.targets)
    assert all(again[name].tolist() == table[name].tolist() for name in names)
    with path.open(encoding="utf-8", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)


def test_it_warns_of_what_csv_cannot_hold(tmp_path):
    data = {"a": [1, 2, 1], "b": [0.5, 1.5, 0.5], "c": pd.Categorical(list("xyx"), list("xyz"))}
    table = Table(data, continuous="a", discrete="b")
    message = "levels of column c .*pass discrete= with column b.*pass continuous= with column a"
    with pytest.warns(DataWarning, match=message):
        table.to_csv(tmp_path / "t.csv")


def test_pickles_frames_and_copies_are_equal():
    for again in (pickle.loads(pickle.dumps(TABLE)), copy.deepcopy(TABLE)):
        assert (again, again.notes) == (TABLE, TABLE.notes)
        assert not again._columns[0].flags.writeable
    assert Table(TABLE.to_pandas(), targets="target") == TABLE
    assert Table(TABLE, columns=["x", "t"]) != TABLE


def test_it_describes_itself():
    assert repr(TABLE) == (
        "<Table: 4 rows, 1 continuous and 2 discrete columns, 2 experiments, 1 note>"
    )
    assert (len(TABLE), "t" in TABLE) == (4, True)
    with pytest.raises(KeyError, match="nearest name is x"):
        TABLE["X"]


def test_parts_are_taken_as_given_but_checked():
    table = Table._from_parts(
        [0, "b"], [[1, 1], [0, 0]], {"b": "zy"}, ([[1, 0], [1], [0, 1]], [0, 2])
    )
    assert (table.kinds, table.levels) == ({0: "continuous", "b": "discrete"}, {"b": ("z", "y")})
    assert table._experiments[0] == [(0, 1)]
    for columns, experiments in (
        ([[1, np.inf], [0, 0]], None),
        ([[1, 1], [0, 2]], None),
        ([[1, 1], [0]], None),
        ([[1, 1], [0, 0]], ([[2]], [0, 0])),
        ([[1, 1], [0, 0]], ([[1]], [0, 1])),
        ([[1, 1], [0, 0]], ([[1]], [0])),
    ):
        with pytest.raises(InvalidDataError):
            Table._from_parts([0, "b"], columns, {"b": "zy"}, experiments)
