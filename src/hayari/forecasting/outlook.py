"""From the learned tables' outputs to quantities that agree with one another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hayari.cases.series import Cases
from hayari.forecasting.history import History
from hayari.forecasting.network import HORIZON_WEEKS, quantiles
from hayari.forecasting.scoring import MEDIAN
from hayari.forecasting.weekdays import Weekdays
from hayari.results import LEVELS, Floats

# A wave is counted at least this far ahead, so asking for fewer weeks changes no other figure.
_FEWEST_WEEKS = 4


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each array has `LEVELS` on its last axis, and is in the file's own units."""

    cases: Cases
    trusted: Cases
    history: History
    outputs: Mapping[str, float]
    weeks: int
    room: float  # people not yet counted as cases

    @cached_property
    def weeks_ahead(self) -> Floats:
        weekly = self._path[self._lag :].reshape(-1, 7, len(LEVELS)).sum(axis=1)
        return self._reported(weekly)

    @cached_property
    def days_ahead(self) -> Floats:
        days = self._reported(self._weekdays.with_noise(self._path[self._lag :]))
        return np.minimum(days, np.repeat(self.weeks_ahead, 7, axis=0))

    @cached_property
    def still_to_come(self) -> Floats:
        """At every level, no fewer than the weeks ahead add up to."""
        anchor = np.log1p(self.history.weeks[-2:].mean())
        wave = self._reported(np.expm1(quantiles(self.outputs, "to_come") + anchor).clip(0))
        set_aside = self.cases.total - self.trusted.total
        late = (self._reported(self._path[: self._lag].sum(axis=0)) - set_aside).clip(0)
        soon = late + self.weeks_ahead.sum(axis=0)
        return np.asarray(np.maximum(wave - set_aside, soon).clip(max=self.room))

    @property
    def limited_by_population(self) -> bool:
        """Whether the median would otherwise pass it."""
        if math.isinf(self.room):
            return False
        return bool(replace(self, room=math.inf).still_to_come[MEDIAN] > self.room)

    @cached_property
    def peak_passed(self) -> float:
        """A peak may also lie in the days that were set aside."""
        past = np.array(LEVELS)[self.peak_day <= self.cases.ends[-1]]
        return float(past.max(initial=self._peak_seen))

    @cached_property
    def peak_day(self) -> Floats:
        step = 1 if self.history.daily else 7
        wait = self._if_peak_is_ahead(np.exp(quantiles(self.outputs, "peak_wait")))
        ahead = self.history.end + step * np.rint(wait / step).clip(1)
        return np.where(self._peak_is_ahead, ahead, self.history.peak[0])

    @cached_property
    def peak_height(self) -> Floats:
        """A week's total, or its daily mean where the counts are daily."""
        so_far = self.history.peak[1]
        rise = self._if_peak_is_ahead(quantiles(self.outputs, "peak_rise"))
        ahead = self._reported(np.expm1(np.log1p(so_far) + rise))
        overlap = self.history.unit * self.history.by_day[-3:].sum() * self.history.daily
        most = self.still_to_come + self.cases.total - self.trusted.total + overlap
        ahead = np.maximum(np.minimum(ahead, most), self.weeks_ahead.max(axis=0))
        total = np.maximum(ahead * self._peak_is_ahead, self._reported(np.array(so_far)))
        return np.asarray(total / 7 if self.history.daily else total)

    @property
    def _lag(self) -> int:
        return int(self.cases.ends[-1]) - self.history.end

    @cached_property
    def _weekdays(self) -> Weekdays:
        if not self.history.daily:
            return Weekdays(np.ones(7), 0.0)
        return Weekdays.of(self.trusted, self.history.unit)

    @cached_property
    def _path(self) -> Floats:
        """Expected cases on each day after the last trusted one, smooth and true to each week."""
        days = self._lag + 7 * max(self.weeks, _FEWEST_WEEKS)
        count = math.ceil(days / 7)
        change = np.array([quantiles(self.outputs, f"week_{week}") for week in HORIZON_WEEKS])
        change = _rows_at(
            np.interp(np.arange(count) + 1, HORIZON_WEEKS, range(len(change))), change
        )
        now = self.history.weeks[-1]
        totals = np.expm1(np.log1p(now) + change).clip(0)
        levels = np.log(np.vstack([np.full(len(LEVELS), now), totals]) + 0.1)
        shape = np.exp(_rows_at((np.arange(7 * count) + 4) / 7, levels)).reshape(count, 7, -1)
        shape *= self._weekdays.factors[:, None]
        path = (shape * (totals / shape.sum(axis=1))[:, None]).reshape(7 * count, -1)
        return self._within_room(np.maximum.accumulate(path[:days], axis=1))

    def _within_room(self, path: Floats) -> Floats:
        """Replace the levels that would pass the population by the one that just reaches it."""
        totals = np.concatenate([[0], path[self._lag :].sum(axis=0)])
        most = max(self.room - len(path) / 14, 0)  # rounding may add half a case a week
        if totals[-1] <= most:
            return path
        reached = np.interp(most, totals, range(len(totals)))
        levels = np.minimum(np.arange(1, len(totals)), reached)
        return _rows_at(levels, np.pad(path.T, [(1, 0), (0, 0)])).T

    @cached_property
    def _peak_seen(self) -> float:
        """The chance that no higher week follows. The weeks ahead may already say otherwise."""
        chance = 1 / (1 + math.exp(-np.clip(self.outputs["peak_passed"], -6, 6)))
        highest = self._reported(np.array(self.history.peak[1]))
        higher = np.flatnonzero(self.weeks_ahead.max(axis=0) > highest)
        if len(higher):
            chance = min(chance, LEVELS[higher[0]] - 0.005)
        # A higher week needs at least that many cases still to come, or half as many by day.
        needed = highest / (1 + self.history.daily) - (self.cases.total - self.trusted.total)
        too_few = np.flatnonzero(self.still_to_come <= needed)
        return max(chance, LEVELS[too_few[-1]]) if len(too_few) else chance

    @property
    def _peak_is_ahead(self) -> Floats:
        return np.asarray(np.array(LEVELS) > self._peak_seen)

    def _if_peak_is_ahead(self, given_ahead: Floats) -> Floats:
        """Fit quantiles that assume a peak to come into the levels above the chance of none."""
        levels = (np.array(LEVELS) - self._peak_seen) / (1 - self._peak_seen)
        return np.asarray(np.interp(levels, LEVELS, given_ahead))

    def _reported(self, cases: Floats) -> Floats:
        return cases * self.history.unit if self.cases.rate else np.rint(cases)


def _rows_at(positions: Floats, rows: Floats) -> Floats:
    """Interpolate between rows. Positions past the last row repeat it."""
    low = np.minimum(positions.astype(int), len(rows) - 1)
    high = np.minimum(low + 1, len(rows) - 1)
    return np.asarray(rows[low] + (positions - low)[:, None] * (rows[high] - rows[low]))
