"""`Posterior`: the graphs that a table supports, and how sure that is."""

from __future__ import annotations

import reprlib
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import Model
from ..advice import argument
from ..base.archive import HeldArrays
from ..base.atomic import PathLike, as_path
from ..base.checks import Seed, flag, one_of, resolve_seed, share, whole_number
from ..causal.effect import Effect
from ..causal.largest import Effects
from ..causal.targets import FULL_BUDGET, PosteriorRanking
from ..errors import ConvergenceWarning, DataWarning, InvalidArgumentError, InvalidFileError
from ..estimates.results import Probability
from ..estimates.trace import Trace
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Label
from ..runs.checkpoint import Checkpoint
from ..runs.files import write_file
from ..runs.runner import complete
from ..tables import Table
from ..tables.notes import counted, listed, warn_caller
from . import actions, links, storage
from .doubts import bound_doubt, convergence_doubt, sparse_doubt
from .draws import Draws
from .edges import KINDS, EdgeProbabilities
from .effects import EffectFinder
from .handover import Handover
from .hidden.draws import AncestralDraws
from .hidden.plans import HiddenEffects
from .hidden.signs import sign_of_hidden_causes
from .hidden.summary import NO_RANKING, HiddenSummary
from .outline import Outline
from .run import Run
from .sampler import Learner
from .settings import LearningSettings
from .straight import within
from .summary import PosteriorSummary
from .temporal.draws import TimeDraws
from .temporal.effects import TimeEffects
from .temporal.summary import TimeSummary
from .trace import LazyTrace

_MOST_STEPS = 10_000
_BETWEEN = "This compares the groups' means, since one of the two never changes within a group."
_MEANS = "These compare the groups' means, since the outcome never changes within a group."
_WITHIN = "These are effects within groups. For a column that never changes there, ask by name."


