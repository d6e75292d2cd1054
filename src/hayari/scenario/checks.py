"""Checks across sections. A setting that the engine cannot honour is refused, never ignored."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hayari.messages import say
from hayari.scenario.graph import Graph
from hayari.scenario.measures import Measure
from hayari.scenario.section import check_known, fault
from hayari.scenario.town import SETTINGS

if TYPE_CHECKING:
    from hayari.scenario.scenario import Scenario

GROUPS = ("ode", "stochastic")
TOWNS = ("agents", "hybrid")
WATCHABLE = ("infectious", "new_infections")
_UNCERTAIN = ("disease", "population", "measures", "reporting")
_COLUMNS = ("", "scenario", "day", "date", "place", "age", "new_infections", "total_infected", "rt")

# Every setting that only some engines honour.
HONOURED_BY = {
    "uncertainty": GROUPS,
    "hybrid": ("hybrid",),
    **{f'model = "{name}"': GROUPS for name in ("SIS", "SIRS", "SEIRS", "custom", "infection-age")},
    "disease.transmission_per_day": GROUPS,
    "disease.susceptibility": GROUPS,
    "disease.infectiousness": GROUPS,
    "disease.changes": GROUPS,
    "disease.transmission_per_minute": TOWNS,
    "disease.dispersion": TOWNS,
    **{f"population.{key}": GROUPS for key in ("places", "commuters", "ages", "contacts")},
    "population.town": TOWNS,
    'kind = "reduce-travel"': GROUPS,
    'kind = "telework"': TOWNS,
    'kind = "isolate-cases"': TOWNS,
    'kind = "quarantine-households"': TOWNS,
    "measures.roles": TOWNS,
}


def check_engine(scenario: "Scenario") -> None:
    for setting in _settings(scenario):
        if scenario.engine not in (engines := HONOURED_BY.get(setting, [scenario.engine])):
            raise fault(
                setting,
                say(
                    "The {engine} engine cannot honour this. Remove it, or set engine to one "
                    "that can: {engines}.",
                    engine=scenario.engine,
                    engines=engines,
                ),
            )
    if scenario.engine == "ode" and (scenario.runs or 1) > 1 and not scenario.uncertainty:
        problem = say('Every run of the ode engine is the same. Set engine = "stochastic".')
        raise fault("runs", problem)
    if scenario.more_measures:
        problem = say('Only an alternative adds to measures. Here, write "measures".')
        raise fault("more_measures", problem)


def check_references(scenario: "Scenario") -> None:
    """Every compartment, place, age and key that one section names must exist in another."""
    graph = scenario.course.graph
    taken = {*_COLUMNS, *([] if graph.infectious == ("infectious",) else ["infectious"])}
    for name in taken.intersection(graph.compartments):
        problem = say("The results use this name for something else. Choose another.")
        raise fault(f"disease.compartments.{name}", problem)
    check_known("population.initial", scenario.population.initial, graph.compartments)
    if graph.susceptible in scenario.population.initial:
        problem = say("Everyone not placed elsewhere starts here. Remove this key.")
        raise fault(f"population.initial.{graph.susceptible}", problem)
    if isinstance(scenario.capacity, dict):
        check_known("capacity", scenario.capacity, graph.compartments)
    for index, measure in enumerate(scenario.measures):
        _check_measure(scenario, measure, graph, f"measures.{index}")
    check_known("uncertainty", [key.partition(".")[0] for key in scenario.uncertainty], _UNCERTAIN)
    if len(set(map(len, scenario.uncertainty.values()))) > 1:
        raise fault("uncertainty", say("Give every key the same number of draws."))


def _settings(scenario: "Scenario") -> Iterator[str]:
    yield f'model = "{scenario.disease.model}"'
    yield from (f'kind = "{measure.kind}"' for measure in scenario.measures)
    sections = [
        ("", scenario),
        ("disease.", scenario.disease),
        ("population.", scenario.population),
        *(("measures.", measure) for measure in scenario.measures),
    ]
    for prefix, section in sections:
        yield from (prefix + key for key in sorted(section.model_fields_set))


def _check_measure(scenario: "Scenario", measure: Measure, graph: Graph, key: str) -> None:
    groups = scenario.groups
    begin, end = scenario.window(measure)
    if end < begin:
        raise fault(key, say('"to_day" comes before "from_day". Swap them.'))
    check_known(f"{key}.places", getattr(measure, "places", None) or (), groups.places)
    check_known(f"{key}.ages", getattr(measure, "ages", None) or (), groups.ages)
    if measure.kind == "reduce-contacts" and measure.setting not in (None, "all"):
        settings = SETTINGS if scenario.engine in TOWNS else groups.settings
        check_known(f"{key}.setting", [str(measure.setting)], settings)
    if measure.kind == "reduce-travel" and not scenario.population.commuters:
        raise fault(key, say('Nobody travels in this scenario. Add "population.commuters".'))
    if measure.kind == "vaccinate" and not len(graph.protection):
        problem = say('No compartment has "{key}". Give it to at least one.', key="vaccinated_to")
        raise fault(key, problem)
    if trigger := measure.trigger:
        check_known(f"{key}.trigger.watch", [trigger.watch], [*WATCHABLE, *graph.compartments])
        check_known(f"{key}.trigger.places", trigger.places or (), groups.places)
