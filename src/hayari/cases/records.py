"""A long table whose rows have days, and whose columns have roles."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from hayari.cases.calendars import Calendar
from hayari.cases.vocabulary import meanings
from hayari.results import Ints
from hayari.tables.cells import MISSING, NUMBER, Cells, Column, Mask, combine

_AMOUNTS = {"cases", "count", "other", "active", "rate", "total", "cumulative"}


@dataclass(frozen=True, eq=False)
class Records:
    """Rows told apart by their day and their `keys`, with numbers in their `measures`."""

    cells: Cells
    calendar: Calendar
    days: Ints
    lines: Ints  # each row's number in the file
    keys: dict[str, Column]
    measures: dict[str, Column]
    notes: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # the chosen labels that say what is counted
    summed: frozenset[str] = frozenset()  # the keys that the user asked to add up
    provinces: bool = False  # any places left are parts of the one that was asked for

    def keep(self, rows: Mask | Ints) -> Self:
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return replace(
            self,
            days=self.days[rows],
            lines=self.lines[rows],
            keys={name: column[rows] for name, column in self.keys.items()},
            measures={name: column[rows] for name, column in self.measures.items()},
        )

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def without(self, *keys: Column) -> Self:
        names = {key.name for key in keys}
        return replace(self, keys={n: key for n, key in self.keys.items() if key.name not in names})

    def slots(self, keys: Iterable[Column] = ()) -> Ints:
        """A number for each combination of the day and these keys."""
        return combine(self.days, *(key.ids for key in keys))

    def splits(self, key: Column, within: Iterable[Column] = ()) -> bool:
        """Whether a key tells apart rows that share their day and some other keys."""
        if len(key.labels) < 2:
            return False
        slots = self.slots(within)
        return bool(combine(slots, key.ids).max() > slots.max())

    @cached_property
    def dividers(self) -> list[Column]:
        """The fewest keys that tell the rows of one day apart, leaving out serial numbers."""
        found: list[Column] = []
        for key in self.keys.values():
            if not is_serial(key) and self.splits(key, found):
                found.append(key)
        return found

    @cached_property
    def series(self) -> Ints:
        """A number for each of the series that the rows belong to."""
        return combine(np.zeros_like(self.days), *(key.ids for key in self.dividers))

    @cached_property
    def order(self) -> Ints:
        """The rows by series, and within it by day."""
        return np.lexsort((self.days, self.series))

    @cached_property
    def is_panel(self) -> bool:
        """Whether most series have one row for most days, as a list of patients has not."""
        slots = self.slots(self.dividers).max() + 1
        full = (self.series.max() + 1) * (self.slots().max() + 1)
        return bool(slots >= 0.9 * len(self.days) and slots >= 0.6 * full)


def role(key: Column) -> str:
    """What a key tells apart: "measure", "place", "part" (age, sex), "code" or "unknown"."""
    words = meanings(key.name)
    return next((each for each in ("measure", "part", "place", "code") if each in words), "unknown")


def is_serial(column: Column) -> bool:
    """Whether a column names each row, as a case number does."""
    return role(column) in ("code", "unknown") and 3 < len(column.codes) <= 1.1 * len(column.labels)


def is_key(column: Column, abbreviated: bool) -> bool:
    """Whether a column labels its rows, and does not measure them. Codes are labels.

    In a table whose columns are `abbreviated` places, ID is Idaho and NO is Norway.
    """
    words = meanings(column.name)
    if not (column.kinds > MISSING).any():
        return not words & _AMOUNTS and bool(words - {"unknown"})
    if column.share(NUMBER) < (0.3 if words & {"cases", "count"} else 0.6):
        return True
    if "code" in words and not words & {"rate", "total"} and not abbreviated:
        return (
            not re.search(r"\b(no|nr)\b\W*\w", column.name, re.IGNORECASE) or not words & _AMOUNTS
        )
    if words & _AMOUNTS:
        return False
    named = bool(words) and words <= {"place", "part", "year", "month", "week"}
    return named or any(re.fullmatch(r"0\d+", label) for label in column[:2000].labels)
