import tomllib
from pathlib import Path

import pytest

from hayari import read_scenario, simulate


@pytest.mark.parametrize(("name", "alternative"), [("places", "closed"), ("town", "strict")])
def test_a_kept_file_opens_whole_and_runs(name, alternative):
    path = Path(__file__).with_name(f"format-1-{name}.toml")
    scenario = read_scenario(path)
    assert tomllib.loads(scenario.to_toml()).keys() == tomllib.loads(path.read_text()).keys()
    assert simulate(scenario).to_dict()["scenarios"][alternative]["infections_averted"] > 1000
