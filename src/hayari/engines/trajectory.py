"""What every engine returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from hayari.results import Floats


class Record(Protocol):
    """What an engine has to tell beyond the daily counts."""

    def to_dict(self) -> dict[str, Any]: ...
    def summary(self) -> list[str]: ...


@dataclass(frozen=True, eq=False)
class Trajectory:
    """All runs of one alternative. Counts are [run, day, place, age], from day 0 to the last."""

    compartments: Mapping[str, Floats]
    infected: Floats  # infections so far, the first cases included; a flow, not a fall in S
    in_force: NDArray[np.bool_]  # [run, day, measure]
    # [run, place, (day, infectious)], if found between days. A last place is everywhere.
    peaks: Floats | None = None
    tallies: Mapping[str, Floats] = field(default_factory=dict)  # counts that are no compartment
    town: Record | None = None

    def total(self, names: Iterable[str]) -> Floats:
        """The people in some compartments: [run, day, place]."""
        nobody = np.zeros(self.infected.shape[:3])
        return sum((self.compartments[name].sum(axis=3) for name in names), nobody)


def joined(parts: Sequence[Trajectory]) -> Trajectory:
    """Several trajectories' runs as one."""

    def join(arrays: Sequence[Any]) -> Any:
        if isinstance(arrays[0], Mapping):
            return {name: join([each[name] for each in arrays]) for name in arrays[0]}
        return None if arrays[0] is None else np.concatenate(arrays)

    if len(parts) == 1:
        return parts[0]
    names = "compartments", "infected", "in_force", "peaks", "tallies"
    return replace(parts[0], **{name: join([getattr(p, name) for p in parts]) for name in names})
