"""`hidden=True` and `factors=`: what they find, say and store."""

import json
import pickle

import numpy as np
import pytest

import mecrs
from mecrs.cli import main
from run_helpers import Inline, ctrl_c_at

QUICK = {"seed": 1, "draws": 100, "precision": 0.06}


def confounded(rows=3000, seed=0):
    """a, b → x ↔ y ← c, d; x → m → z."""
    a, b, c, d, u, *noise = np.random.default_rng(seed).normal(size=(9, rows))
    x, y = a + b + u + noise[0], c - d + u + noise[1]
    m = 0.8 * x + noise[2]
    return {"a": a, "b": b, "c": c, "d": d, "x": x, "y": y, "m": m, "z": 0.5 * m + noise[3]}


def batch(rows=1000, p=16, seed=0):
    """A chain of four columns among independent ones. One factor acts on the first twelve."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(p, rows))
    values[:12] += np.outer(rng.uniform(0.7, 1.2, 12), rng.normal(size=rows))
    for at in (1, 2, 3):
        values[at] += 0.7 * values[at - 1]
    return {f"g{at}": column for at, column in enumerate(values)}


def sure(posterior, kind):
    names, found = posterior.vertices, np.argwhere(np.triu(posterior.edges(kind).values >= 0.9, 1))
    return {(names[x], names[y]) for x, y in found}


@pytest.fixture(scope="module")
def posterior():
    return mecrs.learn(confounded(), hidden=True, **QUICK)


def test_a_hidden_cause_is_no_link_as_it_is_by_default(posterior):
    assert sure(posterior, "confounded") == {("x", "y")}
    assert posterior.edges("adjacent")["x", "y"].value < 0.05
    assert {("x", "m"), ("m", "z")} <= sure(posterior, "adjacent")
    usual = mecrs.learn(confounded(), **QUICK)
    assert ("x", "y") in sure(usual, "adjacent")
    assert not usual.edges("confounded").values.any()
    assert "signs of a hidden cause" in usual.summary().warnings[0]
    assert "x -- y" in usual.summary().warnings[0]


def test_the_smallest_case_that_shows_a_hidden_cause_shows_it():
    a, d, u, *noise = np.random.default_rng(0).normal(size=(5, 5000))
    table = {"a": a, "b": a + u + noise[0], "c": d + u + noise[1], "d": d}
    assert mecrs.learn(table, hidden=True, **QUICK).edges("confounded")["b", "c"].value > 0.8


def test_an_arrow_is_compelled_only_if_no_hidden_cause_could_stand_for_it(posterior):
    compelled, undirected = posterior.edges("compelled"), posterior.edges("undirected")
    assert compelled["x", "m"].value > 0.9
    assert posterior.edges("arc")["a", "x"].value > 0.8
    assert compelled["a", "x"].value < 0.1
    total = compelled.values + compelled.values.T + undirected.values
    assert total == pytest.approx(posterior.edges("adjacent").values, abs=0.06)


def test_the_chances_are_the_shares_of_the_graphs(posterior):
    assert all(isinstance(graph, mecrs.MAG) for graph in [*posterior.graphs, posterior.best])
    assert list(posterior.best.bidirected_edges) == [("x", "y")]
    for x, y in [("a", "x"), ("x", "y"), ("m", "z")]:
        double = posterior.probability(lambda it, x=x, y=y: (x, y) in it.bidirected_edges)
        arc = posterior.probability(lambda it, x=x, y=y: (x, y) in it.directed_edges)
        assert double.value == pytest.approx(posterior.edges("confounded")[x, y].value, abs=0.06)
        assert arc.value == pytest.approx(posterior.edges("arc")[x, y].value, abs=0.06)
    assert posterior.top(1)[0][0].to_pag() == posterior.best.to_pag()
    assert posterior.trace.n_draws == 100


def test_the_summary_sorts_the_links(posterior):
    text = str(posterior.summary())
    assert text.startswith(
        "7 likely links among 8 variables: 2 causes, 1 hidden common cause and 4 that the data"
    )
    rows = {tuple(line.split()[:3]): line for line in text.splitlines()}
    assert "confounded" not in rows["x", "->", "m"]
    assert ("x", "<->", "y") in rows
    assert "only by the prior" in rows["a", "--", "x"]
    facts = json.loads(json.dumps(posterior.summary().to_dict(), allow_nan=False))
    verdicts = {(it["from"], it["to"]): it["verdict"] for it in facts["edges"]}
    assert (verdicts["m", "z"], verdicts["a", "x"]) == ("cause", "cannot tell")


def test_a_cause_that_may_be_confounded_is_said_to():
    table = {name: confounded()[name] for name in "xm"}
    known = mecrs.Knowledge(required=[("x", "m")])
    text = str(mecrs.learn(table, hidden=True, knowledge=known, **QUICK).summary())
    assert "may be confounded too" in next(it for it in text.splitlines() if "x -> m" in it)


def test_the_prior_says_how_common_hidden_causes_are():
    """On two columns x → y, x ← y and x ↔ y fit alike, so the prior alone divides them."""
    table = {name: confounded()[name] for name in "xm"}
    for prior in (0.07, 0.5):
        found = mecrs.learn(table, hidden=True, hidden_prior=prior, seed=1).edges("confounded")
        odds = prior / (1 - prior)
        assert found["x", "m"].value == pytest.approx(odds / (2 + odds), abs=4 * found.stderr[0, 1])


def test_effects_use_a_valid_adjustment_or_say_that_there_is_none(posterior):
    found = posterior.effect("x", "z")
    assert found.interval()[0] < 0.4 < found.interval()[1] < 0.45
    assert found.unidentified < 0.05
    low, high = posterior.effect("x", "y").interval()
    assert low <= 0 <= high < 0.05
    with pytest.warns(mecrs.DataWarning, match="of the drawn graphs no adjustment is valid"):
        assert posterior.effect("a", "x").unidentified > 0.8
    assert any("no adjustment is valid for" in note for note in posterior.effects("z").notes)
    # Without hidden causes the same question gets a false answer.
    known = mecrs.Knowledge(tiers=[..., ["y"]])
    assert mecrs.learn(confounded(), knowledge=known, **QUICK).effect("x", "y").interval()[0] > 0.2


def test_an_experiment_settles_what_observation_cannot():
    rng = np.random.default_rng(1)
    u, x, y = rng.normal(size=(3, 2000))
    targets = [["x"] * (row % 2) for row in range(2000)]
    x = np.where(np.arange(2000) % 2, 1.4 * x, x + u)
    how = {"hidden": True, "targets": targets, **QUICK}
    assert mecrs.learn({"x": x, "y": u + y}, **how).edges("arc")["x", "y"].value < 0.05
    caused = mecrs.learn({"x": x, "y": x + y}, **how)
    assert caused.edges("compelled")["x", "y"].value > 0.9
    assert caused.effect("x", "y").unidentified == 0


def test_gaps_skew_and_knowledge_go_with_it():
    table, rng = confounded(), np.random.default_rng(2)
    table = {name: np.where(rng.random(3000) < 0.05, np.nan, it) for name, it in table.items()}
    known = mecrs.Knowledge(forbidden=[("x", "a")])
    found = mecrs.learn(table | {"y": np.exp(table["y"])}, hidden=True, knowledge=known, **QUICK)
    assert found.edges("confounded")["x", "y"].value > 0.8
    assert found.edges("arc")["x", "a"].value == 0


def test_it_is_stored_whole_and_goes_on_bit_for_bit(posterior, tmp_path):
    posterior.save(tmp_path / "run.npz")
    how = {"checkpoint": tmp_path / "part.npz", "executor": ctrl_c_at(2)}
    with pytest.raises(mecrs.Interrupted):
        mecrs.learn(confounded(), hidden=True, **QUICK, **how)
    resumed = mecrs.learn(confounded(), hidden=True, **QUICK, **how | {"executor": Inline()})
    for again in (mecrs.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(posterior)), resumed):
        assert again.graphs == posterior.graphs
        assert str(again.summary()) == str(posterior.summary())
    assert len(mecrs.load(tmp_path / "run.npz").extend(10).graphs) == 440
    with pytest.warns(UserWarning, match="no effects"):
        posterior.save(tmp_path / "bare.npz", rows=False)
    with pytest.raises(mecrs.InvalidArgumentError, match="needs the table's rows"):
        mecrs.load(tmp_path / "bare.npz").effect("x", "z")


def test_a_file_whose_double_arrow_doubles_an_arc_is_refused(posterior, tmp_path):
    posterior.save(tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz") as file:
        np.savez(tmp_path / "bad.npz", **dict(file) | {"double_best": file["best_edges"]})
    with pytest.raises(mecrs.InvalidFileError, match="no MAG"):
        mecrs.load(tmp_path / "bad.npz")


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"hidden": True, "method": "mcmc"}, 'hidden= needs method="subsample"'),
        ({"hidden": True, "prior_on": "classes"}, "cannot go with prior_on"),
        ({"hidden": True, "time": True}, "cannot go with time="),
        ({"hidden": "yes"}, "hidden must be"),
        ({"hidden": True, "hidden_prior": 1}, "below 1"),
        ({"factors": 1, "score": "bge"}, 'needs score="flexible"'),
        ({"factors": "many"}, "auto"),
        ({"factors": 4}, "4 factors cannot be told from 8 columns"),
    ],
)
def test_what_cannot_go_together_is_refused(how, message):
    with pytest.raises(mecrs.InvalidArgumentError, match=message):
        mecrs.learn(confounded(100), **how)


def test_experiments_are_not_ranked(posterior):
    with pytest.raises(mecrs.InvalidArgumentError, match="not ranked when hidden causes"):
        posterior.rank_experiments()


def test_a_factor_is_found_with_its_columns_and_makes_no_links(tmp_path):
    chain = {("g0", "g1"), ("g1", "g2"), ("g2", "g3")}
    found = mecrs.learn(batch(), factors="auto", **QUICK)
    assert found.settings.factors == 1
    assert {f"g{at}" for at in range(4, 12)} < set(found.factors[0]) <= set(list(batch())[:12])
    assert sure(found, "adjacent") == chain
    assert f"Factor 1 acts on {len(found.factors[0])} columns" in str(found.summary())
    found.save(tmp_path / "run.npz")
    assert mecrs.load(tmp_path / "run.npz").factors == found.factors
    known = mecrs.Knowledge(tiers=[["g0"], ...])
    low, high = (
        mecrs.learn(batch(), factors=1, knowledge=known, **QUICK).effect("g0", "g1").interval()
    )
    assert low < 0.7 < high

    usual = mecrs.learn(batch(), knowledge=known, **QUICK)
    assert usual.effect("g0", "g1").interval()[0] > 0.9
    assert "not measured seems to act on" in usual.summary().warnings[0]


def test_a_factor_that_the_rows_do_not_need_is_said_to_mislead():
    with pytest.warns(mecrs.DataWarning, match="no need for 2 factors"):
        mecrs.learn(batch(), factors=2, **QUICK)
    assert not mecrs.learn(batch(), factors=1, **QUICK).summary().warnings


def test_a_prior_for_hidden_causes_is_not_ignored():
    with pytest.raises(mecrs.InvalidArgumentError, match="needs hidden=True"):
        mecrs.learn(confounded(100), hidden_prior=0.3)


def test_the_command_line_plans_no_experiments_amid_hidden_causes(posterior, tmp_path, capsys):
    posterior.save(tmp_path / "run.npz")
    assert main(["plan", str(tmp_path / "run.npz")]) != 0
    assert "experiments are not ranked" in capsys.readouterr().err


def test_a_measured_hub_is_no_factor():
    hub, *others = np.random.default_rng(3).normal(size=(13, 1000))
    table = np.transpose([hub, *(hub + it for it in others)])
    assert mecrs.learn(table, factors="auto", **QUICK).factors == []
    assert mecrs.learn(table, **QUICK).summary().warnings == ()


def test_the_command_line_takes_the_flags(tmp_path, capsys):
    mecrs.Table(confounded()).to_csv(path := tmp_path / "table.csv")
    quick = ["--seed", "1", "--draws", "100", "--precision", "0.06"]
    assert main(["learn", str(path), *quick]) == 0
    assert "again with --hidden" in " ".join(capsys.readouterr().out.split())
    flags = ["--hidden", "--hidden-prior", "0.1", "--factors", "0", "--output", f"{tmp_path}/e.csv"]
    assert main(["learn", str(path), *quick, *flags]) == 0
    assert "x <-> y" in capsys.readouterr().out
    assert "confounded,confounded_stderr\n" in (tmp_path / "e.csv").read_text()
