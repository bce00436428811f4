"""Runs on what is not a row for each case: a table with counts, or a matrix of correlations."""

import zlib
from dataclasses import replace
from typing import Any

from ..advice import argument
from ..errors import InvalidArgumentError
from ..tables import Table
from ..tables.cleaning import Names
from ..tables.correlations import Correlations
from ..tables.matrices import stand_in
from .findings import Data
from .preparing import prepared
from .run import Run, StoredEngine
from .scores import BGe, Score, score_of
from .settings import LearningSettings


def scored_matrix(
    matrix: Correlations, score: object, columns: Names | None = None, **others: Any
) -> tuple[Table, Score]:
    """A table to stand in for it, and BGe. `others` says which arguments ask for the rows."""
    chosen = BGe() if isinstance(score, str) and score == "auto" else score_of(score)
    others["score"] = not (isinstance(chosen, BGe) and chosen.standardize)
    if asked := [name for name, is_asked in others.items() if is_asked]:
        raise InvalidArgumentError(
            "correlations serve only BGe with standardized columns, on all the rows at once, so "
            "leave out " + argument(asked[0]) + " or give the table itself"
        )
    return stand_in(matrix, columns), chosen


def run_on_matrix(table: Table, settings: LearningSettings) -> Run:
    """It holds no rows, like a posterior that was saved without them."""
    data = replace(Data.of(table), n_rows=table.n_cases)
    return Run(data, settings, None, settings._score._evidence(table), StoredEngine())


def run_on_counts(table: Table, settings: LearningSettings, *, chooses_factors: bool) -> Run:
    """It holds the table's `_cases`, but a Bayesian score on all rows reads the counts."""
    assert table.counts is not None
    if settings.time is not None or settings.groups is not None:
        raise InvalidArgumentError(
            argument("time") + " and " + argument("groups") + " need a row for each case, and "
            "cannot go with " + argument("counts")
        )
    run, _ = prepared(table._cases(), {}, settings, chooses_factors=chooses_factors)
    checksum = zlib.crc32(table.counts.data, run.data.checksum)
    data = replace(run.data, cases=table.n_cases, checksum=checksum)
    if settings._is_robust:
        return replace(run, data=replace(data, worth=float(table.n_cases)))
    return replace(run, data=data, statistics=settings._score._evidence(table))
