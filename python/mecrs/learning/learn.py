"""From a table to its posterior."""

import time
from concurrent.futures import Executor
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..advice import argument
from ..base.atomic import PathLike
from ..base.checks import Seed, one_of, resolve_seed
from ..errors import InvalidFileError
from ..formats.knowledge import as_knowledge
from ..graphs.knowledge import Knowledge
from ..runs.checkpoint import Checkpoint
from ..runs.runner import checked_options
from ..runs.sampler import DEFAULT_CHAINS
from ..tables import Table
from ..tables.cleaning import Names
from ..tables.notes import warn_caller
from ..tables.targets import Targets
from .findings import Data
from .memory import require_room
from .posterior import Posterior, PosteriorSampler, finish
from .run import Run, StoredEngine
from .scores import BDeu, BGe, as_setting, scored_table
from .settings import (
    DEFAULT_DRAWS,
    DEFAULT_MAX_PARENTS,
    DEFAULT_PRECISION,
    GOALS,
    METHODS,
    LearningSettings,
)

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
    columns: Names | None = None,
    discrete: Names | None = None,
    continuous: Names | None = None,
    missing: str | None = None,
    method: str = "auto",
    precision: float = DEFAULT_PRECISION,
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
        table: A `Table`, a path, a DataFrame, a two-dimensional array or a mapping of columns.
        score: "bge" or a `BGe` for continuous columns, "bdeu" or a `BDeu` for discrete ones, or
            "mixed", an approximation for both. "auto" chooses by the table.
        prior: "fair" (each number of parents is as likely), "uniform" (each graph is), or the
            chance of an edge.
        prior_on: "dags", or "classes" to count each equivalence class once, whatever its size.
        max_parents: The most parents of a variable.
        knowledge: A `Knowledge`, or the path of a Tetrad file: forbidden and required edges.
        targets: Which variables an experiment set in each row, as for `Table`.
        columns, discrete, continuous, missing: As for `Table`. `read_table` has more, for files.
        method: "exact" (up to 20 columns), "mcmc", or "auto" for the one that should be quicker.
        precision: The chains stop once no arc's standard error is above it and their checks pass,
            or else after a fixed amount of work. With 0 they do all that work.
        max_seconds: A time, from the start of the call, in place of that amount of work. It is the
            only thing that a seed does not fix. The exact method cannot stop early.
        draws: The number of graphs to keep from each chain.
        chains: The number of chains.
        seed: An integer or a NumPy generator. With none, the checkpoint's or a fresh one is used.
        cores: The most chains that run at once. The default is one for each core or worker.
        executor: A `concurrent.futures.Executor` to run the chains on, in place of threads.
        checkpoint: A file to save the run in as it goes. The same call again goes on from there.
        progress: Whether to show a bar. By default long runs do, in a terminal or a notebook.

    Warns:
        ConvergenceWarning: If the chains stop before they have converged.
        DataWarning: If rows or columns were left out.
        UserWarning: If much of the posterior sits at `max_parents`.

    Raises:
        Interrupted: On Ctrl-C, with the posterior so far as its `result`.
        TooLargeError: If the run passes a limit, or would not fit in memory.
    """
    began = time.monotonic()
    one_of("method", method, METHODS)
    checked_options(cores, executor, progress)
    file = Checkpoint(checkpoint)
    stored = file.earlier(PosteriorSampler)
    earlier = None if stored is None else stored.snapshot()
    how = {"columns": columns, "discrete": discrete, "continuous": continuous, "missing": missing}
    reading: dict[str, Any] = {name: value for name, value in how.items() if value is not None}
    if reading:
        table, targets = Table(table, targets=targets, **reading), None
    table, chosen = scored_table(table, score, targets)
    settings = LearningSettings(
        score=as_setting(chosen),
        prior=prior,
        prior_on=prior_on,
        max_parents=max_parents,
        knowledge=None if knowledge is None else as_knowledge(knowledge, table.names),
        method=method if method != "auto" else earlier.settings.method if earlier else "mcmc",
        precision=precision,
        max_seconds=max_seconds,
        draws=draws,
        chains=chains,
        seed=earlier.settings.seed if earlier and seed is None else resolve_seed(seed),
    )
    if file.path is None or earlier is None:
        run = _start(table, settings, may_choose=method == "auto")
    else:
        run = _continued(file.path, earlier, table, settings)
    return finish(run, began, file, cores=cores, executor=executor, progress=progress)


def _start(table: Table, settings: LearningSettings, *, may_choose: bool) -> Run:
    p, limit = len(table.names), settings.max_seconds
    require_room(p, settings)
    evidence = settings._score._evidence(table)
    run = Run(Data.of(table), replace(settings, method="exact"), table, evidence, StoredEngine())
    model = (engine := run.opened()).model
    has_time = limit is None or limit >= _EXACT_SECONDS or p <= _FEW_COLUMNS
    if settings.method == "exact" and limit is not None and model.exact_seconds > 2 * limit:
        warn_caller(
            f"The exact method cannot stop early, and may take {model.exact_seconds:.2g} s here. "
            "To keep to the time limit, use " + argument("method", "mcmc") + ".",
            UserWarning,
        )
    if settings.method == "exact" or (may_choose and has_time and model.prefers_exact):
        return replace(run, engine=engine)
    return replace(run, settings=settings)


def _continued(path: Path, earlier: Run, table: Table, asked: LearningSettings) -> Run:
    """The run in a checkpoint, unless it is of another posterior or would lose draws."""
    data = Data.of(table)
    saved = earlier.settings
    differences = [] if replace(data, notes=earlier.data.notes) == earlier.data else ["other data"]
    for name in (field.name for field in fields(asked) if field.name != "version"):
        old, new = getattr(saved, name), getattr(asked, name)
        if old > new if name == "draws" else name not in GOALS and old != new:
            differences.append(f"{name}={old!r}, not {new!r}")
    if differences:
        raise InvalidFileError(
            f"the checkpoint {path} is from a run with {'; '.join(differences)}. "
            "Repeat that call, resume the file as it is, or name another file"
        )
    if earlier.table is None:
        earlier = replace(earlier, table=table, statistics=asked._score._evidence(table))
    goals = {name: getattr(asked, name) for name in GOALS}
    if all(getattr(saved, name) == goal for name, goal in goals.items()):
        return earlier
    return earlier.with_goals(**goals)
