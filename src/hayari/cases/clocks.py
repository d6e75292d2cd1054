"""Choose which of a table's columns tells the time."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from hayari.cases.calendars import Calendar, Style, holds_dates, read_days
from hayari.cases.choices import Ambiguous, column_named, match
from hayari.cases.layouts import HEADING, Table
from hayari.cases.vocabulary import meanings, means_only
from hayari.cases.years import joined_dates
from hayari.errors import InputError
from hayari.messages import say
from hayari.results import Floats
from hayari.tables.cells import DATE, NUMBER, Column
from hayari.tables.stamps import read_stamps


class Clocks:
    """The columns that tell time, of which one dates the counts."""

    def __init__(self, table: Table, order: str | None) -> None:
        self.table = table
        columns = [column for name, column in table.columns.items() if name != HEADING]
        self.written = {column.name: column for column in columns if holds_dates(column)}
        self.used = set(self.written)
        self.parts: list[str] = []
        if joined := joined_dates(columns):
            self.parts = [column.name for column in joined[1]]
            self.written = {n: each for n, each in self.written.items() if n not in self.parts}
            self.written[joined[0].name] = joined[0]
            self.used |= set(self.parts)
        self.counted = {column.name: column for column in columns if _counts_time(column)}
        self.used |= set(self.counted)
        said = " ".join([*list(table.columns)[:30], *table.titles])
        words = {meaning for name in [*table.columns, *table.titles] for meaning in meanings(name)}
        self.style = Style(
            order, mmwr="mmwr" in words and "iso" not in said.lower().replace("_", " ").split()
        )

    @property
    def offered(self) -> dict[str, Column]:
        dates = {n: each for n, each in self.written.items() if "vintage" not in meanings(n)}
        varied = {n: each for n, each in dates.items() if len(each.labels) > 1}
        return varied or self.counted or dates or self.written or self._first_column()

    @property
    def vintage(self) -> Column | None:
        """The column that says when each row was known."""
        stated = (each for name, each in self.written.items() if "vintage" in meanings(name))
        return next((each for each in stated if each.name not in self.offered), None)

    def _first_column(self) -> dict[str, Column]:
        """Under an unknown name or none, a first column of numbers that rise in even steps."""
        first, *rest = self.table.columns.values()
        if not rest or meanings(first.name) - {"unknown"} or first.share(NUMBER) < 1:
            return {}
        steps = np.unique(np.abs(np.diff(first.numbers)))
        return {first.name: first} if steps.tolist() in ([1], [7]) else {}

    def choose(self, wanted: str | None) -> Column:
        offered = self.offered
        if wanted is not None:
            joined = [each for name, each in self.written.items() if name not in self.table.columns]
            if match(wanted, self.parts):
                return joined[0]
            columns = self.table.columns | self.written
            return columns[column_named(wanted, columns)]
        if not offered:
            raise InputError(
                say(
                    "No column holds dates, weeks or day numbers. The columns are {names}. "
                    "Name the right one with --date.",
                    names=list(self.table.columns)[:20],
                )
            )
        best = min(map(self._rank, offered.values())) if len(offered) > 1 else None
        tied = [each for each in offered.values() if best is None or self._rank(each) == best]
        if len(tied) > 1 and not self._in_step(tied):
            raise Ambiguous(say("Several columns hold dates."), "date", offered)
        return tied[0]

    def _rank(self, column: Column) -> tuple[bool, ...]:
        """Lower is better: a full column of days, on which the cases were reported."""
        words = meanings(column.name)
        stamps = [cell[0] for label in column[:50].labels if (cell := read_stamps(label))]
        coarse = not any(stamp.form in ("day", "unordered") for stamp in stamps)
        return (
            bool(words & {"birth", "other"}),
            np.count_nonzero(column.codes) < len(column.codes) / 2,
            coarse and column.share(DATE) > 0.5,
            column.name not in self.table.columns,
            "start" in words,
            not (words <= {"date", "day", "end", "week", "measure"} or "report" in words),
            "onset" not in words
            and bool(words - {"date", "day", "end", "week", "measure"})
            and "report" not in words,
        )

    def _in_step(self, columns: list[Column]) -> bool:
        """Whether the columns say the same, give or take a fixed part of a week."""
        first, *rest = (read_days(column, self.style)[0] for column in columns)
        shifts = [np.unique((days - first)[~np.isnan(days - first)]) for days in rest]
        return all(len(shift) == 1 and abs(shift[0]) < 7 for shift in shifts)

    def read(self, column: Column) -> tuple[Floats, Calendar]:
        """The column's days. A column of starts beside one of ends gives each period's length."""
        days, calendar = read_days(column, self.style)
        starts = [each for name, each in self.written.items() if "start" in meanings(name)]
        if starts and "end" in meanings(column.name):
            with suppress(InputError):
                lengths = days - read_days(starts[0], self.style)[0] + 1
                known = lengths > 0
                pairs = zip(
                    days[known].astype(int).tolist(),
                    lengths[known].astype(int).tolist(),
                    strict=True,
                )
                calendar = replace(calendar, lengths=dict(pairs))
        return days, calendar


def _counts_time(column: Column) -> bool:
    """Whether a column numbers days or weeks, or gives a year or a month."""
    beside = ("date", "count", "code", "onset", "report", "mmwr", "start", "end")
    named = any(means_only(column.name, unit, *beside) for unit in ("day", "week"))
    named = named or means_only(column.name, "date", "day")
    # In French files, T is the number of tests.
    return named and column.share(NUMBER) > 0.5 and (column.name != "T" or _rises(column))


def _rises(column: Column) -> bool:
    return bool((np.diff(column[:100].numbers) == 1).all())
