"""Our hybrid: when to switch, how far off the equations may be, and when to stay with agents."""

from collections.abc import Sequence

import numpy as np

from hayari.engines.agents.engine import Agents
from hayari.engines.agents.ledger import E, I, Ledger
from hayari.engines.agents.plan import Plan
from hayari.engines.agents.record import Run, Switch, run_from
from hayari.engines.hybrid.pilot import Continuation, continuation, stages_of
from hayari.messages import say
from hayari.results import Floats

PILOTS = 4
_STUDENT_T = 3.18  # for 95% with PILOTS − 1 degrees of freedom
_SMALLEST_PILOT, _PILOT_SHARE, _PLACES_A_PILOT = 20_000, 1 / 160, 10
_CASES_A_PILOT = 200  # at the switch
_LATEST = 0.15  # Past this share infected, little time is left to save.
_FASTEST_RATE = 200  # of a stage, a day

# Pilots share the equations' own bias, so their spread cannot show it. These shares allow for it.
_SIZE_BIAS, _CURVE_BIAS = 0.003, 0.003
# The peak can fall a week away by a hair, since the curve rises and dips with the working week.
_SIZE_LIMIT, _PEAK_LIMIT = 0.02, 8


def finish(agents: Agents) -> Run:
    """Run agents until the cases are many, and try the equations each time the total doubles."""
    plan, outbreak = agents.plan, agents.outbreak
    size = pilot_size(plan)
    if reason := _obstacle(plan, size):
        return agents.finish()._replace(switch=Switch(None, reason))
    reason = say("There were never enough cases at once, early enough, to outweigh chance.")
    fixed_day = plan.scenario.hybrid and plan.scenario.hybrid.switch_day
    tried_at = outbreak.infected
    for day in range(1, min(fixed_day or plan.scenario.days, plan.scenario.days - 1) + 1):
        agents.go_to(day)
        if outbreak.infected > _LATEST * plan.size:
            break
        if day == fixed_day if fixed_day else outbreak.infected >= 2 * tried_at:
            if outbreak.ledger.people(day)[[E, I]].sum() * size / plan.size < _CASES_A_PILOT:
                continue
            tried_at = outbreak.infected
            run, switch = _attempt(agents, size)
            if not (reason := _objection(switch)):
                agents.advance(plan.scenario.days - day)
                return run._replace(switch=switch)
    return agents.finish()._replace(switch=Switch(None, reason))


def pilot_size(plan: Plan) -> int:
    largest = max(int(size) for sizes in plan.town.sizes.values() for size in sizes)
    return max(_SMALLEST_PILOT, round(_PILOT_SHARE * plan.size), _PLACES_A_PILOT * largest)


def _obstacle(plan: Plan, size: int) -> str:
    if plan.size < 2 * PILOTS * size:
        return say(
            "With places of these sizes, equations save time only from {least:,} people.",
            least=2 * PILOTS * size,
        )
    if stages_of(plan.scenario.disease).rates.max() > _FASTEST_RATE:
        return say("The stages of this disease are too short for the equations.")
    return ""


def _objection(switch: Switch) -> str:
    size, peak = switch.final_size_error or 0, switch.peak_day_error or 0
    if size <= _SIZE_LIMIT and peak <= _PEAK_LIMIT:
        return ""
    return say(
        "Equations from day {day} on could have missed the final size by {size:.1%} and the peak "
        "by {peak:day|days}.",
        day=switch.day,
        size=size,
        peak=peak,
    )


def _attempt(agents: Agents, size: int) -> tuple[Run, Switch]:
    """The mean of several independent continuations, and its error from their spread."""
    futures = [continuation(agents, size, number) for number in range(PILOTS)]
    flows = np.mean([each.equations.flows for each in futures], axis=0)
    in_force = np.mean([each.in_force for each in futures], axis=0) >= 0.5
    run = run_from(Ledger(agents.outbreak.ledger.headcounts, flows), in_force)
    return run, Switch(agents.outbreak.day, None, *_errors(run, futures, agents.plan.size / size))


def _errors(run: Run, futures: Sequence[Continuation], scale: float) -> tuple[float, float]:
    equations = [run_from(each.equations, each.in_force) for each in futures]
    pilots = [run_from(each.pilot, each.in_force) for each in futures]

    def margin(of_equations: Floats, of_pilots: Floats) -> Floats:
        """The noise in the corrections, and the chance still left in the town itself."""
        noise = np.var(of_equations, axis=0, ddof=1) / PILOTS
        chance = np.var(scale * of_pilots - of_equations, axis=0, ddof=1) / scale
        return np.asarray(_STUDENT_T * np.sqrt(noise + chance))

    totals = (np.array([each.infected[-1] for each in runs]) for runs in (equations, pilots))
    unguided = np.mean([each.unguided for each in futures])
    size_error = (margin(*totals) + unguided) / run.infected[-1] + _SIZE_BIAS

    # Any day that falls short of the peak by less than the margin could be the peak.
    curve = run.people[:, I]
    peak = curve.argmax()
    curves = (np.array([each.people[:, I] for each in runs]) for runs in (equations, pilots))
    slack = margin(*(each[:, [peak]] - each for each in curves)) + _CURVE_BIAS * curve[peak]
    rivals = np.flatnonzero(curve[peak] - curve <= slack)
    return float(size_error), float(max(np.abs(rivals - peak).max(), 1))
