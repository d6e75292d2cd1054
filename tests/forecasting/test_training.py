from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from hayari.forecasting.network import Network, learned, quantiles
from hayari.results import LEVELS


@pytest.fixture(autouse=True)
def _training_scripts(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "training")


def test_a_fitted_table_gives_the_quantiles_and_chances_that_made_its_examples():
    from fitting import Design, fit

    rng = np.random.default_rng(0)
    x = rng.uniform(10, 12, 20_000)
    truth = pd.DataFrame({"y": rng.normal(x - 10, 0.5), "yes": rng.random(len(x)) < (x - 10) / 2})
    design = Design({"y": 1}, {"yes": 1}, unused="", steps=1000, decay=0, blur=0)
    fit(design, pd.DataFrame({"x": x}), truth, np.ones(len(x))).to_csv("table.csv", index=False)

    outputs = Network.read(Path("table.csv")).predict({"x": 11.5})
    exact = [NormalDist(1.5, 0.5).inv_cdf(level) for level in LEVELS]
    assert quantiles(outputs, "y") == pytest.approx(exact, abs=0.15)
    assert 1 / (1 + np.exp(-outputs["yes"])) == pytest.approx(0.75, abs=0.05)


def test_the_shipped_tables_are_calibrated_on_fresh_simulated_outbreaks():
    import simulated
    from examples import examples_of

    rng = np.random.default_rng(99)
    examples = [each for run in simulated.outbreaks(rng, 400) for each in examples_of(run, 1, rng)]
    for table, target in ("wave", "to_come"), ("weeks", "week_1"):
        ranks = [
            np.interp(each[target], quantiles(learned(table).predict(each), target), LEVELS)
            for each in examples
            if target in each
        ]
        assert np.quantile(ranks, [0.25, 0.5, 0.75]) == pytest.approx([0.25, 0.5, 0.75], abs=0.1)
