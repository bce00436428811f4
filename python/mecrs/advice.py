"""Messages that carry their advice as data, so that each interface can word it in its own way.

Join text and hints with `+` or `joined`. An f-string or `str.join` gives plain text.

>>> told = "the column method=A is too wide; use " + argument("method", "mcmc")
>>> print(told)
the column method=A is too wide; use method="mcmc"
>>> print(for_command_line(told))
the column method=A is too wide; use --method mcmc
"""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias


class Hint(NamedTuple):
    """A piece of advice, in Python's words and as it follows the flag of its `argument`, if any."""

    python: str
    command: str
    argument: str | None = None


Part: TypeAlias = str | Hint


class Message(str):
    """Text in Python's words, which remembers its `parts`."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Message:
        flat = tuple(piece for part in parts for piece in parts_of(part))
        text = "".join(part.python if isinstance(part, Hint) else part for part in flat)
        message = super().__new__(cls, text)
        message.parts = flat
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the plain text, and so needs no private class."""
        return str, (str(self),)


def parts_of(told: Part | BaseException) -> tuple[Part, ...]:
    """The parts of a text, or of an error's or a warning's message."""
    if isinstance(told, BaseException):
        first = told.args[0] if told.args else None
        told = first if isinstance(first, Message) and first == str(told) else str(told)
    return told.parts if isinstance(told, Message) else (told,)


def argument(name: str, value: str | float | None = None) -> Message:
    """An argument, with or without a value: `max_parents=3`, or `--max-parents 3`."""
    if value is None:
        return Message(Hint(f"{name}=", "", name))
    python = f'"{value}"' if isinstance(value, str) else str(value)
    return Message(Hint(f"{name}={python}", shlex.quote(str(value)), name))


def either(python: str, command: str) -> Message:
    """Advice that the two interfaces word in unlike ways, such as a call and a command."""
    return Message(Hint(python, command))


def joined(separator: str, texts: Iterable[str]) -> Message:
    """As `separator.join(texts)`."""
    return Message(*[part for text in texts for part in (separator, text)][1:])


def for_command_line(told: str | BaseException, flags: Mapping[str, str] | None = None) -> str:
    """The text, with flags for arguments. `flags` has those with another name."""

    def worded(part: Part) -> str:
        if not isinstance(part, Hint):
            return part
        if part.argument is None:
            return part.command
        flag = (flags or {}).get(part.argument, f"--{part.argument.replace('_', '-')}")
        return f"{flag} {part.command}".rstrip()

    return "".join(map(worded, parts_of(told)))


def to_plain(text: str) -> list[Any]:
    """The parts as JSON can hold them."""
    return [list(part) if isinstance(part, Hint) else part for part in parts_of(text)]


def from_plain(parts: Any) -> Message:
    """The reverse of `to_plain`. It raises ValueError for anything else."""

    def part(given: Any) -> Part:
        match given:
            case str():
                return given
            case [str(), str(), str() | None]:
                return Hint(*given)
        raise ValueError("a note is malformed")

    return Message(*map(part, parts if isinstance(parts, list) else [parts]))
