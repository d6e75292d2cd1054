import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hayari.estimators.distributions import DISTRIBUTIONS, log_cdf
from hayari.estimators.truncated import truncated

# SciPy's form of each distribution, and its a and b.
KNOWN = {
    "logistic": (stats.genlogistic(2.0, loc=20, scale=8), 8.0, 2.0),
    "weibull": (stats.weibull_min(2.5, loc=-5, scale=35), 0.4, 5.0),
    "log-normal": (stats.lognorm(0.4, loc=-8, scale=35), 0.4, 8.0),
    "gamma": (stats.gamma(6.25, loc=-6, scale=5), 0.4, 6.0),
}
DAYS = np.arange(50.0)


def expected_counts(name, size=10_000):
    return size * np.diff(KNOWN[name][0].cdf(DAYS), prepend=0)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@given(last=st.floats(3, 120))
def test_distributions_agree_with_scipy(name, last):
    reference, a, b = KNOWN[name]
    days = np.linspace(0, 150, 31)
    ours = log_cdf(DISTRIBUTIONS.index(name), days, last, reference.logcdf(last), a, b)
    assert ours == pytest.approx(reference.logcdf(days), rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_size_of_an_exact_curve_is_recovered(name):
    found = truncated(DAYS, expected_counts(name), name)
    assert found.final_size == pytest.approx(10_000, rel=1e-3)
    assert found.curve(DAYS) == pytest.approx(expected_counts(name).cumsum(), abs=1)


def test_exponential_growth_has_no_maximum():
    found = truncated(DAYS, np.diff(100 * np.exp(0.1 * DAYS), prepend=0))
    assert (found.status, found.final_size) == ("no_maximum", None)


def test_growth_that_stops_dead_gives_no_number():
    counts = np.diff(100 * np.exp(0.1 * DAYS), prepend=0)
    counts[-1] /= 2
    assert truncated(DAYS, counts).final_size is None


def test_the_interval_covers_the_truth_despite_overdispersion():
    rng, mean = np.random.default_rng(1), expected_counts("logistic")
    covered = []
    for _ in range(100):
        counts = rng.negative_binomial(mean / 9, 0.1).astype(float)  # ten times Poisson's variance
        found = truncated(DAYS, counts).details
        covered.append(found["low"] <= counts.sum() * 10_000 / mean.sum() <= found["high"])
    assert 0.88 <= np.mean(covered) < 1
