"""One seed gives one posterior, wherever it runs and however it is stopped."""

import multiprocessing
import signal
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import mecrs
from learning_helpers import GARDEN, assert_same_posterior, every_method, linear_columns, named
from mecrs.learning.posterior import PosteriorSampler
from run_helpers import (
    Inline,
    ctrl_c_at,
    dask_client,
    dask_cluster,
    finish,
    posix_only,
    start_python,
    wait_until,
)

CALL = {"draws": 50, "precision": 0.02, "seed": 7}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "table.csv"
    mecrs.Table(named(linear_columns(7, 100))).to_csv(path)
    return path


@pytest.fixture(scope="module", params=["mcmc", "subsample"])
def call(request):
    return CALL | {"method": request.param}


@pytest.fixture(scope="module")
def expected(table, call):
    return mecrs.learn(table, cores=1, **call)


def test_threads_and_short_pieces_change_nothing(table, call, expected, monkeypatch):
    assert_same_posterior(mecrs.learn(table, cores=2, **call), expected)
    monkeypatch.setattr("mecrs.runs.runner._LOCAL_PIECE", 0.001)
    assert_same_posterior(mecrs.learn(table, cores=2, **call), expected)
    assert mecrs.learn(table, **call | {"seed": 8}).dags != expected.dags


@every_method
def test_a_fresh_seed_is_recorded(method):
    first = mecrs.learn(GARDEN, method=method, draws=20)
    assert_same_posterior(
        mecrs.learn(GARDEN, method=method, draws=20, seed=first.settings.seed), first
    )


