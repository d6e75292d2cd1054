"""Equations by role and setting, corrected day by day from a small pilot town.

The equations know how many contacts each role makes in each setting, from the timetable and the
measures. They cannot know how many of those infect, because a case's housemates and colleagues are
more often infected already than people at large. So a pilot town lives through the same days under
the same measures, and shows what share of contacts infect, for each susceptible share of a role.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hayari.engines.agents import ledger
from hayari.engines.agents.engine import Agents
from hayari.engines.agents.layout import members_by_role
from hayari.engines.agents.ledger import E, I, Ledger, R, S
from hayari.engines.agents.outbreak import Outbreak
from hayari.engines.agents.plan import Plan
from hayari.engines.agents.policy import Orders
from hayari.engines.hybrid.equations import Stages, solve_day
from hayari.results import Floats
from hayari.scenario.disease import Disease
from hayari.scenario.town import ROLES, SETTINGS

_GROWTH = 8  # A pilot's cases multiply by this before the switch, to cluster as the town's have.
_TRIES, _CLOSE = 8, 0.1  # Pilots are drawn until one is within this share of the town's state.
_MEMORY = 100  # contacts in a setting
_FEW = 5  # With fewer infectious people than this, a pilot shows nothing.
_TINY = 1e-12


class Continuation(NamedTuple):
    equations: Ledger
    pilot: Ledger
    in_force: NDArray[np.bool_]
    unguided: float  # the infections on days when the pilot had too few cases


def continuation(agents: Agents, size: int, number: int) -> Continuation:
    """Carry a run on to its end with one pilot. The agents stay as they are."""
    pilot = _pilot(agents, size, number)
    policy, equations = agents.policy.branch(), _Equations(agents)
    correction, unguided = _Correction(pilot), 0.0
    for day in range(agents.outbreak.day, agents.plan.scenario.days):
        orders = policy.orders(day, equations.ledger)
        pilot.follow(orders._replace(until=day + 1))
        infections = equations.follow(day, orders, correction.learn(orders))
        if correction.people[I].sum() < _FEW:
            unguided += infections
    policy.orders(agents.plan.scenario.days, equations.ledger)
    return Continuation(equations.ledger, pilot.ledger, policy.in_force, unguided)


def stages_of(disease: Disease) -> Stages:
    latent = disease.latent_stages if disease.latent_days else 0
    stays = [(disease.latent_days, latent), (disease.infectious_days, disease.infectious_stages)]
    return Stages(np.array([count / days for days, count in stays for _ in range(count)]), latent)


def _pilot(agents: Agents, size: int, number: int) -> Outbreak:
    """A small town that has come, under the same measures, to the same state as the large one."""
    today, scale = agents.outbreak.day, size / agents.plan.size
    people = agents.outbreak.ledger.history()[: today + 1].sum(axis=2) * scale
    active = people[:, E] + people[:, I]
    start = max(np.flatnonzero(active <= active[-1] / _GROWTH), default=0)
    first = {
        "E": round(people[start, E]),
        "I": round(people[start, I]),
        "R": round(people[start, R]),
    }
    best, nearest = None, np.inf
    for attempt in range(_TRIES):
        label = [agents.number, today, number, attempt]
        pilot = Outbreak(agents.plan, size, label, lambda _: agents.advance(0))
        for orders in agents.history:
            if pilot.day == start:
                pilot.place(first)
            if orders.doses or pilot.day >= start:
                pilot.follow(orders)
            pilot.day = orders.until
        miss = abs(pilot.ledger.people(today)[[E, I]].sum() / active[-1] - 1)
        if miss < nearest:
            best, nearest = pilot, miss
        if nearest < _CLOSE:
            break
    return best or pilot


class _Correction:
    """Infections for each contact in a setting, over the susceptible share: [setting, role]."""

    def __init__(self, pilot: Outbreak) -> None:
        self.pilot, self.people = pilot, pilot.ledger.people(pilot.day)
        self.infections, self.expected = np.zeros((2, len(SETTINGS), len(ROLES)))
        self.restrictions: object = None

    def learn(self, orders: Orders) -> Floats:
        """Take in the day that the pilot has just finished."""
        pilot, before = self.pilot, self.people
        self.people = pilot.ledger.people(pilot.day)
        contacts = pilot.state.attempts[pilot.day - 1, :, None]
        susceptible = (before[S] + self.people[S]) / (2 * pilot.ledger.headcounts + _TINY)
        # What was learned under other measures counts for little.
        memory = _MEMORY if orders.restrictions is self.restrictions else 1
        kept, self.restrictions = memory / (memory + contacts), orders.restrictions
        self.infections = kept * self.infections + pilot.state.flows[pilot.day, : len(SETTINGS)]
        self.expected = kept * self.expected + contacts * susceptible
        return np.asarray(self.infections / (self.expected + _TINY))


class _Equations:
    """They follow those infected after the switch. The ledger already holds the others' course."""

    def __init__(self, agents: Agents) -> None:
        plan, known = agents.plan, agents.outbreak.ledger
        self.ledger = Ledger(known.headcounts, known.flows.astype(float))
        history = known.history()
        self.known_infectious = history[:, I].copy()
        self.stages = stages_of(plan.scenario.disease)
        self.people = np.zeros((len(ROLES), len(self.stages.rates) + 2))
        self.people[:, 0] = history[agents.outbreak.day, S]
        self.contacts = _contacts(plan)
        self.deaths = np.array([[1 - plan.infection.fatal_share], [plan.infection.fatal_share]])
        self.protected = np.zeros(len(ROLES))
        for doses in (doses for orders in agents.history for doses in orders.doses):
            self.protected += doses.efficacy * (doses.after - doses.before)

    def follow(self, day: int, orders: Orders, correction: Floats) -> float:
        """Go through a day, and return its infections."""
        people, flows = self.people, self.ledger.flows[day + 1]
        for doses in orders.doses:
            share = doses.efficacy * (doses.after - doses.before)
            # Those whom a dose failed are still susceptible, but get no second one.
            gain = people[:, 0] * np.minimum(share / (1 - self.protected + _TINY), 1)
            self.protected += share
            people[:, 0] -= gain
            flows[ledger.VACCINATED] += gain
        contacts = self.contacts[day % 7] * orders.restrictions.factors[:, None]
        reach = correction / (self.ledger.headcounts + _TINY)
        before, known = people.copy(), self.known_infectious[day : day + 2]
        solve_day(people, self.stages, reach.T @ contacts, known)
        change, ill = people - before, slice(1 + self.stages.latent, None)
        infectious = (people + before)[:, ill][:, :-1].sum(axis=1) + known[0] + known[1]
        force = reach * (contacts @ infectious)[:, None]
        flows[: len(SETTINGS)] = -change[:, 0] * force / (force.sum(axis=0) + _TINY**2)
        flows[ledger.ONSET] += change[:, ill].sum(axis=1)
        flows[ledger.RECOVERY : ledger.DEATH + 1] += self.deaths * change[:, -1]
        return float(-change[:, 0].sum())


def _contacts(plan: Plan) -> Floats:
    """One infectious person's contacts: [day of the week, setting, role]."""
    week = plan.timetable.setting.reshape(len(ROLES), 7, -1)
    minutes = [(week == setting).sum(axis=2).T for setting in range(len(SETTINGS))]
    members = members_by_role(plan.town, plan.size)
    attending = members / np.maximum(members[0], 1)
    return np.stack(minutes, axis=1) * attending * plan.transmission_per_minute
