"""What to tell of a table before anything is learned from it."""

from ..advice import argument
from ..tables import Table
from ..tables.hazards import Hazard, hazards
from ..tables.keys import pointer
from .scores import BDeu, Score

# These trouble every model, or say what could not be learned.
_ALWAYS = ("outlier", "copies", "sum", "indicators", "few_rows", "series", "always_set", "skipped")
# The columns of such a hazard are shown as one.
_ALIKE = ("copies", "indicators")
# What the flexible score does about a hazard.
_REMEDIES = {
    "outlier": " Here it was clipped, so that it weighs little.",
    "series": " So here they count for no more than that.",
}
_IMPUTED = (
    "The missing cells were imputed from the other columns{}, and count as no evidence. That is "
    "right only if whether a cell is missing does not depend on its own value."
)


def cautions(
    table: Table, score: Score, *, is_arranged: bool = False
) -> tuple[list[str], list[tuple[int, ...]]]:
    """The warnings, and the sets of columns that say the same.

    A table `is_arranged` if the run knows its time or its groups.
    """
    kinds = [kind for kind in (*_ALWAYS, *score._hazards) if not is_arranged or kind != "series"]
    found = hazards(table, kinds) if table.n_rows else []
    place = {name: at for at, name in enumerate(table.names)}
    alike = [tuple(map(place.__getitem__, it.columns)) for it in found if it.kind in _ALIKE]
    told = [_sentence(hazard, score) for hazard in found if _applies(hazard, score)]
    if not is_arranged and (advice := pointer(table)):
        told.append(advice)
    return told, alike


def imputation_note(afresh: bool) -> str:
    return _IMPUTED.format(", afresh in each subsample" if afresh else ", once")


def _applies(hazard: Hazard, score: Score) -> bool:
    return hazard.kind != "outlier" or not isinstance(score, BDeu)


def _sentence(hazard: Hazard, score: Score) -> str:
    if score._is_robust:
        return hazard.sentence + _REMEDIES.get(hazard.kind, "")
    if hazard.kind in (*_REMEDIES, *score._hazards, "few_rows", "always_set"):
        return (
            hazard.sentence
            + " The default, "
            + argument("score", "flexible")
            + ", allows for that."
        )
    return hazard.sentence
