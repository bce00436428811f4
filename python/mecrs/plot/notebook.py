"""What a notebook shows for each kind of result. Without Matplotlib it shows the words alone."""

import html
from collections.abc import Callable

from ..base.display import as_html, as_svg
from ..causal.checking.results import Check
from ..causal.effect import Effect
from ..causal.largest import Effects
from ..errors import MissingDependencyError, TooLargeError
from ..graphs.ancestral import MAG, PAG
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.sketch import AnyGraph, Sketch
from ..learning.actions import largest_effects
from ..learning.listing import LIKELY
from ..learning.posterior import Posterior
from . import passages
from .canvas import image_of, own_style, svg_of
from .drawing import figure_of

# A picture that nobody asked for must be quick and legible.
_MOST_VERTICES, _MOST_EDGES = 100, 200


def _graph(graph: AnyGraph) -> str | None:
    n_edges = len(graph.edges) if isinstance(graph, PAG) else graph.n_edges
    n_vertices = len(graph.vertices) if isinstance(graph, PAG) else graph.n_vertices
    if not 0 < n_vertices <= _MOST_VERTICES or n_edges > _MOST_EDGES:
        return None
    return _if_drawable(lambda: svg_of(figure_of(Sketch.of(graph)))) or None


def _posterior(posterior: Posterior) -> str | None:
    if posterior._run.findings is None:
        return None
    summary, picture = posterior.summary(), ""
    if len(posterior.vertices) <= _MOST_VERTICES:
        picture = _if_drawable(
            lambda: image_of(figure_of(posterior._sketch(LIKELY)), "The likely links.")
        )
    body = "".join(section.as_html() for section in summary._sections)
    return f"<div><h2>{html.escape(summary.title)}</h2>{picture}{body}</div>"


def _effect(effect: Effect) -> str:
    return passages.effect_text(effect) + _if_drawable(lambda: passages.effect_picture(effect))


def _if_drawable(draw: Callable[[], str]) -> str:
    try:
        with own_style():
            return draw()
    except (MissingDependencyError, TooLargeError):
        return ""


def register() -> None:
    for kind in (CPDAG, DAG, MAG, PAG, PDAG):
        as_svg.register(kind, _graph)
    as_html.register(Posterior, _posterior)
    as_html.register(Effect, _effect)
    as_html.register(Effects, lambda effects: largest_effects(effects).as_html())
    as_html.register(Check, passages.check_text)
