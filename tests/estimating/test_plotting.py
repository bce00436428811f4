"""The figures show the estimates, and render."""

import io
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mecrs
from mecrs import plot
from traces import autoregressive, trace_of


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def weighted():
    return mecrs.sample(mecrs.Space(5, max_edges=4), 3000, method="full", seed=1)


def render(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)


def test_a_distribution_has_weighted_bars_and_their_errors(weighted):
    _, ax = plt.subplots()
    assert plot.distribution(weighted, "edges", ax=ax) is ax
    law = weighted.distribution("edges")
    assert [bar.get_center()[0] for bar in ax.patches] == pytest.approx(law.values)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx(law.probabilities)
    lengths = [top[1] - bottom[1] for bottom, top in ax.collections[0].get_segments()]
    assert lengths == pytest.approx(4 * law.stderr)


@pytest.mark.parametrize("divisor", [1, 150])
def test_many_values_are_grouped_with_no_false_ripple(divisor):
    x = np.random.default_rng(0).permutation(np.arange(100).repeat(40)).reshape(4, -1) / divisor
    heights = [bar.get_height() for bar in plot.distribution(trace_of(x=x), "x").patches]
    assert heights == pytest.approx([0.02] * 50)


def test_boxes_mark_weighted_quantiles(weighted):
    ax = plot.boxes([weighted, trace_of(edges=np.full((2, 9), 77))], "edges")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["p = 5\nn ≤ 4", "p = 5"]
    medians = [line.get_ydata()[0] for line in ax.lines if line.get_color() == "C3"]
    assert medians == [weighted.quantile("edges", 0.5), 77]
    assert medians[0] != np.median(weighted["edges"])
    dots = next(line for line in ax.lines if line.get_marker() == "o")
    assert list(dots.get_ydata()) == list(weighted.quantile("edges", [0.05, 0.95]))


def test_a_long_trace_keeps_its_spikes():
    x = np.zeros((2, 100_000))
    x[1, 54_321] = 5
    line = plot.trace(trace_of(x=x), "x").lines[1]
    assert len(line.get_xdata()) <= 2000
    assert [54_321, 5] in line.get_xydata().tolist()


def test_running_means_end_at_each_chains_weighted_mean(weighted):
    ends = [line.get_ydata()[-1] for line in plot.running_mean(weighted, "edges").lines]
    assert ends == pytest.approx(np.average(weighted["edges"], axis=1, weights=weighted.weights))


@pytest.mark.parametrize("draws", [1, 300])
def test_a_report_renders_awkward_statistics(draws):
    x = autoregressive(0, 2, draws)
    columns = {"$^$": x, "flat": 0 * x, "huge": np.tanh(x) * 1.7e308, "missing": x * np.nan}
    figure = plot.report(trace_of(**columns))
    render(figure)
    assert len(figure.axes) == 9
    assert "Warning: missing is nan" in figure.subfigs[0].texts[0].get_text()
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: plot.distribution(t, "nothing"), "no statistic"),
        (lambda t: plot.distribution(t, "edges", bins=0), "bins"),
        (lambda t: plot.trace(t["edges"], "edges"), "must be a Trace"),
        (lambda t: plot.trace(t, "edges", ax="left"), "ax must be"),
        (lambda t: plot.boxes([], "edges"), "empty"),
        (lambda t: plot.cpdag(t), "must be a CPDAG"),
        (lambda t: plot.cpdag(mecrs.CPDAG(5000)), "Graphviz"),
        (lambda t: plot.cpdag(mecrs.CPDAG(2), positions={0: (0, 0)}), "vertex 1"),
    ],
)
def test_bad_arguments_are_named_and_open_no_figure(call, message, weighted):
    with pytest.raises(mecrs.MecrsError, match=message):
        call(weighted)
    assert not plt.get_fignums()


def test_matplotlib_is_imported_only_for_a_figure(weighted, monkeypatch):
    check = "import sys, mecrs.plot; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(mecrs.MissingDependencyError, match="pip install matplotlib"):
        plot.trace(weighted, "edges")
