"""What the learned tables see of a series: ratios and durations, in logarithms.

None names a disease, a place or a date, so what was learned carries over to other ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log, log1p

import numpy as np

from hayari.forecasting.history import History
from hayari.forecasting.waves import smoothed
from hayari.results import Floats

Features = dict[str, float]

_YEAR = 52  # weeks
_SEASONS_USED = 5


@dataclass(frozen=True, eq=False)
class Pool:
    """Several places as one series, whose trend is clearer than any one place's."""

    history: History
    places: int

    @cached_property
    def features(self) -> Features:
        return _trend(self.history) | _level(self.history) | _season(self.history)


def pool_of(histories: Sequence[History], end: int) -> Pool:
    """Add up the places that have reported up to `end`, each weighing as the root of its size."""
    parts = [
        (history.by_day[: len(history.by_day) - (history.end - end)], history.spacing_days)
        for history in histories
        if end <= history.end < end + len(history.by_day)
    ]
    total = np.zeros(int(np.median([len(part) for part, _ in parts])))
    roots = np.sqrt([part[-182:].mean() + 1 for part, _ in parts])
    for (part, _), root in zip(parts, roots, strict=True):
        late = max(len(total) - len(part), 0)
        total[late:] += part[-len(total) :] / root
        total[:late] += part[:7].mean() / root
    spacing = float(np.median([spacing for _, spacing in parts]))
    return Pool(History(total * roots.mean(), end, spacing), len(parts))


def features_of(
    history: History,
    pool: Pool | None = None,
    *,
    population: float | None = None,
    generation_days: float | None = None,
) -> Features:
    alone = Pool(history, 1)
    pool = pool or alone
    infected = history.wave_total / population if population else 0.0
    return {
        **alone.features,
        **_last_days(history),
        **_shape(history),
        **{f"pool_{name}": value for name, value in pool.features.items()},
        **_kinship(history, pool),
        "report_spacing": log(history.spacing_days),
        "generation_known": float(generation_days is not None),
        "generation_time": log((generation_days or 7) / 7),
        "share_infected": log1p(300 * infected),
    }


def _trend(history: History) -> Features:
    """Growth in the last weeks, and how far this series' growth has been worth following."""
    growth = np.diff(np.log1p(history.weeks[-2 * _YEAR :]))
    back = np.concatenate([growth[::-1], np.zeros(8)])
    days = history.by_day
    last_days = log1p(days[-3:].sum()) - log1p(days[-10:-7].sum()) if len(days) >= 10 else 0.0
    # Weeks with many cases say most about the noise of the reporting itself.
    weights = np.sqrt(history.weeks[-2 * _YEAR :][1:-1] + 1)
    earlier, later = growth[:-1].clip(-1, 1), growth[1:].clip(-1, 1)
    jolts = np.abs(np.diff(growth[-9:]))
    kinks = np.abs(np.diff(growth[-6:], 2))  # unlike jolts, these are small around a smooth peak
    return {
        **{f"growth_{week + 1}": back[week] for week in range(4)},
        "growth_5_to_8": back[4:8].mean(),
        "growth_last_days": last_days - back[0],
        "roughness": log((jolts.sum() + 0.1) / (len(jolts) + 0.5)),
        "recent_roughness": log((kinks.sum() + 0.15) / (len(kinks) + 0.5)),
        "usual_growth": log((weights @ np.abs(later) + 0.2) / (weights.sum() + 1)),
        "momentum": weights
        * earlier
        @ later
        / (weights @ earlier**2 + 0.1 * weights[-2:].sum() + 1),
    }


def _last_days(history: History) -> Features:
    """Where the last week ended beside its mean, and whether days are smooth enough to tell."""
    days = history.by_day[-14:]
    if not history.daily or len(days) < 3:
        return {"last_days_to_week": 0.0, "day_roughness": 0.0}
    return {
        "last_days_to_week": log1p(7 * days[-2:].mean()) - log1p(history.weeks[-1]),
        "day_roughness": log(np.abs(np.diff(np.log1p(days), 2)).mean() + 0.05),
    }


