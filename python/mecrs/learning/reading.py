"""From what `learn` was given to the table that it learns from, with its score and its keys."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..advice import argument
from ..base.atomic import PathLike
from ..errors import InvalidArgumentError
from ..formats.knowledge import as_knowledge
from ..graphs.knowledge import Knowledge
from ..graphs.labels import Label
from ..tables import Table
from ..tables.cleaning import Names
from ..tables.columns import Coded
from ..tables.correlations import Correlations
from ..tables.keys import split_keys
from ..tables.matrices import stand_in
from ..tables.notes import Notes, columns_named
from ..tables.targets import Targets
from .scores import BGe, Score, score_of, scored_table


class Read(NamedTuple):
    """`named` has the columns for time and groups, by argument, and `keys` has their cells."""

    table: Table
    score: Score
    named: dict[str, Label]
    keys: dict[Label, Coded]
    is_matrix: bool = False


def rows_of(
    source: Any,
    score: Any,
    targets: Targets | None,
    how: dict[str, Any],
    named: dict[str, Any],
    *,
    impute: bool,
) -> Read:
    """`how` has arguments of `Table`. Correlations raise `NotRowsError`."""
    table, targets, named, keys = _read(
        _with_index(source, named), targets, how, named, impute=impute
    )
    return Read(*scored_table(table, score, targets, impute=impute), named, keys)


def matrix_of(
    matrix: Correlations, score: object, columns: Names | None = None, **others: Any
) -> Read:
    """A table to stand in for it, and BGe. `others` says which arguments ask for the rows."""
    chosen = BGe() if isinstance(score, str) and score == "auto" else score_of(score)
    others["score"] = not (isinstance(chosen, BGe) and chosen.standardize)
    if asked := [name for name, is_asked in others.items() if is_asked]:
        raise InvalidArgumentError(
            "correlations serve only BGe with standardized columns, on all the rows at once, so "
            "leave out " + argument(asked[0]) + " or give the table itself"
        )
    return Read(stand_in(matrix, columns), chosen, {}, {}, is_matrix=True)


def known_of(
    knowledge: Knowledge | PathLike | None, table: Table
) -> tuple[Knowledge | None, Table]:
    """The knowledge in the table's names. A note says if it names a column that was left out."""
    if knowledge is None:
        return None, table
    known, ignored = as_knowledge(knowledge, table.names, table._parts.left_out)
    if ignored:
        note = f"What the knowledge says of {columns_named(ignored)}, left out, was ignored."
        notes = Notes([*table._parts.notes.all, note])
        table = table._with(replace(table._parts, notes=notes))
    return known, table


def _with_index(source: Any, named: dict[str, Any]) -> Any:
    """A pandas frame often has its time and its groups in its index."""
    levels = getattr(getattr(source, "index", None), "names", ())
    asked = [
        it for it in levels if it in named.values() and it not in getattr(source, "columns", [it])
    ]
    return source.reset_index(asked) if asked else source


def _read(
    table: Any, targets: Targets | None, how: dict[str, Any], named: dict[str, Any], *, impute: bool
) -> tuple[Any, Targets | None, dict[str, Label], dict[Label, Coded]]:
    """The table as the arguments for reading it say, if any, and the targets that are left. Then
    the columns that are `named` for time and groups, and their cells."""
    reading = {name: value for name, value in how.items() if value is not None}
    if not impute and isinstance(how["missing"], str) and how["missing"] == "impute":
        raise InvalidArgumentError(
            argument("missing", "impute")
            + " needs "
            + argument("score", "flexible")
            + " or "
            + argument("method", "subsample")
        )
    keys: dict[Label, Coded] = {}
    if named and isinstance(table, Table):
        table, named, keys = split_keys(table._with_gaps(), named)
        if "columns" in reading:
            reading["columns"] = [
                it for it in np.atleast_1d(np.array(reading["columns"], object)) if it not in keys
            ]
    elif named:
        reading["keys"] = list(named.values())
    if not reading:
        return table, targets, named, keys
    if impute and not isinstance(table, Table):
        reading.setdefault("missing", "impute")
    elif impute and "missing" not in reading:
        table = table._with_gaps()
    table = Table(table, targets=targets, **reading)
    if "keys" in reading:
        table, named, keys = split_keys(table, named)
    return table, None, named, keys
