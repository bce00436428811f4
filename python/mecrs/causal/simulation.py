"""`simulate`: a table from a DAG that is known, with experiments and the true effects."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from .. import _core
from ..base.checks import Seed, require_type, resolve_seed, whole_number
from ..base.limits import require_memory
from ..errors import InvalidArgumentError, InvalidGraphError, TooLargeError
from ..graphs.experiments import read_experiments
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Label, label_order
from ..tables import Table
from ..tables.columns import Level
from ..tables.notes import counted
from .dynamics import GROUP, TIME, Dynamic
from .mechanisms import Categorical, Linear
from .questions import Columns

KINDS: dict[str, type[Linear | Categorical]] = {"gaussian": Linear, "discrete": Categorical}
_LAWS = KINDS | {"dynamic": Dynamic}
_MOST_STEPS = 10_000


class Simulation:
    """A made-up world, and the rows drawn from it so far. `simulate` makes one.

    `dag` is the true DAG, with its vertices in the order of the columns of `table`.
    """

    def __init__(self, world: Linear | Categorical, table: Table, seed: int) -> None:
        self._world = world
        self.dag, self.table, self.seed = world.dag, table, seed

    def effect(
        self, x: Label, y: Label, *, levels: Any = None, outcome: Any = None, horizon: int = 0
    ) -> float:
        """The true value of what `Posterior.effect` estimates, with the same arguments."""
        columns, world = Columns.of(self.table)._replace(names=self.dag.vertices), self._world
        horizon = whole_number("horizon", horizon, 0, _MOST_STEPS * isinstance(world, Dynamic))
        cause, response = map(columns.number, "xy", (x, y)) if horizon else columns.pair(x, y)
        rise = 1.0
        if levels is not None and not columns.is_discrete(cause):
            before, after = columns.doses(cause, levels)
            rise, levels = after - before, None
        change, watched = columns.change(cause, levels), columns.response(response, outcome)
        if isinstance(world, Dynamic):
            return rise * world.later_effect(cause, response, horizon)
        return rise * world.effect(change, watched)

    def extend(
        self, rows: int, *, targets: Iterable[Any] | None = None, seed: Seed = None
    ) -> Simulation:
        """The same world, with more rows after those of this table.

        `targets` is as for `simulate`. By default the first seed fixes the new rows too.
        """
        if isinstance(self._world, Dynamic):
            raise InvalidArgumentError("a series or a panel cannot be extended; simulate more rows")
        chosen = self.seed if seed is None else resolve_seed(seed)
        table = _drawn(self._world, self.table, rows, targets, chosen)
        return Simulation(self._world, table, self.seed)

    def __getstate__(self) -> dict[str, Any]:
        """The laws as plain data, so that a pickle names no private class."""
        kind = next(name for name, kind in _LAWS.items() if type(self._world) is kind)
        return {"kind": kind, "laws": vars(self._world), "table": self.table, "seed": self.seed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        world = object.__new__(_LAWS[state["kind"]])
        vars(world).update(state["laws"])
        Simulation.__init__(self, world, state["table"], state["seed"])

    def __repr__(self) -> str:
        return (
            f"<Simulation: {counted(self.table.n_rows, 'row')} from a DAG with "
            f"{counted(self.dag.n_edges, 'edge')} on {counted(self.dag.n_vertices, 'variable')}>"
        )


def simulate(
    dag: DAG,
    rows: int,
    *,
    kind: str = "gaussian",
    targets: Iterable[Any] | None = None,
    lagged: Iterable[Any] | None = None,
    groups: int | None = None,
    seed: Seed = None,
) -> Simulation:
    """Draws a law for each vertex of a DAG, and then rows from them.

    The columns are shuffled and scaled, so that neither their order nor their variances give the
    causal order away. One seed gives the same laws whatever `rows` and `targets` are.

    Args:
        kind: "gaussian" for linear effects with normal noise, or "discrete".
        targets: A list of experiments, each a name or a collection of names, and () for plain
            observation. They share the rows equally, in order, so there may also be one a row.
        lagged: For a series, the edges across steps: (x, y, k) is from x to y, k steps later. It
            may be empty. The DAG then acts within a step, each variable also follows its own
            last value, and the table has a column "time".
        groups: For a panel, how many subjects share the rows equally. Each has its own levels, and
            the table has a column "group".
    """
    if isinstance(dag, CPDAG | PDAG):
        raise InvalidArgumentError(
            f"dag must be a DAG, not {type(dag).__name__}; its random_dag() gives a member"
        )
    require_type("dag", dag, DAG)
    if not isinstance(kind, str) or kind not in KINDS:
        raise InvalidArgumentError(f"kind must be {' or '.join(KINDS)}, not {reprlib.repr(kind)}")
    if not dag.n_vertices:
        raise InvalidGraphError("a table needs a DAG with at least one vertex")
    if dag.n_vertices > _core.MAX_COLUMNS:
        raise TooLargeError(
            f"a simulation has at most {_core.MAX_COLUMNS:,} columns, not {dag.n_vertices:,}"
        )
    chosen = resolve_seed(seed)
    rng, names = np.random.default_rng([0, chosen]), sorted(dag.vertices, key=label_order)
    dag = dag._in_order([names[at] for at in rng.permutation(len(names))])
    if lagged is None and groups is None:
        world = KINDS[kind](dag, rng)
        return Simulation(world, _drawn(world, None, rows, targets, chosen), chosen)
    if kind != "gaussian" or targets is not None:
        raise InvalidArgumentError("a series or a panel is Gaussian, and has no targets")
    world = Dynamic(dag, lagged, rng)
    return Simulation(world, _panel(world, rows, groups, chosen), chosen)


def _panel(world: Dynamic, rows: int, groups: int | None, seed: int) -> Table:
    rows, names = whole_number("rows", rows, 1), world.dag.vertices
    count = 1 if groups is None else whole_number("groups", groups, 1, rows)
    if rows % count:
        raise InvalidArgumentError(f"{count:,} groups cannot share {counted(rows, 'row')} equally")
    what = f"a table of {rows:,} rows and {len(names):,} columns"
    require_memory(32 * (rows * len(names) + 150 * count * len(world.past)), what, "use fewer rows")
    columns = dict(
        zip(names, world.panel(rows // count, count, np.random.default_rng([1, seed])), strict=True)
    )
    group, step = np.divmod(np.arange(rows), rows // count)
    columns |= {} if groups is None else {GROUP: group + 1}
    columns |= {TIME: step + 1} if len(world.past) else {}
    return Table._from_parts(columns, columns.values(), {})


def _drawn(
    world: Linear | Categorical, earlier: Table | None, rows: int, targets: Any, seed: int
) -> Table:
    """The earlier table, and after it new rows."""
    names, rows = world.dag.vertices, whole_number("rows", rows, 1)
    before = 0 if earlier is None else earlier.n_rows
    require_memory(
        32 * (before + rows) * (len(names) + 4),
        f"a table of {before + rows:,} rows and {len(names):,} columns",
        "simulate fewer rows",
    )
    sets = _experiments(world.dag, targets, rows)
    numbers = np.arange(rows) * len(sets) // rows
    holders: list[list[int]] = [[] for _ in names]
    for number, one in enumerate(sets):
        for v in one:
            holders[v].append(number)
    is_set = [np.isin(numbers, its) if its else None for its in holders]
    columns = world.draw(rows, is_set, np.random.default_rng([1 + before, seed]))
    if earlier is not None:
        old_sets, old_numbers = earlier._experiments or ([()], np.zeros(before, dtype=np.uint32))
        columns = [np.concatenate(pair) for pair in zip(earlier._columns, columns, strict=True)]
        numbers = np.concatenate([old_numbers, numbers + len(old_sets)])
        sets = [*map(list, old_sets), *sets]
    levels: dict[Label, list[Level]] = {
        name: [*range(count)] for name, count in zip(names, world.counts, strict=True) if count
    }
    return Table._from_parts(names, columns, levels, (sets, numbers))


def _experiments(dag: DAG, targets: Any, rows: int) -> list[list[int]]:
    if targets is None:
        return [[]]
    if isinstance(targets, str | bytes | Set | Mapping) or not isinstance(targets, Iterable):
        raise InvalidArgumentError(
            "targets must be a list of experiments, such as [(), 'a', ('a', 'b')], not "
            + reprlib.repr(targets)
        )
    sets = read_experiments(dag, [() if one is None else one for one in targets]) or [[]]
    if len(sets) > rows:
        raise InvalidArgumentError(
            f"targets has {len(sets):,} experiments, which cannot share {counted(rows, 'row')}"
        )
    return sets
