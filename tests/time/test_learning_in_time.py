"""`time=`, `lags=` and `groups=`: what they find, say and store."""

import json
import pickle

import numpy as np
import pytest

import mecrs
from mecrs.causal.nuisance import Nuisance
from mecrs.cli import main
from mecrs.learning.temporal import bias
from run_helpers import Inline, ctrl_c_at

QUICK = {"seed": 1, "draws": 100, "precision": 0.06}
DAG = mecrs.DAG(list("abcd"), [("b", "c")])
LAGGED = [("a", "b", 1), ("c", "d", 2)]
TRUTH = {("a", "b", 1), ("c", "d", 2), ("b", "c", 0)}


def columns_of(made):
    return {name: np.array(made.table[name]) for name in made.table}


def sure(posterior):
    """The links between distinct columns, with their lags. Those within a step are in order."""
    names, found = posterior.vertices, set()
    for lag in range(posterior.lags + 1):
        for x, y in np.argwhere(posterior.edges("adjacent", lag=lag).values >= 0.9):
            found |= (
                {(names[x], names[y], lag)} if x != y and (lag or names[x] < names[y]) else set()
            )
    return found


@pytest.fixture(scope="module")
def made():
    return mecrs.simulate(DAG, 1500, lagged=LAGGED, seed=1)


@pytest.fixture(scope="module")
def posterior(made):
    return mecrs.learn(made.table, time="time", **QUICK)


def test_links_are_found_at_their_lags(posterior):
    assert (posterior.lags, posterior.settings.lags, sure(posterior)) == (2, 2, TRUTH)
    assert sorted(posterior.vertices) == list("abcd")
    assert posterior.edges("compelled", lag=0)["b", "c"].value > 0.9
    assert posterior.edges("arc", lag=1)["a", "a"].value > 0.9
    assert ("a[t-1]", "b") in posterior.best.directed_edges


def test_chances_at_any_lag_are_shares_of_the_drawn_graphs(posterior):
    def has(graph, x, y):
        edges = graph.edges if isinstance(graph, mecrs.DAG) else graph.directed_edges
        return any((tail, y) in edges for tail in (x, f"{x}[t-1]", f"{x}[t-2]"))

    for x, y in [("a", "b"), ("d", "a"), ("c", "b"), ("a", "d")]:
        arcs = np.mean([has(dag, x, y) for dag in posterior.dags])
        assert posterior.edges("arc")[x, y].value == pytest.approx(arcs)
        either = np.mean([has(dag, x, y) or has(dag, y, x) for dag in posterior.dags])
        assert posterior.edges("adjacent")[y, x].value == pytest.approx(either)
        compelled = posterior.probability(lambda graph, x=x, y=y: has(graph, x, y)).value
        assert posterior.edges("compelled")[x, y].value == pytest.approx(compelled)
    paths = [posterior.edges("ancestor", lag=lag)["a", "d"].value for lag in (0, 1, 3, 6, None)]
    assert np.round(paths).tolist() == [0, 0, 1, 1, 1]


def test_shuffled_rows_change_nothing(made, posterior):
    order = np.random.default_rng(0).permutation(1500)
    again = mecrs.learn({k: it[order] for k, it in columns_of(made).items()}, time="time", **QUICK)
    assert again.dags == posterior.dags


def test_the_summary_has_one_line_for_each_pair(posterior):
    text = str(posterior.summary())
    assert text.startswith("3 likely links among 4 variables, 2 with a direction in time\n")
    lines = {" ".join(line.split()[:3]): line for line in text.splitlines()}
    assert "lag 2 (>99%" in lines["c -> d"]
    assert "same step (>99%" in lines["b -- c"]
    assert "quicker than a step" in text
    edges = json.loads(json.dumps(posterior.summary().to_dict(), allow_nan=False))["edges"]
    assert {(it["from"], it["to"], it["lag"]) for it in edges} >= TRUTH


