"""What cannot fit is refused before memory is taken."""

import sys

import pytest

import mecrs
from mecrs import Space, TooLargeError
from run_helpers import run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory limits")

# Each request runs with a fixed headroom over what the interpreter has mapped.
CAPPED = """
import resource, sys, mecrs
from mecrs import *
kind, headroom, *requests = sys.argv[1:]
field = {"RLIMIT_AS": "VmSize", "RLIMIT_DATA": "VmData"}[kind]
used = next(int(line.split()[1]) for line in open("/proc/self/status") if field in line)
limit = 1024 * used + int(headroom) * 10**6
resource.setrlimit(getattr(resource, kind), (limit, limit))
for request in requests:
    try:
        eval(request)
        print("done")
    except TooLargeError as error:
        print(error)
"""
TOO_LARGE = {
    "sample(Space(5_000_000, max_edges=10))": "fewer vertices",
    "sample(Space(10_000))": "max_edges",
    "sample(Space(5), 10**7)": "fewer draws",
    "sample(Space(5), 10).extend(10**7)": "fewer draws",
    "sample(Space(10**5, max_edges=10**5), 1, chains=5000)": "fewer chains",
    "sample(Space(1000, max_edges=1500), 10**4, keep_graphs=True)": "statistics=",
    "random_cpdags(Space(1000, max_edges=1500), 10**5)": "fewer",
    "Chain(Space(5_000_000, max_edges=10))": "max_edges",
    "CPDAG(10**7)": "smaller",
}


@linux_only
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_under_a_cap_large_requests_are_refused_and_small_ones_run(kind):
    fits = "sample(Space(1000, max_edges=1500), 5, chains=32, cores=32, warmup=100)"
    *refusals, last = run_python(CAPPED, kind, 400, *TOO_LARGE, fits).splitlines()
    for refusal, way_out in zip(refusals, TOO_LARGE.values(), strict=True):
        assert "would need about" in refusal
        assert way_out in refusal.rpartition(";")[2]
    assert last == "done"


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize(
    "request_of_size",
    [
        "sample(Space({0} * 1000, max_edges={0} * 10), 2, chains=2, warmup=10, thin=10)",
        "sample(Space(2000, max_edges=10), {0} * 5, warmup=0, thin=1, keep_graphs=True)",
    ],
)
def test_near_the_cap_a_request_runs_or_is_refused_and_never_aborts(request_of_size):
    sizes = (3000, 1000, 700, 500, 350, 200, 20)
    requests = [request_of_size.format(size) for size in sizes]
    outcomes = run_python(CAPPED, "RLIMIT_AS", 200, *requests).splitlines()
    assert "would need about" in outcomes[0]
    assert outcomes[-1] == "done"


EARLIER_THREADS = """
import resource, sys, threading, mecrs
used = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmSize" in line)
allocated, released = threading.Barrier(3), threading.Event()
def work():
    held = bytearray(10_000)
    allocated.wait()
    released.wait()
threads = [threading.Thread(target=work, daemon=True) for _ in range(2)]
for thread in threads:
    thread.start()
allocated.wait()
if sys.argv[1] == "ended":
    released.set()
    for thread in threads:
        thread.join()
resource.setrlimit(resource.RLIMIT_AS, (1024 * used + 200 * 10**6,) * 2)
try:
    mecrs.sample(mecrs.Space(20_000, max_edges=200), 2, chains=2, warmup=10, thin=10)
    print("done")
except mecrs.TooLargeError as error:
    print(error)
"""


@linux_only
def test_the_address_space_of_threads_that_have_ended_is_used_again():
    assert run_python(EARLIER_THREADS, "ended").strip() == "done"
    assert "of address space" in run_python(EARLIER_THREADS, "running")


@linux_only
def test_counting_allows_for_all_its_chains():
    request = "estimate_count(Space(500_000, max_edges=3), effort=0.01)"
    assert "8 chains" in run_python(CAPPED, "RLIMIT_AS", 200, request)


@linux_only
def test_the_size_of_a_long_chain_of_triangles_takes_little_memory():
    lines = "[(2 * k + a, 2 * k + b) for k in range(45_000) for a, b in [(0, 1), (1, 2), (0, 2)]]"
    request = f"CPDAG(90_001, undirected={lines}).class_size()"
    assert run_python(CAPPED, "RLIMIT_AS", 200, request).strip() == "done"


@linux_only
def test_a_file_too_large_for_the_cap_is_refused(tmp_path):
    path = tmp_path / "trace.npz"
    mecrs.sample(Space(10**5, max_edges=1), 60, chains=1, warmup=0, thin=1, keep_graphs=True).save(
        path
    )
    assert "loading" in run_python(CAPPED, "RLIMIT_AS", 50, f"load({str(path)!r})")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"space": Space(5), "draws": 10**14}, "PB of memory.*fewer draws"),
        ({"space": Space(5), "draws": 2**62, "chains": 10_000}, r"10\^24 bytes"),
        ({"space": Space(10**6, max_edges=10), "method": "full"}, 'at most.*"continuous"'),
        ({"space": Space(10**6, max_edges=10), "method": "independent"}, 'at most.*"continuous"'),
    ],
)
def test_no_machine_has_room_for_these(arguments, message, tmp_path):
    with pytest.raises(TooLargeError, match=message):
        mecrs.sample(**arguments, checkpoint=tmp_path / "run.npz")
    assert not list(tmp_path.iterdir())
