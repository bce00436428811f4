"""Matplotlib figures of traces, graphs and posteriors. Matplotlib is imported at the first one.

A function that takes `ax` draws on it, or else on a new figure, and returns the axes.
"""

from . import notebook as _notebook
from .charts import boxes, distribution, running_mean, trace
from .doses import dose_response
from .drawing import consensus, graph, write_picture
from .effects import effect
from .page import report
from .posterior import edges
from .responses import response
from .web_page import write_report

# The name under which `graph` was first released.
cpdag = graph

__all__ = [
    "boxes",
    "consensus",
    "cpdag",
    "distribution",
    "dose_response",
    "edges",
    "effect",
    "graph",
    "report",
    "response",
    "running_mean",
    "trace",
    "write_picture",
    "write_report",
]

_notebook.register()
