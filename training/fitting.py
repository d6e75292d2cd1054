"""Fit a two-layer quantile network by Adam on the pinball loss, and write it as a table."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import expit

from hayari.forecasting.network import KNOTS
from hayari.results import Floats

BATCH = 256
UNITS = 24  # in each hidden layer
LEARNING_RATE = 6e-3


@dataclass(frozen=True)
class Design:
    targets: dict[str, float]  # each with its weight in the loss
    chances: dict[str, float]  # yes-or-no targets, learned as log-odds
    unused: str
    steps: int
    decay: float  # of the weights, each step, relative to the learning rate
    blur: float  # noise added to the standardised features, so that none is trusted too far
    widening: float = 1.0  # of the intervals: real outbreaks surprise more than simulated ones


def fit(
    design: Design, features: pd.DataFrame, truth: pd.DataFrame, weights: Floats
) -> pd.DataFrame:
    """The table that `Network` reads. Standardising the features is folded into its first layer."""
    low, high = features.quantile(0.001), features.quantile(0.999)
    held = features.clip(low, high, axis=1).to_numpy()
    mean, sd = held.mean(axis=0), held.std(axis=0) + 1e-6
    outputs = _outputs(design)
    first, second, last = _trained(
        design, ((held - mean) / sd).astype("f"), truth[outputs.target].to_numpy("f"), weights
    )
    for target in design.targets:
        knots = np.flatnonzero(outputs.target == target)
        median = last[:, [knots[KNOTS.index(0.5)]]]
        last[:, knots] = median + design.widening * (last[:, knots] - median)

    slopes = first[1:] / sd[:, None]
    rows = [(0, "constant", 1, 1, None, *(first[0] - mean @ slopes))]
    rows += [(0, name, low[name], high[name], None, *slopes[i]) for i, name in enumerate(features)]
    rows += [(1, f"unit_{i + 1}", None, None, *unit) for i, unit in enumerate(second.T)]
    rows += [(2, name, None, None, *last[:, i]) for i, name in enumerate(outputs.name)]
    columns = ["layer", "name", "low", "high", "constant", *range(1, UNITS + 1)]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:], float)).round(3)


def _trained(design: Design, inputs: Floats, truth: Floats, weights: Floats) -> list[Floats]:
    rng, outputs = np.random.default_rng(0), _outputs(design)
    importance = (~np.isnan(truth) * outputs.weight.to_numpy()).astype("f")
    levels = outputs.level.to_numpy("f")
    layers = [
        np.pad(rng.normal(0, 0.5 / np.sqrt(before), (before, after)), [(1, 0), (0, 0)]).astype("f")
        for before, after in pairwise([inputs.shape[1], UNITS, UNITS, len(outputs)])
    ]
    layers[-1] *= 0.2
    layers[-1][0] = list(map(np.nanquantile, truth.T, np.nan_to_num(levels)))
    truth = np.nan_to_num(truth)
    adam = _Adam(layers, design.decay)
    batches = rng.choice(len(inputs), (design.steps, BATCH), p=weights / weights.sum())
    for step, rows in enumerate(batches):
        blurred = inputs[rows] + design.blur * rng.standard_normal((BATCH, inputs.shape[1]), "f")
        *values, guess = _forward(layers, blurred)
        logistic, pinball = expit(guess) - truth[rows], (guess > truth[rows]) - levels
        slope = np.where(np.isnan(levels), logistic, pinball) * importance[rows]
        rate = LEARNING_RATE * min(1, (step + 1) / 100) * (1 - step / design.steps)
        adam.step(_backward(layers, values, slope), rate)
    return layers


def _outputs(design: Design) -> pd.DataFrame:
    rows = [
        (f"{target} {knot}", target, knot, weight)
        for target, weight in design.targets.items()
        for knot in KNOTS
    ]
    rows += [(target, target, np.nan, weight) for target, weight in design.chances.items()]
    return pd.DataFrame(rows, columns=["name", "target", "level", "weight"])


def _forward(layers: list[Floats], inputs: Floats) -> list[Floats]:
    """The inputs and every layer's values. A layer's first row is its constants."""
    values = [inputs]
    for layer in layers:
        total = layer[0] + values[-1] @ layer[1:]
        values.append(total if layer is layers[-1] else np.maximum(total, 0))
    return values


def _backward(layers: list[Floats], values: list[Floats], slope: Floats) -> list:
    gradients = []
    for layer, before in zip(layers[::-1], values[::-1], strict=True):
        gradients.append(np.vstack([slope.sum(axis=0), before.T @ slope]))
        slope = slope @ layer[1:].T * (before > 0)
    return gradients[::-1]


class _Adam:
    def __init__(self, layers: list[Floats], decay: float) -> None:
        self.state = [(layer, np.zeros_like(layer), np.zeros_like(layer)) for layer in layers]
        self.decay = decay

    def step(self, gradients: list[Floats], rate: float) -> None:
        for (layer, mean, square), gradient in zip(self.state, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-5)
            layer[1:] *= 1 - rate * self.decay
