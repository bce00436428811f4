"""What a posterior tells its user."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import mecrs
from learning_helpers import GARDEN, KINDS, ROOT, both_methods, columns_for, linear_columns, named
from mecrs.advice import for_command_line

ARROWS = {
    *[(cause, "moisture") for cause in ("rain", "watering", "temperature")],
    *[
        ("moisture", "height"),
        ("fertiliser", "height"),
        ("height", "harvest"),
        ("pests", "harvest"),
    ],
}
LINES = {("sunshine", "temperature"), ("temperature", "pests")}


@pytest.fixture(scope="module")
def garden():
    return mecrs.learn(GARDEN, seed=1)


def with_draws(p, dags, method="mcmc", **findings):
    """A posterior whose draws are these lists of edges, in four chains."""
    run = mecrs.learn(np.column_stack(linear_columns(p)), method=method, draws=1, seed=1)._run
    arcs = np.mean([mecrs.DAG(p, edges).to_numpy("row-to-column") for edges in dags], axis=0)
    given = {
        "arcs": arcs,
        "adjacent": arcs + arcs.T,
        "draw_sizes": np.array([len(edges) for edges in dags], np.uint32).reshape(4, -1),
        "draw_edges": np.array([edge for edges in dags for edge in edges], np.uint32),
        "log_posterior": np.zeros((4, len(dags) // 4)),
    }
    return mecrs.Posterior(replace(run, findings=replace(run.findings, **given | findings)))


def test_the_example_table_is_what_its_script_writes(tmp_path):
    script = ROOT / "examples" / "make_garden.py"
    subprocess.run([sys.executable, script, tmp_path / "garden.csv"], check=True)
    assert (tmp_path / "garden.csv").read_text() == GARDEN.read_text()


def test_the_example_gives_its_true_class(garden):
    for graph in (garden.best, garden.consensus(), garden.top(1)[0][0]):
        assert (set(graph.directed_edges), set(graph.undirected_edges)) == (ARROWS, LINES)
    assert (garden.settings.method, garden.settings.score) == ("subsample", "flexible")


def test_the_summary_sorts_links_by_what_is_known_of_them(garden):
    text = str(garden.summary())
    assert text.startswith("9 likely links among 9 variables, 7 with a hint of a direction\n")
    likely = text.partition("Other pairs")[0].splitlines()
    rows = {tuple(line.split()[:3:2]): line.split()[4:] for line in likely if " -- " in line}
    assert {pair for pair, row in rows.items() if row[1] == "hint:"} == ARROWS
    lines = {frozenset(pair) for pair, row in rows.items() if row[1:] == ["cannot", "tell"]}
    assert lines == set(map(frozenset, LINES))
    assert (rows["pests", "harvest"][0], rows["rain", "moisture"][0]) == ("-", "+")
    assert "500 rows of 9 continuous columns" in text
    assert [text.count(word) for word in ("hidden", "cycles", "curves")] == [2, 1, 1]
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 88
    facts = json.loads(json.dumps(garden.summary().to_dict(), allow_nan=False))
    assert {(e["from"], e["to"]) for e in facts["edges"] if e["direction"] == "found"} >= ARROWS
    assert (facts["converged"], facts["seed"], facts["warnings"]) == (True, 1, [])


def test_the_summarys_plain_data_has_the_ranking(garden, monkeypatch):
    rows, full = garden.summary().to_dict()["ranking"], garden.rank_experiments()
    assert rows[0]["target"] == "temperature"
    assert [tuple(row.values()) for row in rows] == [
        (x, nats.value, nats.stderr, edges.value, edges.stderr) for x, nats, edges in full
    ]

    def refuse(*_):
        raise mecrs.TooLargeError

    monkeypatch.setattr("mecrs.learning.actions.ranking", refuse)
    assert garden.summary().to_dict()["ranking"] is None


@pytest.mark.parametrize("score", ["bge", "bdeu", "mixed"])
def test_the_summary_says_what_the_score_assumes(score):
    text = str(mecrs.learn(named(columns_for(score)), method="exact", seed=1).summary())
    assert ("approximation" in text, "linear" in text) == (score == "mixed", score != "bdeu")


def test_names_cannot_command_a_terminal_or_a_notebook():
    a, b = linear_columns(2, 300)
    summary = mecrs.learn({"\x1b[2J\nx": a, "<i>" + "y" * 500: b}, seed=1).summary()
    assert "\x1b" not in str(summary)
    assert max(map(len, str(summary).splitlines())) < 100
    assert "<i>" not in summary._repr_html_()


def test_an_exact_value_has_no_error_and_an_unseen_event_has_some(garden):
    exact = mecrs.learn(GARDEN, method="exact", draws=1).edges()["rain", "moisture"]
    assert (exact.stderr, exact.interval()) == (0, (exact.value, exact.value))
    chain = mecrs.learn(GARDEN, method="mcmc", seed=1)
    for estimate in (
        garden.edges("compelled")["harvest", "rain"],
        garden.probability(lambda graph: graph.n_edges == 0),
        chain.edges("undirected")["harvest", "rain"],
        chain.probability(lambda graph: graph.n_edges == 0),
    ):
        assert estimate.value < 0.002
        assert estimate.value < estimate.interval()[1] < 0.05
    assert chain.edges()["rain", "rain"].interval() == (0, 0)
    assert (chain.edges().stderr + np.eye(9) > 0).all()


@both_methods
def test_shares_of_draws_are_those_of_the_graphs(method):
    posterior = mecrs.learn(named(columns_for("bge")), method=method, draws=103, seed=1)
    graphs = posterior.graphs
    assert len(graphs) == len(posterior.dags) == 412
    compelled = np.mean([("a", "b") in graph.directed_edges for graph in graphs])
    assert posterior.edges("compelled")["a", "b"].value == pytest.approx(compelled)
    found = posterior.probability(lambda graph: ("a", "b") in graph.directed_edges)
    assert found.value == pytest.approx(compelled)
    counts = sorted(map(graphs.count, set(graphs)), reverse=True)
    assert [round(412 * chance.value) for _, chance in posterior.top(1000)] == counts


def test_errors_grow_when_draws_come_in_runs():
    collider, chain = [(0, 1), (2, 1)], [(0, 1), (1, 2)]
    in_runs = ([collider] * 20 + [chain] * 20) * 10
    for kind in ("compelled", "undirected", "ancestor"):
        sticky = with_draws(3, in_runs).edges(kind)[2, 1]
        assert (sticky.value, sticky.stderr) == (0.5, pytest.approx(0.5 / 19**0.5))
        assert with_draws(3, in_runs, "exact").edges(kind)[2, 1].stderr == pytest.approx(0.025)


def test_ancestors_across_many_words():
    dags = mecrs.random_dags(130, 4, n_edges=260, seed=1)
    matrices = np.array([dag.to_numpy("row-to-column") for dag in dags], float)
    expected = (np.linalg.inv(np.eye(130) - matrices) - np.eye(130) > 0.5).mean(axis=0)
    edges = np.array([edge for dag in dags for edge in dag.edges], np.uint32)
    sample = mecrs._core.DagSample(130, np.full(4, 260, np.uint32), edges)
    np.testing.assert_array_equal(sample.ancestors(True)[0], expected)


@pytest.mark.parametrize(("weight", "winner"), [(1.0, "chain"), (1.2, "collider")])
def test_the_best_class_counts_its_members_and_need_not_be_drawn(weight, winner):
    """The chain's class has three members, and ln 3 is 1.1."""
    graphs = {"chain": [(0, 1), (1, 2)], "collider": [(0, 1), (2, 1)]}
    champion = {
        "best_edges": np.array(graphs["collider"], np.uint32),
        "best_log_posterior": weight,
    }
    posterior = with_draws(3, [graphs["chain"]] * 4, **champion)
    assert posterior.best == mecrs.DAG(3, graphs[winner]).to_cpdag()


