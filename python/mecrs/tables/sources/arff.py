"""Weka's ARFF: declarations of the columns, and then rows that are read as delimited text.

The libraries for it do not serve. SciPy's reads neither strings nor sparse rows, and the time that
liac-arff takes over a bad declaration doubles with each level.
"""

import re
from dataclasses import replace

from ...base.limits import require_memory
from ...graphs.labels import Label, shown
from ...text.rows import quoted
from ...text.source import DECODING_COPIES, Source, excerpt
from ..columns import Coded, Given, Offer
from ..limits import MAX_COLUMNS_OFFERED, require_columns
from ..notes import Notes
from .delimited import Body
from .layout import Layout
from .value_labels import as_levels

_RELATION = re.compile(r"@relation\s", re.I)
# Commas and spaces alike part the tokens. The last choice is a quote that is not closed.
_TOKEN = re.compile(
    r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(%.*)|([{}]|[^\s,{}%'"][^\s,{}%]*)|(['"])"""
)
_ESCAPE = re.compile(r"\\(.)")
_NOT_PLAIN = re.compile(r"""^[^\s'"{%#]*(?:['"{%#]|[^\S\n]).*""", re.M)
_PLAIN = re.compile(r"[\w.+?-]+")
_NUMERIC = ("numeric", "real", "integer")


class _Text(str):
    """A token that was in quotes, and so is no brace."""


def is_arff(source: Source) -> bool:
    """Whether the first line that is no comment names a relation."""
    lines = (line.lstrip() for _, _, line in source.lines())
    return bool(_RELATION.match(next((line for line in lines if line[0] != "%"), "")))


def offer_of_arff(source: Source) -> Offer:
    """The columns. A nominal one has its declared levels, in their order."""
    names, types, start = _declarations(source)
    notes = Notes()
    for note in source.notes:
        notes.add(note + ".", warn=True)
    # In a sparse row, a column that is not listed has 0, or its first level.
    usual = [quoted(kind[0]) if isinstance(kind, list) else "0" for kind in types]
    size = source.text.count("{", start) * sum(len(cell) + 1 for cell in usual)
    require_memory(DECODING_COPIES * size, f"the sparse rows of {source.path}", "use fewer rows")

    def as_csv(found: re.Match[str]) -> str:
        line = source.line_at(start + found.start())
        tokens = _tokens(source, line, found[0])
        if tokens and _is(tokens[-1], "}"):
            return ",".join(_sparse_row(source, line, tokens, usual))
        return ",".join(token if _PLAIN.fullmatch(token) else quoted(token) for token in tokens)

    rows = _NOT_PLAIN.sub(as_csv, source.text[start:])
    if not rows.strip():
        raise source.error(None, "the file has declarations but no rows of data")
    # Blank lines stand for the declarations, so that each row keeps its line.
    above = source.line_at(start) - 1
    text = replace(source, text="\n" * above + rows)
    body = Body(text, Layout(",", names, None, above, len(text.text), [], above + 1), ".", notes)

    def fetch(positions: list[int]) -> list[Given]:
        body.kinds.update({names[at]: "discrete" for at in positions if types[at] not in _NUMERIC})
        return list(map(declared, positions, body.fetch(positions)))

    def declared(at: int, column: Given) -> Given:
        levels = types[at]
        if not (isinstance(levels, list) and isinstance(column, Coded)):
            return column
        known = {*levels, "?", ""}
        for code, cell in enumerate(column.levels):
            if cell not in known:
                place = offer.place(column.first_row(code))
                raise source.fault(
                    f"{place}, column {shown(names[at])}: {excerpt(cell)} is not a declared level"
                )
        return Coded(column.renamed(column.levels, levels).codes, as_levels(levels), declared=True)

    offer = Offer(names, fetch, notes, body.places, ".")
    return offer


def _declarations(source: Source) -> tuple[list[Label], list[str | list[str]], int]:
    """The names, the type or the levels of each, and the offset of the rows."""
    names, types = list[Label](), list[str | list[str]]()
    for number, offset, line in source.lines():
        if _RELATION.match(line.lstrip()) or not (tokens := _tokens(source, number, line)):
            continue
        word, name, kind, *rest = [*tokens, "", ""]
        if word.lower() == "@data" and names:
            return names, types, offset + len(line) + 1
        if word.lower() != "@attribute" or not name:
            raise source.error(number, f"expected @attribute or @data, not {excerpt(line)}")
        if _is(kind, "{") and len(tokens) > 4 and _is(tokens[-1], "}"):
            types.append(list(dict.fromkeys(map(str, rest[:-3]))))
        elif kind.lower() in (*_NUMERIC, "string", "date"):
            types.append(kind.lower())
        else:
            raise source.error(
                number,
                f"the type of {excerpt(name)} must be numeric, string, date, or levels in braces "
                "on one line",
            )
        names.append(str(name))
        require_columns(len(names), MAX_COLUMNS_OFFERED)
    raise source.error(None, "the line @data is missing")


def _sparse_row(source: Source, line: int, tokens: list[str], usual: list[str]) -> list[str]:
    if not _is(tokens[0], "{") or any(_is(token, "{") for token in tokens[1:]):
        raise source.error(line, "the row ends in a weight, which mecrs cannot use; remove it")
    row, pairs = usual.copy(), tokens[1:-1]
    for at, place in enumerate(pairs[::2]):
        if len(pairs) % 2 or not (place.isdecimal() and len(place) < 9 and int(place) < len(row)):
            raise source.error(
                line, "a sparse row must hold pairs of a column's number and a value"
            )
        row[int(place)] = quoted(pairs[2 * at + 1])
    return row


def _is(token: str, brace: str) -> bool:
    return token == brace and not isinstance(token, _Text)


def _tokens(source: Source, number: int, line: str) -> list[str]:
    tokens: list[str] = []
    for found in _TOKEN.finditer(line):
        single, double, comment, bare, stray = found.groups()
        if stray:
            raise source.error(number, f"a quote is not closed in {excerpt(line)}")
        if not comment:
            tokens.append(bare or _Text(_ESCAPE.sub(_unescaped, single or double or "")))
    return tokens


def _unescaped(found: re.Match[str]) -> str:
    """A row must stay on its line."""
    return " " if found[1] in "nrt" else found[1]
