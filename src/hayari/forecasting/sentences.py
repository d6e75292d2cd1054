"""A forecast in three plain sentences."""

from typing import TYPE_CHECKING

from hayari.forecasting.scoring import MEDIAN, interval
from hayari.messages import say
from hayari.results import Floats

if TYPE_CHECKING:
    from hayari.forecasting.forecast import Forecast

PROBABLE = 0.65


def summary_of(forecast: "Forecast") -> list[str]:
    if forecast.cautions:
        return [forecast.cautions[0], _next_week(forecast), _final_size(forecast)]
    return [_final_size(forecast), _peak(forecast), _next_week(forecast)]


def _final_size(forecast: "Forecast") -> str:
    so_far = forecast.cases.total
    values = _range(forecast.final_size, so_far) | {"so_far": _plainly(so_far)}
    if forecast.cases.rate:
        return say(
            "The rates add up to {so_far} so far, and should reach about {median} by the end of "
            "this wave (90% range: {low} to {high}).",
            **values,
        )
    return say(
        "The total, {so_far} so far, should reach about {median} cases by the end of this wave "
        "(90% range: {low} to {high}).",
        **values,
    )


def _peak(forecast: "Forecast") -> str:
    passed = min(max(forecast.peak_passed, 0.01), 0.99)
    day = forecast.cases.label(forecast.peak_day[MEDIAN])
    if passed >= PROBABLE:
        return say(
            "The peak has probably passed ({chance:.0%} chance), around {day}.",
            chance=passed,
            day=day,
        )
    if 1 - passed >= PROBABLE:
        return say(
            "The peak is probably still to come ({chance:.0%} chance), around {day}.",
            chance=1 - passed,
            day=day,
        )
    return say(
        "It is too soon to tell whether the peak has passed ({chance:.0%} chance).", chance=passed
    )


def _next_week(forecast: "Forecast") -> str:
    values = _range(forecast.weeks_ahead[0]) | {"end": forecast.cases.label(forecast.week_ends[0])}
    if forecast.cases.rate:
        return say(
            "For the week to {end}, expect about {median} (90% range: {low} to {high}).", **values
        )
    return say(
        "In the week to {end}, expect about {median} new cases (90% range: {low} to {high}).",
        **values,
    )


def _range(values: Floats, floor: float = 0) -> dict[str, object]:
    """Three figures are as many as a forecast can claim, but rounding never goes below `floor`."""
    low, high = map(float, interval(values, 90))
    named = {"low": low, "median": values[MEDIAN], "high": high}
    return {name: _plainly(max(_rounded(value, floor), floor)) for name, value in named.items()}


def _rounded(value: float, floor: float) -> float:
    """Keep more figures where a long past would hide what is still to come."""
    hidden = len(f"{value:.0f}") - len(f"{value - floor:.0f}")
    return float(f"{value:.{max(3, hidden + 2)}g}")


def _plainly(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
