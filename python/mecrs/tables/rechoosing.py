"""Makes a table anew from another: with other columns or targets, or with or without its gaps."""

from collections.abc import Sized
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InvalidArgumentError, InvalidDataError, UnknownColumnError
from ..graphs.labels import Label
from . import screening, targets
from .cleaning import Parts, Request, choice, cleaned, counts_column, from_draft
from .columns import Coded, Given, Numbers, Offer, surveyed
from .counts import is_advice_on_counts, with_counts
from .draft import Draft
from .kinds import level_values
from .notes import Notes, no_such_column
from .sieve import filled_rows
from .targets import Targets


def with_gaps(parts: Parts, given: Targets | None = None) -> Parts:
    """The table with the rows and columns that gaps cost it by default, and with these targets."""
    # A sequence of targets may be for the rows that were kept, or for all.
    is_for_all = isinstance(given, Sized) and len(given) != len(parts.columns[0])
    if given is not None and not (targets.names_a_column(given) or is_for_all):
        parts, given = with_targets(parts, given), None
    if parts.draft and not parts.keeps_gaps:
        parts = from_draft(parts.draft, "impute")
        parts.notes.serious.clear()
    return parts if given is None else with_targets(parts, given)


def complete(parts: Parts) -> Parts:
    """The table as it is made by default, with no gaps."""
    if not (parts.keeps_gaps and (parts.draft or parts.gaps)):
        return parts
    return _after(parts, from_draft(_draft_of(parts), None))


def chosen_again(parts: Parts, request: Request) -> Parts:
    """The table that `request` makes of another, whose kinds, targets and gaps are its defaults."""
    if request.counts is not None:
        parts, request = _counted(parts, request), replace(request, counts=None)
    if request.missing == "impute":
        parts = with_gaps(parts, request.targets)
    elif request.targets is not None:
        parts = with_targets(parts, request.targets)
    if request.keys:
        raise InvalidArgumentError("keys are named when a table is read, and not afterwards")
    request = replace(request, targets=None)
    if parts.keeps_gaps and (parts.draft or parts.gaps):
        draft = _narrowed(_draft_of(parts), request)
        return _after(parts, from_draft(draft, request.missing or "impute"))
    columns, usual = _as_given(parts)
    sets = _sets_of(parts)
    by_row = None if sets is None else [sets.levels[code] for code in sets.codes.tolist()]
    notes = Notes(list(parts.notes.all))
    offer = Offer(
        list(parts.names), lambda chosen: [columns[at] for at in chosen], notes, parts.places
    )
    made = cleaned(offer, replace(request, targets=by_row, usual=usual))
    if parts.draft and request.missing is None:
        made.draft = _narrowed(parts.draft, request)
    return _after(parts, made)


def _counted(parts: Parts, request: Request) -> Parts:
    """The table whose counts are one of its columns."""
    draft = _draft_of(parts)
    name = counts_column(request, list(draft.columns))
    assert name is not None
    notes = Notes([note for note in draft.notes.all if not is_advice_on_counts(note)])
    draft = with_counts(replace(draft, notes=notes), name)
    return _after(parts, from_draft(draft, "impute" if parts.keeps_gaps else None))


def with_targets(parts: Parts, given: Targets) -> Parts:
    """The table with these targets. A column that gives them is no longer a variable."""
    is_name = targets.names_a_column(given)
    if is_name and str(given) == str(parts.target_column):
        return parts
    if parts.experiments is not None:
        raise InvalidDataError("the table has its targets already; give them only once")
    if not is_name:
        return _with_sequence(parts, given)
    name = targets.spellings([*parts.names, *parts.spare_targets]).get(str(given))
    if name is None:
        raise UnknownColumnError(f"targets: {no_such_column(given, parts.names)}")
    if parts.names == (name,):
        raise InvalidDataError("the table has no columns besides its targets")
    if parts.keeps_gaps and (parts.draft or parts.gaps):
        return _after(parts, from_draft(_targeted(_draft_of(parts), name), "impute"))
    notes, draft = Notes(list(parts.notes.all)), None
    if name in parts.spare_targets:
        sets, note = parts.spare_targets[name]
        notes.all.remove(note)
    else:
        values = parts.columns[parts.names.index(name)]
        column = Coded(values, parts.levels[name]) if name in parts.levels else values
        sets = targets.from_column(column, parts.names, parts.places)
    # If a dropped row names no column, the dropped rows stay out.
    with suppress(UnknownColumnError):
        draft = parts.draft and _targeted(parts.draft, name)
    kept = {n: values for n, values in zip(parts.names, parts.columns, strict=True) if n != name}
    return Parts(
        tuple(kept),
        list(kept.values()),
        {n: levels for n, levels in parts.levels.items() if n != name},
        targets.as_experiments(sets, tuple(kept), notes),
        notes,
        tuple(n for n in parts.guessed if n != name),
        target_column=name,
        ordered=tuple(n for n in parts.ordered if n != name),
        places=parts.places,
        left_out=parts.left_out,
        draft=draft,
    )


