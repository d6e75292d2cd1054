"""A forecast in three plain sentences."""

from typing import TYPE_CHECKING

import numpy as np

from hayari.forecasting.scoring import MEDIAN, interval
from hayari.messages import say
from hayari.results import Floats

if TYPE_CHECKING:
    from hayari.forecasting.forecast import Forecast

PROBABLE = 0.65
CLEARLY_ABOVE = 1.1
_QUIET_DAYS = 28
_QUIET_GENERATIONS = 3


def summary_of(forecast: "Forecast") -> list[str]:
    over, size, next_week = _over(forecast), _final_size(forecast), _next_week(forecast)
    if forecast.cautions:
        return [forecast.cautions[0], over or next_week, size]
    return [over, size, next_week] if over else [size, _peak(forecast), next_week]


def _over(forecast: "Forecast") -> str | None:
    cases, generation = forecast.cases, forecast.assumptions.generation
    since = np.flatnonzero(cases.counts > 0).max(initial=-1) + 1
    days = int(cases.lengths[since:] @ (cases.counts[since:] == 0))
    needed = max(_QUIET_DAYS, _QUIET_GENERATIONS * generation.mean_days if generation else 0)
    if days < needed or not cases.total:
        return None
    return say(
        "The count has been zero for {days} days, so this outbreak looks over, unless reporting "
        "has stopped.",
        days=days,
    )


def _final_size(forecast: "Forecast") -> str:
    """After earlier waves, this speaks of the current one alone."""
    cases = forecast.cases
    if forecast.wave_start > cases.edges[int(cases.open_start)] + 1:
        so_far = float(np.nansum(cases.counts[cases.ends >= forecast.wave_start]))
        return say(
            "The wave that began about {start} totals {so_far} so far, and should reach about "
            "{median} (90% range: {low} to {high}).",
            start=cases.spoken(forecast.wave_start),
            so_far=_plainly(so_far),
            **_range(so_far + forecast.still_to_come, so_far),
        )
    return say(
        "The total, {so_far} so far, should reach about {median} by the end of this wave "
        "(90% range: {low} to {high}).",
        so_far=_plainly(cases.total),
        **_range(forecast.final_size, cases.total),
    )


def _peak(forecast: "Forecast") -> str:
    passed = min(max(forecast.peak_passed, 0.01), 0.99)
    days = forecast.peak_day[MEDIAN], *interval(forecast.peak_day, 90)
    day, first, last = (forecast.cases.spoken(float(each)) for each in days)
    dates = {"day": day, "first": first, "last": last}
    if passed >= PROBABLE and first == last:
        return say(
            "The peak has probably passed ({chance:.0%} chance), around {day}.",
            chance=passed,
            day=day,
        )
    if passed >= PROBABLE:
        return say(
            "The peak has probably passed ({chance:.0%} chance), around {day} (90% range: {first} "
            "to {last}).",
            chance=passed,
            **dates,
        )
    if 1 - passed < PROBABLE:
        return say(
            "It is too soon to tell whether the peak has passed ({chance:.0%} chance).",
            chance=passed,
        )
    if _levels_off(forecast):
        return say(
            "The counts look near their peak, though they may still go higher ({chance:.0%} "
            "chance; 90% range of the peak's date: {first} to {last}).",
            chance=1 - passed,
            first=first,
            last=last,
        )
    return say(
        "The peak is probably still to come ({chance:.0%} chance), around {day} (90% range: "
        "{first} to {last}).",
        chance=1 - passed,
        **dates,
    )


def _levels_off(forecast: "Forecast") -> bool:
    """Whether no median week is clearly above the highest so far, the peak's lowest quantile."""
    highest = forecast.peak_height[0] * (7 if forecast.daily else 1)
    return bool(forecast.weeks_ahead[:, MEDIAN].max() <= CLEARLY_ABOVE * highest)


def _next_week(forecast: "Forecast") -> str:
    values = _range(forecast.weeks_ahead[0]) | {"end": forecast.cases.spoken(forecast.week_ends[0])}
    if forecast.cases.rate:
        return say(
            "For the week to {end}, expect about {median} (90% range: {low} to {high}).", **values
        )
    return say(
        "In the week to {end}, expect about {median} more to be reported (90% range: {low} to "
        "{high}).",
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
