"""Adjusted estimates, beside effects that are known by construction or by plain formulas."""

import json
import pickle
import signal
import warnings

import numpy as np
import pytest
from scipy import stats

import mecrs
from mecrs import DAG, DataWarning, InvalidArgumentError, InvalidDataError, Knowledge, Table

TRIANGLE = DAG(list("zxy"), [("z", "x"), ("z", "y"), ("x", "y")])
PAIR = DAG(list("xy"), [("x", "y")])


def learn(table, *tiers, **options):
    knowledge = Knowledge(tiers=map(list, tiers)) if tiers else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return mecrs.learn(table, knowledge=knowledge, seed=1, cores=1, **options)


def text(result):
    return " ".join(str(result).split())


def is_near(effect, truth):
    return abs(effect.mean - truth) < 4 * effect.draws.std()


def chance(log_odds):
    return 1 / (1 + np.exp(-log_odds))


def confounded(seed, rows=500, *, cause="yes or no", outcome="number", gaps=False):
    """z acts on x and y along a curve. Gives the columns and the true effect."""
    rng, n = np.random.default_rng(seed), rows + 20_000
    z = rng.normal(size=n)
    pull = 1.2 * (np.abs(z) - 0.8)
    x = rng.logistic(size=n) < pull if cause == "yes or no" else pull + rng.normal(size=n)

    def mean(x):
        return 0.5 * x + 1.5 * pull if outcome == "number" else chance(0.5 * x + 1.5 * pull)

    truth = mean(1) - mean(0) if cause == "yes or no" else (mean(x + 0.01) - mean(x)) / 0.01
    y = mean(x) + rng.normal(size=n) if outcome == "number" else rng.random(n) < mean(x)
    if gaps:
        z = np.where(rng.logistic(size=n) < y - 1.7, np.nan, z)
    return {"z": z[:rows], "x": x[:rows], "y": y[:rows]}, truth.mean()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cause": "number"},
        {"outcome": "yes or no"},
        {"cause": "number", "outcome": "yes or no"},
        pytest.param({"gaps": True}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_estimates_are_as_far_from_the_truth_as_they_say(options):
    def distance(graph, seed):
        columns, truth = confounded(seed, **options)
        effect = mecrs.effect(graph, columns, "x", "y")
        return (effect.mean - truth) / effect.draws.std()

    scores = np.array([distance(TRIANGLE, seed) for seed in range(60)])
    assert abs(scores.mean()) < 3.5 / 60**0.5
    assert 0.0005 < stats.chi2.cdf(scores @ scores, 60) < 0.9995
    assert np.mean([distance(PAIR, seed) for seed in range(10)]) > 1.5


def test_with_nothing_to_adjust_for_it_is_welch_s_interval():
    rng = np.random.default_rng(1)
    x = np.arange(300) < 100
    y = np.where(x, 3 + 4 * rng.normal(size=300), rng.normal(size=300))
    effect = mecrs.effect(PAIR, {"x": x, "y": y}, "x", "y")
    welch = stats.ttest_ind(y[x], y[~x], equal_var=False).confidence_interval()
    assert effect.unadjusted == pytest.approx(y[x].mean() - y[~x].mean())
    assert effect.interval() == pytest.approx(welch, abs=0.02)


def test_the_risk_ratio_has_katz_s_interval():
    x, y = np.arange(1000) < 400, np.r_[np.arange(400) < 120, np.arange(600) < 60]
    effect = mecrs.effect(PAIR, {"x": x, "y": y}, "x", "y")
    katz = stats.contingency.relative_risk(120, 400, 60, 600).confidence_interval()
    assert effect.ratio.interval() == pytest.approx(katz, rel=0.02)
    assert "risk ratio of 5.45 (the E-value)" in text(effect)
    assert "ratio of the chance that y is True" in text(effect.ratio)


def test_no_cases_at_a_level_leave_doubt_and_no_ratio():
    x, y = np.arange(40) < 20, np.arange(40) < 20
    effect = mecrs.effect(PAIR, {"x": x, "y": y}, "x", "y")
    assert effect.ratio is None
    assert effect.interval()[0] < 0.9 < effect.draws.max() <= 1


def test_a_hidden_cause_of_the_robustness_value_would_explain_the_estimate_away():
    """Here the whole association is the work of u, which explains as much of x as of y."""
    rng = np.random.default_rng(1)
    u, x, y = rng.normal(size=(3, 20_000))
    effect = mecrs.effect(PAIR, {"x": x + 0.5 * u, "y": y + 0.5 * u}, "x", "y")
    assert effect.robustness == pytest.approx(0.25 / 1.25, abs=4 / 20_000**0.5)


def test_a_weak_effect_is_not_rounded_to_zero():
    rng = np.random.default_rng(3)
    x, noise = rng.integers(2, size=1000), rng.normal(size=1000)
    y = 0.12 * x + noise - np.array([noise[x == 0].mean(), noise[x == 1].mean()])[x]
    effect = learn({"x": x, "y": y}, "x", "y").effect("x", "y")
    assert effect.probability_of_zero > 0.5
    assert effect.mean == pytest.approx(0.12, abs=0.002)
    assert "hance of no effect" not in text(effect)


def test_a_weakly_moved_mediator_is_not_adjusted_for():
    x, m, y = np.random.default_rng(1).normal(size=(3, 500))
    m += 0.05 * x
    effect = learn({"x": x, "m": m, "y": y + 3 * m}, "x", "my").effect("x", "y")
    assert effect.adjusted_for == {}


def test_each_draw_follows_its_own_graph():
    posterior = learn(mecrs.simulate(TRIANGLE, 300, seed=1).table, draws=50)
    effect, dags = posterior.effect("x", "y"), posterior.dags
    is_late = np.array(
        [("y", "x") in d.edges or {("y", "z"), ("z", "x")} <= set(d.edges) for d in dags]
    )
    assert np.array_equal(effect.draws == 0, is_late)
    share = np.mean([("z", "x") in dag.edges for dag in np.array(dags)[~is_late]])
    assert effect.adjusted_for == pytest.approx({"z": share})
    assert "The direction is in doubt" in text(effect)
    assert "Only the data say which" in text(effect)


def test_tiers_are_adjusted_for_and_rule_out_the_reverse():
    columns, truth = confounded(1)
    posterior = learn(columns | {"n": np.random.default_rng(2).normal(size=500)}, "nz", "x", "y")
    effect = posterior.effect("x", "y")
    assert effect.adjusted_for == {"z": 1, "n": 1}
    assert is_near(effect, truth)
    assert not posterior.effect("y", "n").draws.any()
    assert "Only the data" not in text(effect) + text(posterior.effect("y", "n"))
    row = next(row for row in posterior.effects("y") if row.x == "x")
    assert np.array_equal(row.draws, effect.draws)
    assert "no path" in text(posterior.effects("y"))


def test_a_required_edge_settles_the_order():
    table = mecrs.simulate(PAIR, 100, seed=1).table
    posterior = mecrs.learn(table, knowledge=Knowledge(required=PAIR.edges), seed=1, cores=1)
    assert "Only the data" not in text(posterior.effect("x", "y"))


def test_earlier_columns_are_used_while_the_rows_allow():
    rng = np.random.default_rng(1)
    columns = {f"z{at}": rng.normal(size=40) for at in range(14)}
    columns["x"] = columns["z13"] + rng.normal(size=40)
    columns["y"] = 2 * columns["z13"] + rng.normal(size=40)
    effect = learn(columns, list(columns)[:14], "x", "y", precision=0.1).effect("x", "y")
    assert effect.adjusted_for["z13"] == 1
    assert "no room to adjust" in text(effect)


def test_the_treated_have_their_own_effect_where_others_lack_overlap():
    rng = np.random.default_rng(1)
    z = rng.normal(size=4000)
    x = rng.random(4000) < 0.6 * chance(6 * z - 3)
    posterior = learn({"z": z, "x": x, "y": z + x * (1 + z) + rng.normal(size=4000)}, *"zxy")
    with pytest.warns(DataWarning, match='Poor overlap.*among="treated"'):
        everyone = posterior.effect("x", "y")
    treated = posterior.effect("x", "y", among="treated")
    assert is_near(treated, 1 + z[x].mean())
    assert not is_near(treated, 1)
    assert everyone.interval()[0] < 1 < everyone.interval()[1]
    assert everyone.overlap < 0.7 < 0.99 < treated.overlap
    assert posterior.effect("x", "y", among="overlap").overlap == 1
    assert "x !" in text(posterior.effects("y"))


@pytest.mark.parametrize("x", [lambda z: z > 0, lambda z: 2 * z], ids=["levels", "number"])
def test_a_cause_that_the_set_fixes_gets_no_false_certainty(x):
    z, noise = np.random.default_rng(1).normal(size=(2, 2000))
    with pytest.warns(DataWarning, match="Poor overlap"):
        effect = mecrs.effect(TRIANGLE, {"z": z, "x": x(z), "y": z + noise}, "x", "y")
    assert effect.interval()[0] < -0.5 < 0.5 < effect.interval()[1]


def test_a_curve_has_a_mean_slope_a_rise_and_a_picture():
    z, x, y = np.random.default_rng(1).normal(size=(3, 3000))
    x += z + 1
    columns = {"z": z, "x": x, "y": y + x**2 + 2 * z}
    slope = mecrs.effect(TRIANGLE, columns, "x", "y")
    assert is_near(slope, 2 * x.mean())
    assert is_near(mecrs.effect(TRIANGLE, columns, "x", "y", levels=(-1, 2)), 3)
    with pytest.warns(DataWarning, match="beyond the values of x"):
        mecrs.effect(TRIANGLE, columns, "x", "y", levels=(0, 50))
    figure = pytest.importorskip("matplotlib.figure").Figure()
    doses, means = mecrs.plot.dose_response(slope, ax=figure.subplots()).lines[0].get_data()
    assert np.abs(means - doses**2).max() < 0.4
    with pytest.raises(InvalidArgumentError, match="needs a continuous cause"):
        mecrs.plot.dose_response(mecrs.effect(TRIANGLE, confounded(1)[0], "x", "y"))


def test_levels_among_several_are_compared():
    rng = np.random.default_rng(1)
    z = rng.integers(3, size=3000)
    x = np.where(rng.random(3000) < 0.4, z, rng.integers(3, size=3000))
    y = np.array([0, 5, 2])[x] + 3 * (z == 1) + rng.normal(size=3000)
    columns = {"z": np.array(list("pqr"))[z], "x": np.array(list("abc"))[x], "y": y}
    effect = mecrs.effect(TRIANGLE, columns, "x", "y", levels=("c", "b"))
    assert is_near(effect, 3)
    assert effect.unadjusted - 3 > 10 * effect.draws.std()


def test_rows_in_which_a_step_was_set_are_left_out():
    chain = DAG(list("zxmy"), [("z", "x"), ("z", "y"), ("x", "m"), ("m", "y")])
    made = mecrs.simulate(chain, 5000, targets=[(), "z", "x", "m", "y"], seed=2)
    truth, blind = made.effect("x", "y"), {name: made.table[name] for name in made.table}
    for effect in (mecrs.effect(chain, made.table, "x", "y"), learn(made.table).effect("x", "y")):
        assert is_near(effect, truth)
        assert "Left out up to 2,000 rows" in text(effect)
    assert not is_near(mecrs.effect(chain, blind, "x", "y"), truth)


def test_a_wild_cell_does_not_undo_the_adjustment():
    columns, truth = confounded(1, 3000, cause="number")
    columns["z"][0] = 1e9
    assert is_near(mecrs.effect(TRIANGLE, columns, "x", "y"), truth)


@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_units_only_scale_the_effect(unit):
    columns, _ = confounded(1, cause="number", gaps=True)
    before = mecrs.effect(TRIANGLE, columns, "x", "y")
    after = mecrs.effect(TRIANGLE, columns | {"x": columns["x"] / unit}, "x", "y")
    assert np.divide(after.interval(), unit) == pytest.approx(before.interval(), abs=0.02)


def test_a_series_gets_a_wider_interval():
    walks = np.random.default_rng(1).normal(size=(3, 1000)).cumsum(axis=1)
    effect = mecrs.effect(TRIANGLE, dict(zip("zxy", walks, strict=True)), "x", "y")
    assert "depend on their neighbours" in text(effect)
    assert is_near(effect, 0)


def test_near_copies_keep_their_effect():
    a, b, c = np.random.default_rng(1).normal(size=(3, 2000))
    b = a + 0.02 * b
    with pytest.warns(DataWarning, match="very small changes"):
        effect = learn({"a": a, "b": b, "c": b + 0.02 * c}, *"abc").effect("b", "c")
    assert abs(effect.mean - 1) < 4 * effect.draws.std() < 0.15


def test_many_sets_are_sampled_in_proportion():
    rng = np.random.default_rng(1)
    columns = {f"z{at}": rng.normal(size=200) for at in range(9)}
    columns["x"] = 0.22 * sum(columns.values()) + rng.normal(size=200)
    columns["y"] = columns["x"] + rng.normal(size=200)
    required = Knowledge(forbidden=[("x", "z*"), ("y", "*")])
    posterior = mecrs.learn(columns, knowledge=required, seed=1, cores=1)
    effect, arcs = posterior.effect("x", "y"), posterior.edges()
    assert "rarer adjustment sets were sampled" in text(effect)
    for at in range(9):
        share = effect.adjusted_for.get(f"z{at}", 0)
        assert share == pytest.approx(arcs[f"z{at}", "x"].value, abs=3 * 0.5 / 30**0.5)


def test_an_effect_is_seeded_and_pickles_as_plain_data(tmp_path):
    posterior = learn(confounded(1, outcome="yes or no", gaps=True)[0], *"zxy")
    effect = posterior.effect("z", "y", levels=(0, 1))
    posterior.save(tmp_path / "p.npz")
    stored = pickle.dumps(effect)
    assert b"mecrs." not in stored
    for same in (
        pickle.loads(stored),
        mecrs.load(tmp_path / "p.npz").effect("z", "y", levels=(0, 1)),
    ):
        assert (str(same), same.to_dict()) == (str(effect), effect.to_dict())
    assert json.loads(json.dumps(effect.to_dict(), allow_nan=False))["ratio"]["mean"] > 1
    assert not np.array_equal(posterior.effect("z", "y", levels=(0, 1), seed=2).draws, effect.draws)


def test_too_few_rows_are_refused():
    with pytest.raises(InvalidDataError, match="the level True has 1 row"):
        mecrs.effect(PAIR, {"x": np.arange(30) == 0, "y": np.arange(30) ** 0.5}, "x", "y")


def test_the_last_level_that_occurs_is_the_default():
    pandas, rng = pytest.importorskip("pandas"), np.random.default_rng(1)
    x = pandas.Categorical.from_codes(rng.integers(1, 3, size=200), list("abcd"))
    frame = pandas.DataFrame({"x": x, "y": x[::-1]})
    for score in ("auto", "bdeu"):
        effect = learn(frame, "x", "y", score=score).effect("x", "y")
        assert (effect.levels, effect.outcome) == (("b", "c"), "c")


def test_bins_are_in_numeric_order_and_may_be_named_by_their_intervals():
    pandas, rng = pytest.importorskip("pandas"), np.random.default_rng(1)
    values = rng.normal(size=300)
    bins = pandas.cut(values, [-np.inf, -1.5, -0.2, 0.7, 10])
    frame = pandas.DataFrame({"x": bins, "y": values + rng.normal(size=300)})
    as_text = Table({"x": list(map(str, bins)), "y": frame["y"]})
    assert as_text.levels["x"] == tuple(map(str, bins.categories))
    assert as_text.ordered == ("x",)
    assert mecrs.effect(PAIR, frame, "x", "y", levels=bins.categories[1:3]).interval()[0] > 0


@pytest.fixture(scope="module")
def wide():
    """20 levels, and 5 required parents."""
    codes = np.random.default_rng(1).integers(20, size=(6, 3000))
    table = Table(dict(zip("abcdey", codes, strict=True)), discrete=list("abcdey"))
    return table, Knowledge(required=[(name, "y") for name in "abcde"], forbidden=[("y", "*")])


@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
@pytest.mark.parametrize("score", ["auto", "bdeu"])
def test_long_work_has_a_bar(wide, score, capsys):
    table, knowledge = wide
    posterior = mecrs.learn(table, knowledge=knowledge, score=score, draws=4, seed=1, cores=1)
    posterior.effect("a", "y", progress=True)
    assert "estimating: 100%" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
@pytest.mark.filterwarnings("ignore::mecrs.DataWarning")
def test_long_work_heeds_ctrl_c(wide):
    table, knowledge = wide
    posterior = mecrs.learn(table, knowledge=knowledge, score="bdeu", seed=1, cores=1)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            posterior.effect("a", "y")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
