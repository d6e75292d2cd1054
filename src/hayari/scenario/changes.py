"""`[[disease.changes]]`: factors that move a parameter with time. Several of them multiply."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hayari.errors import InputError
from hayari.messages import say
from hayari.scenario.section import Days, Factor, Moment, Number, Section, Share


class _Change(Section):
    parameter: str = "transmission"
    """What is multiplied: transmission, or a key of [disease] such as fatal_share."""


class Steps(_Change):
    """A factor that is 1 at first, and takes a new value on each of some days."""

    kind: Literal["steps"]
    from_days: tuple[Moment, ...] = Field(min_length=1)
    factors: tuple[Factor, ...]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.from_days) != len(self.factors):
            raise InputError(say("Give as many factors as from_days."))
        return self


class Season(_Change):
    """The factor 1 + amplitude × cos(2π (t − peak_day) / period_days)."""

    kind: Literal["season"]
    amplitude: Share
    peak_day: Moment = 0
    period_days: Annotated[Days, Field(ge=2)] = 365.25


class Signal(_Change):
    """A table's column as the factor or, with a coefficient, exp(coefficient × (x − baseline))."""

    kind: Literal["signal"]
    table: str
    """The path of a table with a column of dates or day numbers."""
    column: str
    coefficient: Number | None = None
    baseline: Number = 0

    @model_validator(mode="after")
    def _check_baseline(self) -> Self:
        if self.baseline and self.coefficient is None:
            raise InputError(say("A baseline needs a coefficient. Add one."))
        return self


Change = Annotated[Steps | Season | Signal, Field(discriminator="kind")]
