"""FL and PL of a log, and the log that each cell takes."""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.geodesy import course
from engine.liquefaction.classes import pl_class
from engine.liquefaction.mapping import Basis, LogChoice, Sites
from engine.liquefaction.resistance import FORMS, Assessment, Assumptions
from engine.liquefaction.slices import Slices, packed_slices
from engine.liquefaction.soils import Soil, soil_of
from engine.mesh import MESHES
from engine.site.borehole import Blows, Layer, Log, SoilTest

MESH = MESHES["250m"]


def assess(*logs, form="2017", **assumed):
    slices = Slices.unpacked(b"".join(map(packed_slices, logs)))
    water_m = np.array([log.water_m for log in logs], float)
    return Assessment(slices, water_m, form, Assumptions(**assumed))


def pl(log, kh=0.5, is_inland=False, **options):
    return assess(log, **options).curves(is_inland)(np.array([0]), np.array([kh]))[0]


def one_bed(name="中砂", n_value=10, water_m=2.0, **tested):
    """A bed from 2 to 4 m, in clay."""
    layers = Layer(2, "粘土"), Layer(4, name), Layer(20, "粘土")
    return Log(20, layers, (Blows(3, n_value, span_m=2),), (), water_m, (SoilTest(3, **tested),))


def sand_to(depth_m, n_value=5):
    tests = tuple(Blows(top + 0.15, n_value) for top in range(1, int(depth_m)))
    return Log(depth_m, (Layer(depth_m, "砂"),), tests, water_m=1)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("is_inland", [False, True])
def test_a_bed_of_sand_with_no_soil_tests_is_as_worked_by_hand(form, is_inland):
    total = 2 * 15.5 + 1 * 20.0  # clay above the water, and medium sand below it
    effective = total - 9.81
    na = 170 * 5 / (effective + 70)  # 10 % of fines needs no correction
    rl = 0.0882 * sqrt((0.85 * na + 2.1 if form == "2017" else na) / 1.7)
    fl = (3.3 * rl + 0.67 if is_inland else 1) * rl / (0.955 * 0.5 * total / effective)
    assert pl(one_bed(n_value=5), 0.5, is_inland, form=form) == pytest.approx((1 - fl) * 8.5 * 2)


def test_gravel_is_corrected_by_its_grain_size_and_not_by_its_fines():
    found = assess(one_bed("砂礫", d50_mm=8, fines_percent=30))
    n1 = 1700 / (31 + 21 - 9.81 + 70)
    assert found.na[1] == pytest.approx((1 - 0.36 * np.log10(4)) * n1)


@pytest.mark.parametrize(
    ("bed", "is_assessed"),
    [
        (one_bed(water_m=4), False),
        (one_bed("砂礫", d50_mm=10), True),
        (one_bed("砂礫", d50_mm=10.5), False),
        (one_bed("シルト"), False),
        (one_bed("シルト", plasticity_index=15), True),
        (one_bed("粘土", fines_percent=35, plasticity_index=30), True),
        (one_bed("砂", fines_percent=36, plasticity_index=16), False),
        (one_bed("シルト質細砂"), True),
        (one_bed("CL", plasticity_index=10), False),
        (one_bed("砂岩"), False),
        (one_bed("", fines_percent=5), True),
    ],
)
def test_which_soils_are_assessed(bed, is_assessed):
    assert (assess(bed).is_assessed.any(), assess(bed).unknown_pl()[0]) == (is_assessed, 0)


def test_the_assumptions_stand_only_where_the_log_is_silent():
    assert pl(replace(one_bed(), water_m=None), water_m=2) == pl(one_bed(), water_m=9) > 0
    assert pl(one_bed("シルト", 1), silt_plasticity_index=10) > 0
    assert pl(one_bed("シルト", 1, plasticity_index=30), silt_plasticity_index=10) == 0
    assert pl(replace(sand_to(20), water_m=10)) > pl(replace(sand_to(20), water_m=10.1)) == 0
    assert Assumptions().pga_gal(0.59 + 1.89 * 2.5) == pytest.approx(10**2.5)


def test_what_a_log_does_not_show_is_unknown_and_not_safe():
    on_rock = replace(sand_to(6), depth_m=7, layers=(Layer(6, "砂"), Layer(7, "花崗岩")))
    refused = replace(sand_to(6), tests=(*sand_to(5).tests, Blows(5.15, 50, 12)))
    logs = sand_to(20), sand_to(10), sand_to(6), on_rock, refused
    logs += replace(sand_to(20), tests=()), replace(sand_to(20), layers=())
    # The integral of 10 − z / 2 from z to 20 is (20 − z)² / 4.
    assert assess(*logs).unknown_pl().tolist() == [0, 25, 49, 0, 0, 90.25, 90.25]


def test_a_rod_that_sank_has_no_strength_and_a_thick_row_is_cut_into_metres():
    assert pl(sand_to(20, n_value=0), form="1996") == pytest.approx(90.25)
    one_row = Log(20, (Layer(20, "砂"),), (Blows(10, 5, span_m=20),), water_m=1)
    assert pl(one_row) == pytest.approx(pl(sand_to(20)), rel=0.005)


