"""The learned tables: small quantile networks, each one CSV file that `training/` writes.

A row of layer 0 is a feature, the range that it is held to, and its weight on each unit of the
first hidden layer. A row of layer 1 is a unit of the second hidden layer, and a row of layer 2 an
output; each has a constant, and a weight on each unit of the layer before.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from hayari.results import LEVELS, Floats

LEARNED = Path(__file__).parent / "learned"
HORIZON_WEEKS = (1, 2, 3, 4, 6, 8, 12)
KNOTS = (0.05, 0.25, 0.5, 0.75, 0.95)  # the quantile levels that are learned


@dataclass(frozen=True, eq=False)
class Network:
    features: list[str]
    outputs: list[str]
    first: Floats  # low, high, weights
    second: Floats  # constant, weights
    last: Floats  # constant, weights

    @classmethod
    def read(cls, path: Path) -> Self:
        _, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        layers = [[row for row in rows if row[0] == layer] for layer in "012"]
        first, second, last = (
            np.array([[float(cell) for cell in row[2:] if cell] for row in layer])
            for layer in layers
        )
        features, _, outputs = ([row[1] for row in layer] for layer in layers)
        return cls(features, outputs, first, second, last)

    def predict(self, features: Mapping[str, float]) -> dict[str, float]:
        given = np.array([1.0 if name == "constant" else features[name] for name in self.features])
        units = np.maximum(given.clip(self.first[:, 0], self.first[:, 1]) @ self.first[:, 2:], 0)
        units = np.maximum(self.second[:, 0] + self.second[:, 1:] @ units, 0)
        return dict(zip(self.outputs, self.last[:, 0] + self.last[:, 1:] @ units, strict=True))


@cache
def learned(name: str) -> Network:
    return Network.read(LEARNED / f"{name}.csv")


def quantiles(outputs: Mapping[str, float], target: str) -> Floats:
    """A target at all of `LEVELS`: straight lines between the knots, against the log-odds."""
    knots = np.sort([outputs[f"{target} {knot}"] for knot in KNOTS])
    return np.asarray(knots @ _between_knots())


@cache
def _between_knots() -> Floats:
    knots, levels = (np.log(chance / (1 - chance)) for chance in map(np.array, (KNOTS, LEVELS)))
    left = np.clip(np.searchsorted(knots, levels) - 1, 0, len(KNOTS) - 2)
    along = (levels - knots[left]) / np.diff(knots)[left]
    rows = np.arange(len(KNOTS))[:, None]
    return np.asarray((rows == left) * (1 - along) + (rows == left + 1) * along)
