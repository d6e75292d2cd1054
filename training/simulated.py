"""Simulated outbreaks and seasons, far more varied than the few real ones at hand."""

from collections.abc import Iterator

import numpy as np
from corpus import Source
from numpy.random import Generator
from scipy.signal import lfilter

from hayari import Cases
from hayari.results import Floats

STEPS = 280  # of a quarter of a generation each
PATCHES = 6
GENERATION = np.array([0.04, 0.14, 0.23, 0.24, 0.17, 0.10, 0.05, 0.03])


def log_uniform(rng: Generator, low: float, high: float, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def wander(rng: Generator, memory: float, shape) -> Floats:
    """Noise of standard deviation 1 that forgets over `memory` steps of the first axis."""
    kept = np.exp(-1 / memory)
    shocks = rng.normal(size=shape)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks, axis=0)


def observed(rng: Generator, expected: Floats, noise) -> Floats:
    """Negative binomial counts whose scatter beyond Poisson's is the share `noise`."""
    return rng.poisson(expected * rng.gamma(noise**-2, noise**2, expected.shape)).astype(float)


def outbreaks(rng: Generator, runs: int) -> Iterator[Source]:
    """Single outbreaks that ended, by control or for want of susceptible people."""
    people = log_uniform(rng, 200, 2e7, runs)
    for infections, size in zip(_epidemics(rng, people).T, people, strict=True):
        generation_days = log_uniform(rng, 2.5, 22)
        found = min(1.0, log_uniform(rng, 0.02, 3) * (3 if size < 3000 else 1))
        if rng.random() < 0.25:
            infections = _bursts(rng) * size * log_uniform(rng, 0.003, 0.6) ** (size > 3000) * 0.6
        expected = _one_wave(rng, infections * found, generation_days)
        if len(expected) < 10 or expected.sum() < (2 if rng.random() < 0.25 else 40):
            continue
        yield Source(
            "simulated outbreaks",
            "simulated",
            [_reported(rng, expected)],
            one_wave=True,
            population=size * log_uniform(rng, 1, 30 if size < 3000 else 1000) ** rng.random()
            if rng.random() < 0.65
            else None,
            generation_days=generation_days * rng.lognormal(0, 0.25)
            if rng.random() < 0.7
            else None,
        )


def _epidemics(rng: Generator, people: Floats) -> Floats:
    """A renewal model in linked patches, with drifting transmission, control and relapse."""
    runs = len(people)
    sizes = rng.gamma(1.0, size=(runs, PATCHES)) * (
        rng.random((runs, PATCHES)) < rng.random((runs, 1))
    )
    sizes[:, 0] += 1
    sizes = sizes / sizes.sum(axis=1, keepdims=True) * people[:, None] + 1e-9
    r0, control_r = 1 + log_uniform(rng, 0.25, 6, runs), 1 - log_uniform(rng, 0.08, 0.9, runs)
    control_at = log_uniform(rng, 15, 3e5, runs) / (rng.random(runs) < 0.8).clip(1e-9)
    control_pace, tiring = log_uniform(rng, 0.03, 0.9, runs), log_uniform(rng, 1e-4, 8e-3, runs)
    drift = wander(rng, 10, (STEPS, runs)) * rng.uniform(0, 0.25, runs)
    mixing, unevenness = log_uniform(rng, 1e-3, 0.2, (runs, 1)), rng.uniform(1, 3, (runs, 1))
    spreading, imports = log_uniform(rng, 0.1, 5, (runs, 1)), log_uniform(rng, 0.01, 1, (runs, 1))
    new = np.zeros((STEPS, runs, PATCHES))
    new[: len(GENERATION), :, 0] = rng.poisson(0.5, (len(GENERATION), runs))
    infected, control = new.sum(axis=0), np.zeros(runs)
    for step in range(len(GENERATION), STEPS):
        control += (infected.sum(axis=1) > control_at) * control_pace * (1 - control)
        control_r = np.minimum(control_r + tiring * control, 1.05)
        r = r0 ** (1 - control) * control_r**control * np.exp(drift[step])
        sources = np.tensordot(GENERATION[::-1], new[step - len(GENERATION) : step], 1)
        visitors = mixing * sources.sum(axis=1, keepdims=True) + imports * np.exp(-step / 60)
        sources = (1 - mixing) * sources + visitors * sizes / people[:, None]
        susceptible = (1 - infected / sizes).clip(0) ** unevenness
        force = rng.gamma(sources * spreading + 1e-9, 1 / spreading) * r[:, None] * susceptible
        new[step] = np.minimum(rng.poisson(force), (sizes - infected).clip(0))
        infected += new[step]
    return new.sum(axis=2)


