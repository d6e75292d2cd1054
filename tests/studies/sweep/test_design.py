import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hayari.studies.sweep.design import Pieces, axes_of, grid, hypercube


@given(samples=st.integers(2, 300), seed=st.integers(0, 99))
def test_a_hypercube_uses_every_stratum_once(samples, seed):
    axes = axes_of({"a": (4, -2), "b": (0.0, 1e6), "c": ["x", "y", "z"]})
    columns = hypercube(axes, samples, seed, lambda key, low: False).columns
    for shares in ((columns["a"] + 2) / 6, columns["b"] / 1e6):
        assert sorted((shares * samples).astype(int)) == list(range(samples))
    assert all(abs(np.sum(columns["c"] == each) - samples / 3) < 2 for each in "xyz")


def test_a_large_grid_is_thinned_to_a_grid_with_the_same_ends():
    design = grid(axes_of({"a": range(1000), "b": range(3), "c": range(50)}))
    rows = design.spread(5000)
    levels = [np.unique(column[rows]) for column in design.columns.values()]
    assert 3000 < len(rows) == np.prod([len(each) for each in levels]) <= 5000
    assert [(each[0], each[-1]) for each in levels] == [(0, 999), (0, 2), (0, 49)]


@given(size=st.integers(1, 30))
def test_pieces_cover_the_design_in_order(size):
    pieces = Pieces(grid(axes_of({"a": range(23)})), size)
    assert len(list(pieces)) == len(pieces)
    assert [value for piece in pieces for value in piece["a"]] == list(range(23))
