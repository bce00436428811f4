"""Multiple imputation by chained equations, with predictive mean matching."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ...estimates.diagnostics import Floats
from ..coding import Block, Variable, block_of, standard, whitened

_FIRST_SWEEPS = 4
_LATER_SWEEPS = 2
_DONORS = 5
# Donors are sought among this many rows, and regressions are fitted to this many.
_POOL = 1000
_MOST_FITTED = 10_000
_ROWS_A_TERM = 8
_MOST_TERMS = 120
_BATCH = 500


def completions(
    variables: Mapping[int, Variable], rng: np.random.Generator, tick: Callable[[], object]
) -> Iterator[dict[int, NDArray[np.intp]]]:
    """Endless imputations. For each column with gaps, the row whose value each row takes.

    A gap is matched on the predictions of its column's whole block, bends included. So where
    another column depends on the square of this one, the donor has about the right square.
    """
    blocks, sources, gaps = {}, {}, {}
    for at, variable in variables.items():
        is_gap = np.isnan(variable.values)
        seen = variable._replace(values=variable.values[~is_gap])
        blocks[at] = Block(*(_spread_out(part, is_gap) for part in block_of(seen)))
        if is_gap.any():
            gaps[at], sources[at] = is_gap, np.arange(len(is_gap))
            sources[at][is_gap] = rng.choice(np.flatnonzero(~is_gap), is_gap.sum())
    terms, owners = _predictors(blocks, sources)
    sweeps = _FIRST_SWEEPS
    while True:
        for at in list(gaps) * sweeps:
            is_own = owners == at
            donors = _donors(terms[:, ~is_own], blocks[at].whole(), gaps[at], rng)
            sources[at][gaps[at]] = donors
            terms[np.ix_(gaps[at], is_own)] = terms[np.ix_(donors, is_own)]
            tick()
        yield {at: rows.copy() for at, rows in sources.items()}
        sweeps = _LATER_SWEEPS


def _spread_out(terms: Floats, is_gap: NDArray[np.bool_]) -> Floats:
    whole = np.zeros((len(is_gap), terms.shape[1]))
    whole[~is_gap] = terms
    return whole


def _predictors(
    blocks: Mapping[int, Block], sources: Mapping[int, NDArray[np.intp]]
) -> tuple[Floats, NDArray[np.intp]]:
    """The terms, and the column of each. The first columns have bends, while the rows allow."""
    n = len(next(iter(blocks.values())).straight)
    room = min(n // _ROWS_A_TERM, _MOST_TERMS) - sum(b.straight.shape[1] for b in blocks.values())
    parts, owners = [np.ones((n, 1))], [-1]
    for at, block in blocks.items():
        room -= block.bends.shape[1]
        terms = block.whole() if room >= 0 else block.straight
        parts.append(terms[sources[at]] if at in sources else terms)
        owners += [at] * terms.shape[1]
    return np.hstack(parts), np.array(owners)


def _donors(
    terms: Floats, responses: Floats, is_gap: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.intp]:
    """The gaps are predicted with coefficients drawn afresh, and the donors with the best ones."""
    seen = rng.permutation(np.flatnonzero(~is_gap))[:_MOST_FITTED]
    known, wanted, pool = terms[seen], responses[seen], seen[:_POOL]
    gram = known.T @ known + np.diag(np.full(terms.shape[1], 1e-3 + terms.shape[1] / len(seen)))
    inverse = np.linalg.inv(gram)
    best = inverse @ (known.T @ wanted)
    fitted = known @ best
    residuals = wanted - fitted
    drawn = best + inverse @ (known.T @ (residuals * rng.standard_normal((len(seen), 1))))
    # Each direction counts by what the regression explains of it beyond chance.
    noise = residuals.T @ residuals + 1e-6 * len(seen) * np.eye(wanted.shape[1])
    unit = np.linalg.inv(np.linalg.cholesky(noise)).T
    signals, directions = np.linalg.eigh((fitted @ unit).T @ (fitted @ unit))
    chance = terms.shape[1] / max(len(seen) - terms.shape[1], 1)
    metric = (
        len(seen) ** 0.5
        * unit
        @ directions
        * np.clip(1 - chance / np.maximum(signals, 1e-12), 0.05, 1)
    )
    offers, needs = fitted[:_POOL] @ metric, terms[is_gap] @ (drawn @ metric)
    # Rows with equal predictions must all have their turn, so ties are broken anew for each gap.
    lengths, count = np.square(offers).sum(axis=1), min(_DONORS, len(pool))
    has_ties = len(np.unique(lengths)) < len(lengths) / 2
    surprises = residuals[:_POOL] @ metric
    found: list[NDArray[np.intp]] = []
    for batch in np.split(needs, range(_BATCH, len(needs), _BATCH)):
        distances = lengths - 2 * batch @ offers.T
        if has_ties:
            distances += (1e-9 * lengths.max() + 1e-200) * rng.random(distances.shape)
        nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
        # At the edge of the data all donors lie to one side. So each is weighted by how much more
        # likely its value is for the gap than for itself.
        misses = batch[:, None] - offers[nearest]
        log_weights = ((surprises[nearest] - misses / 2) * misses).sum(axis=2)
        picks = (log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=1)
        found.append(nearest[np.arange(len(batch)), picks])
    return pool[np.concatenate(found)]


def relevance(variable: Variable, others: Floats) -> float:
    """The sum of the shares of the others' variances that a column explains beyond chance."""
    is_seen = ~np.isnan(variable.values)
    terms = whitened(block_of(variable._replace(values=variable.values[is_seen])).whole())
    total = 0.0
    for values in others[is_seen].T:
        if (rows := ~np.isnan(values)).any():
            moments = standard(values[rows]) @ terms[rows] / rows.sum()
            total += moments @ moments - len(moments) / rows.sum()
    return total
