"""The scores. A new one is a subclass of `Score`, listed in `_NAMED`, and a file in the core."""

from __future__ import annotations

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from .. import _core
from ..advice import argument
from ..base.checks import flag, positive
from ..base.limits import require_memory
from ..causal.nuisance import Nuisance
from ..errors import InvalidArgumentError, TooLargeError
from ..graphs.labels import shown
from ..tables import Table, as_table
from ..tables.targets import Targets


@dataclass(frozen=True)
class Score(ABC):
    """All that the rest of the package knows of a score. Its fields are its settings."""

    _name: ClassVar[str]
    # The core's name for it.
    _kind: ClassVar[str]
    # Whether its effects are slopes, and not changes in the chance of a level.
    _is_linear: ClassVar[bool] = True
    # Whether its statistics give away the rows.
    _holds_rows: ClassVar[bool] = False
    # Whether it takes gaps, wild cells and series as they are. If not, the hazards that it adds to
    # those, and whether it favours families with more cells than rows.
    _is_robust: ClassVar[bool] = False
    _hazards: ClassVar[tuple[str, ...]] = ()
    _fills_cells: ClassVar[bool] = False
    # For the summary: what it assumes, and what else to know of it.
    _assumptions: ClassVar[tuple[str, ...]] = ("the rows are independent",)
    _remarks: ClassVar[tuple[str, ...]] = ()
    # Why it may reach `max_parents` whatever that is.
    _crowding: ClassVar[str] = ""

    def _for_effects(self, n_discrete: int, n_columns: int) -> Score:
        """The score whose parameters give the effects."""
        return self

    @abstractmethod
    def _require_room(self, table: Table) -> None:
        """Refuses a table whose statistics would not fit."""

    def _evidence(
        self, table: Table, rows: _core.Rows | None = None, worth: float | None = None
    ) -> _core.Evidence:
        """All that the score needs of the table, whose `rows` count for `worth`."""
        self._require_room(table)
        options = self._options() | ({} if worth is None else {"rows": worth})
        return _core.Evidence(self._kind, rows or core_rows(table, ()), options)

    def _options(self) -> dict[str, float]:
        return {key: float(value) for key, value in asdict(self).items() if value is not None}

    def _to_json(self) -> dict[str, Any]:
        return {"name": self._name, **asdict(self)}


class _Gaussian(Score):
    _kind = "gaussian"
    _hazards = ("near_copies", "rare", "curved")
    _assumptions = (
        *Score._assumptions,
        "effects between continuous columns are linear, with normal noise",
    )

    def _require_room(self, table: Table) -> None:
        levels = level_counts(table)
        width = sum(max(count - 1, 1) for count in levels)
        if width > _core.MAX_COLUMNS:
            widest = max(range(len(levels)), key=levels.__getitem__)
            raise TooLargeError(
                f"the {self._name} score takes at most {_core.MAX_COLUMNS:,} columns and levels in "
                f"all, and this table has {width:,}; the column {shown(table.names[widest])} has "
                f"{levels[widest]:,} levels, so group them, or pass "
                + argument("columns")
                + " without it"
            )
        n_targets = len(set().union(*(table._experiments or ([], None))[0]))
        under = f" under {n_targets:,} targets" * bool(n_targets)
        require_memory(
            8 * width**2 * (n_targets + 3) + sum(column.nbytes for column in table._columns),
            f"the covariances of {width:,} columns{under}",
            "use fewer columns",
        )


@dataclass(frozen=True)
class BGe(_Gaussian):
    """The Bayesian Gaussian score, for continuous columns (Kuipers, Moffa and Heckerman, 2014).

    Args:
        am: The weight of the prior mean, in rows.
        aw: The degrees of freedom of the Wishart prior, above p + 1. The default is p + 2.
        standardize: Whether each column is first scaled to mean 0 and variance 1. Without that, the
            answer depends on the units.
    """

    am: float = 1.0
    aw: float | None = None
    standardize: bool = True

    _name = "bge"

    def __post_init__(self) -> None:
        vars(self).update(
            am=positive("am", self.am),
            aw=None if self.aw is None else positive("aw", self.aw),
            standardize=flag("standardize", self.standardize),
        )


class _Mixed(_Gaussian):
    """BGe, with each discrete column as indicators."""

    _name = "mixed"
    _remarks = (
        "The score for mixed tables is an approximation: it treats the levels of a discrete "
        "column as numeric indicators.",
    )


