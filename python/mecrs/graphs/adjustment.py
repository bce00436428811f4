"""d-separation and adjustment sets, for every kind of graph."""

from abc import abstractmethod
from collections.abc import Iterable

from .._core import Dag
from ..base.checks import one_of
from .converters import Convertible
from .labelled import _Core
from .labels import Label


class Adjustable(Convertible[_Core]):
    """A graph with undirected edges answers for all its members, and lists none of them."""

    def d_separated(self, x: Label, y: Label, given: Iterable[Label] = ()) -> bool:
        """Whether `given` blocks every path between x and y, which makes them independent.

        >>> from mecrs import DAG
        >>> dag = DAG(["rain", "hose", "wet"], [("rain", "wet"), ("hose", "wet")])
        >>> dag.d_separated("rain", "hose"), dag.d_separated("rain", "hose", ["wet"])
        (True, False)
        """
        question = self._pair_and_given(x, y, given)
        return self._member.d_separated(*question)

    def adjustment_set(
        self, x: Label, y: Label, *, kind: str = "optimal"
    ) -> tuple[Label, ...] | None:
        """What to adjust for to get the total effect of x on y, in vertex order.

        It is None if no set is valid for every member. An empty tuple means no adjustment.

        Args:
            kind: "optimal" is the set of Henckel, Perković and Maathuis, which gives the least
                variance. "minimal" is a part of it from which no vertex can be dropped.
        """
        one_of("kind", kind, ("optimal", "minimal"))
        pair, member, is_minimal = self._pair(x, y), self._member, kind == "minimal"
        found = member.adjustment_set(*pair, is_minimal, ()) if self._is_amenable(*pair) else None
        return None if found is None else tuple(map(self.vertices.__getitem__, found))

    def is_adjustment_set(self, x: Label, y: Label, columns: Iterable[Label]) -> bool:
        """Whether adjusting for `columns` gives the total effect of x on y in every member."""
        pair, others = self._pair(x, y), self._several("columns", columns)
        return (
            self._is_amenable(*pair)
            and set(pair).isdisjoint(others)
            and self._member.is_adjustment_set(*pair, others)
        )

    @property
    @abstractmethod
    def _member(self) -> Dag:
        """One member, always the same one."""

    @abstractmethod
    def _is_amenable(self, x: int, y: int) -> bool:
        """Whether each path from x to y that some member directs begins with an arrow."""
