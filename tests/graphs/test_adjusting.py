"""d-separation and adjustment sets, beside their definitions over all members, and networkx."""

from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mecrs
from causal_oracle import subsets
from mecrs import CPDAG, DAG, PDAG, InvalidArgumentError, InvalidGraphError
from partial_graphs import classes, with_true_arrows


def below(dag, v):
    return {v}.union(*(below(dag, w) for u, w in dag if u == v))


def paths(dag, path, y):
    if path[-1] == y:
        return [path]
    steps = [v for edge in dag if path[-1] in edge for v in edge if v not in path]
    return [found for v in steps for found in paths(dag, (*path, v), y)]


class Definitions:
    """Every path between x and y in one DAG, by Pearl's and by Shpitser's definitions."""

    def __init__(self, dag, x, y):
        self.open_if, self.forbidden, self.optimal = [], {x}, set()
        for path in paths(dag, (x,), y):
            triples = zip(path, path[1:], path[2:], strict=False)
            colliders = {v for u, v, w in triples if {(u, v), (w, v)} <= dag}
            is_causal = dag.issuperset(pairwise(path))
            needed = [below(dag, v) for v in colliders]
            self.open_if.append((is_causal, needed, set(path) - colliders))
            if is_causal:
                self.forbidden |= below(dag, path[1])
                self.optimal |= {u for u, v in dag if v in path[1:]}
        self.has_path = len(self.forbidden) > 1
        self.optimal -= self.forbidden

    def open_paths(self, given):
        return [
            is_causal
            for is_causal, needed, blocking in self.open_if
            if blocking.isdisjoint(given) and not any(one.isdisjoint(given) for one in needed)
        ]

    def is_valid(self, given):
        return self.forbidden.isdisjoint(given) and all(self.open_paths(given))


def compare(graph, members, x, y):
    truths = [Definitions(set(dag), x, y) for dag in members]
    valid = []
    for one in map(frozenset, subsets(set(graph.vertices) - {x, y})):
        assert graph.d_separated(x, y, one) == (not truths[0].open_paths(one))
        is_valid = all(truth.is_valid(one) for truth in truths)
        assert graph.is_adjustment_set(x, y, one) == is_valid
        valid += [one] * is_valid
    optimal, minimal = graph.adjustment_set(x, y), graph.adjustment_set(x, y, kind="minimal")
    if not valid:
        assert optimal is minimal is None
        return
    assert set(optimal) in valid
    assert set(minimal) in valid
    assert not any(one < set(minimal) for one in valid)
    assert all(truth.optimal == set(optimal) for truth in truths if truth.has_path)


@given(with_true_arrows(classes(5)))
@settings(max_examples=120)
def test_a_class_answers_as_all_its_members_do(case):
    graph, arcs, members = case
    graph = graph.orient(arcs) if arcs else graph
    for x, y in permutations(graph.vertices, 2):
        compare(graph, members, x, y)


@pytest.mark.slow
@given(with_true_arrows(classes(6)), st.data())
@settings(max_examples=200)
def test_so_does_a_larger_one_with_arrows_that_are_not_closed(case, data):
    graph, arcs, members = case
    lines = [edge for edge in graph.undirected_edges if not {edge, edge[::-1]} & set(arcs)]
    graph = PDAG(graph.n_vertices, {*graph.directed_edges, *arcs}, lines)
    if graph.n_vertices > 1:
        compare(graph, members, *data.draw(st.permutations(graph.vertices))[:2])


@pytest.mark.parametrize("seed", range(8))
def test_a_dag_answers_by_the_definitions_with_any_vertices_hidden(seed):
    dag = mecrs.random_dags(6, n_edges=6 + seed // 2, seed=seed)[0]
    for x, y in permutations(dag.vertices, 2):
        compare(dag, [dag.edges], x, y)
        truth, others = Definitions(set(dag.edges), x, y), set(dag.vertices) - {x, y}
        for hidden in combinations(others, 2):
            sets = list(map(set, subsets(others - set(hidden))))
            for found, valid in [
                (dag._core.adjustment_set(x, y, False, hidden), list(filter(truth.is_valid, sets))),
                (dag._core.separator(x, y, hidden), [s for s in sets if not truth.open_paths(s)]),
            ]:
                assert not valid if found is None else set(found) in valid


def test_networkx_agrees_on_large_graphs():
    networkx, rng = pytest.importorskip("networkx"), np.random.default_rng(1)
    dag = mecrs.random_dags(200, n_edges=260, seed=1)[0]
    theirs, answers = dag.to_networkx(), []
    for _ in range(200):
        x, y, *others = rng.permutation(200)[: rng.integers(2, 30)].tolist()
        answers.append(dag.d_separated(x, y, others))
        assert answers[-1] == networkx.is_d_separator(theirs, x, y, set(others))
        if (found := dag.adjustment_set(x, y, kind="minimal")) is not None:
            cut = theirs.copy()
            cut.remove_edges_from(
                (x, v) for v in dag.children(x) if networkx.has_path(theirs, v, y)
            )
            assert networkx.is_minimal_d_separator(cut, x, y, set(found))
    assert 20 < sum(answers) < 180


def test_a_long_path_needs_no_deep_stack():
    size = 200_000
    chain = CPDAG(size, undirected=[(v, v + 1) for v in range(size - 1)])
    assert chain.adjustment_set(0, size - 1) is None
    assert chain.d_separated(0, size - 1, [77])
    assert chain.orient([(0, 1)]).adjustment_set(1, size - 1) == ()


def test_the_sets_have_labels():
    dag = DAG(list("zxywi"), map(tuple, ["zx", "zy", "xy", "wy", "ix"]))
    assert dag.adjustment_set("x", "y") == ("z", "w")
    assert dag.adjustment_set("x", "y", kind="minimal") == ("z",)
    assert dag.adjustment_set("y", "x") is None
    assert not dag.is_adjustment_set("x", "y", ["z", "y"])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda g: g.d_separated("a", "a"), "must differ"),
        (lambda g: g.d_separated("a", "B"), "nearest: b"),
        (lambda g: g.d_separated("a", "b", "c"), "must be a list of names"),
        (lambda g: g.d_separated("a", "b", ["b"]), "must not hold x or y"),
        (lambda g: g.d_separated("a", "b", [["c"]]), "string or an integer"),
        (lambda g: g.adjustment_set("a", "b", kind="best"), "optimal, minimal"),
        (lambda g: g.is_adjustment_set("a", "b", None), "must be a list of names"),
    ],
)
def test_bad_questions_are_refused(ask, message):
    with pytest.raises(InvalidArgumentError, match=message):
        ask(DAG(list("abc"), [("a", "b")]))


def test_a_graph_with_no_member_has_no_answer():
    with pytest.raises(InvalidGraphError, match="no consistent extension"):
        PDAG(4, undirected=[(0, 1), (1, 2), (2, 3), (3, 0)]).adjustment_set(0, 2)
