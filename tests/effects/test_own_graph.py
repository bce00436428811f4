"""A user's own graph: its effects, its check, and their commands."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import mecrs
from mecrs import DAG, InvalidArgumentError
from mecrs.cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
GARDEN, ROWS = mecrs.read_dag(EXAMPLES / "garden.dagitty"), EXAMPLES / "garden.csv"


def dag(edges):
    pairs = list(map(tuple, edges.split()))
    return DAG(sorted({v for pair in pairs for v in pair}), pairs)


def without(table, hidden):
    return {name: table[name] for name in table if name not in hidden}


def text(result):
    return " ".join(str(result).split())


def test_the_optimal_set_is_adjusted_for():
    graph = dag("ix zx zy xm my wy")
    made = mecrs.simulate(graph, 2000, seed=1)
    effect = mecrs.effect(graph, made.table, "x", "y")
    assert effect.adjusted_for == {"z": 1, "w": 1}
    assert abs(effect.mean - made.effect("x", "y")) < 4 * effect.draws.std()
    assert not mecrs.effect(graph, made.table, "y", "x").draws.any()
    assert "expects 0 here" in text(mecrs.effect(graph, made.table, "w", "m"))


def test_a_hidden_vertex_is_gone_around_or_named():
    graph = dag("zx uz uy xy")
    made = mecrs.simulate(graph, 2000, seed=1)
    effect = mecrs.effect(graph, without(made.table, "u"), "x", "y")
    assert effect.adjusted_for == {"z": 1}
    assert abs(effect.mean - made.effect("x", "y")) < 4 * effect.draws.std()
    assert "lacks u, taken as hidden" in text(effect)
    with pytest.raises(InvalidArgumentError, match="it would take u, which the table lacks"):
        mecrs.effect(graph, without(made.table, "uz"), "x", "y")


def test_each_member_of_a_class_counts_the_same():
    graph = dag("zx zy xy")
    table = mecrs.simulate(graph, 500, seed=1).table
    for kind in (graph.to_cpdag(), graph.to_cpdag().orient([("x", "y")])):
        effect = mecrs.effect(kind, table, "x", "y")
        each = [mecrs.effect(member, table, "x", "y") for member in kind.dags()]
        assert effect.mean == pytest.approx(np.mean([one.mean for one in each]), rel=0.01)
        assert effect.probability_of_zero == np.mean([one.probability_of_zero for one in each])
        assert "members of the class need different" in text(effect)


def test_the_strength_is_the_partial_correlation():
    table = mecrs.simulate(dag("zx zy xy"), 20_000, seed=1).table
    (row,) = mecrs.check(dag("zx zy"), table).missing
    inverse = np.linalg.inv(np.corrcoef([table[name] for name in "xyz"]))
    partial = abs(inverse[0, 1]) / (inverse[0, 0] * inverse[1, 1]) ** 0.5
    assert ({row.x, row.y}, row.given) == ({"x", "y"}, ("z",))
    assert row.strength == pytest.approx(partial, abs=0.005)


@pytest.mark.parametrize("kind", ["gaussian", "discrete"])
def test_a_true_graph_passes_and_a_deleted_edge_comes_first(kind):
    passed, first = [], []
    for seed, graph in enumerate(mecrs.random_dags(8, n_edges=10, seed=1, count=20)):
        table = mecrs.simulate(graph, 2000, kind=kind, seed=seed).table
        passed.append(mecrs.check(graph, table).best_edge is None)
        gone, *kept = graph.edges
        found = mecrs.check(DAG(8, kept), table)
        first.append(bool(found.missing) and {*found.missing[0][:2]} == {*gone})
    # At a rate of 95%, fewer than 16 of 20 has a chance of 0.003.
    assert min(sum(passed), sum(first)) >= 16


def test_the_edge_that_mends_most_is_named_and_a_false_one_is_unsupported():
    edges = [*(e for e in GARDEN.edges if e != ("moisture", "height")), ("rain", "pests")]
    found = mecrs.check(DAG(GARDEN.vertices, edges), ROWS)
    assert found.best_edge == found.missing[0][:2] == ("moisture", "height")
    assert found.n_mended == sum(row.probability >= 0.9 for row in found.missing) > 1
    assert [row[:2] for row in found.unsupported] == [("rain", "pests")]
    assert "Adding moisture -> height would mend the most" in text(found)
    assert found.to_pandas()["kind"].tolist() == ["missing"] * len(found.missing) + ["unsupported"]
    assert pickle.loads(stored := pickle.dumps(found)) == found
    assert b"mecrs." not in stored
    assert not mecrs.check(GARDEN.to_cpdag(), ROWS).missing


def test_a_curve_is_seen_and_makes_no_false_alarm():
    z, x, y = np.random.default_rng(1).normal(size=(3, 1000))
    columns = {"z": z, "x": x + z**2, "y": y + z**2}
    assert not mecrs.check(dag("zx zy"), columns).missing
    assert mecrs.check(DAG(list("zx")), columns).best_edge == ("z", "x")


def test_one_row_makes_no_disagreement():
    rows = np.arange(1000)
    columns = {"a": np.isin(rows, [5, 300, 700]), "b": np.isin(rows, [5, 450, 900])}
    assert not mecrs.check(DAG(list("ab")), columns).missing


def test_only_what_a_hidden_vertex_leaves_is_tested():
    graph = dag("ua ub bc da")
    found = mecrs.check(graph, without(mecrs.simulate(graph, 1000, seed=1).table, "u"))
    assert (found.n_independences, found.n_edges, found.missing) == (3, 2, ())
    table = without(mecrs.simulate(dag("ua ub bc da ac"), 1000, seed=1).table, "u")
    assert mecrs.check(graph, table).best_edge == ("a", "c")


def test_rows_in_which_a_vertex_was_set_do_not_test_it():
    graph = dag("ab bc")
    table = mecrs.simulate(graph, 1000, targets=[("b",)], seed=1).table
    found = mecrs.check(graph, table)
    assert not found.unsupported
    assert "to test 1 pair: a with b" in text(found)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: mecrs.check([("a", "b")], ROWS), "must be a DAG, a CPDAG"),
        (lambda: mecrs.check(dag("ab"), ROWS), "must share at least two names"),
        (lambda: mecrs.check(GARDEN, ROWS, progress="yes"), "progress must be"),
        (lambda: mecrs.check(DAG(["Rain", "RAIN", "pests"]), ROWS), "name one column"),
        (lambda: mecrs.effect(DAG(["rain", "pests"]), ROWS, "rain", "height"), "no vertex height"),
        (lambda: mecrs.effect(GARDEN, ROWS, "rein", "height"), "nearest: rain"),
    ],
)
def test_bad_input_is_refused(ask, message):
    with pytest.raises(InvalidArgumentError, match=message):
        ask()


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_bytes(ROWS.read_bytes())
    mecrs.write_graph(GARDEN, "g.dot")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_commands_print_what_the_functions_give(run):
    assert run("check g.dot t.csv")[:2] == (0, f"{mecrs.check('g.dot', 't.csv')}\n")
    assert json.loads(run("check g.dot t.csv --json")[1]) == mecrs.check(GARDEN, ROWS).to_dict()
    effect = mecrs.effect("g.dot", "t.csv", "rain", "harvest", levels=(50, 70.5))
    line = "effect t.csv rain harvest --graph g.dot --levels 50 70.5 --dose-response d.png"
    assert run(line)[:2] == (0, f"{effect}\n")
    assert Path("d.png").read_bytes().startswith(b"\x89PNG")


def test_advice_names_the_flag(run):
    rng = np.random.default_rng(1)
    z = rng.normal(size=1000)
    x = (z > 0) & (rng.random(1000) < 0.4)
    mecrs.Table({"z": z, "x": x, "y": z + rng.normal(size=1000)}).to_csv("poor.csv")
    mecrs.write_graph(dag("zx zy xy"), "h.txt")
    _, out, err = run("effect poor.csv x y --graph h.txt")
    assert "--among treated" in text(out)
    assert "--among treated" in err
    assert run("effect poor.csv x y --graph h.txt --among treated")[::2] == (0, "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check t.csv g.dot", "give a graph file here"),
        ("check g.dot t.csv --top 0", "--top"),
        ("effect t.csv harvest --graph g.dot", "give both X and Y"),
        ("effect t.csv rain harvest --graph g.dot --among treated", "--among treated is for"),
        ("effect t.csv rain harvest --graph g.dot --report r.html", "cannot go with --graph"),
        ("effect t.csv rain harvest --graph g.dot --plot g.dot", "would write over"),
        ("effect p.npz rain harvest --discrete rain", "goes with --graph"),
    ],
)
def test_bad_commands_are_refused(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err
