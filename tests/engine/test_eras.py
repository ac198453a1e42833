import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.damage.collapse import FOUR_CLASSES, SIX_CLASSES
from engine.damage.eras import (
    ROLL_CLASSES,
    STRUCTURES,
    BuildingClass,
    classes_between,
    division,
    share_built_by,
)

CURVES_2025 = (*classes_between("wood", (1963, 1972, 1981, 1990, 2002)), *SIX_CLASSES[3:])
cuts = st.lists(st.integers(1900, 2040), max_size=8)
class_lists = st.tuples(cuts, cuts).map(
    lambda years: sum(map(classes_between, STRUCTURES, years), ())
)


def test_the_four_classes_take_half_of_each_older_curve():
    assert (division(SIX_CLASSES, SIX_CLASSES) == np.eye(6)).all()
    assert (
        division(FOUR_CLASSES, SIX_CLASSES) == np.kron(np.eye(2), [[0.5, 0.5, 0], [0, 0, 1]])
    ).all()


def test_an_era_is_divided_by_its_years():
    shares = division(["wood_1971_1980", "wood_1981_1990", "wood_to_1930"], CURVES_2025)[:, :6]
    by_hand = [[0, 0.1, 0.9, 0, 0, 0], [0, 0, 0, 0.9, 0.1, 0], [1, 0, 0, 0, 0, 0]]
    assert shares == pytest.approx(np.array(by_hand))
    assert share_built_by(["wood_1951_1970", "nonwood_from_1981"], 1959).tolist() == [0.45, 0]


def test_no_class_of_a_tax_roll_is_divided():
    for curves in (SIX_CLASSES, CURVES_2025):
        assert set(division(ROLL_CLASSES, curves).flat) == {0, 1}
    assert set(share_built_by(ROLL_CLASSES, 1959)) == {0, 1}


@given(class_lists, class_lists)
def test_any_classes_divide_among_any_others_and_lose_nothing(stock, curves):
    assert division(stock, curves).sum(axis=1) == pytest.approx(1)
    assert tuple(BuildingClass.parse(name).name for name in stock) == stock


@pytest.mark.parametrize("curves", [SIX_CLASSES[1:], (*SIX_CLASSES, "wood_to_1980"), ["brick"]])
def test_curves_with_a_gap_or_an_overlap_are_refused(curves):
    with pytest.raises(ValueError, match=r"once|not a class"):
        division(FOUR_CLASSES, curves)
