"""Questions about the graphs that a run drew. Each is answered when it is first asked."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base.limits import graph_bytes, require_memory
from ..errors import InvalidFileError
from ..estimates import weighted
from ..estimates.diagnostics import MIN_DRAWS, Floats, effective_size, is_constant
from ..estimates.results import Probability
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import unless_numbered, worded
from .constraints import constraints
from .edges import EdgeProbabilities, probability, unseen_error
from .findings import Data, Findings
from .settings import LearningSettings

_FOREIGN = "the run went on from a damaged file, and found a graph that it rules out: "


class Draws:
    """Draws are numbered chain by chain, and their distinct classes in order of appearance."""

    def __init__(self, data: Data, settings: LearningSettings, findings: Findings) -> None:
        self.data = data
        self.settings = settings
        self.findings = findings
        self.count = findings.draw_sizes.size
        self.independent = settings.method == "exact"
        self._p = len(data.names)
        self._labels = unless_numbered(data.names)
        self._edges: dict[str, EdgeProbabilities] = {}

    @cached_property
    def sample(self) -> _core.DagSample:
        found = self.findings
        return _core.DagSample(self._p, found.draw_sizes.ravel(), found.draw_edges)

    @cached_property
    def classes(self) -> _core.ClassSample:
        with worded(self._labels, InvalidFileError, _FOREIGN):
            self._background.class_of(self.best_dag)
            return self.sample.classes(self._background)

    @cached_property
    def class_numbers(self) -> NDArray[np.uint32]:
        """The class of each draw, of shape (chains, draws)."""
        return self.classes.numbers().reshape(self.findings.draw_sizes.shape)

    @cached_property
    def distinct_classes(self) -> list[CPDAG | PDAG]:
        count = self.classes.n_classes
        self._require_room(count * (2 if self._is_refined else 1))
        return [self.class_graph(number) for number in range(count)]

    @cached_property
    def best_dag(self) -> _core.Dag:
        return _core.Dag(self._p, self.findings.best_edges)

    @cached_property
    def best(self) -> tuple[CPDAG | PDAG, int | None]:
        """The heaviest class found, and its number if it was drawn."""
        found = self.findings
        number = self.classes.heaviest(
            found.log_posterior.ravel(), self.best_dag, found.best_log_posterior
        )
        return self._class_of(self.best_dag) if number is None else self.class_graph(number), number

    def dags(self) -> list[DAG]:
        self._require_room(self.count)
        return [DAG._wrap(self.sample.dag(draw), self._labels) for draw in range(self.count)]

    def class_graph(self, number: int) -> CPDAG | PDAG:
        return self._class_of(self.classes.member(number))

    def statistics(self) -> dict[str, NDArray[Any]]:
        """The columns of the trace."""
        names, shape = _core.DEFAULT_STATISTICS, self.findings.draw_sizes.shape
        of_classes = self.classes.statistics(names).reshape(-1, len(names))
        columns: dict[str, NDArray[Any]] = {"log_posterior": self.findings.log_posterior}
        for name, values in zip(names, of_classes.T, strict=True):
            kind = np.int64 if name in _core.INTEGER_STATISTICS else np.float64
            columns[name] = values.astype(kind)[self.classes.numbers()].reshape(shape)
        return columns

    def edges(self, kind: str) -> EdgeProbabilities:
        if kind not in self._edges:
            self._edges[kind] = self._estimate(kind)
        return self._edges[kind]

    def share(self, hits: NDArray[np.bool_]) -> Probability:
        """The probability of an event, from whether it holds in each draw."""
        value = float(hits.mean())
        if is_constant(hits):
            return probability(value, unseen_error(self._trials))
        error = math.sqrt(value * (1 - value) / self.count)
        if self.independent or hits.shape[1] < MIN_DRAWS:
            return probability(value, error)
        mean = weighted.mean(hits.astype(np.float64), np.ones(hits.shape))
        return Probability(value, max(mean.stderr, error), min(mean.ess, self.count), mean.rhat)

    @cached_property
    def _trials(self) -> float:
        """How many independent draws these are worth, for an event that none of them shows."""
        scores = self.findings.log_posterior
        if self.settings.method == "subsample":
            return min(self.count, self.findings.degrees_of_freedom + 1)
        if self.independent or scores.shape[1] < MIN_DRAWS:
            return self.count
        return min(self.count, effective_size(scores - scores.max()))

    def _estimate(self, kind: str) -> EdgeProbabilities:
        found, freedom = self.findings, self.findings.degrees_of_freedom
        if kind == "confounded" and found.double_arrows is None:
            return EdgeProbabilities(kind, self.data.names, *np.zeros((2, self._p, self._p)))
        if kind in ("arc", "adjacent"):
            values, errors = (found.arcs, found.arc_errors)
            if kind == "adjacent":
                values, errors = found.adjacent, found.adjacent_errors
            if self.independent and self.settings.prior_on == "dags":
                return EdgeProbabilities(kind, self.data.names, values, errors)
            # These rest on every step of the chains, and not only on the draws that were kept.
            precision = self.settings.precision
            trials = max(self.count, 1 / precision if precision and not found.doubts else 0)
            if self.settings.method == "subsample":
                trials = freedom + 1
            elif worst := float(errors.max()):
                trials = min(trials, max(0.25 / worst / worst, 1))
        else:
            require_memory(
                40 * self._p**2, f"a table of {self._p:,} columns by as many", "use fewer columns"
            )
            values, errors, freedom = self._pair_shares(kind)
            trials = self._trials
        errors = np.where((errors > 0) | self._settled(kind), errors, unseen_error(trials))
        return EdgeProbabilities(kind, self.data.names, values, errors, freedom)

    def _pair_shares(self, kind: str) -> tuple[Floats, Floats, float]:
        if kind == "ancestor":
            return self.sample.ancestors(self.independent)
        return self.classes.edges(kind == "compelled", self.independent)

    def _settled(self, kind: str) -> NDArray[np.bool_]:
        """The pairs whose probability is 0 or 1 whatever the data say."""
        loops = np.eye(self._p, dtype=bool)
        if self._knowledge is None:
            return loops
        allowed, required = self._knowledge
        if kind == "adjacent":
            return ~(allowed | allowed.T) | required | required.T
        if kind == "confounded":
            return loops | required | required.T
        if kind == "undirected":
            return ~(allowed & allowed.T)
        return (loops | required.T if kind == "ancestor" else ~allowed) | required

    @property
    def _is_refined(self) -> bool:
        return self._knowledge is not None or bool(self.data.experiments)

    @cached_property
    def _knowledge(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]] | None:
        return constraints(self.data, self.settings)

    @cached_property
    def _background(self) -> _core.Background:
        return _core.Background(self._p, self.data.experiments, self._knowledge)

    def _class_of(self, dag: _core.Dag) -> CPDAG | PDAG:
        if self._is_refined:
            return PDAG._from_closed(self._background.class_of(dag), self._labels)
        return CPDAG._wrap(dag.to_cpdag(), self._labels)

    def _require_room(self, n_graphs: int) -> None:
        each = graph_bytes(self._p, len(self.findings.draw_edges) // self.count)
        require_memory(n_graphs * each, f"a list of {n_graphs:,} graphs", "learn with fewer draws")
