"""`mecrs plan`, and the drawing of a plan."""

import json
import runpy
import sys
from pathlib import Path

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import mecrs
from mecrs.cli import main
from shapes import SHAPES, edges_in

GRAPH = mecrs.CPDAG(list("abcde"), *edges_in("a-b a-c b-c b-d c-d d-e"))


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mecrs.write_graph(GRAPH, "class.txt")

    def plan(line, code=0):
        assert main(["plan", *line.split()]) == code
        return capsys.readouterr()

    return plan


def test_the_table_has_the_plan_and_the_ranking(plan):
    out, err = plan("class.txt --cost d=5 b=0.5")
    assert out.startswith("To orient every member: 3 experiments, at a cost of 2.5\n  1. b\n")
    assert (out.endswith(f"{GRAPH.rank_experiments()}\n"), err) == (True, "")


def test_json_agrees_with_python(plan):
    data = json.loads(plan("class.txt --max-targets any --cost b=inf --top 2 --json").out)
    expected = GRAPH.plan_experiments(max_targets=None, costs={"b": float("inf")})
    assert data["plan"] == [list(targets) for targets in expected]
    assert data["ranking"] == [row._asdict() for row in GRAPH.rank_experiments()[:2]]


def test_a_dag_stands_for_its_class_and_shows_what_would_be_enough(plan):
    mecrs.write_graph(mecrs.DAG(6, [(v, v + 1) for v in range(5)]), "path.mtx")
    out, err = plan("path.mtx --cost 2=inf --json")
    data = json.loads(out)
    assert (data["fewest_experiments"], len(data["plan"])) == ([[0]], 3)
    assert [2] not in data["plan"]
    assert "class was used" in err
    assert "is true: 0\n" in plan("path.mtx").out


def test_arrows_and_knowledge_are_kept(plan):
    Path("known.dagitty").write_text("pdag { c -> b -- a }")
    assert "no experiment is needed" in plan("known.dagitty").out
    assert "1. b" in plan("known.dagitty --complete").out
    Path("knowledge.txt").write_text("requiredirect\ne d\nd b\nd c\n")
    assert len(json.loads(plan("class.txt --knowledge knowledge.txt --json").out)["plan"]) == 1


def test_a_plan_is_given_where_the_ranking_is_refused(plan):
    mecrs.write_graph(SHAPES["complete"](200), "complete.txt")
    out, err = plan("complete.txt --max-targets any")
    assert "8 experiments" in out
    assert "too many outcomes" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cost d=inf e=inf", "neither end can be set: d - e"),
        ("--cost A=2", "A (nearest: a)"),
        ("--cost a", "NAME=COST"),
        ("--cost a=-1", "zero or more"),
        ("--max-targets 0", "1 or more, or any"),
        ("--top -1", "--top must be at least 0"),
        ("--plot plan.xyz", "cannot write .xyz"),
        ("--knowledge class.txt", "expected a section"),
    ],
)
def test_bad_input_gets_one_line(plan, options, message):
    out, err = plan(f"class.txt {options}", 2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_the_drawing_fills_the_targets(plan):
    for targets in ([("a", "d"), ("d",)], ["a", "d"]):
        ax = mecrs.plot.cpdag(GRAPH.orient([("a", "b")]), targets=targets, ax=Figure().subplots())
        boxes = [box for box in ax.patches if box.get_label() == "_box"]
        filled = [to_hex(box.get_facecolor()) != "#ffffff" for box in boxes]
        assert [v for v, it in zip(GRAPH.vertices, filled, strict=True) if it] == ["a", "d"]
    plan("class.txt --plot plan.svg")
    assert Path("plan.svg").read_text().count("fill: #ffb454") == 3


@pytest.mark.slow
def test_the_example_on_typical_classes(monkeypatch, capsys, tmp_path):
    example = Path(__file__).resolve().parents[2] / "examples" / "typical_experiments.py"
    monkeypatch.setattr(sys, "argv", [example.name, "--quick", f"--plot={tmp_path / 'plot.png'}"])
    runpy.run_path(str(example), run_name="__main__")
    rows = [line.split("|")[3:6] for line in capsys.readouterr().out.splitlines()[2:]]
    means = [[float(cell.split()[0]) for cell in row] for row in rows]
    assert len(means) == 3
    assert all(planned > member > unbounded for planned, member, unbounded in means)
    assert (tmp_path / "plot.png").stat().st_size
