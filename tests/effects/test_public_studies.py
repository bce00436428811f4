"""Effects in studies whose answers are known, and in tables that people have got wrong."""

import warnings

import pytest

import mecrs
from mecrs import DataWarning, Knowledge

AFTER_1971 = ["death", "*dth", "sbp", "dbp", "wt82*", "*82_71", "*82", "censored"]


def learned(path, *tiers):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return mecrs.learn(path, knowledge=Knowledge(tiers=tiers), seed=1, cores=1)


def test_the_training_experiment(shared_data):
    posterior = learned(shared_data / "real" / "nsw-experiment.csv.gz", ..., ["treat"], ["re78"])
    effect = posterior.effect("treat", "re78")
    assert 1400 < effect.mean < 2100
    assert effect.interval()[0] > 0
    assert effect.unadjusted == pytest.approx(1794, abs=1)


def test_the_trained_beside_a_survey(shared_data):
    posterior = learned(shared_data / "real" / "nsw-cps.csv.gz", ..., ["treat"], ["re78"])
    assert 1100 < posterior.effect("treat", "re78", among="treated").mean < 2300
    with pytest.warns(DataWarning, match='Poor overlap.*among="treated"'):
        low, high = posterior.effect("treat", "re78").interval()
    assert low < -5000 < 2000 < high


@pytest.mark.parametrize(
    ("name", "later"),
    [("nhefs", ["wt82_71"]), pytest.param("nhefs-full", AFTER_1971, marks=pytest.mark.slow)],
)
def test_giving_up_smoking(shared_data, name, later):
    posterior = learned(shared_data / "real" / f"{name}.csv.gz", ..., ["qsmk"], later)
    assert 2.9 < posterior.effect("qsmk", "wt82_71").mean < 3.9


@pytest.mark.parametrize("score", ["auto", "mixed"])
def test_a_yes_or_no_treatment_of_a_number(shared_data, score):
    folder = shared_data.parent / "inputs" / "tables"
    knowledge = folder / "treated-knowledge.txt"
    posterior = mecrs.learn(folder / "treated.csv", knowledge=knowledge, score=score, seed=1)
    (row,) = posterior.effects("pulse")
    assert 7 < row.mean == posterior.effect("treated", "pulse").mean < 9


def test_bins_in_a_file(shared_data):
    table = mecrs.read_table(shared_data.parent / "inputs" / "tables" / "bins.csv")
    assert table.levels["slip"] == ("(-6.0, -1.1]", "(-1.1, 0.6]", "(0.6, 5.5]")


def test_the_accepted_network_of_sachs_is_not_drowned_in_rejections(shared_data):
    graph, table = shared_data / "networks" / "sachs.csv", "sachs-log-853.csv"
    found = mecrs.check(graph, shared_data / "tables" / table)
    assert [set(row[:2]) for row in found.missing] == [{"jnk", "p38"}]
