"""A Bayesian network as its files give it: variables, and the parents of each."""

from collections.abc import Sequence

from ...graphs.converters.matrices import Parts
from ...graphs.labels import Vertices
from ...text.source import Source, excerpt
from ..names import Builder


class Families:
    """Takes all variables, and then their parents. `block` is what holds one list of parents."""

    def __init__(self, source: Source, vertices: Vertices | None, block: str) -> None:
        self._source, self._block = source, block
        self._builder = Builder(source, vertices)
        self.numbers: dict[str, int] = {}
        # The line of each variable whose parents are still to come.
        self._waiting: dict[str, int] = {}
        self._all_chance = True

    def variable(self, name: str, line: int, role: str | None = None) -> None:
        """Declares a variable. One that is not random has a `role`, such as "decision"."""
        if name in self.numbers:
            raise self._source.error(line, f"the variable {excerpt(name)} is declared twice")
        self.numbers[name] = self._builder.vertex(name, line)
        self._waiting[name] = line
        if role and self._all_chance:
            self._all_chance = False
            self._source.note(
                line, f"{excerpt(name)} is a {role} node; all such were read as ordinary vertices"
            )

    def family(self, child: str, parents: Sequence[str], line: int) -> None:
        """Gives a variable all of its parents."""
        for name in (child, *parents):
            if name not in self.numbers:
                raise self._source.error(line, f"{excerpt(name)} is not declared as a variable")
        if self._waiting.pop(child, None) is None:
            raise self._source.error(line, f"{excerpt(child)} has a second {self._block}")
        for parent in parents:
            self._builder.edge(self.numbers[parent], self.numbers[child], line)

    def parts(self) -> Parts:
        """The graph, once the whole file is read."""
        if not self.numbers:
            raise self._source.error(None, "the file declares no variable")
        if self._waiting:
            name, line = next(iter(self._waiting.items()))
            others = f" (nor have {len(self._waiting) - 1:,} more)" * (len(self._waiting) > 1)
            self._source.note(
                line,
                f"{excerpt(name)} has no {self._block}{others}, and was given no parents; "
                "the file may be cut short",
            )
        return Parts(self._builder.labels(), *self._builder.edges())
