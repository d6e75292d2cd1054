"""Many places' forecasts, in one sortable table."""

from dataclasses import replace

import pandas as pd

from hayari.forecasting.forecast import Forecast
from hayari.forecasting.places import Forecasts
from hayari.forecasting.scoring import MEDIAN, interval
from hayari.messages import say
from hayari.output.document import Block, Bullets, Cell, Document, Section, Table
from hayari.output.documents.forecast import fan_chart
from hayari.output.documents.observed import inputs

_MOST_CHARTS = 60
_MOST_NAMED = 3


def describe(forecasts: Forecasts) -> Document:
    busiest = sorted(forecasts, key=lambda place: -forecasts[place].weeks_ahead[0, MEDIAN])
    first = forecasts[busiest[0]]
    header = [
        say("Place"),
        say("Cases so far"),
        say("Next week"),
        say("90% range"),
        say("Final size"),
        say("Peak passed (%)"),
    ]
    every_place = pd.concat({place: each.to_frame() for place, each in forecasts.items()})
    failed = [say("{place}: {text}", place=p, text=why) for p, why in forecasts.failed.items()]
    return Document(
        title=say("Forecast: {subject}", subject=first.cases.name),
        lead=forecasts.summary(),
        chart=fan_chart(first, say("New cases, and the forecast: {place}", place=busiest[0])),
        overview=Table(header, [_row(place, forecasts[place]) for place in busiest]),
        sections=[
            *([Section(say("Places with no forecast"), [Bullets(failed)])] if failed else []),
            Section(say("Each place"), _details(forecasts, busiest)),
        ],
        notes=[*forecasts.notes, *_place_notes(forecasts)],
        tables={
            "places": forecasts.to_frame(),
            "forecast": every_place.droplevel(1).reset_index(names="place"),
        },
        inputs=[*inputs(first.cases), *forecasts.inputs],
    )


def _row(place: str, forecast: Forecast) -> list[Cell]:
    digits = 2 if forecast.cases.rate else 0
    next_week = forecast.weeks_ahead[0].round(digits)
    low, high = map(float, interval(next_week, 90))
    return [
        place,
        forecast.cases.total,
        next_week[MEDIAN],
        say("{low:,.10g} to {high:,.10g}", low=low, high=high),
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


def _place_notes(forecasts: Forecasts) -> list[str]:
    """Each note once, with the places that it concerns unless that is all of them."""
    concerned: dict[str, list[str]] = {}
    for place, each in forecasts.items():
        for note in dict.fromkeys([*each.cases.notes, *each.notes]):
            if note not in forecasts.notes and note not in each.methods.notes:
                concerned.setdefault(note, []).append(place)
    return [
        note
        if len(places) == len(forecasts)
        else say("{place}: {text}", place=_few(places), text=note)
        for note, places in concerned.items()
    ]


def _few(places: list[str]) -> list[str]:
    more = len(places) - _MOST_NAMED
    return [*places[:_MOST_NAMED], say("and {more} more", more=more)] if more > 0 else places
