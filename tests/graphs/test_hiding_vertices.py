"""MAGs and PAGs against their definitions, causal-learn's FCI, and the algebra of linear models."""

import pickle
from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import mecrs
from causal_oracle import subsets
from mecrs import DAG, MAG, PAG


def ancestors(arrows, vertices):
    found = set(vertices)
    while more := {x for x, y in arrows if y in found} - found:
        found |= more
    return found


def separated(n, arrows, pairs, x, y, given):
    """m-separation, by trying every path."""
    heads = {*arrows, *pairs, *[pair[::-1] for pair in pairs]}
    opened = ancestors(arrows, given)
    for length in range(n - 1):
        for inner in permutations(set(range(n)) - {x, y}, length):
            path = (x, *inner, y)
            if all((a, b) in heads or (b, a) in heads for a, b in pairwise(path)) and all(
                b in opened if (a, b) in heads and (c, b) in heads else b not in given
                for a, b, c in zip(path, path[1:], path[2:], strict=False)
            ):
                return False
    return True


def questions(vertices):
    for x, y in combinations(vertices, 2):
        for given in subsets(set(vertices) - {x, y}):
            yield x, y, frozenset(given)


def by_definition(n, arrows, pairs):
    """The independences of a MAG, or None for any other graph."""
    heads = [*arrows, *pairs, *[pair[::-1] for pair in pairs]]
    if any(y in ancestors(arrows, [x]) for x, y in heads):
        return None
    model = frozenset(q for q in questions(range(n)) if separated(n, arrows, pairs, *q))
    apart = {(x, y) for x, y, _ in model}
    return model if len(apart) + len(arrows) + len(pairs) == n * (n - 1) // 2 else None


def mixed_graph(n, states):
    edges = list(zip(combinations(range(n), 2), states, strict=True))
    arrows = [pair[:: 1 if state == 1 else -1] for pair, state in edges if state in (1, 2)]
    return arrows, [pair for pair, state in edges if state == 3]


@cache
def all_on_four():
    graphs = [mixed_graph(4, states) for states in product(range(4), repeat=6)]
    return [(*graph, by_definition(4, *graph)) for graph in graphs]


def random_dag(rng, n, density):
    order = rng.permutation(n).tolist()
    return DAG(n, [pair for pair in combinations(order, 2) if rng.random() < density])


def with_hidden_causes(rng, n, causes, density):
    """A DAG, and its hidden vertices: common causes of two, and one vertex in its midst."""
    edges = random_dag(rng, n + 1, density).edges
    for cause in range(n + 1, n + 1 + causes):
        edges += [(cause, v) for v in rng.choice(n, 2, replace=False).tolist()]
    return DAG(n + 1 + causes, edges), list(range(n, n + 1 + causes))


def test_exactly_the_maximal_ancestral_graphs_on_four_vertices_are_taken():
    assert sum(model is not None for *_, model in all_on_four()) == 2492
    for arrows, pairs, model in all_on_four():
        if model is None:
            with pytest.raises(mecrs.InvalidGraphError, match="not a MAG"):
                MAG(4, arrows, pairs)
        else:
            mag = MAG(4, arrows, pairs)
            assert {q for q in questions(range(4)) if mag.m_separated(*q)} == model


def test_validity_on_six_vertices_follows_the_definition():
    rng, refusals = np.random.default_rng(1), 0
    for _ in range(1200):
        arrows = random_dag(rng, 6, 0.25).edges
        free = [
            (x, y)
            for x, y in combinations(range(6), 2)
            if x not in ancestors(arrows, [y]) and y not in ancestors(arrows, [x])
        ]
        pairs = [pair for pair in free if rng.random() < 0.6]
        causes = [(6 + at, v) for at, pair in enumerate(pairs) for v in pair]
        dag = DAG(6 + len(pairs), arrows + causes)
        apart = {(x, y) for x, y, given in questions(range(6)) if dag.d_separated(x, y, given)}
        if len(apart) + len(arrows) + len(pairs) == 15:
            assert MAG(6, arrows, pairs) == dag.to_mag(range(6, dag.n_vertices))
        else:
            refusals += 1
            with pytest.raises(mecrs.InvalidGraphError, match="inducing path"):
                MAG(6, arrows, pairs)
    assert refusals > 20


