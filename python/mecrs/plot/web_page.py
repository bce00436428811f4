"""A posterior's graph, findings and evidence, as one HTML file that needs nothing else."""

from __future__ import annotations

import html
import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..base.atomic import PathLike, as_path, replacing
from ..base.checks import flag, optional, require_type
from ..causal.effect import Effect
from ..causal.largest import Effects
from ..errors import InvalidArgumentError, TooLargeError
from ..graphs.labels import Label
from ..graphs.sketch import colour_of
from ..learning.actions import largest_effects
from ..learning.listing import LIKELY
from ..learning.outline import Outline
from ..learning.posterior import Posterior
from ..learning.sections import Section, plain
from ..tables import Table
from ..tables.hazards.view import View
from ..tables.notes import counted, listed, percent
from . import charts, passages
from .canvas import image_of, own_style
from .drawing import figure_of
from .links import paint_link
from .methods import methods
from .posterior import edges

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
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 }
h3 { margin: 1.8rem 0 0.3rem; break-after: avoid }
p { margin: 0.4rem 0 }
table { border-collapse: collapse; margin: 0.6rem 0; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.8rem; border-bottom: 1px solid #d8dee8 }
th { font-weight: 600 }
th, td + td { overflow-wrap: normal }
tr, figure { break-inside: avoid }
pre { white-space: pre-wrap }
img { max-width: 100% }
figure { margin: 1rem 0 }
figcaption { color: #4a5568; font-size: 0.9rem }
.warning { background: #fff4e0; border-left: 4px solid #d97706; padding: 0 1rem 0.5rem }
.links { display: grid; grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr)); gap: 0 1rem }
.links figcaption { font-size: 0.8rem; line-height: 1.3 }
@media screen and (max-width: 40rem) {
  body { margin: 1rem auto }
  h1 { font-size: 1.25rem }
  table { font-size: 0.8rem; display: block; overflow-x: auto }
  th, td { padding: 0.2rem 0.3rem }
  td:first-child { min-width: 7rem }
  .graph { overflow-x: auto }
  .graph img { max-width: 40rem }
}
@media print {
  body { font-size: 10pt; max-width: none; margin: 0 }
  img { max-height: 21cm }
  .links { grid-template-columns: repeat(3, 1fr) }
}
</style>"""
_MOST_LINKS, _MOST_GAPS = 40, 20
# The effects and the rows come before the first of these sections of the summary.
_AFTER_FINDINGS = ("Other pairs", "Which experiment next")


def write_report(
    posterior: Posterior,
    path: PathLike,
    *,
    effects: Effect | Effects | Sequence[Effect | Effects] | None = None,
    around: Label | Sequence[Label] | None = None,
    labels: Mapping[Any, str] | None = None,
    rows: bool = True,
) -> None:
    """Writes one web page, which has no script and fetches nothing: the graph, the findings, the
    warnings, the rows behind each link, the gaps, and a paragraph of methods.

    Args:
        effects: What to add from `posterior.effect` or `posterior.effects`: one result, or a list.
        around: As for `consensus`, for the drawing.
        labels: As for `consensus`, for the drawing.
        rows: Whether to plot the rows behind each link. Their values can be read off the plots.
    """
    require_type("posterior", posterior, Posterior)
    asked, file, summary = _asked(effects), as_path("path", path), posterior.summary()
    table, outline = posterior._run.table, posterior._outline(LIKELY)
    reading, *sections = summary._sections
    cautions = [section for section in sections if section.is_warning]
    others = [section for section in sections if not section.is_warning]
    n_findings = next(at for at, section in enumerate(others) if section.title in _AFTER_FINDINGS)
    singles = [one for it in asked for one in (it if isinstance(it, Effects) else [it])]
    title = html.escape(summary.title)
    with own_style():
        parts = [
            f"{_HEAD}<title>{title}</title></head><body><h1>{title}</h1>",
            _graph(outline, around, labels),
            *map(Section.as_html, [*cautions, *others[:n_findings]]),
            *map(_effect, asked),
            *(_links(outline, posterior._within is not table) if flag("rows", rows) else ()),
            *map(
                Section.as_html, [*others[n_findings:], reading, *_gaps(table, posterior.vertices)]
            ),
            methods(posterior, singles).as_html(),
            *_appendix(posterior),
        ]
    with replacing(file) as stream:
        stream.write("\n".join([*parts, "</body></html>\n"]).encode(errors="backslashreplace"))


def _asked(effects: Any) -> list[Effect | Effects]:
    asked = (
        list(effects) if isinstance(effects, list | tuple) else [effects] * (effects is not None)
    )
    if not all(isinstance(it, Effect | Effects) for it in asked):
        raise InvalidArgumentError(
            f"effects must be an Effect or Effects, or a list of them, not {reprlib.repr(effects)}"
        )
    return asked


def _graph(outline: Outline, around: Any, labels: Mapping[Any, str] | None) -> str:
    caption = (
        "The likely links, from causes to effects. A hollow arrowhead is only a hint from "
        "observation. A filled one rests on knowledge, time or an experiment."
    )
    try:
        image = image_of(figure_of(outline.sketch, (), around, labels), caption)
    except TooLargeError:
        return "<p>The graph of the likely links is too large to draw.</p>"
    return f'<figure><div class="graph">{image}</div><figcaption>{caption}</figcaption></figure>'


def _effect(effect: Effect | Effects) -> str:
    if isinstance(effect, Effects):
        return largest_effects(effect).as_html()
    return f"{passages.effect_text(effect)}<figure>{passages.effect_picture(effect)}</figure>"


def _links(outline: Outline, is_centred: bool) -> Iterator[str]:
    regressions = outline.regressions()
    if not regressions:
        return
    views = {id(it.table): View(it.table) for it in regressions}
    meaning = (
        "Each plot shows the second variable against the first, once its other likely causes are "
        "allowed for. Dots are rows. The marks are means, with two standard errors."
    )
    if is_centred:
        meaning += (
            " Any groups, trends, seasons and factors are taken out, so the units are relative."
        )
    if len(regressions) > _MOST_LINKS:
        meaning += f" These are the {_MOST_LINKS} likeliest of {len(regressions):,} links."
    first_view = views[id(regressions[0].table)]
    if (used := first_view.sample.shape[1]) < first_view.n_rows:
        meaning += f" They use {counted(used, 'row')}, drawn at random."
    yield Section("The rows behind each link", [meaning]).as_html() + '<div class="links">'
    for stroke, table, x, y, given in regressions[:_MOST_LINKS]:
        view = views[id(table)]
        first, second, *rest = map(plain, view.names([x, y, *given]))
        where = ", between groups" * stroke.is_between_groups
        caption = f"{first} and {second}{where}: {percent(stroke.chance or 0)}."
        caption += f" Adjusted for {listed(rest)}." if rest else ""
        figure = _blank((3, 2.4))
        paint_link(figure.subplots(), view, x, y, given, colour_of(stroke.sign))
        yield _captioned(figure, caption)
    yield "</div>"


def _gaps(table: Table | None, columns: Sequence[Label]) -> list[Section]:
    gaps = [it for it in table._gaps.items() if it[0] in columns] if table else []
    if table is None or not gaps:
        return []
    gaps.sort(key=lambda item: -item[1])
    rows = [[plain(name), f"{count:,}", percent(count / table.n_rows)] for name, count in gaps]
    meaning = (
        "These cells were missing, and were imputed. That is right only if a gap does not depend "
        "on its own value. A link at a column with many gaps is harder to find."
    )
    more = [f"And {counted(len(rows) - _MOST_GAPS, 'more column')}."] * (len(rows) > _MOST_GAPS)
    return [Section("Gaps", [meaning], ["column", "missing", "share"], rows[:_MOST_GAPS], more)]


def _appendix(posterior: Posterior) -> Iterator[str]:
    side = min(max(len(posterior.vertices) / 4, 5.5), 9)
    yield "<h3>Every pair</h3>" + _figure(
        "The chance that the row acts directly on the column. A link with an open direction "
        "shares its chance between two cells.",
        (side + 1.5, side),
        lambda figure: edges(posterior, ax=figure.subplots()),
    )
    if posterior.settings.method == "mcmc":
        yield "<h3>The draws</h3>" + _figure(
            "The score and the size of each drawn graph, with a colour for each chain. In a sound "
            "run the colours overlap, and none drifts.",
            (8, 4),
            lambda figure: _traces(posterior, figure),
        )


def _traces(posterior: Posterior, figure: Figure) -> None:
    for name, ax in zip(("log_posterior", "edges"), figure.subplots(2, sharex=True), strict=True):
        charts.trace(posterior.trace, name, ax=ax).label_outer()
        for line in ax.lines:
            line.set_rasterized(True)


def _figure(caption: str, inches: tuple[float, float], draw: Callable[[Figure], object]) -> str:
    draw(figure := _blank(inches))
    return _captioned(figure, caption)


def _blank(inches: tuple[float, float]) -> Figure:
    figure: Figure = optional("matplotlib.figure").Figure(figsize=inches, layout="constrained")
    return figure


def _captioned(figure: Figure, caption: str) -> str:
    image = image_of(figure, caption)
    return f"<figure>{image}<figcaption>{html.escape(caption)}</figcaption></figure>"
