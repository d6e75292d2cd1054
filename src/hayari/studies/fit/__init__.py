"""Estimating a scenario's numbers from observed counts."""

from hayari.studies.fit.fitting import fit
from hayari.studies.fit.result import Fit

__all__ = ["Fit", "fit"]
