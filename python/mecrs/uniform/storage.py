"""What a trace file holds, as laid out in docs/internals/trace-file.md."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base import limits
from ..base.archive import Archive, Damage
from ..graphs.kinds import CPDAG
from ..graphs.space import Space
from ..runs.files import field
from .run import Record, Run, column_type
from .settings import Settings, first_moves, make_settings

_SPACE_FIELDS = ("n_vertices", "max_edges", "min_edges", "max_degree", "connected", "max_parents")
_PLAIN_FIELDS = ("method", "alpha", "draws", "chains", "thin", "warmup", "keep_graphs", "seed")
_STATE_PARTS = (
    ("edges", "<u4", (None, 2)),
    ("counters", "<u8", (None,)),
    ("reals", "<f8", (None,)),
)


def metadata_of(run: Run) -> dict[str, Any]:
    settings = run.settings
    return {
        "version": settings.version,
        "space": {name: getattr(settings.space, name) for name in _SPACE_FIELDS},
        **{name: getattr(settings, name) for name in _PLAIN_FIELDS},
        "moves": settings.moves,
        "statistics": settings.statistics,
        "labels": run.labels,
    }


def arrays_of(run: Run) -> Iterator[tuple[str, NDArray[Any]]]:
    settings = run.settings
    yield "filled", np.array([record.filled for record in run.records], "<i8")
    yield "positions", np.array([record.position for record in run.records], "<i8")
    yield "started", np.array([record.state is not None for record in run.records], "u1")
    for index, (name, values) in enumerate(run.values.items()):
        yield _values_key(index, name), values
    yield "steps", run.steps
    if run.operator_counts is not None:
        yield "operator_counts", run.operator_counts
    for chain, record in enumerate(run.records):
        state: Sequence[NDArray[Any]] = record.state or ()
        for (part, _, _), array in zip(_STATE_PARTS, state, strict=False):
            yield f"state_{chain}_{part}", array
    if settings.init is not None:
        shared = all(graph is settings.init[0] for graph in settings.init)
        yield from _graph_arrays("init", settings.init[:1] if shared else settings.init)
    if run.graphs is not None:
        yield from _graph_arrays("graph", [graph for row in run.graphs for graph in row])


def _values_key(index: int, name: str) -> str:
    """A column's name, unless it is unfit to name a member of an archive."""
    return f"values_{name if re.fullmatch('[A-Za-z_][A-Za-z0-9_]{0,99}', name) else index}"


def _graph_arrays(prefix: str, graphs: Sequence[CPDAG]) -> Iterator[tuple[str, NDArray[Any]]]:
    sizes = np.empty((len(graphs), 2), "<u4")
    edges = np.empty((sum(graph._core.n_edges for graph in graphs), 2), "<u4")
    start = 0
    for index, graph in enumerate(graphs):
        for kind, part in enumerate((graph._core.directed_edges(), graph._core.undirected_edges())):
            sizes[index, kind] = len(part)
            edges[start : start + len(part)] = part
            start += len(part)
    yield f"{prefix}_sizes", sizes
    yield f"{prefix}_edges", edges


def read_run(metadata: dict[str, Any], archive: Archive) -> Run:
    """Reads a trace file and checks all of it."""
    settings = _read_settings(archive, metadata)
    records = _read_records(archive, settings)
    shape = (settings.chains, max(record.filled for record in records))
    run = Run.empty(settings)
    run.records = records
    run.steps = archive.read("steps", "<u8", *shape)
    for index, (name, source) in enumerate(settings.statistics.items()):
        run.values[name] = archive.read(_values_key(index, name), column_type(source), *shape)
        if source is not None:
            _check_sizes(name, run.values[name])
    if settings.method in _core.WEIGHTED_METHODS:
        run.operator_counts = archive.read("operator_counts", "<f8", *shape)
        _check_sizes("operator_counts", run.operator_counts)
    if settings.keep_graphs:
        count = sum(record.filled for record in records)
        graphs = iter(_read_graphs(archive, "graph", count, settings.space, run.labels))
        run.graphs = [list(islice(graphs, record.filled)) for record in records]
    return run


