"""Tables of people, commuters and contacts, as they are published."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hayari.errors import suggest
from hayari.messages import say
from hayari.results import Floats, Ints
from hayari.scenario.section import fault
from hayari.tables.numbers import to_numbers
from hayari.tables.text import fold

# What headings say, once lower-cased.
_PEOPLE = r"pop|people|persons|residents|size|total|count$|人口|総数|人数"
_PLACE = r"place|region|pref|state|city|county|area|地域|都道府県|市区?町村"
_AGE = r"(?<![a-z])age|年齢|年代"
_HOME = r"origin|home|from|resid|source|常住|居住|出発"
_WORK = r"dest|work|(?<![a-z])to(?![a-z])|target|従業|通学地|勤務|到着"
_COMMUTERS = r"commuters|workers|flow|通勤者|就業者|" + _PEOPLE
_SETTING = r"setting|location|layer|場"
_ONESELF = r"from|part|ego|本人|回答者"
_OTHER = r"(?<![a-z])to(?![a-z])|cont|cnt|alter|相手"
_CONTACTS = r"per.?day|contacts|mean|rate|回数|接触"
TOTAL = r"(?i)all(.(ages|locations|settings))?|overall|(grand )?total|全国|全体|総数|合計|計"


@dataclass(frozen=True, eq=False)
class Entries:
    """Numbers, each with a label in every column of `labels`, whose index is the row."""

    source: str  # a path, or a key of the scenario
    labels: pd.DataFrame
    numbers: Floats
    in_file: bool = True

    def where(self, position: int | np.integer) -> str:
        row = self.labels.index[position]
        if self.in_file:
            return say("{path}, row {row}", path=self.source, row=row)
        return f"{self.source}.{row}"

    def names(self, column: str) -> tuple[str, ...]:
        return tuple(self._factors[column][1])

    def positions(self, column: str, known: Sequence[str]) -> Ints:
        """Each entry's label as a position among the known ones."""
        codes, names = self._factors[column]
        index = {name: position for position, name in enumerate(known)}
        if strangers := [name for name in names if name not in index]:
            alike = {fold(name): position for name, position in index.items()}
            index |= {name: alike[fold(name)] for name in strangers if fold(name) in alike}
        for code, name in enumerate(names):
            if name not in index:
                problem = say('"{name}" is not known. {hint}', name=name, hint=suggest(name, known))
                raise fault(self.where(int(np.argmax(codes == code))), problem)
        return np.array([index[name] for name in names], dtype=np.int64)[codes]

    def without_totals(self, column: str) -> "Entries":
        """Leave out rows such as "all", which would count the others twice."""
        parts = ~self.labels[column].str.fullmatch(TOTAL).to_numpy()
        if not parts.any():
            return self
        return Entries(self.source, self.labels[parts], self.numbers[parts], self.in_file)

    def checked(self) -> "Entries":
        if not len(self.numbers):
            raise fault(self.source, say("This table has no rows."))
        for position in np.flatnonzero(~((self.numbers >= 0) & (self.numbers <= 1e12))):
            raise fault(self.where(position), say("A number from 0 up is needed here."))
        for position in np.flatnonzero((self.labels == "").any(axis=1)):
            raise fault(self.where(position), say("A label is missing. Fill it in."))
        for position in np.flatnonzero(self.labels.duplicated()):
            label = " / ".join(self.labels.iloc[position])
            problem = say('"{label}" appears twice. Keep one row for it.', label=label)
            raise fault(self.where(position), problem)
        return self

    @cached_property
    def _factors(self) -> dict[str, tuple[Ints, list[str]]]:
        found = {name: column.factorize() for name, column in self.labels.items()}
        return {name: (codes, list(names)) for name, (codes, names) in found.items()}


def parse_places(table: pd.DataFrame, path: str, used: frozenset[str]) -> Entries:
    """Where a table names its places in several ways, take the way that the scenario uses."""
    number = _number_column(table, path, _PEOPLE)
    place = max(
        table.columns.drop(number),
        key=lambda name: (len(used.intersection(table[name])), not _is_numeric(table[name])),
    )
    return _entries(table, path, number, place=place).without_totals("place").checked()


