"""The model's equations: the force of infection, and every flow's rate."""

import math

import numpy as np

from hayari.engines.system import Now
from hayari.kernels import kernel
from hayari.results import Floats

# For inner loops that allocate nothing. Counting references would cost more than their arithmetic.
inner = kernel(_nrt=False, forceinline=True, fastmath={"reassoc", "contract"})

_SPREAD, FORCE, _MET, _RISK = range(4)  # rows of the scratch array
_FORCE = FORCE


@inner
def flow_rates(now: Now, state: Floats, flux: Floats, per_contact: bool) -> None:
    """People a day along each flow, into `flux[flow, cell]`."""
    scratch, cells = now.scratch, state.shape[1]
    for cell in range(cells):
        scratch[_SPREAD, cell] = now.infectiousness[0, cell] * state[now.spreaders[0], cell]
        scratch[FORCE, cell] = 0
    for index in range(1, len(now.spreaders)):
        row = now.spreaders[index]
        for cell in range(cells):
            scratch[_SPREAD, cell] += now.infectiousness[index, cell] * state[row, cell]
    if cells == len(now.staying) and not per_contact:
        _force_by_place(now)
    else:
        _force_by_place_and_age(now, per_contact)
    for flow in range(len(now.source)):
        row = now.source[flow]
        for cell in range(cells):
            force = scratch[FORCE, cell] if flow < now.infections else 1.0
            flux[flow, cell] = force * now.rates[flow, cell] * state[row, cell]


@inner
def add_flows(now: Now, flux: Floats, days: float, state: Floats) -> None:
    """Move people along every flow for some days, and count the infections in the last row."""
    last = len(state) - 1
    for flow in range(len(now.source)):
        source, target = now.source[flow], now.target[flow]
        for cell in range(state.shape[1]):
            state[source, cell] -= days * flux[flow, cell]
        for cell in range(state.shape[1]):
            state[target, cell] += days * flux[flow, cell]
        if flow < now.infections:
            for cell in range(state.shape[1]):
                state[last, cell] += days * flux[flow, cell]


@inner
def copy(source: Floats, target: Floats) -> None:
    for row in range(source.shape[0]):
        for cell in range(source.shape[1]):
            target[row, cell] = source[row, cell]


@inner
def _force_by_place(now: Now) -> None:
    """Ishigaki's commuting: people take on the prevalence of the place where they spend the day.

    Each place's links are read once, for the infection that they bring and then that they take.
    """
    spread, force = now.scratch[_SPREAD], now.scratch[FORCE]
    if not len(now.home):  # This simpler loop is vectorised.
        for place in range(len(now.staying)):
            force[place] = now.contacts[place, 0, 0] * now.per_present[place] * spread[place]
        return
    for place in range(len(now.staying)):
        first, last = np.uint64(now.first_link[place]), np.uint64(now.first_link[place + 1])
        met = now.staying[place] * spread[place]
        for link in range(first, last):
            met += now.away[link] * spread[now.home[link]]
        risk = now.contacts[place, 0, 0] * now.per_present[place] * met
        force[place] += now.staying[place] * risk
        for link in range(first, last):
            force[now.home[link]] += now.away[link] * risk


@inner
def _force_by_place_and_age(now: Now, per_contact: bool) -> None:
    """The same with a contact matrix. `per_contact` gives Ishiguro's chance, 1 − Π (1 − γr)^s."""
    scratch, ages = now.scratch, np.uint64(now.contacts.shape[1])
    spread, force, met, risk = scratch[_SPREAD], scratch[FORCE], scratch[_MET], scratch[_RISK]
    for place in range(len(now.staying)):
        here = np.uint64(place) * ages
        for age in range(ages):
            met[age] = now.staying[place] * spread[here + age]
        for link in range(now.first_link[place], now.first_link[place + 1]):
            home, away = now.home[link] * ages, now.away[link]
            for age in range(ages):
                met[age] += away * spread[home + age]
        for age in range(ages):
            met[age] *= now.per_present[here + age]
            if per_contact:
                met[age] = -math.log1p(-min(met[age], 1 - 1e-16))
        for age in range(ages):
            total = 0.0
            for other in range(ages):
                total += now.contacts[place, age, other] * met[other]
            risk[age] = -math.expm1(-total) if per_contact else total
            force[here + age] += now.staying[place] * risk[age]
        for link in range(now.first_link[place], now.first_link[place + 1]):
            home, away = now.home[link] * ages, now.away[link]
            for age in range(ages):
                force[home + age] += away * risk[age]
