"""Effects in continuous and mixed tables, against their closed forms and against the truth."""

import pickle
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

import mecrs
from mecrs import DAG, BGe, InvalidArgumentError, Knowledge

# These tests are of the named scores' own models.
learn = partial(mecrs.learn, method="exact")
DIAMOND = DAG(list("wxaby"), [tuple(e) for e in ("wx", "xa", "xb", "ay", "by", "wy")])


def only(dag):
    edges = set(dag.edges)
    others = [pair for pair in permutations(dag.vertices, 2) if pair not in edges]
    return Knowledge(required=dag.edges, forbidden=others)


@pytest.mark.parametrize("experiments", [False, True])
def test_a_coefficient_follows_its_t_law_on_the_rows_of_its_vertex(experiments):
    rng = np.random.default_rng(1)
    data = rng.normal(size=(9, 3)) @ [[1, 0.8, 2], [0, 1, -1], [0, 0, 1]] * [1, 30, 0.2] + 5
    targets = [[2]] * 3 + [[0]] * 3 + [[]] * 3 if experiments else None
    knowledge = only(DAG(3, [(0, 2), (1, 2)]))
    posterior = learn(data, knowledge=knowledge, targets=targets, draws=10_000, seed=1)

    units = data.std(axis=0, ddof=1)
    rows = ((data - data.mean(axis=0)) / units)[3 * experiments :]
    n, mean = len(rows), rows.mean(axis=0)
    r = np.eye(3) / 2 + (rows - mean).T @ (rows - mean) + n / (n + 1) * np.outer(mean, mean)
    inverse = np.linalg.inv(r[:2, :2])
    centre = inverse @ r[:2, 2]
    for x in (0, 1):
        draws = posterior.effect(x, 2).draws * units[x] / units[2]
        spread = (r[2, 2] - r[2, :2] @ centre) * inverse[x, x]
        right, wrong = (stats.t(df, centre[x], np.sqrt(spread / df)) for df in (n + 5, n + 2))
        assert stats.kstest(draws, right.cdf).pvalue > 0.001
        assert stats.kstest(draws, wrong.cdf).pvalue < 1e-6


def all_parent_sets(p):
    for bits in product([0, 1], repeat=p * (p - 1)):
        arcs = [arc for arc, bit in zip(permutations(range(p), 2), bits, strict=True) if bit]
        parents = {v: [u for u, w in arcs if w == v] for v in range(p)}
        try:
            yield {v: parents[v] for v in TopologicalSorter(parents).static_order()}
        except CycleError:
            continue


@pytest.mark.slow
def test_intervals_cover_over_data_from_the_prior():
    """BGe's prior: precision χ²(aw − p + k + 1) / t, slopes N(0, σ² / t), level N(0, σ² / am)."""
    p, n, aw, sets = 4, 15, 8, 200
    rng, dags, t = np.random.default_rng(2), list(all_parent_sets(p)), (aw - p - 1) / 2
    found = {"plain": [], "split": [], "half as wide": []}
    for number in range(sets):
        slopes, data = np.zeros((p, p)), np.zeros((n, p))
        for v, above in dags[rng.integers(len(dags))].items():
            noise = np.sqrt(t / rng.chisquare(aw - p + len(above) + 1))
            slopes[above, v] = rng.normal(0, noise / np.sqrt(t), len(above))
            data[:, v] = data @ slopes[:, v] + rng.normal(0, noise) + rng.normal(0, noise, n)
        totals = np.linalg.inv(np.eye(p) - slopes).round(13)
        score = BGe(aw=aw, standardize=False)
        posterior = learn(data, score=score, prior="uniform", draws=250, seed=number)
        for records in found.values():
            records.append([])
        for x, y in permutations(range(p), 2):
            effect, truth = posterior.effect(x, y), totals[x, y]
            low, high = effect.interval(0.9)
            found["plain"][-1].append(low <= truth <= high)
            # The atom at zero makes an interval cover more than it claims, unless ties are split.
            for name, draws in (("split", effect.draws), ("half as wide", effect.draws / 2)):
                rank = np.mean(draws < truth) + rng.random() * np.mean(draws == truth)
                found[name][-1].append(0.05 < rank < 0.95)
    means = {name: np.mean(records, axis=1) for name, records in found.items()}
    print({name: (its.mean(), stats.sem(its)) for name, its in means.items()})
    z = {name: (its.mean() - 0.9) / stats.sem(its) for name, its in means.items()}
    assert abs(z["split"]) < 3.3
    assert z["plain"] > -3.3
    assert z["half as wide"] < -3.3


