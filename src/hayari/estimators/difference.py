"""The difference method: SIR rates read straight from day-to-day changes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hayari.estimators.estimate import Estimate
from hayari.estimators.sir import Observed
from hayari.messages import say
from hayari.results import Floats

_STRETCH_DAYS = 7
_SEARCHED_DAYS = 21


def difference(observed: Observed, *, backward: bool = False) -> Estimate:
    """Quick but noisy; its main use is to start BBS."""
    if obstacle := observed.obstacle():
        return obstacle
    rates = stable_rates(observed, backward=backward)
    if rates is None:
        reason = say("The daily changes give no steady, positive rates of infection and removal.")
        return Estimate("no_stable_stretch", reason=reason)
    return observed.project(*rates)


def stable_rates(observed: Observed, *, backward: bool = False) -> tuple[float, float] | None:
    """Mean λN and γ over the steadiest 7 days of the last 21, if any has both above zero."""
    first = max(observed.first_known_day, observed.days[-1] - _SEARCHED_DAYS)
    rates = daily_rates(observed, np.arange(observed.days[-1], first - 1e-9, -1)[::-1], backward)
    stretches = sliding_window_view(rates, min(_STRETCH_DAYS, rates.shape[1]), axis=1)
    means = stretches.mean(axis=2)
    usable = np.flatnonzero((means > 0).all(axis=0))
    if not len(usable):
        return None
    variation = (stretches[:, usable].std(axis=2) / means[:, usable]).sum(axis=0)
    transmission, removal = means[:, usable[variation.argmin()]]
    return float(transmission), float(removal)


def daily_rates(observed: Observed, days: Floats, backward: bool) -> Floats:
    """Rows λN and γ by equation (2), or (3) with its sign corrected. NaN where S or I is zero."""
    susceptible, infectious, removed = observed.states(days)
    at = slice(1, None) if backward else slice(None, -1)
    s, i = (np.where(each[at] > 0, each[at], np.nan) for each in (susceptible, infectious))
    return np.array([-np.diff(susceptible) / (s * i) * observed.population, np.diff(removed) / i])
