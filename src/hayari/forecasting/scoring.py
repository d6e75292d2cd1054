"""Scoring quantile forecasts as the forecast hubs do, and the naive forecast to beat."""

import numpy as np
from numpy.typing import NDArray

from hayari.results import LEVELS, Floats

_LEVELS = np.array(LEVELS)
MEDIAN = LEVELS.index(0.5)


def interval_scores(quantiles: Floats, truth: Floats) -> dict[str, Floats]:
    """The weighted interval score (Bracher et al. 2021) and the three parts that add up to it.

    It is twice the mean pinball loss, and for a single number it is the absolute error.
    """
    low, high = quantiles[..., : MEDIAN + 1], quantiles[..., MEDIAN:][..., ::-1]
    weights = np.append(np.full(MEDIAN, 2.0), 1) / len(LEVELS)  # The median has no partner.
    parts = {
        "spread": ((high - low) * _LEVELS[: MEDIAN + 1]) @ weights,
        "overprediction": np.maximum(low - truth[..., None], 0) @ weights,
        "underprediction": np.maximum(truth[..., None] - high, 0) @ weights,
    }
    return {"wis": np.sum(list(parts.values()), axis=0), **parts}


def interval(quantiles: Floats, percent: int) -> tuple[Floats, Floats]:
    """The ends of the central interval of that width."""
    low = LEVELS.index(round((100 - percent) / 200, 3))
    return quantiles[..., low], quantiles[..., -1 - low]


def covers(quantiles: Floats, truth: Floats, percent: int) -> NDArray[np.bool_]:
    low, high = interval(quantiles, percent)
    return (low <= truth) & (truth <= high)


def naive_forecast(weekly: Floats, weeks: int) -> Floats:
    """The hubs' baseline: the last week again, spread by a random walk of past weekly changes."""
    changes = np.diff(weekly)
    changes = np.append(changes[np.isfinite(changes)], [] if np.isfinite(changes).any() else 0)
    steps = np.random.default_rng(0).choice([*changes, *-changes], (weeks, 2000)).cumsum(axis=0)
    spread = np.quantile(np.hstack([steps, -steps]), _LEVELS, axis=1).T
    return np.asarray(np.maximum(weekly[np.isfinite(weekly)][-1] + spread, 0))
