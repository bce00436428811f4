"""A place in a text, for parsers that match one pattern after another."""

import re

from ...errors import MecrsError, TooLargeError
from ...text.source import Source, excerpt

MAX_NESTING = 100

_SPACE = re.compile(r"\s+")


class Scanner:
    """Moves forward only, and rests at the start of a token. `gap` matches a space or a comment."""

    def __init__(self, source: Source, gap: re.Pattern[str] = _SPACE, text: str = "") -> None:
        self.source, self.text, self._gap = source, text or source.text, gap
        self.at = self._counted = 0
        self._line = 1
        self.move_to(0)

    @property
    def line(self) -> int:
        """The line of the next token, or at the end the last line."""
        upto = min(self.at, len(self.text) - 1)
        self._line += self.text.count("\n", self._counted, upto)
        self._counted = upto
        return self._line

    @property
    def ended(self) -> bool:
        """Whether no token is left."""
        return self.at == len(self.text)

    def move_to(self, offset: int) -> None:
        """Goes to the first token from this offset."""
        while gap := self._gap.match(self.text, offset):
            offset = gap.end()
        self.at = offset

    def sees(self, mark: str) -> bool:
        """Whether this text is next."""
        return self.text.startswith(mark, self.at)

    def skip(self, mark: str) -> bool:
        """Passes this text, if it is next."""
        if not self.text.startswith(mark, self.at):
            return False
        self.move_to(self.at + len(mark))
        return True

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Passes what the pattern matches here, if it does."""
        if found := pattern.match(self.text, self.at):
            self.move_to(found.end())
        return found

    def expect(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        """Passes what the pattern must match here."""
        if found := self.take(pattern):
            return found
        raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> MecrsError:
        """The error for the next token."""
        rest = self.text[self.at : self.at + 100].partition("\n")[0].rstrip()
        found = "the end of the file" if self.ended else excerpt(rest)
        return self.source.error(self.line, f"expected {wanted}, not {found}")


def too_large(source: Source, line: int, limit: str) -> TooLargeError:
    """The error for a file that passes a limit on this line."""
    return TooLargeError(source.located(line, limit))


def check_depth(source: Source, line: int, depth: int, what: str) -> None:
    """Refuses nesting that passes the limit."""
    if depth > MAX_NESTING:
        raise too_large(source, line, f"{what} are nested at most {MAX_NESTING} deep")
