"""The effective reproduction number Rt, by the method of Cori et al. (2013)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import gammaincinv

from hayari.cases.series import Cases
from hayari.errors import InputError, expect
from hayari.estimators.daily import daily_counts
from hayari.estimators.generation import GenerationTime, generation_time
from hayari.estimators.growth import FEWEST_CASES, Growth, growth, scatter
from hayari.estimators.incomplete import trusted
from hayari.messages import say
from hayari.results import Floats, Ints, Result, plain

_PRIOR_SHAPE, _PRIOR_SCALE = 1.0, 5.0  # mean 5 and sd 5, as in EpiEstim
_QUANTILES = {"q025": 0.025, "median": 0.5, "q975": 0.975}
_FEWEST_INFECTORS = 3.0
_NOTABLE_SCATTER = 2.0
_LEAST_HISTORY = 0.9  # the share of the generation time that the series must reach back over

REASONS = {
    "too_early": say("The series is not yet long enough for this generation time."),
    "few_cases": say("There are too few recent cases."),
}


@dataclass(frozen=True, eq=False, repr=False)
class RtEstimate(Result):
    """Rt over the window that ends with each report. Trust only those whose status is "ok"."""

    cases: Cases
    generation: GenerationTime
    starts: Ints  # each window's first day
    ends: Ints
    posterior: dict[str, Floats]  # mean, sd, q025, median, q975
    status: NDArray[np.str_]
    growth: Growth

    @property
    def notes(self) -> list[str]:
        notes = [self.generation.note()]
        if self.cases.period != "day":
            notes.append(
                say("For Rt, counts that cover several days were spread over them by their trend.")
            )
        if self.cases.rate:
            notes.append(say("These are rates, not counts, so Rt has no credible interval."))
        if flagged := int((self.status != "ok").sum()):
            notes.append(
                say(
                    "{flagged} of {all} Rt estimates rest on too few cases or too little history. "
                    "The chart leaves them out, and the table's status column marks them.",
                    flagged=flagged,
                    all=len(self.status),
                )
            )
        return notes

    def summary(self) -> list[str]:
        return [self._verdict(), self.growth.sentence()]

    def _verdict(self) -> str:
        end, status = self.cases.spoken(self.ends[-1]), self.status[-1]
        mean, low, high = (self.posterior[name][-1] for name in ("mean", "q025", "q975"))
        if status != "ok":
            return say("Rt cannot be estimated at {end}. {why}", end=end, why=REASONS[status])
        if self.cases.rate:
            return say("Rt was about {mean:.2f} at {end}.", mean=mean, end=end)
        meaning = _meaning(low, high)
        if (times := scatter(self.cases)) >= _NOTABLE_SCATTER:
            wide_low, wide_high = mean * (np.array([low, high]) / mean) ** times
            meaning = say(
                "These counts vary more than that interval allows for, so {low:.2f} to {high:.2f} "
                "is more realistic. {meaning}",
                low=wide_low,
                high=wide_high,
                meaning=_meaning(wide_low, wide_high),
            )
        return say(
            "Rt was {mean:.2f} at {end} (95% interval {low:.2f} to {high:.2f}). {meaning}",
            **{"mean": mean, "end": end, "low": low, "high": high, "meaning": meaning},
        )

    def to_frame(self) -> pd.DataFrame:
        reports = np.searchsorted(self.cases.ends, self.ends)
        return pd.DataFrame(
            {
                "start": self.cases.labels(self.starts),
                "end": self.cases.labels(self.ends),
                **self.posterior,
                "status": self.status,
                "ratio": self.growth.ratio[reports],
                "growth_per_day": self.growth.per_day[reports],
                "doubling_days": self.growth.doubling_days[reports],
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """As `to_frame`, but a flagged estimate has no numbers."""
        rows = [
            {"end": self.cases.label(end), "status": status}
            | {name: each[i] if status == "ok" else None for name, each in self.posterior.items()}
            for i, (end, status) in enumerate(zip(self.ends, self.status, strict=True))
        ]
        fields = {
            "cases": self.cases.to_dict(),
            "generation_mean_days": self.generation.mean_days,
            "generation_sd_days": self.generation.sd_days,
            "latest": rows[-1],
            "growth": self.growth.to_dict(),
            "rt": rows,
            "notes": self.notes,
        }
        return dict(plain(fields))


def _meaning(low: float, high: float) -> str:
    if low > 1:
        return say("Each case infects more than one other, so the epidemic is growing.")
    if high < 1:
        return say("Each case infects fewer than one other, so the epidemic is shrinking.")
    return say("That is too close to 1 to say whether the epidemic is growing.")


def estimate_rt(
    cases: Cases,
    *,
    generation_mean_days: float | None = None,
    generation_sd_days: float | None = None,
    generation_weights: Sequence[float] | None = None,
    window_days: int = 7,
    distrust_days: int | None = None,
) -> RtEstimate:
    """Estimate Rt, with the growth rate and doubling time.

    Give the generation time as a mean and sd, or as the shares of transmission on days 0, 1, 2...
    Rt is taken to be constant over each window of `window_days`. The last `distrust_days` are left
    out as incomplete; by default they are detected.
    """
    expect(cases, Cases, "cases")
    expect(window_days, Real, "window_days")
    generation = generation_time(generation_mean_days, generation_sd_days, generation_weights)
    if generation is None:
        raise InputError(
            say(
                "Rt depends on the disease's generation time, which is never assumed. Give "
                "--generation-mean-days and --generation-sd-days, or --generation-weights. "
                "hayari forecast shows the growth rate without one."
            )
        )
    if not (1 <= window_days <= 365 and window_days == int(window_days)):
        raise InputError(say("--window-days must be a whole number from 1 to 365."))
    return cori(trusted(cases, distrust_days), generation, int(window_days))


def cori(cases: Cases, generation: GenerationTime, window_days: int = 7) -> RtEstimate:
    """Rt is gamma distributed, with shape 1 + Σ local cases and rate 1/5 + Σ infectiousness."""
    if cases.total <= 0:
        raise InputError(say("Every count is zero, so there is no Rt. Check the column."))
    opens, closes = _windows(cases, window_days)
    daily = daily_counts(cases)
    weights = generation.weights(len(daily))
    reported = np.repeat(~np.isnan(cases.counts), cases.lengths)

    def over_windows(by_day: Floats) -> Floats:
        so_far = np.concatenate([[0], np.cumsum(by_day[: len(daily)] * reported)])
        return np.asarray(so_far[closes] - so_far[opens])

    local = np.maximum(over_windows(daily - _imported(cases)), 0)
    infectiousness = over_windows(np.convolve(daily, weights))
    history = over_windows(np.convolve(np.ones(len(daily)), weights))

    if cases.rate:
        scarce = infectiousness <= 0
        posterior = _ratio_alone(local / np.where(scarce, np.nan, infectiousness))
    else:
        scarce = (local < FEWEST_CASES) | (infectiousness < _FEWEST_INFECTORS)
        posterior = _gamma(_PRIOR_SHAPE + local, 1 / (1 / _PRIOR_SCALE + infectiousness))
    for values in posterior.values():
        values[closes <= generation.mean_days] = np.nan
    early = history < _LEAST_HISTORY * over_windows(np.ones(len(daily)))
    early |= closes <= generation.mean_days
    status = np.select([early, scarce], ["too_early", "few_cases"], "ok")
    starts, ends = cases.edges[0] + opens + 1, cases.edges[0] + closes
    trend = growth(cases, window_days)
    return RtEstimate(cases, generation, starts, ends, posterior, status, trend)


def _windows(cases: Cases, window_days: int) -> tuple[Ints, Ints]:
    """Runs of whole periods, in days from the start. The first period has no known infectors."""
    edges = cases.edges - cases.edges[0]
    opens = np.searchsorted(edges, edges[1:] - window_days, side="right") - 1
    usable = (opens >= 1) & ~np.isnan(cases.counts)
    if not usable.any():
        raise InputError(
            say(
                "The series is too short for Rt. It needs at least {days:more day|more days}.",
                days=int(edges[1] + window_days - edges[-1]),
            )
        )
    return edges[opens[usable]], edges[1:][usable]


def _imported(cases: Cases) -> Floats | float:
    if cases.imported is None:
        return 0.0
    return daily_counts(replace(cases, counts=np.nan_to_num(cases.imported)))


def _gamma(shape: Floats, scale: Floats) -> dict[str, Floats]:
    quantiles = {name: gammaincinv(shape, level) * scale for name, level in _QUANTILES.items()}
    return {"mean": shape * scale, "sd": np.sqrt(shape) * scale, **quantiles}


def _ratio_alone(ratio: Floats) -> dict[str, Floats]:
    unknown = {name: np.full_like(ratio, np.nan) for name in ("sd", *_QUANTILES)}
    return {"mean": ratio, **unknown, "median": ratio}
