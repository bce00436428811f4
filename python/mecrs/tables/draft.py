"""A table before anything is decided about its gaps."""

from dataclasses import dataclass, field
from typing import Any

from ..graphs.labels import Label
from .columns import Coded, Column, Numbers, length_of, surveyed
from .notes import Notes
from .places import Places


@dataclass
class Draft:
    """All the rows of the columns that can be variables. A table is made from it."""

    columns: dict[Label, Column]
    # The kinds that were asked for: "continuous", "discrete" or "ordinal". None is to be guessed.
    kinds: dict[Label, str | None]
    # These are kept or refused, never left out.
    wanted: set[Label]
    notes: Notes
    places: Places
    # Why a column is left out. One that is also in `columns` is kept where gaps are.
    faults: dict[Label, str] = field(default_factory=dict)
    # Those of `faults` that are more than half missing.
    sparse: set[Label] = field(default_factory=set)
    # The targets of each row, with tuples of names for levels. The other two are as in `Parts`.
    sets: Coded | None = None
    target_column: Label | None = None
    spare_targets: dict[Label, tuple[Coded, str]] = field(default_factory=dict)

    @property
    def n_rows(self) -> int:
        """The number of rows, with the incomplete ones."""
        return length_of(next(iter(self.columns.values())))

    def to_plain(self) -> dict[str, Any]:
        """Values that pickle with no private class."""
        return vars(self) | {
            "columns": {
                name: column.values if isinstance(column, Numbers) else _plain(column)
                for name, column in self.columns.items()
            },
            "notes": list(map(str, self.notes.all)),
            "places": self.places.to_plain(),
            "sets": self.sets and _plain(self.sets),
            "spare_targets": spare_to_plain(self.spare_targets),
        }

    @classmethod
    def from_plain(cls, state: dict[str, Any]) -> "Draft":
        """The reverse of `to_plain`."""
        given = [Coded(*it) if isinstance(it, tuple) else it for it in state["columns"].values()]
        rebuilt: dict[str, Any] = {
            "columns": dict(zip(state["columns"], surveyed(given), strict=True)),
            "notes": Notes(list(state["notes"])),
            "places": Places(**state["places"]),
            "sets": state["sets"] and Coded(*state["sets"]),
            "spare_targets": spare_from_plain(state["spare_targets"]),
        }
        return cls(**state | rebuilt)


def spare_to_plain(spare: dict[Label, tuple[Coded, str]]) -> dict[Label, Any]:
    """The columns that look like targets, for a pickle."""
    return {name: (sets.codes, sets.levels, str(note)) for name, (sets, note) in spare.items()}


def spare_from_plain(spare: dict[Label, Any]) -> dict[Label, tuple[Coded, str]]:
    """The reverse of `spare_to_plain`."""
    return {name: (Coded(codes, sets), note) for name, (codes, sets, note) in spare.items()}


def _plain(column: Coded) -> tuple[Any, ...]:
    return column.codes, list(column.levels), column.declared, column.ordered
