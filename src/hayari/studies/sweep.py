"""A scenario's outcomes as some of its keys vary."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from math import prod
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hayari.checkpoints import Checkpoint
from hayari.engines.batch.copies import can_batch
from hayari.engines.simulation import check_scenario
from hayari.errors import InputError, suggest
from hayari.messages import say, sentences
from hayari.parallel import map_parts
from hayari.results import Result, plain
from hayari.scenario.checks import TOWNS
from hayari.scenario.overlay import split_key
from hayari.scenario.scenario import MAIN, Scenario
from hayari.scenario.section import check_known
from hayari.studies.design import (
    Columns,
    Design,
    Pieces,
    axes_of,
    grid,
    hypercube,
    point_of,
)
from hayari.studies.points import ALTERNATIVE, ERROR, Points
from hayari.studies.sensitivity import share_explained

OUTCOMES = ("total_infected", "deaths", "peak_infectious", "peak_day", "days_above_capacity")
_MOST_ANALYSED = 50_000
_CELLS_ALONE, _CELLS_BATCHED = 64, 4096  # in a part
_TRIES = 200  # points that must all be invalid before the whole sweep is refused


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """One row for each point: its values of the varied keys, and its outcomes."""

    scenario: Scenario
    design: Design
    table: Columns  # the outcomes, and the errors if any point failed

    @property
    def keys(self) -> list[str]:
        """The keys that take more than one value, or else the first."""
        levels = self.design.levels
        return [key for key in levels if levels[key] > 1] or list(levels)[:1]

    @property
    def outcomes(self) -> list[str]:
        return [name for name in OUTCOMES if name in self.table]

    @cached_property
    def failed(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.table.get(ERROR, ()))

    @cached_property
    def sample(self) -> pd.DataFrame:
        """The rows that charts and `sensitivity` use: all that ran, unless there are very many."""
        return self.to_frame().iloc[self.design.spread(_MOST_ANALYSED)].dropna(subset="peak_day")

    def sensitivity(self) -> pd.DataFrame:
        """The share of each outcome's variance that each key explains by itself, largest first."""
        share = partial(share_explained, is_grid=self.design.is_grid)
        rows = [
            {"key": key}
            | {name: share(self.sample[key], self.sample[name]) for name in self.outcomes}
            for key in self.keys
        ]
        ordered = pd.DataFrame(rows).sort_values("total_infected", ascending=False, kind="stable")
        return ordered.reset_index(drop=True)

    @property
    def notes(self) -> list[str]:
        notes: list[str] = []
        if self.scenario.alternatives and ALTERNATIVE not in self.design.columns:
            notes.append(
                say(
                    "Only the main scenario was run. For all, add --vary alternative={names}.",
                    names=",".join([MAIN, *self.scenario.alternatives]),
                )
            )
        points = Points(self.scenario)
        for name in pd.unique(self.sample.get(ALTERNATIVE, pd.Series()).map(str)):
            if keys := points.overridden(name, self.design.columns):
                notes.append(
                    say(
                        '"{name}" has its own {keys}, so the sweep does not change that there.',
                        name=name,
                        keys=keys,
                    )
                )
        if "total_infected_q05" in self.table:
            notes.append(say("Each point gives the medians of its runs, with 90% intervals."))
        days = pd.to_numeric(self.design.columns.get("days", self.scenario.days), errors="coerce")
        if late := np.count_nonzero(self.table["peak_day"] >= days):
            notes.append(
                say(
                    "At {count:point|points}, the epidemic is still growing on the last day. Raise "
                    '"days" to see it through.',
                    count=late,
                )
            )
        return notes

    def summary(self) -> list[str]:
        def ends(name: str) -> list[float]:
            return [np.nanmin(self.table[name]), np.nanmax(self.table[name])]

        (low, high), (early, late) = ends("total_infected"), ends("peak_day")
        lines: list[str] = [
            say(
                "Over {count:point|points}, infections range from {low:,.0f} to {high:,.0f}, and "
                "the peak from day {early:.0f} to day {late:.0f}.",
                count=len(self.design) - len(self.failed),
                low=low,
                high=high,
                early=early,
                late=late,
            )
        ]
        top = self.sensitivity().iloc[0]
        if len(self.keys) > 1 and top.total_infected > 0:
            lines.append(
                say(
                    "{key} matters most: by itself it explains {share:.0%} of the variation in "
                    "infections.",
                    key=top.key,
                    share=top.total_infected,
                )
            )
        if len(self.failed):
            count = say(
                '{count:point|points} failed; see the column "error".', count=len(self.failed)
            )
            lines.append(sentences([count, self.first_failure()]))
        return lines

    def to_dict(self) -> dict[str, Any]:
        found = {
            "design": "grid" if self.design.is_grid else "latin-hypercube",
            "keys": list(self.design.columns),
            "failed": len(self.failed),
            "sensitivity": self.sensitivity().set_index("key").to_dict("index"),
            "points": self.to_frame().to_dict("records"),
            "notes": self.notes,
        }
        return dict(plain(found))

    def to_frame(self) -> pd.DataFrame:
        return self._frame.copy(deep=False)  # pandas copies the numbers only if they are changed.

    @cached_property
    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame({**self.design.columns, **self.table}, copy=False)

    def first_failure(self) -> str:
        point, reason = (
            point_of(self.design.columns, self.failed[0]),
            self.table[ERROR][self.failed[0]],
        )
        try:
            Points(self.scenario).scenario_at(point)
        except InputError as error:
            reason = error.message  # The table's text is in English only.
        values = [f"{key}={value}" for key, value in point.items()]
        return say("At {point}: {reason}", point=values, reason=reason)


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    samples: int | None = None,
    cluster: str | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Sweep:
    """Run every combination of the values in `vary`, such as `{"disease.r0": [1.5, 2, 3]}`.

    With `samples`, run a Latin hypercube of that many points, where two numbers give a key's range.
    Points run on all local or on the Dask cluster at the address `cluster`. Finished parts
    are saved in the file `checkpoint`, from which the same call resumes.
    """
    check_scenario(scenario)
    points, axes = Points(scenario), _with_alternatives(scenario, axes_of(vary))
    if samples is None:
        design = grid(axes)
    else:
        design = hypercube(axes, samples, scenario.seed, partial(_is_whole, points, axes))
    examples = _valid_examples(points, design, axes)
    saved, size = None, min(_part_size(points, design, each) for each in examples)
    if checkpoint is not None:
        saved = Checkpoint(checkpoint, f"sweep {scenario.fingerprint()} {design.fingerprint()}")
        size = next((len(part[ERROR]) for part in saved.saved()), size)
    parts = map_parts(
        points.run,
        Pieces(design, size),
        say("Sweeping"),
        cluster=cluster,
        at_once=_towns_at_once(examples),
        checkpoint=saved,
    )
    result = Sweep(scenario, design, _gathered(parts, len(design)))
    if len(result.failed) == len(design):
        if saved:  # It holds nothing of use, and would stand in the way of the corrected sweep.
            saved.path.unlink()
        raise InputError(result.first_failure())
    return result


