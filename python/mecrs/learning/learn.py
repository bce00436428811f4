"""From a table to its posterior."""

from concurrent.futures import Executor
from dataclasses import fields, replace
from pathlib import Path
from time import monotonic
from typing import Any, cast

import numpy as np

from .._core import SUBSAMPLE_PRECISION
from ..advice import argument, either, joined
from ..base.atomic import PathLike
from ..base.checks import Seed, one_of, resolve_seed, whole_number
from ..errors import DataWarning, InvalidArgumentError, InvalidFileError
from ..graphs.knowledge import Knowledge
from ..graphs.labels import Label
from ..runs.checkpoint import Checkpoint
from ..runs.runner import checked_options
from ..runs.sampler import DEFAULT_CHAINS
from ..tables import Table
from ..tables.cleaning import Names
from ..tables.correlations import NotRowsError
from ..tables.notes import warn_caller
from ..tables.targets import Targets
from .between import run_between
from .cautions import cautions, imputation_note
from .memory import require_room
from .posterior import Posterior, PosteriorSampler, finish
from .preparing import prepared
from .reading import known_of, matrix_of, rows_of
from .run import Engine, Run
from .scores import BDeu, BGe, as_setting
from .settings import (
    DEFAULT_DRAWS,
    DEFAULT_HIDDEN_PRIOR,
    DEFAULT_MAX_PARENTS,
    DEFAULT_PRECISION,
    GOALS,
    METHODS,
    LearningSettings,
)
from .tallies import run_on_counts, run_on_matrix

# The exact method cannot stop early. Where the core prefers it, it takes about so many seconds at
# the most, and next to none up to so many columns.
_EXACT_SECONDS, _FEW_COLUMNS = 5.0, 12


