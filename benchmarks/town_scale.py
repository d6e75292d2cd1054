"""How the town's time and memory grow with its size and with cores. Needs nothing else installed.

    python benchmarks/town_scale.py [sizes] [japan] [cores]

`sizes` and `japan` give CPU seconds on one thread, and peak memory (Linux). `cores` goes by the
clock on the wall, so it needs a quiet machine.
"""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

os.environ.update(HAYARI_CORES="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np

import hayari

JAPAN = 125_000_000


def town(people, runs=1):
    return hayari.Scenario(
        engine="agents",
        days=250,
        runs=runs,
        disease={"model": "SEIR", "r0": 1.8, "latent_days": 3, "infectious_days": 4},
        population={"size": people, "initial": {"I": 100}},
    )


def peak_bytes():
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(people):
    hayari.simulate(town(1000))
    before, start = peak_bytes(), time.process_time()
    infected = hayari.simulate(town(people)).to_dict()["scenarios"]["main"]["total_infected"]
    return time.process_time() - start, infected / people, peak_bytes() - before, peak_bytes()


def in_fresh_process(people):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, people).result()


def report(people, seconds, share, grown, peak):
    print(
        f"{people:>11,} people, {share:.0%} infected: {seconds:6.3f} s, "
        f"{1e9 * seconds / people:.0f} ns and {grown / people:.1f} bytes a person, "
        f"{peak / 1e9:.2f} GB in all"
    )


def sizes():
    found = np.median([[in_fresh_process(n) for n in (10**6, 10**7)] for _ in range(5)], axis=0)
    report(10**6, *found[0])
    report(10**7, *found[1])
    print(f"A person costs {found[1, 0] / found[0, 0] / 10:.2f} times as much in the larger town.")


def japan():
    report(JAPAN, *in_fresh_process(JAPAN))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "japan.toml")
        path.write_text(town(JAPAN).to_toml(), encoding="utf-8")
        command = [sys.executable, "-m", "hayari", "simulate", path, "--json"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            time.sleep(8)
            process.send_signal(signal.SIGINT)
            start = time.perf_counter()
    print(f"Ctrl-C ends it in {time.perf_counter() - start:.2f} s, with {process.returncode}.")


def cores():
    def seconds(count):
        os.environ["HAYARI_CORES"] = str(count)
        start = time.perf_counter()
        hayari.simulate(town(10**6, runs=24))
        return time.perf_counter() - start

    one, two = np.min([[seconds(1), seconds(2)] for _ in range(5)], axis=0)
    os.environ["HAYARI_CORES"] = "1"
    print(f"24 runs of a million: {one:.2f} s on one core, {two:.2f} s on two: {one / two:.2f}×.")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["sizes", "japan", "cores"]:
        {"sizes": sizes, "japan": japan, "cores": cores}[name]()
