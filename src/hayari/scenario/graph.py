"""Every model as one general thing: states, and the flows between them.

Numbers are arrays whose last axis is age. Any axes before it (periods of time, say) carry through.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hayari.messages import say
from hayari.results import Floats, Ints
from hayari.scenario.disease import Disease
from hayari.scenario.overlay import value_at
from hayari.scenario.section import check_known, fault

Lookup = Callable[..., Floats]  # from the parts of a key of [disease] to its values
OTHER_AGES = "others"


@dataclass(frozen=True)
class _Node:
    """A `Compartment` whose numbers are looked up."""

    infected_to: str | None = None
    susceptibility: Any = 1.0
    infectiousness: Any = None
    days: Any = None
    stages: int = 1
    to: str = ""
    branches: Sequence[tuple[str, Floats]] = ()
    vaccinated_to: str | None = None
    dead: bool = False


@dataclass(frozen=True, eq=False)
class Graph:
    """A state is one stage of a compartment."""

    compartments: tuple[str, ...]
    susceptible: str  # where people start, unless placed elsewhere
    infectious: tuple[str, ...]
    infected: tuple[str, ...]  # infectious, or on the way there
    dead: tuple[str, ...]
    owner: Ints  # each state's compartment
    source: Ints  # each flow's states
    target: Ints
    infections: int  # This many flows come first. Their rate is times the force of infection.
    rates: Floats  # [..., flow, age], for one person a day
    infectiousness: Floats  # [..., state, age]
    protection: Ints  # [pair, 2]: the states that a vaccine takes people from and to

    @property
    def reinfects(self) -> bool:
        """Whether anyone can be infected twice."""
        reached = set(self.target[: self.infections])
        while onward := set(self.target[np.isin(self.source, list(reached))]) - reached:
            reached |= onward
        return not reached.isdisjoint(self.source[: self.infections])

    def first_state(self, compartment: str) -> int:
        return int(np.argmax(self.owner == self.compartments.index(compartment)))

    def states_in(self, compartments: Iterable[str]) -> Floats:
        """1 for each state of these compartments, and 0 for the others."""
        chosen = set(compartments)
        return np.array([float(name in chosen) for name in self.compartments])[self.owner]


def by_age(disease: Disease, ages: tuple[str, ...]) -> Lookup:
    """Look numbers up as the file gives them."""

    def lookup(*keys: str) -> Floats:
        value = disease.value(keys[0]) if len(keys) == 1 else value_at(disease, keys)
        if not isinstance(value, dict | tuple):
            return np.asarray(value * np.ones(len(ages)))
        key = ".".join(("disease", *keys))
        if not any(ages):
            raise fault(key, say('Values by age need "population.ages". Or give one number.'))
        if isinstance(value, dict):
            check_known(key, value, [*ages, OTHER_AGES])
            value = [value.get(age, value.get(OTHER_AGES)) for age in ages]
        if len(value) != len(ages) or None in value:
            problem = say('Give a value for each of {ages}, or one for "others".', ages=ages)
            raise fault(key, problem)
        return np.array(value)

    return lookup


def graph_of(disease: Disease, number: Lookup, *, vaccine: bool = False) -> Graph:
    """With a vaccine, a preset gains the compartment V."""
    nodes = _custom(disease, number) if disease.compartments else _preset(disease, number, vaccine)
    owner = np.repeat(np.arange(len(nodes)), [node.stages for node in nodes.values()])
    first = dict(zip(nodes, np.searchsorted(owner, range(len(nodes))).tolist(), strict=True))
    infections, stays, protection, infectiousness = [], [], [], []
    for name, node in nodes.items():
        for stage, state in enumerate(range(first[name], first[name] + node.stages), 1):
            infectiousness.append(0.0 if node.infectiousness is None else node.infectiousness)
            if node.infected_to:
                infections.append((state, first[node.infected_to], node.susceptibility))
            if node.vaccinated_to:
                protection.append((state, first[node.vaccinated_to]))
            if stage < node.stages:
                stays.append((state, state + 1, node.stages / node.days))
            elif node.to:
                stays += [(state, first[to], rate) for to, rate in _exits(name, node)]
    source, target, rates = zip(*infections, *stays, strict=True)
    infectious = tuple(name for name, node in nodes.items() if node.infectiousness is not None)
    return Graph(
        compartments=tuple(nodes),
        susceptible=next(name for name, node in nodes.items() if node.infected_to),
        infectious=infectious,
        infected=_leading_to(infectious, nodes),
        dead=tuple(name for name, node in nodes.items() if node.dead),
        owner=owner,
        source=np.array(source),
        target=np.array(target),
        infections=len(infections),
        rates=_stacked(rates),
        infectiousness=_stacked(infectiousness),
        protection=np.array(protection, dtype=np.int64).reshape(-1, 2),
    )


def _stacked(rows: Sequence[Any]) -> Floats:
    stack = np.empty((len(rows), *np.broadcast_shapes(*map(np.shape, rows))))
    for index, row in enumerate(rows):
        stack[index] = row
    return np.moveaxis(stack, 0, -2)


def _exits(name: str, node: _Node) -> list[tuple[str, Floats]]:
    rest = 1 - sum(share for _, share in node.branches)
    if node.branches and np.any(rest < -1e-9):
        problem = say("The shares that leave {name} add up to more than 1. Lower them.", name=name)
        raise fault("disease", problem)
    shares = [*node.branches, (node.to, np.maximum(rest, 0))]
    return [(to, share * node.stages / node.days) for to, share in shares]


def _leading_to(goals: Sequence[str], nodes: dict[str, _Node]) -> tuple[str, ...]:
    found = set(goals)
    for _ in nodes:
        found |= {
            name
            for name, node in nodes.items()
            if not node.infected_to and found & {node.to, *(to for to, _ in node.branches)}
        }
    return tuple(name for name in nodes if name in found)


def _preset(disease: Disease, number: Lookup, vaccine: bool) -> dict[str, _Node]:
    latent, waning = disease.latent_days is not None, disease.immunity_days is not None
    deaths = [("D", share) for share in _fatal_share(disease, number)]
    immune = _Node(days=number("immunity_days"), to="S") if waning else _Node()
    nodes = {
        "S": _Node(
            infected_to="E" if latent else "I",
            susceptibility=number("susceptibility"),
            vaccinated_to="V" if vaccine else None,
        )
    }
    if latent:
        nodes["E"] = _Node(days=number("latent_days"), stages=disease.latent_stages, to="I")
    days = number("infectious_days")
    nodes["I"] = _Node(
        infectiousness=number("infectiousness"),
        days=days,
        # With one stage a day, and each emptied daily, this is Ishiguro's model.
        stages=int(days.max()) if disease.model == "infection-age" else disease.infectious_stages,
        to="S" if disease.model == "SIS" else "R",
        branches=deaths,
    )
    if disease.model != "SIS":
        nodes["R"] = immune
    if deaths:
        nodes["D"] = _Node(dead=True)
    return nodes | ({"V": immune} if vaccine else {})


def _fatal_share(disease: Disease, number: Lookup) -> list[Floats]:
    if disease.model == "infection-age":
        return [number("symptomatic_share") * number("fatal_share_of_symptomatic")]
    return [] if disease.fatal_share is None else [number("fatal_share")]


def _custom(disease: Disease, number: Lookup) -> dict[str, _Node]:
    given, nodes = disease.compartments or {}, {}
    for name, each in given.items():
        key = "compartments", name
        named = [each.infected_to, each.to, each.vaccinated_to, *each.branches]
        check_known(f"disease.compartments.{name}", (to for to in named if to is not None), given)
        nodes[name] = _Node(
            infected_to=each.infected_to,
            susceptibility=number(*key, "susceptibility"),
            infectiousness=number(*key, "infectiousness") if each.infectiousness else None,
            days=number(*key, "days") if each.days is not None else None,
            stages=each.stages,
            to=each.to or "",
            branches=[(to, number(*key, "branches", to)) for to in each.branches],
            vaccinated_to=each.vaccinated_to,
            dead=each.dead,
        )
    for needed in ("infected_to", "infectiousness"):
        if all(getattr(node, needed) is None for node in nodes.values()):
            problem = say('No compartment has "{key}". Give it to at least one.', key=needed)
            raise fault("disease.compartments", problem)
    return nodes