def _with_sequence(parts: Parts, given: Targets) -> Parts:
    """Nothing says what was set in a row that was dropped, so then the draft is given up."""
    sets = targets.from_sequence(given, len(parts.columns[0]), parts.names)
    notes, draft = Notes(list(parts.notes.all)), None
    if parts.draft:
        filled = filled_rows(parts.draft.columns.values())
        if filled is None:
            filled = np.ones(parts.draft.n_rows, dtype=bool)
        if filled.sum() == len(sets.codes):
            codes = np.zeros(len(filled), dtype=np.int32)
            codes[filled] = sets.codes
            draft = replace(parts.draft, sets=Coded(codes, sets.levels), spare_targets={})
    experiments = targets.as_experiments(sets, parts.names, notes)
    return replace(
        parts,
        experiments=experiments,
        notes=notes,
        target_column=None,
        spare_targets={},
        draft=draft,
    )


def _targeted(draft: Draft, name: Label) -> Draft:
    """The draft with its targets taken from a column."""
    notes = Notes(list(draft.notes.all))
    if name in draft.spare_targets:
        sets, note = draft.spare_targets[name]
        notes.all.remove(note)
    else:
        column = draft.columns[name]
        given = column.values if isinstance(column, Numbers) else column
        sets = targets.from_column(given, [*draft.columns, *draft.faults], draft.places)
    return replace(
        draft,
        columns={n: column for n, column in draft.columns.items() if n != name},
        faults={n: fault for n, fault in draft.faults.items() if n != name},
        sparse=draft.sparse - {name},
        notes=notes,
        sets=sets,
        target_column=name,
        spare_targets={},
    )


def _narrowed(draft: Draft, request: Request) -> Draft:
    """The draft with the columns and the kinds that are asked for."""
    chosen, kinds, _ = choice(list(draft.columns), request)
    takes_all = request.columns is None
    wanted = draft.wanted.union(kinds if takes_all else chosen)
    faults = {n: fault for n, fault in draft.faults.items() if takes_all and n not in wanted}
    return replace(
        draft,
        columns={name: draft.columns[name] for name in chosen},
        kinds=draft.kinds | kinds,
        wanted=wanted,
        faults=faults,
        sparse=draft.sparse.intersection(faults),
    )


def _draft_of(parts: Parts) -> Draft:
    """A table that was not read has no draft, and is its own."""
    if parts.draft:
        return parts.draft
    given, kinds = _as_given(parts)
    columns = dict(zip(parts.names, surveyed(given), strict=True))
    faults = {n: screening.SPARSE for n, column in columns.items() if screening.is_sparse(column)}
    notes = Notes(list(parts.notes.all))
    return Draft(columns, kinds, set(), notes, parts.places, faults, set(faults), _sets_of(parts))


def _as_given(parts: Parts) -> tuple[list[Given], dict[Label, str | None]]:
    """Columns and kinds that give this table again."""
    columns: list[Given] = []
    kinds: dict[Label, str | None] = {}
    guessed, ordered = set(parts.guessed), set(parts.ordered)
    for name, values in zip(parts.names, parts.columns, strict=True):
        if name in guessed:
            column: Given = level_values(values, parts.levels[name])
            kinds[name] = None
        elif name in parts.levels:
            column = Coded.of_table(values, parts.levels[name], name in ordered)
            kinds[name] = "ordinal" if name in ordered else "discrete"
        else:
            column, kinds[name] = values, "continuous"
        columns.append(column)
    return columns, kinds


def _sets_of(parts: Parts) -> Coded | None:
    if parts.experiments is None:
        return None
    sets, rows = parts.experiments
    return Coded(rows, [tuple(parts.names[at] for at in one) for one in sets])


def _after(earlier: Parts, parts: Parts) -> Parts:
    """The new table, which says nothing twice, and warns only of what the earlier did not say."""
    serious = [note for note in parts.notes.serious if note not in earlier.notes.all]
    lost = (n for n in (*earlier.left_out, *parts.left_out) if n not in parts.names)
    notes = Notes(list(dict.fromkeys(parts.notes.all)), serious)
    return replace(parts, notes=notes, left_out=tuple(dict.fromkeys(lost)))
