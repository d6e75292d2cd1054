"""A dated column of a table, such as mobility."""

import datetime as dt
from contextlib import suppress

import numpy as np
import pandas as pd

from hayari.messages import say
from hayari.results import Floats
from hayari.scenario.section import check_known, fault
from hayari.tables.numbers import to_numbers
from hayari.tables.stamps import Stamp, full_year, read_stamps
from hayari.tables.text import fold


def parse_signal(
    table: pd.DataFrame, path: str, column: str, start: dt.date | None
) -> tuple[Floats, Floats]:
    """Days since the start, rising, and the value from each on. An empty cell changes nothing."""
    if column not in table:
        column = {fold(name): name for name in table.columns}.get(fold(column), column)
    check_known(path, [column], table.columns)
    rows = table[table[column] != ""]
    days, values = _days(rows.drop(columns=column), path, start), to_numbers(rows[column])
    for row in rows.index[~np.isfinite(values + days)]:
        where = say("{path}, row {row}", path=path, row=row)
        raise fault(where, say("A day and a number are needed here."))
    for row in rows.index[pd.Series(days).duplicated().to_numpy()]:
        where = say("{path}, row {row}", path=path, row=row)
        raise fault(where, say("This day appears twice. Keep the rows of one place only."))
    order = np.argsort(days)
    return days[order], values[order]


def _days(table: pd.DataFrame, path: str, start: dt.date | None) -> Floats:
    for name in table.columns:
        if dates := _dates(table[name], path):
            if start is None:
                raise fault(path, say('This table has dates, so the scenario needs "start".'))
            return np.array([(date - start).days if date else np.nan for date in dates])
    for name in table.columns:
        if fold(name) in ("day", "days", "t", "time", "日", "日数"):
            return to_numbers(table[name])
    raise fault(path, say('This table needs a column of dates, or one headed "day".'))


def _dates(column: pd.Series, path: str) -> list[dt.date | None]:
    """Empty unless most cells are dates. Day and month take the one order that fits them all."""
    stamps = [next(iter(read_stamps(text)), None) for text in column]
    readings = [[_date(stamp, order) for stamp in stamps] for order in ((2, 1, 0), (2, 0, 1))]
    fitting = [sum(date is not None for date in dates) for dates in readings]
    if 2 * max(fitting) <= len(column):
        return []
    if fitting[0] == fitting[1] and readings[0] != readings[1]:
        raise fault(path, say("Day and month cannot be told apart. Write dates as 2025-01-31."))
    return readings[int(np.argmax(fitting))]


def _date(stamp: Stamp | None, order: tuple[int, int, int]) -> dt.date | None:
    with suppress(ValueError):
        if stamp and stamp.form == "day":
            return dt.date(*stamp.numbers)
        if stamp and stamp.form == "unordered" and len(stamp.numbers) == 3:
            year, month, day = (stamp.numbers[index] for index in order)
            return dt.date(full_year(year), month, day)
    return None