@pytest.mark.parametrize(
    ("soil", "names"),
    [
        (Soil.MEDIUM_SAND, "砂|シルト混り砂|砂利・礫混り砂|砂・粘土互層|SP-SM|Sand with clay"),
        (Soil.FINE_SAND, "細砂|ｼﾙﾄ質砂|盛土|盛土（砂質土）|SM|silty sand"),
        (Soil.SILTY_FINE_SAND, "シルト質細砂|silty fine sand"),
        (Soil.COARSE_SAND, "礫混り粗砂"),
        (Soil.SANDY_GRAVEL, "玉石混り砂礫|礫質土|崖錐(シルト質砂礫)|GW|sandy gravel"),
        (Soil.SILT, "砂混りシルト|粘土質シルト|シルト(砂混じり)"),
        (Soil.SANDY_SILT, "盛土（砂質シルト）・砂質シルト互層|sandy silt"),
        (Soil.CLAY, "砂質粘土|火山灰質粘性土|高有機質土（腐植土）|岩片混じり粘土|silty clay"),
        (Soil.FIRM, "凝灰質砂岩|強風化岩（シルト質砂）|安山岩溶岩　砂質シルト|玉石|sandstone"),
        (Soil.TOPSOIL, "表土"),
        (Soil.UNKNOWN, "|崩積土|空洞"),
    ],
)
def test_a_name_gives_its_soil(soil, names):
    assert [name for name in names.split("|") if soil_of(name) != soil] == []


def test_each_edge_belongs_to_the_class_below():
    classes = pl_class(np.array([0, 1e-6, 5, 5.001, 15, 15.001, np.nan]))
    np.testing.assert_array_equal(classes, [1, 2, 2, 3, 3, 4, np.nan])


@st.composite
def logs(draw):
    bottoms_cm = sorted(draw(st.sets(st.integers(1, 2_500), min_size=1, max_size=6)))
    names = st.sampled_from(["砂", "細砂", "砂礫", "シルト", "粘土", "岩", "ML", ""])
    depths_m, depth_m = st.floats(0, bottoms_cm[-1] / 100), bottoms_cm[-1] / 100
    blows = st.builds(Blows, depths_m, st.integers(0, 60), st.sampled_from([0, 10, 30, 45]))
    ranges = (0, 100), (0, 40), (0.001, 30), (10, 30)
    samples = st.builds(SoilTest, depths_m, *(st.none() | st.floats(*ends) for ends in ranges))
    return Log(
        depth_m,
        tuple(Layer(cm / 100, draw(names)) for cm in bottoms_cm),
        tuple(sorted(draw(st.lists(blows, max_size=10)), key=lambda test: test.depth_m)),
        water_m=draw(st.none() | st.integers(0, 1_200).map(lambda cm: cm / 100)),
        soil_tests=tuple(draw(st.lists(samples, max_size=2))),
    )


@settings(max_examples=60)
@given(st.lists(logs(), min_size=1, max_size=3), st.sampled_from(list(FORMS)))
def test_pl_is_the_sum_over_slices_and_never_falls_as_intensity_rises(several, form):
    together, kh = (
        assess(*several, form=form),
        Assumptions().seismic_coefficient(np.arange(0, 8, 0.1)),
    )
    for number, log in enumerate(several):
        alone = assess(log, form=form)
        subduction, inland = (
            together.curves(i)(np.full(len(kh), number), kh) for i in (False, True)
        )
        fl = alone.critical_kh(False) / kh[:, None]
        summed = np.nansum(np.maximum(1 - fl, 0) * alone.weight, axis=1)
        assert subduction == pytest.approx(summed, abs=1e-6)
        for found in (subduction, inland):
            assert (np.diff(found) >= -1e-9).all()
            assert 0 <= found[-1] <= 100.001 - alone.unknown_pl()[0]
        assert (inland <= subduction + 1e-9).all()


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 12), st.floats(0, 2))
def test_cells_take_the_logs_that_a_search_of_every_pair_gives(seed, count, reach_km):
    random, (rows, cols) = np.random.default_rng(seed), np.indices((8, 8)).reshape(2, -1)
    row, col = MESH.locate(35, 135)
    keys, codes = np.sort(MESH.keys(rows + row, cols + col)), [1, 9, 10, 13, 13, np.nan]
    landform = random.choice(codes, len(keys))
    lat_deg, lon_deg = random.uniform([34.998, 134.998], [35.012, 135.015], (count, 2)).T
    sites = Sites(lat_deg, lon_deg, random.choice(codes, count), random.random(count) < 0.8)
    choice, of_log = LogChoice(MESH, keys, landform, sites, reach_km), random.uniform(0, 40, count)
    log_keys = MESH.keys_at(lat_deg, lon_deg)

    def searched(cell, without=None):
        usable = [n for n in np.flatnonzero(sites.is_usable) if n != without]
        if landform[cell] <= 9:
            return np.nan, np.nan
        if own := [n for n in usable if log_keys[n] == keys[cell]]:
            return of_log[own].mean(), Basis.OWN_LOGS
        alike = [n for n in usable if sites.landform[n] == landform[cell]]
        away = [(course(*MESH.centres(keys[cell]), lat_deg[n], lon_deg[n])[1], n) for n in alike]
        km, nearest = min(away, default=(np.inf, 0))
        return (of_log[nearest], Basis.NEAREST_LOG) if km < reach_km else (np.nan, np.nan)

    found = choice.pl(lambda logs, _cells: of_log[logs])
    expected = np.array([searched(cell) for cell in range(len(keys))]).T
    np.testing.assert_allclose([found, choice.basis], expected, rtol=1e-6)
    assert ((choice.classes(found) == 0) == (landform <= 9)).all()
    predicted = choice.pl_from_the_others(lambda logs, _cells: of_log[logs])
    for log in choice.own_logs:
        np.testing.assert_allclose(predicted[log], searched(choice.cell_of_log[log], log)[0])


def test_of_two_logs_in_one_place_the_first_is_taken():
    keys = np.sort(MESH.keys_at([35.001, 35.003], [135.001, 135.001]))
    sites = Sites(np.full(40, 35.001), np.full(40, 135.001), np.full(40, 13.0), np.ones(40, bool))
    assert LogChoice(MESH, keys, np.full(2, 13.0), sites, 1).log_number.tolist() == [1, 1]
