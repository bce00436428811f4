"""What acts on many columns and is no vertex: groups, trends, seasons and hidden factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..estimates.diagnostics import Floats
from .coding import Block, standard, whitened

Classes = NDArray[np.uint32]

# Backfitting ends once a pass takes less than this share of a column's squares, or after so many.
_SETTLED, _MOST_PASSES = 1e-8, 50


@dataclass(frozen=True, eq=False)
class Nuisance:
    """The last axis of each array runs over the table's rows.

    Each of `groupings` sorts the rows into classes that have a level of their own. The first is the
    groups, which may be just one. Each of `covariates` has a slope. `offsets` undo the bias that
    the groups' levels give to lags. `steps` has each row's step in time, and 0 without time.
    """

    groupings: Classes
    covariates: Floats
    offsets: Floats
    steps: NDArray[np.int64]

    @classmethod
    def of(cls, groups: NDArray[Any], steps: NDArray[Any] | None = None) -> Nuisance:
        """For groups alone."""
        nothing = np.empty((0, len(groups)))
        steps = np.zeros(len(groups), np.int64) if steps is None else steps.astype(np.int64)
        return cls(numbered(groups)[None], nothing, nothing, steps)

    @property
    def groups(self) -> Classes:
        return np.asarray(self.groupings[0])

    @property
    def n_groups(self) -> int:
        return int(self.groups.max(initial=0)) + 1

    @property
    def n_parameters(self) -> int:
        """The rows of evidence that it costs."""
        return int(self.groupings.max(axis=1, initial=0).sum()) + len(self.covariates)

    def with_classes(self, classes: NDArray[Any]) -> Nuisance:
        return replace(self, groupings=np.vstack([self.groupings, numbered(classes)]))

    def with_covariates(self, more: Floats) -> Nuisance:
        """They are made uncorrelated, within the classes, so that backfitting is quick."""
        terms = replace(self, covariates=more[:0]).left_of(np.vstack([self.covariates, more]))
        return replace(self, covariates=np.ascontiguousarray(whitened(terms.T).T))

    def of_rows(self, rows: NDArray[Any] | slice) -> Nuisance:
        groupings = np.array([numbered(classes[rows]) for classes in self.groupings])
        parts = (self.covariates[:, rows], self.offsets[:, rows], self.steps[rows])
        return Nuisance(groupings, *parts)

    def left_of(self, columns: Floats) -> Floats:
        """What least squares cannot explain of each of these, which may have gaps."""
        left = np.full(columns.shape, np.nan)
        for column, into in zip(columns, left, strict=True):
            seen = ~np.isnan(column)
            rows = slice(None) if seen.all() else seen
            into[rows] = self._left(column[rows], rows) if seen.any() else 0
        return left

    def later(self, steps: int) -> NDArray[np.intp]:
        """The row that comes so many steps after each in its group, or −1. Rows are in order."""
        span = int(np.ptp(self.steps)) + 1
        if abs(steps) >= span:
            return np.full(len(self.steps), -1)
        keys = self.groups.astype(np.int64) * 2 * span + self.steps
        found = np.searchsorted(keys, keys + steps).clip(max=len(keys) - 1)
        return np.where(keys[found] == keys + steps, found, -1)

    def blocks(self, rows: Any, ends: Floats, blocks: Sequence[Block]) -> list[Block]:
        """The terms that keep it out of an estimate on these rows, beside those of its adjustment.

        A class enters by its means of all the other terms, which for slopes is as good as a level
        of its own (Mundlak, 1978). `ends` has the terms of the cause and of the outcome.
        """
        others = np.hstack([ends, *(block.straight for block in blocks)]).T
        terms = [*self.covariates[:, rows]]
        for classes in self.groupings[:, rows]:
            terms += [_means(standard(term), classes) for term in others if classes.any()]
        if not terms:
            return []
        straight = whitened((np.array(terms) - np.mean(terms, axis=1, keepdims=True)).T)
        return [Block(straight, straight[:, :0])]

    def _left(self, column: Floats, rows: Any) -> Floats:
        groupings, covariates = self.groupings[:, rows], self.covariates[:, rows]
        covariates = covariates - covariates.mean(axis=1, keepdims=True)
        solver = np.linalg.pinv(covariates @ covariates.T)
        for _ in range(_MOST_PASSES):
            before = column @ column
            for classes in groupings:
                column = column - _means(column, classes)
            column = column - solver @ (covariates @ column) @ covariates
            if before - column @ column <= _SETTLED * before:
                break
        return column


def numbered(labels: NDArray[Any]) -> Classes:
    """Each row's place among the distinct labels."""
    return np.unique(labels, return_inverse=True)[1].astype(np.uint32)


def _means(values: Floats, classes: Classes) -> Floats:
    return np.asarray((np.bincount(classes, values) / np.bincount(classes).clip(1))[classes])
