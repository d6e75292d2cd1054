"""Turn one place's rows into `Cases`, with a note for everything assumed or repaired."""

from dataclasses import dataclass, replace

import numpy as np

from hayari.cases import periods, repairs
from hayari.cases.adding import add_up, drop_repeats
from hayari.cases.calendars import Calendar
from hayari.cases.kinds import has_running_total
from hayari.cases.records import Records
from hayari.cases.series import Cases
from hayari.cases.totals import settle_keys
from hayari.cases.vocabulary import meanings
from hayari.errors import InputError
from hayari.messages import say
from hayari.results import Floats, Ints
from hayari.tables.cells import MISSING, NUMBER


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
    if not (records.measures[recipe.column].kinds == NUMBER).any():
        raise InputError(say('"{name}" has no numbers in these rows.', name=recipe.column))
    records = settle_keys(records, recipe.column, itemised=recipe.itemised)
    if not recipe.itemised:
        records = drop_repeats(records, recipe.column, cumulative=recipe.cumulative)
    cases = _series(records, recipe)
    if recipe.imported:
        cases = _with_imported(cases, records, recipe, recipe.imported)
    if recipe.active:
        days, active, _ = add_up(records, recipe.active, cumulative=False)
        cases = replace(cases, active=_on_ends(cases.ends, days, active.clip(0), np.nan))
    if recipe.since is not None and recipe.cumulative:
        cases = _since(cases, recipe.since)
    return replace(
        cases, notes=(*records.notes, *_unread_cells(records, recipe.column), *cases.notes)
    )


def _series(records: Records, recipe: Recipe) -> Cases:
    days, values, partial = add_up(records, recipe.column, cumulative=recipe.cumulative)
    if not len(days):
        raise InputError(say('"{name}" has no numbers in these rows.', name=recipe.column))
    calendar = records.calendar
    cases = (
        _from_totals(days, values, calendar)
        if recipe.cumulative
        else _from_new(days, values, records, recipe)
    )
    notes = list(cases.notes)
    if partial.any() and not recipe.itemised:
        notes.append(
            say(
                "The sum is partial on {days}: some of its parts have no report there.",
                days=_listed(days[partial], calendar),
            )
        )
    known = ~np.isnan(cases.counts)
    if (
        towering := repairs.spikes((cases.counts / cases.lengths)[known][cases.open_start :])
    ).any():
        notes.append(
            say(
                "The count on {days} is over ten times any near it. It was kept: check that it is no typing slip.",
                days=_listed(cases.ends[known][cases.open_start :][towering], calendar),
            )
        )
    return replace(
        cases, dated=calendar.dated, rate=bool((values % 1 != 0).any()), notes=tuple(notes)
    )


def _from_totals(days: Ints, totals: Floats, calendar: Calendar) -> Cases:
    notes = []
    if calendar.dated and ((carried := repairs.without_restarts(days, totals)) != totals).any():
        totals = carried
        notes.append(say("The cumulative count starts again each year, so the years were joined."))
    bad = repairs.placeholders(totals)
    if bad.all():
        raise _negative()
    last = np.flatnonzero(~bad)[-1] + 1
    if last < len(days):
        notes.append(
            say(
                "The cumulative count collapses on {days}, which was left out.",
                days=_listed(days[last:], calendar),
            )
        )
    days, totals, bad = days[:last], totals[:last], bad[:last]
    rising = repairs.never_falling(days, np.where(bad, totals[-1] + 1, totals))
    if (changed := rising != totals).any():
        notes.append(
            say(
                "A cumulative count cannot fall, so it was redrawn between its neighbours on {days}. The latest total is unchanged.",
                days=_listed(days[changed], calendar),
            )
        )
    step = calendar.lengths.get(int(days[0]), periods.usual_step(days))
    if len(np.unique(np.diff(days))) > 1 and not calendar.lengths:
        notes.append(
            say("The reports are unevenly spaced. Each covers the days since the one before.")
        )
    edges = np.r_[days[0] - step, days]
    return Cases(edges, np.diff(rising, prepend=0), open_start=True, notes=tuple(notes))


def _negative() -> InputError:
    return InputError(say("The counts are negative. Name the column of cases with --value."))


