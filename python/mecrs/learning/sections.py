"""Paragraphs and tables under headings, as text and as HTML."""

import html
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..graphs.labels import Label

_WIDTH = 88
_LONGEST_NAME = 40


class Section(NamedTuple):
    """A list of `items` and a table, if they have entries, come between two sets of paragraphs."""

    title: str
    before: Sequence[str] = ()
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    after: Sequence[str] = ()
    items: Sequence[str] = ()
    is_warning: bool = False
    # A last line, which is never broken.
    to_paste: str = ""

    def as_text(self, worded: Callable[[str], str]) -> str:
        blocks = [_wrapped(worded(text)) for text in self.before]
        blocks += [_wrapped(f"- {worded(text)}", indent="  ") for text in self.items]
        if self.rows:
            blocks.append(f"\n{self._table('simple')}" + "\n" * bool(self.after))
        blocks += [_wrapped(worded(text)) for text in self.after]
        body = "\n".join(blocks + [f"  {printable(worded(self.to_paste))}"] * bool(self.to_paste))
        return f"{self.title}\n{textwrap.indent(body, '  ')}"

    def as_html(self) -> str:
        middle = f"<ul>{_tagged('li', self.items)}</ul>" if self.items else ""
        middle += self._table("html") if self.rows else ""
        style = ' class="warning"' if self.is_warning else ""
        return (
            f"<section{style}><h3>{html.escape(self.title)}</h3>"
            f"{_tagged('p', self.before)}{middle}{_tagged('p', self.after)}"
            f"{_tagged('pre', filter(None, [self.to_paste]))}</section>"
        )

    def _table(self, style: str) -> str:
        """tabulate's html style escapes every cell."""
        from tabulate import tabulate

        align = ["left"] + ["right"] * (len(self.headers) - 1)
        return str(tabulate(self.rows, self.headers, style, disable_numparse=True, colalign=align))


def plain(name: Label) -> str:
    """A column's name on one short line, with nothing that a terminal would obey."""
    text = printable(str(name))
    half = _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[: half - 1]}...{text[2 - half :]}"


def printable(text: str) -> str:
    """The text with each control character written as its escape."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _wrapped(paragraph: str, indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(_WIDTH - 2, "", indent, break_on_hyphens=False)
    return wrapper.fill(printable(paragraph))


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{html.escape(printable(text))}</{tag}>" for text in texts)
