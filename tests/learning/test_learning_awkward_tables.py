"""Tables that other learners get wrong."""

import numpy as np
import pytest

import mecrs
from learning_helpers import as_levels, both_methods, columns_for, linear_columns, named

every_score = pytest.mark.parametrize("score", ["bge", "bdeu", "mixed"])


def arcs(data, **options):
    """The exact probabilities, with the columns in the order of their names."""
    posterior = mecrs.learn(data, method="exact", draws=1, seed=1, **options)
    order = np.argsort(posterior.vertices)
    return posterior.edges().values[np.ix_(order, order)]


def test_a_constant_column_leaves_the_rest_as_without_it():
    data = named(columns_for("bge"))
    with pytest.warns(mecrs.DataWarning, match="same") as caught:
        posterior = mecrs.learn({**data, "same": [1.5] * 40}, method="exact", seed=1)
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(posterior.edges().values, arcs(data))
    assert "same" in str(posterior.summary())


@both_methods
@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
def test_copies_and_sums_of_columns(method):
    a, b, c = linear_columns(3, 200)
    posterior = mecrs.learn(
        {"a": a, "b": b, "c": c, "copy": a, "sum": b + c}, method=method, seed=1
    )
    assert posterior.edges("adjacent")["a", "copy"].value > 0.99
    assert posterior.edges("adjacent")["b", "sum"].value > 0.99
    assert any("copy" in note for note in posterior.notes)


def test_fewer_rows_than_columns():
    data = np.column_stack(linear_columns(8, rows=5))
    exact, chain = (mecrs.learn(data, method=method, seed=1) for method in ("exact", "mcmc"))
    np.testing.assert_allclose(chain.edges().values, exact.edges().values, atol=0.05)


@every_score
def test_units_orders_and_the_names_of_levels_change_nothing(score):
    data = named(columns_for(score))
    rows, words = np.random.default_rng(1).permutation(40), np.array(["z", "k", "m"])
    changed = {
        name: (words[column] if column.dtype.kind == "i" else 1000 * column - 7)[rows]
        for name, column in reversed(data.items())
    }
    np.testing.assert_allclose(arcs(changed), arcs(data), atol=1e-9)


@every_score
def test_categories_may_be_written_in_any_way(score, tmp_path):
    data, found = named(columns_for(score)), []
    for spelling in (["no", "yes"], ["0", "1"], ["1.0", "2.0"]):
        cells = data | {"a": np.array(spelling)[as_levels(data["a"], 2)]}
        lines = [",".join(map(str, row)) for row in [cells, *zip(*cells.values(), strict=True)]]
        (tmp_path / "table.csv").write_text("\n".join(lines))
        found.append(arcs(tmp_path / "table.csv"))
    np.testing.assert_allclose(found[1:], found[:2], atol=1e-9)


@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
@pytest.mark.parametrize("mark", ["", "NA", "NaN", "*", "?", "."])
def test_a_missing_cell_costs_its_row_only(mark, tmp_path):
    data = named(columns_for("bge", 3))
    rows = [",".join(map(str, row)) for row in [data, *zip(*data.values(), strict=True)]]
    (tmp_path / "table.csv").write_text("\n".join([*rows[:9], f"1.5,{mark},2.5", *rows[9:]]))
    np.testing.assert_allclose(arcs(tmp_path / "table.csv"), arcs(data), atol=1e-9)


def test_a_typing_slip_is_refused():
    data = named(columns_for("bge", 3))
    with pytest.raises(mecrs.InvalidDataError, match=r"row 39.*column b.*3\.5x"):
        mecrs.learn(data | {"b": [*map(str, data["b"][1:]), "3.5x"]})


@both_methods
@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
def test_parents_of_500_levels_need_no_table_of_their_cells(method):
    rng = np.random.default_rng(1)
    data = {name: rng.permutation(2000) % 500 for name in "abcde"}
    knowledge = mecrs.Knowledge(required=[(name, "f") for name in "abcde"])
    table = mecrs.Table(data | {"f": data["a"] % 2}, discrete=list("abcdef"))
    posterior = mecrs.learn(table, knowledge=knowledge, method=method, draws=10, seed=1)
    assert all(set(knowledge.required) <= set(dag.edges) for dag in posterior.dags)


@both_methods
@pytest.mark.parametrize("p", [1, 2])
def test_one_or_two_columns(method, p):
    posterior = mecrs.learn(named(linear_columns(p, 500)), method=method, seed=1)
    assert posterior.best == mecrs.CPDAG(list("ab")[:p], [], [("a", "b")][: p - 1])
    assert ("a -- b" in str(posterior.summary())) == (p == 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": None}, "score must be one of"),
        ({"prior": "flat"}, "prior must be one of fair, uniform, or the chance"),
        ({"prior": 1}, "prior must be"),
        ({"prior_on": "graphs"}, "prior_on must be one of dags, classes"),
        ({"max_parents": -1}, "max_parents must be at least 0"),
        ({"method": "gibbs"}, "method must be one of auto, subsample, exact, mcmc"),
        ({"precision": -0.1}, "precision must be a number from 0 to 1"),
        ({"precision": float("nan")}, "precision"),
        ({"max_seconds": 0}, "max_seconds must be a number above 0"),
        ({"draws": 0}, "draws must be at least 1"),
        ({"draws": 10**12}, "draws must be at most"),
        ({"chains": 0}, "chains must be at least 1"),
        ({"seed": 1.5}, "seed must be"),
        ({"cores": 0}, "cores must be"),
        ({"executor": 3}, "executor must be"),
        ({"knowledge": [("a", "b")]}, "knowledge must be a Knowledge"),
        ({"knowledge": mecrs.Knowledge(required=[("a", "z")])}, "unknown name z"),
        (
            {"knowledge": mecrs.Knowledge(required=[("a", "c"), ("b", "c")]), "max_parents": 1},
            "column c; raise max_parents to 2",
        ),
        ({"targets": "nowhere"}, "nowhere"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(mecrs.MecrsError, match=message):
        mecrs.learn(named(columns_for("bge", 3)), **options)


def test_limits_are_refusals_with_a_way_out(monkeypatch):
    wide = np.random.default_rng(1).normal(size=(20, 1000))
    with pytest.raises(mecrs.TooLargeError, match=r'at most 20 columns.*method="mcmc"'):
        mecrs.learn(wide[:, :21], method="exact")
    with pytest.raises(mecrs.TooLargeError, match="max_parents must be at most 30"):
        mecrs.learn(wide[:, :40], max_parents=35)
    levels = mecrs.Table(
        {"x": np.arange(12_000) % 6000, "y": np.arange(12_000.0) ** 0.5}, discrete=["x"]
    )
    with pytest.raises(mecrs.TooLargeError, match="column x has 6,000 levels"):
        mecrs.learn(levels, score="mixed")
    monkeypatch.setattr("mecrs.base.limits.available_memory", lambda: 4e8)
    with pytest.raises(mecrs.TooLargeError, match=r"memory.*fewer draws"):
        mecrs.learn(wide, draws=10**5)
    with pytest.raises(mecrs.TooLargeError, match=r'memory.*method="mcmc"'):
        mecrs.learn(wide[:, :20], method="exact")
