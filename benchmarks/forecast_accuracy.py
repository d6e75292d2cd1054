"""The forecast's accuracy on real series that it did not learn from. It takes about ten minutes.

HAYARI_DATA=... python benchmarks/forecast_accuracy.py
"""

import sys
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from hayari import Cases, forecast, forecast_places, read_cases, read_places
from hayari.forecasting import network
from hayari.forecasting.history import highest_week, history_of
from hayari.forecasting.scoring import MEDIAN, covers, interval_scores, naive_forecast

sys.path.append(str(Path(__file__).parents[1] / "training"))
import corpus
import train

SENTINEL_2024 = {
    "インフルエンザ": "influenza",
    "COVID-19": "COVID-19",
    "ＲＳウイルス感染症": "RSV",
    "手足口病": "hand, foot and mouth disease",
    "ヘルパンギーナ": "herpangina",
    "マイコプラズマ肺炎": "mycoplasma pneumonia",
    "感染性胃腸炎": "gastroenteritis",
    "咽頭結膜熱": "pharyngoconjunctival fever",
    "Ａ群溶血性レンサ球菌咽頭炎": "strep throat",
    "水痘": "chickenpox",
}


@contextmanager
def left_out(disease, examples):
    """Forecast with tables that were trained again without any series of this disease."""
    with tempfile.TemporaryDirectory() as folder, patch.object(network, "LEARNED", Path(folder)):
        train.write_tables(examples[examples.disease != disease], Path(folder))
        network.learned.cache_clear()
        yield
    network.learned.cache_clear()


def final_size(cut):
    path = corpus.DATA / "outbreaks" / f"{cut.name}.csv"
    whole = read_cases(path, kind=cut.kind)
    cases = read_cases(path, kind=cut.kind, until=str(pd.read_csv(path).iloc[cut.rows - 1, 0]))
    result = forecast(
        cases,
        population=cut.population,
        generation_mean_days=cut.generation_mean_days,
        generation_sd_days=cut.generation_sd_days,
    )
    one_wave = history_of(whole)
    peak_day = one_wave.end - highest_week(one_wave.by_day, daily=result.daily)[0]
    passed = peak_day <= cases.ends[-1]
    return {
        "stage": "after the peak" if passed else "before the peak",
        "error": abs(np.log(result.final_size[MEDIAN] / cut.final_size)),
        "richards": abs(np.log(cut.richards / cut.final_size)),
        "cover50": covers(result.final_size, cut.final_size, 50),
        "cover90": covers(result.final_size, cut.final_size, 90),
        "peak_chance": result.peak_passed,
        "peak_passed": passed,
        "peak_brier": (result.peak_passed - passed) ** 2,
        "peak_date_cover90": covers(result.peak_day, peak_day, 90),
    }


def show_final_sizes(title, rows):
    scores = pd.DataFrame(rows)
    groups = pd.concat([scores, scores.assign(stage="all")]).groupby("stage")
    means = groups.mean().assign(forecasts=groups.size(), ratio=lambda m: m.error / m.richards)
    print(f"\nFinal size, {title}\n{means.round(3).to_string()}")
    said = pd.cut(scores.peak_chance, [0, 0.1, 0.35, 0.65, 0.9, 1])
    print(scores.groupby(said).peak_passed.agg(["mean", "size"]).round(2).to_string(), flush=True)


def show_weeks(title, tasks):
    """Each task is the quantiles, the true count and the baseline's WIS."""
    quantiles, truth, baseline = map(np.array, zip(*tasks, strict=True))
    ratio = interval_scores(quantiles, truth)["wis"].sum() / baseline.sum()
    half, most = (covers(quantiles, truth, width).mean() for width in (50, 95))
    print(f"{title}: WIS {ratio:.3f} of baseline; cover {half:.0%}, {most:.0%}; {len(truth)} tasks")


def replay(places, rounds, history_weeks=None):
    """Forecast weekly places together after each number of weeks in `rounds`."""
    for stop in rounds:
        first = max(stop - (history_weeks or stop), 0)
        known = {
            place: replace(cases, edges=cases.edges[first : stop + 1], counts=counts)
            for place, cases in places.items()
            if not np.isnan((counts := cases.counts[first:stop])[[0, -1]]).any()
        }
        for place, result in forecast_places(known).items():
            truth = places[place].counts[stop : stop + 4]
            if len(truth) == 4 and not np.isnan(truth).any():
                naive = interval_scores(naive_forecast(known[place].counts, 4), truth)["wis"]
                yield from zip(result.weeks_ahead, truth, naive, strict=False)


def show_hub(title, places, rounds):
    show_weeks(f"{title}, all history", replay(places, rounds))
    show_weeks(f"{title}, 4 weeks of history", replay(places, rounds, 4))


def flusight():
    """Each round from the data as it stood then, against the hub's own baseline."""
    vintages, truth, scores = (
        pd.read_csv(corpus.FLUSIGHT / f"{name}.csv", dtype={"location": str})
        for name in ("vintages", "truth", "scores")
    )
    ahead = {}
    for as_of, known in vintages.groupby("as_of"):
        known = pd.concat([truth[truth.date < known.date.min()], known])
        places = {
            place: Cases.from_frame(rows[["date", "value"]], kind="new")
            for place, rows in known.groupby("location")
        }
        for place, result in forecast_places(places).items():
            for end, week in zip(result.week_ends, result.weeks_ahead, strict=True):
                ahead[as_of, place, str(result.cases.label(end))] = week
    tasks = scores[scores.model == "FluSight-baseline"].merge(
        truth, left_on=["location", "target_end_date"], right_on=["location", "date"]
    )
    for task in tasks.itertuples():
        yield ahead[task.reference_date, task.location, task.date], task.value, task.wis


def unseen_years():
    show_weeks("FluSight 2023-24", flusight())
    for heading, disease in SENTINEL_2024.items():
        places = read_places(corpus.FILES / "jp_idwr_2024-52_teiten_tougai.csv", value=heading)
        del places["総数"]
        show_hub(f"Japan 2024, {disease}", places, range(4, 49, 2))


def unseen_diseases(examples):
    cuts, index = (pd.read_csv(corpus.DATA / "outbreaks" / f"{n}.csv") for n in ("cuts", "index"))
    cuts = cuts.merge(index).replace(np.nan, None)
    show_final_sizes("shipped tables", map(final_size, cuts.itertuples()))
    rows = []
    for disease, its_cuts in cuts.groupby("disease"):
        with left_out(disease, examples):
            rows += map(final_size, its_cuts.itertuples())
            if disease == "COVID-19":
                places = {name: corpus.weekly(each) for name, each in corpus.japan_covid().items()}
                show_hub("Japan 2020-22, COVID-19 left out", places, range(12, 149, 3))
    show_final_sizes("each disease left out", rows)


if __name__ == "__main__":
    unseen_years()
    unseen_diseases(train.all_examples())
