"""Every public name, argument and flag of each release is still there."""

import ast
import json
import typing
from pathlib import Path

import pytest

import mecrs
import release
from run_helpers import run_python

SURFACES = {
    file.parent.name: json.loads(file.read_text())
    for file in Path(__file__).parents[1].glob("fixtures/*/surface.json")
}
RELEASED = SURFACES["0.1"]


def breaks(old, new):
    """What a program written against `old` would trip over in `new`."""
    found = [name for name in old if name not in new]
    for name in old.keys() & new.keys():
        for argument, was in old[name].items():
            now = new[name].get(argument)
            if now is None or now[0] != was[0] or was[1] not in ("required", now[1]):
                found.append(f"{name}: {argument}")
            elif was[2:] and not set(was[2]) <= set(now[2]):
                found.append(f"{name}: the choices of {argument}")
        added = new[name].keys() - old[name].keys()
        found += [f"{name}: {a} is new" for a in added if new[name][a][1] == "required"]
    return found


@pytest.mark.parametrize("name", ["0.1", "3af45d7"])
def test_the_released_surface_is_still_there(name):
    """`precision` has a default for each method, which for the released ones is the old one. The
    default `version` of a run is the present release."""
    moved = [
        "mecrs learn: --precision",
        "mecrs.LearningSettings: version",
        "mecrs.learn: precision",
    ]
    assert sorted(breaks(SURFACES[name], release.surface())) == moved * (name == "3af45d7")
    assert mecrs.learn([[1.5, 2.5], [2.5, 0.5]] * 20, method="mcmc").settings.precision == 0.01


@pytest.mark.parametrize(
    "change",
    [
        lambda new: new.pop("mecrs.Trace.extend"),
        lambda new: new["mecrs.sample"].pop("thin"),
        lambda new: new["mecrs.sample"].update(chains=[None, "2"]),
        lambda new: new["mecrs.sample"].update(more=[None, "required"]),
        lambda new: new["mecrs generate"].pop("-n"),
    ],
)
def test_a_break_would_be_noticed(change):
    new = release.surface()
    change(new)
    assert len(breaks(RELEASED, new)) == 1


@pytest.mark.parametrize("module", ["plot", "strategies", "errors", "cli"])
def test_a_public_module_can_be_the_first_import(module):
    assert run_python(f"import mecrs.{module} as m; print(m.__name__)") == f"mecrs.{module}\n"


def test_the_fields_of_a_space_have_types_that_can_be_looked_up():
    assert typing.get_type_hints(mecrs.Space)["max_edges"] == int | None


def test_no_folder_imports_from_the_top_of_the_package():
    """import-linter has to let these through, as it cannot tell them from imports of `_core`."""
    top, taken = Path(mecrs.__file__).parent, set()
    for file in top.glob("*/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert "mecrs" not in [alias.name for alias in node.names], file
            elif isinstance(node, ast.ImportFrom):
                depth = len(file.relative_to(top).parts)
                if (node.level, node.module) in ((depth, None), (0, "mecrs")):
                    taken |= {alias.name for alias in node.names}
    assert {"_core"} <= taken <= {path.stem for path in top.iterdir()}
