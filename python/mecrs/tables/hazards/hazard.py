"""What a check finds."""

from typing import NamedTuple

from ...advice import Message
from ...graphs.labels import Label


class Hazard(NamedTuple):
    """`columns` is empty where the trouble lies with the rows."""

    kind: str
    columns: tuple[Label, ...]
    sentence: Message
