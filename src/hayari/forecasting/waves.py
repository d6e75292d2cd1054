"""Where one wave ends and the next begins."""

import math

import numpy as np

from hayari.results import Floats

_FALL = 0.4  # a trough is at most this share of the peak before it
_RISE = 1.5  # and cases have since risen by this factor
_RISE_IN_A_TAIL = 4.0  # or by this one, while they are still a twentieth of that peak
_BEYOND_CHANCE = 1.5  # in square roots of counts, where Poisson noise is 0.5


def smoothed(weeks: Floats) -> Floats:
    padded = np.concatenate([weeks[:1], weeks, weeks[-1:]])
    return np.asarray((padded[:-2] + 2 * weeks + padded[2:]) / 4)


def wave_starts(weeks: Floats) -> list[int]:
    """The first week of each wave: week 0, and every trough between a real fall and a real rise."""
    starts = [0]
    peak, trough, trough_week = 0.0, 0.0, 0
    for week, level in enumerate(smoothed(weeks).tolist()):
        if _is_trough(peak, trough, level):
            starts.append(trough_week)
            peak = 0.0
        if level > peak:
            peak = trough = level
        elif level <= trough:
            trough, trough_week = level, week
    return starts


def _is_trough(peak: float, trough: float, level: float) -> bool:
    return (
        trough <= _FALL * peak
        and level >= trough * (_RISE if level >= peak / 20 else _RISE_IN_A_TAIL)
        and math.sqrt(min(peak, level)) - math.sqrt(trough) > _BEYOND_CHANCE
    )
