"""The national hazard maps' rule, and the corrections for deep earthquakes."""

from dataclasses import replace
from math import log10

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.geodesy import course, travel
from engine.method import OWN_INTENSITY, PRESETS, Method
from engine.procedures import SCATTER
from engine.shaking import compute_shaking, on_sediments, pga_terms_log10
from engine.sources import EventType, Point, Source
from engine.spread import Spread
from engine.tectonics import TRENCH, DeepRegion, deep_region, is_subduction
from tests.paths import rows_of

NATIONAL = PRESETS["national"]
SPREAD = Spread(SCATTER.versions["log-normal-1"], NATIONAL)


def point(lat, lon, depth_km, kind="intraplate", mw=7.0):
    return Source(mw, EventType(kind), points=(Point(lat, lon, depth_km),))


def at(source, method, lat, lon, avs30=400):
    return compute_shaking(source, method, *np.array([[lat], [lon], [avs30]], float))


def chance(shaking, name):
    median = shaking.pgv_cm_s, shaking.sigma_log10, shaking.intensity
    return SPREAD.probability_of_reaching(name, *median)[0]


@pytest.mark.parametrize(
    ("avs30", "distance_km", "published"),
    [
        (297.6, 13.1, (6.28, 1, 0.86)),
        (207.5, 25.7, (6.31, 1, 0.88)),
        (260.2, 72.3, (5.58, 0.6, 0.11)),
    ],
)
def test_three_cells_of_jshis_for_nankai(avs30, distance_km, published):
    source = replace(point(33.5, 135, distance_km, "interplate", 9.1), stated_depth_km=20)
    shaking = at(source, NATIONAL, 33.5, 135, avs30)
    ours = shaking.intensity[0], chance(shaking, "6-"), chance(shaking, "6+")
    assert ours == pytest.approx(published, abs=0.02)


def test_the_example_of_jshis_file_specification():
    intensity = np.array([4.34768])
    pgv_cm_s = 10 ** Method().intensity_relation.log_pgv_cm_s(intensity)
    ours = [
        SPREAD.probability_of_reaching(name, pgv_cm_s, np.array([0.2]), intensity)[0]
        for name in ("5-", "5+", "6-", "6+")
    ]
    assert ours == pytest.approx([0.362475, 0.0607883, 0.00130901, 0], rel=1e-4)


@pytest.mark.parametrize("kind", ["SInter", "SSlab"])
@pytest.mark.parametrize(("name", "region"), [("NE", "north-east"), ("SW", "south-west")])
def test_gems_tables(real_data, kind, name, region):
    """Their fault distance is no distance of their sites, so the source is put beneath each."""
    rows = rows_of(real_data / "deep" / f"SM99{kind}{name}Corr_MEAN.csv")
    assert len(rows) > 70
    for row in rows:
        lat, lon = float(row["site_lats"]), float(row["site_lons"])
        event_type = "interplate" if kind == "SInter" else "intraplate"
        source = point(lat, lon, float(row["dist_rrup"]), event_type, float(row["rup_mag"]))
        source = replace(source, stated_depth_km=float(row["rup_hypo_depth"]))
        plain, deep = (at(source, Method(deep=each), lat, lon) for each in ("none", region))
        # A distance in float32 is a metre out, which shows at 0 km; so take theirs exactly.
        of_source = Method().mw_used(source.mw), source.depth_km, source.event_type
        log_pgv = Method().attenuation_relation.log_pgv600_cm_s(*of_source, float(row["dist_rrup"]))
        ours = 1.41 * 10**log_pgv * deep.pgv600_cm_s[0] / plain.pgv600_cm_s[0]
        assert ours == pytest.approx(float(row["pgv"]), rel=1e-3), row


def test_the_north_east_correction_by_hand():
    """On the trench, 80 km deep, and 450 km from the hypocentre."""
    lat, lon, _heading = travel(37.7, 143.8, 0, 445)
    source, method = point(lat[0], lon[0], 80), Method(deep="north-east")
    plain, corrected = (at(source, each, 37.7, 143.8) for each in (Method(), method))
    far = log10(plain.distance_km[0] / 300)
    assert np.log10(corrected.pgv_cm_s / plain.pgv_cm_s) == pytest.approx(
        [9.905e-3 * 50 + 2.064 * far - 0.012], abs=1e-4
    )
    pga_term = pga_terms_log10(source, method, np.array([37.7]), np.array([143.8]), None)
    assert pga_term == pytest.approx([2e-2 * 50 + 3.2 * far + 0.13], abs=1e-3)