def _with_alternatives(scenario: Scenario, axes: Columns) -> Columns:
    """Keys inside alternatives imply that those alternatives are to run."""
    inside = [parts for parts in map(split_key, axes) if parts[:1] == ("alternatives",)]
    names = dict.fromkeys("".join(parts[1:2]) for parts in inside)
    check_known("alternatives", names, scenario.alternatives)
    return {ALTERNATIVE: np.array(list(names), object), **axes} if names else axes


def _is_whole(points: Points, axes: Columns, key: str, low: float) -> bool:
    """Whether a key takes its lowest value, but not one a little above it."""

    def accepts(value: float) -> bool:
        with suppress(InputError):
            return bool(points.scenario_at(point_of(axes, 0) | {key: value}))
        return False

    return low % 1 == 0 and accepts(low) and not accepts(low + 1e-6)


def _valid_examples(points: Points, design: Design, axes: Columns) -> list[Scenario]:
    """The first and last valid points of a sample. Without any, a key itself must be wrong."""
    rows, errors = design.spread(_TRIES), []

    def valid(candidates: Iterable[dict[str, Any]]) -> Iterator[tuple[dict[str, Any], Scenario]]:
        for point in candidates:
            try:
                yield point, points.scenario_at(point)
            except InputError as error:
                errors.append(error)

    first = next(valid(point_of(design.columns, row) for row in rows), None)
    if first is None:
        raise InputError(sentences([errors[0].message, *_hints(points, axes)]))
    last = next(valid(point_of(design.columns, row) for row in rows[::-1]))
    # Trying each name also reads any table that it names, which then travels to the workers.
    named = [{key: value} for key in axes if axes[key].dtype == object for value in axes[key]]
    return [scenario for _, scenario in (first, last, *valid(first[0] | each for each in named))]


def _hints(points: Points, keys: Iterable[str]) -> Iterator[str]:
    """For a key of a measure that only an alternative has."""
    for key in keys:
        if key.startswith("measures.") and not points.variants[MAIN].measures:
            names = [name for name, overlay in points.overlays.items() if "measures" in overlay]
            if names:
                yield suggest(key, [f"alternatives.{name}.{key}" for name in names])


def _part_size(points: Points, design: Design, example: Scenario) -> int:
    """About a twentieth of a second of work. It must not depend on the computer."""
    if example.engine != "ode":
        return 1
    cells = example.groups.people.size * example.run_count
    alone = max(_CELLS_ALONE // cells, 1)
    if not can_batch(example):
        return alone
    batched = points.batched(design.columns)
    kinds = prod(count for key, count in design.levels.items() if key not in batched)
    weight = cells * (1 + len(example.course.starts) // 50 + len(example.measures))
    return max(min(alone * len(design) // kinds, _CELLS_BATCHED // weight), alone)


def _towns_at_once(examples: list[Scenario]) -> int | None:
    towns = [each for each in examples if each.engine in TOWNS]
    if not towns:
        return None
    from hayari.engines.agents.plan import plan_of, runs_at_once

    try:
        return runs_at_once(plan_of(max(towns, key=lambda town: town.groups.people.sum())))
    except InputError:  # That point will fail, and one that just fits may run.
        return 1


def _gathered(parts: Iterable[Columns], count: int) -> Columns:
    """The parts' rows in whole columns, which are all that grows with the number of points."""
    table: dict[str, NDArray[Any]] = {}
    first = 0
    for part in parts:
        rows = slice(first, first := first + len(part[ERROR]))
        for name, values in part.items():
            if name == ERROR and not np.any(values != ""):
                continue
            if name not in table:
                table[name] = (
                    np.full(count, "", object) if name == ERROR else np.full(count, np.nan)
                )
            table[name][rows] = values
    return {name: table[name] for name in sorted(table, key=lambda name: name == ERROR)}
