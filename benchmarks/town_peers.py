"""A million people for 200 days, beside three other agent-based tools, on one thread.

    pip install epiworldpy starsim laser-generic
    python benchmarks/town_peers.py [laser] [epiworld] [starsim]

Times are CPU seconds after compiling, and include building the population. Each peer's run is
flanked by ours, so that a busy machine slows both. The models differ: LASER's people mix evenly,
and the other two get one fixed network of homes, classes and offices, drawn outside the timing.
"""

import os

os.environ.update(HAYARI_CORES="1", NUMBA_NUM_THREADS="1", OMP_NUM_THREADS="1", TQDM_DISABLE="1")
os.environ.update(OPENBLAS_NUM_THREADS="1")

import sys
import time
from functools import cache

import numpy as np

import hayari

PEOPLE, DAYS, FIRST_CASES = 1_000_000, 200, 100


def ours(people):
    scenario = hayari.Scenario(
        engine="agents",
        days=DAYS,
        disease={"model": "SEIR", "r0": 1.8, "latent_days": 3, "infectious_days": 4},
        population={"size": people, "initial": {"I": FIRST_CASES}},
    )
    return hayari.simulate(scenario).to_dict()["scenarios"]["main"]["total_infected"]


@cache
def ties(people):
    """Homes of 4, and classes or offices of 8: ten ties each."""
    shuffled = np.random.default_rng(0).permutation(people)
    groups = np.arange(people).reshape(-1, 4), shuffled.reshape(-1, 8)
    pairs = [group[:, np.transpose(np.triu_indices(group.shape[1], 1))] for group in groups]
    return np.concatenate([each.reshape(-1, 2) for each in pairs]).T.copy()


def laser(people):
    from laser.core import PropertySet, distributions
    from laser.core.utils import grid
    from laser.generic import SEIR, Model

    node = grid(M=1, N=1, population_fn=lambda row, column: people)
    node["S"], node["E"], node["I"], node["R"] = people - FIRST_CASES, 0, FIRST_CASES, 0
    model = Model(node, PropertySet({"nticks": DAYS, "beta": 0.45}))
    latent, infectious = distributions.exponential(3.0), distributions.exponential(4.0)
    model.components = [
        SEIR.Susceptible(model),
        SEIR.Recovered(model),
        SEIR.Infectious(model, infectious),
        SEIR.Exposed(model, latent, infectious),
        SEIR.Transmission(model, latent),
    ]
    model.run()
    return people - model.nodes.S[-1, 0]


def epiworld(people):
    from epiworldpy import epimodels

    model = epimodels.ModelSEIR("disease", FIRST_CASES / people, 0.024, 3, 1 / 7)
    model.agents_from_edgelist(*ties(people), people, False)
    model.verbose_off()
    model.run(DAYS, 1)
    return people - model.get_db().get_today_total()["counts"][0]


def starsim(people):
    import starsim as ss

    class Fixed(ss.Network):
        def step(self):
            pass

    ss.options(verbose=0)
    one, other = ties(people)
    disease = ss.SEIR(
        beta=ss.perday(0.068),
        init_prev=FIRST_CASES / people,
        dur_exp=ss.expon(ss.days(3)),
        dur_inf=ss.expon(ss.days(4)),
        p_death=0,
    )
    network = Fixed(p1=one, p2=other, beta=np.ones(len(one)))
    sim = ss.Sim(
        n_agents=people, diseases=disease, networks=network, dt=ss.days(1), dur=ss.days(DAYS)
    )
    sim.run()
    return people - sim.results.seir.n_susceptible[-1]


def timed(work):
    start = time.process_time()
    infected = work(PEOPLE)
    return time.process_time() - start, infected / PEOPLE


def main(names):
    ties(PEOPLE)
    for peer in map({"laser": laser, "epiworld": epiworld, "starsim": starsim}.get, names):
        for warm_up in (ours, peer):
            warm_up(8000)
        before = [timed(ours) for _ in range(3)]
        seconds, share = timed(peer)
        own, own_share = np.median([*before, *(timed(ours) for _ in range(3))], axis=0)
        print(
            f"{peer.__name__:9} {seconds:6.2f} s, {share:.0%} infected | hayari {own:.3f} s, "
            f"{own_share:.0%} infected | {seconds / own:,.0f} times faster"
        )


if __name__ == "__main__":
    main(sys.argv[1:] or ["laser", "epiworld", "starsim"])
