"""Reduce every layout to one long table: a row for each time and set of keys."""

import re
from dataclasses import dataclass, replace

import numpy as np

from hayari.cases.vocabulary import meanings, means_only
from hayari.cases.years import is_year, with_title_time
from hayari.results import Ints
from hayari.tables.blocks import Block
from hayari.tables.cells import BLANK, DATE, NUMBER, Column
from hayari.tables.stamps import MONTH_NAMES, read_stamps
from hayari.tables.text import fold

HEADING = "heading"  # the key that tells stacked blocks apart
VALUE = "value"  # the name of numbers that have no header of their own


@dataclass(frozen=True)
class Table:
    columns: dict[str, Column]
    lines: Ints  # each row's number in the file
    titles: list[str]
    notes: tuple[str, ...] = ()


def long_table(blocks: list[Block]) -> Table:
    """A sheet's blocks, each with time running down, one below the other."""
    parts, notes = [], []
    for block in blocks:
        block = _time_down(replace(block, columns=_fill_merged(block.columns)))
        block, note = with_title_time(block, blocks[0].titles)
        parts.append(block)
        notes += [note] if note else []
    names = {column.name: column for part in parts for column in part.columns}
    columns = names if len(parts) == 1 else _stack(parts, names)
    headings = [part.titles[-1] if part.titles else "" for part in parts]
    if any(headings) or len(parts) > 1:
        cells = parts[0].columns[0].cells
        codes = np.repeat(cells.encode(headings), [len(part.lines) for part in parts])
        columns.setdefault(HEADING, Column((HEADING,), cells, codes))
    lines = np.concatenate([part.lines for part in parts])
    return Table(columns, lines, blocks[0].titles, tuple(notes[:1]))


def _stack(parts: list[Block], names: dict[str, Column]) -> dict[str, Column]:
    codes = {name: np.zeros(sum(len(part.lines) for part in parts), np.int32) for name in names}
    start = 0
    for part in parts:
        for column in part.columns:
            codes[column.name][start : start + len(part.lines)] = column.codes
        start += len(part.lines)
    return {name: replace(column, codes=codes[name]) for name, column in names.items()}


def _fill_merged(columns: list[Column]) -> list[Column]:
    """Repeat downwards the labels of the leading columns that are written once for several rows."""
    filled = []
    for column in columns[:3]:
        written = column.codes != 0
        starts = np.flatnonzero(written)
        merged = len(starts) > 1 and np.diff(starts).min() > 1 and column.share(NUMBER) < 0.5
        grouped = meanings(column.name) <= {"year", "month"} and meanings(column.name)
        if not written[0] or not (merged or grouped or written.all()):
            break
        filled.append(column if written.all() else column[starts[np.cumsum(written) - 1]])
        if written.all() and not grouped:
            break
    return filled + columns[len(filled) :]


def _time_down(block: Block) -> Block:
    """If dates, weeks or years run across the header, turn those columns into rows."""
    if any(column.share(DATE) > 0.5 and not _is_partial(column) for column in block.columns):
        if sum(bool(read_stamps(column.levels[0])) for column in block.columns) < 4:
            return block
    units = _header_units(block)
    across = {column: found for column in block.columns if (found := _time_levels(column, units))}
    if len(across) < (1 if "date" in units.values() else 2):
        return block
    # Other columns of numbers, such as a row's total, are left out unless they are codes.
    beside = [column for column in block.columns if column not in across and _is_label(column)]
    times = list(dict.fromkeys(tuple(found.items()) for found in across.values()))
    rows, cells = len(block.lines), block.columns[0].cells
    columns = [replace(column, codes=np.tile(column.codes, len(times))) for column in beside]
    for unit in dict.fromkeys(unit for time in times for unit, _ in time):
        labels = cells.encode(dict(time).get(unit, "") for time in times)
        columns.append(Column((unit,), cells, np.repeat(labels, rows)))
    measures: dict[tuple[str, ...], np.ndarray] = {}
    position = {time: index for index, time in enumerate(times)}
    for column, found in across.items():
        levels = tuple(level for level in column.levels if level not in found.values())
        levels = tuple(
            level for level in levels if not meanings(level) or not meanings(level) <= _UNITS
        ) or (VALUE,)
        if levels not in measures:
            measures[levels] = np.zeros((len(times), rows), np.int32)
        measures[levels][position[tuple(found.items())]] = column.codes
    columns += [Column(levels, cells, codes.ravel()) for levels, codes in measures.items()]
    return Block(block.titles, columns, np.tile(block.lines, len(times)))


