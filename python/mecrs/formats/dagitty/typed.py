"""Arrows as people type them and pgmpy writes them: one a line, numbered, or between phrases.

dagitty takes every word for a vertex. These steps turn such lines into what it would read rightly,
and keep each on its line.
"""

import re

from ...advice import argument
from ...text.source import Source, excerpt
from ..names import Builder
from ..prose import is_prose
from .tokens import ARROW, COMMENT, RESERVED, tokens

_BULLET = re.compile(r"\s*(?:\(?\d+[.):]|[-*•])\s+(?=[\w\"{])")
_COUNT = re.compile(r"\s*(\d+)\s+(?=[\w\"{])")
_WORD = re.compile(r"-?[\w.][\w.\u0300-\u036f]*")
_NAME = rf'(?:{_WORD.pattern}|"[^"]*")'
_ONE_NAME = re.compile(_NAME)
_NAMES_IN_A_ROW = re.compile(rf"{_NAME}(?:\s+{_NAME})*")
_SYMBOL = re.compile(r"[A-Za-z]?\d*")
_SYNTAX = re.compile(r"[{}\[\]=;]")
_SPACED_ARROW = re.compile(r"\s(->|<-|--)\s")


def tidied(source: Source, builder: Builder, text: str, first: int, *, is_wrapped: bool) -> str:
    """`text`, which starts on the line `first`, and ends with its brace if it `is_wrapped`."""
    lines = text.split("\n")
    _remove_numbers(lines)
    if not is_wrapped:
        _remove_notes(source, builder, lines, first)
    inner = range(len(lines))
    if is_wrapped:
        last = max((at for at, line in enumerate(lines) if line.strip()), default=0)
        is_listed = not lines[0].strip() and lines[last].strip() == "}"
        inner = range(1, last if is_listed else 0)
    is_plain = _quote_phrases(source, builder, lines, inner, first)
    _check_comments(source, lines, first, is_plain=is_plain and is_wrapped)
    return "\n".join(lines)


def _code(line: str) -> str:
    """The line without its comment, where no quote may hide one."""
    found = COMMENT.search(line)
    return (line[: found.start()] if found and '"' not in line[: found.start()] else line).strip()


def _quoted(parts: list[str]) -> str:
    """The statement of one name, or of two with an arrow between them."""
    names = ('"' + side.strip().replace('"', '\\"') + '"' for side in parts[::2])
    return "".join(parts[1:2]).join(names)


def _parted(parts: list[str]) -> str:
    """The statements that dagitty finds in the same parts."""
    runs = (";".join(_ONE_NAME.findall(side)) for side in parts[::2])
    return "".join(parts[1:2]).join(runs)


def _is_dagitty(sides: list[str]) -> bool:
    """Whether the line holds together if each word is a vertex."""
    if not all(map(_NAMES_IN_A_ROW.fullmatch, sides)):
        return False
    runs = [_ONE_NAME.findall(side) for side in sides]
    is_loop = len(runs) == 2 and runs[0][-1] == runs[1][0]
    return not is_loop and not any(word in RESERVED for run in runs for word in run)


def _statement(builder: Builder, line: str) -> str:
    """The line without its comment. A "#" in a name that is among `vertices` starts none."""
    sides = _SPACED_ARROW.split(line.strip())[::2]
    return line.strip() if all(map(builder.is_given, sides)) else _code(line)


def _names_in_edges(lines: list[str]) -> set[str]:
    joined = "\n".join(line for line in lines if ARROW.search(_code(line)))
    names: set[str] = set()
    for token in tokens(joined, 1):
        if token.kind == "end":
            return names
        names.add(token.text)
    return names


def _remove_numbers(lines: list[str]) -> None:
    edges = [at for at, line in enumerate(lines) if ARROW.search(_code(line))]
    counts = [found for at in edges if (found := _COUNT.match(lines[at]))]
    is_counted = len(counts) == len(edges) > 1 and any(
        all(found[1] == str(number) for number, found in enumerate(counts, start))
        for start in (0, 1)
    )
    for at in edges:
        if found := (_COUNT if is_counted else _BULLET).match(lines[at]):
            lines[at] = lines[at][found.end() :]


def _remove_notes(source: Source, builder: Builder, lines: list[str], first: int) -> None:
    """With no braces around the graph, a line with no arrow may be a title or a footer."""
    codes = [_code(line) for line in lines]
    filled = [at for at, code in enumerate(codes) if code]
    names: set[str] | None = None
    depth, noted = 0, set()
    for index, at in enumerate(filled):
        code = codes[at]
        is_inside = depth > 0
        depth += sum(map(code.count, "{[")) - sum(map(code.count, "}]"))
        if is_inside or ARROW.search(code) or _SYNTAX.search(code) or re.fullmatch('"[^"]*"', code):
            continue
        before = codes[filled[index - 1]] if index else ""
        after = codes[filled[index + 1]] if index + 1 < len(filled) else ""
        if ARROW.fullmatch(before[-2:]) or ARROW.match(after) or after.startswith("["):
            continue
        names = _names_in_edges(lines) if names is None else names
        words = code.replace(",", " ").split()
        if not names or names.issuperset(word.strip('"') for word in words):
            continue
        if builder.is_given(code) or all(map(builder.is_given, words)):
            continue
        is_known = not names.isdisjoint(words)
        has_words = len(words) > 1 and any(len(word) > 3 and word.isalpha() for word in words)
        is_note = (has_words and not is_known and code[0].isupper()) or (
            (len(words) > 1 or ":" in code) and is_prose(code)
        )
        if is_note:
            lines[at] = ""
        if is_note not in noted:
            noted.add(is_note)
            what = "vertices" if len(words) > 1 else "a vertex"
            reading = "was taken as a note" if is_note else f"was read as {what} with no edge"
            source.note(
                first + at,
                f'{excerpt(code)} {reading}; start a note with "#", or put the graph in dag {{ }}',
            )