def _check_sizes(name: str, values: NDArray[Any]) -> None:
    if values.size and not 0 <= values.min() <= values.max() < np.inf:
        raise Damage(f"{name} has a value that is negative or not finite")


def _read_settings(archive: Archive, metadata: dict[str, Any]) -> Settings:
    described = field(metadata, "space", dict)
    if metadata["format_version"] == 1:
        described = {**described, "max_parents": None}
        metadata = {**metadata, "moves": first_moves(field(metadata, "method"))}
    moves = field(metadata, "moves", type(first_moves(field(metadata, "method"))))
    space = Space(**{name: field(described, name) for name in _SPACE_FIELDS})
    statistics = field(metadata, "statistics", dict)
    for name, source in statistics.items():
        if not name or (source is not None and source not in _core.STATISTICS):
            raise Damage(f"it has the unknown statistic {name!r}")
    labels = field(metadata, "labels", list, type(None))
    if labels is not None:
        if len(labels) != space.n_vertices:
            raise Damage(f"it has {len(labels):,} labels for {space.n_vertices:,} vertices")
        labels = CPDAG(labels)._labels
    init: CPDAG | list[CPDAG] | None = None
    if "init_sizes" in archive or labels is not None:
        starts = _read_graphs(archive, "init", None, space, labels)
        init = starts[0] if len(starts) == 1 else starts
    # A missing number must not turn into today's default.
    for name in ("draws", "thin", "warmup", "seed"):
        field(metadata, name, int)
    return make_settings(
        space,
        statistics=statistics,
        init=init,
        moves=moves,
        version=field(metadata, "version", str),
        **{name: field(metadata, name) for name in _PLAIN_FIELDS},
    )


def _read_records(archive: Archive, settings: Settings) -> list[Record]:
    columns = (("started", "u1"), ("positions", "<i8"), ("filled", "<i8"))
    rows = [archive.read(name, dtype, settings.chains).tolist() for name, dtype in columns]
    records = []
    for chain, (started, position, filled) in enumerate(zip(*rows, strict=True)):
        if not 0 <= position <= filled or (position and not started):
            raise Damage(f"chain {chain} has an impossible number of draws")
        state = None
        if started:
            edges, counters, reals = (
                archive.read(f"state_{chain}_{part}", dtype, *shape)
                for part, dtype, shape in _STATE_PARTS
            )
            state = (edges, counters, reals)
            archive.require_memory(limits.chain_bytes(settings.space.n_vertices, len(edges)))
            _core.check_state(settings.space._core, settings._form, state)
        records.append(Record(state, position, filled))
    return records


def _read_graphs(
    archive: Archive, prefix: str, count: int | None, space: Space, labels: tuple[Any, ...] | None
) -> list[CPDAG]:
    sizes = archive.read(f"{prefix}_sizes", "<u4", count, 2)
    total = int(sizes.sum(dtype=np.uint64))
    edges = archive.read(f"{prefix}_edges", "<u4", total, 2)
    mean_edges = total // max(len(sizes), 1) + 1
    # Checking one graph takes about as much as three more.
    archive.require_memory((len(sizes) + 3) * limits.graph_bytes(space.n_vertices, mean_edges))
    graphs, start, core = [], 0, space._core
    for directed, undirected in sizes.tolist():
        middle, end = start + directed, start + directed + undirected
        try:
            graph = _core.Cpdag(space.n_vertices, edges[start:middle], edges[middle:end])
        except _core.Defect:
            raise Damage(f"{prefix}_edges holds a graph that is no CPDAG") from None
        if core.violation(graph) is not None:
            raise Damage(f"{prefix}_edges holds a graph outside the space")
        graphs.append(CPDAG._wrap(graph, labels))
        start = end
    return graphs
