"""Each place's population, from a mapping or a table."""

import re
from collections.abc import Collection, Mapping
from numbers import Real
from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from hayari.errors import InputError, expect
from hayari.messages import say
from hayari.tables.numbers import to_numbers
from hayari.tables.reading import read_table
from hayari.tables.text import fold

Populations: TypeAlias = Mapping[str, float] | pd.DataFrame | str | PathLike[str]

_HEADINGS = ("pop", "人口", "総数", "size")


def populations_of(places: Collection[str], given: Populations) -> dict[str, float]:
    """Names match whatever their case, width, spacing, leading zeros or 都/府/県."""
    is_number = isinstance(given, str) and re.fullmatch(r"[\d,._ ]+(e\d+)?", given)
    if isinstance(given, pd.DataFrame | str | PathLike) and not is_number:
        given = _read(given, {_key(place) for place in places})
    elif not isinstance(given, Mapping | pd.Series):
        raise InputError(
            say("For several places, --population takes a table of places and their populations.")
        )
    for name, people in given.items():
        expect(people, Real | None, f"population[{name!r}]")
    by_key = {_key(str(name)): people for name, people in given.items()}
    found = {place: given.get(place, by_key.get(_key(place))) for place in places}
    return {place: people for place, people in found.items() if people is not None}


def _read(source: pd.DataFrame | str | PathLike[str], keys: set[str]) -> dict[str, float]:
    table = read_table(source)
    path = say("the population table") if isinstance(source, pd.DataFrame) else str(source)
    names = max(table, key=lambda column: len(keys.intersection(map(_key, table[column]))))
    if keys.isdisjoint(map(_key, table[names])):
        raise InputError(
            say(
                "No column of {path} names the places. Write them as the case file does.",
                path=path,
            )
        )
    people = to_numbers(table[_population_column(path, table.drop(columns=names))])
    rows = pd.Series(people, index=table[names].to_numpy()).dropna()
    rows = rows[[_key(name) in keys for name in rows.index]]
    if len(repeated := rows.index[rows.groupby(level=0).transform("nunique") > 1]):
        raise InputError(
            say(
                '{path} gives "{place}" more than one population. Keep one row a place.',
                path=path,
                place=repeated[0],
            )
        )
    return dict(rows.items())


def _population_column(path: str, table: pd.DataFrame) -> str:
    numeric = [name for name in table if np.isfinite(to_numbers(table[name])).mean() > 0.5]
    named = [name for name in numeric if any(word in _key(name) for word in _HEADINGS)]
    choices = [name for name in named if _key(name) in ("population", "人口")] or named or numeric
    if len(choices) != 1:
        raise InputError(
            say(
                'Cannot tell which column of {path} is the population. Head it "population".',
                path=path,
            )
        )
    return str(choices[0])


def _key(name: str) -> str:
    key = fold(name).lstrip("0")
    return key[:-1] if len(key) > 2 and key[-1] in "都府県" else key
