"""Panels and series as they come: short, unequal, in any units, and with experiments."""

import json

import numpy as np
import pandas as pd
import pytest

import mecrs

QUICK = {"seed": 1, "draws": 50, "precision": 0.1}
PANEL = {"time": "t", "groups": "g", **QUICK}


def frame(**columns):
    """From arrays with a row for each group."""
    groups, steps = np.indices(next(iter(columns.values())).shape)
    return pd.DataFrame({n: it.ravel() for n, it in (columns | {"t": steps, "g": groups}).items()})


def lagged(groups=60, steps=8):
    """x acts on y one step later, with a slope of 0.8."""
    x, noise = np.random.default_rng(0).normal(size=(2, groups, steps + 1))
    return frame(x=x[:, 1:], y=0.8 * x[:, :-1] + noise[:, 1:] + noise[:, :1])


def unlinked(groups, steps, memory=0.5):
    values = np.random.default_rng(0).normal(size=(4, groups, steps + 40))
    for t in range(1, steps + 40):
        values[..., t] += memory * values[..., t - 1]
    return values[..., 40:]


def learned(values):
    return mecrs.learn(frame(**dict(zip("abcd", values, strict=True))), **PANEL)


def n_sure(posterior):
    return int((np.triu(posterior.edges("adjacent").values, 1) >= 0.9).sum())


def test_groups_of_unequal_spread_make_no_links():
    values, sizes = unlinked(40, 20), np.exp(np.random.default_rng(1).normal(size=(40, 1)))
    found = learned(values * sizes)
    assert n_sure(found) == 0
    assert "rows count as one" in found.notes[-1]
    assert "rows count as one" not in learned(values).notes[-1]


@pytest.mark.parametrize("steps", [3, 10])
@pytest.mark.filterwarnings("ignore:Most groups")
def test_a_shared_curve_of_any_shape_is_removed_from_a_panel(steps):
    values = unlinked(100, steps, 0)
    found = learned(values + 3 * np.sqrt(np.arange(steps)))
    assert n_sure(found) == 0
    assert found.notes[-1].endswith("own level and what all groups share in each step.")


def test_trends_of_each_group_s_own_are_warned_of_and_random_walks_are_not():
    slopes = 0.3 * np.random.default_rng(1).normal(size=(40, 1))
    with pytest.warns(mecrs.DataWarning, match="trends of their own in columns a, b, c and d"):
        learned(unlinked(40, 20, 0.3) + slopes * np.arange(20))
    assert not learned(unlinked(40, 20, 1)).summary().warnings


def test_two_steps_are_refused_and_three_are_doubted():
    with pytest.raises(mecrs.InvalidDataError, match="takes 3 steps in a row; leave out time="):
        mecrs.learn(lagged(steps=2), **PANEL)
    with pytest.warns(mecrs.DataWarning, match="less sure than they look"):
        mecrs.learn(lagged(steps=3), **PANEL)


def test_an_effect_in_a_few_short_groups_is_said_to_be_biased():
    with pytest.warns(mecrs.DataWarning, match="only 15 groups"):
        learned(unlinked(15, 8)).effect("a", "a", horizon=1)


@pytest.mark.parametrize(("of_x", "of_y"), [(1e12, 1e-2), (1e-12, 1), (1e-150,) * 2, (1e300,) * 2])
def test_units_do_not_change_an_effect_in_a_panel(of_x, of_y):
    table = lagged().eval("y = y + 0.5 * x")
    known = mecrs.Knowledge(tiers=[["x"], ["y"]])
    usual, scaled = (
        mecrs.learn(it, knowledge=known, **PANEL)
        for it in (table, table.assign(x=table.x * of_x, y=table.y * of_y))
    )
    for x, y, horizon, unit in [("x", "y", 1, of_y / of_x), ("y", "y", 1, 1)]:
        found = np.divide(scaled.effect(x, y, horizon=horizon).interval(), unit)
        assert found == pytest.approx(usual.effect(x, y, horizon=horizon).interval(), abs=0.01)


