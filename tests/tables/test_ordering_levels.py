"""Which discrete columns are in an order."""

import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mecrs
from mecrs import InvalidDataError, Table
from mecrs.cli import main

SIZES, ORDER = ["large", "small", "medium", "small"], ("small", "medium", "large")
NUMBERS = {"answer": [1, 5, 3, 3], "yes": [0, 1, 1, 0], "dose": [2.5, 0.5, 10.0, 0.5]}


def test_numbered_answers_are_guessed_to_be_in_order():
    table = Table(NUMBERS)
    assert (table.ordered, table._parts.guessed) == (("answer",), ("answer", "yes"))
    assert "taken to be in order; for codes in no order, pass discrete=" in table.notes[0]
    assert Table(NUMBERS, discrete="answer").ordered == ()
    assert "order" not in Table(NUMBERS, discrete="answer").notes[0]


def test_numbers_that_are_named_have_their_sorted_values_as_levels():
    table = Table(NUMBERS, ordinal=["dose", "yes", "answer"])
    assert (table.ordered, table.notes) == (("answer", "yes", "dose"), ())
    assert (table.kinds["dose"], table.levels["dose"]) == ("discrete", (0.5, 2.5, 10))
    assert table._columns[2].tolist() == [1, 0, 2, 0]
    shuffled = pd.Categorical([3, 1, 2], [2, 3, 1])
    assert Table({"k": shuffled}, ordinal="k").levels["k"] == (1, 2, 3)


@pytest.mark.parametrize("ordered", [True, False])
def test_a_categorical_type_says_whether_it_is_ordered(tmp_path, ordered):
    frame = pd.DataFrame({"size": pd.Categorical(SIZES, ORDER, ordered)})
    frame.to_parquet(tmp_path / "t.parquet")
    enum = [pl.DataFrame({"size": pl.Series(SIZES, dtype=pl.Enum(ORDER))})] * ordered
    for data in (frame, pa.table(frame), tmp_path / "t.parquet", *enum):
        table = Table(data)
        assert (table.ordered, table.levels["size"]) == (("size",) * ordered, ORDER)
        assert table.to_pandas()["size"].cat.ordered == ordered
        assert Table(data, discrete="size").ordered == ()


def test_words_are_put_in_natural_order_which_a_note_shows():
    table = Table({"stage": ["T10", "T2", "T1", "T2"]}, ordinal="stage")
    assert table.ordered == ("stage",)
    assert "in the order 'T1' < 'T2' < 'T10'." in table.notes[0]


def test_the_order_and_its_note_outlast_a_new_choice_and_a_pickle():
    table = Table(NUMBERS | {"size": SIZES}, ordinal=["dose", "size"])
    for again in (Table(table, columns=table.names), pickle.loads(pickle.dumps(table))):
        assert (again, again.ordered, again.notes) == (table, table.ordered, table.notes)
    assert Table(table, discrete="dose", continuous="answer").ordered == ("size",)


def test_an_older_pickle_gets_the_guess():
    kept = ("names", "columns", "levels", "experiments", "notes", "guessed", "target_column")
    state, table = Table(NUMBERS).__getstate__(), Table.__new__(Table)
    table.__setstate__({name: state[name] for name in (*kept, "spare_targets")})
    assert (table, table.ordered, table._gaps) == (Table(NUMBERS), ("answer",), {})


@pytest.mark.parametrize("other", ["discrete", "continuous"])
def test_a_column_has_one_kind(other):
    with pytest.raises(InvalidDataError, match="cannot be both"):
        Table(NUMBERS, ordinal="dose", **{other: "dose"})


def test_parts_can_be_ordered_only_if_they_are_discrete():
    parts = ["a", "b"], [[0, 1], [0.5, 1]], {"a": "xy"}
    assert Table._from_parts(*parts, ordered=["a"]).ordered == ("a",)
    with pytest.raises(InvalidDataError, match="only a discrete"):
        Table._from_parts(*parts, ordered=["b"])


@pytest.mark.parametrize("score", ["bdeu", "mixed"])
def test_the_order_changes_no_number_of_a_named_score(score):
    data, dag = np.random.default_rng(1).integers(4, size=(50, 2)), mecrs.DAG(2, [(0, 1)])
    tables = Table(data), Table(data, discrete=[0, 1]), Table(data, ordinal=[0, 1])
    assert len({mecrs.log_marginal_likelihood(dag, it, score=score) for it in tables}) == 1


def test_the_command_line_has_the_flag(tmp_path, capsys):
    Table(NUMBERS).to_csv(tmp_path / "t.csv")
    assert main(["learn", str(tmp_path / "t.csv"), "--ordinal", "dose", "--json"]) == 0
    assert "dose" in json.loads(capsys.readouterr().out)["discrete"]
