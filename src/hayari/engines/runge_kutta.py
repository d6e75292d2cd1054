"""One step of Dormand and Prince's fifth-order method, and the states within it.

The coefficients are those of Dormand and Prince (1980), with Shampine's (1986) interpolant.
"""

import numpy as np

from hayari.engines.rates import add_flows, flow_rates
from hayari.engines.system import Now
from hayari.kernels import kernel
from hayari.results import Floats

STAGES = 7
ORDER = 5
TABLEAU = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],
    ]
)
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_BULGE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_FIRST, _LAST, _END = np.eye(STAGES)[0], np.eye(STAGES)[-1], TABLEAU[-1]
# [power − 1, stage]: each slope's weight as a polynomial in the fraction of the step.
DENSE = np.array(
    [
        _FIRST,
        3 * _END - 2 * _FIRST - _LAST + _BULGE,
        _FIRST + _LAST - 2 * _END - 2 * _BULGE,
        _BULGE,
    ]
)

fast = kernel(_nrt=False, fastmath={"reassoc", "contract", "nsz"})


@fast
def derivative(now: Now, state: Floats, flux: Floats, slope: Floats) -> None:
    flow_rates(now, state, flux, False)
    for row in range(slope.shape[0]):
        for cell in range(slope.shape[1]):
            slope[row, cell] = 0
    add_flows(now, flux, 1.0, slope)


@fast
def combine(state: Floats, slopes: Floats, weights: Floats, days: float, out: Floats) -> None:
    """`out = state + days × Σ weight × slope`, in one pass."""
    w0, w1, w2, w3, w4, w5, w6 = weights
    for row in range(state.shape[0]):
        for cell in range(state.shape[1]):
            out[row, cell] = state[row, cell] + days * (
                w0 * slopes[0, row, cell]
                + w1 * slopes[1, row, cell]
                + w2 * slopes[2, row, cell]
                + w3 * slopes[3, row, cell]
                + w4 * slopes[4, row, cell]
                + w5 * slopes[5, row, cell]
                + w6 * slopes[6, row, cell]
            )


@fast
def dense_weights(fraction: float, weights: Floats) -> None:
    """The weights that reach part of the way through a step."""
    for stage in range(STAGES):
        weights[stage] = 0
        for power in range(len(DENSE) - 1, -1, -1):
            weights[stage] = (weights[stage] + DENSE[power, stage]) * fraction


@fast
def step_error(state: Floats, ahead: Floats, slopes: Floats, days: float, floor: float) -> float:
    """The largest error of a step, relative to its own count or, if that is smaller, to `floor`."""
    worst = 0.0
    for row in range(state.shape[0]):
        for cell in range(state.shape[1]):
            error = 0.0
            for stage in range(STAGES):
                error += ERROR[stage] * slopes[stage, row, cell]
            scale = floor + max(abs(state[row, cell]), abs(ahead[row, cell]))
            if not abs(error) <= worst * scale:  # So written, a NaN is caught too.
                worst = abs(error) / scale if abs(error) < 1e300 else np.inf
    return worst * days


@fast
def summit(rises: Floats, reach: float) -> tuple[float, float]:
    """Where the interpolant of one count's slopes stops rising, up to `reach`, and its gain."""
    if rises[0] <= 0:
        return 0.0, 0.0
    c0 = c1 = c2 = c3 = 0.0
    for stage in range(STAGES):
        c0 += DENSE[0, stage] * rises[stage]
        c1 += DENSE[1, stage] * rises[stage]
        c2 += DENSE[2, stage] * rises[stage]
        c3 += DENSE[3, stage] * rises[stage]
    low, high = 0.0, reach
    if c0 + high * (2 * c1 + high * (3 * c2 + high * 4 * c3)) < 0:
        for _ in range(30):
            x = (low + high) / 2
            low, high = (x, high) if c0 + x * (2 * c1 + x * (3 * c2 + x * 4 * c3)) > 0 else (low, x)
    return high, high * (c0 + high * (c1 + high * (c2 + high * c3)))
