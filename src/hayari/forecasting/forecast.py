"""`forecast`: where one series is heading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from hayari.cases.series import Cases
from hayari.errors import InputError, expect
from hayari.estimators.incomplete import trusted
from hayari.forecasting.cautions import cautions_about, notes_about
from hayari.forecasting.features import Pool, features_of
from hayari.forecasting.history import History, history_of, periods_needed
from hayari.forecasting.methods import Assumptions, PaperMethods
from hayari.forecasting.network import HORIZON_WEEKS, learned
from hayari.forecasting.outlook import Outlook
from hayari.forecasting.sentences import summary_of
from hayari.forecasting.trend import allowing_growth, toward_trend
from hayari.messages import say
from hayari.results import LEVELS, Floats, Ints, Result, plain, quantile_entry

# The papers fit an outbreak whole, lulls and all; only a longer past is taken for earlier waves.
_SEPARATE_WAVE_DAYS = 90


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Each array of quantiles has `LEVELS` on its last axis. Days are numbered as in `cases`."""

    cases: Cases
    assumptions: Assumptions
    methods: PaperMethods
    still_to_come: Floats
    peak_day: Floats
    peak_height: Floats  # a day's, as a 7-day mean, if `daily`; else a week's
    peak_passed: float
    weeks_ahead: Floats
    days_ahead: Floats | None
    wave_start: int
    distrusted_days: int
    cautions: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def final_size(self) -> Floats:
        return self.cases.total + self.still_to_come

    @property
    def daily(self) -> bool:
        return self.days_ahead is not None

    @property
    def week_ends(self) -> Ints:
        return np.arange(1, len(self.weeks_ahead) + 1) * 7 + int(self.cases.ends[-1])

    @property
    def day_ends(self) -> Ints:
        return np.arange(1, 7 * len(self.weeks_ahead) * self.daily + 1) + int(self.cases.ends[-1])

    def summary(self) -> list[str]:
        return summary_of(self)

    def to_dict(self) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "cases": self.cases.to_dict(),
            "final_size": quantile_entry(self.final_size),
            "still_to_come": quantile_entry(self.still_to_come),
            "peak": {
                "date": quantile_entry(self.cases.labels(self.peak_day)),
                "height": quantile_entry(self.peak_height),
                "height_per": "day" if self.daily else "week",
                "passed": self.peak_passed,
            },
            "weeks_ahead": [],
            "days_ahead": [],
            "wave_start": self.cases.label(self.wave_start),
            "distrusted_days": self.distrusted_days,
            "cautions": self.cautions,
            "notes": self.notes,
            "methods": self.methods.to_dict(),
        }
        result = dict(plain(fields))
        for target, horizon, end, values in self._steps():
            step = {target: horizon, "end": plain(self.cases.label(end))}
            result[f"{target}s_ahead"].append(step | quantile_entry(values))
        return result

    def to_frame(self) -> pd.DataFrame:
        targets, horizons, ends, values = zip(*self._steps(), strict=True)
        steps = pd.DataFrame({"target": targets, "horizon": horizons})
        steps = steps.astype({"horizon": "Int64"}).assign(end=pd.array(self.cases.labels(ends)))
        wave = {
            "final_size": self.final_size,
            "still_to_come": self.still_to_come,
            "peak_height": self.peak_height,
        }
        rows = pd.concat([steps, pd.DataFrame({"target": list(wave)})], ignore_index=True)
        return (
            rows.loc[rows.index.repeat(len(LEVELS))]
            .assign(quantile=LEVELS * len(rows), value=np.concatenate([*values, *wave.values()]))
            .reset_index(drop=True)
        )

    def _steps(self) -> list[tuple[str, int, int, Floats]]:
        ahead = [("week", self.week_ends, self.weeks_ahead)]
        if self.days_ahead is not None:
            ahead.append(("day", self.day_ends, self.days_ahead))
        return [
            (target, index + 1, int(end), values[index])
            for target, ends, values in ahead
            for index, end in enumerate(ends)
        ]


