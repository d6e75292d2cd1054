"""What a closure study found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hayari.messages import say, sentences
from hayari.results import Result, plain
from hayari.scenario.scenario import Scenario

PAPER_STARTS, PAPER_LENGTHS = (2, 10, 40, 90), (3, 10, 30, 50)
FEW_PEOPLE = 10  # With fewer infected in a place when it closes, chance decides.


class Grid(NamedTuple):
    start_days: Sequence[float]
    length_days: Sequence[float]

    def lines(self) -> "Grid":
        """The few values that get a line in the charts, and stochastic runs: the paper's if there."""

        def few(values: Sequence[float], papers: Sequence[float]) -> Sequence[float]:
            picks = np.unique(np.linspace(0, len(values) - 1, len(papers)).round().astype(int))
            return papers if set(papers) <= set(values) else [values[pick] for pick in picks]

        return Grid(few(self.start_days, PAPER_STARTS), few(self.length_days, PAPER_LENGTHS))


@dataclass(frozen=True, eq=False, repr=False)
class ClosureStudy(Result):
    scenario: Scenario
    place: str  # the one that the summary and the charts are about
    table: pd.DataFrame  # a row for each closure and place
    grid: Grid
    places: pd.DataFrame  # without any closure
    curves: pd.DataFrame
    wanted_delay: float | None
    runs: int  # stochastic ones for each closure that has them
    infected_at_closing: float  # in that place, on the first start day

    def closures(self, place: str | None = None) -> pd.DataFrame:
        """One place's closures of limited length."""
        own = self.table[self.table["place"] == (place or self.place)]
        return own[own["length_days"] < math.inf]

    def for_good(self, place: str | None = None) -> pd.Series:
        own = self.table[self.table["place"] == (place or self.place)]
        return own[own["length_days"] == math.inf].iloc[0]

    def best(self, place: str | None = None) -> pd.Series | None:
        """The most efficient closure that reaches the wanted delay, if there is one."""
        return (
            most_efficient(self.closures(place), self.wanted_delay) if self.wanted_delay else None
        )

    @property
    def notes(self) -> list[str]:
        notes: list[str] = []
        if self.table["delay_days"].isna().any():
            notes.append(
                say(
                    "A delay is left blank where a place has no peak: its epidemic never grows, or "
                    'is still growing at the end. For the latter, raise "days".'
                )
            )
        if self.infected_at_closing < FEW_PEOPLE:
            few = say(
                "By day {day:g} the ODE has infected only {people:.2g} people in {place}. It lets a "
                "fraction of a person start an epidemic, which real people cannot.",
                day=self.grid.start_days[0],
                people=self.infected_at_closing,
                place=self.place,
            )
            advice = (
                say("Rely on the stochastic figures.")
                if self.runs
                else say("For the stochastic answer, add --runs 100.")
            )
            notes.append(sentences([few, advice]))
        if self.scenario.uncertainty:
            notes.append(say("The study uses the scenario's central values, not its uncertainty."))
        return notes

    def summary(self) -> list[str]:
        peak, closures = self.places.loc[self.place, "peak_day"], self.closures()
        lines = [
            say("With travel open, {place} peaks on day {day:.1f}.", place=self.place, day=peak)
        ]
        if (longest := longest_delay(closures)) is not None:
            lines.append(
                say(
                    "The longest delay found is {delay_days:.1f} days, by closing for "
                    "{length_days:day|days} from day {start_day:g}.",
                    **longest,
                )
            )
            lines += self._best_lines() if self.wanted_delay else self._chance_lines(longest)
        return lines

    def to_dict(self) -> dict[str, Any]:
        def entry(row: pd.Series | None) -> Any:
            return None if row is None else row.drop("place").dropna().to_dict()

        places = {
            place: {
                **opened.to_dict(),
                "best": entry(self.best(place)),
                "closed_for_good": entry(self.for_good(place).drop(["length_days", "efficiency"])),
                "closures": self.closures(place).drop(columns="place").to_dict("records"),
            }
            for place, opened in self.places.iterrows()
        }
        head = {"place": self.place, "wanted_delay_days": self.wanted_delay, "runs": self.runs}
        return dict(plain(head | {"places": places, "notes": self.notes}))

    def to_frame(self) -> pd.DataFrame:
        return self.table[self.table["length_days"] < math.inf].reset_index(drop=True)

    def _best_lines(self) -> Iterator[str]:
        if (best := self.best()) is None:
            yield say("No closure tried delays it by {wanted:day|days}.", wanted=self.wanted_delay)
            return
        yield say(
            "To gain {wanted:day|days}, the most efficient is to close for {length_days:day|days} "
            "from day {start_day:g}: that gains {delay_days:.1f} days, or {efficiency:.2f} for each "
            "day closed.",
            wanted=self.wanted_delay,
            **best,
        )
        yield from self._chance_lines(best)

    def _chance_lines(self, closure: pd.Series) -> Iterator[str]:
        if pd.notna(closure.get("stochastic_delay_days")):
            yield say(
                "With whole people, that closure gains {stochastic_delay_days:.1f} days on average "
                "(90% interval {stochastic_delay_low:.1f} to {stochastic_delay_high:.1f}, from "
                "{runs:,} stochastic runs).",
                runs=self.runs,
                **closure,
            )
        if pd.notna(spared := closure.get("chance_spared")):
            yield say(
                "It spares {place} in {spared:.0%} of epidemics, against {opened:.0%} with travel open.",
                place=self.place,
                spared=spared,
                opened=self.places.loc[self.place, "chance_spared"],
            )


def most_efficient(closures: pd.DataFrame, wanted_delay: float) -> pd.Series | None:
    enough = closures[closures["delay_days"] >= wanted_delay]
    return enough.loc[enough["efficiency"].idxmax()] if len(enough) else None


def longest_delay(closures: pd.DataFrame) -> pd.Series | None:
    """Of those that tie to a tenth of a day, the shortest closure."""
    known = closures.dropna(subset="delay_days").sort_values("length_days", kind="stable")
    return known.loc[known["delay_days"].round(1).idxmax()] if len(known) else None
