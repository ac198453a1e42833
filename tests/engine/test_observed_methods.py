"""PGA, the equivalent distance, Morikawa & Fujiwara, calibration and conditioning."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import dblquad

from engine import calibration
from engine.conditioning import Correction, Residuals, observed_log_pgv
from engine.distance import equivalent_distance
from engine.geodesy import geocentric_km, travel
from engine.magnitude import mw_from_mj
from engine.method import AMPLIFICATIONS, INTENSITY_RELATIONS, PRESETS, Method
from engine.relations.si_midorikawa_1999 import EQUIVALENT
from engine.shaking import bedrock_pga_cm_s2, surface_pga_cm_s2
from engine.sources import EventType, Plane, Point, Source
from tests.paths import SAMPLE, TABLES, rows_of


def point_source(mw, depth_km=10, event_type="crustal"):
    return Source(mw, EventType(event_type), points=(Point(35, 135, depth_km),))


def pga(source, method, distance_km, avs30):
    return surface_pga_cm_s2(
        method, bedrock_pga_cm_s2(source, method, np.array(distance_km)), np.array(avs30)
    )


def xeq_km(source, lat, lon):
    return equivalent_distance(source)(geocentric_km(np.float32([lat]), np.float32([lon])))[0]


def test_pga_is_for_average_ground_unless_the_amplification_covers_it():
    assert pga(point_source(7), Method(), 10, 200) == pytest.approx(484.58, abs=0.01)
    assert np.isnan(pga(point_source(7), Method(), 10, np.nan))
    expected = 484.58 / 1.4 * 10**2.12 * 200**-0.76
    assert pga(point_source(7), Method(amplification="kanto"), 10, 200) == pytest.approx(
        expected, rel=1e-4
    )


def test_kantos_relations_are_one_at_their_reference():
    kanto = AMPLIFICATIONS["kanto"]
    for law in (kanto.pgv, kanto.pga):
        assert kanto.log_factor(np.array(600), law) == pytest.approx(0, abs=0.015)


def test_kyotos_tables_from_their_printed_distance_and_amplification():
    earthquakes = {row["code"]: row for row in rows_of(SAMPLE / "kyoto_earthquakes.csv")}
    rows = rows_of(TABLES / "kyoto_printed_results.csv")
    assert len(rows) == 186
    for row in rows:
        event = earthquakes[row["earthquake"]]
        source = float(event["mw"]), float(event["depth_km"]), EventType(event["type"])
        bedrock = 10 ** EQUIVALENT.log_pgv600_cm_s(*source, np.array(float(row["xeq_km"])))
        assert bedrock * float(row["amplification"]) == pytest.approx(
            float(row["pgv_computed"]), abs=0.02
        )


def test_morikawa_fujiwara_against_openquake():
    method, rows = PRESETS["morikawa-fujiwara"], rows_of(TABLES / "openquake_peaks.csv")
    assert len(rows) == 27
    for row in rows:
        source = point_source(float(row["mw"]), event_type=row["type"])
        distance_km, avs30 = np.array(float(row["distance_km"])), np.array(float(row["avs30"]))
        bedrock = method.attenuation_relation.log_pgv600_cm_s(
            source.mw, 10, source.event_type, distance_km
        )
        pgv = 10 ** (bedrock + method.amplification_relation.log_factor(avs30))
        assert pgv == pytest.approx(float(row["pgv_cm_s"]), rel=1e-3)
        assert pga(source, method, distance_km, avs30) == pytest.approx(
            float(row["pga_cm_s2"]), rel=1e-3
        )


@pytest.mark.parametrize("east_km", [0.5, 5, 60])
def test_xeq_of_a_plane_is_the_integral(east_km):
    source = Source(7, EventType.CRUSTAL, (Plane(35, 135, 2, 0, 90, 30, 16),))
    integral = dblquad(lambda z, y: 1 / (east_km**2 + y**2 + z**2), 0, 30, 2, 18)[0]
    lat, lon, _ = travel(35, 135, 90, east_km)
    assert xeq_km(source, lat[0], lon[0]) == pytest.approx((integral / 480) ** -0.5, rel=0.003)


def test_xeq_of_the_circle_is_that_of_a_disc_of_points():
    radius_km = 10 ** (0.5 * 7 - 2.28)
    steps = np.arange(4000) + 0.5
    lat, lon, _ = travel(35, 135, steps * 137.508, radius_km * np.sqrt(steps / 4000))
    disc = Source(
        7, EventType.CRUSTAL, points=tuple(Point(y, x, 10) for y, x in zip(lat, lon, strict=True))
    )
    assert xeq_km(point_source(7), 35, 135) == pytest.approx(xeq_km(disc, 35, 135), rel=0.002)


def test_mw_from_mj():
    assert [mw_from_mj(mj, EventType.CRUSTAL) for mj in (7.3, 4.0)] == [6.774, 4.0]
    assert mw_from_mj(7.3, EventType.INTERPLATE) == 7.3


def test_terms_recover_what_was_put_in():
    random = np.random.default_rng(0)
    event, station = np.linspace(-0.4, 0.3, 12), random.normal(0, 0.2, 150)
    table = event[:, None] + station + random.normal(0, 0.1, (12, 150))
    table[random.random(table.shape) < 0.4] = np.nan
    terms = calibration.fit_terms(table)
    assert terms.event == pytest.approx(event + station.mean(), abs=0.03)
    assert np.std(terms.station - station) < 0.05
    assert (terms.station_sigma, terms.remaining_sigma) == pytest.approx((0.2, 0.1), rel=0.12)


def test_relative_amplification_recovers_its_law_whatever_the_earthquakes_size():
    avs30 = np.array([600, 100, 150, 250, 300, 450.0])
    bedrock = np.array([[1, 2, 3, 4, 5, 6], [9, 7, 5, 3, 2, 1.0]])
    observed = bedrock * [[0.3], [4]] * (avs30 / 600) ** -0.87
    factors = calibration.log_relative_amplification(observed, bedrock, reference=0)
    law = calibration.mean_relation([calibration.regress(avs30, row) for row in factors])
    assert law == pytest.approx([0.87 * np.log10(600), -0.87, 0], abs=1e-9)
    assert calibration.regress(avs30[:4], factors[0, :4]) is None


def test_one_wild_value_is_an_outlier():
    residuals = np.array([0.1, -0.1, 0.2, 0, -0.2, np.nan, -2.5])
    assert np.flatnonzero(calibration.outliers(residuals)).tolist() == [6]


@pytest.mark.parametrize("relation", INTENSITY_RELATIONS.values())
def test_pgv_from_intensity(relation):
    pgv, intensity = np.array([3, np.nan, np.nan]), np.array([6, 5.123, 2.4])
    logs = observed_log_pgv(pgv, intensity, relation)
    assert 10 ** logs[0] == pytest.approx(3)
    assert relation.intensity(logs[1:]) == pytest.approx([5.123, 2.445], abs=1e-4)


def field(seed, count):
    """Drawn from a known process: bias 0.4, range 25 km, field 0.2, noise 0.1."""
    random = np.random.default_rng(seed)
    lat, lon = random.uniform((34, 135), (35.5, 136.8), (count, 2)).T
    gaps_km = np.hypot((lat - lat[:, None]) * 111, (lon - lon[:, None]) * 91.5)
    covariance = 0.2**2 * np.exp(-gaps_km / 25) + 0.1**2 * np.eye(count)
    residuals = 0.4 + np.linalg.cholesky(covariance) @ random.normal(size=count)
    return lat, lon, random.uniform(150, 800, count), residuals, np.zeros(count, bool)


def test_the_correction_predicts_unseen_stations_with_an_honest_sigma():
    arrays = field(1, 900)
    correction = Correction(Residuals(*(array[:300] for array in arrays)))
    mean, sigma = correction.at(*(array[300:] for array in arrays[:3]))
    errors = arrays[3][300:] - mean
    assert np.sqrt(np.mean(errors**2)) < 0.75 * arrays[3].std()
    assert np.std(errors / sigma) == pytest.approx(1, abs=0.1)
    assert np.std(correction.loo_residual_log10) == pytest.approx(errors.std(), rel=0.12)
    far_mean, far_sigma = correction.at(np.array([40.0]), np.array([140.0]), np.array([420.0]))
    assert far_mean[0] == pytest.approx(arrays[3].mean(), abs=0.05)  # only the bias is left
    assert far_sigma[0] > sigma.max()


def test_leave_one_out_is_what_leaving_one_out_gives():
    arrays = field(2, 60)
    closed_form = Correction(Residuals(*arrays)).loo_residual_log10
    for left in range(0, 60, 6):
        others = Correction(Residuals(*(np.delete(array, left) for array in arrays)))
        [predicted], _ = others.at(*(array[[left]] for array in arrays[:3]))
        assert arrays[3][left] - predicted == pytest.approx(closed_form[left], abs=0.03)


@settings(max_examples=25)
@given(st.integers(0, 1000), st.integers(1, 6), st.booleans())
def test_a_few_stations_even_in_one_place_give_a_finite_map(seed, count, together):
    lat, lon, avs30, residuals, flags = field(seed, count)
    if together:
        lat, lon = np.full(count, 35.0), np.full(count, 135.5)
    correction = Correction(Residuals(lat, lon, avs30, residuals, flags))
    mean, sigma = correction.at(
        np.array([35.0, 35.0]), np.array([135.5, 135.5]), np.array([400, np.nan])
    )
    assert residuals.min() - 0.2 < mean[0] < residuals.max() + 0.2
    assert 0.01 < sigma[0] < 0.6
    assert np.isnan([mean[1], sigma[1]]).all()


@pytest.mark.parametrize("wavelength_deg", [0.05, 1])
def test_a_dense_map_is_corrected_as_the_textbook_formulas_say(wavelength_deg):
    """Rasmussen & Williams (2006), equations 2.25 and 2.26, with every station at every place."""
    random = np.random.default_rng(5)
    lat, lon, avs30 = random.uniform((35, 139, 200), (36, 140.2, 700), (300, 3)).T
    residuals = 0.3 * np.sin(lat / wavelength_deg) + random.normal(0, 0.05, 300)
    fit = Correction(Residuals(lat, lon, avs30, residuals, np.zeros(300, bool)))
    places = random.uniform((35.4, 139.4, 300), (35.8, 139.9, 600), (2500, 3)).T

    def covariance(first, second):
        gaps_km = geocentric_km(*first[:2])[:, :, None] - geocentric_km(*second[:2])[:, None]
        ground = [np.log10(each[2]) - np.log10(avs30).mean() for each in (first, second)]
        field = fit.field_log10**2 * np.exp(-np.linalg.norm(gaps_km, axis=0) / fit.range_km)
        return field + 1 + 0.3**2 * np.outer(*ground)

    stations = lat, lon, avs30
    across = covariance(stations, places)
    solved = np.linalg.solve(
        covariance(stations, stations) + fit.noise_log10**2 * np.eye(300), across
    )
    prior = fit.field_log10**2 + 1 + (0.3 * (np.log10(places[2]) - np.log10(avs30).mean())) ** 2
    correction, sigma = fit.at(*places)
    assert correction == pytest.approx(residuals @ solved, abs=3e-5)
    variance = prior - (across * solved).sum(axis=0) + fit.noise_log10**2
    assert sigma == pytest.approx(np.sqrt(variance), abs=3e-5)
