"""Our hybrid: when to switch, how far off the equations may be, and when to stay with agents."""

from collections.abc import Sequence

import numpy as np

from hayari.engines.agents.engine import Agents
from hayari.engines.agents.ledger import E, I
from hayari.engines.agents.plan import Plan
from hayari.engines.agents.record import Run, Switch, run_from
from hayari.engines.hybrid.pilot import Pilot
from hayari.engines.hybrid.roles import Equations, stages_of
from hayari.messages import say
from hayari.results import Floats

PILOTS = 4
_STUDENT_T = 3.18  # for 95% with PILOTS − 1 degrees of freedom
_SMALLEST_PILOT, _PILOT_SHARE, _PLACES_A_PILOT = 20_000, 1 / 160, 10
_CASES_A_PILOT = 200  # at the switch
_FEW = 5  # infectious people in a pilot
_LATEST = 0.15  # Past this share infected, little time is left to save.
_FASTEST_RATE = 200  # of a stage, a day

# Pilots share the equations' own bias, so their spread cannot show it. These shares allow for it.
_SIZE_BIAS, _CURVE_BIAS = 0.005, 0.003
# The peak can fall a week away by a hair, since the curve rises and dips with the working week.
_SIZE_LIMIT, _PEAK_LIMIT = 0.02, 8


def finish(agents: Agents) -> Run:
    """Go on with agents until the equations can be trusted, which may be never."""
    plan, size = agents.plan, _pilot_size(agents.plan)
    if reason := _obstacle(plan, size):
        return agents.finish()._replace(switch=Switch(None, reason))
    reason = say("There were never enough cases at once, early enough, to outweigh chance.")
    wanted = 2.0 * agents.outbreak.infected
    while _ripen(agents, size, wanted):
        run, switch = _attempt(agents, size)
        if not (reason := _objection(switch)):
            agents.advance(plan.scenario.days - agents.outbreak.day)
            return run._replace(switch=switch)
        # Try again with more cases and larger pilots; the further off this was, the later.
        miss = (switch.final_size_error or 0) / _SIZE_LIMIT
        wanted = agents.outbreak.infected * np.clip(miss, 2, 8)
        size = max(size, min(2 * size, plan.size // (4 * PILOTS)))
    return agents.finish()._replace(switch=Switch(None, reason))


def _ripen(agents: Agents, pilot_size: int, wanted: float) -> bool:
    """Go on to a day worth trying, if one comes: the given day, or when `wanted` are infected."""
    scenario, outbreak = agents.plan.scenario, agents.outbreak
    given = scenario.hybrid and scenario.hybrid.switch_day
    while outbreak.day < (given or scenario.days - 1):
        agents.go_to(outbreak.day + 1)
        if not given and outbreak.infected > _LATEST * outbreak.size:
            break
        due = outbreak.day == given if given else outbreak.infected >= wanted
        cases = outbreak.ledger.people(outbreak.day)[[E, I]].sum()
        if due and cases * pilot_size / outbreak.size >= _CASES_A_PILOT:
            return True
    return False


def _pilot_size(plan: Plan) -> int:
    largest = max(int(size) for sizes in plan.town.sizes.values() for size in sizes)
    return max(_SMALLEST_PILOT, round(_PILOT_SHARE * plan.size), _PLACES_A_PILOT * largest)


def _obstacle(plan: Plan, size: int) -> str:
    if plan.size < 2 * PILOTS * size:
        return say(
            "With places of these sizes, equations save time only from {least:,} people.",
            least=2 * PILOTS * size,
        )
    if stages_of(plan).rates.max() > _FASTEST_RATE:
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
    """The mean of several independent continuations, and its error. The agents stay as they are."""
    equations, pilots = zip(*(_continue(agents, size, each) for each in range(PILOTS)), strict=True)
    counts = ("people", "infected", "daily", "totals", "in_force")
    means = {name: np.mean([getattr(each, name) for each in equations], axis=0) for name in counts}
    run = Run(**means | {"in_force": means["in_force"] >= 0.5})
    day = agents.outbreak.day
    return run, Switch(day, None, *_errors(run, day, equations, pilots))


def _continue(agents: Agents, size: int, number: int) -> tuple[Run, Run]:
    """To the last day by equations, and by the pilot that corrects them."""
    pilot, equations, policy = (
        Pilot(agents, size, number),
        Equations(agents),
        agents.policy.branch(),
    )
    day = agents.outbreak.day
    while (orders := policy.orders(day, equations.ledger)).until > day:
        equations.follow(day, orders, pilot.follow(orders))
        day = orders.until
    return run_from(equations.ledger, policy.in_force), run_from(
        pilot.outbreak.ledger, policy.in_force
    )


def _errors(
    run: Run, day: int, equations: Sequence[Run], pilots: Sequence[Run]
) -> tuple[float, float]:
    scale = run.people[0].sum() / pilots[0].people[0].sum()

    def margin(of_equations: Floats, of_pilots: Floats) -> Floats:
        """The noise in the corrections, and the chance still left in the town itself."""
        noise = np.var(of_equations, axis=0, ddof=1) / PILOTS
        chance = np.var(scale * of_pilots - of_equations, axis=0, ddof=1) / scale
        return np.asarray(_STUDENT_T * np.sqrt(noise + chance))

    totals = (np.array([each.infected[-1] for each in runs]) for runs in (equations, pilots))
    unguided = np.mean([_unguided(*pair, day) for pair in zip(equations, pilots, strict=True)])
    size_error = (margin(*totals) + unguided) / run.infected[-1] + _SIZE_BIAS

    # Any day that falls short of the peak by less than the margin could be the peak.
    curve = run.people[:, I]
    peak = curve.argmax()
    curves = (np.array([each.people[:, I] for each in runs]) for runs in (equations, pilots))
    slack = margin(*(each[:, [peak]] - each for each in curves)) + _CURVE_BIAS * curve[peak]
    rivals = np.flatnonzero(curve[peak] - curve <= slack)
    return float(size_error), float(max(np.abs(rivals - peak).max(), 1))


def _unguided(equations: Run, pilot: Run, day: int) -> float:
    """The infections after the switch on days when the pilot had too few cases to show anything."""
    blind = pilot.people[day + 1 :, I] < _FEW
    return float(equations.daily[day + 1 :][blind].sum())
