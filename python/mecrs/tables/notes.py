"""What was left out or guessed, and the wording that the messages share."""

import difflib
import shlex
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import FrameType

from ..advice import Hint, Message, joined
from ..errors import DataWarning
from ..formats.name_lists import list_item
from ..graphs.labels import Label, shown

_MOST_LISTED = 8


@dataclass
class Notes:
    """Sentences for the user. Those in `serious` are also given as a warning."""

    all: list[str] = field(default_factory=list)
    serious: list[str] = field(default_factory=list)

    def add(self, sentence: str, *, warn: bool = False) -> None:
        """Keeps a sentence."""
        self.all.append(sentence)
        if warn:
            self.serious.append(sentence)

    def warn(self) -> None:
        """Gives one warning, if any sentence is serious."""
        if self.serious:
            warn_caller(joined(" ", self.serious), DataWarning)


def warn_caller(message: str, category: type[Warning]) -> None:
    """Gives a warning that points at the first line outside mecrs."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("mecrs."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(chance: float) -> str:
    """A probability, which is never rounded to a certainty."""
    return ">99%" if chance > 0.99 else "<1%" if chance < 0.01 else f"{chance:.0%}"


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c". A long list is cut short."""
    items = list(words)
    if len(items) > _MOST_LISTED + 1:
        items[_MOST_LISTED:] = [f"{len(items) - _MOST_LISTED:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def columns_named(names: Sequence[Label]) -> str:
    """Such as "column a" or "columns a and b"."""
    return f"column{'' if len(names) == 1 else 's'} {listed(map(shown, names))}"


def with_counts(counts: Mapping[Label, int]) -> str:
    """Such as "b (15) and a (10)", with the largest first."""
    return listed(f"{shown(name)} ({count:,})" for name, count in Counter(counts).most_common())


def naming(argument: str, names: Label | list[Label]) -> Message:
    """An argument with names, to paste: `columns=["a", "b"]`, or `--columns a,b`."""
    if isinstance(names, list):
        python = f"[{', '.join(map(_literal, names))}]"
    else:
        python, names = _literal(names), [names]
    # These flags take one name as it stands.
    words = map(str if argument in ("targets", "counts", "time", "groups") else list_item, names)
    command = shlex.quote(",".join(words))
    safe = command if command.isprintable() else ascii(command)
    return Message(Hint(f"{argument}={python}", safe, argument))


def _literal(name: Label) -> str:
    text = repr(name)
    return f'"{name}"' if text == f"'{name}'" and '"' not in text else text


def no_such_column(name: object, names: Iterable[Label]) -> str:
    """Says that a name is unknown, with the nearest names."""
    known = {str(label).casefold(): label for label in names}
    near = difflib.get_close_matches(str(name).casefold()[:200], known, n=3)
    choice = listed(shown(known[key]) for key in near or known)
    hint = "the nearest names are" if len(near) > 1 else "the nearest name is"
    return f"there is no column {shown(str(name))}; {hint if near else 'the columns are'} {choice}"
