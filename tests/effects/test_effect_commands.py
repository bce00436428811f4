"""`mecrs simulate`, `mecrs effect`, `mecrs plan` on a posterior, the pictures and the examples."""

import json
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import mecrs
from mecrs.cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CHAIN = mecrs.DAG(list("abc"), [("a", "b"), ("b", "c")])


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mecrs.write_graph(CHAIN, "chain.txt")
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.fixture
def saved(run):
    posterior = mecrs.learn(mecrs.simulate(CHAIN, 500, seed=1).table, draws=100, seed=1)
    posterior.save("p.npz")
    return posterior


@pytest.mark.parametrize("kind", ["gaussian", "discrete"])
def test_from_a_dag_to_its_effect(run, kind):
    simulate = f"simulate chain.txt -n 3000 --kind {kind} --targets none b a+c --seed 1"
    truth = json.loads(run(f"{simulate} -o t.csv --effect a c --json")[1])["effects"][0]["effect"]
    made = mecrs.simulate(CHAIN, 3000, kind=kind, targets=[(), "b", ("a", "c")], seed=1)
    assert mecrs.read_table("t.csv", targets="target") == made.table
    assert run(simulate)[1] == Path("t.csv").read_text()
    assert (
        run("learn t.csv --method exact --targets target --draws 100 --seed 1 --save p.npz")[0] == 0
    )
    Path("t.csv").unlink()
    found = json.loads(run("effect p.npz a c --json")[1])
    low, high = found["interval"]
    assert abs(found["mean"] - truth) < high - low < abs(truth) == abs(made.effect("a", "c"))
    if kind == "discrete":
        effect = mecrs.load("p.npz").effect("a", "c", levels=(1, 0), outcome=0)
        assert run("effect p.npz a c --levels 1 0 --outcome 0")[1] == f"{effect}\n"


def test_a_member_of_a_class_is_drawn_and_written(run):
    mecrs.write_graph(CHAIN.to_cpdag(), "class.txt")
    code, _, err = run("simulate class.txt -n 5 --dag true.txt")
    assert (code, "a member was drawn" in err, "seed" in err) == (0, True, True)
    assert mecrs.read_dag("true.txt").to_cpdag() == CHAIN.to_cpdag()


def test_the_table_the_picture_and_the_page(run, saved):
    assert run("effect p.npz c")[1] == f"{saved.effects('c')}\n"
    assert len(json.loads(run("effect p.npz c --top 1 --json")[1])["effects"]) == 1
    assert run("effect p.npz a c --plot e.png --report r.html")[0] == 0
    assert Path("e.png").read_bytes().startswith(b"\x89PNG")
    page = Path("r.html").read_text("utf-8")
    assert "The largest effects on c" in page
    assert "Setting b would tell most" in page


def test_the_picture_holds_the_whole_law(saved):
    figure, effect = pytest.importorskip("matplotlib.figure").Figure(), saved.effect("a", "c")
    ax = mecrs.plot.effect(effect, ax=figure.subplots())
    stem = figure.axes[1].lines[0].get_ydata()[1]
    assert stem == np.mean(effect.draws == 0)
    assert sum(bar.get_height() for bar in ax.containers[0]) + stem == pytest.approx(1, abs=0.01)


def test_a_plan_for_a_saved_posterior(run, saved):
    code, out, _ = run("plan p.npz")
    assert (code, str(saved.rank_experiments()) in out, "1. b" in out) == (0, True, True)
    found = json.loads(run("plan p.npz --cost b=inf --json")[1])
    assert sorted(found["plan"]) == [["a"], ["c"]]
    assert found["ranking"][0]["entropy_stderr"] == saved.rank_experiments()[0].entropy.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("effect p.npz a C", "nearest: c"),
        ("effect p.npz a c --outcome 1", "--outcome is for a discrete"),
        ("effect p.npz c --plot e.png", "give both X and Y"),
        ("effect p.npz c --report p.npz", "would write over"),
        ("effect chain.txt a c", "chain.txt"),
        ("plan p.npz --knowledge k.txt", "mecrs learn"),
        ("simulate chain.txt -o chain.txt", "exists"),
        ("simulate chain.txt --targets a+d", "unknown name d"),
        ("simulate chain.txt --effect a b", "needs --output"),
    ],
)
def test_bad_commands_are_refused(run, saved, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err


def example(monkeypatch, capsys, name, *words):
    monkeypatch.setattr(sys, "argv", [name, *map(str, words)])
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.slow
def test_the_loop_beats_random_targets(monkeypatch, capsys):
    assert "lacks 0 of the" in example(monkeypatch, capsys, "experiment_loop.py", "--vertices=6")
    out = example(monkeypatch, capsys, "experiment_loop.py", "--problems=40", "--vertices=7")
    gain, error = map(float, re.search(r"random variable.*\| (\S+) ± (\S+)", out).groups())
    assert gain > 2 * error


@pytest.mark.slow
def test_the_sachs_example(monkeypatch, capsys, shared_data):
    files = shared_data / "tables" / "sachs-discrete.csv", shared_data / "networks" / "sachs.csv"
    out = example(monkeypatch, capsys, "sachs.py", *files)
    assert re.findall(r"scores (\S+)\.", out) == ["-39323.890", "-34507.980"]
    ignored, used = map(int, re.findall(r"\| (?:ignored|used) +\| +(\d+)", out))
    assert used > ignored


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("effect t.csv a c", "for a table, first run mecrs learn with --save"),
        ("learn p.npz", "a saved run and no table"),
        ("learn t.csv --report r.pdf", "must end in .html, not .pdf"),
        ("effect p.npz c --report r.pdf", "must end in .html, not .pdf"),
    ],
)
def test_a_file_of_the_wrong_kind_is_refused_with_the_way_out(run, saved, line, message):
    mecrs.simulate(CHAIN, 50, seed=1).table.to_csv("t.csv")
    code, out, err = run(line)
    assert (code, out, message in err) == (2, "", True)
    assert not Path("r.pdf").exists()


def test_a_class_is_not_simulated_but_its_member_is_offered():
    with pytest.raises(mecrs.InvalidArgumentError, match=r"not CPDAG; its random_dag\(\)"):
        mecrs.simulate(CHAIN.to_cpdag(), 10)
