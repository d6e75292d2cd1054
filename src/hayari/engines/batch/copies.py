"""Laying points side by side as one system, and taking their results apart again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hayari.engines.batch.integration import blank_work, integrate
from hayari.engines.batch.variation import Variation, variation_of
from hayari.engines.system import Now, System, blank_now, blank_records, system_of, trajectory_of
from hayari.engines.trajectory import Trajectory
from hayari.results import Floats, Ints
from hayari.scenario.scenario import Scenario

# Cells solved together. They fit the fastest cache, and are fewer where each copy has measures,
# because every measure looks at every cell.
_WIDTH, _WIDTH_WITH_MEASURES = 128, 32
_MOST_CELLS = 256  # A larger population fills the processor by itself.


def can_batch(scenario: Scenario) -> bool:
    smooth = scenario.engine == "ode" and scenario.disease.model != "infection-age"
    return smooth and not scenario.uncertainty and scenario.groups.people.size <= _MOST_CELLS


def trajectories(
    scenario: Scenario, columns: Mapping[str, Floats], *, daily: bool = True
) -> Iterator[Trajectory]:
    """Solve valid points, some at a time. Each run of a trajectory is a point.

    Unless `daily`, it may hold the last day alone. Its one peak is that of all places together, and
    it has no record of measures. Rates too fast for a batch give NaN for all its points.
    """
    variation = variation_of(scenario, columns)
    count, cells = variation.people.shape
    width = _WIDTH_WITH_MEASURES if scenario.measures else _WIDTH
    copies = min(max(width // cells, 1), count)
    system, now = _copied_system(scenario, copies), _copied_now(blank_now(scenario), copies)
    work = blank_work(now, len(system.column), copies)
    daily = daily or any(each.trigger for each in scenario.measures)
    for first in range(0, count, copies):
        chosen = np.arange(first, first + copies).clip(max=count - 1)  # The last fills any gap.
        (counts,), (history,) = blank_records(system, 1, scenario.days if daily else 0)
        state, peaks = _side_by_side(variation.state[chosen]), np.full((copies, 2), -1.0)
        own = _with_numbers(system, variation, chosen)
        if not integrate(own, now, work, state, scenario.days, counts, history, peaks):
            counts[:] = peaks[:] = np.nan
        by_point = counts.reshape(*counts.shape[:2], copies, cells).transpose(2, 0, 1, 3)
        trajectory = trajectory_of(scenario, by_point[: count - first], np.zeros(0, np.bool_))
        yield replace(trajectory, peaks=peaks[: count - first, None])


def _side_by_side(by_point: Floats) -> Floats:
    """From [point, ..., cell] to [..., every point's cells]."""
    return np.ascontiguousarray(np.moveaxis(by_point, 0, -2)).reshape(*by_point.shape[1:-1], -1)


def _with_numbers(system: System, variation: Variation, chosen: Ints) -> System:
    places = variation.people.shape[1] // variation.rates.shape[-1]
    numbers = {
        field: values[chosen].reshape(getattr(system.plan, field).shape)
        for field, values in variation.plan.items()
    }
    return system._replace(
        rates=_side_by_side(np.tile(variation.rates[chosen], places)),
        infectiousness=_side_by_side(np.tile(variation.infectiousness[chosen], places)),
        people=variation.people[chosen].ravel(),
        plan=system.plan._replace(**numbers),
    )


def _copied_system(scenario: Scenario, copies: int) -> System:
    """Each copy has its own measures, which act on its own places and watch only them."""
    system, apart = system_of(scenario), np.eye(copies, dtype=np.bool_)
    plan = system.plan._make(np.concatenate([field] * copies) for field in system.plan)
    return system._replace(
        people=np.tile(system.people, copies),
        away=np.tile(system.away, copies),
        plan=plan._replace(
            places=np.kron(apart, system.plan.places),
            watched_places=np.kron(apart, system.plan.watched_places),
        ),
    )


def _copied_now(now: Now, copies: int) -> Now:
    places, links, copy = len(now.staying), len(now.home), np.arange(copies)[:, None]
    by_cell = "rates", "infectiousness", "away", "staying", "per_present", "scratch"
    return now._replace(
        **{field: np.tile(getattr(now, field), copies) for field in by_cell},
        contacts=np.concatenate([now.contacts] * copies),
        first_link=np.append(0, now.first_link[1:] + links * copy).astype(np.uint32),
        home=(now.home + places * copy).ravel().astype(np.uint32),
    )
