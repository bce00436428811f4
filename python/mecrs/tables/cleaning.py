"""From the columns on offer to those of a table: choosing, leaving out, and dropping rows."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ..errors import InvalidArgumentError, InvalidDataError, MecrsError, UnknownColumnError
from ..graphs.labels import Label, as_label, shown
from ..text.numbers import number_in
from . import cells, doubts, targets
from .columns import (
    Coded,
    Column,
    Given,
    Level,
    Numbers,
    Offer,
    length_of,
    missing_rows,
    plain_number,
    surveyed,
)
from .correlations import refuse_matrix
from .counts import note_counts, with_counts
from .draft import Draft
from .kinds import is_ordered, settled
from .limits import require_columns
from .notes import Notes, columns_named, counted, naming, no_such_column
from .places import Places
from .sieve import Sieve, screen
from .sources.transposing import note_variables_in_rows
from .targets import Targets
from .words import Interpreter

Names: TypeAlias = Label | Iterable[Label]

MISSING = ("drop", "error", "impute")


@dataclass
class Request:
    """The arguments of `Table`."""

    columns: Names | None = None
    discrete: Names = ()
    continuous: Names = ()
    targets: Targets | None = None
    missing: str | None = None
    ordinal: Names = ()
    keys: Names = ()
    counts: Label | None = None
    # The kinds that the columns have already, if they come from a table. None was guessed.
    usual: dict[Label, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        known = isinstance(self.missing, str) and self.missing in MISSING
        if not (known or self.missing is None):
            raise InvalidArgumentError(
                'missing must be "drop", "error", "impute" or None, not '
                + reprlib.repr(self.missing)
            )


@dataclass
class Parts:
    """What a table holds."""

    names: tuple[Label, ...]
    columns: list[NDArray[Any]]
    levels: dict[Label, tuple[Level, ...]]
    experiments: targets.Experiments | None = None
    notes: Notes = field(default_factory=Notes)
    # The whole numbers that were taken for categories.
    guessed: tuple[Label, ...] = ()
    # The column that gave the targets, or those that look as if they could, with their notes.
    target_column: Label | None = None
    spare_targets: dict[Label, tuple[Coded, str]] = field(default_factory=dict)
    ordered: tuple[Label, ...] = ()
    places: Places = field(default_factory=Places)
    # The number of missing cells in each column that has any.
    gaps: dict[Label, int] = field(default_factory=dict)
    # Whether gaps were kept. Unless the user ruled it out, the other choice is open from `draft`,
    # which is None where it would change nothing.
    keeps_gaps: bool = False
    draft: Draft | None = None
    # The columns that could not be variables.
    left_out: tuple[Label, ...] = ()


def cleaned(offer: Offer, request: Request) -> Parts:
    """The table that the user asked for."""
    return from_draft(_drafted(offer, request), request.missing)


def from_draft(draft: Draft, missing: str | None) -> Parts:
    """The table that a draft gives, if its gaps are treated in this way."""
    notes = Notes(list(draft.notes.all), list(draft.notes.serious))
    kept, rows = Sieve(draft, missing, notes).run()
    parts = Parts(tuple(kept), [], {}, notes=notes, target_column=draft.target_column)
    guessed, ordered = [], []
    for name, column in kept.items():
        kind = draft.kinds.get(name)
        values, levels = settled(name, column, kind, notes)
        parts.columns.append(values)
        if levels is not None:
            parts.levels[name] = levels
            if kind is None and isinstance(column, Numbers):
                guessed.append(name)
            if is_ordered(column, kind, levels):
                ordered.append(name)
        if missing == "impute" and (gaps := missing_rows(column)) is not None:
            parts.gaps[name] = int(gaps.sum())
    parts.guessed, parts.ordered, parts.places = (
        tuple(guessed),
        tuple(ordered),
        draft.places.of(rows),
    )
    doubts.note_copies(parts.names, parts.columns, parts.levels, notes)
    if draft.sets:
        sets = Coded(draft.sets.codes[rows], draft.sets.levels)
        parts.experiments = targets.as_experiments(sets, parts.names, notes)
    for name, (found, note) in draft.spare_targets.items():
        parts.spare_targets[name] = Coded(found.codes[rows], found.levels), note
    parts.left_out = tuple(n for n in draft.faults | draft.columns if n not in kept)
    parts.keeps_gaps = missing == "impute"
    met_gaps = parts.gaps or not isinstance(rows, slice) or len(kept) < len(draft.columns)
    if missing in (None, "impute") and (met_gaps or draft.sparse):
        parts.draft = draft
    return parts


def _drafted(offer: Offer, request: Request) -> Draft:
    chosen, kinds, target_column = choice(offer.names, request)
    position = {name: at for at, name in enumerate(offer.names)}
    keys = list(dict.fromkeys(_found("time or groups", request.keys, offer.names)))
    if not (chosen := [name for name in chosen if name not in keys]):
        raise InvalidDataError(f"the table has nothing but {columns_named(keys)}")
    extra = keys + ([] if target_column is None else [target_column])
    offer.kinds.update(kinds | dict.fromkeys(extra, "targets") | dict.fromkeys(keys, "discrete"))
    require_columns(len(chosen))
    tally = counts_column(request, offer.names)
    if tally in (*keys, target_column) and tally is not None:
        raise InvalidDataError(f"column {shown(tally)} cannot give the counts and something else")
    if tally is not None:
        chosen = [*(name for name in chosen if name != tally), tally]
        offer.kinds[tally] = kinds[tally] = "continuous"
    given = offer.fetch([position[name] for name in chosen + extra])
    n_rows = length_of(given[0])
    if n_rows < 2:
        raise InvalidDataError(f"the table has {counted(n_rows, 'row')}, and needs at least 2")
    sets = None
    if target_column is not None:
        sets = targets.from_column(given.pop(), offer.names, offer.place)
    elif request.targets is not None:
        sets = targets.from_sequence(request.targets, n_rows, offer.names, chosen)

    for name in reversed(keys):
        offer.place.keys[name] = _as_key(given.pop(), offer.decimal)
    wanted = set(kinds if request.columns is None else chosen)
    columns = dict(zip(chosen, given, strict=True))
    spare = {} if sets else _spare_targets(columns, wanted, offer)
    interpreter = Interpreter(offer, wanted)
    read = [interpreter.read(name, column, kinds.get(name)) for name, column in columns.items()]
    interpreter.finish()
    found = dict(zip(columns, surveyed(read), strict=True))
    del given, columns, read
    if found and tally is None:
        refuse_matrix(found if request.columns is None else _whole(offer, found), offer)
    if found and request.columns is None:
        note_variables_in_rows(offer, found)
    doubts.note_totals(found, offer.place, offer.notes)
    doubts.note_stray_ends(found.values(), offer.place, offer.notes)
    draft = Draft(found, kinds, wanted, offer.notes, offer.place)
    draft.sets, draft.target_column, draft.spare_targets = sets, target_column, spare
    if tally is not None:
        draft = with_counts(draft, tally)
    screen(draft, interpreter.spoilt)
    if draft.places.counts is None and not request.usual:
        note_counts(draft)
    return draft


def _whole(offer: Offer, chosen: dict[Label, Column]) -> dict[Label, Column]:
    """All the columns of a square frame, which may be a matrix whatever is chosen from it."""
    if not offer.place.lines and length_of(next(iter(chosen.values()))) == len(offer.names):
        with suppress(MecrsError):
            given = surveyed(offer.fetch(list(range(len(offer.names)))))
            return dict(zip(offer.names, given, strict=True))
    return chosen


def counts_column(request: Request, names: Sequence[Label]) -> Label | None:
    """The column that `counts` names, if it is given."""
    if request.counts is not None and not targets.names_a_column(request.counts):
        raise InvalidArgumentError(f"counts must name a column, not {reprlib.repr(request.counts)}")
    return next(iter(_found("counts", request.counts, names)), None)


def choice(
    offered: list[Label], request: Request
) -> tuple[list[Label], dict[Label, str | None], Label | None]:
    """The columns to read, the kinds that were asked for, and the column of targets."""
    target_column = None
    if targets.names_a_column(request.targets):
        (target_column,) = _found("targets", request.targets, offered)
    chosen = offered
    if request.columns is not None:
        chosen = _found("columns", request.columns, offered)
    used = {*chosen, target_column}
    for names, fault in ((offered, "the table has"), (chosen, "columns has")):
        if len(set(names)) < len(names):
            twice = [name for name, count in Counter(names).items() if count > 1 and name in used]
            if twice:
                raise InvalidDataError(
                    f"{fault} the name {shown(twice[0])} more than once; give each column its own"
                )
    kinds: dict[Label, str | None] = {}
    for kind in ("discrete", "ordinal", "continuous"):
        for name in _found(kind, getattr(request, kind), offered):
            if kinds.setdefault(name, kind) != kind:
                raise InvalidDataError(
                    f"column {shown(name)} cannot be both {kinds[name]} and {kind}"
                )
    chosen = [name for name in chosen if name != target_column]
    if not chosen:
        raise InvalidDataError("the table has no columns")
    return chosen, request.usual | kinds, target_column


def _found(argument: str, value: object, names: Sequence[Label]) -> list[Label]:
    """The names of the columns that an argument lists."""
    if value is None:
        return []
    items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    known = targets.spellings(names) if items else {}
    try:
        found = [known[as_label(item, InvalidArgumentError)] for item in items]
    except KeyError as error:
        raise UnknownColumnError(f"{argument}: {no_such_column(error.args[0], names)}") from None
    except InvalidArgumentError:
        raise InvalidArgumentError(
            f"{argument} must hold names of columns, not {reprlib.repr(value)}"
        ) from None
    # A set has no order of its own that lasts.
    return [name for name in names if name in found] if isinstance(value, Set) else found


def _as_key(column: Given, decimal: str | None) -> Given:
    """A text's cells are tidied. They become numbers if that keeps them all apart."""
    if not isinstance(column, Coded):
        return column.astype(float)
    if column.declared:
        return column
    texts = [None if it in cells.MISSING else it for it in map(cells.tidied, column.levels)]
    present = [text for text in dict.fromkeys(texts) if text is not None]
    column = column.renamed(texts, present)
    numbers = [number_in(text, decimal or ".") for text in present]
    values = [plain_number(found[0]) for found in numbers if found]
    return Coded(column.codes, values) if len(set(values)) == len(present) else column


def _spare_targets(
    columns: dict[Label, Any], wanted: set[Label], offer: Offer
) -> dict[Label, tuple[Coded, str]]:
    """Notes the columns that look like targets, and takes them out of `columns` if they surely are.

    Kept as a variable, such a column would cost every row that had no experiment.
    """
    known = targets.spellings(offer.names)
    likeness = {
        name: targets.resemblance(name, column, known)
        for name, column in columns.items()
        if isinstance(column, Coded)
    }
    alone = sum(map(bool, likeness.values())) == 1
    spare: dict[Label, tuple[Coded, str]] = {}
    for name, degree in likeness.items():
        if degree == 2 or (degree and alone):
            sets = targets.from_column(columns[name], offer.names, offer.place)
            blanks = () in sets.used()
            leave = name not in wanted and (degree == 2 or blanks)
            note = (
                f"Column {shown(name)} holds names of other columns, as the targets of experiments "
                f"do. It was {'left out' if leave else 'read as a variable'}, and all rows were "
                "taken as plain observations; to use the experiments, pass "
                + naming("targets", name)
                + "."
            )
            offer.notes.add(note, warn=leave)
            spare[name] = sets, note
            if leave:
                del columns[name]
    return spare
