"""A posterior in the forms that other tools take."""

from abc import ABC, abstractmethod
from typing import Any

from ..base.checks import optional
from ..base.display import ShownAsHtml
from ..formats.interchange.dot import quoted, vertex_statement
from ..graphs.converters.matrices import Parts
from ..graphs.converters.peers import names_of
from ..graphs.kinds import DAG
from ..graphs.sketch import Sketch, colour_of, width_of
from .outline import Outline

_MARKS = {
    "known": {},
    "hint": {"arrowhead": "empty"},
    "open": {"dir": "none"},
    "hidden": {"style": "dashed"},
}


class Handover(ShownAsHtml, ABC):
    """The part of `Posterior` that speaks to other tools."""

    def to_dag(self, threshold: float = 0.5) -> DAG:
        """One DAG of the links with a chance of at least `threshold`, for tools that need one.

        It never fails. Where the data leave a direction open it has to pick one, so it claims more
        than the posterior does. A likely hidden cause is a further vertex, "hidden(x, y)" or
        "factor 1", and so is a column at an earlier step, "x[t-1]".
        """
        return self._outline(threshold).dag

    def to_networkx(self, threshold: float = 0.5) -> Any:
        """`to_dag` as a `networkx.DiGraph`, which DoWhy and pgmpy take.

        Each edge has its link's `probability`, its `sign`, its `lag`, and its `direction`: "known",
        "hint", "open" if it was picked, or "hidden". Each vertex has `observed`, "yes" or "no".
        """
        outline, graph = self._outline(threshold), optional("networkx").DiGraph()
        names = outline.dag.vertices
        for at, name in enumerate(names):
            graph.add_node(name, observed="no" if at >= outline.n_observed else "yes")
        graph.add_edges_from((names[x], names[y], facts) for x, y, facts in outline.arcs)
        return graph

    def to_dot(self, threshold: float = 0.5) -> str:
        """The graph of `to_networkx` as the text of a DOT file, styled for Graphviz.

        An open direction is drawn with no arrowhead, so `read_pdag` reads it as a line.
        """
        outline = self._outline(threshold)
        names = names_of(Parts(outline.dag.vertices, *outline.dag._index_edges()))
        lines = ["digraph {", "  rankdir=LR;"]
        for at, name in enumerate(names):
            unseen = ['observed="no"', "style=dashed"] * (at >= outline.n_observed)
            lines.append(f"  {vertex_statement(name, ['shape=box', *unseen])}")
        for x, y, facts in outline.arcs:
            chance = facts["probability"]
            style = facts | {"probability": f"{chance:.3f}", "penwidth": f"{width_of(chance):.2f}"}
            style |= {"color": colour_of(facts.get("sign")), **_MARKS[facts["direction"]]}
            attributes = ", ".join(f'{key}="{value}"' for key, value in style.items())
            lines.append(f"  {quoted(names[x])} -> {quoted(names[y])} [{attributes}];")
        return "\n".join([*lines, "}\n"])

    @abstractmethod
    def _outline(self, threshold: float) -> Outline: ...

    def _sketch(self, threshold: float) -> Sketch:
        return self._outline(threshold).sketch
