"""Years, wherever they are written: in a column of their own, as a season, or only in the title."""

import re
from dataclasses import replace

import numpy as np

from hayari.cases.calendars import holds_dates, lacks_year
from hayari.cases.vocabulary import meanings, means_only
from hayari.messages import say
from hayari.tables.blocks import Block
from hayari.tables.cells import DATE, NUMBER, Column, combine
from hayari.tables.stamps import MONTH_NAMES, Stamp, full_year, read_stamps, western

_YEAR = re.compile(
    r"((?:1[89]|2[01])\d\d|\d\d(?=[年년]))[年년]?(?:[-/]((?:\d\d)?\d\d)年?(?:シーズン)?)?"
)
_IN_TITLE = re.compile(
    r"(?<!\d)(?P<year>(?:19|20)\d\d)(?!\d)"
    r"(?:(?:年 ?第?|[-, ]*w(?:eek)? ?)(?P<week>\d\d?)(?![\d月])|[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?))?"
)
_BESIDE_UNITS = {
    "report",
    "onset",
    "mmwr",
    "place",
    "count",
    "code",
    "date",
    "unknown",
    "start",
    "end",
}


def is_year(text: str) -> bool:
    """Whether a label is a year (2021, 21年, 令和3年) or a season (2020/21)."""
    return _years(text) is not None


def _years(text: str) -> tuple[int, int] | None:
    found = _YEAR.fullmatch(western(text)) if len(text) < 20 else None
    if not found:
        return None
    year = full_year(int(found[1]))
    if found[2] is None:
        return year, year
    return (year, year + 1) if int(found[2]) % 100 == (year + 1) % 100 else None


def unit_column(columns: list[Column], unit: str) -> Column | None:
    """The column that gives the year, or the month, week or day within it."""
    for column in columns:
        named = means_only(column.name, unit, *_BESIDE_UNITS)
        labels = [label for label in column[:200].labels if label]
        if unit == "year":
            fits = [
                is_year(label) or (named and label.isdecimal() and len(label) == 2)
                for label in labels
            ]
            named = named or column.share(NUMBER) < 0.5 or column.name == "#1"
        else:
            fits = [0 <= _ordinal(label) <= 53 for label in labels]
            named = named or (unit == "week" and all(_is_bare_week(label) for label in labels))
        if named and sum(fits) > len(fits) / 2:
            return column
    return None


def _is_bare_week(label: str) -> bool:
    return [(form, numbers[0]) for form, numbers in read_stamps(label)] == [("week", 0)]


def _ordinal(label: str) -> int:
    """The number in "7", "第7週", "W07" or "July", or else -1."""
    text = western(label).partition("(")[0]
    found = re.fullmatch(r"\D{0,9}(\d\d?)\D{0,2}", text)
    return int(found[1]) if found else MONTH_NAMES.get(text.rstrip("."), -1)


def _yearless(columns: list[Column]) -> Column | None:
    """The column of dates such as 4月1日."""
    for column in columns:
        if column.share(DATE) > 0.5:
            stamps = [cell[0] for label in column[:200].labels if (cell := read_stamps(label))]
            if stamps and all(lacks_year(stamp) and stamp.form != "week" for stamp in stamps):
                return column
    return None


def joined_dates(columns: list[Column]) -> tuple[Column, list[Column]] | None:
    """Dates put together from a year and a week, month or day, with the columns that they use."""
    year = unit_column(columns, "year")
    if year is None:
        return None
    others = [column for column in columns if column is not year]
    month, week, day = (unit_column(others, unit) for unit in ("month", "week", "day"))
    if yearless := _yearless(others):
        parts, form = [yearless], "date"
    elif month and day:
        parts, form = [month, day], "{}-{}-{}"
    elif week or month:
        parts, form = [week or month], "{}-W{}" if week else "{}年{}月"  # type: ignore[list-item]
    else:
        return None
    ids = combine(year.ids, *(part.ids for part in parts))
    rows = np.unique(ids, return_index=True)[1]
    opening = _ordinal(parts[0].text(0))
    texts = [
        _join(form, year.text(row), [part.text(row) for part in parts], opening) for row in rows
    ]
    name = " + ".join(column.name for column in [year, *parts])
    return Column((name,), year.cells, year.cells.encode(texts)[ids]), [year, *parts]


