"""Uniform graphs for benchmarks and simulations."""

from typing import Any

import numpy as np

from .. import _core
from ..advice import argument
from ..base.checks import Seed, resolve_seed, stream, whole_number
from ..base.limits import graph_bytes, require_memory
from ..errors import InvalidSpaceError, TooLargeError
from ..estimates.trace import Trace
from ..graphs.kinds import CPDAG, DAG
from ..graphs.space import Space, checked_space
from ..runs.runner import checked_options
from .sampling import sample
from .settings import require_chain_memory
from .spacing import spaced_draws

_MOST_CHAINS = 4


def random_dags(
    n_vertices: int, count: int = 1, *, n_edges: int | None = None, seed: Seed = None
) -> list[DAG]:
    """Independent, exactly uniform labelled DAGs, with `n_edges` edges or with any number."""
    n_vertices = Space(n_vertices).n_vertices
    count = whole_number("count", count)
    pairs = n_vertices * (n_vertices - 1) // 2
    if n_edges is not None:
        n_edges = whole_number("n_edges", n_edges, 0, pairs, InvalidSpaceError)
    if n_vertices > _core.MAX_EXACT_VERTICES:
        raise TooLargeError(
            f"random_dags takes at most {_core.MAX_EXACT_VERTICES:,} vertices, not {n_vertices:,}"
        )
    _require_room(count, n_vertices, pairs // 2 if n_edges is None else n_edges)
    dags = _core.random_dags(n_vertices, count, n_edges, stream(resolve_seed(seed)))
    return [DAG._wrap(core) for core in dags]


def random_cpdags(
    space: Space,
    count: int = 1,
    *,
    seed: Seed = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> list[CPDAG]:
    """Uniform classes from `space`, which need no weights.

    They are exactly independent where that is affordable. Elsewhere they are draws of a chain, far
    apart, each with its vertices renamed at random. If successive draws are then found to be
    correlated, they are made again further apart, and failing that come with a ConvergenceWarning.
    `cores` and `progress` are as for `sample`.
    """
    core = checked_space(space)._core
    count = whole_number("count", count)
    seed = resolve_seed(seed)
    cores = checked_options(cores, None, progress)
    if count == 0:
        return []
    _require_room(count, space.n_vertices, core.typical_edges)
    require_chain_memory(space)

    def draw(total: int, **how: Any) -> Trace:
        # A chain's warm-up costs three draws, so each chain should make a few.
        chains = min(max(total // 4, 1), _MOST_CHAINS)
        options: dict[str, Any] = {
            "keep_graphs": True,
            "seed": seed,
            "cores": cores,
            "progress": progress,
        }
        return sample(space, -(-total // chains), chains=chains, **how, **options)

    if core.prefers_redraws():
        return _graphs_of(draw(count, moves="redraw", statistics=["edges"]), count)
    if core.prefers_independent(count):
        return _graphs_of(draw(count, method="independent", statistics=["edges"]), count)
    graphs = _graphs_of(spaced_draws(space, count, draw), count)
    # Every space is symmetric in its vertices, so renaming keeps the law. It removes what
    # consecutive draws would still share: which vertex plays which part.
    generator = np.random.default_rng(seed)
    for at, graph in enumerate(graphs):
        order = generator.permutation(space.n_vertices).tolist()
        graphs[at] = CPDAG._wrap(graph._core.permuted(order))
    return graphs


def _graphs_of(trace: Trace, count: int) -> list[CPDAG]:
    return [graph for chain in trace.graphs or () for graph in chain][:count]


def _require_room(count: int, n_vertices: int, n_edges: int) -> None:
    require_memory(
        count * graph_bytes(n_vertices, n_edges),
        argument("count", count)
        + f" graphs of {n_vertices:,} vertices and about {n_edges:,} edges",
        "ask for fewer at a time, or for fewer edges",
    )
