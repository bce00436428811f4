"""Data in: reading tables, deciding the kind of each column, and cleaning."""

from .correlations import Correlations
from .matrices import read_correlations
from .table import Table, as_table, read_table

__all__ = ["Correlations", "Table", "as_table", "read_correlations", "read_table"]