def _level(history: History) -> Features:
    """The last week beside this wave and the years before it."""
    weeks = np.log1p(smoothed(history.weeks[-_SEASONS_USED * _YEAR :]))
    now = log1p(history.weeks[-1])
    wave_weeks = -(-len(history.wave) // 7)
    before = weeks[:-wave_weeks]
    peak_day, peak = history.peak
    return {
        "cases_last_week": now,
        "weeks_known": log(len(weeks)),
        "below_peak": log1p(peak) - now,
        "days_since_peak": log1p(history.end - peak_day),
        "above_wave_low": now - weeks[-wave_weeks:].min(),
        "above_year_median": now - np.sort(weeks[-_YEAR:])[len(weeks[-_YEAR:]) // 2],
        "earlier_waves": float(len(before) > 0),
        "above_earlier_peak": now - before[-60:].max() if len(before) else 0.0,
    }


def _season(history: History) -> Features:
    """What happened next at this time in earlier years, discounted unless the years were alike."""
    weeks = np.log1p(history.weeks[-(_SEASONS_USED + 1) * _YEAR :])
    then = np.arange(len(weeks) - 1 - _YEAR, 0, -_YEAR)[:_SEASONS_USED]
    path = np.full(10, weeks[-1])  # from a week before to eight weeks after
    likeness = gap = 0.0
    if len(then):
        path = weeks[then[:, None] + np.arange(-1, 9)].mean(axis=0)
        change = weeks[3:] - weeks[:-3]
        likeness = max(_agreement(change[_YEAR:], change[:-_YEAR]), 0)
        gap = log(np.abs(weeks[_YEAR:] - weeks[:-_YEAR])[-_YEAR:].mean() + 0.1)
    ahead = likeness * (path - path[1])
    return {
        "seasons_known": log1p(len(then)),
        "season_likeness": likeness,
        "season_gap": gap,
        "above_season": likeness * (weeks[-1] - path[1]),
        "season_last_week": -ahead[0],
        **{f"season_next_{week}": ahead[1 + week] for week in (1, 2, 4, 8)},
    }


def _shape(history: History) -> Features:
    """The wave on its own time scale, so that a school's week looks like a country's year."""
    total = history.wave_total + 1
    since = np.concatenate([[0], np.cumsum(history.wave[::-1])])  # cases in the last n days
    days = np.arange(len(since))
    ages = np.interp(total * np.array([0.1, 0.25, 0.5, 0.75, 0.95]), since, days) + 0.5
    step = max(ages[-1] / 5, history.spacing_days, 2)
    reach = np.minimum(step * np.arange(5), days[-1])
    parts = np.diff(np.interp(reach, days, since))
    spans = np.diff(reach)
    logs = np.log1p(parts * step / np.maximum(spans, 1e-9))
    growth = np.where(spans[1:] >= step / 3, -np.diff(logs), 0.0)
    return {
        "wave_total": log(total),
        "wave_days": log(ages[-1]),
        **{
            f"days_for_last_{share}": log(age / ages[-1])
            for share, age in zip((10, 25, 50, 75), ages, strict=False)
        },
        "share_last_week": log((history.weeks[-1] + 1) / total),
        "share_last_step": logs[0] - log(total),
        **{f"step_growth_{index + 1}": value for index, value in enumerate(growth)},
        "share_before_start": 1 - (since[-1] + 1) / total,
        "first_week_to_peak": log1p(history.wave[:7].sum()) - log1p(history.peak[1]),
    }


def _kinship(history: History, pool: Pool) -> Features:
    """How closely the place has followed the pool, and how far it has just strayed."""
    count = min(len(history.weeks), len(pool.history.weeks), 27)
    own, shared = (np.log1p(each.weeks[-count:]) for each in (history, pool.history))
    share = own - shared
    return {
        "places": log(pool.places),
        "pool_likeness": _agreement(own[2:] - own[:-2], shared[2:] - shared[:-2]),
        "strayed_4": share[-1] - share[-4:].mean(),
        "strayed_26": share[-1] - share.mean(),
    }


def _agreement(first: Floats, second: Floats) -> float:
    """A correlation about zero, shrunk when it rests on few weeks."""
    scale = np.sqrt((first @ first) * (second @ second)) + 1e-9
    return float(first @ second / scale * len(first) / (len(first) + 8))
