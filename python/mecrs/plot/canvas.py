"""What all figures share."""

import base64
import html
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ..base.checks import optional
from ..errors import InvalidArgumentError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Text stays text, so that a browser's fonts draw names in any script, and an editor can change it.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mecrs",
    "svg.image_inline": True,
    "pdf.fonttype": 42,
}


def axes_or_new(ax: "Axes | None", inches: tuple[float, float] | None = None) -> "Axes":
    if ax is None:
        ax = optional("matplotlib.pyplot").subplots(figsize=inches, layout="constrained")[1]
    if not isinstance(ax, optional("matplotlib.axes").Axes):
        raise InvalidArgumentError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return cast("Axes", ax)


def literal(name: object) -> str:
    """A name as text that Matplotlib will not read as mathematics."""
    return str(name).replace("$", r"\$")


def picture_format(name: str, path: Path) -> str:
    """Matplotlib's name for the format of the file in the argument called `name`."""
    backend, kind = optional("matplotlib.backend_bases"), path.suffix[1:].lower() or "png"
    # PGF needs a TeX installation.
    formats = sorted(set(backend.FigureCanvasBase.get_supported_filetypes()) - {"pgf"})
    if kind not in formats:
        raise InvalidArgumentError(
            f"{name} cannot write {path.suffix} files; use one of {', '.join(formats)}"
        )
    return kind


@contextmanager
def own_style() -> Iterator[None]:
    """For the figures that mecrs saves itself, whatever the user's settings are."""
    with optional("matplotlib.style").context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def svg_of(figure: "Figure") -> str:
    """It is for use under `own_style`."""
    text = io.StringIO()
    figure.savefig(text, format="svg", dpi=150, metadata={"Date": None})
    return text.getvalue()


def image_of(figure: "Figure", description: str) -> str:
    """An HTML image that holds the figure. As an image, an SVG can run and fetch nothing."""
    data = base64.b64encode(svg_of(figure).encode(errors="backslashreplace")).decode()
    return f'<img alt="{html.escape(description)}" src="data:image/svg+xml;base64,{data}">'