@dataclass(frozen=True)
class BDeu(Score):
    """The Bayesian Dirichlet score, for discrete columns. `ess` is the prior's weight, in rows."""

    ess: float = 1.0

    _name = "bdeu"
    _kind = "discrete"
    _is_linear = False
    _holds_rows = _fills_cells = True
    _hazards = ("rare",)
    _crowding = (
        " With few rows, or with columns that fix one another, BDeu favours many parents "
        "whatever the bound."
    )

    def __post_init__(self) -> None:
        vars(self).update(ess=positive("ess", self.ess))

    def _require_room(self, table: Table) -> None:
        # Each row is held as codes, as a byte for each level, and in a table of equal rows.
        row = 64 + sum(4 + min(count, 16) for count in level_counts(table))
        what = f"the counts of {table.n_rows:,} rows"
        require_memory(row * table.n_rows, what, "use fewer rows or columns")


class _Flexible(Score):
    """For skewed, curved, mixed and incomplete tables."""

    _name = _kind = "flexible"
    _is_robust = True
    _assumptions = ("what acts on a variable adds up, along lines or smooth curves",)
    _remarks = ("They come from a generalised posterior, whose worth is measured and not derived.",)

    def _for_effects(self, n_discrete: int, n_columns: int) -> Score:
        return fitting_score(n_discrete, n_columns)

    def _require_room(self, table: Table) -> None:
        width = flexible_width(table)
        groups = 1 + len(set().union(*(table._experiments or ([], None))[0]))
        cells = table.n_rows * (12 * len(table.names) + 8 * width)
        require_memory(
            8 * width**2 * groups + cells,
            f"the covariances of {len(table.names):,} columns",
            "use fewer rows or columns",
        )


def flexible_width(table: Table) -> int:
    """The most numbers that the flexible score codes a row as."""
    ordered = set(table.ordered)
    counts = zip(table.names, level_counts(table), strict=True)
    return sum(3 if name in ordered or not n else min(max(n - 1, 1), 64) for name, n in counts)


# A score as settings show it. One with no settings of its own goes by its name.
ScoreSetting: TypeAlias = BGe | BDeu | Literal["mixed", "flexible"]

_NAMED: dict[str, Score] = {score._name: score for score in (_Flexible(), BGe(), BDeu(), _Mixed())}
SCORES = ("auto", *_NAMED)


def score_of(given: object) -> Score:
    """The score that an argument or a setting stands for."""
    if isinstance(given, Score):
        return given
    if isinstance(given, str) and given.lower() in _NAMED:
        return _NAMED[given.lower()]
    raise InvalidArgumentError(
        f"score must be one of {', '.join(SCORES)}, or a BGe(...) or BDeu(...), "
        f"not {reprlib.repr(given)}"
    )


def as_setting(score: Score) -> Any:
    return score if asdict(score) else score._name


def fitting_score(n_discrete: int, n_columns: int) -> Score:
    """The Bayesian score for these kinds of column."""
    return _NAMED[{0: "bge", n_columns: "bdeu"}.get(n_discrete, "mixed")]


def scored_table(
    data: Any, given: object, targets: Targets | None, *, impute: bool = False
) -> tuple[Table, Score]:
    """The table as the score needs it, and the score. "auto" is the Bayesian one that fits."""
    if isinstance(given, str) and given == "auto":
        table = as_table(data, targets=targets, impute=impute)
        return table, fitting_score(len(table.levels), len(table.names))
    score = score_of(given)
    return as_table(
        data, score=score._name, targets=targets, impute=impute or score._is_robust
    ), score


def score_from_json(stored: dict[str, Any]) -> Score:
    """A setting that is absent has its default."""
    usual = _NAMED.get(name) if isinstance(name := stored.get("name"), str) else None
    if usual is None or not stored.keys() <= usual._to_json().keys():
        raise InvalidArgumentError(f"{reprlib.repr(stored)} describes no score")
    return type(usual)(**{key: value for key, value in stored.items() if key != "name"})


def orders_of(table: Table) -> tuple[int, ...]:
    """For each column: 0 if its levels have no order, 1 if one was guessed, 2 if declared."""
    ordered, guessed = set(table.ordered), set(table._parts.guessed)
    return tuple((name in ordered) * (1 if name in guessed else 2) for name in table.names)


def core_rows(
    table: Table, orders: Sequence[int], nuisance: Nuisance | None = None, lags: int = 0
) -> _core.Rows:
    """The table's last columns may be copies of the others, at so many `lags`."""
    experiments, rows = table._experiments or ([], None)
    columns, counts = table._columns, level_counts(table)
    if nuisance is None:
        return _core.Rows(columns, counts, orders, experiments, rows, None, table.counts)
    # Two levels become numbers, so that a column and its lags cannot get opposite signs.
    for at in (at for at, count in enumerate(counts) if count == 2):
        columns[at], counts[at] = np.where(columns[at] < 2, columns[at], np.nan), 0
    shared = nuisance.groupings, nuisance.covariates, nuisance.offsets, len(counts) // (lags + 1)
    return _core.Rows(columns, counts, orders, experiments, rows, shared)


def level_counts(table: Table) -> list[int]:
    """Each column's number of levels, or 0 if it is continuous."""
    levels = table.levels
    return [len(levels.get(name, ())) for name in table.names]
