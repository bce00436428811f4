"""What a section is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from report import Row

Rows = Iterator[Row | str]


def remark(work: str, finding: str) -> str:
    """A row that holds words or counts, and so has no spread."""
    return f"| {work} | {finding} | |"


@dataclass(frozen=True)
class Options:
    """The options of `run.py`, which explains them."""

    data: Path | None
    gibby: Path | None
    gibby_split: int
    sumu: Path | None
    tables: list[str] | None
    seeds: int | None
    peer_seeds: int | None
    cap: float | None
    budget: float | None
    longest: float
    curves: Path | None
    earlier: Path | None
    rows: list[int] | None

    def wants(self, table: str) -> bool:
        """A table goes by its whole name, or by that without the last number."""
        return self.tables is None or not {table, table.rsplit("-", 1)[0]}.isdisjoint(self.tables)

    def seeds_or(self, default: int) -> range:
        return range(1, (self.seeds or default) + 1)
