"""When a final size means little, and what was assumed in reaching one."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hayari.forecasting.history import History
from hayari.forecasting.outlook import Outlook
from hayari.forecasting.scoring import MEDIAN, interval
from hayari.forecasting.sentences import CLEARLY_ABOVE, PROBABLE
from hayari.forecasting.waves import smoothed
from hayari.messages import say

_FEW_CASES = 20
_FEW_DAYS = 14
_RECENT_DAYS = 21
_STEADY_WEEKS = 16
_STEADY_RATIO = 1.5
_WIDE_RATIO = 10  # between the ends of the wave's 90% range


def cautions_about(outlook: Outlook, population: float | None) -> Iterator[str]:
    """The gravest first, since the summary opens with it."""
    cases = outlook.cases
    reported = np.repeat(~np.isnan(cases.counts), cases.lengths)
    if reported[-_RECENT_DAYS:].mean() < 0.5:
        yield say(
            "Most of the recent reports are missing, so the trend is a guess and this forecast "
            "may be far off."
        )
    if outlook.limited_by_population:
        yield say(
            "The population of {population:,.0f} is what limits this forecast: the counts alone "
            "point higher. If that number is wrong, or people can be infected twice, the forecast "
            "is too low.",
            population=population,
        )
    yield from islice(_about_the_wave(outlook), 1)
    if cases.rate:
        yield say(
            "These are rates, so the final size is a sum of rates and not a number of people."
        )
    elif population and cases.total > population:
        yield say(
            "The cases already exceed the population of {population:,.0f}, so people must have "
            "been infected twice and the forecast is not limited to it.",
            population=population,
        )


def _about_the_wave(outlook: Outlook) -> Iterator[str]:
    """Reasons that overlap, so the first is enough."""
    history = outlook.history
    low, high = interval(history.wave_total + outlook.still_to_come / history.unit, 90)
    wide = high > _WIDE_RATIO * low
    if weeks := _steady_weeks(history):
        yield say(
            "The level has been steady for {weeks:week|weeks}, like an endemic disease and not a "
            "wave, so a final size means little: rely on the weeks ahead.",
            weeks=weeks,
        )
    if history.wave_total < _FEW_CASES:
        yield say("This wave has very few cases so far, so its final size means little.")
    if outlook.peak_passed >= 0.5 and _rising(outlook):
        yield say(
            "The counts are rising again and a new wave may be starting, so a final size means "
            "little: rely on the weeks ahead."
        )
    if wide and 1 - outlook.peak_passed >= PROBABLE:
        yield say(
            "It is early in this wave, so a final size means little: it depends on what people "
            "do next."
        )
    if len(history.by_day) < _FEW_DAYS:
        yield say(
            "There are under two weeks of counts, too few to tell a single burst from a spreading "
            "outbreak, so this forecast is rough."
        )
    if wide:
        yield say(
            "This wave could end at sizes more than tenfold apart, so a final size means little: "
            "use the range, not the middle figure."
        )


def notes_about(outlook: Outlook, population: float | None) -> Iterator[str]:
    history, cases = outlook.history, outlook.trusted
    if len(history.wave) < len(history.by_day):
        yield say(
            "The current wave began about {day}. The final size includes the earlier waves; "
            "--since {since} leaves them out.",
            day=cases.spoken(history.wave_start),
            since=cases.label(history.wave_start),
        )
    if np.isnan(cases.counts[cases.ends >= history.wave_start]).any():
        yield say("For the trend, missing counts were interpolated. No total includes them.")
    if backlogs := [day for day in history.backlogs if day >= history.wave_start]:
        yield say(
            "The spike on {days} was taken for a backlog of earlier cases. If those cases were "
            "new, the forecast is too low.",
            days=[cases.spoken(day) for day in backlogs[-3:]],
        )
    if history.spacing_days > 10:
        yield say(
            "Reports are about {days:.0f} days apart, so the weeks ahead are rough.",
            days=history.spacing_days,
        )
    if population and cases.rate:
        yield say("The population was not used, because these are rates and not counts.")
    if _peak_tops_the_weeks(outlook):
        yield say(
            "The peak's height is above the middle forecast of every week. That is because the "
            "peak could fall in any of them, or later."
        )


def _peak_tops_the_weeks(outlook: Outlook) -> bool:
    height = outlook.peak_height[MEDIAN] * (7 if outlook.history.daily else 1)
    above = height > CLEARLY_ABOVE * outlook.weeks_ahead[:, MEDIAN].max()
    return bool(above and outlook.peak_passed < 0.5)


def _rising(outlook: Outlook) -> bool:
    """Whether the last two weeks and the next four are both above the low since the peak."""
    history = outlook.history
    low = smoothed(history.weeks)[-((history.end - history.peak[0]) // 7 + 1) :].min()
    coming = outlook.weeks_ahead[:4, MEDIAN].mean() / history.unit
    return bool(np.sqrt(min(history.weeks[-2:].mean(), coming)) > np.sqrt(1.1 * low) + 1)


def _steady_weeks(history: History) -> int:
    """For how many recent weeks the four quarters differ little beyond chance; 0 if they do."""
    count = min(len(history.weeks), _STEADY_WEEKS) // 4 * 4
    if count < (4 if history.daily else 8):
        return 0
    quarters = history.weeks[-count:].reshape(4, -1).sum(axis=1)
    steady = np.sqrt(quarters.max()) <= np.sqrt(_STEADY_RATIO * quarters.min()) + 0.5
    return count if steady and quarters.min() >= 5 else 0
