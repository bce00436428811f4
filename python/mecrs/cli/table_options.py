"""The options that say how to read a table."""

import argparse
from collections.abc import Sequence
from typing import Any

from ..formats.name_lists import names_in
from ..tables import Table, read_table
from ..tables.cleaning import MISSING

_NAME_LISTS = {
    "columns": "use only these columns",
    "discrete": "read these columns as categories in no order",
    "ordinal": "read these columns as categories in order",
    "continuous": "read these columns as measurements",
}
_READING = ("targets", "counts", "encoding", "header_line", "decimal", "sheet", "transpose")
NAMES = (*_NAME_LISTS, *_READING, "missing")


def add(parser: argparse.ArgumentParser) -> None:
    """Adds the options."""
    option = parser.add_argument_group("reading the table").add_argument
    for name, about in _NAME_LISTS.items():
        option(f"--{name}", nargs="+", action="extend", metavar="NAME", help=about)
    option("--targets", metavar="NAME", help="the column that says what an experiment set")
    option("--counts", metavar="NAME", help="the column that says how often each row occurred")
    option("--missing", choices=MISSING, help="default: impute if the score can, or else drop rows")
    option("--encoding", help="the file's code page, such as cp1250")
    option("--header-line", type=int, metavar="N", help="the line with the names; 0 for none")
    option("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    option("--sheet", metavar="NAME", help="the sheet of a workbook")
    option("--transpose", action="store_true", default=None, help="the variables are in rows")


def name_lists(args: argparse.Namespace) -> dict[str, Any]:
    """Those of the options that list columns, if they are given."""
    return {name: names_in(words) for name in _NAME_LISTS if (words := getattr(args, name))}


def read(args: argparse.Namespace, path: str, keys: Sequence[str] = ()) -> Table:
    """The table in this file, with these columns beside it for time and groups."""
    lists = name_lists(args)
    reading = {name: getattr(args, name) for name in _READING}
    # Gaps are kept for `learn`, which drops their rows where the score cannot use them.
    return read_table(path, **lists, **reading, keys=keys, missing=args.missing or "impute")
