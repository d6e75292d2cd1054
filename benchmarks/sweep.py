"""10,000 SEIR runs of a year through `sweep`, against SciPy's `solve_ivp` with all runs stacked.

Then the memory that a sweep needs beyond its table. There is nothing more to install.
Run: python benchmarks/sweep.py
"""

import os

os.environ |= {"HAYARI_CORES": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import time
import tracemalloc
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

import hayari

SIZE, FIRST, LATENT, DAYS = 1e6, 100, 3, 365
ACCURACY = 1e-6  # relative, in every run, of the total infected and of the peak's height
SCENARIO = hayari.Scenario(
    days=DAYS,
    disease={"model": "SEIR", "r0": 2, "latent_days": LATENT, "infectious_days": 4},
    population={"size": SIZE, "initial": {"I": FIRST}},
)


def grid(side):
    return {
        "disease.r0": np.linspace(1.5, 4, side),
        "disease.infectious_days": np.linspace(2, 8, side),
    }


def ours():
    table = hayari.sweep(SCENARIO, grid(100)).to_frame()
    return table[["total_infected", "peak_infectious"]].to_numpy().T


def stacked(method, tolerance, peaks=True):
    r0, days = (each.ravel() for each in np.meshgrid(*grid(100).values(), indexing="ij"))
    transmission, recovery = r0 / days / SIZE, 1 / days

    def slopes(_, state):
        s, e, i, _ = state.reshape(4, -1)
        infected, infectious, recovered = transmission * s * i, e / LATENT, recovery * i
        return np.concatenate([-infected, infected - infectious, infectious - recovered, recovered])

    first = np.repeat([SIZE - FIRST, 0, FIRST, 0], len(r0))
    wanted = np.arange(DAYS + 1) if peaks else [DAYS]
    solved = solve_ivp(slopes, (0, DAYS), first, method, wanted, rtol=tolerance, atol=tolerance)
    s, _, i, _ = np.split(solved.y, 4)
    return np.array([SIZE - s[:, -1], heights(i)] if peaks else [SIZE - s[:, -1]])


def heights(daily):
    """Each run's peak between days, from a polynomial through the 13 days around it."""
    around = np.arange(-6, 7)
    values = np.take_along_axis(daily, daily.argmax(axis=1)[:, None] + around, axis=1)
    polynomial = np.polynomial.polynomial
    curve, x = np.linalg.solve(polynomial.polyvander(around, 12), values.T), np.zeros(len(daily))
    for _ in range(4):
        slope, bend = (polynomial.polyval(x, polynomial.polyder(curve, n), False) for n in (1, 2))
        x -= slope / bend
    return polynomial.polyval(x, curve, False)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def speed():
    truth = stacked("DOP853", 1e-11)

    def error(work):
        found = work()
        return np.abs(found / truth[: len(found)] - 1).max()

    contenders = {"hayari.sweep": ours}
    for peaks, name in ((True, "the same table"), (False, "final sizes only")):
        for method in ("RK45", "DOP853"):
            # The peer gets the loosest tolerance that is accurate enough.
            tries = (partial(stacked, method, 10**-power, peaks) for power in np.arange(3, 11, 0.5))
            work = next(each for each in tries if error(each) <= ACCURACY)
            contenders[f"solve_ivp {method}, {name}"] = work
    errors = {name: error(work) for name, work in contenders.items()}
    rounds = [[seconds(work) for work in contenders.values()] for _ in range(7)]
    times = np.median(rounds, axis=0)
    for name, taken in zip(contenders, times, strict=True):
        print(f"{name:38}{taken:7.3f} s {taken / times[0]:5.1f}x   error {errors[name]:.0e}")


def memory():
    for side in (317, 1000):
        tracemalloc.start()
        table = hayari.sweep(SCENARIO, grid(side)).to_frame()
        most, kept = tracemalloc.get_traced_memory()[1], table.memory_usage().sum()
        tracemalloc.stop()
        print(
            f"{len(table):>9,} points: table {kept / 1e6:.0f} MB, rest {(most - kept) / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    speed()
    memory()
