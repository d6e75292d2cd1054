"""How a week's cases fall on its days."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from hayari.cases.series import Cases
from hayari.results import LEVELS, Floats, Ints

_DAYS_USED = 62
_UNFITTED = 0.77  # the share of a day's variance that the fitted trend and pattern leave
_NORMAL = np.array([NormalDist().inv_cdf(level) for level in LEVELS])


@dataclass(frozen=True, eq=False)
class Weekdays:
    factors: Floats  # for the seven days after the last, averaging 1
    scatter: float  # of a day about its expected count, as a share, beyond Poisson's

    @classmethod
    def of(cls, cases: Cases, unit: float) -> Self:
        """Compare each day with the week around it. Under 20 days show no pattern."""
        by_day = np.repeat(cases.counts / cases.lengths / unit, cases.lengths)
        by_day = by_day[int(cases.open_start) :][-_DAYS_USED:]
        known = ~np.isnan(by_day)
        days = np.arange(len(by_day))
        by_day = np.interp(days, days[known], by_day[known])
        if len(by_day) < 20 or not by_day[3:-3].any():
            return cls(np.ones(7), 0.3)
        counts, trend = by_day[3:-3], np.convolve(by_day, np.ones(7) / 7, "valid")
        weekday = (days[3:-3] - len(by_day)) % 7
        factors = _factors(counts, trend, weekday)
        expected = trend * factors[weekday]
        excess = (((counts - expected) ** 2 / _UNFITTED - expected) / (expected + 1)).sum()
        return cls(factors / factors.mean(), float(np.sqrt(max(excess, 0) / expected.sum())))

    def with_noise(self, expected: Floats) -> Floats:
        """Widen quantiles of each day's expected count by the scatter of a single day."""
        roots = np.sqrt(expected)
        middle = roots[:, [LEVELS.index(0.5)]]
        poisson = np.minimum(10 * middle**2, 1)  # none where no case is expected
        noise = _NORMAL**2 * (poisson + (self.scatter * middle) ** 2) / 4
        widened = middle + np.sign(_NORMAL) * np.sqrt((roots - middle) ** 2 + noise)
        return np.asarray(widened.clip(0) ** 2)


def _factors(counts: Floats, trend: Floats, weekday: Ints) -> Floats:
    """Each weekday's ratio to the trend, shrunk to 1 as far as noise explains the pattern."""
    ratios = np.bincount(weekday, counts) / (np.bincount(weekday, trend) + 1e-9)
    flat, patterned = (
        ((counts - expected) ** 2 / (trend + 1)).sum()
        for expected in (trend, trend * ratios[weekday])
    )
    by_chance = 6 * patterned / (len(counts) - 7)
    return np.asarray(1 + (ratios - 1) * (1 - by_chance / max(flat - patterned, by_chance, 1e-9)))
