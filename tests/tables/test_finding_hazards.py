"""Each hazard is found where it is, and not in tables that merely resemble it."""

import ast
import pickle
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import mecrs
from learning_helpers import GARDEN, dense_columns, linear_columns, named
from mecrs import Table
from mecrs.advice import for_command_line
from mecrs.tables.hazards import hazards, row_inflation

pytestmark = pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
RELATIONS = ("copies", "sum", "indicators")


@pytest.fixture(autouse=True)
def _no_unexpected_warning():
    """In place of the folder's, since rows and columns are left out on purpose."""


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def found(data, **how):
    return [hazard[:2] for hazard in hazards(Table(data, missing="impute"), **how)]


def with_gaps(data, rng, share=0.1):
    frame = pd.DataFrame(data)
    return frame.mask(rng.random(frame.shape) < share)


def remembering(noise, memory):
    for row in range(1, len(noise)):
        noise[row] += memory * noise[row - 1]
    return noise


CLEAN = {
    "plain": lambda x, rng: x,
    "rounded": lambda x, rng: x.round(1),
    "skewed": lambda x, rng: np.exp(1.5 * x).round(3),
    "heavy": lambda x, rng: x + rng.standard_t(3, x.shape),
    "mostly zero": lambda x, rng: np.exp(x).round(2) * (x > 0.3),
    "counts": lambda x, rng: rng.poisson(np.exp(2 + x / 2)),
    "answers": lambda x, rng: np.digitize(x, [-2, -0.5, 0.5, 2]),
    "gaps": lambda x, rng: with_gaps(x, rng, 0.2),
    "vast": lambda x, rng: x * 1e300,
}


@pytest.mark.parametrize("rows", [40, 300, 5000])
@pytest.mark.parametrize("change", CLEAN.values(), ids=CLEAN)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_ordinary_tables_have_none(rng, change, rows):
    for seed in range(3):
        assert found(change(np.column_stack(linear_columns(8, rows, seed)), rng)) == []


@pytest.mark.parametrize("shape", [(2, 1), (2, 5), (3, 40), (10, 10), (25, 600)])
@pytest.mark.parametrize("share", [0, 0.2])
def test_a_short_table_has_few_rows_and_no_relation_by_luck(rng, shape, share):
    data = with_gaps(rng.normal(size=shape).round(2), rng, share * (shape[0] > 3))
    assert [kind for kind, _ in found(data) if kind != "skipped"] == ["few_rows"]


def test_a_wild_cell_is_told_with_its_line_through_dropped_rows_and_pickles(read):
    lines = ["# A title", *GARDEN.read_text().splitlines()]
    lines[4] = "," + lines[4].partition(",")[2]
    lines[9] = "850," + lines[9].partition(",")[2]
    table = read("\n".join(lines))
    chosen = Table(table, columns=["rain", "sunshine"])
    for it in (table, table._with_gaps(), chosen, pickle.loads(pickle.dumps(table))):
        (hazard,) = hazards(it)
        assert hazard[:2] == ("outlier", ("sunshine",))
        assert "850 at line 10, column sunshine" in hazard.sentence


@pytest.mark.parametrize(
    ("rows", "wild"), [(30, [900]), (1000, [-30, 20, 25, 40]), (30_000, [500])]
)
def test_wild_cells_are_found_in_short_and_long_columns(rng, rows, wild):
    data = rng.normal(size=(rows, 3))
    data[7 : 7 + len(wild), 1] = wild
    (hazard,) = hazards(Table(data))
    assert hazard[:2] == ("outlier", (1,))
    assert f"{wild[-1]} at row {6 + len(wild)} (counting from 0)" in hazard.sentence


ROUNDINGS = {
    "none": lambda x: x,
    "decimals": lambda x: x.round(2),
    "whole": lambda x: x.round(),
    "digits": lambda x: np.array([float(f"{value:.4g}") for value in x]),
    "single": lambda x: x.astype(np.float32),
}


@pytest.mark.parametrize("share", [0, 0.1])
@pytest.mark.parametrize("rounded", ROUNDINGS.values(), ids=ROUNDINGS)
def test_copies_and_sums_are_exact_up_to_rounding_and_the_advice_ends_them(rng, rounded, share):
    a, b, c, d = (40 * column + 60 for column in linear_columns(4, 400))
    data = {"total": b + c + 2 * d, "a": a, "b": b, "c": c, "d": d, "f": 1.8 * a + 32}
    frame = with_gaps({name: rounded(values) for name, values in data.items()}, rng, share)
    assert found(frame) == [("copies", ("a", "f")), ("sum", ("total", "b", "c", "d"))]
    sentence = hazards(Table(frame, missing="impute"))[0].sentence
    assert for_command_line(sentence).endswith("pass --columns a,b,c,d.")
    assert found(frame[ast.literal_eval(sentence.partition("columns=")[2][:-1])]) == []


