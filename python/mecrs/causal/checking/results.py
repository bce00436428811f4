"""`Check`, where a table disagrees with a graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...base.checks import optional
from ...base.display import ShownAsHtml
from ...graphs.labels import Label, shown
from ...tables.notes import counted, listed, percent
from ..rows import ROWS_SHOWN, filled

SURE = 0.9


class Disagreement(NamedTuple):
    """What x tells of y once `given` is known.

    `strength` is a partial correlation from 0 to 1, which also counts curves and categories.
    `probability` is the chance that they are dependent.
    """

    x: Label
    y: Label
    given: tuple[Label, ...]
    strength: float
    probability: float


@dataclass(frozen=True, repr=False)
class Check(ShownAsHtml):
    """Where a table disagrees with a graph. `check` makes one, and it prints as text."""

    missing: tuple[Disagreement, ...]
    """The pairs that the graph says are independent, and that likely are not, strongest first."""
    unsupported: tuple[Disagreement, ...]
    """The edges x → y that the data do not show, weakest first."""
    best_edge: tuple[Label, Label] | None
    """The edge whose addition would mend the most, if any disagreement is sure."""
    n_mended: int
    """How many sure disagreements that edge would mend."""
    n_independences: int
    n_edges: int
    """How many independences, and how many edges, were tested."""
    n_rows: int
    notes: tuple[str, ...]

    def to_pandas(self) -> Any:
        """A DataFrame of both lists. Its column `kind` is "missing" or "unsupported"."""
        rows = [(kind, *row) for kind in ("missing", "unsupported") for row in getattr(self, kind)]
        return optional("pandas").DataFrame(rows, columns=["kind", *Disagreement._fields])

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        lists = {
            kind: [row._asdict() | {"given": list(row.given)} for row in getattr(self, kind)]
            for kind in ("missing", "unsupported")
        }
        edge = self.best_edge and list(self.best_edge)
        return vars(self) | lists | {"best_edge": edge, "notes": list(self.notes)}

    def __repr__(self) -> str:
        return self._text(ROWS_SHOWN)

    def _text(self, most: int, worded: Callable[[str], str] = str) -> str:
        blocks = [filled(self._verdict()), _table("pair", "{}, {}", self.missing, most)]
        if self.best_edge is not None:
            x, y = map(shown, self.best_edge)
            blocks.append(
                filled(
                    f"Adding {x} -> {y} would mend the most: {self.n_mended:,} of the sure ones. "
                    "The reverse edge, or a hidden cause of both, may do as well."
                )
            )
        if self.unsupported:
            count = f"{len(self.unsupported):,} of the {counted(self.n_edges, 'edge')} tested"
            blocks.append(filled(f"The data do not show {count}. A weak edge may still be real."))
            blocks.append(_table("edge", "{} -> {}", self.unsupported, most))
        elif self.n_edges:
            blocks.append(f"The data show every edge that was tested ({self.n_edges:,}).")
        blocks.append("\n".join(filled(worded(note)) for note in self.notes))
        return "\n\n".join(filter(None, blocks))

    def _verdict(self) -> str:
        if not self.n_independences:
            return "The graph implies no independence that these rows can test."
        tested = f"{counted(self.n_independences, 'independence')} of the graph"
        lead = f"Tested {tested} on {counted(self.n_rows, 'row')}."
        if not self.missing:
            return (
                f"{lead} The data disagree with none. That does not prove the graph: others imply "
                "the same, and a weak edge needs many rows to show."
            )
        sure = sum(row.probability >= SURE for row in self.missing)
        return (
            f"{lead} The data likely disagree with {len(self.missing):,}, and surely with "
            f"{sure:,}. Strength is a partial correlation."
        )


def _table(heading: str, pattern: str, rows: Sequence[Disagreement], most: int) -> str:
    from tabulate import tabulate

    cells = [
        [
            pattern.format(shown(row.x), shown(row.y)),
            f"{row.strength:.2f}",
            percent(row.probability),
            listed(map(shown, row.given)) or "nothing",
        ]
        for row in rows[:most]
    ]
    if not cells:
        return ""
    headers, align = [heading, "strength", "dependent", "given"], ["left", "right", "right", "left"]
    table: str = tabulate(cells, headers, disable_numparse=True, colalign=align)
    return table + f"\nAnd {len(rows) - most:,} more." * (len(rows) > most)
