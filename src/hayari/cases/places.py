"""Find places, among the rows or across the header."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hayari.cases.choices import Ambiguous, match
from hayari.cases.layouts import VALUE
from hayari.cases.records import Records, is_serial, role
from hayari.cases.vocabulary import UNKNOWN, is_total, meanings
from hayari.errors import InputError, suggest
from hayari.messages import say
from hayari.tables.cells import DATE, NUMBER, Column

_PLACE = "place"
_MEASURED = {"cases", "other", "active", "count", "rate", "cumulative"}


def place_key(records: Records) -> str | None:
    """The key that best lists the places: the finest that is filled in, by name if possible."""
    keys = {
        name: key for name, key in records.keys.items() if role(key) == "place" and any(key.labels)
    }
    if not keys:
        unknown = (
            name
            for name, key in records.keys.items()
            if role(key) == "unknown" and key.share(DATE) < 0.5
        )
        return next((name for name in unknown if _lists_places(records, records.keys[name])), None)

    def rank(name: str) -> tuple[bool, bool, bool, float]:
        key = keys[name]
        coded = "code" in meanings(name) or bool(re.search("fips|iso|nuts", name, re.IGNORECASE))
        sparse = np.count_nonzero(key.codes) < 0.7 * len(key.codes)
        return len(key.labels) < 2, sparse, coded, -round(np.log2(len(key.labels)), 1)

    return min(keys, key=rank)


def _lists_places(records: Records, key: Column) -> bool:
    measured = sum(bool(meanings(label) & _MEASURED) for label in key.labels[:100])
    return not is_serial(key) and measured < len(key.labels[:100]) / 2 and records.splits(key)


def with_places(
    records: Records, wanted: str | None, value: str | None = None
) -> tuple[Records, str | None]:
    """The records with their places in a key, and its name: the one that has `wanted`, if given."""
    for table in _arrangements(records):
        # What holds the `value` lists diseases, not places.
        keys = [key for key in table.keys.values() if role(key) != "place" or table is not records]
        others = table.without(*(key for key in keys if value and match(value, key.labels)))
        name = _key_with(others, wanted) if wanted is not None else place_key(others)
        if name is not None:
            return table, name
    if wanted is None or is_total(wanted):
        return records, None
    names = [
        label
        for table in _arrangements(records)
        for key in table.keys.values()
        if role(key) == "place" or key.name == place_key(table)
        for label in key.labels
        if label
    ]
    if not names:
        raise InputError(say("The file names no places. Leave out --place."))
    raise InputError(
        say('There is no place "{name}". {hint}', name=wanted, hint=suggest(wanted, names))
    )


def _arrangements(records: Records) -> Iterator[Records]:
    yield records
    if not any(role(key) == "place" and len(key.labels) > 1 for key in records.keys.values()):
        yield from (_places_down(records, split) for split in _header_splits(records))


def _key_with(records: Records, wanted: str) -> str | None:
    """Where a state and a county share a name, the state is meant: it has the more rows."""
    sizes = {
        name: (role(key) == "place", sum(np.count_nonzero(key.equals(label)) for label in found))
        for name, key in records.keys.items()
        if role(key) not in ("measure", "part") and (found := labels_for(wanted, key))
    }
    return max(sizes, key=sizes.__getitem__, default=None)


def labels_for(wanted: str, key: Column) -> list[str]:
    """The labels that name a place. 東京 finds 東京都."""
    suffixed = (label for suffix in "都府県市" for label in key.labels if label == wanted + suffix)
    return match(wanted, filter(None, key.labels)) or list(suffixed)[:1]


def keep_place(records: Records, name: str, rows: np.ndarray) -> Records:
    """One place's rows, with its provinces to be added up."""
    kept = records.keep(rows)
    places = [other for other, key in kept.keys.items() if role(key) == "place" and other != name]
    for other in places:
        if kept.splits(kept.keys[other]) and _is_coarser(records.keys[other], records.keys[name]):
            problem = say('Several places are named "{name}".', name=kept.keys[name].text(0))
            raise Ambiguous(problem, "where", kept.keys[other].labels, other)
    return replace(kept.without(kept.keys[name]), provinces=True)


def _is_coarser(key: Column, other: Column) -> bool:
    both = (key.codes != 0) & (other.codes != 0)
    return len(key[both].labels) < len(other[both].labels)


def _header_splits(records: Records) -> Iterator[dict[str, tuple[str, str]]]:
    """Ways to read the columns' names as a measure and a place, the likeliest first."""
    columns = records.measures
    layered = {name: each.levels for name, each in columns.items() if len(each.levels) == 2}
    if len(layered) > 1:
        ways = [
            {name: (levels[side], levels[1 - side]) for name, levels in layered.items()}
            for side in (1, 0)
        ]
        yield from sorted(
            ways,
            key=lambda way: sum(bool(meanings(place) & _MEASURED) for _, place in way.values()),
        )
    if len(joined := _split_names(list(columns))) > 1:
        yield joined
    plain = [
        name
        for name in columns
        if not meanings(name) & {*_MEASURED, "never"}
        or UNKNOWN in meanings(name)
        and "never" not in meanings(name)
    ]
    if len(plain) > 1 and sum(not meanings(name) & _MEASURED for name in plain) > len(plain) / 2:
        yield {
            name: (VALUE, name)
            for name in plain
            if (columns[name].kinds == NUMBER).any() or not name.startswith("#")
        }


def _split_names(names: list[str]) -> dict[str, tuple[str, str]]:
    """Split names such as Cases_Guinea, at the measure that the most of them share."""
    ways = {name: list(_splits(name)) for name in names}
    shared = Counter(measure for splits in ways.values() for measure, _ in splits)
    best = {
        name: max(splits, key=lambda split: (shared[split[0]], len(split[0])))
        for name, splits in ways.items()
        if splits
    }
    places = {place for _, place in best.values() if UNKNOWN in meanings(place)}
    return best if len(places) > 1 else {}


def _splits(name: str) -> Iterator[tuple[str, str]]:
    for gap in re.finditer(r"[\s_:./(-]+", name[:200]):
        left, right = name[: gap.start()], name[gap.end() :].removesuffix(")")
        for measure, place in ((left, right), (right, left)):
            if (
                place
                and meanings(measure) & _MEASURED
                and UNKNOWN not in meanings(measure)
                and not meanings(place) & (_MEASURED - {"count"})
            ):
                yield measure, place


def _places_down(records: Records, split: dict[str, tuple[str, str]]) -> Records:
    places = {
        place: index
        for index, place in enumerate(dict.fromkeys(place for _, place in split.values()))
    }
    rows, cells = len(records.days), records.measures[next(iter(split))].cells
    codes = {
        measure: np.zeros((len(places), rows), np.int32)
        for measure, _ in dict.fromkeys((m, "") for m, _ in split.values())
    }
    for name, (measure, place) in split.items():
        codes[measure][places[place]] = records.measures[name].codes
    long = replace(records, measures={}).keep(np.tile(np.arange(rows), len(places)))
    key = Column((_PLACE,), cells, np.repeat(cells.encode(places), rows))
    measures = {name: Column((name,), cells, each.ravel()) for name, each in codes.items()}
    return replace(
        long,
        keys={_PLACE: key} | {n: k for n, k in long.keys.items() if n != _PLACE},
        measures=measures,
    )
