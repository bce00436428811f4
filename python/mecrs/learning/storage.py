"""What a posterior's file holds, as laid out in docs/internals/posterior-file.md, in layers:

1. What lasts: the results, the settings, and the table's statistics and rows.
2. What any sampler can restart from: each chain's graph and generator.
3. The tuned state, which only one version of the sampler reads.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..advice import from_plain, to_plain
from ..base.archive import DAMAGE, Arrays, Damage
from ..base.checks import whole_number
from ..causal.nuisance import Nuisance
from ..graphs.knowledge import Knowledge
from ..graphs.labels import read_vertices
from ..runs.files import field
from ..tables import Table
from ..tables.limits import MAX_CASES
from . import format_1
from .constraints import constraints
from .findings import Data, DoubleArrows, Findings
from .run import Run, Start, StoredEngine
from .scores import as_setting, score_from_json
from .settings import WHEN_ABSENT, LearningSettings

FORMAT_VERSION = 2

_TABLES = ("arcs", "arc_errors", "adjacent", "adjacent_errors")
_RESULTS = (*_TABLES, "draw_sizes", "draw_edges", "log_posterior", "best_edges")
_STATISTIC_TYPES = ("<f8", "<u4", "<u2")
_GENERATOR_BYTES = 32
_BETWEEN = "between_"
_FARTHEST_STEP = 2**40


def contents(run: Run) -> tuple[dict[str, Any], Iterator[tuple[str, NDArray[Any]]]]:
    """The metadata, and the arrays by name."""
    data, found, engine = run.data, run.findings, run.engine.stored()
    statistics = {} if run.statistics is None else run.statistics.arrays()
    between = run.between and contents(run.between)
    results = found and {
        "best_log_posterior": found.best_log_posterior,
        "degrees_of_freedom": None if math.isinf(freedom := found.degrees_of_freedom) else freedom,
        "doubts": [{"kind": kind, "columns": list(columns)} for kind, columns in found.doubts],
        "rounds": found.rounds,
        "subsample_rows": found.subsample_rows,
    }
    metadata = {
        "names": list(data.names),
        "levels": [list(data.levels[name]) if name in data.levels else None for name in data.names],
        "n_rows": data.n_rows,
        "experiments": list(map(list, data.experiments)),
        "notes": list(map(to_plain, data.notes)),
        "checksum": data.checksum,
        "orders": list(data.orders),
        "worth": data.worth,
        "cases": data.cases,
        "cautions": list(map(to_plain, data.cautions)),
        "alike": list(map(list, data.alike)),
        "unit": data.unit,
        "idle": list(data.idle),
        "loadings": list(map(list, data.loadings)),
        "settings": run.settings._to_json(),
        "finished": run.finished,
        "seconds": run.seconds,
        "results": results,
        "statistics": run.statistics and _described(run.statistics.kind, statistics),
        "rows": None if run.table is None else _described_rows(run.table),
        "sampler_version": engine.version,
        "between": between and between[0],
    }

    def arrays() -> Iterator[tuple[str, NDArray[Any]]]:
        yield from ((name, getattr(found, name)) for name in _RESULTS if found)
        yield from ((f"statistics_{name}", array) for name, array in statistics.items())
        yield from () if run.table is None else _row_arrays(run.table)
        if found and found.double_arrows:
            yield from (
                (f"double_{name}", it) for name, it in found.double_arrows._asdict().items()
            )
        if run.nuisance:
            yield from ((f"rows_{name}", it) for name, it in vars(run.nuisance).items())
        yield from _engine_arrays(engine)
        yield from ((_BETWEEN + name, it) for name, it in (between[1] if between else ()))

    return metadata, arrays()


def read_run(version: int, metadata: dict[str, Any], arrays: Arrays) -> Run:
    """Reads a file of any version. All of the first layer is checked."""
    if version == 1:
        metadata, arrays = format_1.renamed(metadata, arrays)
    data = _read_data(metadata)
    stored = WHEN_ABSENT | field(metadata, "settings", dict)
    data = replace(data, lags=whole_number("lags", field(stored, "lags", int), 0, len(data.names)))
    p = len(data.columns)
    if len(data.names) % (data.lags + 1) or any(len(row) != p for row in data.loadings):
        raise Damage("its lags or its loadings do not fit its columns")
    settings = _read_settings(stored, data)
    results = field(metadata, "results", dict, type(None))
    findings = None if results is None else _read_findings(results, arrays, data, settings)
    finished, seconds = field(metadata, "finished", bool), field(metadata, "seconds", float)
    if (finished and findings is None) or not 0 <= seconds < math.inf:
        raise Damage("its metadata gives an impossible state of the run")
    if version == 1:
        table, statistics = None, format_1.statistics(arrays)
        engine = StoredEngine(format_1.starts(arrays, settings))
    else:
        table, statistics = _read_table(metadata, arrays, data), _read_statistics(metadata, arrays)
        engine = _read_engine(metadata, arrays, settings)
    nuisance = _read_nuisance(arrays, data) if table and settings._has_nuisance else None
    between = None
    if (nested := field({"between": None} | metadata, "between", dict, type(None))) is not None:
        between = read_run(version, nested | {"between": None}, _Nested(arrays))
        if not (between.finished and set(between.data.names) <= set(data.columns)):
            raise Damage("its run between groups is of another table")
    parts = table, statistics, engine, findings, finished, seconds, nuisance, between
    run = Run(data, settings, *parts)
    if statistics and (statistics.kind, statistics.n_columns) != (
        run.effects_score._kind,
        len(data.names),
    ):
        raise Damage("its statistics are of another table or score")
    return run


class _Nested(NamedTuple):
    """The arrays of the run between groups."""

    arrays: Arrays

    def __contains__(self, name: object) -> bool:
        return f"{_BETWEEN}{name}" in self.arrays

    def read(self, name: str, dtype: str, *shape: int | None) -> NDArray[Any]:
        return self.arrays.read(_BETWEEN + name, dtype, *shape)


def _read_nuisance(arrays: Arrays, data: Data) -> Nuisance:
    n = data.n_rows
    groupings, steps = (
        arrays.read("rows_groupings", "<u4", None, n),
        arrays.read("rows_steps", "<i8", n),
    )
    numbers = [arrays.read(f"rows_{name}", "<f8", None, n) for name in ("covariates", "offsets")]
    is_sound = (
        len(groupings) and (groupings < n).all() and ((steps >= 0) & (steps < _FARTHEST_STEP)).all()
    )
    if not (is_sound and all((np.abs(it) < 1e100).all() for it in numbers)):
        raise Damage("its groups, steps or trends are impossible")
    return Nuisance(groupings, numbers[0], numbers[1], steps)


def _read_double_arrows(arrays: Arrays, found: Findings) -> DoubleArrows:
    p, shape = len(found.arcs), found.draw_sizes.shape
    tables = [arrays.read(f"double_{name}", "<f8", p, p) for name in ("chances", "errors")]
    if not all(0 <= table.min() <= table.max() <= 1 for table in tables):
        raise Damage("a chance of a hidden cause is not between 0 and 1")
    sizes = arrays.read("double_sizes", "<u4", *shape)
    pairs = arrays.read("double_pairs", "<u4", int(sizes.sum(dtype=np.uint64)), 2)
    best = arrays.read("double_best", "<u4", None, 2)
    double = DoubleArrows(tables[0], tables[1], sizes, pairs, best)
    try:
        for arcs, doubles in (*double.beside(found), (found.best_edges, best)):
            _core.Mag(p, arcs, doubles)
    except _core.Defect:
        raise Damage("it holds a graph that is no MAG on its columns") from None
    return double


def _described(kind: str, statistics: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    forms = {name: [array.dtype.str, array.ndim] for name, array in statistics.items()}
    return {"kind": kind, "arrays": forms}


def _read_statistics(metadata: dict[str, Any], arrays: Arrays) -> _core.Evidence | None:
    described = field(metadata, "statistics", dict, type(None))
    if described is None:
        return None
    found = {}
    for name, form in field(described, "arrays", dict).items():
        dtype, dimensions = _list(form, "statistics", str, int)
        if dtype not in _STATISTIC_TYPES or dimensions not in range(1, 4):
            raise Damage("its metadata has no valid statistics")
        found[name] = arrays.read(f"statistics_{name}", dtype, *[None] * dimensions)
    return _core.Evidence.from_arrays(field(described, "kind", str), found)


def _described_rows(table: Table) -> dict[str, Any]:
    sets = None if table._experiments is None else list(map(list, table._experiments[0]))
    ordered = set(table.ordered)
    return {"targets": sets, "ordered": [at for at, it in enumerate(table.names) if it in ordered]}


def _row_arrays(table: Table) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, dtype in (("rows_continuous", "<f8"), ("rows_discrete", "<u2")):
        columns = [column for column in table._columns if column.dtype == dtype]
        yield name, np.array(columns, dtype).reshape(len(columns), table.n_rows)
    if table._experiments is not None:
        yield "rows_experiment", table._experiments[1].astype("<u4")


def _read_table(metadata: dict[str, Any], arrays: Arrays, data: Data) -> Table | None:
    described = field(metadata, "rows", dict, type(None))
    if described is None:
        return None
    p, n, discrete = len(data.names), data.n_rows, len(data.levels)
    numbers = iter(arrays.read("rows_continuous", "<f8", p - discrete, n))
    codes = iter(arrays.read("rows_discrete", "<u2", discrete, n))
    columns = [next(codes if name in data.levels else numbers) for name in data.names]
    experiments = None
    if (sets := field(described, "targets", list, type(None))) is not None:
        sets = [_columns(one, "targets", p) for one in sets]
        experiments = sets, arrays.read("rows_experiment", "<u4", n)
    ordered = [data.names[at] for at in _columns(field(described, "ordered"), "ordered", p)]
    return Table._from_parts(data.names, columns, data.levels, experiments, ordered=ordered)


def _engine_arrays(engine: StoredEngine) -> Iterator[tuple[str, NDArray[Any]]]:
    for at, start in enumerate(engine.starts):
        yield f"generator_{at}", np.frombuffer(start.generator, np.uint8)
        if start.edges is not None:
            yield f"graph_{at}", start.edges
    for at, part in enumerate(engine.tuned):
        yield f"tuned_{at}", np.frombuffer(part, np.uint8)


def _read_engine(
    metadata: dict[str, Any], arrays: Arrays, settings: LearningSettings
) -> StoredEngine:
    """A damaged layer is left out, since a run can go on without it."""
    starts: list[Start] = []
    tuned: list[bytes] = []
    if settings.method == "exact":
        return StoredEngine()

    def start(at: int) -> Start:
        generator = arrays.read(f"generator_{at}", "u1", _GENERATOR_BYTES).tobytes()
        name = f"graph_{at}"
        return Start(generator, arrays.read(name, "<u4", None, 2) if name in arrays else None)

    with suppress(*DAMAGE):
        starts = list(map(start, range(settings.chains)))
    with suppress(*DAMAGE):
        names = (f"tuned_{at}" for at in range(settings.chains + 1))
        tuned = [arrays.read(name, "u1", None).tobytes() for name in names]
    return StoredEngine(starts, tuned, field(metadata, "sampler_version", int, type(None)))


def _list(items: Any, name: str, *types: type) -> tuple[Any, ...]:
    def is_valid(item: Any) -> bool:
        return type(item) in types and (type(item) is not float or math.isfinite(item))

    if type(items) is not list or not all(map(is_valid, items)):
        raise Damage(f"its metadata has no valid {name}")
    return tuple(items)


def _columns(items: Any, name: str, n_columns: int) -> tuple[int, ...]:
    return tuple(whole_number(name, at, 0, n_columns - 1) for at in _list(items, name, int))


def _read_data(metadata: dict[str, Any]) -> Data:
    metadata = {"orders": [], "cases": 0, "worth": None, "cautions": [], "alike": []} | metadata
    metadata = {"unit": "step", "idle": [], "loadings": []} | metadata
    names = _list(field(metadata, "names"), "names", str, int)
    whole_number("the number of columns", read_vertices(names)[0], 1, _core.MAX_COLUMNS)
    levels = zip(names, field(metadata, "levels", list), strict=True)
    experiments = field(metadata, "experiments", list)
    worth, n_rows = field(metadata, "worth", float, type(None)), field(metadata, "n_rows", int)
    alike = [_columns(one, "alike", len(names)) for one in field(metadata, "alike", list)]
    cases = whole_number("cases", field(metadata, "cases"), 0, MAX_CASES)
    if not (worth is None or 0 < worth <= max(n_rows, cases)) or not all(alike):
        raise Damage("its metadata has no valid worth or alike")
    return Data(
        names,
        {name: _list(its, "levels", str, int, float, bool) for name, its in levels if its},
        whole_number("n_rows", n_rows),
        tuple(_columns(one, "experiments", len(names)) for one in experiments),
        tuple(map(from_plain, field(metadata, "notes", list))),
        field(metadata, "checksum", int),
        _columns(field(metadata, "orders"), "orders", 3),
        worth,
        tuple(map(from_plain, field(metadata, "cautions", list))),
        tuple(alike),
        unit=field(metadata, "unit", str),
        idle=_columns(field(metadata, "idle"), "idle", len(names)),
        loadings=tuple(_list(it, "loadings", float) for it in field(metadata, "loadings", list)),
        cases=cases,
    )


def _read_settings(stored: dict[str, Any], data: Data) -> LearningSettings:
    given = {entry.name: field(stored, entry.name) for entry in fields(LearningSettings)}
    given["time"] = field(stored, "time", str, int, bool, type(None))
    given["groups"] = field(stored, "groups", str, int, type(None))
    given["version"] = field(stored, "version", str)
    given["score"] = as_setting(score_from_json(field(stored, "score", dict)))
    if given["knowledge"] is not None:
        given["knowledge"] = Knowledge._from_json(given["knowledge"])._resolved(data.columns)
    return LearningSettings(**given)


def _read_findings(
    results: dict[str, Any], arrays: Arrays, data: Data, settings: LearningSettings
) -> Findings:
    p = len(data.names)
    tables = {name: arrays.read(name, "<f8", p, p) for name in _TABLES}
    for name, table in tables.items():
        if not 0 <= table.min() <= table.max() <= 1:
            raise Damage(f"{name} has a value that is not between 0 and 1")
    sizes = arrays.read("draw_sizes", "<u4", settings.chains, None)
    edges = arrays.read("draw_edges", "<u4", int(sizes.sum(dtype=np.uint64)), 2)
    log_posterior = arrays.read("log_posterior", "<f8", *sizes.shape)
    best = arrays.read("best_edges", "<u4", None, 2)
    try:
        _core.DagSample(p, sizes.ravel(), edges).check()
        _core.Dag(p, best)
    except _core.Defect:
        raise Damage("it holds a graph that is no DAG on its columns") from None
    if (known := constraints(data, settings)) is not None:
        allowed, required = known
        for ends, count in ((tuple(edges.T), sizes.size), (tuple(best.T), 1)):
            if not allowed[ends].all() or required[ends].sum() != count * required.sum():
                raise Damage("it holds a graph that breaks its knowledge")
    height = field(results, "best_log_posterior", float)
    freedom = field(results, "degrees_of_freedom", float, type(None))
    freedom = math.inf if freedom is None else freedom
    if not (np.isfinite(log_posterior).all() and math.isfinite(height) and freedom > 0):
        raise Damage("it has a score that is not finite, or errors with no degrees of freedom")
    doubts = [
        (field(doubt, "kind", str), _columns(field(doubt, "columns"), "doubts", p))
        for doubt in _list(field(results, "doubts"), "doubts", dict)
    ]
    arcs, arc_errors, adjacent, adjacent_errors = tables.values()
    found = Findings(
        arcs,
        arc_errors,
        adjacent,
        adjacent_errors,
        draw_sizes=sizes,
        draw_edges=edges,
        log_posterior=log_posterior,
        best_edges=best,
        best_log_posterior=height,
        degrees_of_freedom=freedom,
        doubts=doubts,
        rounds=whole_number("rounds", field(results, "rounds")),
        subsample_rows=whole_number("subsample_rows", results.get("subsample_rows", 0)),
    )
    if not settings.hidden:
        return found
    return replace(found, double_arrows=_read_double_arrows(arrays, found))
