"""What the flexible score and the subsamples compute, and which of them a call gets."""

import pickle

import numpy as np
import pytest
from scipy.special import digamma

import mecrs
from learning_helpers import GARDEN, assert_same_posterior, columns_for, linear_columns, named

pytestmark = pytest.mark.filterwarnings("ignore::mecrs.DataWarning")


def test_the_score_of_straight_columns_follows_its_formula():
    rng, m = np.random.default_rng(1), 400
    a, b, noise = rng.normal(size=(3, m)).clip(-2.5, 2.5)
    table = np.array([a, b, 0.2 * a + 0.2 * b + noise])
    z = (table - table.mean(axis=1, keepdims=True)) / table.std(axis=1, keepdims=True)
    r, leverage = np.corrcoef(table), (z**2).max(axis=1) / m

    def phi(columns):
        expected = sum(digamma((m - 1 - k) / 2) - digamma((m - 1) / 2) for k in range(len(columns)))
        pairs = [(u, v) for u in columns for v in columns if u < v]
        penalty = sum(m / 2 * (leverage[u] * leverage[v] + 0.02 * r[u, v] ** 2) for u, v in pairs)
        penalty += len(pairs) * (np.log(m) / 2 - 1 + 80 / m)
        return -m / 2 * (np.linalg.slogdet(r[np.ix_(columns, columns)])[1] - expected) - penalty

    score = mecrs.log_marginal_likelihood(mecrs.DAG(3, [(0, 2), (1, 2)]), table.T, score="flexible")
    assert score == pytest.approx(phi([0, 1, 2]) - phi([0, 1]), abs=0.01)


@pytest.mark.parametrize("p", [4, pytest.param(11, marks=pytest.mark.slow)])
def test_the_chances_are_the_mean_posterior_of_subsamples(p):
    """Few columns are drawn exactly, and more by a chain. All the rows are the negative control."""
    table, rng = np.column_stack(linear_columns(p, 2500, strength=0.09)), np.random.default_rng(2)

    def exact(rows):
        return (
            mecrs.learn(table[rows], score="bge", method="exact", draws=1).edges("adjacent").values
        )

    each = np.array([exact(rng.permutation(2500)[:1000]) for _ in range(150)])
    found = mecrs.learn(table, score="bge", method="subsample", seed=1).edges("adjacent")
    error = np.hypot(found.stderr, each.std(axis=0) / 150**0.5) + 0.002
    assert (abs(found.values - each.mean(axis=0)) / error).max() < 4
    assert (abs(found.values - exact(slice(None))) / error).max() > 6


@pytest.mark.slow
def test_the_errors_tell_how_far_seeds_differ():
    """The variance of 30 seeds is within a factor of 2.4 of the truth 999 times in 1,000."""
    table = named(linear_columns(5, 150, strength=0.25))
    runs = [mecrs.learn(table, seed=seed, draws=10).edges("adjacent") for seed in range(30)]
    spread, claimed = (
        np.var([it.values for it in runs], axis=0),
        np.mean([it.stderr**2 for it in runs], axis=0),
    )
    assert 1 / 2.4 < spread.sum() / claimed.sum() < 2.4


@pytest.mark.parametrize("kind", ["bge", "bdeu", "mixed"])
def test_the_flexible_score_is_the_same_by_both_methods_on_all_rows(kind):
    table = named(columns_for(kind, rows=120))
    exact, chain = (
        mecrs.learn(table, score="flexible", method=it, seed=1).edges() for it in ("exact", "mcmc")
    )
    assert (abs(chain.values - exact.values) < 4 * chain.stderr + 0.005).all()
    assert exact.values.max() > 0.3


@pytest.mark.parametrize(
    ("given", "score", "method", "precision"),
    [
        ({}, "flexible", "subsample", 0.03),
        ({"score": "flexible", "prior_on": "classes"}, "flexible", "subsample", 0.03),
        ({"method": "subsample"}, "flexible", "subsample", 0.03),
        ({"score": "bge", "method": "subsample"}, mecrs.BGe(), "subsample", 0.03),
        ({"score": "flexible", "method": "exact"}, "flexible", "exact", 0.01),
        ({"score": "bge"}, mecrs.BGe(), "exact", 0.01),
        ({"method": "mcmc"}, mecrs.BGe(), "mcmc", 0.01),
        ({"prior_on": "classes"}, mecrs.BGe(), "exact", 0.01),
    ],
)
def test_what_auto_stands_for(given, score, method, precision):
    settings = mecrs.learn(named(linear_columns(3)), draws=10, **given).settings
    assert (settings.score, settings.method, settings.precision) == (score, method, precision)


@pytest.fixture(scope="module")
def gappy(tmp_path_factory):
    table, rng = named(columns_for("mixed", rows=200)), np.random.default_rng(1)
    table = {name: np.where(rng.random(200) < 0.1, np.nan, it) for name, it in table.items()}
    path = tmp_path_factory.mktemp("gappy") / "table.csv"
    mecrs.Table(table, missing="impute").to_csv(path)
    return path


