"""Reasons to doubt a fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hayari.messages import say
from hayari.results import Floats
from hayari.scenario.overlay import leaves, split_key
from hayari.scenario.scenario import Scenario
from hayari.studies.fit.counts import Counts
from hayari.studies.fit.posterior import Posterior
from hayari.studies.fit.sampler import Sample
from hayari.studies.fit.unknowns import Unknown

_SURPRISE = 2.5  # standard deviations
_LAGS = 3
_BAD_REDUNDANCY = 3
_UNINFORMED = 0.15  # the share of its first variance that a direction keeps
_FEW_DRAWS = 250


def redundancy(series: Sequence[Counts], residuals: Floats) -> float:
    """How many counts are worth one independent count.

    It is 1 unless the residuals come in runs, or rise and fall together in several places, more
    than chance explains. Then the model is missing something, and more counts only repeat that.
    """
    _, column = np.unique(np.concatenate([each.ends for each in series]), return_inverse=True)
    row = np.repeat(np.arange(len(series)), [len(each.ends) for each in series])
    table = np.zeros((len(series), column.max() + 1))
    table[row, column] = residuals - residuals.mean()
    total, periods = (table**2).sum() + 1e-12, table.shape[1]
    lagged = np.array([(table[:, lag:] * table[:, :-lag]).sum() for lag in range(1, periods)])
    correlations = np.append(lagged / total, 0)
    together = (table.sum(axis=0) ** 2).sum() / total
    chance = _SURPRISE / np.sqrt(len(residuals))
    in_time = 1.0
    if max(correlations[0], correlations[:_LAGS].sum() / np.sqrt(_LAGS)) > chance:
        # Fitting hides the slowest part of a misfit, so take the larger of two estimates.
        summed = 1 + 2 * correlations[: np.argmax(correlations <= 0)].sum()
        in_time = max(summed, (1 + correlations[0]) / (1 - correlations[0]), 1)
    in_space = together if together > 1 + _SURPRISE * np.sqrt(2 / periods) else 1
    return float(max(min(in_time * in_space, len(residuals) / 3), 1))


def misfit(redundant: float, drifting: bool) -> Iterator[str]:
    if redundant < _BAD_REDUNDANCY:
        return
    yield say(
        "The model fits badly: the counts stay above or below its curve for long stretches. The "
        "intervals were made {times:.1f} times as wide for that, and may still mislead.",
        times=redundant**0.5,
    )
    if not drifting:
        yield say("If transmission changed over time, add --free drift.")


def undetermined(unknowns: Sequence[Unknown], points: Floats) -> Iterator[str]:
    """Name the keys that owe their intervals less to the counts than to their starting values."""
    plain = [index for index, each in enumerate(unknowns) if each.step_day is None]
    if not plain:
        return
    covariance = np.atleast_2d(np.cov(points[:, plain].T))
    variances, directions = np.linalg.eigh(covariance)
    loose = directions**2 @ (variances * (variances > _UNINFORMED)) > np.diag(covariance) / 2
    # Loose by itself, or only for as long as the others are free too?
    tangled = np.diag(covariance) * np.diag(np.linalg.pinv(covariance)) > 3
    tangled &= np.count_nonzero(tangled & loose) > 1
    keys = np.array([unknowns[index].key for index in plain])
    if names := keys[loose & tangled].tolist():
        yield say(
            "The counts cannot tell these apart: {keys}. A change in one makes up for a change in "
            "another, so their intervals depend on the starting values. Fix one of them.",
            keys=names,
        )
    if names := keys[loose & ~tangled].tolist():
        yield say(
            "The counts say little about {keys}: the estimate depends on the starting value.",
            keys=names,
        )


def extremes(unknowns: Sequence[Unknown], draws: Mapping[str, Floats]) -> Iterator[str]:
    for unknown in unknowns:
        own = draws[unknown.key]
        strayed = abs(unknown.scaled(np.median(own)) - unknown.scaled(unknown.guess))
        for edge in unknown.low, unknown.high:
            near, far = np.quantile(np.abs(own - edge), [0.05, 0.95])
            if far < 0.1 and near < far / 10 and unknown.step_day is None:
                yield say(
                    "{key} sits at the limit of its range, {edge:.3g}. Check the numbers that "
                    "are not free.",
                    key=unknown.key,
                    edge=round(edge, 1),
                )
                break
        else:
            if strayed > 3 * unknown.spread and unknown.step_day is None:
                yield say(
                    "{key} ended very far from its starting value, which may have held it back. "
                    "If the estimate is believable, start from it.",
                    key=unknown.key,
                )


def unsettled(sample: Sample) -> Iterator[str]:
    if sample.effective < _FEW_DRAWS:
        yield say(
            "The search for the intervals did not settle, so they may be too narrow. "
            "Free fewer keys."
        )


def rewritten(scenario: Scenario, posterior: Posterior) -> Iterator[str]:
    """An alternative that replaces a fitted number no longer starts from the fitted epidemic."""
    fitted = {split_key(each.key): each.key for each in posterior.unknowns}
    for name, own in scenario.alternatives.items():
        replaced = [keys for keys, _ in leaves(own)]
        if keys := [fitted[f] for f in fitted if any(f[: len(each)] == each for each in replaced)]:
            yield say(
                'The alternative "{name}" replaces the fitted {keys}, and so rewrites the past. '
                "To start from the fit, give it only more_measures.",
                name=name,
                keys=keys[:3],
            )
