import datetime as dt
import json

import numpy as np
import pytest
from series import series, wave

from hayari import InputError, backtest, forecast
from hayari.forecasting.backtest import weekly_counts


def test_each_round_is_the_forecast_of_its_day_scored_on_the_weeks_after():
    counts = wave(55)
    frame = backtest(series(counts)).to_frame()
    rows = frame[(frame.method == "hayari") & (frame["last"] == "2024-02-04")]
    assert rows.observed.tolist() == [counts[35:42].sum(), counts[42:49].sum()]
    assert rows["median"].tolist() == forecast(series(counts[:35])).weeks_ahead[:2, 11].tolist()


def test_a_clean_wave_is_forecast_better_than_by_the_baseline():
    result = backtest(series(wave(100)), population=100_000).to_dict()
    methods = json.loads(json.dumps(result, allow_nan=False))["methods"]
    assert methods["hayari"]["relative_wis"] < methods["baseline"]["relative_wis"] == 1
    assert methods["bbs"]["overprediction"] > methods["bbs"]["underprediction"]
    assert methods["bbs"]["cover90"] is None


def test_vintages_are_forecast_as_they_stood_and_scored_on_the_newest():
    vintages = {
        dt.date(2024, 3, 1): series([100] * 7 + [80], 7),
        dt.date(2024, 3, 15): series([100] * 9 + [130], 7),
    }
    frame = backtest(vintages).to_frame()
    baseline = frame[frame.method == "baseline"]
    assert (baseline["median"].tolist(), baseline.observed.tolist()) == ([80, 80], [100, 130])


def test_a_week_with_a_missing_day_or_beyond_the_data_has_no_count():
    cases = series([1] * 10 + [np.nan] + [1] * 10)
    weeks = weekly_counts(cases, cases.edges[0] + np.array([7, 14, 21, 22]))
    np.testing.assert_array_equal(weeks, [7, np.nan, 7, np.nan])


def test_a_series_with_nothing_to_score_is_refused():
    with pytest.raises(InputError, match=r"too short|more"):
        backtest(series([5, 6, 7, 8, 9, 10, 11]))


@pytest.mark.parametrize("other", [{"active": np.ones(25)}, {"open_start": True}, {"rate": True}])
def test_a_checkpoint_resumes_only_the_same_reading_of_the_counts(other):
    first = backtest(series(wave(25)), checkpoint="rounds").to_dict()
    assert backtest(series(wave(25)), checkpoint="rounds").to_dict() == first
    with pytest.raises(InputError, match="other work"):
        backtest(series(wave(25), **other), checkpoint="rounds")
