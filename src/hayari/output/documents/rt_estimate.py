"""Rt, on its own or as a section of a forecast."""

import numpy as np

from hayari.estimators.reproduction import RtEstimate
from hayari.messages import say
from hayari.output.document import Band, Chart, Document, Level, Section, Series, Table
from hayari.output.documents.observed import inputs, new_cases_chart, subject, time_title

_ROWS_SHOWN = 5

EXPLANATION = say(
    "Rt, the effective reproduction number, is how many others each case infects. It lags "
    "infection by the time that cases take to be reported. Its interval allows for chance in the "
    "counts, but not for uneven reporting or a wrong generation time."
)


def describe(estimate: RtEstimate) -> Document:
    cases, growth = estimate.cases, estimate.growth
    ratio = Series(say("Ratio"), cases.labels(cases.ends), growth.ratio, 0)
    title = say("Cases in {days:day|days} over those in the {days} before", days=growth.window_days)
    ratio_chart = Chart(title, time_title(cases), say("Ratio"), [ratio, Level("", 1)])
    return Document(
        title=say("Reproduction number: {subject}", subject=subject(cases)),
        lead=estimate.summary(),
        chart=rt_chart(estimate),
        overview=_latest(estimate),
        sections=[
            Section(say("What Rt means"), [EXPLANATION]),
            Section(say("Epidemic curve"), [new_cases_chart(cases), ratio_chart]),
        ],
        notes=[*cases.notes, *estimate.notes],
        tables={"rt": estimate.to_frame()},
        inputs=inputs(cases),
    )


def rt_chart(estimate: RtEstimate) -> Chart:
    ends = estimate.cases.labels(estimate.ends)
    mean, low, high = (_trusted(estimate, name) for name in ("mean", "q025", "q975"))
    return Chart(
        say("Effective reproduction number (Rt)"),
        time_title(estimate.cases),
        "Rt",
        [Band(say("95% interval"), ends, low, high), Series("Rt", ends, mean, 0), Level("", 1)],
    )


def _trusted(estimate: RtEstimate, name: str) -> list[float]:
    return list(np.where(estimate.status == "ok", estimate.posterior[name], np.nan))


def _latest(estimate: RtEstimate) -> Table:
    """The latest windows that do not overlap."""
    step = max(1, estimate.growth.window_days // int(np.median(estimate.cases.lengths)))
    ends = [estimate.cases.label(end) for end in estimate.ends]
    columns = [_trusted(estimate, name) for name in ("mean", "q025", "q975")]
    rows = list(zip(ends, *columns, strict=True))[::-step][:_ROWS_SHOWN]
    return Table([say("Up to"), "Rt", say("95% from"), say("95% to")], rows[::-1])
