"""Fits the docstrings, which are written for `help`, to the manual's site."""

import importlib
import re
from typing import Any

import griffe

# Markdown would take an example for a quotation.
_EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)
# Several arguments may share one entry, and griffe wants one for each.
_SHARED = re.compile(r"^    (\w+(?:, \w+)+)(: .*(?:\n {8}.*)*)", re.MULTILINE)


class Docstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring is not None:
            text = _EXAMPLE.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
            obj.docstring.value = _SHARED.sub(_one_each, text)

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        """A reader wants the value of a default, and not the name of its constant."""
        for parameter in func.parameters:
            if (name := str(parameter.default)).isidentifier() and name.isupper():
                parameter.default = repr(getattr(importlib.import_module(func.module.path), name))


def _one_each(entry: re.Match[str]) -> str:
    return "\n".join(f"    {name}{entry[2]}" for name in entry[1].split(", "))
