"""Decide once what a file counts and how, then read any of its places."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hayari.cases.assembly import Recipe, assemble
from hayari.cases.choices import ROWS, column_named, match
from hayari.cases.kinds import is_cumulative
from hayari.cases.layouts import VALUE
from hayari.cases.measures import choose_column, choose_rows, imported_beside
from hayari.cases.opening import Opened
from hayari.cases.places import keep_place, labels_for, place_key, with_places
from hayari.cases.records import Records
from hayari.cases.series import Cases
from hayari.cases.vocabulary import meanings
from hayari.messages import say
from hayari.results import Ints
from hayari.tables.cells import Column
from hayari.tables.text import fold

_SAMPLE_ROWS = 20_000


class Selection:
    """All places share one column and one kind, which their rows together show best."""

    def __init__(self, opened: Opened, *, by_place: bool) -> None:
        records, choices = opened.records, opened.choices
        self.choices, self.key = choices, None
        # "Cases_Guinea" names its place already.
        named = choices.place and any(
            fold(choices.place) in fold(name)
            for name in match(choices.value or "", records.measures)
        )
        if by_place and not named:
            records, self.key = with_places(records, choices.place, choices.value)
        records, value = choose_rows(records, choices, apart=self.key)
        sample = _sample(records, self.key or place_key(records))
        column = choose_column(sample, value, choices)
        self.records, sample = (_with_column(each, column) for each in (records, sample))
        self.recipe = self._recipe(sample, column, opened.since)
        self.name = (
            " / ".join([*records.labels, *([column] if column not in (None, VALUE) else [])])
            or "cases"
        )
        self.words = meanings(" ".join([*records.labels, column or ""]))
        self.by_onset = "onset" in meanings(records.calendar.name) | self.words

    def _recipe(self, sample: Records, column: str | None, since: int | None) -> Recipe:
        choices = self.choices
        itemised = column is None or (choices.kind != "cumulative" and _is_tally(sample, column))
        cumulative = not itemised and (
            choices.kind == "cumulative"
            if choices.kind
            else is_cumulative(sample, sample.measures[column or ROWS])
        )
        imported, active = (
            name and column_named(name, sample.measures)
            for name in (choices.imported, choices.active)
        )
        if column and not choices.value:
            imported = imported or imported_beside(column, sample.measures)
        self.counted = column is None
        return Recipe(column or ROWS, cumulative, itemised, since, imported, active)

    @property
    def places(self) -> list[str]:
        return list(filter(None, self.records.keys[self.key].labels)) if self.key else []

    @cached_property
    def _rows(self) -> dict[str, Ints]:
        key = self.records.keys[self.key or ""]
        order = np.argsort(key.ids, kind="stable")
        return dict(
            zip(key.labels, np.split(order, np.cumsum(np.bincount(key.ids))[:-1]), strict=True)
        )

    def read(self, place: str | None) -> Cases:
        records = replace(self.records, provinces=place is not None)
        if self.key and place is not None:
            key = self.records.keys[self.key]
            if self.choices.place is None:
                rows = self._rows[place]
            else:
                labels = labels_for(place, key)
                rows = np.flatnonzero(np.isin(key.ids, [key.labels.index(each) for each in labels]))
                place = labels[0] if labels else place
            records = keep_place(self.records, self.key, rows)
        cases = assemble(records, self.recipe)
        rate = cases.rate or "rate" in self.words
        notes = (self._choice(), *self._cautions(rate), *cases.notes)
        return replace(
            cases, name=self.name, place=place, rate=rate, by_onset=self.by_onset, notes=notes
        )

    def _choice(self) -> str:
        values = {"name": self.name, "date": self.records.calendar.name}
        if self.counted:
            return say('Each row was counted as one case, dated by "{date}".', date=values["date"])
        if self.recipe.cumulative:
            return say('"{name}" was read as cumulative counts, dated by "{date}".', **values)
        return say('"{name}" was read as new counts, dated by "{date}".', **values)

    def _cautions(self, rate: bool) -> list[str]:
        cautions = {
            say("The values are rates or averages, not whole cases."): rate,
            say(
                "The dates are of onset or sampling, so the newest counts are still incomplete."
            ): self.by_onset,
            say(
                "The values seem to span several days each, so their sum is not the number of cases."
            ): "rolling" in self.words,
            say("The values seem to be people currently ill, not new cases."): "active"
            in self.words,
        }
        return [caution for caution, applies in cautions.items() if applies]


def _sample(records: Records, name: str | None) -> Records:
    """Of a large file, all the rows of some of its places."""
    stride = len(records.days) // _SAMPLE_ROWS
    if name is None or stride < 2:
        return records
    return records.keep(records.keys[name].ids % stride == 0)


def _with_column(records: Records, name: str | None) -> Records:
    """Make sure that the chosen column is a measure. To count the rows is to add up ones."""
    if name in records.measures:
        return records
    if name is not None:
        key = records.keys[name]
        return replace(records.without(key), measures=records.measures | {name: key})
    cells = records.cells
    ones = Column((ROWS,), cells, np.full(len(records.days), cells["1"], np.int32))
    return replace(records, measures=records.measures | {ROWS: ones})


def _is_tally(records: Records, name: str) -> bool:
    """Whether rows appear only where there are cases, mostly one at a time."""
    numbers = records.measures[name].numbers
    return bool(
        (numbers == 1).mean() >= 0.4
        and (numbers == 0).mean() < 0.01
        and not records.is_panel
        and "cumulative" not in meanings(name)
        and _falls(records, numbers)
    )


def _falls(records: Records, numbers: np.ndarray) -> bool:
    order = np.lexsort((records.days, records.series))
    steps = np.diff(numbers[order])[np.diff(records.series[order]) == 0]
    return bool((steps < 0).sum() >= (steps > 0).sum() / 3)