@pytest.mark.filterwarnings("ignore:Most groups")
def test_lags_never_cross_a_gap_or_a_group():
    """y is the x of the row before only where that row is not the step before."""
    rng = np.random.default_rng(0)
    x, step = rng.normal(size=900), np.arange(900)
    y = np.where(step % 3, rng.normal(size=900), np.roll(x, 1))
    assert sure(mecrs.learn({"x": x, "y": y}, time=True, **QUICK)) == {("x", "y", 1)}
    assert not sure(mecrs.learn({"x": x, "y": y, "t": step + step // 3}, time="t", **QUICK))
    assert not sure(mecrs.learn({"x": x, "y": y, "g": step // 3}, time=True, groups="g", **QUICK))


def test_trends_and_seasons_make_no_links_and_are_named(made):
    table, t = columns_of(made), np.arange(1500)
    shared = t / 300 + 2 * (t % 7 == 0) + np.sin(2 * np.pi * t / 365.25)
    table |= {name: table[name] + table[name].std() * shared for name in "abcd"}
    found = mecrs.learn(table, time="time", **QUICK)
    assert sure(found) == TRUTH
    assert all(words in found.notes[-1] for words in ("a trend", "season of 7 steps", "wave of 36"))
    low, high = found.effect("a", "b", horizon=1).interval(0.99)
    assert low < made.effect("a", "b", horizon=1) < high


@pytest.mark.parametrize(("size", "words"), [(1, "Removed"), (4, "a shift of level after")])
def test_a_shift_that_all_columns_share_makes_no_links(made, size, words):
    table = columns_of(made)
    table |= {
        name: table[name] + size * table[name].std() * (table["time"] > 900) for name in "abcd"
    }
    found = mecrs.learn(table, time="time", **QUICK)
    assert sure(found) == TRUTH
    assert words in found.notes[-1]


def test_random_walks_are_linked_only_by_their_changes():
    steps = np.random.default_rng(1).normal(size=(4, 800))
    steps[1] += 0.6 * steps[0]
    walks = dict(zip("abcd", steps.cumsum(axis=1), strict=True))
    assert {link[:2] for link in sure(mecrs.learn(walks, time=True, **QUICK))} == {("a", "b")}


def test_gaps_levels_knowledge_and_targets_go_with_it(made):
    table, rng = columns_of(made), np.random.default_rng(2)
    table["c"][rng.random(1500) < 0.1] = np.nan
    table["d"] = np.where(table["d"] > np.median(table["d"]), "high", "low")
    is_set = np.arange(1500) >= 1300
    table["a"][is_set] = rng.permutation(table["a"][is_set])
    known = mecrs.Knowledge(tiers=[["b"], ...], forbidden=[("d", "a")])
    targets = [["a"] * int(it) for it in is_set]
    found = mecrs.learn(table, time="time", lags=2, knowledge=known, targets=targets, **QUICK)
    assert sure(found) >= TRUTH
    assert found.edges("arc")["d", "a"].value == found.edges("arc", lag=0)["c", "b"].value == 0
    assert (
        np.sign(found.effect("c", "d", outcome="high", horizon=2).interval()).tolist()
        == [np.sign(made.effect("c", "d", horizon=2))] * 2
    )


def test_the_other_methods_agree(made):
    for method in ("exact", "mcmc"):
        assert sure(mecrs.learn(made.table, time="time", method=method, seed=1)) == TRUTH


def test_what_differs_between_groups_is_no_link_within_them():
    rng, group = np.random.default_rng(0), np.arange(1200) // 6
    level, size = rng.normal(size=200)[group], (np.arange(200) % 2)[group]
    x, noise, other = rng.normal(size=(3, 1200))
    x, z = x + 2 * level, other + 2 * level + 3 * size
    table = {"x": x, "y": -0.5 * x + 3 * level + noise, "z": z, "size": size}
    known = mecrs.Knowledge(tiers=[["size"], ["x"], ...])
    found = mecrs.learn(table | {"id": group}, groups="id", knowledge=known, **QUICK)
    assert sure(found) == {("x", "y", 0), ("size", "z", 0)}
    text = str(found.summary())
    assert next(it for it in text.splitlines() if "x -> y" in it).split()[4] == "-"
    assert "size -> z" in text.partition("Between groups")[2]
    low, high = found.effect("x", "y").interval(0.99)
    assert -0.65 < low < -0.5 < high < -0.38
    assert "groups' means" in found.effect("size", "z").notes[-1]
    assert str(pickle.loads(pickle.dumps(found)).summary()) == text
    assert ("x", "z", 0) in sure(mecrs.learn(table, **QUICK))


def test_centring_short_groups_leaves_no_bias():
    """Least squares on ten steps gives about 0.5 for 0.7. The error of either is about 0.01."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2000, 60))
    for t in range(1, 60):
        x[:, t] += 0.7 * x[:, t - 1]
    nuisance = Nuisance.of(*np.divmod(np.arange(18_000), 9))
    window = nuisance.left_of(np.array([x[:, -9:].ravel(), x[:, -10:-1].ravel()]))
    plain, right = (
        bias.autoregression(window @ window.T, 1, 16_000, weights).slopes.item()
        for weights in (np.empty(0), bias.pair_weights(nuisance))
    )
    assert plain < 0.55
    assert right == pytest.approx(0.7, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("groups", [None, 100])
def test_intervals_cover_the_effects_steps_ahead(groups):
    """Of 40 independent 95% intervals, more than 6 miss with a chance of 0.3%."""
    hits, wrong = [], []
    for seed in range(40):
        made = mecrs.simulate(DAG, 1000, lagged=LAGGED[:1], groups=groups, seed=seed)
        found = mecrs.learn(made.table, time="time", groups=groups and "group", **QUICK)
        x, y, horizon = [("a", "c", 2), ("b", "c", 0), ("b", "b", 3), ("a", "b", 1)][seed % 4]
        low, high = found.effect(x, y, horizon=horizon).interval()
        hits.append(low <= made.effect(x, y, horizon=horizon) <= high)
        wrong.append(low <= made.effect(x, y, horizon=horizon + 2) <= high)
    assert sum(hits) >= 34
    assert sum(wrong) < 34


def test_a_simulation_knows_its_effects():
    """By regression on the whole past, over many rows."""
    made = mecrs.simulate(DAG, 200_000, lagged=LAGGED, seed=3)
    values = np.array([made.table[name] for name in "abcd"])
    past = np.vstack([values[:1, 2:-3], values[:, 1:-4], values[:, :-5], np.ones(199_995)])
    slope = np.linalg.lstsq(past.T, values[3, 5:], rcond=None)[0][0]
    assert slope == pytest.approx(
        made.effect("a", "d", horizon=3), abs=0.015 * values[3].std() / values[0].std()
    )
    assert abs(slope) > 0.03 * values[3].std() / values[0].std()
    assert pickle.loads(pickle.dumps(made)).effect("a", "a", horizon=1) == made.effect(
        "a", "a", horizon=1
    )
    with pytest.raises(mecrs.InvalidArgumentError, match="equally"):
        mecrs.simulate(DAG, 10, groups=3)


def test_effects_say_when_and_refuse_what_the_rows_cannot_tell(made, posterior):
    assert str(posterior.effect("a", "b", horizon=1)).startswith("Effect of a on b, 1 step later")
    assert {row.x for row in posterior.effects("d", horizon=2)} >= {"b", "c", "d"}
    with pytest.raises(mecrs.InvalidDataError, match="smaller horizon="):
        posterior.effect("a", "b", horizon=2000)
    with pytest.raises(mecrs.InvalidArgumentError, match="lag must be"):
        posterior.edges(lag=3)
    with pytest.raises(mecrs.InvalidArgumentError, match="learned with time="):
        mecrs.learn(mecrs.simulate(DAG, 50, seed=1).table, **QUICK).effect("a", "b", horizon=1)
    line = mecrs.plot.response(posterior, "a", "b", horizon=2).lines[1]
    assert line.get_ydata()[1] == posterior.effect("a", "b", horizon=1).mean


def test_it_is_stored_whole_and_goes_on_bit_for_bit(made, posterior, tmp_path):
    posterior.save(tmp_path / "run.npz")
    how = {"time": "time", "checkpoint": tmp_path / "part.npz", **QUICK}
    with pytest.raises(mecrs.Interrupted):
        mecrs.learn(made.table, executor=ctrl_c_at(2), **how)
    with pytest.raises(mecrs.InvalidFileError, match="lags=2, not 1"):
        mecrs.learn(made.table, lags=1, **how)
    resumed = mecrs.learn(made.table, executor=Inline(), **how)
    for again in (mecrs.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(posterior)), resumed):
        assert again.dags == posterior.dags
        assert str(again.effect("a", "c", horizon=2)) == str(posterior.effect("a", "c", horizon=2))
    assert sure(mecrs.load(tmp_path / "run.npz").extend(10)) == TRUTH


def test_the_command_line_goes_from_a_graph_to_a_response(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mecrs.write_graph(DAG, "dag.dot")
    made = "simulate dag.dot --lagged a b 1 --groups 50 -n 1000 --seed 1 -o t.csv"
    assert main([*made.split(), "--effect", "a", "b", "--horizon", "1"]) == 0
    truth = float(capsys.readouterr().out.split()[-1])
    assert main(["learn", "t.csv", "--seed", "1", "--precision", "0.1"]) == 0
    assert "--time time --groups group" in " ".join(capsys.readouterr().out.split())
    learn = "learn t.csv --time time --groups group --seed 1 --save run.npz --output edges.csv"
    assert main(learn.split()) == 0
    assert "a -> b" in capsys.readouterr().out
    assert "arc_lag_1" in (tmp_path / "edges.csv").read_text()
    assert (
        main(["effect", "run.npz", "a", "b", "--horizon", "1", "--response", "r.svg", "--json"])
        == 0
    )
    low, high = json.loads(capsys.readouterr().out)["interval"]
    assert abs(truth - (low + high) / 2) < high - low
    assert "steps later" in (tmp_path / "r.svg").read_text()
