"""Tables that mislead BGe or BDeu. The default is right, and a named score warns."""

import warnings

import numpy as np
import pytest

import mecrs
from learning_helpers import GARDEN

pytestmark = pytest.mark.filterwarnings("ignore:The bound max_parents")
QUICK = {"seed": 1, "draws": 200, "precision": 0.06}


def learned(table, **how):
    """The posterior, and all that it warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        posterior = mecrs.learn(table, **QUICK | how)
    return posterior, " ".join(str(it.message) for it in caught if it.category is mecrs.DataWarning)


def links(posterior, least=0.5):
    values, names = posterior.edges("adjacent").values, posterior.vertices
    return {frozenset((names[x], names[y])) for x, y in np.argwhere(values >= least)}


def pairs(*edges):
    return set(map(frozenset, edges))


def text(posterior):
    return " ".join(str(posterior.summary()).split())


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.fixture(scope="module")
def garden():
    table = mecrs.read_table(GARDEN)
    return {name: table[name].copy() for name in table}


@pytest.mark.parametrize("words", [False, True])
def test_independent_answers_have_no_link(rng, words):
    answers = rng.integers(1, 6, (150, 10))
    table = np.array(list(" abcde"))[answers] if words else answers
    assert links(learned(table)[0]) == set()
    named, told = learned(table, score="bdeu")
    assert len(links(named)) > 10
    assert "more combinations of levels than the rows can fill" in told


def test_many_rows_of_fifths_have_no_link(rng):
    assert links(learned(rng.normal(size=(2000, 12)).argsort(axis=0) * 5 // 2000)[0]) == set()


@pytest.mark.parametrize("score", ["auto", "bge"])
def test_a_mistyped_cell_is_named_and_by_default_changes_no_link(garden, score, tmp_path):
    typed = garden | {"moisture": garden["moisture"].copy()}
    typed["moisture"][7] = 2780
    mecrs.Table(typed).to_csv(tmp_path / "typed.csv")
    posterior, told = learned(tmp_path / "typed.csv", score=score)
    assert all(word in told for word in ("line 9", "moisture", "2780"))
    assert (links(posterior) == links(learned(garden)[0])) == (score == "auto")


def test_one_shared_row_of_two_rare_columns_makes_no_link(rng):
    table = {"a": np.zeros(1000, int), "b": np.zeros(1000, int), "c": rng.normal(size=1000)}
    table["a"][[1, 2, 3]] = table["b"][[3, 4, 5]] = 1
    assert links(learned(table)[0]) == set()
    named, told = learned(table, score="mixed")
    assert links(named, 0.9) == pairs("ab")
    assert "rare: 1 in a (3 rows) and 1 in b (3 rows)" in told


@pytest.mark.parametrize("rows", [2, 3, 10])
def test_few_rows_of_noise_have_no_link_and_a_word_on_how_few(rng, rows):
    table = rng.normal(size=(rows, 10))
    posterior, told = learned(table)
    assert links(posterior) == set()
    assert f"only {rows} rows" in told
    assert f"only {rows} rows" in learned(table, score="bge")[1]


def test_near_copies_make_no_false_link(rng):
    a = rng.normal(size=2000)
    b = a + 0.02 * rng.normal(size=2000)
    table = {"a": a, "b": b, "c": b + 0.02 * rng.normal(size=2000)}
    knowledge = mecrs.Knowledge(tiers=[["a"], ["b"], ["c"]])
    posterior, _ = learned(table, knowledge=knowledge)
    assert links(posterior, 0.2) == pairs("ab", "bc")
    assert posterior.effect("b", "c").draws.mean() == pytest.approx(1, abs=0.1)
    named, told = learned(table, knowledge=knowledge, score="bge")
    assert frozenset("ac") in links(named)
    assert "near copies" in told


def test_a_parabola_is_a_curved_link(rng):
    x = rng.uniform(-2, 2, size=500)
    table = {"x": x, "y": x**2 + rng.normal(size=500), "z": rng.normal(size=500) - x}
    posterior, told = learned(table)
    assert (links(posterior, 0.99), told) == (pairs("xy", "xz"), "")
    signs = {it["from"] + it["to"]: it["sign"] for it in posterior.summary().to_dict()["edges"]}
    assert {"".join(sorted(pair)): sign for pair, sign in signs.items()} == {
        "xy": "curved",
        "xz": "-",
    }
    assert "along a curve" in learned(table, score="bge")[1]


@pytest.mark.parametrize("rows", [200, 1000, 20_000])
def test_random_walks_have_no_sure_link(rng, rows):
    table = rng.normal(size=(rows, 6)).cumsum(axis=0)
    posterior, told = learned(table)
    assert links(posterior, 0.9) == set()
    named, also_told = learned(table, score="bge")
    assert links(named, 0.9)
    assert "are worth about" in told
    assert "are worth about" in also_told


def test_curves_at_both_ends_of_a_straight_chain_make_no_link(rng):
    a, b, c = rng.normal(size=(3, 2000)).cumsum(axis=0)
    ends = {"u": a**2 + rng.normal(size=2000), "v": c**2 / 3 + rng.normal(size=2000)}
    posterior, _ = learned({"a": a, "b": b, "c": c} | ends)
    assert links(posterior) == pairs("ab", "bc", "au", "cv")


def test_a_column_in_two_units_is_shown_as_one(garden):
    table = garden | {"fahrenheit": (garden["temperature"] * 1.8 + 32).round(2)}
    posterior, told = learned(table)
    assert "fahrenheit" in posterior.vertices
    assert 'columns=["sunshine"' in told
    assert "temperature / fahrenheit -- moisture >99%" in text(posterior)
    assert "temperature -- fahrenheit" not in text(posterior)
    assert "fahrenheit" in learned(table, score="bge")[1]


def test_indicators_are_shown_as_one(rng):
    kind = rng.integers(3, size=400)
    table = {name: 1 * (kind == at) for at, name in enumerate(["red", "green", "blue"])}
    posterior, told = learned(table | {"y": kind + rng.normal(size=400)})
    assert "red, green and blue" in told
    assert posterior.summary().title.startswith("1 likely link among 4")
    assert "red / green / blue -- y >99%" in text(posterior)


@pytest.mark.parametrize("levels", [False, True])
def test_a_target_of_every_row_has_no_cause(rng, levels):
    x, z = rng.normal(size=(2, 300))
    table = {"x": x, "y": x + z + rng.normal(size=300), "z": z}
    table = {name: it > 0 for name, it in table.items()} if levels else table
    posterior, told = learned(table, targets=[["x"]] * 300)
    assert posterior.edges().values[:, 0].max() == 0
    assert posterior.edges()["x", "y"].value > 0.99
    assert "x" not in [it.target for it in posterior.rank_experiments() if it.expected_edges.value]
    assert "in every row" in told
    assert "in every row" in learned(table, targets=[["x"]] * 300, method="exact")[1]


@pytest.mark.parametrize("spare", [2, 12])
def test_parents_that_act_only_together_are_found(rng, spare):
    bits = rng.integers(2, size=(2 + spare, 800))
    table = {f"x{at}": column for at, column in enumerate(bits)}
    table["y"] = bits[0] ^ bits[1] ^ (rng.random(800) < 0.05)
    found = links(learned(table)[0])
    assert len(found) >= 2
    assert found <= pairs(("x0", "y"), ("x1", "y"), ("x0", "x1"))


def test_numbered_answers_count_as_ordered_only_if_their_dependence_is(rng):
    chain = rng.normal(size=(6, 600)).cumsum(axis=0).argsort(axis=1).argsort(axis=1) * 5 // 600
    shuffled = np.array([rng.permutation(5)[column] for column in chain])
    for table, by_counts in ((chain, False), (shuffled, True)):
        posterior, _ = learned(table.T)
        assert posterior._run.opened().model.by_counts == by_counts
        assert links(posterior, 0.9) == pairs(*((at, at + 1) for at in range(5)))


@pytest.mark.parametrize("kind", ["number", "ordered", "word"])
def test_gaps_that_another_column_decides_make_no_link_and_lose_none(rng, kind):
    a = rng.normal(size=1500)
    b = a + rng.normal(size=1500)
    if kind != "number":
        b = np.digitize(b, [-1.0, 0.0, 1.0]) * 1.0
    table = {"a": a, "b": b, "c": b + rng.normal(size=1500), "d": rng.normal(size=1500)}
    seen = np.array(list("pqrs"))[b.astype(int)] if kind == "word" else b
    table["b"] = np.where(rng.logistic(size=1500) < a - 1, None if kind == "word" else np.nan, seen)
    table["d"] = np.where(rng.random(1500) < 0.6, np.nan, table["d"])
    posterior, _ = learned(table)
    assert links(posterior, 0.9) == links(posterior, 0.3) == pairs("ab", "bc")
    assert "1,500 rows" in text(posterior)
    assert "does not depend on its own value" in text(posterior)


def test_a_question_that_only_some_were_asked_is_pointed_out(rng):
    smokes = rng.random(500) < 0.5
    table = {"smokes": smokes, "a day": np.where(smokes, rng.gamma(3, 4, 500), np.nan)}
    assert "a day" in learned(table | {"age": rng.normal(size=500)})[1]


@pytest.mark.slow
@pytest.mark.parametrize("missing", [0, 0.4])
def test_noise_seldom_has_a_sure_link(missing):
    """At a rate of 2 in 100, over 3 of 40 has a chance below 1%. BGe is the control."""
    sure, control = 0, 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        table = np.exp(2 * rng.normal(size=(rng.choice([8, 30, 200]), 8)))
        control += bool(links(learned(table, score="bge")[0], 0.9))
        table[rng.random(table.shape) < missing] = np.nan
        sure += bool(links(learned(table)[0], 0.9))
    assert sure <= 3 < control


@pytest.mark.parametrize(
    ("file", "least", "word"),
    [
        ("independent-answers.csv", 0.5, "combinations of levels"),
        ("rare.csv", 0.9, "rare"),
        ("noise10.csv", 0.5, "only 10 rows"),
        ("two-rows.csv", 0.5, "only 2 rows"),
    ],
)
def test_made_up_files_with_no_true_link(shared_data, file, least, word):
    path = shared_data.parent / "inputs" / "tables" / file
    assert links(learned(path)[0], least) == set()
    assert word in learned(path, method="exact")[1]


def test_the_made_up_file_with_a_mistyped_cell(shared_data, garden):
    posterior, told = learned(shared_data.parent / "inputs" / "tables" / "outlier.csv")
    assert links(posterior) == links(learned(garden)[0])
    assert "2780" in told
