"""Forecasts as hubverse model output."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hayari.errors import InputError
from hayari.forecasting.forecast import Forecast
from hayari.messages import say
from hayari.output.spreadsheet import csv_bytes
from hayari.results import LEVELS


def hubverse_csv(
    result: Forecast | Mapping[str, Forecast], target: str, reference_date: dt.date | None = None
) -> bytes:
    """The weeks ahead. By default the first is horizon 0, as in the US CDC's hubs."""
    forecasts = {result.cases.place or "all": result} if isinstance(result, Forecast) else result
    if not all(each.cases.dated for each in forecasts.values()):
        raise InputError(say("A hubverse file needs dates, but this series has day numbers."))
    ends = {place: each.cases.labels(each.week_ends) for place, each in forecasts.items()}
    reference = np.datetime64(reference_date or max(each[0] for each in ends.values()), "D")
    frames = []
    for place, forecast in forecasts.items():
        horizons, off_weekday = np.divmod((ends[place] - reference).astype(int), 7)
        if off_weekday.any():
            raise InputError(
                say(
                    "The forecast weeks of {place} end on {end}, which is not the weekday of the "
                    "reference date {reference}. Change --reference-date or --until.",
                    place=place,
                    end=str(ends[place][0]),
                    reference=str(reference),
                )
            )
        columns = {
            "reference_date": str(reference),
            "target": target,
            "horizon": np.repeat(horizons, len(LEVELS)),
            "target_end_date": np.repeat(ends[place], len(LEVELS)),
            "location": place,
            "output_type": "quantile",
            "output_type_id": np.tile(LEVELS, len(horizons)),
            "value": forecast.weeks_ahead.ravel(),
        }
        frames.append(pd.DataFrame(columns))
    return csv_bytes(pd.concat(frames), for_excel=False)
