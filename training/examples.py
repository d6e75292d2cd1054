"""Turn a source into examples: what was known on some day, and what happened afterwards."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from corpus import Source
from numpy.random import Generator
from simulated import log_uniform

from hayari import Cases
from hayari.estimators.incomplete import incomplete_periods
from hayari.forecasting.features import features_of, pool_of
from hayari.forecasting.history import History, highest_week, history_of, periods_needed
from hayari.forecasting.network import HORIZON_WEEKS
from hayari.forecasting.waves import smoothed, wave_starts
from hayari.results import Floats

Example = dict[str, float | str]
PLACES_A_CUT = 6
RUNNING = np.array([0.012, 0.965])  # the shares of a wave between which it is forecast most


def examples_of(source: Source, cuts: int, rng: Generator) -> Iterator[Example]:
    for _ in range(cuts):
        for example in (_outbreak_cut if source.one_wave else _surveillance_cut)(source, rng):
            yield example | {"kind": source.kind, "disease": source.disease}


def _outbreak_cut(source: Source, rng: Generator) -> Iterator[Example]:
    """Mostly a day while the wave runs, when forecasts are wanted; sometimes any day."""
    (cases,) = source.places
    first, last = 0, len(cases.counts) - 1
    if rng.random() < 0.88:
        first, last = np.searchsorted(cases.cumulative, RUNNING * cases.total)
    elif rng.random() < 0.3:  # long after the last case
        quiet = cases.edges[-1] + cases.lengths[-1] * np.arange(1, last + 2)
        cases = replace(
            cases, edges=np.append(cases.edges, quiet), counts=np.pad(cases.counts, (0, last + 1))
        )
        first, last = last, 2 * last
    history = _known(cases, 0, rng.integers(first, last + 1) + 1)
    if history is None or history.wave_total == 0:
        return
    features = features_of(
        history,
        population=source.population if rng.random() < 0.8 else None,
        generation_days=source.generation_days if rng.random() < 0.8 else None,
    )
    future = _by_day(cases, history)[history.end - cases.edges[0] :]
    weeks = _weeks_ahead(history, future, usual=history.peak[1])
    yield features | weeks | _wave_ahead(history, future) | {"wave_weight": 1.0}


def _surveillance_cut(source: Source, rng: Generator) -> Iterator[Example]:
    """Some places on a random day, pooled or alone, with a long history or a short one."""
    if source.disease != "simulated" and rng.random() < 0.6:
        source = _varied(source, rng)
    longest = max(source.places, key=lambda cases: len(cases.counts))
    end = int(rng.choice(longest.ends[3:-1]))
    start = end - 7 * int(log_uniform(rng, 4, 120)) if rng.random() < 0.4 else -np.inf
    pooled = rng.random() < 0.7
    order = rng.permutation(len(source.places))[: None if pooled else PLACES_A_CUT]
    late = rng.uniform(0, 0.08) * (rng.random() < 0.5)
    known = []
    for cases in (source.places[index] for index in order):
        first, stop = np.searchsorted(cases.ends, [start, end], side="right")
        arrived = rng.lognormal(-late, late)
        if history := _known(cases, first, stop, arrived):
            known.append((cases, history))
    for cases, history in known[:PLACES_A_CUT]:
        pool = pool_of([each for _, each in known], history.end) if pooled else None
        by_day = _by_day(cases, history)
        today = history.end - cases.edges[0]
        usual = 7 * np.nanmean(by_day[max(today - 365, 0) : today + 365])
        example = features_of(history, pool) | _weeks_ahead(history, by_day[today:], usual)
        yield example | _wave_in_hindsight(history, by_day, today)


def _varied(source: Source, rng: Generator) -> Source:
    """Some of the places, flatter or sharper, larger or smaller: none is learned by heart."""
    power, size = rng.uniform(0.45, 1.15), log_uniform(rng, 10, 1e4)

    def redrawn(cases: Cases) -> Cases:
        mean = np.nanmean(cases.counts)
        if mean * 7 / cases.lengths[0] < 30 and not cases.rate:  # its own noise would be magnified
            return cases
        shape = np.nan_to_num(cases.counts / mean) ** power
        counts = rng.poisson(shape * size * rng.lognormal(0, 0.7) * cases.lengths / 7)
        return replace(cases, counts=np.where(np.isnan(cases.counts), np.nan, counts), rate=False)

    chosen = rng.permutation(len(source.places))[: rng.integers(len(source.places)) + 3]
    return replace(source, places=[redrawn(source.places[index]) for index in chosen])


def _known(cases: Cases, first: int, stop: int, arrived: float = 1) -> History | None:
    """The periods as a forecast would prepare them, when this share of the last has arrived."""
    counts = cases.counts[first:stop].copy()
    if len(counts) < 4 or np.isnan(counts[[0, -1]]).any():
        return None
    counts[-1] = counts[-1] * arrived if cases.rate else np.rint(counts[-1] * arrived)
    edges, open_start = cases.edges[first : stop + 1], cases.open_start and first == 0
    known = replace(cases, edges=edges, counts=counts, open_start=open_start)
    known = known.head(len(counts) - incomplete_periods(known))
    return None if periods_needed(known) else history_of(known)


def _by_day(cases: Cases, history: History) -> Floats:
    return np.repeat(cases.counts / cases.lengths, cases.lengths) / history.unit


def _weeks_ahead(history: History, future: Floats, usual: float) -> Example:
    """Busy weeks weigh more, as they do in the scores of forecast hubs and in hospitals."""
    now = np.log1p(history.weeks[-1])
    example = {"weeks_weight": ((history.weeks[-2:].mean() + 1) / (usual + 1)) ** 0.7 + 0.05}
    for week in HORIZON_WEEKS:
        if len(future) >= 7 * week:
            example[f"week_{week}"] = np.log1p(future[7 * week - 7 : 7 * week].sum()) - now
    return example


def _wave_in_hindsight(history: History, by_day: Floats, today: int) -> Example:
    """Nothing if the wave never fell far: an endemic level has no final size to learn."""
    by_day = np.nan_to_num(by_day[today % 7 :])
    weeks, now = by_day[: len(by_day) // 7 * 7].reshape(-1, 7).sum(axis=1), today // 7
    starts, level = wave_starts(weeks), smoothed(weeks)
    start = max((week for week in starts if week < now), default=0)
    end = min((week for week in starts if week >= now), default=len(weeks) - 1)
    if end < now or level[end] > 0.3 * level[start : end + 1].max() or end - start > 80:
        return {}
    done = weeks[start:now].sum() / (weeks[start : end + 1].sum() + 1)
    weight = 1.0 if RUNNING[0] <= done <= RUNNING[1] else 0.15
    return _wave_ahead(history, by_day[7 * now : 7 * end + 7]) | {"wave_weight": weight}


def _wave_ahead(history: History, future: Floats) -> Example:
    future = np.nan_to_num(future)
    whole = np.pad(future, (0, 0 if history.daily else -len(future) % 7))
    days_ago, peak = highest_week(np.concatenate([history.wave, whole]), daily=history.daily)
    wait = len(whole) - days_ago
    example = {
        "to_come": np.log1p(future.sum()) - np.log1p(history.weeks[-2:].mean()),
        "peak_passed": float(wait <= 0),
    }
    if wait > 0:
        example |= {
            "peak_wait": np.log(wait),
            "peak_rise": np.log1p(peak) - np.log1p(history.peak[1]),
        }
    return example
