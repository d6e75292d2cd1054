"""How much each varied key matters to an outcome."""

import math

import numpy as np
import pandas as pd

_MOST_BINS = 30


def binned(column: pd.Series, most: int) -> pd.Series:
    """A key's values as they are if few, and else the mean of each one's bin. Others as text."""
    if not pd.api.types.is_numeric_dtype(column):
        return column.map(str)
    if column.nunique() <= most:
        return column
    means = column.groupby(pd.qcut(column, most, labels=False, duplicates="drop")).transform("mean")
    return means.round(3 - math.floor(math.log10(column.max() - column.min())))


def bins_for(points: int) -> int:
    return int(np.clip(round(math.sqrt(points)), 2, _MOST_BINS))


def share_explained(values: pd.Series, outcome: pd.Series, *, is_grid: bool) -> float:
    """The first-order Sobol' index: the variance of E[outcome | key], over that of the outcome.

    On a grid it is exact. A sample is binned, and the share that bins explain by chance is removed.
    """
    total = outcome.var(ddof=0)
    if not total > (1e-6 * outcome.mean()) ** 2:  # No more than the solver's own noise.
        return np.nan
    groups = outcome.groupby(binned(values, len(values) if is_grid else bins_for(len(values))))
    share = groups.transform("mean").var(ddof=0) / total
    if not is_grid and len(outcome) > groups.ngroups:
        share = 1 - (1 - share) * (len(outcome) - 1) / (len(outcome) - groups.ngroups)
    return float(np.clip(share, 0, 1))