def parse_ages(table: pd.DataFrame, path: str) -> Entries:
    """People by age, and by place too if the ages repeat."""
    number = _number_column(table, path, _PEOPLE)
    others = list(table.columns.drop(number))
    age = _headed(others, _AGE) or others[0]
    place = _headed([name for name in others if name != age], _PLACE)
    if place and table[age].duplicated().any():
        entries = _entries(table, path, number, age=age, place=place).without_totals("place")
    else:
        entries = _entries(table, path, number, age=age)
    return entries.without_totals("age").checked()


def parse_commuters(table: pd.DataFrame, path: str) -> Entries:
    """One row a pair of places, or a matrix with a row for each home."""
    if _is_matrix(table):
        entries = _unstacked(table.replace("", "0"), path, "home", "work")
    else:
        number = _number_column(table, path, _COMMUTERS)
        home, work = _two_ends(table.drop(columns=number), path, _HOME, _WORK)
        entries = _entries(table, path, number, home=home, work=work)
    return entries.without_totals("home").without_totals("work").checked()


def parse_contacts(table: pd.DataFrame, path: str) -> Entries:
    """One row a pair of ages (in a setting), or a matrix with a row for each person's own age."""
    if _is_matrix(table):
        return _unstacked(table, path, "age", "other").checked()
    number = _number_column(table, path, _CONTACTS)
    setting = _headed(table.columns.drop(number), _SETTING)
    ages = table.drop(columns=[number, setting] if setting else number)
    age, other = _two_ends(ages, path, _ONESELF, _OTHER)
    named = {"setting": setting} if setting else {}
    return _entries(table, path, number, **named, age=age, other=other).checked()


def _entries(table: pd.DataFrame, path: str, number: str, **columns: str) -> Entries:
    labels = pd.DataFrame({role: table[name] for role, name in columns.items()})
    return Entries(path, labels, to_numbers(table[number]))


def _headed(headings: Sequence[str], pattern: str) -> str | None:
    return next((name for name in headings if re.search(pattern, name.lower())), None)


def _is_numeric(column: pd.Series) -> bool:
    return bool(2 * np.isfinite(to_numbers(column)).sum() > len(column))


def _number_column(table: pd.DataFrame, path: str, pattern: str) -> str:
    if table.empty:
        raise fault(path, say("This table has no rows."))
    numeric = [name for name in table.columns if _is_numeric(table[name])]
    found = [name for name in numeric if re.search(pattern, name.lower())] or numeric
    if len(found) != 1 or table.shape[1] < 2:
        raise fault(
            path,
            say(
                "This table needs labels and one column of numbers, but has the columns {names}. "
                "Keep only those that are meant.",
                names=list(table.columns),
            ),
        )
    return str(found[0])


def _two_ends(table: pd.DataFrame, path: str, first: str, second: str) -> tuple[str, str]:
    """The columns of a link's two ends: by their headings, or else in the order that they stand."""
    headings = list(table.columns)
    one = _headed(headings, first)
    other = _headed([name for name in headings if name != one], second)
    rest = [name for name in headings if name not in (one, other)]
    if not (one and other) and len(headings) != 2:
        raise fault(
            path,
            say(
                'Of the columns {names}, head the two ends of each link "from" and "to".',
                names=headings,
            ),
        )
    return one or rest[0], other or rest[-1]


def _is_matrix(table: pd.DataFrame) -> bool:
    return table.shape[1] > 1 and bool(table.columns[1:].isin(table.iloc[:, 0]).any())


def _unstacked(table: pd.DataFrame, path: str, rows: str, columns: str) -> Entries:
    cells = table.iloc[:, 1:]
    labels = pd.DataFrame({rows: table.iloc[:, 0].repeat(cells.shape[1])})
    labels[columns] = np.tile(cells.columns, len(cells))
    texts = pd.Series(cells.to_numpy().ravel(), dtype=str)
    texts.attrs = table.attrs
    return Entries(path, labels, to_numbers(texts))
