"""Uniform sampling of Markov equivalence classes of DAGs.

>>> import mecrs
>>> trace = mecrs.sample(mecrs.Space(100, max_edges=150), seed=1)
>>> round(trace.mean("directed_fraction").value, 2)
0.94
"""

from . import plot, strategies
from ._core import __version__
from .chain import Chain
from .comparison import Comparison, compare
from .counting import estimate_count
from .errors import (
    ClassSizeOverflowError,
    ConvergenceWarning,
    InvalidArgumentError,
    InvalidFileError,
    InvalidGraphError,
    InvalidOperatorError,
    InvalidSpaceError,
    MecrsError,
    MissingDependencyError,
    TooLargeError,
)
from .estimates import Distribution, Estimate
from .exact import Counterexample, Verification, enumerate_cpdags, verify
from .formats import read_cpdag, read_dag, write_graph
from .generators import random_cpdags, random_dags
from .graphs import CPDAG, DAG
from .operators import Operator
from .sampling import Interrupted, load, resume, sample
from .settings import Settings
from .space import Space
from .summary import Summary
from .trace import Trace

__all__ = [
    "CPDAG",
    "DAG",
    "Chain",
    "ClassSizeOverflowError",
    "Comparison",
    "ConvergenceWarning",
    "Counterexample",
    "Distribution",
    "Estimate",
    "Interrupted",
    "InvalidArgumentError",
    "InvalidFileError",
    "InvalidGraphError",
    "InvalidOperatorError",
    "InvalidSpaceError",
    "MecrsError",
    "MissingDependencyError",
    "Operator",
    "Settings",
    "Space",
    "Summary",
    "TooLargeError",
    "Trace",
    "Verification",
    "__version__",
    "compare",
    "enumerate_cpdags",
    "estimate_count",
    "load",
    "plot",
    "random_cpdags",
    "random_dags",
    "read_cpdag",
    "read_dag",
    "resume",
    "sample",
    "strategies",
    "verify",
    "write_graph",
]