@pytest.mark.parametrize(
    ("arrows", "pairs", "witness"),
    [
        ("ab bc ca", "", "a directed cycle: a -> b -> c -> a"),
        ("ab bc", "ca", "almost directed cycle: a <-> c and a -> b -> c"),
        ("ab", "ab", "almost directed cycle: a <-> b and a -> b"),
        ("bd ca", "ab bc cd", "a and d have no edge.*: a <-> b <-> c <-> d"),
        ("", "aa", "a loop at vertex a"),
    ],
)
def test_a_refusal_names_a_witness(arrows, pairs, witness):
    with pytest.raises(mecrs.InvalidGraphError, match=witness):
        MAG(list("abcd"), map(tuple, arrows.split()), map(tuple, pairs.split()))


def test_a_pag_has_the_marks_that_its_class_shares():
    classes = defaultdict(list)
    for arrows, pairs, model in all_on_four():
        if model is not None:
            classes[model].append((arrows, pairs))
    assert len(classes) == 248
    pags = set()
    for members in classes.values():
        shared = shared_marks(4, members)
        assert {MAG(4, *member).to_pag() for member in members} == {shared}
        pags.add(shared)
    assert len(pags) == 248


def test_m_separation_is_d_separation_in_the_dag_behind():
    rng = np.random.default_rng(2)
    for _ in range(300):
        dag, hidden = with_hidden_causes(rng, 6, rng.integers(6), 0.25)
        mag = dag.to_mag(hidden)
        assert mag == MAG(6, mag.directed_edges, mag.bidirected_edges)
        assert all(mag.m_separated(*q) == dag.d_separated(*q) for q in questions(range(6)))
        assert all(x in ancestors(dag.edges, [y]) for x, y in mag.directed_edges)
        for x, y in mag.bidirected_edges:
            assert x not in ancestors(dag.edges, [y])
            assert y not in ancestors(dag.edges, [x])


def oracle_fci(dag, n):
    import networkx
    from causallearn.search.ConstraintBased.FCI import fci

    true = networkx.DiGraph(dag.to_networkx())
    found, _ = fci(np.zeros((20, n)), "d_separation", true_dag=true, show_progress=False)
    left, right = {-1: "-", 1: "<", 2: "o"}, {-1: "-", 1: ">", 2: "o"}
    cells = found.graph
    edges = [(x, y) for x, y in combinations(range(n), 2) if cells[x, y]]
    return PAG(n, [(x, f"{left[cells[x, y]]}-{right[cells[y, x]]}", y) for x, y in edges])


def class_of(mag):
    """Single changes of a mark connect a class (Zhang and Spirtes, 2005)."""
    n = mag.n_vertices
    asked = list(questions(range(n)))
    model = [mag.m_separated(*q) for q in asked]
    members, tried = [mag], {mag}
    for member in members:
        arrows, pairs = set(member.directed_edges), set(member.bidirected_edges)
        changes = [(arrows - {edge}, pairs | {edge}) for edge in arrows]
        changes += [(arrows | {edge[::way]}, pairs - {edge}) for edge in pairs for way in (1, -1)]
        for change in changes:
            try:
                other = MAG(n, *change)
            except mecrs.InvalidGraphError:
                continue
            if other not in tried:
                tried.add(other)
                if all(other.m_separated(*q) == it for q, it in zip(asked, model, strict=True)):
                    members.append(other)
    return [(member.directed_edges, member.bidirected_edges) for member in members]


def shared_marks(n, members):
    """The PAG of a class, whose members are pairs of arrows and double arrows."""

    def mark(x, y, head):
        tails = {(x, y) in arrows for arrows, _ in members}
        return "o" if len(tails) == 2 else "-" if True in tails else head

    skeleton = members[0][0] + members[0][1]
    return PAG(n, [(x, f"{mark(x, y, '<')}-{mark(y, x, '>')}", y) for x, y in skeleton])


@pytest.mark.slow
def test_a_pag_is_what_fci_finds_with_an_oracle():
    """causal-learn misses a few tails of R9, and there the whole class is the judge."""
    rng, same = np.random.default_rng(3), 0
    for _ in range(100):
        dag, hidden = with_hidden_causes(rng, 7, rng.integers(4), 0.25)
        mag = dag.to_mag(hidden)
        if mag.to_pag() == oracle_fci(dag, 7):
            same += 1
        else:
            assert mag.to_pag() == shared_marks(7, class_of(mag))
    assert same >= 90


