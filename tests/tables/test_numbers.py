import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from hayari.tables.numbers import to_numbers


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["1,234", "987", "1,234,567.5"], [1234, 987, 1234567.5]),
        (["1.234", "987"], [1234, 987]),
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1.234", "2"], [1.234, 2]),
        (["1,234", "0,5", "1.234,5"], [1.234, 0.5, 1234.5]),
        (["1,234", "2,345", "3,456", "987", "12,5"], [1234, 2345, 3456, 987, nan]),
        (["1 234", "1\u202f234", "1'234", "12,34,567"], [1234, 1234, 1234, 1234567]),
        (
            ["１，２３４", "12人", "3*", "▲4", "−5", "1.5%", "2E+3"],
            [1234, 12, 3, -4, -5, 1.5, 2000],
        ),
        (["", "-", "NA", "<5", "inf", "1-2", "1.2.3", "9" * 400], [nan] * 8),
    ],
)
def test_the_column_decides_what_its_marks_mean(texts, numbers):
    assert_array_equal(to_numbers(pd.Series(texts)), numbers)
