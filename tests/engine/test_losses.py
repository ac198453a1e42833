from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.damage import people
from engine.damage.collapse import FOUR_CLASSES, ROWS, SIX_CLASSES, DamageModel
from engine.damage.curves import CURVES_2005, CURVES_2025, CurveSet
from engine.damage.eras import ROLL_CLASSES
from engine.damage.shares import LiquefactionDamage, class_mix, damaged_share
from scenarios.consequences import registry
from tests.paths import rows_of

STANDARD = {c.name: c.value for each in registry.newest() for c in each.coefficients}
YOKOHAMA = LiquefactionDamage(1, 0.8, 0.006, 0.2234)


def test_the_curves_of_2005_are_those_of_mlits_workbook(real_data):
    rows = rows_of(real_data / "damage" / "collapse_half_plateau_cached.csv")[::10]
    assert len(rows) == 21
    bare = replace(CURVES_2005, zero_below=0, printed_decimals=None).rates(SIX_CLASSES)
    used = CURVES_2005.rates(SIX_CLASSES)
    for row in rows:
        intensity, *cached = map(float, row.values())
        step = round(intensity * 10)
        assert [*bare.total[:, step], *bare.total_or_half[:, step]] == pytest.approx(cached, 1e-9)
        assert used.total_or_half[:, step] == pytest.approx(cached[6:], 1e-9)
        # A run takes the guide's table: three decimals, and nothing below 5.5.
        assert used.total[:, step] == pytest.approx(cached[:6], abs=1.9e-3 if step < 55 else 5e-4)


def test_the_curves_of_2025_follow_a_reading_of_the_cabinet_offices_graphs(real_data):
    rates = CURVES_2025.rates(CURVES_2025.classes)
    rows = rows_of(real_data / "damage" / "cabinet2025_wood_digitised_percent.csv")
    read = np.array([list(row.values())[2:] for row in rows], float)
    fitted = 100 * np.vstack([rates.total[:6], rates.total_or_half[:6]])[:, 50:71]
    assert np.abs(fitted - read).max() < 2.5


def test_the_newest_houses_of_2025_are_far_stronger_than_those_from_1981():
    at_6_5 = [each.rates(("wood_from_2002",)).total[0, 65] for each in (CURVES_2005, CURVES_2025)]
    assert at_6_5 == pytest.approx([0.15, 0.025], abs=0.005)


@pytest.mark.parametrize("classes", [SIX_CLASSES, FOUR_CLASSES, ROLL_CLASSES])
def test_the_curves_of_2005_give_the_first_releases_rates(classes):
    assert CURVES_2005.rates(classes).total == pytest.approx(DamageModel().rates(classes))
    assert CURVES_2005.rates(classes, True).total == pytest.approx(
        DamageModel().retrofitted_rates(classes)
    )


def test_retrofitting_brings_only_older_houses_up_to_the_code_of_1981():
    now, after = (CURVES_2025.rates(CURVES_2025.classes, each).total[:6] for each in (False, True))
    assert after[:, 65] == pytest.approx(now[[3, 3, 3, 3, 4, 5], 65])


@pytest.mark.parametrize(
    ("collapsed", "half", "published"),
    [
        (104_004, 136_952, [7_031, 42_649, 10_400]),  # Kobe, 1995
        (8_688, 33_809, [587, 7_522, 869]),  # Kumamoto, 2016
        (8_221, 16_584, [556]),  # Noto, 2024
    ],
)
def test_observed_collapses_give_the_published_casualties(collapsed, half, published):
    wood, nonwood = STANDARD["deaths_wood"], STANDARD["deaths_nonwood"]
    injuries = people.Injuries(STANDARD["injured_per_building"], STANDARD["serious_per_collapse"])
    found = [
        people.deaths_per_collapse(("wood_unknown",), wood, nonwood, 1)[0] * collapsed,
        injuries.injured(collapsed + half, 1),
        injuries.seriously_injured(collapsed, 1),
    ]
    assert list(map(round, found))[: len(published)] == published


def test_a_thousand_newer_houses_on_liquefied_land():
    classes, calm = ("wood_from_1981",), np.zeros(1, int)
    exposure, rates = YOKOHAMA.exposure(classes, np.zeros(1)), CURVES_2005.rates(classes)
    total, either, *added = YOKOHAMA.shares(
        np.float32([0.65]), exposure, rates, np.ones((1, 1)), calm
    )
    assert 1000 * np.append(total, either - total) == pytest.approx([3.12, 116.2], abs=0.05)
    assert np.hstack(added) == pytest.approx(np.append(total, either))
    assert YOKOHAMA.exposure(SIX_CLASSES[::2], np.array([0, 0, 0.25])) == pytest.approx(
        [1, 0.8, 0.6]
    )


def test_people_in_a_cell_without_buildings_take_their_groups_mix():
    stock = np.float32([[3, 0, 0, np.nan], [1, 0, 0, np.nan]])
    inhabited = np.array([True, True, False, True])
    mix = class_mix(stock, np.zeros(4, int), np.array([[3.0], [1.0]]), inhabited)
    assert mix[0] == pytest.approx([0.75, 0.75, 0, np.nan], nan_ok=True)


def test_one_municipalitys_spare_places_do_not_help_another():
    lacking = people.shortage(np.array([90.0, 10, 5, 105]), np.array([40, 70, np.nan, 110]))
    assert lacking == pytest.approx([50, 0, np.nan, 50], nan_ok=True)


curves = st.tuples(st.floats(4, 8), st.floats(0.05, 1.5))
six_curves = st.tuples(*[curves] * 6)
curve_sets = st.sampled_from([CURVES_2005, CURVES_2025]) | st.builds(
    CurveSet, classes=st.just(SIX_CLASSES), total=six_curves, total_or_half=six_curves
)


@settings(max_examples=60)
@given(
    curve_sets,
    st.sampled_from([SIX_CLASSES, FOUR_CLASSES, ROLL_CLASSES, ("wood_unknown",)]),
    st.integers(0, 999),
    st.booleans(),
    st.floats(0, 1),
)
def test_losses_rise_with_intensity_and_never_pass_the_stock_or_the_people(
    curve_set, classes, seed, retrofitted, leaving_half
):
    random, rows = np.random.default_rng(seed), np.arange(ROWS)
    stock = np.repeat(random.uniform(0, 500, (len(classes), 1)), ROWS, axis=1).astype(np.float32)
    mix = class_mix(stock, np.zeros(ROWS, int), stock[:, :1], np.ones(ROWS, bool))
    rates = curve_set.rates(classes, retrofitted)
    total, either = (damaged_share(each, mix, rows) for each in (rates.total, rates.total_or_half))
    exposure = YOKOHAMA.exposure(classes, random.random(len(classes)))
    land_share = np.sort(random.choice(np.float32([0, 0.02, 0.18, 0.65]), ROWS))
    alone, _either, added_total, added_either = YOKOHAMA.shares(
        land_share, exposure, rates, mix, rows
    )
    all_total, all_either = total + added_total, either + added_either
    leaving = people.evacuees(np.full(ROWS, 100.0), all_total, all_either - all_total, leaving_half)

    slack = 1e-6
    for rising in (total, either, all_total, all_either, leaving / 100):
        assert np.diff(rising).min() > -slack
        assert 0 <= rising.min() <= rising.max() < 1 + slack
    assert (all_total < all_either + slack).all()
    # Counted once: no fewer than by either cause alone, and no more than their sum.
    assert (np.maximum(total, alone) < all_total + slack).all()
    assert (all_total < total + alone + slack).all()
    assert (rates.total <= curve_set.rates(classes).total + slack).all()
