"""A forecast: the answer first, then the evidence."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hayari.errors import InputError
from hayari.estimators.growth import growth
from hayari.estimators.reproduction import cori
from hayari.forecasting.forecast import Forecast
from hayari.forecasting.scoring import MEDIAN, interval
from hayari.messages import say
from hayari.output.document import (
    Band,
    Block,
    Bullets,
    Cell,
    Chart,
    Document,
    Mark,
    Section,
    Series,
    Table,
)
from hayari.output.documents import paper_methods, rt_estimate
from hayari.output.documents.observed import days_per_bar, inputs, new_cases_chart, subject
from hayari.results import Floats, Ints

CAUTIONS = say("Further cautions")
_DAYS_SHOWN = {1: 120, 7: 420}  # by the days in a bar


def describe(forecast: Forecast) -> Document:
    cases, methods = forecast.cases, forecast.methods
    spread, rt_tables, rt_notes = _spread(forecast)
    others = forecast.cautions[1:]  # The summary opens with the first.
    return Document(
        title=say("Forecast: {subject}", subject=subject(cases)),
        lead=forecast.summary(),
        chart=fan_chart(forecast),
        overview=_overview(forecast),
        sections=[
            *([Section(CAUTIONS, [Bullets(others)])] if others else []),
            Section(say("Epidemic curve"), [_cumulative_chart(forecast)]),
            *paper_methods.method_sections(methods),
            spread,
        ],
        notes=list(dict.fromkeys([*cases.summary(), *cases.notes, *forecast.notes, *rt_notes])),
        tables={
            "forecast": forecast.to_frame(),
            "observed": cases.to_frame(),
            "methods": pd.DataFrame(
                {"method": name, **each.to_dict()} for name, each in methods.estimates.items()
            ),
            "l-plot": methods.l_plot,
            **rt_tables,
        },
        inputs=inputs(cases),
    )


def fan_chart(forecast: Forecast, title: str = "") -> Chart:
    cases, unit = forecast.cases, days_per_bar(forecast.cases)
    days, quantiles = _ahead(forecast, unit)
    x, last = cases.labels(days), cases.ends[-1]
    layers: list[Series | Band | Mark] = [
        Band(say("90% range"), x, *interval(quantiles, 90)),
        Band(say("50% range"), x, *interval(quantiles, 50)),
        Series(say("Forecast"), x, quantiles[:, MEDIAN], 0, "line" if unit == 1 else "both"),
    ]
    if forecast.distrusted_days:
        first = cases.label(last - forecast.distrusted_days)
        layers.append(Mark(say("Incomplete"), first, cases.label(last), colour=1))
    since = int(np.searchsorted(cases.ends, last - _DAYS_SHOWN[unit]))
    chart = new_cases_chart(cases, layers, title or say("New cases, and the forecast"), since)
    # A wide fan would otherwise flatten the data.
    reported = np.nanmax((cases.counts / cases.lengths)[since:]) * unit
    return replace(chart, y_top=2.5 * max(reported, quantiles[:, MEDIAN].max(), 1e-9))


def _ahead(forecast: Forecast, unit: int) -> tuple[Ints, Floats]:
    if unit == 1 and forecast.days_ahead is not None:
        return forecast.day_ends, forecast.days_ahead
    if unit == 1:
        return forecast.week_ends - 3, forecast.weeks_ahead / 7
    return forecast.week_ends, forecast.weeks_ahead


def _cumulative_chart(forecast: Forecast) -> Chart:
    cases, last = forecast.cases, int(forecast.cases.ends[-1])
    last_day = last + max(28, (last - int(cases.ends[forecast.methods.wave_start])) // 2)
    median = float(forecast.final_size[MEDIAN])
    chart = paper_methods.fitted_curves(forecast.methods, last_day, top=2 * median)
    final_size = Series(say("Forecast final size"), cases.labels([last, last_day]), [median] * 2, 0)
    return replace(chart, layers=[*chart.layers, final_size])


def _overview(forecast: Forecast) -> Table:
    cases = forecast.cases

    def row(name: str, quantiles: Floats) -> list[Cell]:
        values = [quantiles[MEDIAN], *interval(quantiles, 90)]
        return [name, *(float(value) if cases.rate else round(float(value)) for value in values)]

    rows = [
        row(say("Week to {end}", end=cases.spoken(end)), quantiles)
        for end, quantiles in zip(forecast.week_ends, forecast.weeks_ahead, strict=True)
    ]
    rows.append(row(say("Still to come in this wave"), forecast.still_to_come))
    rows.append(row(say("Final size"), forecast.final_size))
    height = say("Peak, a day (7-day mean)") if forecast.daily else say("Peak, a week")
    rows.append(row(height, forecast.peak_height))
    peak_days = [forecast.peak_day[MEDIAN], *interval(forecast.peak_day, 90)]
    rows.append([say("Peak day"), *(cases.label(float(day)) for day in peak_days)])
    names = dict(paper_methods.NAMES)
    worst = forecast.methods.estimates["bbs"].final_size
    if worst and worst < interval(forecast.final_size, 90)[1]:
        names["bbs"] = say("Worst case if nothing changes (BBS); a resurgence could pass it")
    for method in ("bbs", "truncated"):
        if (size := forecast.methods.estimates[method].final_size) is not None:
            rows.append([names[method], size, "", ""])
    return Table(["", say("Estimate"), say("90% from"), say("90% to")], rows)


def _spread(forecast: Forecast) -> tuple[Section, dict[str, pd.DataFrame], list[str]]:
    """Rt where it can be had, and otherwise the growth rate with the reason."""
    cases, generation = forecast.methods.cases, forecast.assumptions.generation
    title = say("Rt and growth")
    reason: str = say(
        "Rt needs the disease's generation time, which is never assumed. Give "
        "--generation-mean-days and --generation-sd-days to add it."
    )
    if generation is not None:
        try:
            rt = cori(cases, generation)
        except InputError as too_short:
            reason = too_short.message
        else:
            blocks: list[Block] = [*rt.summary(), rt_estimate.rt_chart(rt), rt_estimate.EXPLANATION]
            return Section(title, blocks), {"rt": rt.to_frame()}, rt.notes
    return Section(title, [growth(cases).sentence(), reason]), {}, []