@pytest.mark.parametrize("decimals", [1, 2, 3, 15])
def test_a_little_noise_makes_near_copies_and_nothing_exact(rng, decimals):
    a = rng.normal(size=2000)
    b = a + 0.02 * rng.normal(size=2000)
    c = b + 0.02 * rng.normal(size=2000)
    frame = pd.DataFrame({"a": a, "b": b, "c": c}).round(decimals)
    assert found(frame) == [("near_copies", ("a", "b", "c"))]


def test_close_columns_are_no_relation(rng):
    a, b, noise = rng.normal(size=(3, 500))
    assert found(pd.DataFrame({"a": a, "b": b, "c": a + b + 0.03 * noise}).round(2)) == []
    assert found({"a": a, "b": a + 0.1 * noise}) == []
    assert found(named(dense_columns(15, 300))) == []
    a[0] = b[0] = 1e5
    assert found({"a": a, "b": b}) == [("outlier", ("a", "b"))]


def test_columns_that_take_few_rows_between_them_are_no_sum(rng):
    assert found(rng.normal(size=(8, 12))[rng.integers(8, size=400)], kinds=RELATIONS) == []


@pytest.mark.parametrize("kind", [int, bool, str])
def test_indicators_are_named_as_a_set(rng, kind):
    site, soil = (pd.get_dummies(rng.choice(list(its), 200)) for its in ("abc", "pqrs"))
    frame = site.join(soil).astype(kind).assign(x=rng.normal(size=200))
    assert found(frame) == [("indicators", tuple("abc")), ("indicators", tuple("pqrs"))]
    assert found(frame.drop(columns=["a", "q"])) == []


def test_equal_columns_get_the_advice_that_the_tables_note_lacks(rng):
    words = rng.choice(list("abc"), 90)
    table = Table({"u": words, "x": rng.normal(size=90), "v": words})
    (hazard,) = hazards(table)
    assert "exact copies: u = v" in table.notes[0]
    assert hazard.sentence == (
        'One of the columns u and v is enough. To leave out v, pass columns=["u", "x"].'
    )


@pytest.mark.parametrize("share", [0, 0.02])
def test_a_table_wider_than_it_is_long(rng, share):
    data = rng.normal(size=(120, 700))
    data[:, 690], data[:, 302] = 2.54 * data[:, 3], data[:, 300] + data[:, 301]
    expected = [("copies", (3, 690)), ("sum", (302, 300, 301)), ("few_rows", ())]
    assert found(with_gaps(data.round(3), rng, share)) == expected


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_odd_table_makes_a_check_fail(rng):
    for _ in range(150):
        rows = rng.choice([2, 3, 12, 21, 90])
        x = rng.normal(size=rows)
        odd = [
            x,
            x > 0,
            x.round(),
            np.sort(x),
            (x > 1) * 1e200,
            x * 1e-300,
            rng.choice(list("abc"), rows),
        ]
        data = {
            at: odd[kind] for at, kind in enumerate(rng.integers(len(odd), size=rng.integers(1, 7)))
        }
        with suppress(mecrs.InvalidDataError):
            table = Table(with_gaps(data, rng, rng.choice([0, 0.2, 0.7])), missing="impute")
            assert all(set(hazard.columns) <= set(table.names) for hazard in hazards(table))
            assert 1 <= row_inflation(table) <= table.n_rows


def test_rare_levels_but_not_the_ends_of_a_scale(rng):
    rows = np.arange(300)
    data = {
        "word": np.where(rows == 5, "odd", rng.choice(["a", "b"], 300)),
        "dose": np.where(rows % 100 == 9, 2.5, 0),
        "scale": np.where(rows == 7, 9, rng.integers(4, size=300)),
        "enough": rows % 30 == 1,
        "unused": pd.Categorical(rng.choice(["a", "b"], 300), list("abc")),
    }
    (hazard,) = hazards(Table(data), ["rare"])
    assert "'odd' in word (1 row) and 2.5 in dose (3 rows)." in hazard.sentence