class Posterior(Handover):
    """The causal graphs that a table supports, each as probable as it explains the table well.

    `learn` makes one. Start with `print(posterior.summary())`. A *class* is a set of DAGs that the
    table cannot tell apart: a `CPDAG`, or with knowledge or targets a `PDAG`.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def settings(self) -> LearningSettings:
        """The arguments of `learn`, with every default filled in."""
        return self._run.settings

    @property
    def vertices(self) -> tuple[Label, ...]:
        """The columns that were used, in order."""
        return self._run.data.columns

    @property
    def hidden(self) -> bool:
        """Whether hidden causes are allowed, so that the graphs are `MAG`s."""
        return self.settings.hidden

    @property
    def factors(self) -> list[dict[Label, float]]:
        """For each hidden factor, the columns that it acts on, with its slopes on them.

        Both are in standard deviations. A factor's own sign is arbitrary.
        """
        pairs = (zip(self.vertices, row, strict=True) for row in self._run.data.loadings)
        return [{name: slope for name, slope in row if slope} for row in pairs]

    @property
    def lags(self) -> int:
        """How many steps back a cause may lie. For each, graphs have vertices such as "x[t-1]"."""
        return self._run.data.lags

    @cached_property
    def between(self) -> Posterior | None:
        """That of the groups' means, if some columns never change within a group.

        `edges` and `effect` turn to it for those columns.
        """
        return None if self._run.between is None else Posterior(self._run.between)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out of the table, or guessed."""
        return self._run.data.notes

    @property
    def converged(self) -> bool:
        """Whether the probabilities are as precise as was asked, and every check has passed."""
        return self._run.findings is not None and not self._run.findings.doubts

    def summary(self) -> PosteriorSummary:
        """What was read, the likely edges and their directions, and whether to trust the run."""
        kind = HiddenSummary if self.hidden else TimeSummary if self.lags else PosteriorSummary
        means = self.between
        between = None if means is None else PosteriorSummary(means._draws, str, means._within)
        return kind(self._draws, self.summary, self._within, self._hidden_sign, between)

    def edges(self, kind: str = "arc", *, lag: int | None = None) -> EdgeProbabilities:
        """The probability of an edge, for every pair x, y.

        Args:
            kind: "arc" (x → y in the DAG), "adjacent" (x → y or y → x), "compelled" (x → y in the
                class, and so in all its members), "undirected" (x − y in the class), "ancestor"
                (a directed path from x to y), or "confounded" (x ↔ y, a hidden cause of both).
                With hidden causes, an arc is "undirected" if a member has it the other way round,
                or has x ↔ y in its place.
            lag: In time, from x so many steps ago to y now. By default it is at any lag.
        """
        one_of("kind", kind, tuple(KINDS))
        draws, most = self._draws, None if kind == "ancestor" and self.lags else self.lags
        if lag is not None:
            lag = whole_number("lag", lag, 0, _MOST_STEPS if most is None else most)
        found = (
            draws.between_columns(kind, lag) if isinstance(draws, TimeDraws) else draws.edges(kind)
        )
        if lag or self.between is None:
            return found
        fixed = [self.vertices[at] for at in self._run.data.idle]
        return found._with(self.between.edges(kind), fixed)

    @cached_property
    def graphs(self) -> list[CPDAG | PDAG]:
        """The class of each draw, chain by chain."""
        draws = self._draws
        return list(map(draws.distinct_classes.__getitem__, draws.class_numbers.ravel().tolist()))

    @cached_property
    def dags(self) -> list[DAG]:
        """The drawn DAGs, each a member of the class at its place in `graphs`."""
        return self._draws.dags()

    @property
    def best(self) -> CPDAG | PDAG:
        """The most probable class that was found. With many columns even that is improbable."""
        return self._draws.best[0]

    def top(self, count: int = 5) -> list[tuple[CPDAG | PDAG, Probability]]:
        """The commonest classes among the draws, each with its probability."""
        count, draws = whole_number("count", count), self._draws
        numbers = draws.class_numbers
        order = np.argsort(-np.bincount(numbers.ravel()), kind="stable")[:count].tolist()
        return [(draws.class_graph(number), draws.share(numbers == number)) for number in order]

    def consensus(self, threshold: float = 0.5) -> PDAG:
        """The edges with a probability of at least `threshold`. It never has a directed cycle.

        An edge is an arrow if that arrow is compelled with a probability of at least `threshold`,
        and in two thirds of the draws that have the edge. The graph need not be a class.
        """
        threshold, names = share("threshold", threshold), self._run.data.names
        return links.consensus(names, links.likely_links(self._draws, threshold), threshold)

    def probability(self, condition: Callable[[Any], object]) -> Probability:
        """The probability that the class meets `condition`, a function from a class to a boolean.

        The function is called once for each distinct class among the draws.
        """
        wanted = "condition must be a function from a graph to True or False"
        if not callable(condition):
            raise InvalidArgumentError(f"{wanted}, not {type(condition).__name__}")
        answers = []
        for graph in self._draws.distinct_classes:
            answers.append(answer := condition(graph))
            if not isinstance(answer, bool | np.bool_):
                raise InvalidArgumentError(f"{wanted}, but it returned {reprlib.repr(answer)}")
        return self._draws.share(np.array(answers)[self._draws.class_numbers])

    def effect(
        self,
        x: Label,
        y: Label,
        *,
        levels: Any = None,
        outcome: Any = None,
        among: str | None = None,
        horizon: int | None = None,
        seed: Seed = None,
        progress: bool | None = None,
    ) -> Effect:
        """What setting x would do to y. The graphs choose the adjustment, and the rows the size.

        A named score gives the effect of its own model where it can, with this one as `adjusted`.

        Args:
            levels: The level or value of x before, and after. By default a discrete x goes from
                the first level that occurs to the last, and a continuous x gives the mean slope.
            outcome: For a discrete y, the level whose chance is watched. By default its last.
            among: For a discrete x, the rows to average over, if not all: "treated" for those at
                the second level, or "overlap" for those that could have had either.
            horizon: In time, how many steps after the setting y is watched. By default it is 0.
            seed: For the draws and the imputations. By default it is the posterior's own.
            progress: Whether to show a bar. By default one appears if the work is long.
        """
        horizon = _steps(horizon)
        if (between := self._between_for(x, y)) is not None and not horizon:
            how = {"levels": levels, "outcome": outcome, "among": among, "progress": progress}
            found = between.effect(x, y, seed=seed, **how)
            return replace(found, notes=(*found.notes, _BETWEEN))
        asked = x, y, levels, outcome, among
        return self._effects_at(horizon).effect(asked, self._seed(seed), progress)

    def effects(
        self,
        y: Label,
        *,
        outcome: Any = None,
        horizon: int | None = None,
        seed: Seed = None,
        progress: bool | None = None,
    ) -> Effects:
        """The `effect` on y of each variable that may have one, largest first."""
        horizon = _steps(horizon)
        if (between := self._between_for(y)) is not None and not horizon:
            found = between.effects(y, outcome=outcome, seed=seed, progress=progress)
            return Effects(found.y, found.outcome, found, [*found.notes, _MEANS])
        found = self._effects_at(horizon).effects(y, outcome, self._seed(seed), progress)
        if self.between is None:
            return found
        return Effects(found.y, found.outcome, found, [*found.notes, _WITHIN])

    def rank_experiments(self) -> PosteriorRanking:
        """The single targets, best first: as for a graph, averaged over the drawn classes."""
        if self.hidden:
            raise InvalidArgumentError(NO_RANKING)
        return actions.ranking(self._draws, FULL_BUDGET)

    @cached_property
    def trace(self) -> Trace[LearningSettings]:
        """Each draw's `log_posterior`, up to a constant, and the statistics of its class."""
        if self._run.findings is not None:
            return LazyTrace(self._draws)
        nothing = np.empty((self.settings.chains, 0))
        return Trace(self.settings, dict.fromkeys(self.settings.statistics, nothing))

    def save(self, path: PathLike, *, rows: bool = True) -> None:
        """Writes the results, the table and the state of the run to a file for `mecrs.load`.

        Args:
            rows: Whether the file holds the table's rows. Without them it has the names and levels
                of the columns, and their covariances unless all are discrete. A `UserWarning` tells
                what it then cannot give.
        """
        run = self._run if flag("rows", rows) else self._run.without_rows()
        write_file(PosteriorSampler(run), as_path("path", path))
        lost = ["no effects"] * (run.statistics is None)
        lost += ["no longer run"] * (run.statistics is None or run.settings._is_robust)
        if not rows:
            told = f"Without the rows, the file gives {listed([*lost, 'no signs of links'])}."
            warn_caller(told, UserWarning)

    def extend(
        self,
        draws: int | None = None,
        *,
        precision: float | None = None,
        max_seconds: float | None = None,
        cores: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Posterior:
        """A new posterior, from going on with the run. The arguments are as for `learn`.

        The chains get a new budget, or `max_seconds` more, and make at least one more round unless
        the time is up. They stop at `precision`, by default the same as before.

        Args:
            draws: How many more graphs to keep from each chain. By default the chains keep their
                number, and the exact method doubles it.
        """
        began, old = time.monotonic(), self.settings
        if draws is not None:
            more = whole_number("draws", draws, 1)
        else:
            more = old.draws if old.method == "exact" and self._run.finished else 0
        run = self._run.with_goals(
            draws=old.draws + more,
            precision=old.precision if precision is None else precision,
            max_seconds=max_seconds,
        )
        return finish(run, began, cores=cores, executor=executor, progress=progress)

    def __repr__(self) -> str:
        data, found = self._run.data, self._run.findings
        state = "no draws yet"
        if found is not None:
            verdict = "converged" if self.converged else "not converged"
            verdict = "exact" if self.settings.method == "exact" else verdict
            state = f"{counted(found.draw_sizes.size, 'draw')}, {verdict}"
        size = f"{counted(len(data.columns), 'column')} and {counted(data.n_cases, 'row')}"
        return f"<Posterior for {size}: {state}; see summary()>"

    def __reduce__(self) -> tuple[Any, ...]:
        metadata, arrays = storage.contents(self._run)
        return Posterior._from_contents, (storage.FORMAT_VERSION, metadata, dict(arrays))

    @classmethod
    def _from_contents(
        cls, version: int, metadata: dict[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> Posterior:
        """A pickle holds what a file does, so that it lasts as long."""
        if version > storage.FORMAT_VERSION:
            raise InvalidFileError("this posterior is from a newer release; upgrade mecrs")
        return cls(storage.read_run(version, metadata, HeldArrays(arrays)))

    def _outline(self, threshold: float) -> Outline:
        between = None if self.between is None else self.between._outline(threshold)
        return Outline(self._draws, self._within, share("threshold", threshold), between)

    def _seed(self, seed: Seed) -> int:
        return resolve_seed(self.settings.seed if seed is None else seed)

    @cached_property
    def _effects(self) -> EffectFinder:
        return (HiddenEffects if self.hidden else EffectFinder)(self._run, self._draws)

    def _effects_at(self, horizon: int) -> EffectFinder:
        if self.lags:
            return TimeEffects(self._effects, horizon)
        if horizon:
            raise InvalidArgumentError(
                argument("horizon") + " needs a posterior that was learned with " + argument("time")
            )
        return self._effects

    def _between_for(self, *ends: Label) -> Posterior | None:
        """The posterior of the groups' means, if it is the one to ask about these columns."""
        fixed = [self.vertices[at] for at in self._run.data.idle]
        if self.between is None or not all(end in self.between.vertices for end in ends):
            return None
        return self.between if any(end in fixed for end in ends) else None

    @cached_property
    def _within(self) -> Table | None:
        """The rows as the links saw them."""
        run = self._run
        return run.table and within(run.table, run.nuisance, self.lags)

    @cached_property
    def _hidden_sign(self) -> str | None:
        return sign_of_hidden_causes(self._run)

    @cached_property
    def _draws(self) -> Draws:
        run = self._run
        if run.findings is None:
            raise InvalidArgumentError(
                "the posterior has no draws, as its run stopped too early; extend it, or resume "
                "from its checkpoint"
            )
        kind = AncestralDraws if self.hidden else TimeDraws if self.lags else Draws
        return kind(run.data, run.settings, run.findings)


class PosteriorSampler(Learner[Posterior]):
    """The result of a run that has just ended comes with its warnings."""

    _was_asked_to_run = False

    def prepare(self, cores: int | None, *, local: bool) -> int:
        self._was_asked_to_run = True
        return super().prepare(cores, local=local)

    def result(self) -> Posterior:
        posterior = Posterior(self.snapshot())
        if self.shared is not None and isinstance(model := self._model, Model):
            model.rest()
        if self._was_asked_to_run and self.finished:
            _warn(posterior)
        return posterior


def finish(run: Run, began: float, checkpoint: Checkpoint | None = None, **how: Any) -> Posterior:
    """Takes a run to its end. `began` is when the user's call began, by `time.monotonic`."""
    sampler = PosteriorSampler(run, began)
    posterior = complete(sampler, checkpoint=checkpoint, max_seconds=sampler.seconds_left, **how)
    if run.finished:
        _warn(posterior)
    return posterior


def _steps(horizon: int | None) -> int:
    return 0 if horizon is None else whole_number("horizon", horizon, 0, _MOST_STEPS)


def _warn(posterior: Posterior) -> None:
    if doubt := convergence_doubt(posterior._draws):
        warn_caller(doubt, ConvergenceWarning)
    if doubt := bound_doubt(posterior._draws):
        warn_caller(doubt, UserWarning)
    if doubt := sparse_doubt(posterior._draws):
        warn_caller(doubt, DataWarning)