@pytest.mark.slow
def test_on_six_vertices_a_circle_is_a_mark_that_varies_in_the_class():
    rng = np.random.default_rng(4)
    for _ in range(80):
        dag, hidden = with_hidden_causes(rng, 6, rng.integers(3), 0.33)
        mag = dag.to_mag(hidden)
        if mag.n_edges < 9:
            assert mag.to_pag() == shared_marks(6, class_of(mag))


def test_a_set_is_valid_exactly_if_it_is_in_every_dag_behind_the_mag():
    """The DAGs are those with a hidden cause for each double arrow, and for at most one arrow."""
    for arrows, pairs, model in all_on_four()[::3]:
        if model is None:
            continue
        mag, behind = MAG(4, arrows, pairs), []
        for extra in [None, *arrows]:
            confounded = [*pairs, extra] if extra else pairs
            causes = [(4 + at, v) for at, pair in enumerate(confounded) for v in pair]
            dag = DAG(4 + len(confounded), arrows + causes)
            is_behind = dag.to_mag(range(4, dag.n_vertices)) == mag
            behind += [dag] * is_behind
            assert extra is None or mag.is_visible(*extra) != is_behind
        for x, y in permutations(range(4), 2):
            sets = subsets(set(range(4)) - {x, y})
            valid = [s for s in sets if all(dag.is_adjustment_set(x, y, s) for dag in behind)]
            assert [s for s in sets if mag.is_adjustment_set(x, y, s)] == valid
            for kind in ("optimal", "minimal"):
                found = mag.adjustment_set(x, y, kind=kind)
                assert not valid if found is None else set(found) in valid


def test_adjusting_gives_the_total_effect_of_a_linear_model():
    rng, confounded = np.random.default_rng(5), 0
    for _ in range(200):
        dag, hidden = with_hidden_causes(rng, 9, 3, 0.25)
        weights = dag.to_numpy("row-to-column") * rng.uniform(0.5, 1.5, (13, 13))
        total = np.linalg.inv(np.eye(13) - weights)
        covariance, mag = total.T @ total, dag.to_mag(hidden)
        for x, y in permutations(range(9), 2):
            if (found := mag.adjustment_set(x, y)) is not None:
                used = [x, *found]
                slope = np.linalg.solve(covariance[np.ix_(used, used)], covariance[used, y])[0]
                assert slope == pytest.approx(total[x, y], abs=1e-8)
                plain = covariance[x, y] / covariance[x, x]
                confounded += abs(total[x, y]) > 1e-6 and abs(plain - slope) > 1e-3
    assert confounded > 100


def test_mags_and_pags_are_values():
    mag = MAG(list("abcd"), [("a", "b"), ("d", "c")], [("b", "c")])
    same = MAG(list("dcba"), [("d", "c"), ("a", "b")], [("c", "b")])
    for graph, twin in ((mag, same), (mag.to_pag(), same.to_pag())):
        assert len({graph, twin, pickle.loads(pickle.dumps(graph)), eval(repr(graph))}) == 1
        with pytest.raises(AttributeError):
            graph.vertices = ()
    assert MAG(2, [(0, 1)]) not in (DAG(2, [(0, 1)]), MAG(2, [], [(0, 1)]))
    assert str(mag.to_pag()) == "a o-> b\nb <-> c\nd o-> c"
    assert mag.to_networkx().edges["c", "b"] == {"kind": "bidirected"}
    with pytest.raises(mecrs.UnknownColumnError, match="hidden has the unknown name e"):
        DAG(list("ab")).to_mag(["e"])
    with pytest.raises(mecrs.InvalidGraphError, match="more than one edge"):
        PAG(2, [(0, "o-o", 1), (1, "-->", 0)])


def test_a_long_chain_is_oriented_from_one_collider():
    n = 100_000
    chain = [(v, v + 1) for v in range(2, n - 1)]
    pag = DAG(n + 1, [(0, 2), (n, 1), (n, 2), *chain]).to_mag([n]).to_pag()
    assert pag.edges == ((0, "o->", 2), (1, "o->", 2), *[(x, "-->", y) for x, y in chain])
