"""The next-generation matrix of any model (Diekmann, Heesterbeek and Metz 1990).

Every place has the same contacts, and commuting only moves them about, so R0 needs the ages alone.
"""

import numpy as np

from hayari.results import Floats
from hayari.scenario.graph import Graph
from hayari.theory import spectral_radius


def stay_rates(graph: Graph) -> tuple[Floats, Floats]:
    """The rates [..., age, from, to] between infected states, and out of each [..., age, from]."""
    *lead, _, ages = graph.rates.shape
    infected = graph.states_in(graph.infected)
    between = np.zeros((*lead, ages, len(infected), len(infected)))
    for flow in range(graph.infections, len(graph.source)):
        between[..., graph.source[flow], graph.target[flow]] += graph.rates[..., flow, :]
    out = np.where(infected, between.sum(axis=-1), 1)
    return between * infected[:, None] * infected, out


def infectious_days(graph: Graph) -> Floats:
    """Days of full infectiousness that lie ahead of one person: [..., age, state]."""
    between, out = stay_rates(graph)
    infectiousness = np.swapaxes(graph.infectiousness, -1, -2)[..., None]
    leaving = out[..., None] * np.eye(out.shape[-1]) - between
    try:
        return np.asarray(np.linalg.solve(leaving, infectiousness)[..., 0])
    except np.linalg.LinAlgError:  # Some stay infected for ever.
        return np.full(out.shape, np.inf)


def yield_by_age(graph: Graph, shares: Floats) -> Floats:
    """Infectious days that a unit of force yields in each age, given `shares` [..., state, age]."""
    flows = slice(graph.infections)
    ahead = np.swapaxes(infectious_days(graph), -1, -2)[..., graph.target[flows], :]
    exposed = graph.rates[..., flows, :] * shares[..., graph.source[flows], :]
    return np.asarray((exposed * np.where(exposed > 0, ahead, 0)).sum(axis=-2))


def reproduction_per_transmission(graph: Graph, contacts: Floats) -> Floats:
    """R0 if every contact with an infectious person infected."""
    everyone = np.zeros((len(graph.owner), 1))
    everyone[graph.first_state(graph.susceptible)] = 1
    with np.errstate(invalid="ignore"):
        return spectral_radius(yield_by_age(graph, everyone)[..., None] * contacts)