def _bursts(rng: Generator) -> Floats:
    """Shares of an outbreak that comes in a few skewed humps: a meal, a ward, then a town."""
    humps = rng.integers(1, 5)
    time = np.arange(STEPS)[:, None]
    width = log_uniform(rng, 0.5, 8) * rng.lognormal(0, 0.4, humps)
    centres = 30 + np.cumsum(width * rng.uniform(1.5, 5, humps))
    since = (time - centres) / width
    shapes = np.exp(-np.logaddexp(-since * 1.5, since * log_uniform(rng, 0.25, 1.5, humps)))
    total = shapes @ rng.lognormal(0, 1, humps)
    return total / total.sum()


def _one_wave(rng: Generator, infections: Floats, generation_days: float) -> Floats:
    """Expected cases by day, from when someone began to count until the wave had died down."""
    delayed = np.convolve(infections, GENERATION if rng.random() < 0.5 else [0.5, 0.5])[:STEPS]
    level = np.convolve(delayed, np.ones(9) / 9, "same")
    peak = int(level.argmax())
    low = np.flatnonzero(level[peak:] <= level[peak] * log_uniform(rng, 0.003, 0.12))
    if not len(low) or not level[peak]:
        return np.zeros(0)
    total = np.cumsum(delayed[: peak + low[0] + 1])
    days = np.arange(0, min(len(total) * generation_days / 4, 800))
    by_day = np.diff(np.interp(days * 4 / generation_days, np.arange(len(total)), total))
    unseen = np.searchsorted(np.cumsum(by_day), by_day.sum() * log_uniform(rng, 1e-4, 0.05))
    background = (rng.random() < 0.3) * by_day.max(initial=0) * log_uniform(rng, 0.003, 0.08)
    return by_day[unseen:] + background


def _reported(rng: Generator, expected: Floats) -> Cases:
    """Add what reporting does: weekdays, clusters, backlogs, late first reports, long periods."""
    days = len(expected)
    expected = expected * np.exp(wander(rng, 4, days) * log_uniform(rng, 0.01, 0.35))
    counts = _daily_counts(rng, expected, log_uniform(rng, 0.03, 1.0))
    if rng.random() < 0.12:
        day = rng.integers(1, days)
        held = np.floor(counts[:day] * rng.uniform(0.05, 0.5))
        counts[:day] -= held
        counts[day] += held.sum()
    style = rng.choice(["day", "week", "uneven"], p=[0.55, 0.3, 0.15]) if days > 60 else "day"
    if style == "uneven":
        edges = np.cumsum([0, *(1 + rng.poisson(log_uniform(rng, 0.2, 12), days))])
        edges = edges[edges <= days]
    else:
        edges = np.arange(0, days + 1, 7 if style == "week" else 1)
    counts = np.diff(np.concatenate([[0], np.cumsum(counts)])[edges])
    open_start = bool(rng.random() < 0.25)
    counts[0] += open_start * np.floor(counts.sum() * log_uniform(rng, 1e-4, 0.06))
    # Some files begin when much of the outbreak is over.
    unseen = rng.integers(max(len(counts) - 6, 1)) * (rng.random() < 0.08)
    counts[unseen] += open_start * counts[:unseen].sum()
    return Cases(edges[unseen:], counts[unseen:], open_start=open_start)


def _daily_counts(rng: Generator, expected: Floats, noise: float) -> Floats:
    weekdays = rng.lognormal(0, rng.choice([0.0, 0.15, 0.4]), 7)
    weekdays[:2] *= rng.random() > 0.1
    return observed(rng, expected * np.resize(weekdays / weekdays.mean(), len(expected)), noise)


