"""`...` as a tier, and `mecrs learn --tiers`."""

import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mecrs
from learning_helpers import GARDEN
from mecrs import InvalidArgumentError, Knowledge
from mecrs.cli import main
from mecrs.formats.knowledge import tiers_in, tiers_text

NAMES = ["age", "x_1", "diet", "x_2", "weight"]
LEARN = ["learn", str(GARDEN), "--columns", "rain,moisture,height,harvest", "--draws", "20"]


def test_the_rest_is_every_variable_in_no_other_tier():
    known = Knowledge(tiers=[["x_*"], ..., ["weight"]], required=[("age", "diet")])
    written = Knowledge(
        tiers=[["x_1", "x_2"], ["age", "diet"], ["weight"]], required=known.required
    )
    assert known._resolved(NAMES) == written != known
    graph = mecrs.CPDAG(["a", "b", "c"], undirected=[("a", "b"), ("b", "c")])
    assert graph.orient(Knowledge(tiers=[..., ["c"]])).directed_edges == [("b", "c")]


def test_an_empty_rest_keeps_its_index():
    known = Knowledge(tiers=[..., NAMES], no_edges_within=[1])
    assert not known._tables(NAMES)[0].any()


def test_it_prints_and_is_stored_as_it_was_given():
    known = Knowledge(tiers=[["age"], ..., ["..."]])
    assert repr(known) == "Knowledge(tiers=[['age'], ..., ['...']])"
    stored = json.loads(json.dumps(known._to_json()))
    for again in (Knowledge._from_json(stored), pickle.loads(pickle.dumps(known))):
        assert (again.tiers, hash(again)) == ((("age",), ..., ("...",)), hash(known))


def test_contradictions_are_refused():
    with pytest.raises(InvalidArgumentError, match="only one tier"):
        Knowledge(tiers=[..., ["age"], ...])
    with pytest.raises(InvalidArgumentError, match="diet -> age is required, but"):
        Knowledge(tiers=[["age"], ...], required=[("diet", "age")])._resolved(NAMES)


def test_the_text_is_as_a_person_would_type_it():
    tiers = [["age", "sex"], ..., ["body weight"]]
    assert tiers_text(tiers) == "age,sex < * < body weight"
    assert tiers_in(" age , sex<*  <body weight, ") == tiers


@given(
    st.lists(st.lists(st.text('ab ,<"*-', min_size=1), min_size=1), min_size=1), st.integers(0, 3)
)
def test_any_names_read_back(tiers, at):
    tiers.insert(at, ...)
    assert tiers_in(tiers_text(tiers)) == tiers


def test_the_flag_joins_the_edges_of_a_file(tmp_path):
    (tmp_path / "known.txt").write_text("requiredirect\nmoisture height\n")
    flags = ["--knowledge", str(tmp_path / "known.txt"), "--save", str(tmp_path / "run.npz")]
    assert main([*LEARN, "--tiers", "rain < * < harv*", *flags]) == 0
    assert mecrs.load(tmp_path / "run.npz").settings.knowledge == Knowledge(
        tiers=[["rain"], ["moisture", "height"], ["harvest"]], required=[("moisture", "height")]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "an empty tier"),
        ("rain < < height", "an empty tier"),
        ("rain > height", "no <"),
        ('"rain < height', "a quote"),
        ("rain,* < height", "shares its tier"),
        ("* < rain < *", "only one tier"),
        ("rain < rain", "has one tier"),
        ("rian < *", "nearest: rain"),
    ],
)
def test_bad_tiers_are_refused(capsys, text, message):
    assert main([*LEARN, "--tiers", text]) == 2
    assert message in capsys.readouterr().err


def test_two_sets_of_tiers_are_refused(tmp_path, capsys):
    (tmp_path / "known.txt").write_text("addtemporal\n1 rain\n2 height\n")
    assert main([*LEARN, "--tiers", "rain < *", "--knowledge", str(tmp_path / "known.txt")]) == 2
    assert "tiers of its own" in capsys.readouterr().err
