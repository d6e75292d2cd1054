"""The r0 asked of a town, beside the mean offspring in its transmission tree. Needs nothing else.

    python benchmarks/town_r0.py

Cases are counted over whole weeks, after two generations and while under 0.5% are infected.
"""

import numpy as np

import hayari

PEOPLE = 100_000_000
SEIR = {"model": "SEIR", "latent_days": 3, "infectious_days": 4}
AT_HOME = {"home": ["00:00-07:30", "18:30-24:00"]}
TOWNS = {
    "default": (SEIR, {}),
    "SIR": ({"model": "SIR", "infectious_days": 6}, {}),
    "gamma stages": (SEIR | {"latent_stages": 4, "infectious_stages": 4}, {}),
    "dispersion 0.3": (SEIR | {"dispersion": 0.3}, {}),
    "small places": (SEIR, {"sizes": {"home": 4, "work": 5, "school": 25}}),
    "40% homemakers": (SEIR, {"roles": {"worker": 0.3, "student": 0.3, "homemaker": 0.4}}),
    "nights count": (SEIR, {"weekday": dict.fromkeys(["worker", "student", "homemaker"], AT_HOME)}),
}


def counted(r0, disease, town):
    scenario = hayari.Scenario(
        engine="agents",
        days=120,
        disease=disease | {"r0": r0},
        population={
            "size": PEOPLE,
            "initial": {"I": round(150_000 / r0**7)},
            "town": town | {"tree": True},
        },
        measures=[{"kind": "reduce-contacts", "by": 1, "from_day": 55}],
    )
    tree = hayari.simulate(scenario).variants["main"].trajectory.town.tree
    return np.average(tree.rt[15:29], weights=tree.cases[15:29])


if __name__ == "__main__":
    asked = (1.0, 1.5, 2.0)
    print(f"{'r0':16}", *(f"{r0:5.2f}" for r0 in asked))
    for name, keys in TOWNS.items():
        print(f"{name:16}", *(f"{counted(r0, *keys):5.2f}" for r0 in asked), flush=True)
