"""A posterior's graph in the hands of other tools."""

import pickle
import subprocess
import sys
import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import learned_worlds
import mecrs
from learning_helpers import GARDEN

DOWHY = Path(sys.prefix, "dowhy", "bin", "python")
ESTIMATE = """
import pickle, sys, dowhy, pandas
table, x, y, graphs = pickle.load(sys.stdin.buffer)
for graph in graphs:
    model = dowhy.CausalModel(pandas.read_csv(table), x, y, graph=graph)
    print(model.estimate_effect(model.identify_effect(), "backdoor.linear_regression").value)
"""


@pytest.fixture(scope="module")
def garden():
    return mecrs.learn(GARDEN, seed=1)


def ring(n, rows, seed):
    """No DAG fits a ring of mutual links, so its consensus seldom has a member."""
    precision = np.eye(n) - 0.4 * (np.roll(np.eye(n), 1, 0) + np.roll(np.eye(n), -1, 0))
    rng = np.random.default_rng(seed)
    return rng.multivariate_normal(np.zeros(n), np.linalg.inv(precision), rows)


def test_the_dag_is_a_member_of_the_consensus_where_that_has_one(garden):
    assert garden.to_dag() in garden.consensus().dags()


def test_to_dag_never_fails_and_keeps_every_likely_link():
    refusals = []
    for seed in range(6):
        posterior = mecrs.learn(ring(6, 300, seed), score="bge", seed=seed)
        for threshold in (0, 0.2, 0.5, 1):
            consensus = posterior.consensus(threshold)
            links = consensus.directed_edges + consensus.undirected_edges
            assert set(map(frozenset, posterior.to_dag(threshold).edges)) == set(
                map(frozenset, links)
            )
            try:
                consensus.to_dag()
            except mecrs.InvalidGraphError as error:
                refusals.append(str(error))
    assert len(refusals) >= 3
    assert all("posterior.to_dag()" in text for text in refusals)


def test_the_dag_keeps_to_the_knowledge():
    rng = np.random.default_rng(1)
    for seed in range(10):
        forbidden = [pair for pair in permutations(range(2, 6), 2) if rng.random() < 0.4]
        knowledge = mecrs.Knowledge(tiers=[[0, 1], ...], forbidden=forbidden, required=[(1, 0)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            posterior = mecrs.learn(ring(6, 60, seed), score="bge", knowledge=knowledge, seed=1)
        for threshold in (0, 0.3):
            edges = posterior.to_dag(threshold).edges
            assert (1, 0) in edges
            assert not any((x, y) in forbidden or x > 1 >= y for x, y in edges)


def test_networkx_and_dot_carry_the_chances_and_signs(garden, tmp_path):
    graph, pydot = garden.to_networkx(), pytest.importorskip("pydot")
    assert mecrs.DAG.from_networkx(graph) == garden.to_dag()
    chance = garden.edges("adjacent")["pests", "harvest"].value
    facts = {"probability": chance, "sign": "-", "direction": "hint", "lag": 0}
    assert graph.edges["pests", "harvest"] == facts
    (edge,) = pydot.graph_from_dot_data(garden.to_dot())[0].get_edge('"pests"', '"harvest"')
    assert (edge.get("probability"), edge.get("sign")) == (f'"{chance:.3f}"', '"-"')
    (tmp_path / "graph.dot").write_text(garden.to_dot(), "utf-8")
    assert mecrs.read_pdag(tmp_path / "graph.dot") == garden.consensus()


def test_pgmpy_fits_a_network_on_it(garden):
    models, pandas = pytest.importorskip("pgmpy.models"), pytest.importorskip("pandas")
    for graph in (garden.to_networkx(), garden.to_dag().to_pgmpy()):
        network = models.LinearGaussianBayesianNetwork(graph.edges)
        network.fit(pandas.read_csv(GARDEN))
        harvest = network.get_cpds("harvest")
        slope = harvest.beta[1 + list(harvest.evidence).index("pests")]
        low, high = garden.effect("pests", "harvest").interval()
        assert low < slope < high


@pytest.mark.slow
@pytest.mark.skipif(not DOWHY.exists(), reason="tests/run makes the environment with DoWhy")
def test_dowhy_estimates_an_effect_from_it(garden):
    graphs = [garden.to_networkx(), garden.to_dot()]
    given = pickle.dumps((str(GARDEN), "moisture", "harvest", graphs))
    done = subprocess.run([DOWHY, "-c", ESTIMATE], input=given, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    low, high = garden.effect("moisture", "harvest").interval()
    assert [low < float(value) < high for value in done.stdout.split()] == [True, True]


def test_a_hidden_cause_is_handed_over_as_a_vertex_that_no_set_can_adjust_for():
    posterior = learned_worlds.confounded()
    dag, graph = posterior.to_dag(), posterior.to_networkx()
    (cause,) = [name for name, observed in graph.nodes("observed") if observed == "no"]
    assert dag.children(cause) == ["weight", "mood"]
    assert graph.edges[cause, "mood"]["direction"] == "hidden"
    assert dag.to_mag([cause]).to_pag() == posterior.best.to_pag()
    assert f'"{cause}" [shape=box, observed="no"' in posterior.to_dot()


def test_a_lag_is_handed_over_as_an_earlier_vertex():
    graph = learned_worlds.series().to_networkx()
    assert {(x, y): lag for x, y, lag in graph.edges(data="lag") if lag} == {
        ("rain[t-1]", "river"): 1,
        ("rain[t-2]", "river"): 2,
        ("river[t-1]", "price"): 1,
        ("price[t-1]", "price"): 1,
    }
    assert graph.edges["river[t-1]", "price"]["sign"] == "-"


def test_links_between_groups_are_handed_over_in_the_order_of_the_tiers():
    assert learned_worlds.grouped().to_dag().edges == [("a", "x"), ("x", "y")]
