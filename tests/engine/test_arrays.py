"""Walking long arrays a chunk at a time gives what walking them whole does."""

import hashlib
from itertools import groupby

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.arrays import add_floats, stretches
from engine.mesh import MESHES


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 70_000)), max_size=6))
def test_stretches_are_joined_across_chunks(pieces):
    values = np.repeat(*np.array(pieces, np.int32).reshape(-1, 2).T)
    merged = [(v, sum(n for _v, n in same)) for v, same in groupby(pieces, lambda piece: piece[0])]
    starts, found = stretches(len(values), values.__getitem__)
    assert list(zip(found, np.diff(starts, append=len(values)), strict=True)) == merged


def test_any_nan_is_hashed_as_the_value_that_stands_for_it():
    values = np.arange(600_000, dtype=np.float32).reshape(2, -1)
    expected = values.copy()
    values[0, 5], values[1, -1] = np.nan, -np.float32("nan")
    expected[0, 5] = expected[1, -1] = -1
    add_floats(digest := hashlib.sha256(), values, unknown=-1)
    assert digest.digest() == hashlib.sha256(expected.astype("<f4").tobytes()).digest()


@given(st.lists(st.tuples(st.integers(16_800, 17_000), st.integers(11_200, 11_400)), min_size=1))
def test_the_extent_of_cells_in_any_order_reaches_their_outermost_edges(cells):
    rows, cols = np.array(cells).T
    box = MESHES["250m"].extent(MESHES["250m"].keys(rows, cols))
    # A 250 m cell is 7.5″ high and 11.25″ wide.
    assert (box.south_deg, box.north_deg) == (rows.min() / 480, (rows.max() + 1) / 480)
    assert (box.west_deg, box.east_deg) == (100 + cols.min() / 320, 100 + (cols.max() + 1) / 320)
