"""`[reporting]`: how infections become the counts in a case file. Only a fit reads it."""

from typing import Annotated

from pydantic import Field

from hayari.scenario.section import Number, Section, Share

Delay = Annotated[Number, Field(ge=0, le=365)]


class Reporting(Section):
    share: Annotated[Share, Field(gt=0)] = 1
    """The share of infections that are ever counted."""
    delay_days: Delay = 0
    """The mean time from infection to the date of the count."""
    delay_sd_days: Annotated[Delay, Field(gt=0)] | None = None
    """The standard deviation of that time. The default is half of its mean."""
