import pickle

import pandas as pd
import pytest

from mecrs import DataWarning, InvalidDataError, Table
from mecrs.tables import as_table

DATA = {"a": [1.5, 2.5, 3.5, 0.5], "CD4+": [2.5, 1.5, 7.5, 3.5], "c": ["u", "v", "u", "v"]}
CELLS = ["", "c + a", "CD4++a", "a+c"]
TARGETS = ((), ("a", "c"), ("a", "CD4+"), ("a", "c"))


@pytest.mark.parametrize(
    "targets", [TARGETS, CELLS, pd.Series([None, *CELLS[1:]]), [set(row) for row in TARGETS]]
)
def test_a_sequence_gives_what_a_column_does(targets):
    table = Table(DATA, targets=targets)
    assert table.targets == TARGETS
    assert table == Table(DATA | {"set": CELLS}, targets="set")
    assert table == as_table(Table(DATA), targets=targets)
    sets, rows = table._experiments
    assert (sets, rows.tolist(), rows.dtype) == ([(), (0, 1), (0, 2)], [0, 2, 1, 2], "uint32")


def test_targets_follow_the_rows_and_columns_that_are_kept():
    data = DATA | {"a": [1.5, None, 3.5, 0.5], "set": CELLS}
    with pytest.warns(DataWarning, match="Dropped 1"):
        table = Table(data, columns=["c", "a"], targets="set")
    assert table.targets == ((), ("a",), ("c", "a"))
    assert "Experiments on column 'CD4+' were ignored" in table.notes[-1]
    assert Table(table, columns="c").targets == ((), (), ("c",))


def test_no_target_in_any_row_is_no_experiment():
    assert Table(DATA | {"set": [None] * 4}, targets="set")._experiments is None
    assert Table(DATA, targets=[[]] * 4).targets is None


def test_numbered_columns_are_targets_too(read):
    table = read("0,1,do\n1.5,2.5,0\n2.5,0.5,\n3.5,1.5,1\n0.5,7.5,0+1\n", targets="do")
    assert table.targets == ((0,), (), (1,), (0, 1))


def test_a_column_that_looks_like_targets_costs_no_rows():
    with pytest.warns(DataWarning, match=r"left out.*pass targets=.set"):
        table = Table(DATA | {"set": CELLS})
    assert table == Table(DATA)
    later = as_table(pickle.loads(pickle.dumps(table)), targets="set")
    assert (later.targets, later.notes) == (TARGETS, ())
    assert as_table(later, targets="set") == later


def test_a_full_column_of_names_stays_a_variable_with_a_note():
    table = Table(DATA | {"set": list("acca")})
    assert "read as a variable" in table.notes[0]
    assert as_table(table, targets="set") == Table(DATA, targets=list("acca"))


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ("sett", "nearest name is set"),
        ("set", r"row 2 \(counting from 0\).*no column A; the nearest name is a"),
        ([[], ["z"], [], []], "row 1 .*no column z"),
        ([[]] * 3, "3 entries"),
        ({"a", "c"}, "a sequence"),
    ],
)
def test_bad_targets_are_refused(targets, message):
    with pytest.raises(InvalidDataError, match=message):
        Table(DATA | {"set": ["", "", "A", ""]}, targets=targets)


def test_targets_are_given_once():
    with pytest.raises(InvalidDataError, match="already"):
        as_table(Table(DATA, targets=TARGETS), targets=TARGETS)
