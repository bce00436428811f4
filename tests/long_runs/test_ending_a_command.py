"""A failure or a signal before or after the run is told for what it is."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mecrs
from learning_helpers import GARDEN
from mecrs.cli import main
from run_helpers import finish, posix_only, start_python

pytestmark = posix_only
LEARN = ["learn", str(GARDEN), "--columns", "rain,moisture", "--method", "exact", "--draws", "20"]
SAMPLE = ["sample", "--vertices", "4", "--draws", "200", "--statistics", "edges"]


@pytest.fixture(autouse=True)
def _usual_signals_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    earlier = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_every_file_that_fails_is_reported(monkeypatch, capsys):
    monkeypatch.setattr(os, "fsync", full_disk)
    assert main([*LEARN, "--save", "a.npz", "--output", "b.csv", "--report", "c.html"]) == 2
    out, err = capsys.readouterr()
    assert "What is assumed" in out
    names = ("a.npz", "b.csv", "c.html")
    assert err.splitlines() == [f"mecrs: error: {name}: No space left on device" for name in names]


@pytest.mark.parametrize(
    ("name", "lost"), [("SIGTERM", ""), ("SIGINT", "; not written: page.html")]
)
def test_a_signal_during_the_report_does_not_advise_resuming(monkeypatch, capsys, name, lost):
    number = getattr(signal, name)
    monkeypatch.setattr(
        mecrs.plot,
        "write_report",
        lambda _, path, **how: (signal.raise_signal(number), path.touch()),
    )
    assert main([*LEARN, "--save", "run.npz", "--report", "page.html", "--json"]) == 128 + number
    out, err = capsys.readouterr()
    assert err == f"mecrs: interrupted after the run had finished{lost}\n"
    assert json.loads(out)["interrupted"] is False
    assert mecrs.load("run.npz").converged
    assert Path("page.html").exists() == (not lost)


@pytest.mark.parametrize("command", [LEARN, SAMPLE], ids=["learn", "sample"])
def test_nor_does_one_during_the_last_checkpoint(monkeypatch, capsys, command):
    def signalled(old, new, replace=os.replace):
        is_last = os.path.exists(new)
        replace(old, new)
        if is_last:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(os, "replace", signalled)
    assert main([*command, "--checkpoint", "run.npz"]) == 128 + signal.SIGTERM
    out, err = capsys.readouterr()
    assert out
    assert err.splitlines()[-1] == "mecrs: interrupted after the run had finished"


def test_a_run_that_was_not_saved_cannot_be_resumed(monkeypatch, capsys):
    def interrupted(*_, **__):
        raise mecrs.Interrupted(mecrs.sample(mecrs.Space(4), 200, statistics=["edges"], seed=1))

    monkeypatch.setattr("mecrs.cli.sample._sample", interrupted)
    monkeypatch.setattr(os, "fsync", full_disk)
    assert main([*SAMPLE, "--save", "run.npz"]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "mecrs: interrupted after 200 draws a chain",
        "mecrs: error: run.npz: No space left on device",
    ]


STARTING = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.{handler})
def hook(event, args):
    if event == "import" and args[0] == "{module}":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(hook)
{start}
"""
SCRIPT = "from _mecrs_command import main; sys.exit(main())"


@pytest.mark.parametrize(
    ("module", "start"),
    [
        ("numpy", SCRIPT),
        ("mecrs._core", SCRIPT),
        ("mecrs.cli.options", "runpy.run_module('mecrs', run_name='__main__')"),
    ],
)
def test_ctrl_c_during_the_imports_gives_one_line(module, start):
    script = STARTING.format(handler="default_int_handler", module=module, start=start)
    assert finish(start_python(script, "--version")) == (130, "", "mecrs: interrupted\n")


@pytest.mark.parametrize(("module", "is_quiet"), [("mecrs", True), ("program", False)])
def test_ctrl_c_during_the_imports_of_python_dash_m(module, is_quiet, tmp_path):
    """Another program that imports mecrs keeps its KeyboardInterrupt."""
    hook = STARTING.format(handler="default_int_handler", module="numpy", start="")
    (tmp_path / "sitecustomize.py").write_text(hook)
    (tmp_path / "program").mkdir()
    (tmp_path / "program" / "__init__.py").write_text("import mecrs")
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    words, env = [sys.executable, "-m", module, "mecrs"], os.environ | {"PYTHONPATH": path}
    ended = subprocess.run(words, env=env, capture_output=True, text=True)
    assert (ended.stderr == "mecrs: interrupted\n") == is_quiet
    assert ("KeyboardInterrupt" in ended.stderr) != is_quiet


def test_an_ignored_ctrl_c_stays_ignored_during_the_imports():
    script = STARTING.format(handler="SIG_IGN", module="numpy", start=SCRIPT)
    assert finish(start_python(script, "--version")) == (0, f"mecrs {mecrs.__version__}\n", "")
