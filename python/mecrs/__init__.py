"""Markov equivalence classes of DAGs, learned from data or drawn uniformly.

`learn` says which causal graphs a table supports, and how sure that is. Its `Posterior` also gives
effects, and the experiment to make next.

>>> import mecrs
>>> made = mecrs.simulate(mecrs.DAG(3, [(0, 2), (1, 2)]), 1000, seed=1)
>>> mecrs.learn(made.table, seed=1).best == made.dag.to_cpdag()
True

`sample` says what a typical class looks like, and `random_cpdags` draws some.

>>> trace = mecrs.sample(mecrs.Space(100, max_edges=150), seed=1)
>>> round(trace.mean("directed_fraction").value, 2)
0.94
"""

import sys as _sys

# This answers Ctrl-C while `python -m mecrs` imports the rest.
if getattr(_sys, "argv", [])[:1] == ["-m"]:
    import _mecrs_command  # noqa: F401

from . import plot, strategies
from ._core import __version__
from .causal.checking.check import check
from .causal.checking.results import Check, Disagreement
from .causal.effect import Effect
from .causal.largest import Effects
from .causal.own_graph import effect
from .causal.simulation import Simulation, simulate
from .causal.targets import PosteriorRanking, PosteriorTarget
from .errors import (
    ClassSizeOverflowError,
    ConvergenceWarning,
    DataWarning,
    InvalidArgumentError,
    InvalidDataError,
    InvalidFileError,
    InvalidGraphError,
    InvalidOperatorError,
    InvalidSpaceError,
    MecrsError,
    MissingDependencyError,
    TooLargeError,
    UnknownColumnError,
)
from .estimates.results import Distribution, Estimate, Probability
from .estimates.summary import Row, Summary
from .estimates.trace import Trace, UnknownStatisticError
from .formats import read_cpdag, read_dag, read_knowledge, read_mag, read_pdag, write_graph
from .graphs.ancestral import MAG, PAG
from .graphs.kinds import CPDAG, DAG, PDAG
from .graphs.knowledge import Knowledge
from .graphs.operators import Operator
from .graphs.ranking import RankedTarget, Ranking
from .graphs.space import Space
from .learning.edges import EdgeProbabilities
from .learning.learn import learn
from .learning.likelihood import log_marginal_likelihood
from .learning.posterior import Posterior
from .learning.scores import BDeu, BGe
from .learning.settings import LearningSettings
from .learning.summary import PosteriorSummary
from .runs.runner import ExecutorError, Interrupted
from .stored import pickles as _pickles
from .stored.files import load, resume
from .tables import Correlations, Table, read_correlations, read_table
from .uniform.chain import Chain
from .uniform.comparison import Comparison, Position, compare
from .uniform.counting import estimate_count
from .uniform.exact import Counterexample, Verification, enumerate_cpdags, verify
from .uniform.generators import random_cpdags, random_dags
from .uniform.sampling import sample
from .uniform.settings import Settings

__all__ = [
    "CPDAG",
    "DAG",
    "MAG",
    "PAG",
    "PDAG",
    "BDeu",
    "BGe",
    "Chain",
    "Check",
    "ClassSizeOverflowError",
    "Comparison",
    "ConvergenceWarning",
    "Correlations",
    "Counterexample",
    "DataWarning",
    "Disagreement",
    "Distribution",
    "EdgeProbabilities",
    "Effect",
    "Effects",
    "Estimate",
    "ExecutorError",
    "Interrupted",
    "InvalidArgumentError",
    "InvalidDataError",
    "InvalidFileError",
    "InvalidGraphError",
    "InvalidOperatorError",
    "InvalidSpaceError",
    "Knowledge",
    "LearningSettings",
    "MecrsError",
    "MissingDependencyError",
    "Operator",
    "Position",
    "Posterior",
    "PosteriorRanking",
    "PosteriorSummary",
    "PosteriorTarget",
    "Probability",
    "RankedTarget",
    "Ranking",
    "Row",
    "Settings",
    "Simulation",
    "Space",
    "Summary",
    "Table",
    "TooLargeError",
    "Trace",
    "UnknownColumnError",
    "UnknownStatisticError",
    "Verification",
    "__version__",
    "check",
    "compare",
    "effect",
    "enumerate_cpdags",
    "estimate_count",
    "learn",
    "load",
    "log_marginal_likelihood",
    "plot",
    "random_cpdags",
    "random_dags",
    "read_correlations",
    "read_cpdag",
    "read_dag",
    "read_knowledge",
    "read_mag",
    "read_pdag",
    "read_table",
    "resume",
    "sample",
    "simulate",
    "strategies",
    "verify",
    "write_graph",
]

_pickles.name_publicly(globals()[name] for name in __all__)
_pickles.keep_old_paths()