def test_with_many_rows_every_effect_tends_to_the_true_one():
    widths = []
    for rows in (1_000, 100_000):
        made = mecrs.simulate(DIAMOND, rows, targets=[(), "x", "a", "w"], seed=3)
        posterior = learn(made.table, draws=250, seed=1)
        for x, y in permutations(DIAMOND.vertices, 2):
            effect = posterior.effect(x, y)
            assert abs(effect.mean - made.effect(x, y)) <= 4 * effect.draws.std()
        widths.append(posterior.effect("x", "y").draws.std())
    assert 7 < widths[0] / widths[1] < 14
    assert abs(made.effect("x", "y")) > 20 * widths[1]


@pytest.mark.parametrize("factor", [1000, 1e-150])
def test_a_change_of_units_changes_an_effect_by_just_that_factor(factor):
    table = mecrs.simulate(DIAMOND, 200, seed=4).table
    columns = {name: table[name] for name in table}
    before = learn(columns, draws=100, seed=1)
    after = learn(columns | {"x": (columns["x"] + 7) * factor}, draws=100, seed=1)
    for x, y, change in [("x", "y", 1 / factor), ("w", "x", factor), ("w", "y", 1)]:
        assert before.effect(x, y).draws.any()
        np.testing.assert_allclose(after.effect(x, y).draws, before.effect(x, y).draws * change)
    assert [row.x for row in after.effects("y")] == [row.x for row in before.effects("y")]


@pytest.fixture(scope="module")
def posterior():
    return learn(mecrs.simulate(DIAMOND, 60, seed=5).table, draws=100, seed=1)


def test_an_effect_is_zero_in_just_the_dags_with_no_path(posterior):
    networkx = pytest.importorskip("networkx")
    graphs = [dag.to_networkx() for dag in posterior.dags]
    for x, y in permutations(posterior.vertices, 2):
        effect, paths = posterior.effect(x, y), [networkx.has_path(g, x, y) for g in graphs]
        assert (effect.draws != 0).tolist() == paths
        assert effect.probability_of_zero == pytest.approx(1 - np.mean(paths))


def test_the_table_has_the_same_effects_by_size_for_one_deviation(posterior):
    table, data = posterior.effects("y"), mecrs.simulate(DIAMOND, 60, seed=5).table
    for row in table:
        np.testing.assert_allclose(row.draws, posterior.effect(row.x, "y").draws)
    sizes = [abs(row.mean) * data[row.x].std() for row in table]
    assert len(table) == 4
    assert sizes == sorted(sizes, reverse=True)
    assert table.to_pandas()["x"].tolist() == [row.x for row in table]


def test_effects_are_seeded_and_need_no_table(posterior, tmp_path):
    posterior.save(tmp_path / "saved.npz")
    effect = posterior.effect("x", "y")
    for same in (
        mecrs.load(tmp_path / "saved.npz").effect("x", "y"),
        pickle.loads(pickle.dumps(effect)),
    ):
        assert np.array_equal(same.draws, effect.draws)
        assert str(same) == str(effect)
    assert not np.array_equal(posterior.effect("x", "y", seed=9).draws, effect.draws)


def test_two_humps_are_named_only_where_a_direction_is_unknown():
    made = mecrs.simulate(DAG(list("xy"), [("x", "y")]), 500, seed=1)
    unsure = " ".join(str(learn(made.table, seed=1).effect("x", "y")).split())
    assert "two humps, because the direction of" in unsure
    assert any(f"Chance of no effect: {share}%" in unsure for share in range(47, 54))
    sure = learn(made.extend(500, targets=["x"]).table, seed=1)
    assert "humps" not in str(sure.effect("x", "y"))
    assert "no directed path leads from y to x" in str(sure.effect("y", "x"))


