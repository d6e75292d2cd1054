"""Plain trends, as a hedge for waves unlike any that the tables learned from."""

import math

import numpy as np

from hayari.forecasting.features import Features
from hayari.forecasting.history import History
from hayari.forecasting.network import HORIZON_WEEKS, KNOTS

_PULL = 0.3
_OWN_SHARE = 0.3  # of the growth; the rest is the pool's

_BEYOND_CHANCE = 1.4  # two standard deviations of a difference in square roots of counts
_LEAST_GROWTH = 0.1  # from one span to the next; reporting alone can make less
_STEADY = 2 / 3  # the later growth is at least this share of the earlier
_MARGIN = 1.1  # on the pace, so that its continuation is inside the range and not on its edge
_MOST_DOUBLINGS = 8


def toward_trend(weeks: dict[str, float], features: Features) -> dict[str, float]:
    """Move the weeks ahead toward the trend, as far as growth has persisted in this series.

    The tables expect a wave to turn near the height of earlier ones, which a new variant ignores.
    """
    kept = min(max(features["pool_momentum"], 0), 0.85)  # of growth, from one week to the next
    growth = _OWN_SHARE * features["growth_1"] + (1 - _OWN_SHARE) * features["pool_growth_1"]
    moved: dict[str, float] = {}
    for week in HORIZON_WEEKS:
        trend = min(max(growth, -0.7), 0.7) * kept * (1 - kept**week) / (1 - kept)
        shift = _PULL * kept ** max(1, week / 4) * (trend - weeks[f"week_{week} 0.5"])
        moved |= {f"week_{week} {knot}": weeks[f"week_{week} {knot}"] + shift for knot in KNOTS}
    return moved


def allowing_growth(weeks: dict[str, float], history: History) -> dict[str, float]:
    """Where growth is steady, keep next week's median up to the level already reached, and
    stretch the upper quantiles until they hold two more weeks of it.

    The tables expect fast growth to slow at once. It usually does, but not when it matters most.
    """
    if (growth := _steady_growth(history)) is None:
        return weeks
    level, pace = growth
    rise = np.minimum(_MARGIN * pace * (np.arange(14) + 0.5), _MOST_DOUBLINGS * math.log(2))
    now = math.log1p(history.weeks[-1])
    continued = np.log1p(level * np.exp(rise).reshape(2, 7).sum(axis=1)) - now
    shift = max(math.log1p(7 * level) - now - weeks["week_1 0.5"], 0)
    short = (continued - shift - [weeks["week_1 0.95"], weeks["week_2 0.95"]]).clip(0)
    return {
        f"week_{week} {knot}": weeks[f"week_{week} {knot}"]
        + shift
        + short[:week].max() * {0.75: 0.5, 0.95: 1}.get(knot, 0)
        for week in HORIZON_WEEKS
        for knot in KNOTS
    }


def _steady_growth(history: History) -> tuple[float, float] | None:
    """The cases a day now and their growth a day, if each of three spans clearly tops the last.

    The spans are weeks, which cancel the weekdays, or shorter in an outbreak too young for that.
    """
    spans = [max(7, round(history.spacing_days))]
    if history.daily:
        age = np.searchsorted(history.wave[::-1].cumsum(), 0.95 * history.wave.sum()) + 1
        spans.append(int(np.clip(age // 3, 2, 7)))
    for days in spans:
        if len(history.by_day) < 3 * days:
            continue
        totals = history.by_day[-3 * days :].reshape(3, days).sum(axis=1)
        earlier, later = np.diff(np.log(totals.clip(1)))
        clear = np.diff(np.sqrt(totals)).min() > _BEYOND_CHANCE
        if clear and min(earlier, later) > _LEAST_GROWTH and later >= _STEADY * earlier:
            pace = min(later, (earlier + later) / 2) / days
            return totals[-1] * pace / -math.expm1(-pace * days), pace
    return None
