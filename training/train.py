"""Make the tables in src/hayari/forecasting/learned. It takes about five minutes.

HAYARI_DATA=... python training/train.py
"""

from collections.abc import Iterable
from pathlib import Path

import corpus
import numpy as np
import pandas as pd
import simulated
from examples import examples_of
from fitting import Design, fit

from hayari.forecasting.network import HORIZON_WEEKS, LEARNED

# For each kind of source: its cuts, and its share of the training for the weeks and for the wave.
KINDS = pd.DataFrame.from_dict(
    {
        "simulated outbreaks": (3, 0.13, 0.76),
        "simulated seasons": (4, 0.60, 0.11),
        "outbreaks": (120, 0.025, 0.05),
        "COVID-19 by day": (120, 0.07, 0.02),
        "COVID-19 by week": (300, 0.055, 0.015),
        "influenza admissions": (500, 0.05, 0.01),
        "influenza-like illness": (200, 0.015, 0.005),
        "sentinel diseases": (350, 0.055, 0.03),
    },
    orient="index",
    columns=["cuts", "weeks", "wave"],
)

# Each table ignores the features that match `unused`: they did not help on diseases left out.
DESIGNS = {
    "weeks": Design(
        targets={f"week_{week}": 1.0 if week <= 4 else 0.2 for week in HORIZON_WEEKS},
        chances={},
        unused="days_for_last|step_growth_[34]|wave_total|before_start|first_week|generation",
        steps=6000,
        decay=0.35,
        blur=0.1,
    ),
    "wave": Design(
        targets={"to_come": 1.0, "peak_wait": 0.3, "peak_rise": 0.3},
        chances={"peak_passed": 0.5},
        unused="^pool_(?!growth_[12]|below_peak|above_earlier_peak)|stray|season_last|next_[12]",
        steps=10_000,
        decay=0.05,
        blur=0.0,
        widening=1.2,
    ),
}


def all_examples() -> pd.DataFrame:
    outbreaks, seasons, real = map(np.random.default_rng, range(3))
    parts = [
        _examples(simulated.outbreaks(outbreaks, 18_000), outbreaks),
        _examples(simulated.seasons(seasons, 3_000), seasons),
        _examples([*corpus.outbreaks(), *corpus.surveillance()], real),
    ]
    return pd.concat(parts, ignore_index=True)


def _examples(sources: Iterable[corpus.Source], rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(
        example
        for source in sources
        for example in examples_of(source, KINDS.cuts[source.kind], rng)
    )


def write_tables(examples: pd.DataFrame, folder: Path) -> None:
    features = examples.columns[: examples.columns.get_loc("weeks_weight")]
    for name, design in DESIGNS.items():
        weights = examples[f"{name}_weight"].fillna(0)
        weights *= examples.kind.map(KINDS[name]) / weights.groupby(examples.kind).transform("sum")
        used = features[~features.str.contains(design.unused)]
        table = fit(design, examples[used], examples, weights.fillna(0).to_numpy())
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_tables(all_examples(), LEARNED)