def test_two_humps_may_both_be_away_from_zero():
    triangle = DAG(list("xzy"), [("x", "z"), ("x", "y"), ("z", "y")])
    table, knowledge = (
        mecrs.simulate(triangle, 2000, seed=1).table,
        Knowledge(tiers=[["x", "z"], ["y"]]),
    )
    effect = learn(table, knowledge=knowledge, seed=1).effect("x", "y")
    assert effect.probability_of_zero == 0
    assert sorted(effect.to_dict()["unknown_direction"]) == ["x", "z"]


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(1)
    site = rng.integers(3, size=4000)
    dose = np.array([0, 4, 1])[site] + rng.normal(size=4000)
    level = 3 * dose + np.array([0, 9, -5])[site] + rng.normal(size=4000)
    ill = level + rng.normal(0, 5, 4000) > 8
    columns = {"site": site, "dose": dose, "level": level, "ill": ill}
    columns["cost"] = 5 * ill + rng.normal(size=4000)
    tiers = Knowledge(tiers=[[name] for name in columns])
    return learn(columns, knowledge=tiers, draws=250, seed=1)


def test_a_mixed_table_adjusts_for_a_discrete_cause(mixed):
    effect = mixed.effect("dose", "level")
    assert abs(effect.mean - 3) < 4 * effect.draws.std() < 0.1
    assert not effect.notes


def test_a_rare_path_through_a_discrete_column_is_stated():
    rng = np.random.default_rng(1)
    x = rng.normal(size=3000)
    columns = {"x": x, "kind": x + rng.normal(size=3000) > 1}
    columns["y"] = 2 * x + rng.normal(size=3000)
    knowledge = Knowledge(tiers=[[name] for name in columns])
    posterior = learn(columns, knowledge=knowledge, prior=0.1, seed=1)
    assert 0 < posterior.edges()["kind", "y"].value < 0.05
    effect = posterior.effect("x", "y")
    assert "approximated as linear" in effect.notes[0]
    assert np.abs(effect.draws - np.polyfit(x, columns["y"], 1)[0]).max() < 5 / 3000**0.5


def test_what_the_mixed_score_cannot_answer_is_an_adjusted_estimate(mixed):
    effect = mixed.effect("site", "level", levels=(0, 1))
    assert abs(effect.mean - 21) < 4 * effect.draws.std() < 1
    for one in (effect, mixed.effect("level", "ill"), mixed.effect("level", "cost")):
        assert one.adjusted is one
    assert {row.x for row in mixed.effects("cost")} == {"site", "dose", "level", "ill"}
    assert "cannot answer for column site" in str(mixed.effects("level"))


def test_a_named_score_prints_the_adjusted_estimate_beside_its_own(mixed):
    effect = mixed.effect("dose", "level")
    assert effect.adjusted is not effect
    assert abs(effect.adjusted.mean - 3) < 4 * effect.adjusted.draws.std() < 0.1
    assert effect.adjusted_for == {"site": 1}
    assert "The adjusted estimate" in str(effect)


def test_a_file_without_rows_gives_the_score_s_own_effect_alone(mixed, tmp_path):
    mixed.save(tmp_path / "bare.npz", rows=False)
    bare = mecrs.load(tmp_path / "bare.npz")
    effect = bare.effect("dose", "level")
    assert np.array_equal(effect.draws, mixed.effect("dose", "level").draws)
    assert effect.adjusted is effect.adjusted_for is effect.robustness is None
    assert "holds no rows" in effect.notes[0]
    assert "effect of column site" in " ".join(bare.effects("level").notes)
    with pytest.raises(InvalidArgumentError, match="needs the table's rows"):
        bare.effect("site", "level")


@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        ("X", "y", {}, "x is the unknown name X .nearest: x"),
        ("y", "y", {}, "both are y"),
        (None, "y", {}, "string or an integer"),
        ("x", "y", {"levels": (0, "high")}, "must be finite numbers"),
        ("x", "y", {"levels": (1, 1.0)}, "must differ"),
        ("x", "y", {"among": "treated"}, "x is continuous"),
        ("x", "y", {"among": "all"}, "treated, overlap"),
        ("x", "y", {"outcome": 1}, "y is continuous"),
        ("x", "y", {"seed": "a"}, "seed must be"),
    ],
)
def test_bad_questions_are_refused(posterior, x, y, options, message):
    with pytest.raises(InvalidArgumentError, match=message):
        posterior.effect(x, y, **options)


def test_a_level_is_a_share(posterior):
    with pytest.raises(InvalidArgumentError, match="between 0 and 1"):
        posterior.effect("x", "y").interval(95)
