import math
from collections import Counter
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.mesh import MESHES
from engine.regrid import commonest_by_cell, mean_by_cell, resample_onto
from engine.totalling import Grouping, Total

VALUES = st.one_of(st.just(math.nan), st.integers(-50, 50).map(float))
BY_HAND = {Total.SUM: sum, Total.MEAN: fmean, Total.MAX: max, Total.MIN: min}


@given(st.lists(st.tuples(st.integers(0, 3), VALUES), min_size=1), st.sampled_from(Total))
def test_a_total_is_that_of_the_known_values_and_unknown_if_there_are_none(cells, how):
    def by_hand(groups):
        known = [value for group, value in cells if group in groups and not math.isnan(value)]
        return BY_HAND[how](known) if known else math.nan

    group, values = map(np.array, zip(*cells, strict=True))
    expected = [*(by_hand([each]) for each in range(4)), by_hand(range(4))]
    assert Grouping(group, 4).total(how, values).tolist() == pytest.approx(expected, nan_ok=True)


@given(st.dictionaries(st.integers(0, 1599), st.sampled_from([math.nan, 1, 2, 13]), max_size=200))
def test_a_coarser_cell_takes_the_mean_or_the_commonest_of_its_parts(parts):
    fine, coarse = MESHES["250m"], MESHES["1km"]
    places, values = np.array(list(parts), int), np.array(list(parts.values()), float)
    by_cell = [[] for _ in range(100)]
    for place, value in parts.items():
        if not math.isnan(value):
            by_cell[place // 160 * 10 + place % 40 // 4].append(value)

    def commonest(own):
        return min(Counter(own).items(), key=lambda item: (-item[1], item[0]))[0]

    for combine, by_hand in ((mean_by_cell, fmean), (commonest_by_cell, commonest)):
        expected = [by_hand(own) if own else math.nan for own in by_cell]
        found = resample_onto(fine, coarse, places, values, combine)
        assert found.tolist() == pytest.approx(expected, nan_ok=True)
