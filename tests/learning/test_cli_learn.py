"""`mecrs learn`."""

import csv
import json

import numpy as np
import pytest

import mecrs
from learning_helpers import (
    GARDEN,
    KINDS,
    assert_same_posterior,
    columns_for,
    linear_columns,
    named,
)
from mecrs.advice import for_command_line
from mecrs.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


def test_it_needs_no_flag(run):
    code, out, err = run("learn", GARDEN)
    assert (code, err) == (0, "")
    seed = int(out.split("Seed: ")[1].split(".")[0])
    assert out == mecrs.learn(GARDEN, seed=seed).summary()._text(for_command_line) + "\n"


def test_every_flag_reaches_learn(run, tmp_path):
    table = mecrs.Table(named(columns_for("bge")), targets=[["b"], []] * 20)
    table.to_csv("table.csv")
    (tmp_path / "known.txt").write_text("addtemporal\n1 a\n2 b c\n")
    flags = (
        "--columns a,b c d --targets target --knowledge known.txt --score bge --am 2 --aw 9 "
        "--no-standardize --prior 0.2 --prior-on classes --max-parents 3 --method mcmc "
        "--precision 0.02 --draws 10 --chains 3 --seed 5 --cores 1 --save run.npz --json"
    )
    code, out, _ = run("learn", "table.csv", *flags.split())
    expected = mecrs.learn(
        mecrs.read_table("table.csv", columns=list("abcd"), targets="target"),
        score=mecrs.BGe(2, 9, standardize=False),
        knowledge="known.txt",
        **{"prior": 0.2, "prior_on": "classes", "max_parents": 3, "method": "mcmc"},
        **{"precision": 0.02, "draws": 10, "chains": 3, "seed": 5},
    )
    assert (code, json.loads(out)) == (0, expected.summary().to_dict() | {"interrupted": False})
    assert_same_posterior(mecrs.load("run.npz"), expected)


def test_the_output_has_every_pair_and_no_formula(run):
    names = ["=1+1", "@x", 'a,"b"']
    mecrs.Table(dict(zip(names, linear_columns(3), strict=True))).to_csv("table.csv")
    assert run("learn", "table.csv", "--output", "edges.csv", "--save", "run.npz")[0] == 0
    posterior = mecrs.load("run.npz")
    with open("edges.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["from"] for row in rows} == {"'=1+1", "'@x", 'a,"b"'}
    assert len(rows) == 6
    for row in rows:
        for kind in KINDS:
            estimate = posterior.edges(kind)[row["from"].lstrip("'"), row["to"].lstrip("'")]
            found = float(row[kind]), float(row[f"{kind}_stderr"])
            assert found == pytest.approx((estimate.value, estimate.stderr), rel=1e-5)


def test_a_tsv_output_has_no_formula_where_it_is_split_at_commas(run, tmp_path):
    mecrs.Table(dict(zip(["a,=1", "b"], linear_columns(2), strict=True))).to_csv("table.csv")
    assert run("learn", "table.csv", "--output", "edges.tsv")[0] == 0
    assert (tmp_path / "edges.tsv").read_text().count(",'=1") == 2


def test_resume_writes_a_saved_posterior_out(run):
    _, expected, _ = run("learn", GARDEN, "--checkpoint", "run.npz")
    assert run("resume", "run.npz", "--output", "likely.dagitty") == (0, expected, "")
    assert mecrs.read_pdag("likely.dagitty") == mecrs.load("run.npz").consensus()
    mecrs.sample(mecrs.Space(4), 5).save("trace.npz")
    assert "for a run of mecrs learn" in run("resume", "trace.npz", "--output", "x.csv")[2]


def test_advice_names_flags(run):
    a, b = linear_columns(2)
    mecrs.Table({"a": a, "b": b, "count": np.arange(40) % 4}).to_csv("table.csv")
    flags = ["--method", "mcmc", "--max-seconds", "1e-9", "--precision", "1e-5"]
    code, out, err = run("learn", "table.csv", *flags)
    assert code == 0
    assert "pass --continuous with" in " ".join(out.split())
    assert err.startswith("mecrs: warning: The run has not converged")
    assert "--max-seconds" in err
    assert "extend" not in out + err


def test_columns_with_no_names_are_chosen_by_number(run):
    np.savetxt("table.txt", np.column_stack(linear_columns(4)))
    code, out, _ = run("learn", "table.txt", "--columns", "0", "3", "--json")
    assert (code, json.loads(out)["columns"]) == (0, [0, 3])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output table.csv", "would write over table.csv"),
        ("--save ./table.csv", "would write over table.csv"),
        ("--checkpoint table.csv", "not a mecrs posterior file"),
        ("--output edges.xlsx", "cannot write .xlsx"),
        ("--report nowhere/page.html", "nowhere"),
        ("--ess 2", "--ess is for --score bdeu"),
        ("--prior flat", "prior must be one of"),
        ("--columns rian", "rain"),
        ("--knowledge absent.txt", "absent.txt"),
    ],
)
def test_refusals_lose_nothing(run, tmp_path, flags, message):
    (tmp_path / "table.csv").write_bytes(GARDEN.read_bytes())
    code, out, err = run("learn", "table.csv", *flags.split())
    assert (code, out) == (2, "")
    assert message in err
    assert (tmp_path / "table.csv").read_bytes() == GARDEN.read_bytes()