def _from_new(days: Ints, counts: Floats, records: Records, recipe: Recipe) -> Cases:
    calendar, notes = records.calendar, []
    # A correction cannot exceed all the cases before it: such a value is a mark for "missing".
    marks = (counts < 0) & (-counts > np.cumsum(counts.clip(0)))
    if marks.all():
        raise _negative()
    if marks.any():
        notes.append(
            say(
                "The negative count on {days} was read as missing.",
                days=_listed(days[marks], calendar),
            )
        )
        days, counts = days[~marks], counts[~marks]
    if (counts < 0).any():
        notes.append(
            say(
                "The negative count on {days} was read as a correction, and taken from the counts just before. The total is unchanged.",
                days=_listed(days[counts < 0], calendar),
            )
        )
    lengths = periods.report_lengths(days, calendar.lengths)
    if recipe.itemised and not calendar.lengths:
        lengths = np.full(
            len(days),
            7
            if len(days) > 3 and periods.usual_step(days) == 7 and not (np.diff(days) % 7).any()
            else 1,
        )
    edges = periods.edges_around(days, lengths)
    none = recipe.itemised or (
        len(edges) > len(days) + 1 and has_running_total(records, recipe.column)
    )
    filled = _on_ends(edges[1:], days, repairs.take_back(counts), 0 if none else np.nan)
    absent = np.setdiff1d(edges[1:], days)
    if len(absent) and none:
        notes.append(
            say(
                "There is no row for {days}. The file shows that these had no cases, so they were read as zero.",
                days=_listed(absent, calendar),
            )
        )
    elif len(absent):
        notes.append(
            say(
                "There is no report for {days}. These were read as missing, not as zero.",
                days=_listed(absent, calendar),
            )
        )
    if len(np.unique(lengths)) > 1 and not calendar.lengths:
        notes.append(
            say("The reports are unevenly spaced. Each covers the days since the one before.")
        )
    return Cases(edges, filled, notes=tuple(notes))


def _on_ends(ends: Ints, days: Ints, values: Floats, otherwise: float) -> Floats:
    placed = np.full(len(ends), float(otherwise))
    _, here, there = np.intersect1d(ends, days, return_indices=True)
    placed[here] = values[there]
    return placed


def _with_imported(cases: Cases, records: Records, recipe: Recipe, name: str) -> Cases:
    """Imported cases are part of the counts, unless those are named as local or are fewer."""
    days, values, _ = add_up(records, name, cumulative=recipe.cumulative)
    so_far = np.r_[0, values if recipe.cumulative else np.cumsum(values)][
        np.searchsorted(days, cases.ends, "right")
    ]
    imported = repairs.take_back(np.diff(so_far, prepend=0))
    words = meanings(recipe.column)
    apart = "local" in words or ("total" not in words and (imported > cases.counts).any())
    if apart:
        counts = cases.counts + imported
        note = say(
            'The imported cases in "{imported}" were added to those in "{name}".',
            imported=name,
            name=recipe.column,
        )
    else:
        counts = cases.counts
        note = say(
            'The imported cases in "{imported}" were read as part of those in "{name}".',
            imported=name,
            name=recipe.column,
        )
    return replace(
        cases,
        counts=counts,
        imported=np.nan_to_num(np.minimum(imported, counts)),
        notes=(*cases.notes, note),
    )


def _since(cases: Cases, since: int) -> Cases:
    start = int(np.searchsorted(cases.ends, since))
    if start == len(cases.counts):
        raise InputError(say('"{name}" has no numbers in these rows.', name=cases.name))
    if not start:
        return cases
    note = say(
        "The {count:,.10g} cases before {day} were left out.",
        count=cases.cumulative[start - 1],
        day=cases.label(since),
    )
    return replace(
        cases.part(slice(start, len(cases.counts))), open_start=False, notes=(*cases.notes, note)
    )


def _unread_cells(records: Records, name: str) -> list[str]:
    column = records.measures[name]
    notes = []
    unread = np.flatnonzero((column.kinds >= MISSING) & np.isnan(column.numbers))
    if len(unread):
        notes.append(
            say(
                'Read {count:cell|cells} without a number as missing, starting with row {row} ("{text}").',
                count=len(unread),
                row=int(records.lines[unread[0]]),
                text=column.text(unread[0])[:40],
            )
        )
    return notes


def _listed(days: Ints, calendar: Calendar) -> str:
    shown = [calendar.label(day) for day in days[:3]]
    if len(days) <= 3:
        return say("{days}", days=shown)
    return say("{days} and {count:,} more", days=shown, count=len(days) - 3)
