"""Years, wherever they are written: in a column of their own, as a season, or only in the title."""

import re
from dataclasses import replace

import numpy as np

from hayari.cases.calendars import holds_dates, lacks_year
from hayari.cases.vocabulary import words
from hayari.messages import say
from hayari.tables.blocks import Block
from hayari.tables.cells import DATE, NUMBER, Column, combine
from hayari.tables.stamps import MONTH_NAMES, full_year, read_stamps, western

_YEAR = re.compile(
    r"((?:1[89]|2[01])\d\d|\d\d(?=[年년]))[年년]?(?:[-/]((?:\d\d)?\d\d)年?(?:シーズン)?)?"
)
_IN_TITLE = re.compile(
    r"(?<!\d)(?P<year>(?:19|20)\d\d)(?!\d)"
    r"(?:(?:年 ?第?|[-, ]*w(?:eek)? ?)(?P<week>\d\d?)(?![\d月])"
    r"|[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?))?"
)
_PER_YEAR = {"week": 53, "month": 12, "day": 31}


def is_year(text: str) -> bool:
    """Whether a label is a year (2021, 21年, 令和3年) or a season (2020/21)."""
    return _years(text) is not None


def _years(text: str) -> tuple[int, int] | None:
    """The first and last year that a label covers."""
    found = _YEAR.fullmatch(western(text)) if len(text) < 20 else None
    if not found:
        return None
    year = full_year(int(found[1]))
    if found[2] is None:
        return year, year
    return (year, year + 1) if int(found[2]) % 100 == (year + 1) % 100 else None


def _ordinal(label: str) -> int:
    """The number in "7", "第7週", "W07" or "July", or else 0."""
    text = western(label).partition("(")[0].strip()
    found = re.fullmatch(r"\D{0,9}(\d\d?)\D{0,2}", text)
    return int(found[1]) if found else MONTH_NAMES.get(text.rstrip("."), 0)


def _named(column: Column, unit: str) -> bool:
    name = words(column.name)
    return name.has(unit) and not name.has("cases", "other", "active", "rate", "part", "remark")


def _labels(column: Column) -> list[str]:
    return list(filter(None, column[:200].labels))


def _mostly(fits: list[bool]) -> bool:
    return sum(fits) > len(fits) / 2


def _year_column(columns: list[Column]) -> Column | None:
    """A calendar year is preferred to a season."""
    found = []
    for column in columns:
        named = _named(column, "year")
        if named or column.name == "#1" or column[:200].share(NUMBER) < 0.5:
            labels = _labels(column)
            if _mostly([is_year(each) or (named and is_year(f"{each}年")) for each in labels]):
                found.append(column)
    return min(found, key=lambda column: column[:200].share(NUMBER) < 0.5, default=None)


def _within_year(columns: list[Column]) -> tuple[str, list[Column]] | None:
    """The columns that place a row in its year, under their finest unit."""
    if yearless := next(filter(_has_yearless_dates, columns), None):
        return "date", [yearless]
    month, week, day = (
        next((each for each in columns if _counts(each, unit)), None)
        for unit in ("month", "week", "day")
    )
    if month and day:
        return "day", [month, day]
    return ("week", [week]) if week else ("month", [month]) if month else None


def _has_yearless_dates(column: Column) -> bool:
    if column[:200].share(DATE) <= 0.5:
        return False
    stamps = [cell[-1] for label in _labels(column) if (cell := read_stamps(label))]
    firsts = [read_stamps(label)[:1] for label in _labels(column)]
    yearless = all(lacks_year(stamp) for first in firsts for stamp in first)
    return yearless and all(stamp.form != "week" for stamp in stamps)


def _counts(column: Column, unit: str) -> bool:
    """Whether a column counts the weeks or months of a year, or the days of a month."""
    named = _named(column, unit) or (unit == "day" and words(column.name).only("date"))
    if not named and (unit != "week" or column[:200].share(DATE) <= 0.5):
        return False
    return _mostly([0 < _ordinal(label) <= _PER_YEAR[unit] for label in _labels(column)])