def test_morikawa_fujiwaras_own_intensity_by_hand():
    method = replace(PRESETS["morikawa-fujiwara"], intensity=OWN_INTENSITY)
    source = point(31.5, 131.5, 100)
    half = -0.0321 * 81 - 0.4195 + 7.2975 - log10(100 + 0.005078 * 10**3.5) - 0.756496 * log10(0.5)
    plain = at(source, method, 31.5, 131.5, 175)
    assert plain.intensity == pytest.approx([2 * half], abs=1e-3)
    on_basin = on_sediments(plain, method, np.array([3000.0]))
    assert on_basin.intensity - plain.intensity == pytest.approx([2 * 0.032214], abs=1e-5)
    assert on_basin.pgv_cm_s / plain.pgv_cm_s == pytest.approx([10**0.129142])

    def anomaly(region, lat, lon):
        then, now = (at(source, replace(method, deep=each), lat, lon) for each in ("none", region))
        return (now.intensity - then.intensity)[0], log10(now.pgv_cm_s[0] / then.pgv_cm_s[0])

    assert anomaly("south-west", 32.8, 133) == pytest.approx(
        (2 * 5.9e-5 * 75 * 70, 3.7e-5 * 75 * 70), abs=1e-4
    )
    assert anomaly("south-west", 34.7, 137.5) == anomaly("north-east", 35.3, 140.3) == (0, 0)
    lat, lon, _heading = travel(40, 141.04, 92.6, 50)  # square to the front
    assert anomaly("north-east", lat[0], lon[0]) == pytest.approx(
        (2 * 6.1e-5 * 50 * 70, 4.7e-5 * 50 * 70), rel=0.02
    )


@given(st.floats(34, 42), st.floats(136, 147))
def test_the_distance_to_a_line_is_that_to_its_nearest_point(lat, lon):
    corners = [(29, 143), (33.8, 141.9), (35.8, 142.4), (36.55, 143.25), (37.7, 143.8)]
    corners += [(39.2, 144.2), (40.1, 144.3), (41, 144.65), (42, 146.8), (45.5, 153)]
    nearest_km = np.inf
    for start, end in zip(corners, corners[1:], strict=False):  # noqa: RUF007
        heading, length_km = course(*start, *end)
        lats, lons, _headings = travel(*start, heading, np.linspace(0, length_km, 30))
        nearest_km = min(
            nearest_km, *(course(lat, lon, *each)[1] for each in zip(lats, lons, strict=True))
        )
    ours = abs(TRENCH.seaward_km(np.array([lat]), np.array([lon]))[0])
    assert nearest_km * 0.995 - 11 < ours < nearest_km * 1.005 + 0.1


@pytest.mark.parametrize(
    ("source", "sinks", "region"),
    [
        (point(34.6, 135.0, 16, "crustal"), False, "none"),  # Kobe
        (point(33.3, 135.0, 20, "interplate"), True, "none"),  # Nankai
        (point(35.4, 139.6, 15, "interplate"), True, "none"),  # Sagami
        (point(32.4, 131.9, 35, "interplate"), True, "none"),  # Hyuganada
        (point(40.8, 139.2, 6, "interplate"), False, "none"),  # the Sea of Japan's margin
        (point(37.7, 142.5, 29, "interplate"), True, "north-east"),  # Tohoku
        (point(42.9, 144.4, 101), True, "north-east"),  # Kushiro
        (point(33.5, 137.0, 380), True, "north-east"),  # the Pacific plate, off Kii
        (point(33.1, 131.4, 145), True, "south-west"),  # Oita
    ],
)
def test_the_plate_of_a_source(source, sinks, region):
    assert (is_subduction(source), deep_region(source)) == (sinks, DeepRegion(region))


def test_a_shallow_source_keeps_the_standard_intensity_and_takes_the_crustal_sigma():
    margin = point(40.8, 139.2, 6, "interplate", 7.7)
    standard, national = (at(margin, each, 40.8, 139.25) for each in (Method(), NATIONAL))
    assert national.intensity == standard.intensity
    assert (standard.sigma_log10[0], national.sigma_log10[0]) == pytest.approx((0.15, 0.23))


def test_a_released_method_names_none_of_the_newer_parts():
    released = {"attenuation", "amplification", "fitted_amplification", "intensity", "cap_mw"}
    assert set(Method().to_json()) == released
    assert Method.from_json(NATIONAL.to_json()) == NATIONAL
