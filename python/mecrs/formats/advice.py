"""What a file that is no graph as it stands may be, and what to do with it."""

from collections import Counter
from itertools import islice

from ..advice import Hint, Message, argument
from ..text.numbers import entry_in
from ..text.rows import split
from ..text.source import Source

_STEPS = "first learn a graph from it: mecrs learn TABLE --output graph.txt"
# A command puts its own steps, with the name of the file, in the place of this hint.
LEARN_FIRST = Hint(_STEPS, _STEPS)

_SAMPLE_ROWS = 2000
_SAMPLE_CELLS = 50
# So many rows that are longer than they are wide are no slip in a matrix.
_FEWEST_DATA_ROWS = 8


def advice(source: Source, delimiter: str) -> str:
    """The end of a message about a file that may be an edge list or a table of data, or ""."""
    lines = (line for _, _, line in source.lines() if not line.startswith("# "))
    rows = [split(line, delimiter) for line in islice(lines, _SAMPLE_ROWS)]
    widths = Counter(len(row) for row in rows)
    if not widths:
        return ""
    width, count = max(widths.items(), key=lambda item: (item[1], item[0]))
    rows = [row for row in rows if len(row) == width]
    text = ""
    if width in (2, 3) and not all(_has_fraction(row[:2]) for row in rows[1:] or rows):
        text = "; if it is an edge list, give it the header from,to or pass " + argument(
            "format", "edge-list"
        )
    is_long = count >= max(width + 3, _FEWEST_DATA_ROWS)
    # The third column of an edge list may be a weight.
    is_measured = width > 3 and abs(width - count) > 1 and any(map(_has_fraction, rows[1:]))
    if width > 1 and (is_long or is_measured):
        opening = "if it is a table of data," if text else "it looks like a table of data, so"
        text += Message(f"; {opening} ", LEARN_FIRST)
    return text


def _has_fraction(cells: list[str]) -> bool:
    """Whether a cell holds a fraction, which is no entry and hardly the name of a vertex."""
    numbers = map(entry_in, cells[:_SAMPLE_CELLS])
    return any(number is not None and not number.is_integer() for number in numbers)
