"""Turn one place's rows into `Cases`."""

import re
from dataclasses import dataclass, replace

import numpy as np

from hayari.cases import periods, repairs
from hayari.cases.adding import add_up, drop_repeats
from hayari.cases.counts import from_new, from_totals, on_ends
from hayari.cases.kinds import has_running_total
from hayari.cases.records import Records
from hayari.cases.series import Cases
from hayari.cases.totals import settle_keys
from hayari.cases.vocabulary import words
from hayari.errors import InputError
from hayari.messages import say
from hayari.results import Floats, Ints
from hayari.tables.cells import MISSING


@dataclass(frozen=True)
class Recipe:
    """How the rows of any place become a series."""

    column: str
    cumulative: bool
    itemised: bool  # the rows list cases as they came, so a day without a row had none
    since: int | None
    imported: str | None
    active: str | None


def assemble(records: Records, recipe: Recipe) -> Cases:
    if recipe.since is not None and not recipe.cumulative:
        records = records.keep(records.days >= recipe.since)
    _check_numbers(records, recipe.column)
    records = settle_keys(records, recipe.column, itemised=recipe.itemised)
    _check_numbers(records, recipe.column)
    if not recipe.itemised:
        records = drop_repeats(records, recipe.column, cumulative=recipe.cumulative)
    cases = _series(records, recipe)
    if recipe.imported:
        cases = _with_imported(cases, records, recipe, recipe.imported)
    if recipe.active:
        days, active, _ = add_up(records, recipe.active, cumulative=False)
        cases = replace(cases, active=on_ends(cases.ends, days, active.clip(0), np.nan))
    if recipe.since is not None and recipe.cumulative:
        cases = _since(cases, recipe.since)
    notes = (*records.notes, *_doubtful_cells(records, recipe.column), *cases.notes)
    return replace(cases, notes=(*notes, *_spikes(cases, records)))


def _check_numbers(records: Records, name: str) -> None:
    if not (records.measures[name].numbers >= 0).any():
        raise InputError(
            say(
                '"{name}" holds no counts in these rows: it is empty, text or negative. '
                "Choose another column with --value, or other rows.",
                name=name,
            )
        )


def _series(records: Records, recipe: Recipe) -> Cases:
    days, values, partial = add_up(records, recipe.column, cumulative=recipe.cumulative)
    if recipe.cumulative:
        cases = from_totals(days, values, records.calendar)
    else:
        cases = _from_new(days, values, records, recipe)
    if partial.any():
        listed = records.calendar.listed(days[partial])
        cases = _noting(
            cases, say("The sum is partial on {days}: some parts have no report.", days=listed)
        )
    return replace(cases, rate=bool((values % 1 != 0).any()))


def _from_new(days: Ints, counts: Floats, records: Records, recipe: Recipe) -> Cases:
    marks = repairs.missing_marks(counts)
    listed = records.calendar.listed(days[marks])
    days, counts = days[~marks], counts[~marks]
    lengths = periods.report_lengths(days, records.calendar.lengths, listed=recipe.itemised)
    gapped = lengths.sum() < days[-1] - days[0] + lengths[0]
    complete = recipe.itemised or (gapped and has_running_total(records, recipe.column))
    cases = from_new(days, counts, lengths, records.calendar, complete=complete)
    note = say("The negative count on {days} exceeds all before it, and was left out.", days=listed)
    return _noting(cases, note) if marks.any() else cases


def _noting(cases: Cases, note: str) -> Cases:
    return replace(cases, notes=(*cases.notes, note))


def _with_imported(cases: Cases, records: Records, recipe: Recipe, name: str) -> Cases:
    """Imported cases are part of the counts, unless those are named as local or are ever fewer."""
    days, values, _ = add_up(records, name, cumulative=recipe.cumulative)
    so_far = np.r_[0, values if recipe.cumulative else np.cumsum(values)]
    imported = repairs.take_back(
        np.diff(so_far[np.searchsorted(days, cases.ends, "right")], prepend=0)
    )
    said, names = words(recipe.column), {"imported": name, "name": recipe.column}
    if said.has("local") or (not said.has("total") and (imported > cases.counts).any()):
        cases = replace(cases, counts=cases.counts + imported)
        note = say('The imported cases in "{imported}" were added to those in "{name}".', **names)
    else:
        note = say('The imported cases in "{imported}" were read as part of "{name}".', **names)
    return _noting(replace(cases, imported=np.nan_to_num(np.minimum(imported, cases.counts))), note)


def _since(cases: Cases, since: int) -> Cases:
    """A cumulative series is cut last, because the count before `since` is its baseline."""
    start, day = int(np.searchsorted(cases.ends, since)), cases.label(since)
    if start == len(cases.counts):
        raise InputError(say("The series ends before {day}. Choose an earlier --since.", day=day))
    if not start:
        return cases
    earlier = cases.cumulative[start - 1]
    note = say("The {count:,.10g} cases before {day} were left out.", count=earlier, day=day)
    return _noting(replace(cases.part(start, len(cases.counts)), open_start=False), note)


def _doubtful_cells(records: Records, name: str) -> list[str]:
    column = records.measures[name]
    notes: list[str] = []
    if len(unread := np.flatnonzero((column.kinds >= MISSING) & np.isnan(column.numbers))):
        notes.append(
            say(
                'Read {count:cell|cells} as missing, starting with "{text}" in row {row}.',
                count=len(unread),
                row=int(records.lines[unread[0]]),
                text=column.text(unread[0])[:40],
            )
        )
    two_ways = re.compile(
        r"[1-9]\d{0,2}[.,]\d{3}" if records.cells.semicolons else r"[1-9]\d{0,2}\.\d{3}"
    )
    if text := next(filter(two_ways.fullmatch, column.labels), None):
        number = column.numbers[column.among([text])][0]
        if number >= 1000:
            notes.append(say('"{text}" was read as {number:.0f}.', text=text, number=number))
        else:
            notes.append(say('"{text}" was read as a decimal, not as thousands.', text=text))
    return notes


def _spikes(cases: Cases, records: Records) -> list[str]:
    known = np.flatnonzero(~np.isnan(cases.counts))[int(cases.open_start) :]
    days = cases.ends[known][repairs.spikes((cases.counts / cases.lengths)[known])]
    note = say(
        "The count on {days} is over ten times any near it. It was kept: check for a typing slip.",
        days=records.calendar.listed(days),
    )
    return [note] if len(days) else []
