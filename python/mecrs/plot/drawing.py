"""Drawings of graphs and of posteriors."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.atomic import PathLike, as_path, replacing
from ..base.checks import optional, require_type, share
from ..errors import InvalidArgumentError, TooLargeError
from ..estimates.diagnostics import Floats
from ..graphs.ancestral import MAG, PAG
from ..graphs.experiments import read_experiments
from ..graphs.kinds import CPDAG, DAG, PDAG
from ..graphs.labels import Label
from ..graphs.sketch import AnyGraph, Sketch
from ..learning.posterior import Posterior
from ..learning.sections import printable
from .canvas import axes_or_new, own_style, picture_format
from .scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_VERTICES = 200
MAX_EDGES = 2000
_TARGET_COLOUR, _FOCUS_COLOUR = "#ffb454", "#fff3b0"
# A larger drawing is scaled down to this, and a bitmap has at most so many pixels on a side.
_MOST_INCHES, _MOST_PIXELS, _DOTS_AN_INCH = 40, 6000, 300
# With no date in it, the same drawing gives the same file.
_UNDATED: dict[str, Any] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}

Positions = Mapping[Any, Sequence[float]]


def graph(
    graph: AnyGraph,
    *,
    positions: Positions | None = None,
    targets: Iterable[Any] = (),
    around: Label | Sequence[Label] | None = None,
    labels: Mapping[Any, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws a `DAG`, `CPDAG`, `PDAG`, `MAG` or `PAG` in layers, from causes to effects.

    Without PyGraphviz, or with too many edges to follow, the vertices lie on a circle.

    Args:
        positions: The (x, y) of each vertex, in place of the layers.
        targets: Vertices to fill in orange: labels, or a plan of experiments.
        around: A vertex, to show only it and its neighbours. For a pair, the paths that may lead
            from one to the other are shown too.
        labels: Other names to show for some vertices.
    """
    require_type("graph", graph, CPDAG, PDAG, DAG, MAG, PAG)
    return _painted(_scene(Sketch.of(graph), positions, targets, around, labels), ax)


def consensus(
    posterior: Posterior,
    threshold: float = 0.5,
    *,
    positions: Positions | None = None,
    targets: Iterable[Any] = (),
    around: Label | Sequence[Label] | None = None,
    labels: Mapping[Any, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the links with a chance of at least `threshold`, in layers that follow the tiers.

    A likelier link is thicker, and its colour is its sign. A hollow arrowhead is a hint from
    observation alone. The other arguments are as for `graph`.
    """
    require_type("posterior", posterior, Posterior)
    sketch = posterior._sketch(share("threshold", threshold))
    return _painted(_scene(sketch, positions, targets, around, labels), ax)


def write_picture(
    subject: Posterior | AnyGraph,
    path: PathLike,
    *,
    threshold: float = 0.5,
    targets: Iterable[Any] = (),
    around: Label | Sequence[Label] | None = None,
    labels: Mapping[Any, str] | None = None,
) -> None:
    """Writes the drawing of `consensus` or of `graph` as SVG, PDF or PNG, by the file's ending.

    The text of an SVG or a PDF stays text, which an editor can change.
    """
    require_type("subject", subject, Posterior, CPDAG, PDAG, DAG, MAG, PAG)
    file, threshold = as_path("path", path), share("threshold", threshold)
    kind = picture_format("path", file)
    sketch = subject._sketch(threshold) if isinstance(subject, Posterior) else Sketch.of(subject)
    with own_style():
        figure = figure_of(sketch, targets, around, labels, for_browser=kind.startswith("svg"))
        dots = min(_DOTS_AN_INCH, _MOST_PIXELS / max(figure.get_size_inches()))
        with replacing(file) as stream:
            figure.savefig(stream, format=kind, dpi=dots, **_UNDATED.get(kind, {}))


def figure_of(
    sketch: Sketch,
    targets: Iterable[Any] = (),
    around: Any = None,
    labels: Mapping[Any, str] | None = None,
    for_browser: bool = True,
) -> Figure:
    """A figure of the drawing's own size, which opens no window."""
    scene = _scene(sketch, None, targets, around, labels, for_browser)
    figure: Figure = optional("matplotlib.figure").Figure(figsize=_inches(scene))
    scene.paint(figure.add_axes((0, 0, 1, 1)))
    return figure


def _painted(scene: Scene, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, _inches(scene))
    scene.paint(ax)
    return ax


def _inches(scene: Scene) -> tuple[float, float]:
    width, height = scene.inches
    shrink = min(_MOST_INCHES / max(width, height), 1)
    return max(width * shrink, 0.5), max(height * shrink, 0.5)


def _scene(
    sketch: Sketch,
    positions: Positions | None,
    targets: Iterable[Any],
    around: Any,
    labels: Mapping[Any, str] | None,
    for_browser: bool = False,
) -> Scene:
    vertices = DAG(sketch.names)
    is_several = isinstance(around, list | tuple | set | frozenset)
    focus = (
        [] if around is None else vertices._numbers("around", around if is_several else [around])
    )
    if around is not None and len(set(focus)) not in (1, 2):
        raise InvalidArgumentError(f"around must be a name or a pair, not {reprlib.repr(around)}")
    kept = sketch.around(sorted(set(focus))) if focus else range(len(sketch.names))
    sketch = sketch.induced(kept) if focus else sketch
    if len(kept) > MAX_VERTICES or len(sketch.strokes) > MAX_EDGES:
        raise TooLargeError(
            f"a drawing takes at most {MAX_VERTICES} vertices and {MAX_EDGES:,} edges, not "
            f"{len(kept):,} and {len(sketch.strokes):,}; draw the part around one vertex, or write "
            "a .dot file for Graphviz"
        )
    fills = dict.fromkeys(focus, _FOCUS_COLOUR)
    for one in read_experiments(vertices, [targets] if isinstance(targets, str) else targets):
        fills |= dict.fromkeys(one, _TARGET_COLOUR)
    if labels is not None and not isinstance(labels, Mapping):
        raise InvalidArgumentError(f"labels must map names to text, not {reprlib.repr(labels)}")
    given = labels or {}
    renamed = dict(zip(vertices._numbers("labels", given), map(str, given.values()), strict=True))
    return Scene(
        sketch,
        [renamed.get(v, printable(str(vertices.vertices[v]))) for v in kept],
        {at: fills[v] for at, v in enumerate(kept) if v in fills},
        None if positions is None else _placed(sketch.names, positions),
        for_browser,
    )


def _placed(names: Sequence[Label], positions: Positions) -> Floats:
    points = np.empty((len(names), 2))
    for row, vertex in zip(points, names, strict=True):
        try:
            row[0], row[1] = positions[vertex]
        except (LookupError, TypeError, ValueError):
            row[:] = np.nan
        if not np.isfinite(row).all():
            raise InvalidArgumentError(f"positions has no finite (x, y) for the vertex {vertex!r}")
    return points
