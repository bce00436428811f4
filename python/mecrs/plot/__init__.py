"""Matplotlib figures of traces, graphs and posteriors. Matplotlib is imported at the first one.

Every function but the two reports draws on `ax`, or else on a new figure, and returns the axes.
"""

from .charts import boxes, distribution, running_mean, trace
from .doses import dose_response
from .drawing import cpdag
from .effects import effect
from .page import report
from .posterior import consensus, edges
from .web_page import write_report

__all__ = [
    "boxes",
    "consensus",
    "cpdag",
    "distribution",
    "dose_response",
    "edges",
    "effect",
    "report",
    "running_mean",
    "trace",
    "write_report",
]
