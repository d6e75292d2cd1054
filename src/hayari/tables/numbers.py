"""Numbers as people write them."""

import numpy as np
import pandas as pd

from hayari.results import Floats


def to_numbers(column: pd.Series) -> Floats:
    """A column of text as numbers, with NaN for each cell that holds none."""
    text = column.str.normalize("NFKC").str.replace(",", "")
    return np.asarray(pd.to_numeric(text, errors="coerce"), dtype=float)