def test_a_table_that_dropped_rows_gives_the_posterior_of_its_file(gappy):
    posterior = mecrs.learn(gappy, draws=10, seed=1)
    assert_same_posterior(mecrs.learn(mecrs.read_table(gappy), draws=10, seed=1), posterior)
    assert "200 rows" in repr(posterior)
    for how in ({"missing": "drop"}, {"score": "mixed"}):
        assert "200 rows" not in repr(mecrs.learn(gappy, draws=10, **how))


def test_imputing_is_refused_where_it_would_count_as_evidence(gappy):
    with pytest.raises(mecrs.InvalidArgumentError, match='needs score="flexible" or method='):
        mecrs.learn(gappy, score="mixed", missing="impute")


@pytest.mark.parametrize("score", ["flexible", "bge", "bdeu"])
def test_gaps_are_saved_and_the_run_goes_on_bit_for_bit(gappy, score, tmp_path):
    columns = ["a", "c", "e"] if score == "bdeu" else None
    posterior = mecrs.learn(
        gappy, score=score, method="subsample", columns=columns, draws=10, seed=1
    )
    posterior.save(tmp_path / "run.npz")
    longer = posterior.extend(700, precision=0.01)
    assert longer.edges().stderr.max() <= 0.01 < posterior.edges().stderr.max() + 0.01
    assert longer.trace.n_draws == 710
    for other in (mecrs.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(posterior))):
        assert_same_posterior(other, posterior)
        assert_same_posterior(other.extend(700, precision=0.01), longer)


def test_with_no_rows_a_file_keeps_links_and_effects(tmp_path):
    posterior = mecrs.learn(GARDEN, draws=50, seed=1)
    with pytest.warns(UserWarning, match="no longer run and no signs"):
        posterior.save(tmp_path / "run.npz", rows=False)
    loaded = mecrs.load(tmp_path / "run.npz")
    assert loaded.dags == posterior.dags
    assert loaded.effect("pests", "harvest").draws.mean() < 0
    with pytest.raises(mecrs.InvalidFileError, match="needs the table's rows"):
        loaded.extend()


def test_knowledge_and_experiments_direct_links_and_the_rest_are_hints():
    truth = mecrs.DAG(list("abcdefg"), [("a", "b"), ("c", "d"), ("e", "g"), ("f", "g")])
    table = (
        mecrs.simulate(truth, 600, seed=1)
        .extend(10, targets=["c"])
        .extend(300, targets=["c"])
        .table
    )
    knowledge = mecrs.Knowledge(tiers=[["a"], ...])
    posterior = mecrs.learn(table, knowledge=knowledge, seed=1)
    edges = [it for it in posterior.summary().to_dict()["edges"] if it["adjacent"] > 0.5]
    assert {it["from"] + it["to"]: it["basis"] for it in edges} == {
        "ab": "knowledge",
        "cd": "experiment",
        "eg": "observation",
        "fg": "observation",
    }
    assert posterior.summary().title.endswith("2 with a direction, 2 with a hint of one")
    assert "come first" not in str(posterior.summary())


def test_the_summary_asks_for_tiers_in_words_that_can_be_pasted():
    lines = str(mecrs.learn(GARDEN, draws=50, seed=1).summary()).splitlines()
    (line,) = [line.strip() for line in lines if "tiers=" in line]
    assert eval(f"mecrs.learn(GARDEN, draws=50, {line})").edges()["harvest", "height"].value == 0
    for words in ("no proof of no effect", "does not say that the graph is right"):
        assert words in " ".join(" ".join(lines).split())


def test_the_strength_that_could_be_seen_is_seen():
    """Five in six should be, and at a third of it few. Each bound fails under once in 1,000."""

    def seen(strength):
        for seed in range(20):
            table = np.random.default_rng(seed).normal(size=(500, 9))
            table[:, 1] += strength / (1 - strength**2) ** 0.5 * table[:, 0]
            yield (
                mecrs.learn(table, seed=1, draws=10, precision=0.1).edges("adjacent")[0, 1].value
                > 0.5
            )

    text = " ".join(str(mecrs.learn(GARDEN, draws=50, seed=1).summary()).split())
    strength = float(text.split("correlation of about ")[1].split()[0])
    assert sum(seen(strength)) >= 11
    assert sum(seen(strength / 3)) <= 6


def test_a_run_out_of_time_has_draws_and_warns():
    with pytest.warns(mecrs.ConvergenceWarning, match="too brief"):
        posterior = mecrs.learn(np.column_stack(linear_columns(40, 300)), max_seconds=1e-9, seed=1)
    assert posterior.dags
    extended = posterior.extend(precision=0.1)
    assert extended.converged
    assert "means over 96 subsamples" in str(extended.summary())
