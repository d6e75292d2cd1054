import datetime as dt
import json

import hubdata
import pytest
from series import series, wave

from hayari import InputError, forecast, forecast_places
from hayari.output.hubverse import hubverse_csv
from hayari.results import LEVELS

WEEKLY = wave(56).reshape(8, 7).sum(axis=1)  # The last week ends on 2024-02-25.


def make_hub(folder):
    tasks = {
        "reference_date": ["2024-03-03"],
        "target": ["wk inc flu"],
        "horizon": [0, 1, 2, 3],
        "target_end_date": ["2024-03-03"],
        "location": ["01", "US"],
    }
    task = {
        "task_ids": {name: {"required": None, "optional": each} for name, each in tasks.items()},
        "output_type": {
            "quantile": {"output_type_id": {"required": LEVELS}, "value": {"type": "double"}}
        },
    }
    configuration = {
        "tasks": {"rounds": [{"round_id": "reference_date", "model_tasks": [task]}]},
        "admin": {"file_format": ["csv"]},
        "model-metadata-schema": {},
    }
    (folder / "hub-config").mkdir()
    for name, content in configuration.items():
        (folder / "hub-config" / f"{name}.json").write_text(json.dumps(content))
    (folder / "model-output" / "team-hayari").mkdir(parents=True)
    return folder / "model-output" / "team-hayari" / "2024-03-03-team-hayari.csv"


def test_hubdata_reads_the_file(tmp_path):
    forecasts = forecast_places({"01": series(WEEKLY, 7), "US": series(9 * WEEKLY, 7)})
    make_hub(tmp_path).write_bytes(hubverse_csv(forecasts, "wk inc flu"))
    frame = hubdata.connect_hub(tmp_path).to_table().to_pandas()
    rows = frame[(frame.location == "01") & (frame.horizon == 1)]
    assert len(frame) == 2 * 4 * 23
    assert set(rows.reference_date) == {dt.date(2024, 3, 3)}
    assert set(rows.target_end_date) == {dt.date(2024, 3, 10)}
    assert rows.value.tolist() == pytest.approx(forecasts["01"].weeks_ahead[1])


def test_the_reference_date_sets_the_horizons_and_must_share_their_weekday():
    made = forecast(series(WEEKLY, 7))
    first_row = hubverse_csv(made, "cases", dt.date(2024, 2, 25)).decode().splitlines()[1]
    assert first_row.startswith("2024-02-25,cases,1,2024-03-03,all,quantile,0.01,")
    with pytest.raises(InputError, match="weekday"):
        hubverse_csv(made, "cases", dt.date(2024, 2, 26))
