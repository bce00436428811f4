"""`effect`: what setting one variable would do to another, by a graph that the user gives."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base.checks import Seed, resolve_seed, stream
from ..errors import InvalidArgumentError
from ..graphs.kinds import DAG
from ..graphs.labels import Label, shown
from ..tables.hazards import row_inflation
from ..tables.notes import listed
from .adjusted.answers import Adjuster
from .adjusted.plans import Plan, packed, unsafe_targets
from .directions import Directions
from .effect import Effect
from .matching import Matched, matched
from .progress import reporting
from .questions import Columns, Question
from .relatives import ANCESTOR, DESCENDANT

_DRAWS = 4000
# A larger class is sampled.
_MOST_MEMBERS = 400
_NOT_IDENTIFIED = (
    "The members of the class need different adjustments, and each counts the same here, so the "
    "mean may suit none of them. Directing more of the edges would narrow it."
)


def effect(
    graph: Any,
    table: Any,
    x: Label,
    y: Label,
    *,
    levels: Any = None,
    outcome: Any = None,
    among: str | None = None,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Effect:
    """What setting x would do to y, if the graph is right. The rows give the size.

    It adjusts for the optimal set. Vertices that the table lacks are hidden, and are never adjusted
    for. Where the members of a class need different sets, each member counts the same.

    Args:
        graph: A `DAG`, `CPDAG` or `PDAG`, or the path of a graph file.
        table: Anything that `learn` takes. Gaps are imputed.
        levels, outcome, among, progress: As for `Posterior.effect`.
        seed: For the draws and the imputations.
    """
    number, pair = resolve_seed(seed), matched(graph, table)
    question = Question.of(Columns.of(pair.table), x, y, levels, outcome, among)
    ends = _vertices(pair, question)
    members = _members(pair, number)
    edges = [member.edges() for member in members]
    sizes = np.array(list(map(len, edges)), np.uint32)
    sample = _core.DagSample(pair.graph.n_vertices, sizes, np.concatenate(edges))
    of_x, of_y = (_by_column(pair, sample.relatives(v)) for v in ends)
    has_path, is_zero = (of_x[:, question.y] & bit > 0 for bit in (DESCENDANT, ANCESTOR))
    adjusted = np.zeros(of_x.shape, bool)
    for at in np.flatnonzero(~is_zero).tolist():
        if (found := members[at].adjustment_set(*ends, False, pair.hidden)) is not None:
            adjusted[at, [pair.columns[v] for v in found]] = True
        elif has_path[at]:
            raise _no_set(pair, members[at], ends)
        else:
            is_zero[at] = True
    unsafe = unsafe_targets(pair.table, question, of_x, of_y, adjusted)
    # What the graph lacks may lie anywhere, and so between x and y.
    unsafe[:, np.setdiff1d(np.arange(len(pair.table.names)), list(pair.columns.values()))] = True
    # Where all agree that there is no effect, one member that can put that to the test is enough.
    used = np.arange(len(members)) if has_path.any() else np.array([is_zero.argmin()])
    draws = np.tile(used, math.ceil(_DRAWS / len(used)))
    choices = packed(adjusted, unsafe)
    plan = Plan(question, choices[draws], is_zero[draws], has_path[draws], True)
    notes = pair.notes
    if len(np.unique(np.column_stack([adjusted, is_zero])[used], axis=0)) > 1:
        notes += (_NOT_IDENTIFIED,)
    adjuster = Adjuster(pair.table, 1, Directions.none(), notes, False, row_inflation(pair.table))
    with reporting("estimating", progress) as report:
        return adjuster.effect(plan, number, report)


def _vertices(pair: Matched, question: Question) -> tuple[int, int]:
    vertices = {column: v for v, column in pair.columns.items()}
    for column in question[:2]:
        if column not in vertices:
            raise InvalidArgumentError(
                f"the graph has no vertex {shown(pair.table.names[column])}; its vertices are "
                + listed(map(shown, pair.graph.vertices))
            )
    return vertices[question.x], vertices[question.y]


def _members(pair: Matched, seed: int) -> list[_core.Dag]:
    if isinstance(pair.graph, DAG):
        return [pair.graph._core]
    members = pair.graph._members
    if members.count <= _MOST_MEMBERS:
        return [members.get(number) for number in range(members.count)]
    return [members.random(stream(seed, number)) for number in range(_MOST_MEMBERS)]


def _by_column(pair: Matched, marks: NDArray[np.uint8]) -> NDArray[np.uint8]:
    moved = np.zeros((len(marks), len(pair.table.names)), np.uint8)
    moved[:, list(pair.columns.values())] = marks[:, list(pair.columns)]
    return moved


def _no_set(pair: Matched, member: _core.Dag, ends: tuple[int, int]) -> InvalidArgumentError:
    names = [shown(label) for label in pair.graph.vertices]
    needed = [v for v in member.adjustment_set(*ends, True, ()) or () if v not in pair.columns]
    where = "the graph" if isinstance(pair.graph, DAG) else "a member of the graph's class"
    return InvalidArgumentError(
        f"no set of the table's columns gives the effect of {names[ends[0]]} on {names[ends[1]]} "
        f"in {where}; it would take {listed(names[v] for v in needed)}, which the table lacks"
    )
