"""Refuses what cannot fit before memory is taken: a failed allocation in Rust ends the process."""

import os
import re
import sys
import threading
from pathlib import Path

from ..errors import TooLargeError
from . import cgroups

if sys.platform != "win32":
    import resource

MAX_CHAINS = 10_000

# Requests below this pass unchecked, since asking the system costs more than they do.
_SMALL = 16 * 2**20
# The address space of a thread: its stack, and the arena that glibc's malloc reserves for it.
_STACK = 8 * 2**20
_ARENA = 64 * 2**20
_STATUS = Path("/proc/self/status")
_MAPS = Path("/proc/self/maps")


def graph_bytes(n_vertices: int, n_edges: int) -> int:
    """About the memory of one `CPDAG` or `DAG`."""
    return 400 + 16 * n_vertices + 16 * n_edges


def chain_bytes(n_vertices: int, n_edges: int) -> int:
    """About the memory of one running chain of the default method."""
    return 130 * n_vertices + 60 * n_edges


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Raises TooLargeError, as "<what> would need ...; <way_out>", unless `n_bytes` are free."""
    if n_bytes < _SMALL:
        return
    available = available_memory()
    if n_bytes > available:
        raise TooLargeError(
            what + f" would need about {format_bytes(n_bytes)} of memory, "
            f"and {format_bytes(available)} is available; " + way_out
        )


def threads_that_fit(wanted: int, shared_bytes: int, bytes_each: int) -> int:
    """How many of `wanted` threads have room beside `shared_bytes`. It may be none."""
    room = _address_space_left() - shared_bytes
    fit = min(wanted, room // (bytes_each + _STACK + _ARENA))
    if shared_bytes + wanted * bytes_each >= _SMALL:
        fit = min(fit, (available_memory() - shared_bytes) // max(bytes_each, 1))
    return max(fit, 0)


def require_thread(n_bytes: int, what: str, way_out: str) -> None:
    """As `require_memory`, for work that is done on a new thread."""
    require_memory(n_bytes, what, way_out)
    left = _address_space_left()
    needed = n_bytes + _STACK + _ARENA
    if needed > left and _has_idle_arena():
        needed -= _ARENA
    if needed > left:
        raise TooLargeError(
            what + f" would need about {format_bytes(needed)} of address space, "
            f"and the process's limit leaves {format_bytes(left)}; raise it, or " + way_out
        )


def available_memory() -> int:
    """The bytes that this process can still take, under every limit that the system reports."""
    return max(0, min(_physical_memory_left(), _address_space_left(), *cgroups.memory_left()))


def available_cores() -> int:
    """The cores that this process may run on, and has the processor time to keep busy."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *cgroups.core_quotas()])


def format_bytes(n_bytes: float) -> str:
    """A size in decimal units, such as "1.5 GB"."""
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if n_bytes < 999.5 * 1000**power:
            return f"{n_bytes / 1000**power:.3g} {unit}"
    return f"10^{len(str(int(n_bytes))) - 1} bytes"


def _physical_memory_left() -> int:
    # Imported here, since most programs never ask for enough memory to be checked.
    import psutil

    try:
        return int(psutil.virtual_memory().available)
    except OSError:  # A sandbox may hide /proc.
        return sys.maxsize


def _has_idle_arena() -> bool:
    """Whether a thread has ended and left its arena, which stays mapped and goes to the next."""
    try:
        maps = _MAPS.read_bytes()
    except OSError:
        return False
    # An arena is aligned to its size, and its unused end is mapped with no access.
    ends = re.findall(rb"^\w+-(\w+) ---p 0+ 00:00 0 *$", maps, re.MULTILINE)
    arenas = sum(int(end, 16) % _ARENA == 0 for end in ends)
    # The main thread needs none.
    return arenas >= threading.active_count()


def _address_space_left() -> int:
    """What `ulimit -v` and `ulimit -d` leave."""
    left = sys.maxsize
    if sys.platform != "win32":
        for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                left = min(left, limit - 1024 * cgroups.numbers_in(_STATUS).get(used, 0))
    return max(left, 0)
