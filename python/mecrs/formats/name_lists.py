"""Names as they are typed on a command line, where commas part them."""

import csv
import re

from ..graphs.labels import Label

# A leading dash would be taken for a flag, and < parts tiers.
_NEEDS_QUOTES = re.compile(r'[,"<]|^[-\s]|\s$')


def names_in(words: list[str]) -> list[str]:
    """The names in some words. Commas part names too, unless they are within double quotes."""
    try:
        return [name for word in words for name in next(csv.reader([word])) if name]
    except csv.Error:
        return words


def list_item(name: Label) -> str:
    """A name as `names_in` reads it."""
    text = str(name)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
