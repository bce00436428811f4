"""Graph files: edge lists, adjacency matrices, Tetrad, dagitty, MatrixMarket and DOT."""

from .reading import read_cpdag, read_dag
from .writing import write_graph

__all__ = ["read_cpdag", "read_dag", "write_graph"]