def learn(
    table: Any,
    *,
    score: str | BGe | BDeu = "auto",
    prior: str | float = "fair",
    prior_on: str = "dags",
    max_parents: int = DEFAULT_MAX_PARENTS,
    knowledge: Knowledge | PathLike | None = None,
    targets: Targets | None = None,
    hidden: bool = False,
    hidden_prior: float = DEFAULT_HIDDEN_PRIOR,
    factors: int | str | None = None,
    time: Label | bool | None = None,
    groups: Label | None = None,
    lags: int | None = None,
    columns: Names | None = None,
    discrete: Names | None = None,
    ordinal: Names | None = None,
    continuous: Names | None = None,
    missing: str | None = None,
    counts: Label | None = None,
    method: str = "auto",
    precision: float | None = None,
    max_seconds: float | None = None,
    draws: int = DEFAULT_DRAWS,
    chains: int = DEFAULT_CHAINS,
    seed: Seed = None,
    cores: int | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> Posterior:
    """Finds which causal graphs a table supports, and how sure that is.

    Args:
        table: A `Table`, a path, a DataFrame, a two-dimensional array or a mapping of columns. Or
            `Correlations`, for which the score is BGe.
        score: "flexible", for skewed, curved, mixed and incomplete tables. Or a Bayesian score:
            "bge" or a `BGe` for continuous columns, "bdeu" or a `BDeu` for discrete ones, and
            "mixed" for both. "auto" is "flexible", unless `method` is "exact" or "mcmc" or
            `prior_on` is "classes". It is then the Bayesian score that fits the table.
        prior: "fair" (each number of parents is as likely), "uniform" (each graph is), or the
            chance of an edge.
        prior_on: "dags", or "classes" to count each equivalence class once, whatever its size.
        max_parents: The most parents of a variable.
        knowledge: A `Knowledge`, or the path of a Tetrad file: forbidden and required edges.
        targets: Which variables an experiment set in each row, as for `Table`.
        hidden: Whether things that were not measured may act on two columns. The graphs are then
            `MAG`s, and `edges("confounded")` has the chance of a hidden cause of each pair.
        hidden_prior: How common you think those are: the chance of a hidden cause, where an arrow
            would fit the rows as well.
        factors: The number of hidden causes that act on many columns, such as a batch, or "auto".
            By default it is "auto" with `hidden`, and otherwise 0.
        time: The column of dates or steps, or True if the rows are in order of time. Links may then
            cross steps, and trends and seasons are removed.
        groups: The column that says whose each row is. Rows are compared only within groups.
        lags: With `time`, how many steps back a cause may lie. By default the data choose.
        columns, discrete, ordinal, continuous, missing: As for `Table`, but by default gaps are
            imputed under the flexible score or subsamples. `read_table` has more, for files.
        counts: The column that says how often each row occurred.
        method: "subsample" pools the graphs of many subsamples of the rows. "exact" (up to 20
            columns) and "mcmc" give the posterior of all the rows. "auto" is "subsample" for the
            flexible score, and otherwise the quicker of the other two.
        precision: The run stops once no arc's standard error is above it and its checks pass, or
            else after a fixed amount of work. With 0 it does all that work. The default is 0.03
            for subsamples, and otherwise 0.01.
        max_seconds: A time, from the start of the call, in place of that amount of work. It is the
            only thing that a seed does not fix. The exact method cannot stop early.
        draws: The number of graphs to keep from each chain.
        chains: The number of chains, or of streams of subsamples.
        seed: An integer or a NumPy generator. With none, the checkpoint's or a fresh one is used.
        cores: The most chains that run at once. The default is one for each core or worker.
        executor: A `concurrent.futures.Executor` to run the chains on, in place of threads.
        checkpoint: A file to save the run in as it goes. The same call again goes on from there.
        progress: Whether to show a bar. By default long runs do, in a terminal or a notebook.

    Warns:
        ConvergenceWarning: If the chains stop before they have converged.
        DataWarning: If rows or columns were left out, or the table may mislead.
        UserWarning: If much of the posterior sits at `max_parents`.

    Raises:
        Interrupted: On Ctrl-C, with the posterior so far as its `result`.
        TooLargeError: If the run passes a limit, or would not fit in memory.
    """
    began = monotonic()
    one_of("method", method, METHODS)
    checked_options(cores, executor, progress)
    file = Checkpoint(checkpoint)
    stored = file.earlier(PosteriorSampler)
    earlier = None if stored is None else stored.snapshot()
    may_choose, is_auto = method == "auto", isinstance(score, str) and score == "auto"
    given_score, given_method = score, method
    if may_choose and earlier:
        method = earlier.settings.method
    time = (bool(time) or None) if isinstance(time, bool | np.bool_) else time
    groups = None if groups is False else groups
    roles = {"time": None if time is True else time, "groups": groups}
    named = {role: name for role, name in roles.items() if name is not None}
    if lags is not None and time is None:
        raise InvalidArgumentError(argument("lags") + " needs " + argument("time"))
    if not hidden and hidden_prior != DEFAULT_HIDDEN_PRIOR:
        raise InvalidArgumentError(
            argument("hidden_prior") + " needs " + either("hidden=True", "--hidden")
        )
    is_default = method == "subsample" or (may_choose and prior_on != "classes")
    if is_auto and earlier:
        score = "flexible" if earlier.settings.score == "flexible" else score
    elif is_auto and (is_default or named or time or factors):
        score = "flexible"
    is_flexible = isinstance(score, str) and score.lower() == "flexible"
    if method == "auto":
        method = "subsample" if is_flexible or hidden else "mcmc"
    how = {"columns": columns, "discrete": discrete, "ordinal": ordinal, "continuous": continuous}
    how |= {"missing": missing, "counts": counts}
    impute = is_flexible or method == "subsample"
    try:
        read = rows_of(table, score, targets, how, named, impute=impute)
    except NotRowsError as found:
        needs = {"targets": targets, "discrete": discrete, "ordinal": ordinal, "counts": counts}
        needs = {name: it is not None for name, it in (needs | {"time": time} | named).items()}
        needs |= {"hidden": hidden, "factors": factors, "method": given_method == "subsample"}
        read = matrix_of(found.correlations(), given_score, columns, **needs)
        method = "mcmc" if method == "subsample" else method
    known, table = known_of(knowledge, read.table)
    chooses = (hidden is True and is_flexible) if factors is None else _is_auto(factors)
    usual = SUBSAMPLE_PRECISION if method == "subsample" else DEFAULT_PRECISION
    settings = LearningSettings(
        score=as_setting(read.score),
        prior=prior,
        prior_on=prior_on,
        max_parents=max_parents,
        knowledge=known,
        method=method,
        precision=usual if precision is None else precision,
        max_seconds=max_seconds,
        draws=draws,
        chains=chains,
        seed=earlier.settings.seed if earlier and seed is None else resolve_seed(seed),
        hidden=hidden,
        hidden_prior=hidden_prior,
        # Until it is chosen it stands at 1, so that what it cannot go with is refused.
        factors=1 if chooses else cast(int, factors or 0),
        time=read.named.get("time", time),
        groups=read.named.get("groups"),
        lags=whole_number("lags", lags, 1) if lags is not None else 0,
    )
    if read.is_matrix:
        run, means = run_on_matrix(table, settings), None
    elif table.counts is not None:
        run, means = run_on_counts(table, settings, chooses_factors=chooses), None
    else:
        run, means = prepared(table, read.keys, settings, chooses_factors=chooses)
    if file.path is None or earlier is None:
        run = _start(run, table if table.counts is None else run.table, may_choose=may_choose)
        run = replace(run, between=None if means is None else run_between(means, run, cores))
    else:
        run = _continued(file.path, earlier, run)
    return finish(run, began, file, cores=cores, executor=executor, progress=progress)


def _is_auto(factors: object) -> bool:
    if isinstance(factors, str):
        one_of("factors, unless it is a number,", factors, ("auto",))
    return isinstance(factors, str)


def _start(run: Run, table: Table | None, *, may_choose: bool) -> Run:
    """With the cautions about `table`, which is the one that was read, if it has cases."""
    settings, is_arranged = run.settings, run.settings._is_arranged
    require_room(run)
    told, alike = (
        ([], []) if table is None else cautions(table, settings._score, is_arranged=is_arranged)
    )
    told, notes = [*told, *run.data.cautions], run.data.notes
    if settings._is_robust and table is not None and table._gaps:
        notes = (*notes, imputation_note(settings.method == "subsample"))
    alike = [] if settings.lags else alike
    run = replace(
        run, data=replace(run.data, notes=notes, cautions=tuple(told), alike=tuple(alike))
    )
    if settings.method != "subsample":
        run = _on_all_rows(run, may_choose=may_choose)
    if told:
        warn_caller(joined(" ", told), DataWarning)
    return run


def _on_all_rows(run: Run, *, may_choose: bool) -> Run:
    """The run with its statistics, by the exact method if that is asked for or quicker."""
    settings, p, limit = run.settings, len(run.data.names), run.settings.max_seconds
    if not settings._score._is_robust:
        run = replace(run, statistics=run.evidence(""))
    if settings.method == "mcmc" and not may_choose:
        return run
    model = run.model()
    has_time = limit is None or limit >= _EXACT_SECONDS or p <= _FEW_COLUMNS
    if settings.method == "exact" and limit is not None and model.exact_seconds > 2 * limit:
        warn_caller(
            f"The exact method cannot stop early, and may take {model.exact_seconds:.2g} s here. "
            "To keep to the time limit, use " + argument("method", "mcmc") + ".",
            UserWarning,
        )
    if settings.method == "exact" or (may_choose and has_time and model.prefers_exact):
        return replace(run, settings=replace(settings, method="exact"), engine=Engine(model))
    return run


def _continued(path: Path, earlier: Run, fresh: Run) -> Run:
    """The run in a checkpoint, unless it is of another posterior or would lose draws."""
    saved, asked = earlier.settings, fresh.settings
    data = replace(fresh.data, orders=fresh.data.orders if saved._is_robust else ())
    differences = [] if data == earlier.data else ["other data"]
    for name in (field.name for field in fields(asked) if field.name != "version"):
        old, new = getattr(saved, name), getattr(asked, name)
        if old > new if name == "draws" else name not in GOALS and old != new:
            differences.append(f"{name}={old!r}, not {new!r}")
    if differences:
        raise InvalidFileError(
            f"the checkpoint {path} is from a run with {'; '.join(differences)}. "
            "Repeat that call, resume the file as it is, or name another file"
        )
    earlier = replace(earlier, table=fresh.table, nuisance=earlier.nuisance or fresh.nuisance)
    goals = {name: getattr(asked, name) for name in GOALS}
    if all(getattr(saved, name) == goal for name, goal in goals.items()):
        return earlier
    return earlier.with_goals(**goals)
