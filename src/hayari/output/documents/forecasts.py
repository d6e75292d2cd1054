"""Many places' forecasts, in one sortable table."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from hayari.forecasting.forecast import Forecast
from hayari.forecasting.places import Forecasts
from hayari.forecasting.scoring import MEDIAN, interval
from hayari.messages import say, sentences
from hayari.output.document import Block, Bullets, Cell, Document, Section, Table
from hayari.output.documents.forecast import fan_chart
from hayari.output.documents.observed import inputs, subject

_MOST_CHARTS = 60
_MOST_ALIKE = 3


def describe(forecasts: Forecasts) -> Document:
    busiest = sorted(forecasts, key=lambda place: -forecasts[place].weeks_ahead[0, MEDIAN])
    first = forecasts[busiest[0]]
    header = [
        say("Place"),
        say("Cases so far"),
        say("Next week"),
        say("90% from"),
        say("90% to"),
        say("Final size"),
        say("Peak passed (%)"),
    ]
    every_place = pd.concat({place: each.to_frame() for place, each in forecasts.items()})
    failed = [say("{place}: {text}", place=p, text=why) for p, why in forecasts.failed.items()]
    notes = _own_notes(forecasts)
    return Document(
        title=say("Forecast: {subject}", subject=subject(replace(first.cases, place=None))),
        lead=forecasts.summary(),
        chart=fan_chart(first, say("New cases, and the forecast: {place}", place=busiest[0])),
        overview=Table(header, [_row(place, forecasts[place]) for place in busiest]),
        sections=[
            *([Section(say("Places with no forecast"), [Bullets(failed)])] if failed else []),
            Section(say("Each place"), _details(forecasts, busiest)),
        ],
        notes=[*forecasts.notes, *_digest(notes)],
        tables={
            "places": forecasts.to_frame(),
            "forecast": every_place.droplevel(1).reset_index(names="place"),
            "notes": pd.DataFrame(notes, columns=["place", "note"]),
        },
        inputs=[*inputs(first.cases), *forecasts.inputs],
    )


def _row(place: str, forecast: Forecast) -> list[Cell]:
    digits = 2 if forecast.cases.rate else 0
    next_week = forecast.weeks_ahead[0].round(digits)
    return [
        place,
        forecast.cases.total,
        next_week[MEDIAN],
        *map(float, interval(next_week, 90)),
        # Without its caution beside it, such a final size would mislead.
        say("unclear") if forecast.cautions else forecast.final_size[MEDIAN].round(digits),
        round(100 * forecast.peak_passed),
    ]


def _details(forecasts: Forecasts, busiest: list[str]) -> list[Block]:
    blocks: list[Block] = []
    for place in busiest[:_MOST_CHARTS]:
        blocks += [replace(fan_chart(forecasts[place]), title=place), *forecasts[place].summary()]
    if len(busiest) > _MOST_CHARTS:
        blocks.append(say("The other places are in places.csv. For a chart, use --place."))
    return blocks


def _own_notes(forecasts: Forecasts) -> list[tuple[str, str]]:
    return [
        (place, note)
        for place, each in forecasts.items()
        for note in dict.fromkeys([*each.cases.notes, *each.notes])
        if note not in forecasts.notes and note not in each.methods.notes
    ]


def _digest(notes: list[tuple[str, str]]) -> Iterator[str]:
    """Notes that differ only in their figures, or not at all, are told for their first place."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for place, note in notes:
        alike.setdefault(getattr(note, "template", note), []).append((place, note))
    for group in alike.values():
        told = [say("{place}: {text}", place=place, text=note) for place, note in group]
        if len(told) > _MOST_ALIKE:
            more = say("notes.csv has {more} more like this.", more=len(told) - 1)
            told = [sentences([told[0], more])]
        yield from told
