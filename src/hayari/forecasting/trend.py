"""A damped trend, as a hedge for waves unlike any that the tables learned from."""

from hayari.forecasting.features import Features
from hayari.forecasting.network import HORIZON_WEEKS, KNOTS

_PULL = 0.3
_OWN_SHARE = 0.3  # of the growth; the rest is the pool's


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
