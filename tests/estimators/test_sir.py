from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from hayari.estimators.bbs import bbs
from hayari.estimators.difference import daily_rates, difference
from hayari.estimators.sir import Observed, final_size, removed_at

N = 100_000.0


def solved(transmission, removal, days):
    def slopes(_, y):
        infected = transmission * y[0] * y[1] / N
        return [-infected, infected - removal * y[1], removal * y[1]]

    return solve_ivp(slopes, (0, days[-1]), [N - 50, 50, 0], t_eval=days, rtol=1e-10, atol=1e-8).y


def observe(transmission, removal, last_day):
    days = np.arange(last_day + 1.0)
    _, infectious, removed = solved(transmission, removal, days)
    return Observed(days, removed.copy(), N, 7.0, infectious.copy())


rates = st.tuples(st.floats(1.3, 3), st.floats(0.1, 0.3)).map(lambda r: (r[0] * r[1], r[1]))


@given(rates)
def test_the_solver_and_the_final_size_equation_agree_with_scipy(rates):
    days = np.array([0, 1, 10, 40, 2000.0])
    exact, start = solved(*rates, days)[2], (N - 50, 50.0, 0.0)
    assert removed_at(days, start, rates[0] / N, rates[1]) == pytest.approx(exact, rel=1e-3)
    assert final_size(start, rates[0] / rates[1] / N) == pytest.approx(exact[-1], rel=1e-6)


@given(rates, st.sampled_from([0, 1, 2]))
def test_bbs_recovers_the_rates_of_a_true_sir_epidemic(rates, weight):
    found = bbs(observe(*rates, 25), weight).details
    assert (found["transmission_per_day"], found["removal_per_day"]) == pytest.approx(rates, 5e-3)


def test_the_fitted_curve_runs_back_through_the_data_and_on_to_the_final_size():
    observed = observe(0.4, 0.2, 30)
    found = bbs(observed)
    assert found.curve(observed.days) == pytest.approx(observed.removed, abs=1)
    assert found.curve(np.array([900.0]))[0] == pytest.approx(found.final_size, rel=1e-5)


def test_daily_rates_follow_the_papers_equations():
    observed = Observed(np.array([0.0, 1]), np.array([10.0, 14]), 130, 7, np.array([20.0, 26]))
    forward, backward = (daily_rates(observed, observed.days, way)[:, 0] for way in (False, True))
    assert forward == pytest.approx([10 / (100 * 20) * 130, 4 / 20])
    assert backward == pytest.approx([10 / (90 * 26) * 130, 4 / 26])


def test_forward_and_backward_differences_bracket_the_true_removal_rate_during_growth():
    forward, backward = (difference(observe(0.4, 0.2, 20), backward=way) for way in (False, True))
    assert backward.details["removal_per_day"] < 0.2 < forward.details["removal_per_day"]


def test_the_population_is_estimated_only_once_the_curve_has_bent():
    def estimated(last_day):
        observed = observe(0.4, 0.2, last_day)
        noise = np.random.default_rng(0).normal(0, 20, last_day + 1)
        noisy = replace(observed, removed=observed.removed + noise, population=np.inf)
        return bbs(noisy, estimate=["population"])

    assert (estimated(12).status, estimated(12).final_size) == ("undetermined", None)
    assert estimated(45).details["population"] == pytest.approx(N, rel=0.1)


def test_transfer_days_are_not_determined_by_steady_growth():
    days = np.arange(40.0)
    removed = np.random.default_rng(0).poisson(5 * np.exp(0.1 * days)).cumsum().astype(float)
    assert bbs(Observed(days, removed, 1e7, 7), estimate=["transfer_days"]).status == "undetermined"


@pytest.mark.parametrize("method", [bbs, difference])
@pytest.mark.parametrize(
    ("counts", "population", "status"),
    [
        ([1, 2, 3, 4, 5], 1000, "too_short"),
        ([5] * 10 + [0] * 10, 1000, "no_recent_cases"),
        ([5] * 20, 110, "no_susceptibles"),
    ],
)
def test_no_number_is_given_without_grounds(method, counts, population, status):
    days = np.arange(len(counts), dtype=float)
    found = method(Observed(days, np.cumsum(counts, dtype=float), population, 7))
    assert (found.status, found.final_size, bool(found.reason)) == (status, None, True)
