"""Made-up series for tests."""

import numpy as np

from hayari import Cases


def series(counts, days=1, **fields):
    """Cases in periods of `days` (one length, or one each), starting on 2024-01-01."""
    lengths = np.broadcast_to(days, len(counts))
    edges = 19722 + np.concatenate([[0], np.cumsum(lengths)])
    return Cases(edges.astype(np.int64), np.array(counts, dtype=float), **fields)


def wave(days=60, size=5000, peak=40, width=7, seed=0):
    """Poisson counts around a logistic wave."""
    share = 1 / (1 + np.exp(-(np.arange(days + 1) - peak) / width))
    return np.random.default_rng(seed).poisson(size * np.diff(share))
