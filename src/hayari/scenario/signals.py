"""A dated column of a table, such as mobility."""

import datetime as dt

import numpy as np
import pandas as pd

from hayari.messages import say
from hayari.results import Floats
from hayari.scenario.section import check_known, fault
from hayari.tables.numbers import to_numbers


def parse_signal(
    table: pd.DataFrame, path: str, column: str, start: dt.date | None
) -> tuple[Floats, Floats]:
    """Days since the start, rising, and the value from each on. An empty cell changes nothing."""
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
        dates = pd.to_datetime(table[name], format="ISO8601", errors="coerce")
        if dates.notna().mean() > 0.5:
            if start is None:
                raise fault(path, say('This table has dates, so the scenario needs "start".'))
            return np.asarray((dates - pd.Timestamp(start)).dt.days, dtype=float)
    for name in table.columns:
        if name.lower() in ("day", "days", "t", "time", "日", "日数"):
            return to_numbers(table[name])
    raise fault(path, say('This table needs a column of dates, or one headed "day".'))
