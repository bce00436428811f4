"""Effects in discrete tables, against pgmpy and against Dirichlet's moments."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import mecrs
from mecrs import DAG, InvalidArgumentError, Knowledge

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

EDGES = [tuple(edge) for edge in ("ab", "ac", "bd", "cd", "ce", "df", "ef", "af", "gd")]
NETWORK = DAG(list("abcdefg"), EDGES)


def learn_with(dag, table, **options):
    others = set(permutations(dag.vertices, 2)) - set(dag.edges)
    knowledge = Knowledge(required=dag.edges, forbidden=sorted(others))
    return mecrs.learn(table, knowledge=knowledge, seed=1, **{"score": "bdeu"} | options)


def pgmpy_effect(tables, x, y, levels, outcome):
    """`tables` maps each vertex to its parents, and an array with its own axis last."""
    models, inference = (pytest.importorskip(f"pgmpy.{name}") for name in ("models", "inference"))
    cpd = pytest.importorskip("pgmpy.factors.discrete").TabularCPD
    network = models.DiscreteBayesianNetwork(EDGES)
    for v, (parents, table) in tables.items():
        *above, own = table.shape
        network.add_cpds(cpd(v, own, table.reshape(-1, own).T, parents or None, above or None))
    solver = inference.VariableElimination(network.do([x]))
    before, after = (solver.query([y], {x: at}, show_progress=False).values for at in levels)
    return after[outcome] - before[outcome]


@pytest.mark.slow
def test_true_effects_agree_with_pgmpy():
    made = mecrs.simulate(NETWORK, 1, kind="discrete", seed=1)
    names, world = made.table.names, made._world
    tables = {
        name: ([names[u] for u in world.parents[v]], world.table(v)) for v, name in enumerate(names)
    }
    for x, y in permutations(names, 2):
        expected = pgmpy_effect(tables, x, y, (1, 0), 1)
        assert made.effect(x, y, levels=(1, 0), outcome=1) == pytest.approx(expected, abs=1e-12)


@pytest.mark.slow
def test_the_mean_effect_is_pgmpys_in_the_mean_network():
    """An effect is linear in each table, and the tables are independent."""
    table = mecrs.simulate(NETWORK, 150, kind="discrete", targets=[(), "d", "c"], seed=2).table
    posterior, misses = learn_with(NETWORK, table, score=mecrs.BDeu(4)), []
    for uses_targets in (True, False):
        tables = {}
        for v in table:
            family = [*(u for u, w in EDGES if w == v), v]
            counts = np.zeros([len(table.levels[u]) for u in family])
            rows = [v not in targets or not uses_targets for targets in table.targets]
            np.add.at(counts, tuple(table[u][rows] for u in family), 1)
            counts += 4 / counts.size
            tables[v] = family[:-1], counts / counts.sum(axis=-1, keepdims=True)
        errors = []
        for x, y in ["af", "bf", "cf", "df", "ef", "gf", "ad", "cd", "bd", "ae"]:
            draws = posterior.effect(x, y, levels=(0, 1), outcome=0).draws
            errors.append((draws.mean() - pgmpy_effect(tables, x, y, (0, 1), 0)) / stats.sem(draws))
        misses.append(np.abs(errors).max())
    assert misses[0] < 4 < misses[1]


def test_one_edge_gives_a_difference_of_two_beta_laws():
    columns = {"pill": ["no"] * 5 + ["yes"] * 4, "well": [True] + [False] * 5 + [True] * 3}
    posterior = learn_with(DAG(list(columns), [("pill", "well")]), columns, draws=5000)
    effect, rng = posterior.effect("pill", "well"), np.random.default_rng(1)
    assert (effect.levels, effect.outcome) == (("no", "yes"), True)
    assert "chance that well is True when pill is 'yes' and not 'no'" in str(effect)
    for prior, fits in [(0.25, True), (0.5, False)]:
        after, before = (rng.beta(a + prior, b + prior, 20_000) for a, b in [(3, 1), (1, 4)])
        assert (stats.ks_2samp(effect.draws, after - before).pvalue > 0.001) == fits
    turned = posterior.effect("pill", "well", levels=("yes", "no"), outcome="False")
    np.testing.assert_allclose(turned.draws, effect.draws, atol=1e-12)


@pytest.fixture(scope="module")
def made():
    return mecrs.simulate(NETWORK, 30_000, kind="discrete", targets=[(), "a", "c"], seed=3)


@pytest.fixture(scope="module")
def posterior(made):
    return learn_with(NETWORK, made.table, draws=100)


def test_the_table_agrees_with_single_effects_and_with_the_truth(made, posterior):
    table = posterior.effects("f", outcome=0)
    assert len(table) == 6
    for row in table:
        single = posterior.effect(row.x, "f", outcome=0)
        np.testing.assert_allclose(row.draws, single.draws, atol=1e-12)
        assert abs(row.mean - made.effect(row.x, "f", outcome=0)) < 4 * row.draws.std() < 0.1


def test_parents_of_many_levels_get_a_stated_approximation():
    """y's table would have half a billion cells. Its parents are copies, so the answer is plain."""
    rng = np.random.default_rng(1)
    x, code = rng.integers(2, size=20_000), rng.permutation(20_000) % 500
    y = rng.random(20_000) < 0.2 + 0.5 * x
    columns = {"x": x, "y": y, "u": code, "v": code, "w": code}
    dag = DAG(list(columns), [*((name, "y") for name in "xuvw"), ("u", "v"), ("v", "w")])
    table = mecrs.Table(columns, discrete=list(columns))
    posterior = learn_with(dag, table, draws=40)
    effect = posterior.effect("x", "y")
    cells = [[y[(code == at) & (x == side)].mean() for side in (0, 1)] for at in range(500)]
    expected = np.diff(cells).mean()
    assert abs(effect.mean - expected) < 4 * stats.sem(effect.draws) < 0.01
    assert effect.draws.std() < 2000**-0.5
    assert "too wide for exact inference" in effect.notes[0]
    assert "too wide for exact inference" in posterior.effects("y").notes[0]
    assert not posterior.effect("y", "x").notes


