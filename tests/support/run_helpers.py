"""What the tests of long runs share."""

import json
import os
import subprocess
import sys
import time
import zipfile
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import mecrs

SPACE = mecrs.Space(12, max_edges=16)
METHODS = {
    "continuous": {"space": SPACE, "moves": "operators"},
    "walls": {"space": mecrs.Space(9, max_edges=9, connected=True), "moves": "operators"},
    "edges": {
        "space": mecrs.Space(9, min_edges=9, max_degree=4, max_parents=2),
        "moves": "edges",
        "thin": 40,
    },
    "redraw": {"space": mecrs.Space(30, max_edges=45), "moves": "redraw"},
    "full": {"space": SPACE, "method": "full"},
    "thinned": {"space": SPACE, "method": "full", "thin": 6},
    "accelerated": {"space": SPACE, "method": "accelerated", "alpha": 0.3},
    "independent": {"space": mecrs.Space(6), "method": "independent"},
}

every_method = pytest.mark.parametrize("call", METHODS.values(), ids=METHODS)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, fork or rlimits")


def assert_same(trace, expected, draws=None):
    """The trace equals `expected`, or its first `draws` draws, bit for bit."""
    assert trace.names == expected.names
    for name in expected:
        np.testing.assert_array_equal(trace[name], expected[name][:, :draws], strict=True)
    np.testing.assert_array_equal(trace.weights, expected.weights[:, :draws], strict=True)
    if expected.graphs is None:
        assert trace.graphs is None
    else:
        assert trace.graphs == [row[:draws] for row in expected.graphs]
    if draws is None:
        assert trace.steps == expected.steps
        assert trace.settings == expected.settings


def start_python(code, *args, **options):
    command = [sys.executable, "-c", code, *map(str, args)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **pipes, **options)


def finish(process):
    """The exit code and both outputs of a process, which is killed if it hangs."""
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, out, err


def run_python(code, *args):
    """The standard output of a script that must succeed."""
    status, out, err = finish(start_python(code, *args))
    assert status == 0, err
    return out


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.002)


def rewrite(path, metadata=None, **arrays):
    """Changes a trace file with NumPy alone. None removes an array."""
    with np.load(path) as file:
        content = dict(file)
    described = {**json.loads(content["mecrs_metadata"].item()), **(metadata or {})}
    content |= {"mecrs_metadata": np.array(json.dumps(described).encode()), **arrays}
    np.savez(path, **{name: array for name, array in content.items() if array is not None})


def members(path):
    """The content of a zip file, by name."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class StopsAt:
    """A statistic (the number of edges) that is interrupted at its nth call."""

    def __init__(self, nth, error=KeyboardInterrupt):
        self.nth, self.error, self.calls = nth, error, 0

    def __call__(self, graph):
        self.calls += 1
        if self.calls == self.nth:
            raise self.error
        return graph.n_edges


class Inline(Executor):
    """Runs each piece at once. `fault(n)` may give an error for the nth piece, or raise one."""

    def __init__(self, fault=lambda n: None):
        self.fault, self.pieces = fault, 0

    def submit(self, function, /, *args, **kwargs):
        self.pieces += 1
        future, error = Future(), self.fault(self.pieces)
        if error is None:
            future.set_result(function(*args, **kwargs))
        else:
            future.set_exception(error)
        return future


def ctrl_c_at(piece):
    def fault(n):
        if n == piece:
            raise KeyboardInterrupt

    return Inline(fault)


def dask_client(cluster):
    return pytest.importorskip("distributed").Client(cluster, set_as_default=False)


def dask_cluster(tmp_path, **options):
    return pytest.importorskip("distributed").LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        dashboard_address=None,
        # The scheduler has a status server even with no dashboard.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
        **options,
    )
