"""`check`: tests what a graph implies, on a table."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ...graphs.kinds import DAG
from ...graphs.labels import shown
from ...tables.notes import counted, listed
from ..matching import Matched, matched
from ..progress import reporting
from ..relatives import DESCENDANT
from ..series import on_series
from .dependence import Dependence, Tests
from .results import SURE, Check, Disagreement

# Edges are tried for the strongest few disagreements, and judged by the strongest many.
_MOST_TRIED = 10
_MOST_JUDGED = 500


class _Test(NamedTuple):
    """Whether x tells of y, given some others. All are vertices."""

    x: int
    y: int
    given: tuple[int, ...]
    found: Dependence


def check(graph: Any, table: Any, *, progress: bool | None = None) -> Check:
    """Where the data disagree with a graph: the edges that it lacks, and those that do not show.

    Each vertex is regressed on its parents, with curves, and every vertex that the graph says can
    add nothing is added in turn. Vertices that the table lacks are hidden, and only what is still
    implied is tested. Columns that the graph lacks are ignored.

    Args:
        graph: A `DAG`, `CPDAG` or `PDAG`, or the path of a graph file.
        table: Anything that `learn` takes. A test uses all the rows that have its columns.
        progress: Whether to show a bar. By default one appears if the work is long.
    """
    pair = matched(graph, table)
    dag = DAG._wrap(pair.graph._member, pair.graph._labels)
    tests, columns = Tests(pair.table, list(pair.columns.values())), pair.columns
    edges = dag._core.edges()
    alone = _core.DagSample(dag.n_vertices, np.array([len(edges)], np.uint32), edges)
    gaps: dict[frozenset[int], list[_Test]] = defaultdict(list)
    links, untested = [], set()
    with reporting("checking", progress) as report:
        for done, y in enumerate(columns):
            is_later = alone.relatives(y)[0] & DESCENDANT
            earlier = [x for x in columns if x != y and not is_later[x]]
            for given, xs, is_edge in _questions(dag, pair, y, earlier):
                found = tests.of([columns[x] for x in xs], columns[y], [columns[v] for v in given])
                for x in xs:
                    if columns[x] not in found:
                        untested.add(frozenset((x, y)))
                    elif is_edge:
                        links.append(_Test(x, y, given, found[columns[x]]))
                    else:
                        gaps[frozenset((x, y))].append(_Test(x, y, given, found[columns[x]]))
                report(done / len(columns))

    # A graph is expected to lack about one edge for every two vertices.
    log_odds = -math.log(max(len(columns) - 1, 1))
    strongest = [max(both, key=lambda test: test.found[::-1]) for both in gaps.values()]
    missing = [test for test in strongest if test.found.evidence + log_odds > 0]
    missing.sort(key=lambda test: -test.found.strength)
    weak = sorted((t for t in links if t.found.evidence < 0), key=lambda t: t.found.strength)
    names = {v: pair.table.names[at] for v, at in columns.items()}

    def row(test: _Test, log_odds: float) -> Disagreement:
        chance = (1 + math.tanh((test.found.evidence + log_odds) / 2)) / 2
        given = tuple(names[v] for v in test.given)
        return Disagreement(names[test.x], names[test.y], given, test.found.strength, chance)

    rows = tuple(row(test, log_odds) for test in missing)
    sure = [test for test, one in zip(missing, rows, strict=True) if one.probability >= SURE]
    best, mended = _best_edge(dag, sure)
    notes = [*pair.notes, *on_series(tests.inflation, "the evidence is lessened")]
    if skipped := sorted(map(sorted, untested - gaps.keys())):
        pairs = listed(f"{shown(names[u])} with {shown(names[v])}" for u, v in skipped)
        notes.append(
            f"Too few rows, or too little variation, to test {counted(len(skipped), 'pair')}: "
            f"{pairs}."
        )
    return Check(
        missing=rows,
        unsupported=tuple(row(test, 0.0) for test in weak),
        best_edge=best and (names[best[0]], names[best[1]]),
        n_mended=mended,
        n_independences=len(gaps),
        n_edges=len(links),
        n_rows=pair.table.n_rows,
        notes=(*notes, *pair.table.notes),
    )


def _questions(
    dag: DAG, pair: Matched, y: int, earlier: Sequence[int]
) -> Iterator[tuple[tuple[int, ...], list[int], bool]]:
    """Sets to regress y on, the vertices to add to each, and whether those are its parents."""
    parents = list(dag._parents.of(y))
    seen = tuple(v for v in parents if v in pair.columns)
    for x in seen:
        yield tuple(v for v in seen if v != x), [x], True
    separated = defaultdict(list)
    for x in earlier:
        if x not in seen:
            given = seen if len(seen) == len(parents) else dag._core.separator(x, y, pair.hidden)
            if given is not None:
                separated[tuple(given)].append(x)
    for given, xs in separated.items():
        yield given, xs, False


def _best_edge(dag: DAG, sure: Sequence[_Test]) -> tuple[tuple[int, int] | None, int]:
    """The edge that would end the greatest weight of disagreement, and how many that is."""
    best, most, count = None, 0.0, 0
    for tried in sure[:_MOST_TRIED]:
        edges = np.vstack([dag._core.edges(), np.array([tried[:2]], np.uint32)])
        wider = _core.Dag(dag.n_vertices, edges)
        mended = [t for t in sure[:_MOST_JUDGED] if not wider.d_separated(t.x, t.y, t.given)]
        if (weight := sum(test.found.strength**2 for test in mended)) > most:
            best, most, count = (tried.x, tried.y), weight, len(mended)
    return best, count
