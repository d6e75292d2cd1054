import re

import pytest
from towns import scenario

from hayari import InputError
from hayari.scenario.reading import parse_scenario


def test_what_a_table_leaves_out_keeps_its_default():
    given = {"sizes": {"work": 8}, "weekday": {"worker": {"work": "9:00-12:00"}}}
    town = scenario(town=given).population.town
    assert town.sizes["work"] == {"8": 1}
    assert town.sizes["school"] == {"300": 1}
    assert town.weekday["worker"]["work"] == ("9:00-12:00",)
    assert town.weekday["worker"]["train"] == ("08:00-08:30", "17:30-18:00")


def test_a_town_survives_a_file_and_a_change():
    first = scenario(town={"sizes": {"home": {2: 0.5, 4: 0.5}}, "weekend_days": ["Sun"]})
    assert parse_scenario(first.to_toml()) == first
    changed = first.with_values({"population.town.sizes.work": 7}).population.town
    assert (changed.sizes["home"], changed.sizes["work"]) == ({"2": 0.5, "4": 0.5}, {"7": 1})


@pytest.mark.parametrize(
    ("town", "message"),
    [
        ({"role": {}}, 'Did you mean "roles"'),
        ({"roles": {"workers": 1}}, 'Did you mean "worker"'),
        ({"roles": {"worker": 0.5}}, "population.town.roles: The shares add up to 0.5"),
        ({"travel": {"train": 40, "car": 60}}, "Write 40% as 0.4"),
        ({"sizes": {"home": 0}}, 'population.town.sizes.home: "0" is not a size'),
        ({"sizes": {"home": [1, 2]}}, "is not a size"),
        ({"sizes": {"office": 5}}, '"office" is not known'),
        ({"weekday": {"worker": {"work": "22:00-06:00"}}}, "split a night"),
        ({"weekday": {"worker": {"work": "08:15-17:00"}}}, 'both "train 08:00-08:30" and "work'),
        ({"weekend": {"student": {"work": "09:00-10:00"}}}, 'cannot be given hours in "work"'),
        ({"weekend_days": ["Saturday"]}, '"Saturday" is not known'),
    ],
)
def test_a_mistake_is_named(town, message):
    with pytest.raises(InputError, match=re.escape(message)):
        scenario(town=town)