@pytest.mark.slow
def test_a_process_pool_changes_nothing(table, call, expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same_posterior(mecrs.learn(table, executor=pool, **call), expected)


@pytest.mark.slow
def test_dask_changes_nothing(table, call, expected, tmp_path):
    with dask_cluster(tmp_path) as cluster, dask_client(cluster) as client:
        assert_same_posterior(mecrs.learn(table, executor=client.get_executor(), **call), expected)


@posix_only
def test_a_killed_run_goes_on_from_its_checkpoint(table, call, expected, tmp_path):
    script = f"""
import os, signal, sys, mecrs
from mecrs.learning.posterior import PosteriorSampler
PosteriorSampler.checkpoint_interval = 0
save = mecrs.runs.checkpoint.write_file

def save_and_die(sampler, path):
    save(sampler, path)
    if sampler.shared.number or sampler.states[0].has_draws:
        os.kill(os.getpid(), signal.SIGKILL)

mecrs.runs.checkpoint.write_file = save_and_die
mecrs.runs.checkpoint.Checkpoint.save_if_due = mecrs.runs.checkpoint.Checkpoint.save
mecrs.learn(sys.argv[1], checkpoint=sys.argv[2], **{call})
"""
    path, copy = tmp_path / "run.npz", tmp_path / "copy.npz"
    assert finish(start_python(script, table, path))[0] == -signal.SIGKILL
    assert not mecrs.load(path)._run.finished
    copy.write_bytes(path.read_bytes())
    assert_same_posterior(mecrs.resume(path), expected)
    assert_same_posterior(mecrs.load(path), expected)
    assert_same_posterior(mecrs.learn(table, checkpoint=copy, **call | {"seed": None}), expected)


def test_ctrl_c_at_any_piece_keeps_the_run(table, call, expected, tmp_path):
    counter = Inline()
    mecrs.learn(table, executor=counter, **call)
    for piece in (1, counter.pieces // 2, counter.pieces - 1):
        with pytest.raises(mecrs.Interrupted) as stop:
            mecrs.learn(table, executor=ctrl_c_at(piece), **call)
        posterior = stop.value.result
        assert stop.value.trace is posterior.trace
        if piece == 1:
            assert (posterior.converged, posterior.trace.n_draws) == (False, 0)
            with pytest.raises(mecrs.InvalidArgumentError, match="no draws"):
                posterior.edges()
            assert posterior.extend().converged
        posterior.save(tmp_path / "run.npz")
        assert_same_posterior(mecrs.resume(tmp_path / "run.npz"), expected)


@posix_only
@every_method
def test_a_real_ctrl_c_leaves_a_checkpoint(method, tmp_path):
    script = """
import signal, sys, numpy, mecrs
signal.signal(signal.SIGINT, signal.default_int_handler)
data = numpy.random.default_rng(1).normal(size=(30, 18))
try:
    mecrs.learn(data, method=sys.argv[1], precision=0, checkpoint=sys.argv[2])
except mecrs.Interrupted as stop:
    print(stop.result)
"""
    path = tmp_path / "run.npz"
    process = start_python(script, method, path)
    try:
        wait_until(lambda: path.exists() or process.poll() is not None)
    finally:
        process.send_signal(signal.SIGINT)
    code, out, err = finish(process)
    assert (code, out.strip()) == (0, repr(mecrs.load(path))), err
    assert not mecrs.load(path)._run.finished


def test_an_exact_run_resumes_without_its_table(tmp_path, monkeypatch):
    def ctrl_c(self, seconds):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(PosteriorSampler, "work", ctrl_c)
        with pytest.raises(mecrs.Interrupted):
            mecrs.learn(GARDEN, method="exact", draws=20, seed=1, checkpoint=tmp_path / "run.npz")
    assert_same_posterior(
        mecrs.resume(tmp_path / "run.npz"), mecrs.learn(GARDEN, method="exact", draws=20, seed=1)
    )


@every_method
def test_a_checkpoint_takes_new_goals_but_no_other_posterior(method, tmp_path):
    path, data = tmp_path / "run.npz", named(linear_columns())
    call = {"method": method, "draws": 20, "seed": 1, "checkpoint": path}
    first, saved = mecrs.learn(data, **call), path.read_bytes()
    assert_same_posterior(mecrs.learn(data, executor=ctrl_c_at(1), **call), first)
    for table, change, message in [
        (data | {"a": data["a"][::-1]}, {}, "other data"),
        (data, {"prior": "uniform"}, "prior='fair', not 'uniform'"),
        (data, {"draws": 10}, "draws=20, not 10"),
    ]:
        with pytest.raises(mecrs.InvalidFileError, match=message):
            mecrs.learn(table, **call | change)
    assert path.read_bytes() == saved
    assert len(mecrs.learn(data, **call | {"draws": 30}).dags) == len(mecrs.load(path).dags) == 120


def test_extending_a_chain(expected, tmp_path):
    before = expected.edges().values.copy()
    goal = expected.edges().stderr.max() / 1.2
    longer = expected.extend(30, precision=goal)
    assert longer.converged
    assert longer.edges().stderr.max() <= goal
    assert (longer.trace.n_draws, expected.trace.n_draws) == (80, 50)
    np.testing.assert_array_equal(expected.edges().values, before)
    expected.save(tmp_path / "run.npz")
    assert_same_posterior(mecrs.load(tmp_path / "run.npz").extend(30, precision=goal), longer)


def test_extending_the_exact_method_gives_more_draws():
    first = mecrs.learn(GARDEN, method="exact", draws=20, seed=1)
    assert_same_posterior(first.extend(5), mecrs.learn(GARDEN, method="exact", draws=25, seed=1))
    assert first.extend().trace.n_draws == 40


def test_a_run_out_of_time_has_draws_and_warns(table, call, tmp_path):
    with pytest.warns(mecrs.ConvergenceWarning, match=r"not converged.*extend\(\)") as caught:
        posterior = mecrs.learn(table, max_seconds=1e-9, **call | {"precision": 1e-5})
    assert caught[0].filename == __file__
    assert not posterior.converged
    assert posterior.dags
    assert posterior.summary().warnings == (str(caught[0].message),)
    posterior.save(tmp_path / "run.npz")
    assert_same_posterior(mecrs.resume(tmp_path / "run.npz", executor=ctrl_c_at(1)), posterior)
    assert posterior.extend(precision=0.02).converged


@pytest.mark.filterwarnings("ignore::mecrs.ConvergenceWarning")
def test_a_time_limit_is_used_up_and_outlives_an_interruption(tmp_path):
    began, path = time.monotonic(), tmp_path / "run.npz"
    call = CALL | {"method": "mcmc", "precision": 0, "max_seconds": 0.4, "checkpoint": path}
    with pytest.raises(mecrs.Interrupted):
        mecrs.learn(GARDEN, executor=ctrl_c_at(2), **call)
    assert mecrs.resume(path).dags
    assert time.monotonic() - began >= 0.4


def test_the_bar_shows_a_run(table, call, capsys):
    mecrs.learn(table, progress=True, **call)
    assert "100%" in capsys.readouterr().err
