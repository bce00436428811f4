"""Runs every example of the manual: its Python blocks, and the commands of its console blocks."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mecrs

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run(*arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, f"{arguments}\n{done.stderr}"
    assert "ConvergenceWarning" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of
)
def test_the_examples_run(page, tmp_path):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = tmp_path / "examples.py"
    script.write_text("\n".join(text for kind, text in blocks if kind == "python"), "utf-8")
    run(script, folder=tmp_path)
    for text in (text for kind, text in blocks if kind == "console"):
        for command in re.findall(r"^\$ (.*)", text, re.MULTILINE):
            assert command.startswith("mecrs "), "other commands belong in an sh block"
            run("-m", *shlex.split(command, comments=True), folder=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_names_the_whole_public_surface():
    folder = ROOT / "docs" / "reference"
    text = "".join(page.read_text("utf-8") for page in folder.glob("*.md"))
    named = set(re.findall(r"^::: mecrs\.(\w+)", text, re.MULTILINE))
    named |= set(
        re.findall(r"`(\w+)`", (folder / "index.md").read_text("utf-8").split("## Errors")[1])
    )
    assert set(mecrs.__all__) - named == set()
