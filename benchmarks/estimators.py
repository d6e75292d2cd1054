"""The estimators' speed, and the whole command's, each as a ratio to a peer in the same run.

pip install epyestim
HAYARI_DATA=... python benchmarks/estimators.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

import hayari
from hayari.estimators.bbs import bbs
from hayari.estimators.difference import stable_rates
from hayari.estimators.generation import GenerationTime
from hayari.estimators.sir import Observed, final_size

DATA = Path(os.environ.get("HAYARI_DATA", Path(__file__).parents[2] / "shared" / "data"))
HONG_KONG = DATA / "outbreaks" / "sars-hong-kong-2003.csv"


def timed(work, repeats):
    """The least CPU time, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def scipy_bbs(observed):
    """One search from the difference estimates; hayari makes two and repeats each."""

    def error(log_rates):
        per_pair, removal = np.exp(log_rates) / (observed.population, 1)

        def slopes(_, y):
            infected = per_pair * y[0] * y[1]
            return -infected, infected - removal * y[1], removal * y[1]

        days = observed.days[::-1]
        path = solve_ivp(slopes, (days[0], days[-1]), observed.last, t_eval=days, rtol=1e-6)
        return ((path.y[2] - observed.removed[::-1]) ** 2).sum() if path.success else np.inf

    start = np.log(stable_rates(observed) or (1 / 7, 1 / 7))
    transmission, removal = np.exp(minimize(error, start, method="Nelder-Mead").x)
    return final_size(observed.last, transmission / removal / observed.population)


def l_plot():
    cases = hayari.read_cases(HONG_KONG)
    days = cases.ends.astype(float)
    cuts = [Observed(days[:n], cases.cumulative[:n], 6.8e6, 7.0) for n in range(2, len(days) + 1)]
    cuts = [cut for cut in cuts if not cut.obstacle()]
    ours, sizes = timed(lambda: [bbs(cut).final_size for cut in cuts], 5)
    theirs, their_sizes = timed(lambda: [scipy_bbs(cut) for cut in cuts], 1)
    agreed = np.isclose(np.array(sizes, dtype=float), their_sizes, rtol=0.01).sum()
    print(f"BBS L-plot: {ours:.3f} s, SciPy {theirs:.1f} s: {theirs / ours:.0f} times faster")
    print(f"  {agreed} of {len(cuts)} sizes agree within 1%")


def rt():
    from epyestim.estimate_r import estimate_r, gamma_quantiles

    counts = np.random.default_rng(0).poisson(200 + 150 * np.sin(np.arange(365) / 30)).astype(float)
    cases = hayari.Cases(np.arange(366), counts)
    dated = pd.Series(counts, pd.date_range("2024-01-01", periods=365))
    weights = GenerationTime(5, 2).weights(365)

    def peer():
        posterior = estimate_r(dated, weights, a_prior=1, b_prior=5, window_size=7)
        a, b = posterior.a_posterior, posterior.b_posterior
        return [gamma_quantiles(level, a, b) for level in (0.025, 0.5, 0.975)]

    ours, _ = timed(lambda: hayari.estimate_rt(cases, generation_weights=weights).to_frame(), 50)
    theirs, _ = timed(peer, 50)
    print(f"Rt: {ours:.4f} s, epyestim {theirs:.4f} s: {theirs / ours:.1f} times faster")


def run(*arguments):
    """Wall time, and peak memory in MB."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments], **quiet).pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def command():
    with tempfile.TemporaryDirectory() as out:
        forecast = ["-m", "hayari", "forecast", HONG_KONG, "--until", "2003-04-26", "--out", out]
        forecast += ["--population", "6800000"]
        pairs = [
            (run(*forecast), run("-c", "import pandas, numba, scipy.optimize")) for _ in range(7)
        ]
    (ours, memory), (imports, _) = np.median(pairs, axis=0)
    print(f"Command: {ours:.2f} s, {memory:.0f} MB: {ours / imports:.1f} times the imports")


if __name__ == "__main__":
    command()  # First, since a child's peak memory includes its parent's.
    l_plot()
    rt()
