"""The real series that the tables learn from. Nothing dated October 2023 or later is read."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hayari import Cases, read_cases, read_places

DATA = Path(os.environ.get("HAYARI_DATA", Path(__file__).parents[2] / "shared" / "data"))
FILES, FLUSIGHT = DATA / "agency-files", DATA / "flusight-2023-24"
UNTIL = "2023-09-30"
SENTINEL_DISEASES = {
    "インフルエンザ": "influenza",
    "咽頭結膜熱": "pharyngoconjunctival fever",
    "Ａ群溶血性レンサ球菌咽頭炎": "strep throat",
    "感染性胃腸炎": "gastroenteritis",
    "水痘": "chickenpox",
    "手足口病": "hand, foot and mouth disease",
    "伝染性紅斑": "fifth disease",
    "突発性発しん": "roseola",
    "ヘルパンギーナ": "herpangina",
    "流行性耳下腺炎": "mumps",
    "流行性角結膜炎": "keratoconjunctivitis",
    "マイコプラズマ肺炎": "mycoplasma pneumonia",
    "感染性胃腸炎（ロタウイルス）": "rotavirus",
    "RSウイルス（報告数）": "RSV",
    "RSウイルス（定点あたり報告数）": "RSV",
}


@dataclass(frozen=True)
class Source:
    """Places that report together, or one outbreak from its start to its end."""

    kind: str  # sources of one kind have one share of the training
    disease: str
    places: list[Cases]
    one_wave: bool = False
    population: float | None = None
    generation_days: float | None = None


def weekly(cases: Cases) -> Cases:
    """A daily series in whole weeks that end on its last day."""
    spare = len(cases.counts) % 7
    counts = cases.counts[spare:].reshape(-1, 7).sum(axis=1)
    return replace(cases, edges=cases.edges[spare::7], counts=counts, open_start=False)


def outbreaks() -> Iterator[Source]:
    for row in pd.read_csv(DATA / "outbreaks" / "index.csv").replace(np.nan, None).itertuples():
        cases = read_cases(DATA / "outbreaks" / f"{row.name}.csv", kind=row.kind)
        yield Source(
            "outbreaks", row.disease, [cases], True, row.population, row.generation_mean_days
        )


def surveillance() -> Iterator[Source]:
    """Long series of routine reports."""
    prefectures = list(japan_covid().values())
    yield Source("COVID-19 by day", "COVID-19", prefectures)
    yield Source("COVID-19 by week", "COVID-19", [weekly(cases) for cases in prefectures])
    france = [
        read_cases(FILES / "fr_spf_sp-pos-quot-fra.csv", value="P", where={"cl_age90": age})
        for age in ("09", "19", "29", "39", "49", "59", "69", "79", "89", "90")
    ]
    yield Source("COVID-19 by day", "COVID-19", france)
    yield Source("COVID-19 by week", "COVID-19", [weekly(cases) for cases in france])
    countries = read_places(FILES / "jhu_confirmed_global.csv").values()
    yield Source("COVID-19 by day", "COVID-19", [each for each in countries if each.total > 300])

    admissions = read_places(FLUSIGHT / "truth.csv", value="value", kind="new", until=UNTIL)
    states = [cases for place, cases in admissions.items() if place != "US"]
    yield Source("influenza admissions", "influenza", states)
    ages = [
        read_cases(FILES / "us_cdc_ILINet.csv", value=f"AGE {age}", until=UNTIL)
        for age in ("0-4", "5-24", "25-49", "50-64", "65")
    ]
    yield Source("influenza-like illness", "influenza", ages)
    for heading, disease in SENTINEL_DISEASES.items():
        cases = read_cases(FILES / "jp_idwr_trend_2025w11.csv", value=heading, until=UNTIL)
        yield Source("sentinel diseases", disease, [cases])


def japan_covid() -> dict[str, Cases]:
    places = read_places(FILES / "jp_mhlw_newly_confirmed_cases_daily.csv")
    return {place: cases for place, cases in places.items() if place != "ALL"}
