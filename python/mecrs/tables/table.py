"""`Table`, `read_table`, and `as_table` for whatever takes data."""

import os
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..advice import argument
from ..base.atomic import PathLike, as_path
from ..base.checks import optional
from ..errors import UnknownColumnError
from ..graphs.labels import Label
from . import rechoosing, revising
from .cleaning import Names, Parts, Request, cleaned
from .columns import FEW_VALUES, Level
from .draft import Draft, spare_from_plain, spare_to_plain
from .kinds import FEWEST_ORDERED
from .notes import Notes, columns_named, counted, no_such_column, percent, with_counts
from .places import Places
from .sources import Reading, offer_of, offer_of_file
from .targets import Experiments, Targets
from .writing import csv_chunks, write_csv


class Table:
    """Rows of continuous and discrete variables. It does not change once it is made.

    Args:
        data: A pandas or polars DataFrame, a two-dimensional array, whose columns are named 0 to
            p − 1, a mapping of columns, or a path.
        columns: The columns to use, in order. Each is kept or refused, never left out.
        discrete: Columns to read as categories in no order.
        ordinal: Columns to read as categories in order.
        continuous: Columns to read as measurements.
        targets: Which variables an experiment set in each row. It is the name of a column (blank
            for none; several joined by "+"), a sequence with one collection of names a row, or a
            mask of the table's shape.
        missing: By default incomplete rows are dropped, unless they are over half of all.
            "drop" always drops them, and "error" refuses them. "impute" keeps them with their
            gaps, for `learn` to fill. So does a table that is made from one with gaps.
        keys: Columns to keep beside the variables, for `learn`'s `time` and `groups`. Dates and
            identifiers are kept so without being named.
        counts: The column that says how often each row occurred. It is no variable.
    """

    __slots__ = ("_parts",)

    def __init__(
        self,
        data: Any,
        *,
        columns: Names | None = None,
        discrete: Names = (),
        ordinal: Names = (),
        continuous: Names = (),
        targets: Targets | None = None,
        missing: str | None = None,
        keys: Names = (),
        counts: Label | None = None,
    ) -> None:
        request = Request(columns, discrete, continuous, targets, missing, ordinal, keys, counts)
        if isinstance(data, Table):
            self._hold(rechoosing.chosen_again(data._parts, request))
        elif isinstance(data, str | os.PathLike):
            self._hold(cleaned(offer_of_file(data, Reading()), request))
        else:
            self._hold(cleaned(offer_of(data), request))

    def _hold(self, parts: Parts) -> "Table":
        for column in parts.columns:
            column.setflags(write=False)
        self._parts = parts
        parts.notes.warn()
        parts.notes.serious.clear()
        return self

    @classmethod
    def _of(cls, parts: Parts) -> "Table":
        return cls.__new__(cls)._hold(parts)

    @classmethod
    def _from_parts(
        cls,
        names: Iterable[Label],
        columns: Iterable[ArrayLike],
        levels: Mapping[Label, Sequence[Level]],
        experiments: tuple[Sequence[Iterable[int]], ArrayLike] | None = None,
        notes: Iterable[str] = (),
        ordered: Iterable[Label] = (),
    ) -> "Table":
        """A table with nothing guessed or left out. A column in `levels` holds level codes.

        A gap is NaN among numbers, and GAP among codes.
        """
        parts = revising.checked_parts(tuple(names), list(columns), levels, set(ordered))
        if experiments is not None:
            parts.experiments = revising.checked_experiments(parts, *experiments)
        return cls._of(replace(parts, notes=Notes(list(notes))))

    def _with(self, parts: Parts) -> "Table":
        return self if parts is self._parts else self._of(parts)

    def _with_gaps(self) -> "Table":
        """The table that missing="impute" would have given, unless another way was asked for."""
        return self._with(rechoosing.with_gaps(self._parts))

    def _complete(self) -> "Table":
        """The table that the default gives, with its warnings and refusals."""
        return self._with(rechoosing.complete(self._parts))

    def _cases(self) -> "Table":
        """The table with a row for each case, or for a sample of very many, and no counts."""
        return self._with(revising.as_cases(self._parts))

    @property
    def _gaps(self) -> dict[Label, int]:
        """The number of missing cells in each column that has any."""
        return dict(self._parts.gaps)

    @property
    def _columns(self) -> list[NDArray[Any]]:
        """Contiguous, read-only arrays: float64 or uint16 codes, with NaN or GAP for a gap."""
        return list(self._parts.columns)

    @property
    def _experiments(self) -> Experiments | None:
        """The distinct sets of targets as column numbers, and each row's index among them."""
        return self._parts.experiments

    @property
    def names(self) -> tuple[Label, ...]:
        """The variables, in order. Each is a string or an integer."""
        return self._parts.names

    @property
    def kinds(self) -> dict[Label, str]:
        """For each name, "continuous" or "discrete"."""
        levels = self._parts.levels
        return {name: "discrete" if name in levels else "continuous" for name in self.names}

    @property
    def levels(self) -> dict[Label, tuple[Level, ...]]:
        """The levels of each discrete column: sorted, or as a categorical type declared them."""
        return dict(self._parts.levels)

    @property
    def ordered(self) -> tuple[Label, ...]:
        """The discrete columns whose levels are in an order that means something."""
        return self._parts.ordered

    @property
    def n_rows(self) -> int:
        """The number of rows that were kept."""
        return len(self._parts.columns[0])

    @property
    def counts(self) -> NDArray[np.uint32] | None:
        """How often each row occurred, or None if no counts were given."""
        counts = self._parts.places.counts
        return None if counts is None else counts.copy()

    @property
    def n_cases(self) -> int:
        """The sum of the counts, or else the number of rows."""
        counts = self._parts.places.counts
        return self.n_rows if counts is None else int(counts.sum())

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each thing that was left out or guessed."""
        notes = self._parts.notes.all
        more = filter(None, [_note_of_gaps(self._parts), _note_of_guesses(self._parts)])
        return (*notes, *(note for note in more if note not in notes))

    @property
    def targets(self) -> tuple[tuple[Label, ...], ...] | None:
        """The names that an experiment set in each row, or None if no row has any."""
        if self._experiments is None:
            return None
        sets, rows = self._experiments
        named = [tuple(self.names[at] for at in one) for one in sets]
        return tuple(map(named.__getitem__, rows.tolist()))

    def __len__(self) -> int:
        return self.n_rows

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Label]:
        return iter(self.names)

    def __getitem__(self, name: Label) -> NDArray[Any]:
        """A column's values: floats, or the level in each row. A gap is NaN, or None."""
        if name not in self.names:
            raise UnknownColumnError(no_such_column(name, self.names))
        values = self._parts.columns[self.names.index(name)]
        if (levels := self._parts.levels.get(name)) is None:
            return values
        if name in self._parts.gaps:
            return np.array([*levels, None], dtype=object).take(values, mode="clip")
        texts = any(isinstance(level, str) for level in levels)
        return np.array(levels, dtype=object if texts else None).take(values)

    def __eq__(self, other: object) -> bool:
        """Tables are equal if their names, levels, rows, targets and counts are.

        Notes do not count, and nor does `ordered`.
        """
        if not isinstance(other, Table):
            return NotImplemented
        same = partial(np.array_equal, equal_nan=bool(self._parts.gaps))
        return (
            (self.names, self.levels) == (other.names, other.levels)
            and all(map(same, self._columns, other._columns))
            and self.targets == other.targets
            and np.array_equal(self._parts.places.counts, other._parts.places.counts)  # type: ignore[arg-type]
        )

    def __repr__(self) -> str:
        discrete = len(self._parts.levels)
        facts = [
            counted(self.n_rows, "row"),
            f"{len(self.names) - discrete:,} continuous and {counted(discrete, 'discrete column')}",
        ]
        if self.n_cases != self.n_rows:
            facts.append(counted(self.n_cases, "case"))
        if self._parts.gaps:
            facts.append(counted(sum(self._parts.gaps.values()), "missing cell"))
        if self._experiments:
            facts.append(counted(sum(map(bool, self._experiments[0])), "experiment"))
        if self.notes:
            facts.append(counted(len(self.notes), "note"))
        return f"<Table: {', '.join(facts)}>"

    def __getstate__(self) -> dict[str, Any]:
        """Plain values only, so that a pickle does not depend on the private modules."""
        parts = self._parts
        return vars(parts) | {
            "notes": list(map(str, parts.notes.all)),
            "spare_targets": spare_to_plain(parts.spare_targets),
            "places": parts.places.to_plain(),
            "draft": parts.draft and parts.draft.to_plain(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = Parts(**state)
        parts.notes = Notes(list(state["notes"]))
        parts.spare_targets = spare_from_plain(state["spare_targets"])
        # An older pickle has none of these.
        parts.places = Places(**state.get("places", {}))
        parts.draft = Draft.from_plain(state["draft"]) if state.get("draft") else None
        if "ordered" not in state:
            parts.ordered = tuple(
                n for n in parts.guessed if len(parts.levels[n]) >= FEWEST_ORDERED
            )
        self._hold(parts)

    def to_pandas(self) -> Any:
        """A DataFrame with categorical discrete columns, and "count" and "target" if need be."""
        pandas = optional("pandas")
        columns, levels = self._with_targets()
        for name, found in levels.items():
            categories = ["" if level is None else level for level in found]
            codes = columns[name].astype(int)
            codes[codes >= len(found)] = -1
            columns[name] = pandas.Categorical.from_codes(codes, categories, name in self.ordered)
        return pandas.DataFrame(columns)

    def to_csv(self, path: PathLike) -> None:
        """Writes the table, with "count" and "target" if need be, packed for .gz, .bz2 or .xz.

        It warns if `read_table` would need arguments, besides those two, to give the same kinds.
        """
        write_csv(as_path("path", path), *self._with_targets())
        revising.lost_in_text(self._parts).warn()

    def _csv_chunks(self) -> Iterable[bytes]:
        """What `to_csv` writes, for a stream."""
        return csv_chunks(*self._with_targets())

    def _with_targets(self) -> tuple[dict[Label, Any], dict[Label, Sequence[Level | None]]]:
        columns = dict(zip(self.names, self._columns, strict=True))
        levels: dict[Label, Sequence[Level | None]] = dict(self._parts.levels)
        if (counts := self.counts) is not None:
            columns[_unused("count", columns)] = counts.astype(np.int64)
        if self._experiments:
            heading = _unused("target", columns)
            sets, columns[heading] = self._experiments
            levels[heading] = revising.joined_names(sets, self.names)
        return columns, levels


def read_table(
    path: PathLike,
    *,
    columns: Names | None = None,
    discrete: Names = (),
    ordinal: Names = (),
    continuous: Names = (),
    targets: Targets | None = None,
    missing: str | None = None,
    keys: Names = (),
    counts: Label | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    transpose: bool = False,
) -> Table:
    """The table in a file: delimited text, xlsx, Parquet, ARFF, or that of SPSS, Stata, SAS or R.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        columns, discrete, ordinal, continuous, targets, missing, keys, counts: As for `Table`.
        encoding: The code page of a text that is neither Unicode nor Windows-1252.
        header_line: The line that has the names, counting from 1, or 0 if none has.
        decimal: The decimal mark, "." or ",", for numbers such as 1,234 that fit both.
        sheet: The name of a workbook's sheet, or of a data frame in an .RData file. By default it
            is the first that holds a table.
        transpose: Whether the file has a row for each variable, and a column for each case.
    """
    request = Request(columns, discrete, continuous, targets, missing, ordinal, keys, counts)
    how = Reading(encoding, header_line, decimal, sheet, transpose)
    return Table._of(cleaned(offer_of_file(path, how), request))


def as_table(
    data: Any, *, score: str | None = None, targets: Targets | None = None, impute: bool = False
) -> Table:
    """Data, a path or a table, as the table that a score needs. It has gaps only if `impute`.

    "bdeu" makes every column discrete and "bge" every column continuous. Any other changes nothing.
    """
    if not isinstance(data, Table):
        table = Table(data, targets=targets, missing="impute" if impute else None)
    elif impute:
        table = data._with(rechoosing.with_gaps(data._parts, targets))
    elif targets is not None:
        table = data._with(rechoosing.with_targets(data._parts, targets))._complete()
    else:
        table = data._complete()
    if score == "bdeu":
        return Table._of(revising.all_discrete(table._parts))
    return Table._of(revising.all_continuous(table._parts)) if score == "bge" else table


def _unused(heading: str, names: Container[Label]) -> str:
    return _unused(heading + "_", names) if heading in names else heading


def _note_of_gaps(parts: Parts) -> str | None:
    if not parts.gaps:
        return None
    count, cells = sum(parts.gaps.values()), len(parts.names) * len(parts.columns[0])
    return (
        f"{count:,} of {cells:,} cells ({percent(count / cells)}) {'is' if count == 1 else 'are'} "
        f"missing, in {with_counts(parts.gaps)}."
    )


def _note_of_guesses(parts: Parts) -> str | None:
    if not parts.guessed:
        return None
    note = (
        f"Read {columns_named(parts.guessed)} as categories: whole numbers with at most "
        f"{FEW_VALUES} values. For an amount, pass " + argument("continuous") + " with its name."
    )
    if set(parts.guessed).isdisjoint(parts.ordered):
        return note
    return (
        note
        + f" With {FEWEST_ORDERED} or more values they are taken to be in order; "
        + "for codes in no order, pass "
        + argument("discrete")
        + "."
    )
