"""Each place's population, from a mapping or a table."""

from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from hayari.errors import InputError
from hayari.messages import say
from hayari.tables.numbers import to_numbers
from hayari.tables.reading import read_table
from hayari.tables.text import fold

Populations = Mapping[str, float] | str | PathLike[str]

_HEADINGS = ("pop", "人口", "総数", "size")


def populations_of(places: Collection[str], given: Populations) -> dict[str, float]:
    """Names match whatever their case, width, spacing, leading zeros or 都/府/県."""
    if isinstance(given, str | PathLike):
        given = _read(Path(given), {_key(place) for place in places})
    elif not isinstance(given, Mapping | pd.Series):
        raise InputError(
            say("For several places, --population takes a table of places and their populations.")
        )
    by_key = {_key(str(name)): people for name, people in given.items()}
    found = {place: given.get(place, by_key.get(_key(place))) for place in places}
    return {place: people for place, people in found.items() if people is not None}


def _read(path: Path, keys: set[str]) -> dict[str, float]:
    table = read_table(path)
    names = max(table, key=lambda column: len(keys.intersection(map(_key, table[column]))))
    if keys.isdisjoint(map(_key, table[names])):
        raise InputError(
            say(
                "No column of {path} names the places. Write them as the case file does.",
                path=str(path),
            )
        )
    people = to_numbers(table[_population_column(path, table.drop(columns=names))])
    rows = pd.Series(people, index=table[names].to_numpy()).dropna()
    rows = rows[[_key(name) in keys for name in rows.index]]
    if len(repeated := rows.index[rows.groupby(level=0).transform("nunique") > 1]):
        raise InputError(
            say(
                '{path} gives "{place}" more than one population. Keep one row a place.',
                path=str(path),
                place=repeated[0],
            )
        )
    return dict(rows.items())


def _population_column(path: Path, table: pd.DataFrame) -> str:
    numeric = [name for name in table if np.isfinite(to_numbers(table[name])).mean() > 0.5]
    named = [name for name in numeric if any(word in _key(name) for word in _HEADINGS)]
    choices = [name for name in named if _key(name) in ("population", "人口")] or named or numeric
    if len(choices) != 1:
        raise InputError(
            say(
                'Cannot tell which column of {path} is the population. Head it "population".',
                path=str(path),
            )
        )
    return str(choices[0])


def _key(name: str) -> str:
    key = fold(name).lstrip("0")
    return key[:-1] if len(key) > 2 and key[-1] in "都府県" else key
