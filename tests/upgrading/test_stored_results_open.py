"""What a release pickled or saved opens whole, and new pickles will outlast the next move."""

import copy
import inspect
import io
import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mecrs
import release
from run_helpers import SPACE, assert_same, members, run_python

FOLDER = Path(__file__).parents[1] / "fixtures" / "0.1"
OLD = members(FOLDER / "pickles.zip")
LATER = members(FOLDER.with_name("3af45d7") / "pickles.zip")
EDGES = {"mine": lambda graph: graph.n_edges}


def paths_in(data):
    """The paths into mecrs that loading a pickle looks up."""
    paths = set()

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            if module.partition(".")[0] == "mecrs":
                paths.add(f"{module}.{name}")
            return super().find_class(module, name)

    Listing(io.BytesIO(data)).load()
    return paths


def assert_public(value):
    public = {f"mecrs.{name}" for name in mecrs.__all__}
    for protocol in release.PROTOCOLS:
        assert set() < paths_in(pickle.dumps(value, protocol)) <= public


@pytest.mark.parametrize(
    ("old", "name"), [(old, name[:-4]) for old in (OLD, LATER) for name in old if ".txt" in name]
)
def test_an_old_pickle_loads_and_is_pickled_again_by_public_paths(old, name):
    for protocol in release.PROTOCOLS:
        value = pickle.loads(old[f"{name}.{protocol}"])
        if inspect.isfunction(value):
            assert value is getattr(mecrs, name)
        else:
            assert type(value) is getattr(mecrs, type(value).__name__)
            assert str(value) == old[f"{name}.txt"].decode()
        assert_public(value)


def test_the_old_pickles_do_name_private_paths():
    assert {"mecrs.trace.Trace", "mecrs.runs.run.Run"} <= paths_in(OLD["trace full.5"])


@pytest.mark.parametrize("name", ["space", "trace labelled"])
def test_an_old_pickle_loads_before_mecrs_is_imported(name, tmp_path):
    (tmp_path / "old").write_bytes(OLD[f"{name}.5"])
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')), end='')"
    assert run_python(script, tmp_path / "old") == OLD[f"{name}.txt"].decode()


@pytest.mark.parametrize("name", sorted(release.RUNS.keys() - release.RUNS_SINCE_0_1))
def test_an_old_trace_goes_on_to_the_draws_that_its_release_made(name, tmp_path):
    short, whole = pickle.loads(OLD[f"trace {name}.5"]), pickle.loads(OLD[f"whole {name}"])
    short.save(tmp_path / "run.npz")
    for trace in (short, copy.deepcopy(short), mecrs.load(tmp_path / "run.npz")):
        assert_same(trace.extend(release.DRAWS - trace.n_draws), whole)
    assert_same(mecrs.sample(draws=release.DRAWS, **release.RUNS[name]), whole, release.DRAWS)


@pytest.mark.parametrize("name", sorted(release.RUNS))
def test_a_trace_of_format_2_goes_on_to_the_draws_that_its_release_made(name):
    short, whole = pickle.loads(LATER[f"trace {name}.5"]), pickle.loads(LATER[f"whole {name}"])
    assert_same(short.extend(release.DRAWS - short.n_draws), whole)


def test_a_checkpoint_of_format_2_goes_on(tmp_path):
    path = shutil.copy(FOLDER.with_name("3af45d7") / "checkpoint.npz", tmp_path)
    whole = mecrs.sample(SPACE, release.DRAWS, statistics=EDGES, seed=1)
    assert_same(mecrs.resume(path, statistics=EDGES), whole, release.DRAWS)


def test_an_old_checkpoint_and_an_old_interruption_go_on(tmp_path):
    whole = mecrs.sample(SPACE, release.DRAWS, moves="operators", statistics=EDGES, seed=1)
    pickle.loads(OLD["interrupted.5"]).trace.save(tmp_path / "kept.npz")
    for path in (tmp_path / "kept.npz", shutil.copy(FOLDER / "checkpoint.npz", tmp_path)):
        assert mecrs.load(path).n_draws == 5
        assert_same(mecrs.resume(path, statistics=EDGES), whole, release.DRAWS)


def test_the_call_that_wrote_an_old_checkpoint_goes_on_with_its_chain(tmp_path):
    path = shutil.copy(FOLDER / "checkpoint.npz", tmp_path)
    with np.load(path) as file:
        assert json.loads(file["mecrs_metadata"].item())["format_version"] == 1
    call = {"space": SPACE, "draws": release.DRAWS, "statistics": EDGES, "seed": 1}
    assert mecrs.sample(**call).settings.moves == "redraw"
    resumed, fresh = mecrs.sample(**call, checkpoint=path), mecrs.sample(**call, moves="operators")
    assert_same(resumed, fresh, release.DRAWS)
    assert (resumed.n_draws, resumed.steps) == (fresh.n_draws, fresh.steps)
    # The settings name the release that began the run.
    assert resumed.settings == replace(fresh.settings, version="0.1.0")


def test_an_old_space_has_no_bound_on_parents():
    space = pickle.loads(OLD["space.5"])
    assert space.max_parents is None
    assert space == mecrs.Space(9, max_edges=12, min_edges=2, max_degree=4, connected=True)


def test_new_pickles_name_only_public_paths():
    for value in release.values().values():
        assert_public(value)
    for name in mecrs.__all__:
        if callable(member := getattr(mecrs, name)):
            assert_public(member)


@pytest.mark.parametrize("kind", ["gaussian", "discrete"])
def test_what_is_learned_pickles_whole_by_public_paths(kind):
    made = mecrs.simulate(mecrs.DAG(3, [(0, 1), (1, 2)]), 500, kind=kind, seed=1)
    posterior = mecrs.learn(made.table, draws=50, seed=1)
    effect = posterior.effect(0, 2)
    assert kind == "discrete" or "two humps" in str(effect)
    asked = [posterior.summary(), posterior.effects(2), posterior.rank_experiments()]
    for value in (made, made.table, posterior, posterior.edges(), effect, *asked):
        assert_public(value)
        assert str(copy.deepcopy(pickle.loads(pickle.dumps(value)))) == str(value)
    assert not pickle.loads(pickle.dumps(effect)).draws.flags.writeable
    again = pickle.loads(pickle.dumps(made))
    assert (again.effect(0, 2), again.extend(9).table) == (made.effect(0, 2), made.extend(9).table)
