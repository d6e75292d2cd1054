"""A scenario's outcomes as some of its keys vary."""

from hayari.studies.sweep.result import Sweep
from hayari.studies.sweep.running import sweep

__all__ = ["Sweep", "sweep"]
