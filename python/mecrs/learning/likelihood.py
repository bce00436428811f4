"""How well one graph explains a table."""

from typing import Any

from ..base.checks import require_type
from ..errors import InvalidGraphError, UnknownColumnError
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import shown, unknown_labels
from ..tables import Table
from ..tables.correlations import NotRowsError
from ..tables.notes import columns_named
from ..tables.targets import Targets
from .reading import matrix_of
from .scores import BDeu, BGe, core_rows, orders_of, scored_table


def log_marginal_likelihood(
    graph: DAG | CPDAG | PDAG,
    table: Any,
    *,
    score: str | BGe | BDeu = "auto",
    targets: Targets | None = None,
) -> float:
    """The natural logarithm of the probability of a table, given a DAG or a class of DAGs.

    The graph's vertices are the table's columns, in any order. No prior on graphs is included.
    `table`, `score` and `targets` are as for `learn`, but "auto" is the Bayesian score that fits
    the table. "flexible" gives no probability, only a score to compare with other graphs'.
    """
    require_type("graph", graph, DAG, CPDAG, PDAG)
    try:
        table, chosen = scored_table(table, score, targets)
    except NotRowsError as found:
        table, chosen = matrix_of(found.correlations(), score, targets=targets is not None)[:2]
    table = table._cases() if chosen._is_robust else table
    _require_same_variables(graph, table)
    if not isinstance(graph, DAG):
        _require_one_score(graph, table)
        graph = graph.to_dag()
    return chosen._evidence(table, core_rows(table, orders_of(table))).log_likelihood(
        graph._in_order(table.names)._core
    )


def _require_same_variables(graph: DAG | CPDAG | PDAG, table: Table) -> None:
    columns, vertices = set(table.names), set(graph.vertices)
    if unknown := [vertex for vertex in graph.vertices if vertex not in columns]:
        raise UnknownColumnError(
            f"the graph's vertices must be the table's columns, but it has "
            f"{unknown_labels(unknown, table.names)}"
        )
    if spare := [name for name in table.names if name not in vertices]:
        raise InvalidGraphError(
            f"the graph has no vertex for the {columns_named(spare)}; add what it lacks, or score "
            "Table(table, columns=graph.vertices)"
        )


def _require_one_score(graph: CPDAG | PDAG, table: Table) -> None:
    """Members score alike unless an experiment tells them apart."""
    if table._experiments is None:
        return
    targets = [{table.names[at] for at in one} for one in table._experiments[0]]
    for x, y in graph.orient(()).undirected_edges:
        if any((x in one) != (y in one) for one in targets):
            raise InvalidGraphError(
                f"the experiments tell {shown(x)} -> {shown(y)} from {shown(y)} -> {shown(x)}, so "
                "this graph's members differ in score; pass one DAG"
            )
