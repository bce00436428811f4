"""A user's own graph beside a table."""

from __future__ import annotations

import os
from collections import defaultdict
from typing import Any, NamedTuple

from ..errors import InvalidArgumentError
from ..formats import read_pdag
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Label, shown
from ..tables import Table
from ..tables.notes import columns_named, listed
from ..tables.table import as_table
from ..tables.targets import spellings


class Matched(NamedTuple):
    """`columns` has the table's column for each vertex that has one. The rest are `hidden`."""

    graph: CPDAG | DAG | PDAG
    table: Table
    columns: dict[int, int]
    hidden: list[int]
    notes: tuple[str, ...]


def matched(graph: Any, data: Any) -> Matched:
    """The graph may be a file, and the data anything that `learn` takes."""
    if isinstance(graph, str | os.PathLike):
        graph = read_pdag(graph)
        graph = graph if graph.undirected_edges else graph.to_dag()
    if not isinstance(graph, CPDAG | DAG | PDAG):
        raise InvalidArgumentError(
            f"graph must be a DAG, a CPDAG, a PDAG or the path of a graph file, not "
            f"{type(graph).__name__}; a converter such as DAG.from_networkx makes one"
        )
    table = as_table(data, impute=True)._cases()
    known, places = spellings(table.names), {name: at for at, name in enumerate(table.names)}
    names = [known.get(label, known.get(str(label))) for label in graph.vertices]
    # A graph from the literature may write Akt for the table's akt.
    free: dict[str, list[Label]] = defaultdict(list)
    for name in set(table.names).difference(names):
        free[str(name).casefold()].append(name)
    for v, label in enumerate(graph.vertices):
        if names[v] is None and len(alike := free[str(label).casefold()]) == 1:
            names[v] = alike[0]
    columns = {v: places[name] for v, name in enumerate(names) if name is not None}
    if len(set(columns.values())) < len(columns):
        raise InvalidArgumentError("two vertices of the graph, such as a and A, name one column")
    if len(columns) < 2:
        raise InvalidArgumentError(
            "the graph and the table must share at least two names, but the graph has "
            f"{listed(map(shown, graph.vertices)) or 'none'}, and the table has "
            f"{listed(map(shown, table.names))}"
        )
    hidden = [v for v, name in enumerate(names) if name is None]
    notes = []
    if hidden:
        lacking = listed(shown(graph.vertices[v]) for v in hidden)
        notes.append(f"The table lacks {lacking}, taken as hidden.")
        if spare := [name for at, name in enumerate(table.names) if at not in columns.values()]:
            notes[0] += f" The graph lacks the {columns_named(spare)}."
    return Matched(graph, table, columns, hidden, tuple(notes))
