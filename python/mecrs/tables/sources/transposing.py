"""Tables with a row for each variable, as archives of gene expression have them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...advice import argument
from ...errors import InvalidDataError
from ...graphs.labels import Label
from ...text.numbers import is_number
from .. import cells
from ..columns import Coded, Column, Given, Numbers, Offer, as_categories, length_of
from ..limits import TRANSPOSE
from ..notes import columns_named
from .frames import offer_of_columns

_HEADS_VARIABLES = re.compile(
    r"id_ref|(gene|probe(set)?|transcript|protein|otu|feature|variable)s?([\W_]?(id|name|symbol))?",
    re.I,
)
_NAMES_A_CASE = re.compile(
    r"(gsm|[sed]rr|sample|cell|subject|patient|participant|case)[\W_]?\d|tcga-", re.I
)
_NAMES_A_GENE = re.compile(r"ens[a-z]*g\d|ilmn_\d|.*_at$", re.I)


def transposed(offer: Offer) -> Offer:
    """The rows as columns, named by the row names or else by a column of text."""
    headings = offer.names
    if offer.row_names is None and not isinstance(headings[0], int):
        offer.kinds[headings[0]] = "discrete"
    columns = dict(enumerate(map(_tidied, offer.fetch(list(range(len(headings)))))))
    names: list[Any] = list(range(length_of(columns[0])))
    if offer.row_names is not None:
        names = list(offer.row_names)
    elif isinstance(columns[0], Coded) and not all(map(is_number, _texts(columns[0], "."))):
        names = [cells.text_in(name) for name in _texts(columns.pop(0), ".")]
    elif _HEADS_VARIABLES.fullmatch(str(headings[0])) or str(headings[0]).startswith("Unnamed"):
        names = _texts(columns.pop(0), ".")
    # Among cases that hold numbers, a column of words describes the variables.
    wordy = [at for at, it in columns.items() if _is_wordy(it)]
    if len(wordy) == 1 and names[:1] == [0]:
        names = _texts(columns.pop(wordy.pop()), ".")
    if wordy and 2 * len(wordy) < len(columns):
        named = columns_named([headings[at] for at in wordy])
        offer.notes.add(f"Left out the file's {named}: words on the variables.", warn=True)
        columns = {at: column for at, column in columns.items() if at not in wordy}
    if not columns:
        raise InvalidDataError("the table has no cases; do not pass " + argument("transpose"))
    if any(isinstance(column, Coded) for column in columns.values()):
        texts = [_texts(column, offer.decimal or ".") for column in columns.values()]
        block = np.array(texts, dtype=object)
    else:
        block = np.array(list(columns.values()), dtype=np.float64)
    made = offer_of_columns(names, len(block), block.T.__getitem__)
    made.notes, made.decimal, made.is_transposed = offer.notes, offer.decimal, True
    return made


def note_variables_in_rows(offer: Offer, columns: Mapping[Label, Column]) -> None:
    """Warns if the headings name cases, or the rows are named as variables are."""
    (corner, first), *others = columns.items()
    row_names: Any = offer.row_names
    if row_names is None and isinstance(first, Coded) and 2 * len(first.levels) > len(first.codes):
        row_names = first.levels
    elif row_names is None and corner != "ID_REF":
        return
    numeric = [str(name) for name, column in others if isinstance(column, Numbers)]
    if offer.is_transposed or len(numeric) < max(3, len(others) - 2):
        return
    some = [str(name) for name in row_names[:20]] if row_names is not None else [""]
    if (
        _HEADS_VARIABLES.fullmatch(str(corner))
        or all(map(_NAMES_A_CASE.match, numeric))
        or all(map(_NAMES_A_GENE.match, some))
    ):
        offer.notes.add(
            f"The columns, such as {numeric[-1]}, may be cases, and the rows variables. If so, "
            + TRANSPOSE
            + ".",
            warn=True,
        )


def _tidied(column: Given) -> Given:
    if not isinstance(column, Coded) or column.declared:
        return column
    texts = list(map(cells.tidied, column.levels))
    return column.renamed(texts, list(dict.fromkeys(texts)))


def _is_wordy(column: Given) -> bool:
    if not isinstance(column, Coded):
        return False
    present = [str(it) for it in column.levels[:200] if not cells.stands_for_no_number(str(it))]
    return 10 * sum(map(is_number, present)) < len(present)


def _texts(column: Given, decimal: str) -> list[str]:
    """Each cell as a file would spell it."""
    coded = column if isinstance(column, Coded) else as_categories(column.astype(np.float64))
    spelt = [
        repr(it).replace(".", decimal) if isinstance(it, float) else str(it) for it in coded.levels
    ]
    return list(map([*spelt, ""].__getitem__, coded.codes.tolist()))
