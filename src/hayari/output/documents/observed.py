"""How observed counts appear in any document."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hayari.cases.series import Cases
from hayari.messages import say
from hayari.output.document import Band, Chart, Mark, Series


def subject(cases: Cases) -> str:
    """The place and the series or, where there is no place, the file."""
    where = cases.place or (cases.source.stem if cases.source else None)
    if where and cases.name.lower() in ("cases", "count", "cumulative", "value"):
        return where
    return f"{where} ({cases.name})" if where else cases.name


def inputs(cases: Cases) -> list[Path]:
    return [cases.source] if cases.source else []


def time_title(cases: Cases) -> str:
    return say("Date") if cases.dated else say("Day")


def days_per_bar(cases: Cases) -> int:
    return 7 if np.median(cases.lengths) >= 7 else 1


def new_cases_chart(
    cases: Cases, layers: Sequence[Series | Band | Mark] = (), title: str = "", since: int = 0
) -> Chart:
    """Bars for the counts after period `since`, with other layers in `days_per_bar` units."""
    unit, lengths = days_per_bar(cases), cases.lengths
    heights = cases.counts / lengths * unit
    if cases.open_start:  # It holds everything before the file begins, so it has no rate.
        heights[0] = np.nan
    days, heights = cases.ends[since:], heights[since:]
    if unit == 1:
        days = np.arange(cases.edges[since], cases.edges[-1]) + 1
        heights = np.repeat(heights, lengths[since:])
    bars = Series(say("Reported"), cases.labels(days), heights, style="bars")
    y_title: str = say("New cases a day") if unit == 1 else say("New cases a week")
    y_title = cases.name if cases.rate else y_title
    return Chart(title or y_title, time_title(cases), y_title, [bars, *layers])
