"""A pickle names each class by a path, which must hold wherever the class's code moves."""

import inspect
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import is_dataclass
from types import ModuleType

from ..uniform.run import Record, Run

_PACKAGE = "mecrs"
# The modules of release 0.1, and the public names that its pickles look for in each.
_OLD_PATHS = {
    "chain": ["Chain"],
    "comparison": ["Comparison", "Position", "compare"],
    "counting": ["estimate_count"],
    "estimates": ["Distribution", "Estimate", "Probability"],
    "exact": ["Counterexample", "Verification", "enumerate_cpdags", "verify"],
    "generators": ["random_cpdags", "random_dags"],
    "graphs": ["CPDAG", "DAG"],
    "operators": ["Operator"],
    "sampling": ["Interrupted", "load", "resume", "sample"],
    "settings": ["Settings"],
    "space": ["Space"],
    "summary": ["Row", "Summary"],
    "trace": ["Trace", "UnknownStatisticError"],
}


def name_publicly(members: Iterable[object]) -> None:
    """Gives classes and functions the path `mecrs.<name>`, in pickles and in tracebacks."""
    for member in members:
        if isinstance(member, type) and is_dataclass(member):
            # Annotations that are text would be looked up in the wrong module afterwards.
            with suppress(NameError):
                member.__annotations__ = inspect.get_annotations(member, eval_str=True)
        if isinstance(member, type) or inspect.isfunction(member):
            member.__module__ = _PACKAGE


def keep_old_paths() -> None:
    """Lets the pickles of earlier releases find their classes."""
    public = vars(sys.modules[_PACKAGE])
    for path, names in _OLD_PATHS.items():
        _offer(path, {name: public[name] for name in names})
    _offer("runs.run", {"Record": Record, "Run": Run})
    _offer("learning.edges", {"UnknownVariableError": public["UnknownColumnError"]})


def _offer(path: str, members: dict[str, object]) -> None:
    name = f"{_PACKAGE}.{path}"
    module = sys.modules.setdefault(name, ModuleType(name))
    vars(module).update(members)
    parent, _, child = name.rpartition(".")
    setattr(sys.modules[parent], child, module)