def test_the_approximation_has_the_exact_law_along_a_chain():
    """Columns that always have one level of 300 make y's table wide, and change nothing else."""
    chain = [("x", "m"), ("m", "y")]
    table = mecrs.simulate(DAG(list("xmy"), chain), 100, kind="discrete", seed=4).table
    score = mecrs.BDeu(1e-6)
    exact = learn_with(DAG(list("xmy"), chain), table, score=score).effect("x", "y")
    wide = mecrs.Table._from_parts(
        [*table.names, "u", "v"],
        [*table._columns, *np.zeros((2, 100))],
        table.levels | dict.fromkeys("uv", range(300)),
    )
    dag = DAG(wide.names, [*chain, ("u", "y"), ("v", "y")])
    simulated = learn_with(dag, wide, score=score, draws=250).effect("x", "y")
    assert simulated.notes
    assert not exact.notes
    assert stats.ks_2samp(simulated.draws, exact.draws).pvalue > 0.001
    assert stats.ks_2samp(simulated.draws, 1.2 * exact.draws).pvalue < 0.001


def test_a_table_of_effects_that_would_take_too_long_is_refused():
    codes = np.random.default_rng(1).integers(400, size=(12, 50))
    table = mecrs.Table._from_parts(range(12), codes, dict.fromkeys(range(12), range(400)))
    posterior = learn_with(DAG(12, [(v, v + 1) for v in range(11)]), table, draws=10_000)
    with pytest.raises(mecrs.TooLargeError, match="one effect at a time"):
        posterior.effects(11)


def test_the_mixed_score_gives_an_adjusted_discrete_effect():
    table = mecrs.simulate(NETWORK, 200, kind="discrete", seed=1).table
    effect = learn_with(NETWORK, table, score="mixed", draws=10).effect("a", "f")
    assert effect.adjusted is effect


def test_a_tiny_prior_and_unseen_cells_give_finite_effects():
    table = mecrs.simulate(NETWORK, 12, kind="discrete", seed=1).table
    effect = learn_with(NETWORK, table, score=mecrs.BDeu(1e-9), draws=100).effect("a", "f")
    assert np.abs(effect.draws).max() <= 1 + 1e-12
    assert effect.probability_of_zero == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": (0, 9)}, "a has no level 9; its levels are 0"),
        ({"levels": (1, 1)}, "must differ"),
        ({"levels": "01"}, "must be a pair"),
        ({"levels": (0, 1, 0)}, "must be a pair"),
        ({"outcome": [0]}, "f has no level"),
    ],
)
def test_bad_levels_are_refused(posterior, options, message):
    with pytest.raises(InvalidArgumentError, match=message):
        posterior.effect("a", "f", **options)
