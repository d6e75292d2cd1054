"""Files that keep every version of their counts, each under the date on which it was known."""

import datetime as dt
from dataclasses import replace

import numpy as np

from hayari.cases.opening import Opened
from hayari.messages import say


def vintage_dates(opened: Opened) -> list[dt.date]:
    """The dates of the versions, if some count is there in more than one."""
    if opened.vintage is None:
        return []
    records, key = opened.records, opened.records.keys[opened.vintage]
    revised = records.splits(key, records.without(key.name).dividers)
    return sorted(map(dt.date.fromisoformat, key.labels)) if revised else []


def newest(opened: Opened) -> Opened:
    dates = vintage_dates(opened)
    return as_known(opened, dates[-1]) if dates else opened


def as_known(opened: Opened, date: dt.date) -> Opened:
    """Each count in its newest version up to a date. A version may hold only what changed."""
    key = opened.records.keys[opened.vintage or ""]
    known = np.array(key.labels, "datetime64[D]")[key.ids]
    early = known <= np.datetime64(date)
    records, days = opened.records.without(key.name).keep(early), known[early].astype(np.int64)
    slots = records.slots(records.dividers)
    latest = np.full(slots.max() + 1, days.min())
    np.maximum.at(latest, slots, days)
    note = say(
        "The file holds several versions of its counts. They were read as known on {date}.",
        date=date,
    )
    return replace(opened, records=records.keep(days == latest[slots]).noting(note), vintage=None)