def joined_dates(columns: list[Column]) -> tuple[Column, list[Column]] | None:
    """Dates put together from a year and a week, month or day, with the columns that they use."""
    year = _year_column(columns)
    within = year and _within_year([column for column in columns if column is not year])
    if not year or not within:
        return None
    unit, parts = within
    ids = combine(year.ids, *(part.ids for part in parts))
    start = _season_start(parts[0], 53 if unit == "week" else 12)
    texts = [
        _join(year.text(row), [part.text(row) for part in parts], unit, start)
        for row in np.unique(ids, return_index=True)[1]
    ]
    name = " + ".join("year" if each.name == "#1" else each.name for each in [year, *parts])
    return Column((name,), year.cells, year.cells.encode(texts)[ids]), [year, *parts]


def _season_start(column: Column, per_year: int) -> int:
    """The week or month that opens a season: the one after the longest pause, or the first."""
    listed = [number for number in map(_position, column.labels) if number] or [1]
    numbers = np.unique(listed)
    pauses = np.diff(numbers, prepend=numbers[-1] - per_year)
    openers = [numbers[pauses.argmax()]] if pauses.max() > 2 else [listed[0], listed[-1]]
    late = [int(number) for number in openers if per_year / 2 < number < per_year - 1]
    return late[0] if late else per_year + 1 if pauses.max() > 2 else per_year // 2 + 1


def _position(label: str) -> int:
    """A label's week or month."""
    cell = read_stamps(label)
    if not cell or cell[0].form == "week":
        return _ordinal(label)
    month, day = cell[0].numbers[-2:]
    return month if month <= 12 else day


def _join(year: str, parts: list[str], unit: str, season_start: int) -> str:
    years, numbers = _years(year) or _years(f"{year}年"), list(map(_ordinal, parts))
    if years is None or not _position(parts[0]):
        return f"{year} {parts[0]}".strip() if years is None else parts[0]
    number = years[_position(parts[0]) < season_start]
    if unit == "date":
        return f"{number}年{parts[0]}" if "月" in parts[0] else f"{parts[0]}/{number}"
    return {"day": "{}-{}-{}", "week": "{}-W{}", "month": "{}年{}月"}[unit].format(number, *numbers)


def with_title_time(block: Block, sheet_titles: list[str]) -> tuple[Block, str | None]:
    """Give a block the year, or the whole date, that only its title states, and say so."""
    columns, cells = block.columns, block.columns[0].cells
    titles = map(western, block.titles[::-1] + sheet_titles)
    found = [each for title in titles for each in _IN_TITLE.finditer(title)]
    if not found or _year_column(columns):
        return block, None
    # A week or a year says what the table covers, while a date often says when it was made.
    stated = min(found, key=lambda each: bool(each["day"]))
    unit, parts = _within_year(columns) or ("", [])
    rest = [column for column in columns if column not in parts]
    if any(holds_dates(each) or words(each.name).only("date", "day", "week") for each in rest):
        return block, None
    if parts:
        years = _years_in_order(parts[0], 53 if unit == "week" else 12, stated)
        added = Column(("year",), cells, cells.encode(map(str, years))[parts[0].ids])
        note = say("The year, {year}, was taken from the title.", year=stated["year"])
    elif stated["week"] or stated["day"]:
        form = "{year}-W{week}" if stated["week"] else "{year}-{month}-{day}"
        code = cells[form.format(**stated.groupdict())]
        added = Column(("date",), cells, np.full(len(block.lines), code, np.int32))
        note = say("The table has no dates, so its date was taken from the title.")
    else:
        return block, None
    return replace(block, columns=[*columns, added]), note


def _years_in_order(column: Column, per_year: int, stated: re.Match[str]) -> list[int]:
    """A year for each label, moving on where the labels pass New Year."""
    shares = np.array(list(map(_position, column.labels))) / per_year
    known, turns = shares > 0, np.zeros(len(shares), int)
    if known.any():
        turns[known] = np.cumsum(np.r_[0, -np.round(np.diff(shares[known]) / 1.2)])
        turns -= turns.min()
    if known.any() and (stated["week"] or stated["day"]):  # the table ends by then
        then = int(stated["week"]) / 53 if stated["week"] else int(stated["month"]) / 12
        turns -= turns.max() + (shares[turns == turns.max()].max() > then + 0.6)
    return [int(stated["year"]) + int(turn) for turn in turns]
