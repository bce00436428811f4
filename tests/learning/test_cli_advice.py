"""Advice names arguments in Python and flags on the command line, and leaves other text alone."""

import ast
import json
import pickle
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import mecrs
from learning_helpers import linear_columns
from mecrs.advice import for_command_line
from mecrs.cli import _parser, main
from mecrs.formats.name_lists import names_in
from mecrs.tables.notes import naming

LIKE_ADVICE = ["method=A", "seed=3", "pass format=x", "complete=True", "levels= x"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main(list(words))
        return code, *(" ".join(text.split()) for text in capsys.readouterr())

    return run


@pytest.mark.parametrize("name", LIKE_ADVICE)
def test_a_name_that_looks_like_advice_is_printed_as_it_is(run, name):
    a, b = linear_columns(2)
    data = {"a": a, "b": b, f"{name} 1": np.arange(40) % 4, f"{name} 2": np.zeros(40)}
    rows = np.column_stack(list(data.values()))
    np.savetxt("t.csv", rows, delimiter=",", header=",".join(data), comments="")
    code, out, err = run("learn", "t.csv", "--save", "run.npz")
    assert code == 0
    assert f"Left out column '{name} 2'" in err
    assert f"Read column '{name} 1'" in out
    assert f"'{name} 3'" in run("learn", "t.csv", "--columns", f"{name} 3")[2]
    assert f"'{name} 3'" in run("effect", "run.npz", f"{name} 3", "a")[2]
    Path("g.csv").write_text(f"from,to\n{name},b\nb,c\nc,{name}\n")
    assert f"'{name}'" in run("describe", "g.csv")[2]


@pytest.mark.parametrize(
    ("text", "command", "advice"),
    [
        ("a,b\n1.5,2\n2.5,\n3.5,4\n", "learn t --missing error", "pass --missing drop to"),
        ("a,b\n1.5,2.5\n2.5,3.5x\n3.5,4.5\n", "learn t", "pass --discrete b"),
        ("1.5,2.5\n2.5,3.1\n3.5,4.5\n", "learn t", "pass --header-line 1."),
        ("a,b\nx,2.5\ny,3.1\nx,4.5\n", "learn t --score bge", "pass --score mixed, or pass --col"),
        ("a,é\n1.5,2.5\n2.5,3.1\n3.5,4.5\n", "learn t", "pass --encoding."),
        ("0,1\n0,0\n", "describe t", "pass --convention with"),
        ("0,1\n0,0\n", "convert t out.dot", "pass --from-convention with"),
        ("0,1\n0,0\n", "sample --vertices 2 --init t", "(to mecrs convert"),
        ("from,to\na,b\n", "convert t out.what", "pass --to with"),
        ("dag { a -> b b -- c }", "describe t", "--complete gives"),
        ("", "sample --vertices 3 --alpha 0.5", "--alpha is for --method accelerated"),
    ],
)
def test_advice_reaches_the_user_as_flags(run, text, command, advice):
    Path("t").write_text(text, "cp1252")
    assert advice in run(*command.split())[2]


def test_notes_in_json_have_flags_and_those_in_python_have_arguments(run):
    table = mecrs.Table({"a": linear_columns(1)[0], "count": np.arange(40) % 4})
    table.to_csv("t.csv")
    assert "pass --continuous with" in json.loads(run("learn", "t.csv", "--json")[1])["notes"][0]
    assert "pass continuous= with" in table.notes[0]


def test_a_pickle_holds_notes_as_plain_text():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = mecrs.Table({"id": list("abc"), "x": [0.5, 1, 2], "target": ["x", "", ""]})
    assert b"advice" not in pickle.dumps(table)
    assert pickle.loads(pickle.dumps(table)).notes == table.notes


@pytest.mark.parametrize("names", [["a", 3], ["a b", "c,d", 'e"f', "g'h"], ["-x", "$y"]])
def test_a_list_of_names_can_be_pasted_in_either_place(names):
    told = naming("columns", names)
    assert ast.literal_eval(told.removeprefix("columns=")) == names
    args = _parser().parse_args(["learn", "t", *shlex.split(for_command_line(told))])
    assert names_in(args.columns) == list(map(str, names))


def test_no_message_spells_out_an_argument():
    """Text such as "pass sheet=" would reach the command line in Python's words."""
    spelt = re.compile(r"\b(pass|use|with|in|or|larger|fewer|lower|more) [a-z_]+=")
    found = []
    for folder in ("base", "causal", "cli", "formats", "graphs", "runs", "tables", "uniform"):
        for file in (Path(mecrs.__file__).parent / folder).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
            exempt = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "either":
                    exempt.update(node.args)
                elif isinstance(node, ast.Constant) and node not in exempt:
                    found += [(file.name, m[0]) for m in spelt.finditer(str(node.value))]
    assert found == []
