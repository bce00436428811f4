"""What a run will take, and whether it is worth starting."""

from typing import NamedTuple

from .. import _core
from ..advice import argument
from ..base import limits
from ..errors import InvalidSpaceError
from .run import Run
from .settings import SMALLER_SPACE, Settings

# The draws on their way from the chains to the trace, over all chains.
_BYTES_IN_TRANSIT = 32 * 2**20
# Weights, and the work arrays of one estimate.
_SPARE_COLUMNS = 4
# What a chain that moves edges holds for each vertex, beyond the graph.
_EDGE_MOVE_BYTES = 60


class Budget(NamedTuple):
    threads: int
    chain_bytes: int
    draws_a_piece: int


def plan(run: Run, cores: int | None, *, local: bool) -> Budget:
    """Refuses a run that cannot fit. One that fits on fewer threads gets fewer."""
    settings = run.settings
    chains, draws = settings.chains, max(settings.draws, run.longest)
    vertices, edges = settings.space.n_vertices, _edges(settings)
    graph = limits.graph_bytes(vertices, edges)
    chain = chain_bytes(settings)
    on_graphs = f"on {vertices:,} vertices and about {edges:,} edges"
    if local:
        limits.require_thread(chain, f"a chain {on_graphs}", SMALLER_SPACE)

    # A chain's state is held while the next one is made.
    held = chains * 2 * (8 * edges + 1000)
    limits.require_memory(
        held, f"{chains:,} chains {on_graphs}", f"use fewer chains, or {SMALLER_SPACE}"
    )

    row = 8 * (len(settings.statistics) + 2)
    held += chains * draws * (row + 8 * _SPARE_COLUMNS)
    trace = f"a trace of {chains:,} chains of {draws:,} draws"
    limits.require_memory(held, trace, "use fewer draws, with a larger thin for as long a run")

    if settings.keep_graphs:
        # Saving them takes a second copy of their edges.
        new = chains * draws - sum(record.filled for record in run.records)
        held += new * graph + chains * draws * 8 * edges
        way_out = "use fewer draws, or compute what you need through " + argument("statistics")
        limits.require_memory(held, f"keeping {chains * draws:,} graphs {on_graphs}", way_out)

    # A user's function leaves up to two pieces of each chain waiting, with their graphs.
    if None in settings.statistics.values() or settings.keep_graphs:
        row += graph
    draws_a_piece = min(draws, max(1, _BYTES_IN_TRANSIT // (2 * chains * row)))
    held += 2 * chains * draws_a_piece * row

    everything = f"{trace} {on_graphs}"
    if not local:
        limits.require_memory(held, everything, "use fewer chains or draws")
        return Budget(0, chain, draws_a_piece)
    limits.require_thread(held + chain, everything, "use fewer chains, draws or vertices")
    wanted = min(chains, cores or limits.available_cores())
    return Budget(max(1, limits.threads_that_fit(wanted, held, chain)), chain, draws_a_piece)


def chain_bytes(settings: Settings) -> int:
    """About the memory of one running chain."""
    vertices = settings.space.n_vertices
    n_bytes = limits.chain_bytes(vertices, _edges(settings))
    if settings.method in _core.WEIGHTED_METHODS and vertices <= _core.MAX_COUNTED_VERTICES:
        n_bytes += vertices**2 // 8
    if settings._form in ("independent", "redraw") and vertices <= _core.MAX_EXACT_VERTICES:
        n_bytes += 8 * vertices**2
    if settings.moves == "edges":
        n_bytes += _EDGE_MOVE_BYTES * vertices
    return n_bytes


def refuse_hopeless(settings: Settings) -> None:
    """Refuses independent draws where nearly every proposal would be rejected."""
    if settings.method == "independent" and not settings.space._core.independent_is_practical():
        raise InvalidSpaceError(
            argument("method", "independent")
            + f" would reject nearly all it proposes in {settings.space!r}; use "
            + argument("method", "continuous")
        )
    if settings.moves == "redraw" and not settings.space._core.prefers_redraws():
        raise InvalidSpaceError(
            argument("moves", "redraw")
            + f" would be slower than a chain in {settings.space!r}; leave moves out"
        )


def _edges(settings: Settings) -> int:
    starts = [graph.n_edges for graph in settings.init or ()]
    return max([settings.space._core.typical_edges, *starts])
