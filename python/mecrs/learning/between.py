"""The run between groups, for the columns that never change within one."""

import warnings
from dataclasses import replace
from time import monotonic

from ..tables import Table
from .findings import Data
from .posterior import finish
from .run import Run, StoredEngine
from .scores import orders_of


def run_between(means: Table, run: Run, cores: int | None) -> Run:
    """The run on a row for each group."""
    knowledge = run.settings.knowledge and run.settings.knowledge._among(means.names)
    settings = replace(run.settings, knowledge=knowledge, hidden=False, factors=0, lags=0)
    settings = replace(settings, time=None, groups=None, method="subsample", max_seconds=None)
    data = replace(Data.of(means), orders=orders_of(means), worth=float(means.n_rows))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fresh = Run(data, settings, means, None, StoredEngine())
        found = finish(fresh, monotonic(), cores=cores, executor=None, progress=False)
    return found._run