def _join(form: str, year: str, parts: list[str], opening: int) -> str:
    years = _years(year) or _years(f"{year}年")
    numbers = [_ordinal(part) for part in parts]
    if years is None or not all(parts):
        return year if years is None else ""
    if form == "date":
        return f"{years[0]}年{parts[0]}" if "月" in parts[0] else f"{parts[0]}/{years[0]}"
    if min(numbers) < 0:
        return parts[0]
    # A season starts with the first week or month that the table lists, or else in July.
    middle, latest = (27, 40) if "W" in form else (7, 10)
    start = opening if middle <= opening <= latest else middle
    return form.format(years[numbers[0] < start], *numbers)


def with_title_time(block: Block, sheet_titles: list[str]) -> tuple[Block, str | None]:
    """Give a block the year, or the whole date, that only its title states, and say so."""
    columns = block.columns
    titles = block.titles[::-1] + sheet_titles
    found = [each for title in titles for each in _IN_TITLE.finditer(western(title))]
    if not found or unit_column(columns, "year"):
        return block, None
    # A week or a year says what the table covers, while a date often says when it was made.
    stated = min(found, key=lambda each: bool(each["day"]))
    within = _yearless(columns) or unit_column(columns, "week") or unit_column(columns, "month")
    cells = columns[0].cells
    if any(
        holds_dates(column) and not _is_bare_week(column.text(0))
        for column in columns
        if column is not within
    ):
        return block, None
    if within:
        years = _years_in_order(within, stated)
        added = Column(("year",), cells, cells.encode(map(str, years))[within.ids])
        note = say("The year, {year}, was taken from the title.", year=stated["year"])
    elif (stated["week"] or stated["day"]) and not any(
        meanings(each.name) & {"day", "date", "week"} and "unknown" not in meanings(each.name)
        for each in columns
    ):
        text = (
            f"{stated['year']}-W{stated['week']}"
            if stated["week"]
            else stated[0].replace("年", "-").replace("月", "-")
        )
        added = Column(("date",), cells, np.full(len(block.lines), cells[text], np.int32))
        note = say("The table has no dates, so its date was taken from the title.")
    else:
        return block, None
    return replace(block, columns=[*columns, added]), note


def _years_in_order(within: Column, stated: re.Match[str]) -> list[int]:
    """A year for each label, moving on where the labels pass New Year."""
    cells = [read_stamps(label) for label in within.labels]
    shares = np.array(
        [_share_of_year(*each, within.name) for each in zip(within.labels, cells, strict=True)]
    )
    known = shares >= 0
    turns = np.zeros(len(shares), int)
    if not known.any():
        return [int(stated["year"])] * len(shares)
    turns[known] = np.cumsum(np.r_[0, -np.round(np.diff(shares[known]) / 1.5)])
    turns -= turns.min()
    if stated["week"] or stated["day"]:  # the table ends by then
        then = int(stated["week"]) / 53 if stated["week"] else (int(stated["month"]) + 0.5) / 12
        latest = shares[known & (turns == turns.max())].max()
        turns -= turns.max() + (latest > then + 0.5)
    return [int(stated["year"]) + int(turn) for turn in turns]


def _share_of_year(label: str, cell: list[Stamp], name: str) -> float:
    if cell and cell[0].form != "week":
        month = cell[0].numbers[-2]
        return (month if month <= 12 else cell[0].numbers[-1]) / 12
    return _ordinal(label) / (12 if "month" in meanings(name) else 53)
