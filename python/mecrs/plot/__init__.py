"""Matplotlib figures of traces and graphs. Matplotlib is imported when the first one is drawn.

Every function but `report` draws on `ax`, or else on a new figure, and returns the axes.
"""

from .charts import boxes, distribution, running_mean, trace
from .drawing import cpdag
from .page import report

__all__ = ["boxes", "cpdag", "distribution", "report", "running_mean", "trace"]
