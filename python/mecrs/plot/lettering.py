"""Names as lines of text that the fonts at hand can draw, and the room that they take."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ..base.checks import optional
from ..graphs.labels import shown
from ..learning.sections import printable
from ..tables.notes import warn_caller

# In points.
FONT_SIZE, SMALL_SIZE = 10.0, 8.0
LINE_SPACING = 1.25
_LINE_WIDTH, _MOST_LETTERS = 125.0, 80
_WORD = re.compile(r"[^ _/-]*[ _/-]*")


class Lettering:
    """With `for_browser` the text stays text, so a letter that no font here has may stay too."""

    def __init__(self, texts: Iterable[str], for_browser: bool) -> None:
        self._fonts = optional("matplotlib.font_manager")
        texts = list(texts)
        default = self._fonts.FontProperties()
        self.families: list[str] = list(default.get_family())
        lacking = {letter for text in texts for letter in text if letter.isprintable()}
        lacking -= self._letters(self._fonts.findfont(default), lacking)
        for entry in self._fonts.fontManager.ttflist if lacking else ():
            is_plain = entry.style == "normal" and entry.weight == 400
            if lacking and is_plain and "Last Resort" not in entry.name:
                found = self._letters(entry.fname, lacking)
                self.families += [entry.name] * bool(found)
                lacking -= found
        self._lacking, self._for_browser = lacking, for_browser
        if lacking and not for_browser:
            name = shown(next(text for text in texts if lacking.intersection(text)))
            warn_caller(
                f"No installed font has the letters of {name}, so they are drawn as codes. Install "
                "one, such as Noto Sans CJK, or write the picture as SVG.",
                UserWarning,
            )

    def lines(self, text: str) -> list[str]:
        """The text, shortened in the middle if it is very long, and broken between words."""
        half = _MOST_LETTERS // 2
        if len(text) > _MOST_LETTERS:
            text = f"{text[: half - 1]}...{text[2 - half :]}"
        lines: list[str] = []
        for paragraph in text.split("\n"):
            lines.append("")
            for word in _WORD.findall(printable(paragraph)):
                is_long = self.width(self._spelt(word)) > _LINE_WIDTH
                for piece in map(self._spelt, word if is_long else [word]):
                    if lines[-1] and self.width(lines[-1] + piece.rstrip()) > _LINE_WIDTH:
                        lines.append("")
                    lines[-1] += piece
        return [line.rstrip() for line in lines]

    def width(self, line: str, size: float = FONT_SIZE) -> float:
        known = "".join(letter for letter in line if letter not in self._lacking)
        others = sum(
            1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.7
            for letter in line
            if letter in self._lacking
        )
        font = self._fonts.FontProperties(family=self.families, size=size)
        measure = optional("matplotlib.textpath").text_to_path.get_text_width_height_descent
        return float(measure(known, font, False)[0] if known else 0) + size * others

    def _spelt(self, text: str) -> str:
        if self._for_browser:
            return text
        return "".join(ascii(it)[1:-1] if it in self._lacking else it for it in text)

    def _letters(self, path: Any, wanted: set[str]) -> set[str]:
        try:
            font = self._fonts.get_font(path)
        except (OSError, RuntimeError):
            return set()
        return {letter for letter in wanted if font.get_char_index(ord(letter))}