def test_the_consensus_breaks_a_cycle_at_its_weakest_arrow():
    ring, props = [(0, 1), (1, 2), (2, 0)], [(3, 0), (4, 1), (5, 2)]
    without = [[edge for edge in ring if edge != lost] + props for lost in ring]
    posterior = with_draws(6, [without[0]] * 3 + [without[1]] * 4 + [without[2]] * 5)
    graph = posterior.consensus()
    assert set(ring) & set(graph.directed_edges) == {(0, 1), (1, 2)}
    assert (0, 2) in graph.undirected_edges
    assert posterior.consensus(0.7).n_edges == 4


def test_edges_as_a_table(garden):
    pytest.importorskip("pandas")
    for kind in KINDS:
        edges = garden.edges(kind)
        frame = edges.to_pandas()
        assert len(frame) == (36 if kind in ("adjacent", "undirected") else 72)
        assert frame["probability"].round(9).is_monotonic_decreasing
        for x, y, value, stderr in frame.itertuples(index=False):
            assert (edges[x, y].value, edges[x, y].stderr) == (value, stderr)
        assert kind in repr(edges)
        with pytest.raises(ValueError, match="read-only"):
            edges.values[0, 1] = 1


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda it: it.edges("arcs"), "kind must be one of arc"),
        (lambda it: it.edges()["rian", "pests"], r"rian \(nearest: rain"),
        (lambda it: it.edges()["rain"], "two names"),
        (lambda it: it.consensus(50), "threshold must be a number from 0 to 1"),
        (lambda it: it.top(-1), "count must be at least 0"),
        (lambda it: it.probability("rain"), "must be a function"),
        (lambda it: it.probability(lambda graph: graph.n_edges), "returned"),
        (lambda it: it.extend(0), "draws must be at least 1"),
        (lambda it: it.trace.extend(5), "extend the posterior"),
    ],
)
def test_bad_questions_are_refused(garden, ask, message):
    with pytest.raises(mecrs.InvalidArgumentError, match=message):
        ask(garden)


