"""From a file to dated records: its sheet, its dates, and the rows that the user keeps."""

import re
from dataclasses import dataclass, replace

import numpy as np

from hayari.cases.calendars import Calendar, Style, read_day, read_days
from hayari.cases.choices import TOTAL, Ambiguous, Choices, column_named, match
from hayari.cases.clocks import Clocks
from hayari.cases.layouts import Table, long_table
from hayari.cases.records import Records, is_key, role
from hayari.cases.vocabulary import is_total, meanings
from hayari.errors import InputError, suggest
from hayari.messages import say
from hayari.results import Floats
from hayari.tables.cells import MISSING, NUMBER, Column, Mask
from hayari.tables.reading import Source, read_sheets

MOST_YEARS = 200
AS_OF = "as of"  # the key that holds each row's vintage, as a day


@dataclass(frozen=True)
class Opened:
    records: Records
    choices: Choices  # those still to be applied
    since: int | None
    dates: list[str]  # the columns that could date the counts


def dated_sheets(source: Source, choices: Choices) -> dict[str, Clocks]:
    """The sheets that have dates, or else the first."""
    sheets = read_sheets(source, choices.sheet)
    clocks = {name: Clocks(long_table(each), choices.date_order) for name, each in sheets.items()}
    first = next(iter(clocks))
    return {name: each for name, each in clocks.items() if each.offered} or {first: clocks[first]}


def open_records(sheets: dict[str, Clocks], choices: Choices) -> Opened:
    """Rows after `until` are dropped here, before anything is judged from the numbers."""
    clocks, choices = _choose_sheet(sheets, choices)
    column = clocks.choose(choices.date)
    days, calendar = clocks.read(column)
    _check_days(days, calendar)
    since, until = (
        _limit(flag, text, calendar, clocks.style)
        for flag, text in [("--since", choices.since), ("--until", choices.until)]
    )
    kept = ~np.isnan(days) if until is None else days <= until
    if not kept.any() or (since is not None and not (days[kept] >= since).any()):
        raise InputError(
            say(
                "No row is left between --since and --until. The file runs from {first} to {last}.",
                first=calendar.label(np.nanmin(days)),
                last=calendar.label(np.nanmax(days)),
            )
        )
    records = _records(clocks, column, days, calendar, kept)
    # A row without a date counts as early if it stands among the rows that are kept.
    rows = np.flatnonzero(kept)
    among = slice(None) if kept.sum() == (~np.isnan(days)).sum() else slice(rows[0], rows[-1])
    records = records.noting(*_undated(clocks.table, column, np.isnan(days), among, records))
    for name, text in (choices.where or {}).items():
        records = _where(records, name, text)
    return Opened(records, choices, since, list(clocks.offered))


def _choose_sheet(sheets: dict[str, Clocks], choices: Choices) -> tuple[Clocks, Choices]:
    """A sheet may be named for the disease or the place that the user asks for."""
    if len(sheets) == 1:
        return next(iter(sheets.values())), choices
    for keyword in ("value", "place"):
        if found := match(getattr(choices, keyword) or "", sheets):
            own = match(found[0], sheets[found[0]].table.columns)
            return sheets[found[0]], choices if own else replace(choices, **{keyword: None})
    having = [each for each in sheets.values() if match(choices.value or "", each.table.columns)]
    if len(having) == 1:
        return having[0], choices
    raise Ambiguous(say("Several sheets hold dated tables."), "sheet", sheets)


def _check_days(days: Floats, calendar: Calendar) -> None:
    if np.isnan(days).all():
        raise InputError(
            say('"{name}" holds no dates. Name the right column with --date.', name=calendar.name)
        )
    first, last = np.nanmin(days), np.nanmax(days)
    if last - first > MOST_YEARS * 365.25:
        raise InputError(
            say(
                "The dates run from {first} to {last}, over the limit of 200 years. "
                "Look for a mistyped date.",
                first=calendar.label(first),
                last=calendar.label(last),
            )
        )


