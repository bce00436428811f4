"""Posteriors of format 1 open whole, give their effects, and go on."""

import json
import pickle

import numpy as np
import pytest

import mecrs
import release
import saved_posteriors
from learning_helpers import named
from run_helpers import ctrl_c_at, members, rewrite
from saved_posteriors import CALLS, FIXTURES, STOPPED, answers

OLD = members(FIXTURES / "3af45d7" / "posteriors.zip")
ANSWERS = json.loads(OLD["answers.json"])


@pytest.fixture
def path(name, tmp_path):
    (tmp_path / "old.npz").write_bytes(OLD[f"{name}.npz"])
    return tmp_path / "old.npz"


@pytest.fixture(scope="module")
def readers():
    with pytest.warns(mecrs.DataWarning):
        return {name: read for name, (_, read) in saved_posteriors.values().items()}


def assert_right(posterior, name):
    """Within five of its largest errors of the exact method, which by class has errors too."""
    exact = saved_posteriors.learned(name, score=posterior.settings.score, method="exact")
    error = np.hypot(posterior.settings.precision, exact.edges().stderr.max())
    assert posterior.converged
    np.testing.assert_allclose(posterior.edges().values, exact.edges().values, atol=5 * error)


@pytest.mark.parametrize("name", CALLS)
def test_a_file_opens_whole_and_is_saved_again_whole(name, path):
    expected = ANSWERS[f"{name}.npz"]
    for _ in range(2):
        posterior = mecrs.load(path)
        assert answers(posterior) == expected["answers"]
        np.testing.assert_allclose(posterior.effect("b", "d").draws, expected["effect"], rtol=1e-9)
        longer = posterior.extend(5)
        assert longer.trace.n_draws == 25
        assert_right(longer, name)
        posterior.save(path)


@pytest.mark.parametrize("name", STOPPED)
@pytest.mark.parametrize("way", ["resume", "the same call"])
def test_a_checkpoint_goes_on(name, path, way):
    run, old = STOPPED[name][0], mecrs.load(path)
    assert old.trace.n_draws == ANSWERS[f"{name}.npz"]["draws"]
    with pytest.raises(mecrs.Interrupted):
        mecrs.resume(path, executor=ctrl_c_at(1))
    assert mecrs.load(path).trace.n_draws == old.trace.n_draws
    found = (
        mecrs.resume(path) if way == "resume" else saved_posteriors.learned(run, checkpoint=path)
    )
    assert found.settings == old.settings
    assert_right(found, run)


@pytest.mark.parametrize("name", ["bge-dense", "bdeu-exact", "mixed-exact"])
def test_a_plain_call_goes_on_with_the_model_of_its_checkpoint(name, path):
    call = {"draws": 20, "chains": 2, "checkpoint": path}
    call |= {key: value for key, value in CALLS[name][1].items() if key != "method"}
    assert answers(mecrs.learn(named(CALLS[name][0]), **call)) == ANSWERS[f"{name}.npz"]["answers"]


@pytest.mark.parametrize("name", ["bdeu-mcmc"])
def test_the_chains_restart_from_their_own_graphs(path):
    posterior = mecrs.load(path)
    for chain in posterior._run.opened().chains:
        assert [0, 1] in chain.start()[1].tolist()


@pytest.mark.parametrize("name", ["bdeu-mcmc"])
@pytest.mark.parametrize("part", ["model", "round", "walker_1"])
def test_damage_costs_only_what_needs_that_part(name, path, part):
    rewrite(path, **{part: np.frombuffer(b"nonsense", np.uint8)})
    posterior, expected = mecrs.load(path), ANSWERS[f"{name}.npz"]
    assert answers(posterior) == expected["answers"]
    if part == "model":
        with pytest.raises(mecrs.InvalidFileError, match="has lost"):
            posterior.effect("b", "d")
    else:
        np.testing.assert_allclose(posterior.effect("b", "d").draws, expected["effect"], rtol=1e-9)
        assert_right(posterior.extend(), name)


@pytest.mark.parametrize("name", [name[:-2] for name in OLD if name.endswith(".5")])
def test_a_pickle_opens_whole(name, readers):
    for protocol in release.PROTOCOLS:
        found = readers[name](pickle.loads(OLD[f"{name}.{protocol}"]))
        assert json.loads(json.dumps(found)) == ANSWERS[name]