def test_overlap_in_a_panel_counts_the_past_and_is_not_claimed_for_levels():
    """The past explains 0.64 of y's variance of 1.64."""
    table = lagged(steps=20)
    effect = mecrs.learn(table, **PANEL).effect("y", "y", horizon=1)
    assert effect.overlap == pytest.approx(1 / 1.64, abs=0.06)
    table["x"] = np.array(list("pqr"))[np.digitize(table.x, [-0.5, 0.5])]
    effect = mecrs.learn(table, **PANEL).effect("x", "y", horizon=1)
    assert effect.overlap is None
    assert "95% interval" in str(effect)
    json.dumps(effect.to_dict(), allow_nan=False)


@pytest.mark.parametrize("groups", [1, 60])
def test_a_cause_that_is_set_in_every_step_has_an_effect(groups):
    with pytest.warns(mecrs.DataWarning, match="in every row"):
        found = mecrs.learn(lagged(groups, 480 // groups), targets=[["x"]] * 480, **PANEL)
    low, high = found.effect("x", "y", horizon=1).interval(0.99)
    assert 0.5 < low < 0.8 < high < 1.1


def test_a_treatment_that_was_assigned_to_whole_groups_is_a_cause():
    table = lagged().eval("arm = g % 2").eval("y = y + 2 * arm")
    table["mood"] = list("pqr") * 160
    with pytest.warns(mecrs.DataWarning, match="in every row"):
        found = mecrs.learn(table, targets=[["arm"]] * 480, **PANEL)
    assert found.edges("compelled")["arm", "y"].value > 0.9
    low, high = found.effect("arm", "y").interval(0.99)
    assert 1 < low < 2 < high
    assert "no link can show between column mood" in " ".join(found.notes)
    effects = found.effects("y", horizon=1)
    assert effects[0].x == "x"
    assert "within groups" in effects.notes[-1]
    assert "groups' means" in found.effects("arm").notes[-1]
    with pytest.raises(mecrs.InvalidDataError, match="ask with no horizon="):
        found.effect("arm", "y", horizon=1)


@pytest.mark.parametrize("groups", [None, "g"])
@pytest.mark.filterwarnings("ignore:Dropped")
def test_a_row_that_was_dropped_is_a_hole_in_the_order_of_the_rows(groups):
    """y is the x of two steps before, but only where the row between has a gap."""
    x, y, z = np.random.default_rng(0).normal(size=(3, 1000))
    y[2::5], z[1::5] = x[::5], np.nan
    table = {"x": x, "y": y, "z": z} | ({"g": np.arange(1000) // 50} if groups else {})
    found = mecrs.learn(table, time=True, groups=groups, lags=1, missing="drop", **QUICK)
    assert n_sure(found) == 0


def test_no_effect_at_once_points_to_a_later_one():
    found = mecrs.learn(lagged(), **PANEL)
    for answer in (found.effect("x", "y"), found.effects("y")):
        assert "effect of column x on y in later steps" in " ".join(answer.notes)
    assert "later steps" not in " ".join(found.effect("y", "x").notes)
    with pytest.raises(mecrs.InvalidArgumentError, match="horizon must be an integer"):
        found.effect("x", "y", horizon=np.arange(3))


def test_a_checkpoint_is_not_for_the_same_rows_in_other_groups(tmp_path):
    table, how = lagged(8).drop(columns="t"), {"groups": "g", "checkpoint": tmp_path / "run.npz"}
    mecrs.learn(table, **how, **QUICK)
    with pytest.raises(mecrs.InvalidFileError, match="other data"):
        mecrs.learn(table.eval("g = g // 2"), **how, **QUICK)


@pytest.mark.parametrize(("shift", "sign"), [(0, "by level"), (0.6, "+")])
def test_a_link_from_two_levels_is_never_curved(shift, sign):
    rng = np.random.default_rng(0)
    x = rng.random(2000) < 0.5
    table = {"x": x, "y": shift * x + np.where(x, 2.5, 1) * rng.normal(size=2000)}
    known = mecrs.Knowledge(required=[("x", "y")])
    (edge,) = mecrs.learn(table, knowledge=known, **QUICK).summary().to_dict()["edges"]
    assert edge["sign"] == sign
