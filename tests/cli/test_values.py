import datetime as dt

import pytest

from hayari import InputError
from hayari.cli.values import values_of


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5, 2,3", [1.5, 2, 3]),
        ("0:0.6:7", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]),
        ("10:0", list(range(10, -1, -1))),
        ("１．５，２", [1.5, 2]),
        ("１：３：３", [1, 2, 3]),
        (".5,1", [0.5, 1]),
        ("ode,stochastic", ["ode", "stochastic"]),
        ("東京,Ｂ市", ["東京", "Ｂ市"]),
        ('["a","b"],["a"]', [["a", "b"], ["a"]]),
        ("2025-01-01:2025-01-15:3", [dt.date(2025, 1, day) for day in (1, 8, 15)]),
        (r"C:\a.csv,b.csv", [r"C:\a.csv", "b.csv"]),
    ],
)
def test_values_are_read_as_typed(text, values):
    found = values_of("key", text)
    assert [(each, type(each)) for each in found[1:]] == [(each, type(each)) for each in values[1:]]
    assert found == values


def test_a_range_for_sampling_is_its_two_ends():
    assert values_of("key", "0.5:4", ends=True) == [0.5, 4]


@pytest.mark.parametrize("text", ["1:3:0.5", "1:3:1", "1:x", "1:inf:3", "1:2:3:4", "1:"])
def test_a_range_that_is_unclear_is_refused(text):
    with pytest.raises(InputError, match="LOW:HIGH:COUNT"):
        values_of("key", text)
