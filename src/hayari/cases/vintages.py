"""Files that keep every version of their counts, each under the date on which it was known."""

import datetime as dt

import numpy as np

from hayari.cases.opening import AS_OF
from hayari.cases.records import Records
from hayari.messages import say
from hayari.tables.cells import Column


def vintage_key(records: Records) -> Column | None:
    """The column of versions, if some day is there in more than one."""
    key = next((key for key in records.keys.values() if key.name == AS_OF), None)
    return key if key and records.splits(key, _others(records)) else None


def vintage_dates(records: Records) -> list[dt.date]:
    key = vintage_key(records)
    return sorted(map(dt.date.fromisoformat, key.labels)) if key else []


def as_known(records: Records, date: dt.date = dt.date.max) -> Records:
    """Each count in its newest version up to a date. A version may hold only what changed."""
    key = vintage_key(records)
    if key is None:
        return records
    known = np.array(key.labels, "datetime64[D]")[key.ids]
    rows = np.flatnonzero(known <= np.datetime64(date))
    slots, known = records.slots(_others(records))[rows], known[rows].astype(np.int64)
    newest = np.full(slots.max() + 1, known.min())
    np.maximum.at(newest, slots, known)
    note = say(
        "The file holds several versions of its counts. They were read as known on {date}.",
        date=str(np.datetime64(int(known.max()), "D")),
    )
    return records.keep(rows[known == newest[slots]]).without(key).noting(note)


def _others(records: Records) -> list[Column]:
    return records.without(*(key for key in records.keys.values() if key.name == AS_OF)).dividers
