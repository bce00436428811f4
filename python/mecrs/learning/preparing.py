"""From a table and its settings to a run that has not begun."""

import zlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..advice import argument
from ..causal.nuisance import Nuisance
from ..errors import InvalidArgumentError
from ..graphs.labels import Label
from ..tables import Table
from ..tables.columns import Coded
from ..tables.hazards import row_inflation
from ..tables.notes import counted
from .findings import Data
from .hidden.factors import FEWEST_COLUMNS, FactorFinder
from .run import Run, StoredEngine, assumptions_of
from .scores import orders_of
from .settings import LearningSettings
from .straight import straight_parts
from .temporal.arranging import arranged
from .temporal.wandering import wandering_inflation


def prepared(
    table: Table, keys: Mapping[Label, Coded], settings: LearningSettings, *, chooses_factors: bool
) -> tuple[Run, Table | None]:
    """The run, with its lags and its factors, and the groups' means if they call for their own."""
    means = None
    if settings._is_arranged:
        found = arranged(table, keys, settings.time, settings.groups, settings.lags or None)
        (rows, nuisance, lags), means = found.window, found.means
        data = replace(Data.of(rows), notes=(*table.notes, *found.notes), orders=orders_of(rows))
        worth = max(found.worth / wandering_inflation(found.window), 1.0)
        data = replace(data, worth=worth, lags=lags, unit=found.unit, idle=found.idle)
        data = replace(data, cautions=tuple(found.cautions))
        # The same rows in other groups are other data, which a checkpoint must notice.
        places = np.array([nuisance.groups, nuisance.steps], "<i8")
        data = replace(data, checksum=zlib.crc32(places.data, data.checksum))
        run = Run(data, replace(settings, lags=lags), rows, None, StoredEngine(), nuisance=nuisance)
    else:
        data = Data.of(table)
        if settings._is_robust:
            data = replace(data, orders=orders_of(table), worth=table.n_rows / row_inflation(table))
        run = Run(data, settings, table, None, StoredEngine())
    return _with_factors(run, chooses_factors) if settings.factors else run, means


def _with_factors(run: Run, chooses: bool) -> Run:
    """Their values are drawn once, and removed from every column."""
    assert run.table is not None
    data, settings, p = run.data, run.settings, len(run.data.names)
    if chooses and min(p, data.n_rows) < FEWEST_COLUMNS:
        return replace(run, settings=replace(settings, factors=0))
    if 2 * settings.factors >= min(p, data.n_rows):
        raise InvalidArgumentError(
            f"{counted(settings.factors, 'factor')} cannot be told from {counted(p, 'column')} of "
            f"{counted(data.n_rows, 'row')}; there must be more than two of each for every factor"
        )
    assumptions = assumptions_of(data, replace(settings, hidden=False, prior_on="dags"))
    columns, worth = straight_parts(run.table, run.nuisance), data.worth or data.n_rows
    finder = FactorFinder(columns, assumptions, worth, settings.seed)
    loadings, scores = finder.chosen() if chooses else finder.exactly(settings.factors)
    run = replace(run, settings=replace(settings, factors=len(scores)))
    if not len(scores):
        return run
    nuisance = (run.nuisance or Nuisance.of(np.zeros(data.n_rows))).with_covariates(scores)
    data = replace(data, loadings=tuple(map(tuple, loadings.tolist())))
    if not chooses and not finder.needs(settings.factors):
        doubt = (
            f"The rows show no need for {counted(settings.factors, 'factor')}. One too many takes "
            "the place of true links and makes false ones. To let the data choose, pass "
        ) + argument("factors", "auto")
        data = replace(data, cautions=(*data.cautions, doubt))
    return replace(run, data=data, nuisance=nuisance)
