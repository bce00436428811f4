"""Effects and checks as HTML, for the report page and for notebooks."""

import html

from ..base.checks import optional
from ..causal.checking.results import Check
from ..causal.effect import Effect
from ..graphs.labels import shown
from ..learning.sections import Section, printable
from . import effects
from .canvas import image_of, own_style


def effect_text(effect: Effect) -> str:
    lines = effect._as_adjusted() if effect._explanation else effect._as_modelled()
    return Section(f"Effect of {shown(effect.x)} on {shown(effect.y)}", lines).as_html()


def effect_picture(effect: Effect) -> str:
    with own_style():
        figure = optional("matplotlib.figure").Figure(figsize=(6, 4), layout="constrained")
        effects.effect(effect, ax=figure.subplots())
        return image_of(figure, "How likely each size of the effect is.")


def check_text(check: Check) -> str:
    """Its text has paragraphs and tables, with an empty line between them."""
    parts = []
    for block in repr(check).split("\n\n"):
        tag = "pre" if "\n---" in block else "p"
        text = "\n".join(html.escape(printable(line)) for line in block.split("\n"))
        parts.append(f"<{tag}>{text}</{tag}>")
    return f"<section><h3>The graph beside the data</h3>{''.join(parts)}</section>"