@pytest.mark.parametrize("rows", [1000, 20_000])
def test_the_inflation_is_bartletts(rng, rows):
    table = Table(remembering(rng.normal(size=(rows, 6)), 0.8))
    assert row_inflation(table) == pytest.approx((1 + 0.64) / (1 - 0.64), rel=0.25)
    groups = rng.normal(size=(rows, 6)) + rng.normal(size=(rows // 20, 6)).repeat(20, axis=0)
    assert row_inflation(Table(groups)) == pytest.approx(1 + 0.25 * 12.35, rel=0.3)


@pytest.mark.parametrize(("rows", "least"), [(100, 1.5), (500, 10), (50_000, 300)])
def test_random_walks_are_a_series_even_beside_a_clock(rng, rows, least):
    walks = with_gaps(rng.normal(size=(rows, 6)).cumsum(axis=0), rng, 0.02)
    assert row_inflation(Table(walks, missing="impute")) > least
    assert found(walks.assign(time=np.arange(rows) / 8), kinds=["series"]) == [("series", ())]
    assert row_inflation(Table(walks.sample(frac=1, random_state=1))) == 1


@pytest.mark.parametrize("rows", [300, 9000])
@pytest.mark.parametrize("keys", [["x"], ["word"], ["k", "word"], ["word", "k"]])
def test_a_sorted_table_is_no_series(rng, rows, keys):
    x, k, code = rng.normal(size=rows), rng.integers(4, size=rows), rng.integers(3, size=rows)
    frame = pd.DataFrame({"x": x, "k": k, "word": code})
    for name in "abc":
        frame[name] = x**2 + k % 2 + 2 * (code == 1) + rng.normal(size=rows)
    frame = frame.sort_values(keys).replace({"word": {0: "low", 1: "high", 2: "mid"}})
    assert row_inflation(Table(frame)) == 1


def test_nor_is_one_that_is_sorted_by_all_its_columns(rng):
    frame = pd.DataFrame(rng.integers(3, size=(2000, 5)))
    assert row_inflation(Table(frame.sort_values([3, 0, 4, 1, 2]))) == 1


def test_nor_are_experiments_in_blocks(rng):
    block = np.arange(600) // 200
    data = rng.normal(size=(600, 4)) + rng.normal(0, 2, size=(3, 4))[block]
    assert row_inflation(Table(data)) > 1
    assert row_inflation(Table(data, targets=[[at] for at in block])) == 1


@pytest.mark.parametrize("curve", [np.square, np.abs, lambda x: np.sin(3 * x)])
def test_a_curve(rng, curve):
    x, other, noise = rng.normal(size=(3, 400))
    data = {"y": curve(x) + 0.4 * noise, "other": other, "x": x}
    assert found(data) == found(with_gaps(data, rng)) == [("curved", ("y", "x"))]


@pytest.mark.parametrize(
    ("decider", "is_asked"),
    [
        ("smokes", lambda it: it == "yes"),
        ("job", lambda it: it.isin(["a", "c"])),
        ("age", lambda it: it > 40),
        ("age", lambda it: it.between(35, 55)),
    ],
)
def test_a_question_that_only_some_were_asked(rng, decider, is_asked):
    frame = pd.DataFrame({"age": rng.normal(45, 12, 600), "answer": rng.normal(size=600)})
    frame["smokes"], frame["job"] = (rng.choice(its, 600) for its in (["yes", "no"], list("abcd")))
    answered = is_asked(frame[decider]) & (rng.random(600) < 0.95)
    (hazard,) = hazards(Table(frame.assign(answer=frame.answer[answered]), missing="impute"))
    assert hazard[:2] == ("skipped", ("answer",))
    assert f"follows from {decider}." in hazard.sentence


def test_gaps_in_most_rows_count_but_not_those_that_are_merely_likelier_in_some(rng):
    x, y, noise = rng.normal(size=(3, 600))
    assert found({"x": x, "y": np.where(noise > -0.5, np.nan, y)}) == [("skipped", ("y",))]
    assert found({"x": x, "y": np.where(x + noise > 1, np.nan, y)}) == []


def test_a_target_in_every_row():
    data = named(linear_columns(3, 60))
    table = Table(data, targets=[["a"], ["a", "b"]] * 30)
    assert [hazard[:2] for hazard in hazards(table)] == [("always_set", ("a",))]
    assert hazards(Table(data, targets=[["a"], ["b"]] * 30)) == []


def test_only_the_kinds_that_are_asked_for(rng):
    a, b = rng.normal(size=(2, 20))
    data = {"a": a, "b": b, "twice": 2 * a, "total": a + b}
    assert found(data, kinds=["sum"]) == [("sum", ("total", "a", "b"))]
    with pytest.raises(mecrs.InvalidArgumentError, match="kinds"):
        found(data, kinds=["summ"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("outlier", [("outlier", ("moisture",))]),
        ("fahrenheit", [("copies", ("temperature", "temp_f"))]),
        ("one-hot", [("indicators", ("site_north", "site_south", "site_west"))]),
        ("rare", [("rare", ("a", "b"))]),
        ("noise10", [("few_rows", ())]),
        ("two-rows", [("few_rows", ())]),
        ("independent-answers", []),
    ],
)
def test_the_reference_tables(shared_data, name, expected):
    path = shared_data.parent / "inputs" / "tables" / f"{name}.csv"
    if not path.exists():
        pytest.skip("the reference tables are absent")
    assert found(path) == expected
