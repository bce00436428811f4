"""What each ancestral graph says to adjust for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import _core
from ...causal.adjusted.plans import Plan, packed
from ...causal.questions import Question
from ..effects import EffectFinder
from .draws import AncestralDraws


class HiddenEffects(EffectFinder):
    """Effects by an adjustment that is valid in each drawn graph."""

    _draws: AncestralDraws

    def _plan(self, question: Question) -> Plan:
        return _valid(super()._plan(question), self._draws)


def _valid(plan: Plan, draws: AncestralDraws) -> Plan:
    """The plan for the arcs alone, with another set wherever the double arrows rule its own out.

    If no set is valid in a graph, that is most often because a hidden cause may lie on one of the
    arrows out of x. Its set is then one that is valid if none does, and it counts as unidentified.
    """
    x, y = plan.question[:2]
    p, firsts, numbers = len(draws.data.names), draws.firsts, draws.class_numbers.ravel()
    adjusted, unsafe = np.unpackbits(plan.choices[firsts], axis=2, count=p).swapaxes(0, 1) > 0
    is_zero, is_lost = plan.is_zero[firsts], np.zeros(len(firsts), bool)
    for at in np.flatnonzero(~is_zero).tolist():
        draw, usual = firsts[at], np.flatnonzero(adjusted[at]).tolist()
        found = _set_in(draws.graph(draw), x, y, usual, p)
        if found is None and not plan.has_path[draw]:
            is_zero[at] = True
        elif found is None:
            is_lost[at], found = True, _set_in(draws.graph(draw, [x]), x, y, usual, p)
        if found is not None:
            adjusted[at] = np.isin(np.arange(p), found)
    return replace(
        plan,
        choices=packed(adjusted, unsafe)[numbers],
        is_zero=is_zero[numbers],
        unidentified=float(is_lost[numbers].mean()),
    )


def _set_in(graph: _core.Mag, x: int, y: int, usual: list[int], p: int) -> list[int] | None:
    if graph.is_adjustment_set(x, y, usual):
        return usual
    return graph.adjustment_set(x, y, True, range(p, graph.n_vertices))
