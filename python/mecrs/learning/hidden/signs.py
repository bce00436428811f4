"""A quick look for hidden causes, after a run that allowed for none."""

import math
from dataclasses import replace

import numpy as np

from ... import _core
from ...advice import either
from ...base.checks import stream
from ...tables.notes import counted, listed
from ..run import Run
from ..sections import plain
from ..shares import spaced
from ..straight import straight_parts, taken
from .factors import FEWEST_COLUMNS, FactorFinder

# A factor is looked for in so many columns, and hidden causes of pairs in tables of up to so many.
_MOST_COLUMNS = 60
_SUBSAMPLES, _DRAWS = 4, 32
_SURE = 0.9
_FEWEST_ROWS, _MOST_ROWS = 50, 2000


def sign_of_hidden_causes(run: Run) -> str | None:
    """A sentence, if a default run that has converged shows one."""
    data, settings = run.data, run.settings
    is_default = settings.method == "subsample" and settings.score == "flexible"
    if not is_default or settings.hidden or data.lags or run.table is None:
        return None
    if run.findings is None or run.findings.doubts:
        return None
    if (data.worth or data.n_rows) < _FEWEST_ROWS or not (sign := _factor(run) or _pairs(run)):
        return None
    return (
        f"There are signs of a hidden cause: {sign}. Some of the links may then be its work. To "
        "allow for hidden causes, learn again with " + either("hidden=True", "--hidden") + "."
    )


def _factor(run: Run) -> str | None:
    assert run.table is not None
    data, settings = run.data, run.settings
    if settings.factors or len(data.names) < FEWEST_COLUMNS:
        return None
    some = spaced(len(data.names), _MOST_COLUMNS)
    assumptions = _core.Assumptions("fair", False, 12, None, None, 0, None)
    # Groups must stay whole.
    rows = np.arange(data.n_rows)[:_MOST_ROWS] if run.nuisance else spaced(data.n_rows, _MOST_ROWS)
    table = taken(run.table, [(data.names[at], at, rows) for at in some.tolist()], targets=False)
    columns = straight_parts(table, run.nuisance and run.nuisance.of_rows(rows))
    finder = FactorFinder(columns, assumptions, min(data.worth or 0, len(rows)), settings.seed)
    if not (count := np.count_nonzero(finder.chosen(most=1).loadings)):
        return None
    among = f" of the {len(some)} that were tried" * (len(some) < len(data.names))
    return f"one thing that was not measured seems to act on {counted(int(count), 'column')}{among}"


def _pairs(run: Run) -> str | None:
    names, settings = run.data.names, replace(run.settings, hidden=True, prior_on="dags")
    if not 4 <= len(names) <= _MOST_COLUMNS:
        return None
    model = run.subsampler(settings)
    round, (chain,) = model.start([stream(settings.seed, 0)], (_DRAWS, 1.0, True), math.inf)
    for _ in range(_SUBSAMPLES):
        chain = model.advance(round, chain, 0.0, math.inf, _core.Stop())
    outcome = model.outcome(round, [chain])
    assert outcome is not None
    assert outcome.double_arrows is not None
    pairs = np.argwhere(np.triu(outcome.double_arrows[0] >= _SURE)).tolist()
    named = listed(f"{plain(names[x])} -- {plain(names[y])}" for x, y in pairs)
    return f"the rows fit much better if one lies behind {named}" if pairs else None