_UNITS = {"date", "day", "week", "month", "year"}


def _is_partial(column: Column) -> bool:
    """Whether a column's dates need a year from elsewhere, or are seasons such as 2023/24."""
    labels = [label for label in column[:50].labels if read_stamps(label)]
    return all(is_year(label) or not re.search(r"\d{4}|\d+\D+\d+\D+\d", label) for label in labels)


def _is_label(column: Column) -> bool:
    if column.share(NUMBER) <= 0.5:
        return bool((column.kinds != BLANK).any())
    keyed = meanings(column.name) & {"code", "place", "part", *_UNITS} and "total" not in meanings(
        column.name
    )
    return bool(keyed) or column.name == "#1"


def _header_units(block: Block) -> dict[str, str]:
    """The unit of time of every header cell that names a time."""
    texts = list(dict.fromkeys(level for column in block.columns for level in column.levels))
    units = {text: unit for text in texts if (unit := _unit(text))}
    numbers = [text for text in texts if text.isdecimal() and len(text) < 9 and text not in units]
    if len(numbers) > 2 and (unit := _unit_of_numbers([int(text) for text in numbers], block)):
        units |= dict.fromkeys(numbers, unit)
    # A few such names among many are places or age groups: "S1", "Jan", "1/2".
    timed = sum(any(level in units for level in column.levels) for column in block.columns)
    numeric = sum(
        column[:1000].share(NUMBER) > 0.5 and not _is_label(column[:1000])
        for column in block.columns
    )
    return units if timed >= numeric / 2 else {}


def _unit(text: str) -> str | None:
    if is_year(text):
        return "year"
    if fold(text) in MONTH_NAMES or re.fullmatch(r"\d\d?[月월]", fold(text)):
        return "month"
    if re.fullmatch(r"day\d+|\d+日目?", fold(text)):
        return "day"
    stamps = read_stamps(text)
    return None if not stamps else "week" if stamps[0].form == "week" else "date"


def _unit_of_numbers(numbers: list[int], block: Block) -> str | None:
    """What a header of bare numbers counts. They may as well be the codes of places."""
    names = [level for column in block.columns for level in column.levels]
    down = [
        column
        for column in block.columns
        if meanings(column.name) and meanings(column.name) <= _UNITS
    ]
    if any(
        not means_only(column.name, "year") and not means_only(column.name, "month")
        for column in down
    ):
        return None
    if min(numbers) > 10_000:
        return (
            "date"
            if "week" not in meanings(" ".join(names[:3])) or max(numbers) < 100_000
            else "week"
        )
    said = meanings(
        " ".join([*(name for name in names if not name.isdecimal()), *block.titles[::-1]])
    )
    if any(means_only(column.name, "month") for column in down):
        return "day"
    if "week" in said or "weekly" in " ".join(block.titles).lower() or max(numbers) in (52, 53):
        return "week"
    years = any(map(is_year, [*names, *block.columns[0].labels[:3]]))
    return "day" if not years else "month" if sorted(numbers) == list(range(1, 13)) else "week"


def _time_levels(column: Column, units: dict[str, str]) -> dict[str, str]:
    found = {units[level]: level for level in column.levels if level in units}
    finest = set(units.values()) - {"year"}
    return found if not finest or finest & set(found) else {}