def _limit(flag: str, text: object, calendar: Calendar, style: Style) -> int | None:
    if text is None:
        return None
    day = read_day(str(text), calendar, style)
    if day is not None:
        return day
    if calendar.dated:
        raise InputError(
            say('{flag} "{text}" is not a date. Write it as 2021-04-30.', flag=flag, text=text)
        )
    raise InputError(
        say(
            'The file numbers its days, so {flag} needs a number, not "{text}".',
            flag=flag,
            text=text,
        )
    )


def _records(clocks: Clocks, time: Column, days: Floats, calendar: Calendar, kept: Mask) -> Records:
    table = clocks.table
    rows = slice(None) if kept.all() else kept
    columns = {
        name: each[rows]
        for name, each in table.columns.items()
        if name != time.name and name not in clocks.parts
    }
    abbreviated = sum(bool(re.fullmatch("[A-Z]{2}", name)) for name in columns) > 2
    keys, measures = {}, {}
    for name, column in columns.items():
        if name in clocks.used or is_key(column, abbreviated):
            keys[name] = column
        elif (column.kinds == NUMBER).any() or meanings(name) & {"cases", "count", "unknown"}:
            measures[name] = column
    if (vintage := clocks.vintage) and vintage.name != time.name:
        known = read_days(vintage, clocks.style)[0][rows]
        distinct, ids = np.unique(np.nan_to_num(known), return_inverse=True)
        texts = [str(Calendar("").label(day)) for day in distinct]
        keys[vintage.name] = Column((AS_OF,), time.cells, time.cells.encode(texts)[ids])
    order = ("measure", "place", "part", "unknown", "code")
    keys = dict(sorted(keys.items(), key=lambda item: order.index(role(item[1]))))
    notes = (*table.notes, *calendar.notes)
    return Records(
        time.cells, calendar, days[rows].astype(np.int64), table.lines[rows], keys, measures, notes
    )


def _undated(
    table: Table, time: Column, undated: Mask, among: slice, records: Records
) -> list[str]:
    """Say which rows with numbers in them were left out for want of a date, totals apart."""
    rows = np.arange(len(undated))[among][undated[among]]
    columns = [table.columns[name][rows] for name in records.measures]
    if columns:
        rows = rows[np.any([column.kinds == NUMBER for column in columns], axis=0)]
    for column in [time, *(table.columns[name] for name in list(table.columns)[:3])]:
        part = column[rows]
        sums = [
            is_total(label) or bool(meanings(label) & {"subtotal", "rolling", "cumulative"})
            for label in part.labels
        ]
        rows = rows[~np.array(sums, bool)[part.ids]]
    if not len(rows):
        return []
    note = say(
        'Left out {count:row|rows} with no readable date, starting with row {row} ("{text}").',
        count=len(rows),
        row=int(table.lines[rows[0]]),
        text=time.text(rows[0])[:40],
    )
    if np.count_nonzero(time[rows].kinds > MISSING) > max(3, len(records.days) / 5):
        raise InputError(
            say(
                'Row {row}: "{text}" is not a date, and {count:,} rows are like it. Write the dates '
                "in one form, such as 2021-04-30.",
                **note.values,
            )
        )
    return [note]


def _where(records: Records, name: str, text: str) -> Records:
    if match(name, [records.calendar.name]) and is_total(text):
        return replace(records, summed=records.summed | {records.calendar.name})
    columns = records.keys | records.measures
    name = column_named(name, columns)
    column = columns[name]
    found = match(text, column.labels)
    if not found and text == TOTAL:
        measures = {other: each for other, each in records.measures.items() if other != name}
        keys = records.keys | {name: column}
        return replace(records, keys=keys, measures=measures, summed=records.summed | {name})
    if not found:
        raise InputError(
            say(
                'No row has "{text}" in the column "{name}". {hint}',
                text=text,
                name=name,
                hint=suggest(text, column.labels),
            )
        )
    measures = {other: each for other, each in records.measures.items() if other != name}
    records = replace(records, keys=records.keys | {name: column}, measures=measures)
    return records.keep(np.any([column.equals(label) for label in found], axis=0))