def forecast(
    cases: Cases,
    *,
    population: float | None = None,
    generation_mean_days: float | None = None,
    generation_sd_days: float | None = None,
    generation_weights: Sequence[float] | None = None,
    transfer_days: float = 7,
    bbs_weight: float = 0,
    distribution: str = "logistic",
    estimate: Sequence[str] = (),
    weeks: int = 4,
    distrust_days: int | None = None,
    seed: int | None = None,
) -> Forecast:
    """Forecast the next `weeks`, and the current wave's peak and final size.

    `population` and the generation time sharpen the forecast; the keywords from `transfer_days`
    to `estimate` are for the papers' methods beside it. The last `distrust_days` are set aside as
    incomplete: by default, those that look so. Nothing is random, so every `seed` agrees.
    """
    expect(cases, Cases, "cases")
    assumptions = Assumptions(
        population,
        generation_mean_days,
        generation_sd_days,
        generation_weights,
        transfer_days,
        bbs_weight,
        distribution,
        estimate,
    )
    check_weeks(weeks)
    evidence = Evidence.of(cases, assumptions, distrust_days)
    if not cases.total:
        raise InputError(
            say(
                "Every count is zero, so there is nothing to forecast. "
                "Check --value, --place and the dates."
            )
        )
    return evidence.forecast(weeks)


def check_weeks(weeks: int) -> None:
    if not isinstance(weeks, Integral) or not 1 <= weeks <= HORIZON_WEEKS[-1]:
        raise InputError(
            say(
                "--weeks must be a whole number from 1 to {most}. For the longer run, "
                "use the final size or a scenario.",
                most=HORIZON_WEEKS[-1],
            )
        )


@dataclass(frozen=True, eq=False)
class Evidence:
    """One place's series, checked and ready to be forecast alone or beside others."""

    cases: Cases
    assumptions: Assumptions
    trusted: Cases
    history: History

    @classmethod
    def of(cls, cases: Cases, assumptions: Assumptions, distrust_days: int | None) -> "Evidence":
        _check_length(cases)
        assumptions.check(cases)
        kept = trusted(cases, distrust_days)
        _check_length(kept)
        return cls(cases, assumptions, kept, history_of(kept))

    def forecast(self, weeks: int, pool: Pool | None = None) -> Forecast:
        history, generation = self.history, self.assumptions.generation
        population = None if self.cases.rate else self.assumptions.population
        features = features_of(
            history,
            pool,
            population=population,
            generation_days=generation.mean_days if generation else None,
        )
        outputs = toward_trend(learned("weeks").predict(features), features)
        outputs = allowing_growth(outputs, history) | learned("wave").predict(features)
        room = (population or math.inf) - self.cases.total
        outlook = Outlook(
            self.cases, self.trusted, history, outputs, weeks, room if room >= 0 else math.inf
        )
        methods = PaperMethods(self.trusted, self.assumptions, self._papers_start())
        set_aside = self.trusted.notes[len(self.cases.notes) :]
        return Forecast(
            cases=self.cases,
            assumptions=self.assumptions,
            methods=methods,
            still_to_come=outlook.still_to_come,
            peak_day=outlook.peak_day,
            peak_height=outlook.peak_height,
            peak_passed=outlook.peak_passed,
            weeks_ahead=outlook.weeks_ahead[:weeks],
            days_ahead=outlook.days_ahead[: 7 * weeks] if history.daily else None,
            wave_start=history.wave_start,
            distrusted_days=int(self.cases.ends[-1]) - history.end,
            cautions=tuple(cautions_about(outlook, population)),
            notes=(*set_aside, *notes_about(outlook, self.assumptions.population), *methods.notes),
        )

    def _papers_start(self) -> int:
        start = self.history.wave_start
        separate = start - self.cases.ends[0] >= _SEPARATE_WAVE_DAYS
        return int(np.searchsorted(self.cases.ends, start)) if separate else 0


def _check_length(cases: Cases) -> None:
    if needed := periods_needed(cases):
        raise InputError(
            say(
                "The series is too short to forecast: it needs at least {needed:more report|more "
                "reports} after {last}. Six days or four weeks are enough.",
                needed=needed,
                last=cases.spoken(cases.ends[-1]),
            )
        )
