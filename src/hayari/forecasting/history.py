"""`History`: any series, however it was reported, as cases on each day up to the last trusted."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hayari.cases.series import Cases
from hayari.estimators.incomplete import cases_unit
from hayari.forecasting.waves import wave_starts
from hayari.results import Floats

_FEWEST_PERIODS = 4
_FEWEST_DAYS = 6


@dataclass(frozen=True, eq=False)
class History:
    by_day: Floats
    end: int  # the day of the last value
    spacing_days: float = 7.0  # between recent reports
    earlier: float = 0.0  # cases before the first day, which a cumulative file includes
    unit: float = 1.0  # what one case is in the file's own numbers
    backlogs: tuple[int, ...] = ()  # days whose spike was taken for late reports

    @property
    def daily(self) -> bool:
        return self.spacing_days == 1

    @cached_property
    def weeks(self) -> Floats:
        """Weekly totals, the last ending on the last day. Three days or more make a first week."""
        spare = len(self.by_day) % 7
        whole = self.by_day[spare:].reshape(-1, 7).sum(axis=1)
        if spare < 3 and len(whole):
            return np.asarray(whole)
        return np.concatenate([[7 * self.by_day[:spare].mean()], whole])

    @cached_property
    def wave(self) -> Floats:
        """The days of the current wave."""
        week = wave_starts(self.weeks)[-1]
        return self.by_day[-7 * (len(self.weeks) - week) :] if week else self.by_day

    @property
    def wave_start(self) -> int:
        return self.end - len(self.wave) + 1

    @cached_property
    def wave_total(self) -> float:
        return float(self.wave.sum()) + self.earlier * (len(self.wave) == len(self.by_day))

    @cached_property
    def peak(self) -> tuple[int, float]:
        """The date and the total of the current wave's highest week so far."""
        days_ago, total = highest_week(self.wave, daily=self.daily)
        return self.end - days_ago, total


def highest_week(by_day: Floats, *, daily: bool) -> tuple[int, float]:
    """How many days before the end the highest week lies, and its total.

    Daily counts give any seven days, dated at their middle. Others give whole weeks, dated at
    their end as their reports are.
    """
    width = min(7, len(by_day))
    totals = np.convolve(by_day, np.ones(width), "valid")[::-1]
    days_ago = int(np.argmax(totals)) if daily else 7 * int(np.argmax(totals[::7]))
    return days_ago + daily * (width // 2), float(totals[days_ago])


def periods_needed(cases: Cases) -> int:
    """How many more reports a forecast needs; 0 if there are enough."""
    days_short = _FEWEST_DAYS - int(cases.lengths.sum())
    return max(
        _FEWEST_PERIODS - len(cases.counts),
        _FEWEST_PERIODS - 1 - int(np.count_nonzero(~np.isnan(cases.counts))),
        math.ceil(days_short / cases.lengths[-1]),
        0,
    )


def history_of(cases: Cases) -> History:
    """Spread each report over its days, fill gaps from their neighbours, and level batches."""
    skip, unit = int(cases.open_start), cases_unit(cases)
    lengths, ends = cases.lengths[skip:], cases.ends[skip:]
    rates = cases.counts[skip:] / lengths / unit
    known = ~np.isnan(rates)
    by_day = np.repeat(np.interp(ends, ends[known], rates[known]), lengths)
    spacing = float(np.median(lengths[-15:]))
    history = History(by_day, int(ends[-1]), spacing, skip * float(cases.counts[0]) / unit, unit)
    if not history.daily:
        return history
    by_day, days_ago = _without_backlogs(_without_batches(by_day))
    return replace(history, by_day=by_day, backlogs=tuple(history.end - ago for ago in days_ago))


def _without_batches(by_day: Floats) -> Floats:
    """Share a count with the zeros before it, where it is too large for them to be real."""
    reported = np.flatnonzero(by_day)
    levelled = by_day.copy()
    waits = np.diff(reported)
    batches = (waits > 1) & (waits <= 15) & (by_day[reported[1:]] >= 2 * waits + 4)
    for day, wait in zip(reported[1:][batches], waits[batches], strict=True):
        levelled[day - wait + 1 : day + 1] = by_day[day] / wait
    return levelled


def _without_backlogs(by_day: Floats) -> tuple[Floats, list[int]]:
    """Move a one-day spike's excess to the eight weeks before it, in proportion to their cases.

    Also gives how many days before the end each spike was.
    """
    around = sliding_window_view(np.pad(by_day, 8), 17)
    next_highest = np.maximum(around[:, :8].max(axis=1), around[:, 9:].max(axis=1))
    levelled, days_ago = by_day.copy(), []
    for day in np.flatnonzero(by_day > 3 * next_highest + 20):
        before = levelled[max(day - 56, 0) : day + 1]
        if day >= 7 and before[:-1].any():
            total = before.sum()
            before[-1] = next_highest[day]
            before *= total / before.sum()
            days_ago.append(len(by_day) - 1 - int(day))
    return levelled, days_ago
