"""A forecast's cost beside epyestim's default Rt, and how the cost grows with places.

pip install epyestim
python benchmarks/forecast_speed.py
"""

import time

import numpy as np
import pandas as pd
from epyestim import covid19

import hayari

DAYS = 365


def simulated(seed):
    """Three waves in a year, with fewer reports at weekends."""
    rng = np.random.default_rng(seed)
    days = np.arange(DAYS)
    waves = np.exp(-(((days[:, None] - rng.normal([70, 200, 360], 8)) / 25) ** 2)).sum(axis=1)
    counts = rng.poisson((20 + 900 * waves) * np.where(days % 7 > 4, 0.6, 1))
    return hayari.Cases(19722 + np.arange(DAYS + 1), counts.astype(float))


def seconds(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main():
    cases = simulated(0)
    counts = pd.Series(cases.counts, index=pd.to_datetime(cases.labels(cases.ends)))
    peer = seconds(lambda: covid19.r_covid(counts), repeats=1)
    print(f"epyestim r_covid: {peer:.2f} s")
    for name, work in {
        "forecast": lambda: hayari.forecast(cases, population=1e6),
        "with the papers' methods": lambda: hayari.forecast(cases, population=1e6).to_dict(),
    }.items():
        ours = seconds(work)
        print(f"{name}: {1000 * ours:.1f} ms, 1/{peer / ours:.0f} of that")

    places = {str(seed): simulated(seed) for seed in range(470)}
    few = dict(list(places.items())[:47])
    small, large = (
        seconds(lambda each=each: hayari.forecast_places(each)) for each in (few, places)
    )
    print(f"47 places: {small:.2f} s; 470 places: {large:.2f} s, {large / small:.1f} times as much")


if __name__ == "__main__":
    main()
