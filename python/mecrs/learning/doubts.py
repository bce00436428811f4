"""Why a posterior may mislead, and what to do about it."""

import math
from collections.abc import Sequence

import numpy as np

from .. import _core
from ..advice import argument, either
from ..graphs.labels import Label
from ..tables.notes import columns_named
from .draws import Draws

# The bound on parents matters if it is reached in this share of the draws.
_MUCH = 0.5
# A family is sparse if it has more cells than this for each row.
_CELLS_A_ROW = 2


def convergence_doubt(draws: Draws) -> str | None:
    """Why the run has not converged, unless it has."""
    found, names = draws.findings, draws.data.names
    if not found.doubts:
        return None
    error = float(found.arc_errors.max())
    if draws.independent:
        return (
            "The probabilities are less precise than was asked: with "
            + argument("prior_on", "classes")
            + " the exact method estimates them from draws, and their standard errors reach "
            + f"{error:.2g}. Learn again with more "
            + argument("draws")
            + _or_accept(error, _core.COARSEST_PRECISION)
            + "."
        )
    reasons = [_reason(kind, [names[at] for at in where], error) for kind, where in found.doubts]
    kinds = {kind for kind, _ in found.doubts}
    coarsest = 1 if draws.settings.method == "subsample" else _core.COARSEST_PRECISION
    way_out = _or_accept(error, coarsest) if kinds == {"imprecise"} else ""
    if not way_out and kinds != {"short"}:
        way_out = ", or narrow the search with fewer " + argument("columns") + ", a lower "
        way_out += argument("max_parents") + " or " + argument("knowledge")
    return (
        f"The run has not converged, so its probabilities may be wrong: {'; '.join(reasons)}. "
        "Give it more time with "
        + either("posterior.extend(), or a larger max_seconds=", "a larger --max-seconds")
        + way_out
        + "."
    )


def _or_accept(error: float, coarsest: float) -> str:
    """A precision that these errors meet, unless they are too large to vouch for any run."""
    enough = math.ceil(1000 * error + 1e-9) / 1000
    if enough > coarsest:
        return ""
    return ", or accept these errors with " + argument("precision", enough)


def bound_doubt(draws: Draws) -> str | None:
    """A message if much of the posterior sits at `max_parents`."""
    bound, names = draws.settings.max_parents, draws.data.names
    if not 0 < bound < len(names) - 1:
        return None
    anywhere, by_column = draws.sample.with_parents(bound)
    if anywhere < _MUCH * draws.count:
        return None
    order = np.argsort(-by_column.astype(np.int64), kind="stable")
    columns = [names[at] for at in order if 2 * by_column[at] >= by_column[order[0]]]
    return (
        "The bound " + argument("max_parents", bound) + " shapes the answer: "
        f"{anywhere / draws.count:.0%} of the graphs reach it, most often at the "
        f"{columns_named(columns)}. Raise it, and see whether the edges there change."
        + draws.settings._score._crowding
    )


def sparse_doubt(draws: Draws) -> str | None:
    """A message if a score by counts gives a column more cells than there are rows to fill them."""
    data, (tails, heads) = draws.data, draws.findings.best_edges.T
    if not draws.settings._score._fills_cells:
        return None
    levels = np.log([len(data.levels[name]) for name in data.names])
    cells = levels + np.bincount(heads, levels[tails], len(levels))
    has_several = np.bincount(heads, minlength=len(levels)) > 1
    crowded = np.flatnonzero(has_several & (cells > math.log(_CELLS_A_ROW * max(data.n_rows, 1))))
    if not crowded.size:
        return None
    return (
        f"The parents of the {columns_named([data.names[at] for at in crowded])} have far more "
        "combinations of levels than the rows can fill. BDeu rewards that even in pure noise, so "
        "these links may be false. The default, " + argument("score", "flexible") + ", does not."
    )


def _reason(kind: str, columns: Sequence[Label], error: float) -> str:
    place = f" at the {columns_named(columns)}" if columns else ""
    reasons = {
        "short": "it was too brief to judge",
        "disagreement": f"the chains disagree on the edges{place}",
        "imprecise": f"the standard errors reach {error:.2g}{place}",
        "discovery": f"a search has just found a better graph than any chain had{place}",
    }
    return reasons.get(kind, f"the check {kind!r} failed{place}")
