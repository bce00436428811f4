"""What the commands share that read a user's own graph beside a table."""

from __future__ import annotations

import argparse

from ..graphs.kinds import CPDAG, DAG, PDAG
from ..tables import Table
from . import files, table_options

OPTIONS = (*table_options.NAMES, "format", "convention")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options for reading both."""
    table_options.add(parser)
    files.add_format_options(parser)


def read(args: argparse.Namespace, graph: str, table: str) -> tuple[CPDAG | DAG | PDAG, Table]:
    """The graph as its file has it, and the table with its gaps."""
    plain = argparse.Namespace(file=graph, vertices=None, encoding=None, sheet=None, complete=False)
    advice = "give a graph file here, or learn one with mecrs learn TABLE"
    found = files.read_input(plain, args.format, args.convention, advice)
    return found, table_options.read(args, table)
