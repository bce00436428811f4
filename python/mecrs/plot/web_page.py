"""A posterior's summary and pictures, as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import html
import io
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ..base.atomic import PathLike, as_path, replacing
from ..base.checks import optional, require_type
from ..causal.largest import Effects
from ..errors import TooLargeError
from ..learning.actions import largest_effects
from ..learning.posterior import Posterior
from . import charts
from .posterior import consensus, edges

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The policy lets the page run no script and fetch nothing, whatever a column is called.
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: white;
  max-width: 50rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem }
h3 { margin: 1.8rem 0 0.3rem }
p { margin: 0.4rem 0 }
table { border-collapse: collapse; margin: 0.6rem 0; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.8rem; border-bottom: 1px solid #d8dee8 }
th { font-weight: 600; white-space: nowrap }
pre { white-space: pre-wrap }
img { max-width: 100% }
figure { margin: 1rem 0 }
figcaption { color: #4a5568; font-size: 0.9rem }
.warning { background: #fff4e0; border-left: 4px solid #d97706; padding: 0 1rem 0.5rem }
</style>"""
# Text stays text, so that the browser's fonts draw names in any script.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "mecrs", "svg.image_inline": True}


def write_report(posterior: Posterior, path: PathLike, *, effects: Effects | None = None) -> None:
    """Writes one self-contained web page: the summary, the consensus graph, a heat map, traces.

    `effects`, from `posterior.effects(y)`, adds the table of the largest effects on y.
    """
    require_type("posterior", posterior, Posterior)
    if effects is not None:
        require_type("effects", effects, Effects)
    file, summary = as_path("path", path), posterior.summary()
    with optional("matplotlib.style").context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        graph, *others = _figures(posterior)
    title = html.escape(summary.title)
    parts = [f"{_HEAD}<title>{title}</title></head><body><h1>{title}</h1>", graph]
    parts += [] if effects is None else [largest_effects(effects).as_html()]
    parts += [section.as_html() for section in summary._sections]
    parts += [*others, f"<p><small>mecrs {html.escape(posterior.settings.version)}</small></p>"]
    with replacing(file) as stream:
        stream.write("\n".join([*parts, "</body></html>\n"]).encode(errors="backslashreplace"))


def _figures(posterior: Posterior) -> Iterator[str]:
    side = min(max(len(posterior.vertices) / 4, 5.5), 9)
    try:
        yield _figure(
            "The likely links. An arrow is a direction that the likely graphs agree on: only a "
            "hint, unless it is from knowledge or an experiment. A line is a link without one.",
            (side + 2, side),
            lambda figure: consensus(posterior, ax=figure.subplots()),
        )
    except TooLargeError:
        yield "<p>The graph of the likely links is too large to draw.</p>"
    yield "<h3>Every pair</h3>" + _figure(
        "The chance that the row acts directly on the column. A link with an open direction "
        "shares its chance between two cells.",
        (side + 1.5, side),
        lambda figure: edges(posterior, ax=figure.subplots()),
    )
    yield "<h3>The draws</h3>" + _figure(
        "The score and the size of each drawn graph, with a colour for each chain. In a sound run "
        "the colours overlap, and none drifts.",
        (8, 4),
        lambda figure: _traces(posterior, figure),
    )


def _traces(posterior: Posterior, figure: Figure) -> None:
    for name, ax in zip(("log_posterior", "edges"), figure.subplots(2, sharex=True), strict=True):
        charts.trace(posterior.trace, name, ax=ax).label_outer()
        for line in ax.lines:
            line.set_rasterized(True)


def _figure(caption: str, inches: tuple[float, float], draw: Callable[[Figure], object]) -> str:
    figure = optional("matplotlib.figure").Figure(figsize=inches, layout="constrained")
    draw(figure)
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", dpi=150, bbox_inches="tight", metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
    text = html.escape(caption)
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'
