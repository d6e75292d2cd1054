"""Ishigaki's study: how long does closing travel delay each place's peak, and at what cost?"""

from hayari.studies.closure.result import ClosureStudy
from hayari.studies.closure.study import study_closure

__all__ = ["ClosureStudy", "study_closure"]