def test_a_binding_bound_on_parents_gives_a_warning():
    with pytest.warns(UserWarning, match="max_parents=2 shapes the answer.*moisture") as caught:
        posterior = mecrs.learn(GARDEN, max_parents=2, seed=1)
    assert caught[0].filename == __file__
    assert posterior.summary().warnings == (str(caught[0].message),)
    assert mecrs.learn(GARDEN, max_parents=5, seed=1).summary().warnings == ()


def test_doubts_name_their_columns_and_the_way_out():
    doubts = [("disagreement", [2, 0]), ("discovery", [1])]
    posterior = with_draws(3, [[(0, 1)]] * 4, doubts=doubts)
    (warning,) = posterior.summary().warnings
    assert "disagree on the edges at the columns 2 and 0" in warning
    assert "posterior.extend()" in warning
    assert not posterior.converged
    assert "NOT CONVERGED" in str(posterior.summary()).splitlines()[0]


def test_an_imprecise_exact_run_is_not_told_to_take_more_time():
    errors = np.full((3, 3), 0.0005)
    posterior = with_draws(
        3, [[(0, 1)]] * 4, "exact", doubts=[("imprecise", [])], arc_errors=errors
    )
    (warning,) = posterior.summary().warnings
    assert "from draws, and their standard errors reach 0.0005. " in warning
    assert "time" not in warning
    assert for_command_line(warning).endswith(
        "--draws, or accept these errors with --precision 0.001."
    )


@pytest.mark.parametrize(
    ("error", "advice"), [(0.0132, "precision=0.014."), (0.021, "knowledge=.")]
)
def test_a_precision_is_advised_only_if_it_would_be_accepted(error, advice):
    doubted = {"doubts": [("imprecise", [])], "arc_errors": np.full((3, 3), error)}
    (warning,) = with_draws(3, [[(0, 1)]] * 4, "mcmc", **doubted).summary().warnings
    assert warning.endswith(advice)
    assert ("precision" in warning) == (error < 0.02)


@pytest.mark.slow
def test_the_trace_goes_to_arviz(garden):
    pytest.importorskip("arviz")
    assert garden.trace.to_arviz()["posterior"]["log_posterior"].shape == (4, 1000)
    assert garden.trace.summary().to_dict()["statistics"]["edges"]["q05"] == 9