def test_the_advice_on_keeping_a_column_keeps_the_others_too(run):
    a, b = linear_columns(2)
    rows = np.column_stack([np.arange(len(a)), a, b])
    np.savetxt("t.csv", rows, delimiter=",", header="step,a,b", comments="")
    assert "To keep one, name it in --discrete or --continuous." in run("learn", "t.csv")[2]
    facts = json.loads(run("learn", "t.csv", "--continuous", "step", "--json")[1])
    assert facts["columns"] == ["step", "a", "b"]
    assert mecrs.learn("t.csv", continuous="step").vertices == ("step", "a", "b")


def test_learn_takes_the_arguments_that_messages_about_a_table_name():
    a, b, c = linear_columns(3)
    data = {"a": a, "b": b.round(), "c": c, "set": ["a", ""] * (len(a) // 2)}
    how = {"columns": ["b", "a"], "continuous": ["b"], "targets": "set"}
    expected = mecrs.learn(mecrs.Table(data, **how), draws=10, seed=1)
    assert_same_posterior(mecrs.learn(data, **how, draws=10, seed=1), expected)
    with pytest.raises(mecrs.InvalidDataError, match="missing"):
        mecrs.learn({"a": a, "b": [np.nan, *b[1:]]}, missing="error")


@pytest.mark.parametrize(
    ("name", "file"), [("a;b", "g.txt"), ("graph", "g.dagitty"), ("a\\", "g.dagitty")]
)
def test_a_name_that_the_output_cannot_hold_is_refused_before_the_run(run, tmp_path, name, file):
    mecrs.Table(dict(zip([name, "b"], linear_columns(2), strict=True))).to_csv("table.csv")
    code, out, err = run("learn", "table.csv", "--output", file, "--checkpoint", "run.npz")
    assert (code, out) == (2, "")
    assert "cannot hold the name" in err
    assert not (tmp_path / "run.npz").exists()
    assert run("learn", "table.csv", "--output", "edges.csv", "--checkpoint", "run.npz")[0] == 0
    assert run("resume", "run.npz", "--output", file) == (2, "", err)


def test_rows_can_be_kept_out_of_the_saved_file(run, monkeypatch):
    assert run("learn", GARDEN, "--checkpoint", "run.npz")[0] == 0
    calls = []
    monkeypatch.setattr(mecrs.Posterior, "save", lambda _, path, **how: calls.append(how))
    for command in (["learn", GARDEN], ["resume", "run.npz"]):
        refusal = "mecrs: error: --no-rows is for --save and --report\n"
        assert run(*command, "--no-rows") == (2, "", refusal)
        assert run(*command, "--no-rows", "--save", "small.npz")[0] == 0
        assert run(*command, "--save", "whole.npz")[0] == 0
    assert calls == [{"rows": False}, {}] * 2
