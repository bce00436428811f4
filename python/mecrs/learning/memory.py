"""The most memory that a run takes, and the refusal of one that passes a limit or cannot fit."""

from typing import NamedTuple

from .. import _core
from ..advice import argument
from ..base.limits import available_memory, require_memory
from ..errors import TooLargeError
from .run import Run
from .scores import flexible_width

# Bytes for each pair of columns: in the results, and in each thread.
_PAIR, _PAIR_IN_THREAD = 100, 16
# Bytes of a chain: for each column's candidate parent sets, and for the proposals of a dense table.
_COLUMN_IN_CHAIN, _SUPPORT, _MOST_SUPPORTED = 40_000, 40_000_000, 63
# Bytes for each column and each set of columns, in the exact method.
_FAMILY = 32
# A draw's edges are held by its chain, by the results and by the questions asked of them.
_DRAW, _EDGE = 200, 48
# The edges that a draw is taken to have for each column, until a search has shown how many.
_DENSITY = 2
# Subsamples: how many at the most, the least draws of each, and the bytes of a draw and of an edge.
_SUBSAMPLES, _DRAWS_EACH, _KEPT_DRAW, _KEPT_EDGE = 0.5, 32, 48, 12
# Each thread's caches hold at least and at most so many bytes. They change only the speed.
_LEAST_CACHE, _MOST_CACHE = 8 * 2**20, _core.CACHE_BYTES


class Needs(NamedTuple):
    """Bytes: for the draws, and for the rest but the caches."""

    draws: float
    work: float


def needs(run: Run, threads: int = 1, edges: int = 0) -> Needs:
    """Where a good graph has so many `edges`."""
    p, settings = len(run.data.names), run.settings
    density = min(max(_DENSITY, 1.25 * edges / p), settings.max_parents, (p - 1) / 2)
    if settings.method == "exact":
        work, density = _FAMILY * p * 2**p, min(settings.max_parents, (p - 1) / 2)
    elif settings.method == "subsample":
        work = _of_subsamples(run, threads, density * p)
    else:
        support = _SUPPORT * (p / _MOST_SUPPORTED) ** 2 * (p <= _MOST_SUPPORTED)
        work = threads * _PAIR_IN_THREAD * p**2 + settings.chains * (_COLUMN_IN_CHAIN * p + support)
    draws = settings.chains * settings.draws * (_DRAW + _EDGE * density * p)
    return Needs(draws, _PAIR * p**2 + work)


def _of_subsamples(run: Run, threads: int, edges: float) -> float:
    """A copy of the table and its codings, each thread's subsample, and the draws of them all."""
    (n, p), settings = (run.data.n_rows, len(run.data.names)), run.settings
    width = p if run.table is None else flexible_width(run.table)
    groups = 1 + len(set().union(*run.data.experiments))
    each = 8 * width * (min(n, 40 * n**0.5) + groups * min(width, 2 * p)) + _COLUMN_IN_CHAIN * p / 4
    each += 4 * groups * p**2  # What each pair pays.
    count = _SUBSAMPLES / max(settings.precision or 0.01, 0.005) ** 2
    graphs = count * max(_DRAWS_EACH, settings.chains * settings.draws / 96)
    return 12 * n * p + (threads + 1) * each + graphs * (_KEPT_DRAW + _KEPT_EDGE * edges / 2)


def require_room(run: Run, threads: int = 1, edges: int = 0) -> None:
    p, settings = len(run.data.names), run.settings
    if min(settings.max_parents, p - 1) > _core.MAX_PARENTS:
        raise TooLargeError(
            f"max_parents must be at most {_core.MAX_PARENTS} on a table of {p:,} columns"
        )
    way_out: str = "use fewer columns or chains"
    if settings.method == "exact":
        way_out = "use " + argument("method", "mcmc")
        if p > _core.MAX_EXACT_COLUMNS:
            raise TooLargeError(
                f"the exact method takes at most {_core.MAX_EXACT_COLUMNS} columns, and the table "
                f"has {p:,}; " + way_out
            )
    draws, work = needs(run, threads, edges)
    require_memory(
        draws + work + threads * _LEAST_CACHE,
        f"learning from {p:,} columns with {settings.chains * settings.draws:,} draws",
        "ask for fewer draws" if draws > work else way_out,
    )


def cache_bytes(run: Run, threads: int) -> int:
    """What each thread's caches may hold: at most half of what the run leaves free."""
    spare = (available_memory() - sum(needs(run, threads))) / 2
    return int(min(max(spare / threads, _LEAST_CACHE), _MOST_CACHE))
