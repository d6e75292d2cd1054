"""Read a case file as it is: `read_cases` for one series, `read_places` for every place."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hayari.cases.choices import Choices, Moment
from hayari.cases.opening import Opened, dated_sheets, open_records
from hayari.cases.selection import Selection
from hayari.cases.series import Cases
from hayari.cases.vintages import as_known, newest, vintage_dates
from hayari.errors import InputError
from hayari.messages import say
from hayari.tables.reading import Source, blamed_on


class Places(dict[str, Cases]):
    """Each place's cases. `skipped` gives the reason for each place that could not be read."""

    def __init__(self) -> None:
        super().__init__()
        self.skipped: dict[str, str] = {}

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            say("{place} was skipped. {reason}", place=place, reason=reason)
            for place, reason in self.skipped.items()
        )


def read_cases(
    path: Source,
    *,
    value: str | None = None,
    place: str | None = None,
    where: Mapping[str, str] | None = None,
    date: str | None = None,
    kind: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    imported: str | None = None,
    active: str | None = None,
) -> Cases:
    """Read one series from a CSV file, a workbook, standard input ("-") or a pandas frame.

    Whatever is not given is worked out from the file, and said in the result's `notes`. Where the
    file could be read in several ways, an `InputError` lists them.

    Args:
        value: The column to read, or a disease's label or heading; "rows" counts the rows.
        place: The place to read; "total" adds all places up.
        where: Keep only the rows with these texts in these columns.
        date: The column of dates.
        kind: "new" or "cumulative".
        date_order: "dmy", "mdy" or "ymd", for dates such as 3/4/21.
        sheet: The workbook's sheet.
        since: The first date or day number to read.
        until: The last one. Later rows have no effect on the result.
        imported: The column of cases that were infected elsewhere.
        active: The column of people who are currently ill.
    """
    keywords = {name: given for name, given in locals().items() if name != "path"}
    with blamed_on(path):
        return one_series(_open(path, keywords), path)


def read_places(path: Source, **keywords: Any) -> Places:
    """Read every place's series, as {place: Cases}. The keywords are those of `read_cases`.

    A place that cannot be read is left out, and the result's `skipped` says why.
    """
    with blamed_on(path):
        opened = newest(_open(path, keywords))
        selection = Selection(opened, by_place=True)
        if not selection.places:
            raise InputError(say("The file names no places, so there is only one series to read."))
        places, errors = Places(), []
        for place in [opened.choices.place] if opened.choices.place else selection.places:
            try:
                cases = selection.read(place)
                places[cases.place or place] = replace(cases, source=file_of(path))
            except InputError as error:
                places.skipped[place] = error.message
                errors.append(error)
        if not places:
            raise errors[0]
    return places


def read_history(path: Source, **keywords: Any) -> Cases | dict[dt.date, Cases]:
    """`read_cases` or, if the file has versions (`as_of`), the series as known on each date."""
    with blamed_on(path):
        opened = _open(path, keywords)
        latest, history = one_series(opened, path), {}
        for date in vintage_dates(opened):
            with suppress(InputError):  # an early version may lack the series
                history[date] = one_series(as_known(opened, date), path)
    return history or latest


def _open(path: Source, keywords: Mapping[str, Any]) -> Opened:
    choices = Choices.of(keywords)
    return open_records(dated_sheets(path, choices), choices)


def one_series(opened: Opened, path: Source) -> Cases:
    selection = Selection(newest(opened), by_place=opened.choices.place is not None)
    return replace(selection.read(opened.choices.place), source=file_of(path))


def file_of(path: Source) -> Path | None:
    return Path(path) if isinstance(path, str | Path) and path != "-" else None