def seasons(rng: Generator, count: int) -> Iterator[Source]:
    """Years of surveillance in several places: yearly or irregular waves over a background."""
    for _ in range(count):
        places, weeks = int(log_uniform(rng, 3, 30)), 52 * int(rng.integers(3, 8))
        level = _waves(rng, weeks, places) * _disturbances(rng, weeks, places)
        level *= log_uniform(rng, 30, 1e5) * rng.lognormal(0, 1.0, places)
        noise = log_uniform(rng, 0.02, 0.2) * rng.lognormal(0, 0.4, places)
        if rng.random() < 0.15:
            series = [_by_day(rng, *place) for place in zip(level.T, noise, strict=True)]
        else:
            edges, rate = 7 * np.arange(weeks + 1), bool(rng.random() < 0.2)
            series = [Cases(edges, counts, rate=rate) for counts in observed(rng, level, noise).T]
        yield Source("simulated seasons", "simulated", series)


def _by_day(rng: Generator, weeks: Floats, noise: float) -> Cases:
    days = np.arange(7 * len(weeks))
    expected = np.exp(np.interp(days, days[3::7], np.log(weeks / 7)))
    return Cases(np.arange(len(days) + 1), _daily_counts(rng, expected, 2 * noise))


def _waves(rng: Generator, weeks: int, places: int) -> Floats:
    """Waves that rise and fall exponentially about a rounded peak, each place in its own time."""
    time = np.arange(weeks)[:, None]
    pace, variety = log_uniform(rng, 0.1, 0.7), rng.uniform(0.15, 0.8)
    if rng.random() < 0.55:
        peaks = np.arange(-52, weeks + 52, 52) + rng.uniform(0, 52)
        peaks += rng.normal(0, rng.uniform(1, 6), len(peaks))
        second = peaks[rng.random(len(peaks)) < rng.uniform(0, 0.9)]  # a later strain
        heights = np.concatenate([np.ones(len(peaks)), log_uniform(rng, 0.1, 1, len(second))])
        peaks = np.concatenate([peaks, second + rng.uniform(4, 15, len(second))])
    else:
        peaks = np.cumsum(rng.gamma(8, rng.uniform(16, 36) / 8, weeks // 10)) - 40
        heights = np.ones(len(peaks))
    lag_weeks = rng.uniform(0.3, 0.9) / np.sqrt(pace) * rng.uniform(0.7, 2)
    habit = rng.normal(0, lag_weeks * 0.6, places)
    level = log_uniform(rng, 0.003, 0.4) * rng.lognormal(0, 0.4, places) * np.ones((weeks, 1))
    for peak, height in zip(peaks, heights, strict=True):
        rise = pace * rng.lognormal(0, 0.25) * rng.lognormal(0, 0.15, places)
        fall = rise * rng.lognormal(-0.25, 0.3) * rng.lognormal(0, 0.15, places)
        since = time - peak - habit - rng.normal(0, lag_weeks, places)
        rounding = log_uniform(rng, 0.3, 1.8)
        shape = -rounding * (
            np.logaddexp(-rise * since / rounding, fall * since / rounding) - np.log(2)
        )
        level += height * rng.lognormal(0, variety) * rng.lognormal(0, 0.3, places) * np.exp(shape)
    return level


def _disturbances(rng: Generator, weeks: int, places: int) -> Floats:
    """Slow changes in testing, shared jolts, yearly holidays, and weeks half reported."""
    shared = wander(rng, 40, (weeks, 1)) * rng.uniform(0, 0.3)
    shared += wander(rng, 3, (weeks, 1)) * log_uniform(rng, 0.02, 0.15)
    own = wander(rng, 6, (weeks, places)) * log_uniform(rng, 0.04, 0.3)
    holidays = rng.normal(-0.1, rng.choice([0.05, 0.25]), 52) * (rng.random(52) < 0.06)
    lapses = rng.random((weeks, places)) < log_uniform(rng, 5e-4, 0.02)
    logs = shared + own + np.resize(holidays, weeks)[:, None]
    if rng.random() < 0.25:  # a disease that is emerging, or fading
        logs += wander(rng, 150, (weeks, 1)) * rng.uniform(0.5, 1.5)
    return np.exp(logs + lapses * rng.normal(-0.3, 0.6, (weeks, places)))