def _quote_phrases(
    source: Source, builder: Builder, lines: list[str], inner: range, first: int
) -> bool:
    """Settles "rain -> wet grass", if every line is one edge or one name.

    Its last two words are one name if `vertices` has it, or if dagitty could not read the lines.
    Returns whether every line is one edge or one name.
    """
    codes = {at: code for at in inner if (code := _statement(builder, lines[at]))}
    parts = {at: _SPACED_ARROW.split(code) for at, code in codes.items()}
    sides = {at: [side.strip() for side in found[::2]] for at, found in parts.items()}
    names = {side for found in sides.values() for side in found}
    if any(len(found) > 2 for found in sides.values()) or any(map(_is_no_name, names)):
        return False

    def is_phrase(side: str, of_edge: bool) -> bool:
        if _WORD.fullmatch(side) or builder.has_vertices:
            return builder.is_given(side) and not _WORD.fullmatch(side)
        # Words that are all names of their own elsewhere are what dagitty takes them for.
        words = side.split()
        if len(words) > 1 and (names.issuperset(words) or len(set(words)) < len(words)):
            return False
        is_valid = bool(_NAMES_IN_A_ROW.fullmatch(side))
        # pgmpy writes in braces. Outside them, so are symbols as in "x y -> z", and a single line.
        if inner.start > 0:
            return of_edge or not is_valid
        is_code = len(parts) == 1 or '"' in side or all(map(_SYMBOL.fullmatch, words))
        return of_edge and not (is_valid and is_code)

    phrases = (
        (at, s) for at, found in sides.items() for s in found if is_phrase(s, len(found) > 1)
    )
    if example := next(phrases, None):
        at, phrase = example
        is_dagitty = not builder.has_vertices and all(map(_is_dagitty, sides.values()))
        if is_dagitty:
            source.note(
                first + at,
                f"{excerpt(phrase)} was read as several vertices, as dagitty does; if it is one "
                "name, put it in double quotes or pass "
                + argument("vertices")
                + ', and if not, put a ";" between statements',
            )
        elif not builder.has_vertices:
            source.note(
                first + at,
                f"{excerpt(phrase)} was read as one name, which dagitty would not do; put it in "
                'double quotes, or a ";" between statements',
            )
        spelled = _parted if is_dagitty else _quoted
        for at, found in parts.items():
            lines[at] = spelled(found) + lines[at].strip()[len(codes[at]) :]
        return True
    last_edge = max((at for at, found in sides.items() if len(found) > 1), default=-1)
    lone = next((at for at in sides if _is_split(sides[at], names, at > last_edge)), None)
    if lone is not None and not builder.has_vertices:
        source.note(
            first + lone,
            f"{excerpt(lines[lone])} was read as several vertices; put one name in double quotes, "
            'and a ";" between several',
        )
    return bool(parts)


def _is_split(sides: list[str], names: set[str], follows_edges: bool) -> bool:
    """Whether a line of words may be one name. pgmpy lists isolated vertices after the edges."""
    words = sides[0].split()
    is_new = len(sides) == 1 and len(words) > 1 and not names.issuperset(words)
    return is_new and (follows_edges or any(len(word) > 1 and word.isalpha() for word in words))


def _is_no_name(side: str) -> bool:
    has_syntax = bool(_SYNTAX.search(side) or ARROW.search(side)) or "," in side or "+" in side
    return has_syntax or not side or side.startswith('"') or side.endswith("\\")


def _check_comments(source: Source, lines: list[str], first: int, *, is_plain: bool) -> None:
    """pgmpy writes the name "# of kids" as it is, and it then looks like a comment."""
    names: set[str] | None = None
    last_edge = max((at for at, line in enumerate(lines) if "->" in _code(line)), default=-1)
    for at, line in enumerate(lines):
        comment = line.strip()[len(_code(line)) :].strip()
        if not comment.startswith("#"):
            continue
        if _SPACED_ARROW.search(comment) and not ARROW.search(_code(line)):
            names = _names_in_edges(lines) if names is None else names
            is_doubtful = not names.issuperset(_WORD.findall(comment))
        else:
            is_doubtful = is_plain and not line[0].isspace() and (at > last_edge or line[0] != "#")
        if is_doubtful:
            source.note(
                first + at,
                f"{excerpt(comment)} was taken as a comment; put a name that has # in double "
                'quotes, and start a comment with "//"',
            )
            return
