"""Graph files, and files of knowledge."""

from .ancestral import read_mag
from .knowledge import read_knowledge
from .reading import read_cpdag, read_dag, read_pdag
from .writing import write_graph

__all__ = ["read_cpdag", "read_dag", "read_knowledge", "read_mag", "read_pdag", "write_graph"]
