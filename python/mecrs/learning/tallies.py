"""Runs on what is not a row for each case: a table with counts, or a matrix of correlations."""

import zlib
from dataclasses import replace

from ..advice import argument
from ..errors import InvalidArgumentError
from ..tables import Table
from .findings import Data
from .preparing import prepared
from .run import Run, StoredEngine
from .settings import LearningSettings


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
