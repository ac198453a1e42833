"""The source of an earthquake that is minutes old, and the arithmetic of its correction."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize, stats

from engine import scaling
from engine.covariance import Covariance, gaps_km, whiten
from engine.intervals import quantiles_above
from engine.learning.same_stations import same_stations
from engine.learning.terms import Sites
from engine.method import Method
from engine.quick_source import Hypocentre
from engine.shaking import compute_shaking
from engine.sources import EventType, Plane, Point, Source

OFF_SANRIKU, INLAND, OFF_NOTO = Point(38, 142.9, 10), Point(35, 135, 10), Point(37.5, 137.2, 10)
# The plane of Tohoku 2011, roughly as published.
TOHOKU = Source(9, EventType.INTERPLATE, (Plane(40.2, 144.2, 5, 195, 13, 480, 200),))


def observing(truth, south, west, north, east):
    """The residuals at 200 stations in a box, which record the truth with the usual scatter."""
    random = np.random.default_rng(1)
    sites = *random.uniform((south, west), (north, east), (200, 2)).T, np.full(200, 400.0)

    def log_pgv(source):
        return np.log10(compute_shaking(source, Method(), *sites).pgv_cm_s)

    observed = log_pgv(truth) + random.normal(0, 0.15, 200)
    return lambda source: observed - log_pgv(source)


@pytest.mark.parametrize(
    ("hypocentre", "mw", "event_type", "is_plane"),
    [
        (Hypocentre(INLAND, 7.0), 0.78 * 7 + 1.08, "crustal", False),
        (Hypocentre(Point(37.7, 141.7, 60), 7.3), 7.3, "intraplate", False),
        (Hypocentre(OFF_SANRIKU, 7.9), 7.9, "interplate", True),
        (Hypocentre(OFF_SANRIKU, is_over_m8=True), 8.5, "interplate", True),
        (Hypocentre(OFF_NOTO, 7.8), 0.78 * 7.8 + 1.08, "crustal", False),
        (
            Hypocentre(INLAND, 7.0, mw=6.9, event_type=EventType.INTRAPLATE),
            6.9,
            "intraplate",
            False,
        ),
    ],
)
def test_the_source_that_a_hypocentre_alone_gives(hypocentre, mw, event_type, is_plane):
    source = hypocentre.as_told()
    assert (source.event_type, bool(source.planes)) == (event_type, is_plane)
    assert source.mw == pytest.approx(mw)


@pytest.mark.parametrize("told", [{"mj": 7.2}, {"mj": 7.9}, {"is_over_m8": True}, {}])
def test_the_observations_overrule_a_saturated_or_missing_magnitude(told):
    residuals = observing(TOHOKU, 35.5, 139.5, 41, 141.3)
    source, is_fitted = Hypocentre(OFF_SANRIKU, **told).as_observed(residuals, 200)
    assert is_fitted
    assert source.mw >= 8.6
    assert abs(residuals(source).mean()) < 0.1


def test_a_magnitude_stands_if_it_fits_or_was_entered_or_few_stations_speak_against_it():
    residuals = observing(Source(6.0, EventType.CRUSTAL, points=(INLAND,)), 34.5, 134.5, 35.5, 136)
    for hypocentre, stations, mw in (
        (Hypocentre(INLAND, 6.5), 200, 6.15),
        (Hypocentre(INLAND, 6.5, mw=5.0), 200, 5.0),
        (Hypocentre(INLAND, 4.0), 4, 4.0),
    ):
        source, is_fitted = hypocentre.as_observed(residuals, stations)
        assert (source.mw, is_fitted) == (pytest.approx(mw), False)
    assert Hypocentre(INLAND, 4.0).as_observed(residuals, 200)[0].mw == 6.0
    assert Hypocentre(INLAND).as_told() is None


@pytest.mark.parametrize("strike_deg", [30, 120])
def test_the_observations_give_a_crustal_rupture_its_strike(strike_deg):
    plane = scaling.scaled_plane(INLAND, 7, EventType.CRUSTAL, strike_deg + 5, 90)
    residuals = observing(Source(7, EventType.CRUSTAL, (plane,)), 34.5, 134.4, 35.5, 135.6)
    [found] = Hypocentre(INLAND, 7.6).as_observed(residuals, 200)[0].planes
    assert found.strike_deg == pytest.approx(strike_deg, abs=1)


def test_a_station_is_told_by_its_place_as_closely_as_that_is_known():
    learned = Sites(
        ["minute", "precise"], *np.array([[35.1667, 35.3123], [135.25, 135.3123], [1, 1]])
    )
    places = {(35.172, 135.256): 0, (35.19, 135.25): -1, (35.313, 135.313): 1, (35.32, 135.32): -1}
    places[35 + 19 / 60, 135 + 19 / 60] = 1  # the precise one, as a catalogue rounds it
    assert same_stations(learned, *np.array(list(places)).T).tolist() == list(places.values())


@given(st.floats(-3, 3), st.floats(0.05, 1))
def test_quantiles_above_a_limit_are_those_of_the_truncated_normal(mean, sigma):
    shares = np.array([0.1, 0.5, 0.9])
    expected = stats.truncnorm((1 - mean) / sigma, np.inf, mean, sigma).ppf(shares)
    assert quantiles_above(1, mean, sigma, shares) == pytest.approx(expected, abs=1e-6)


@settings(max_examples=25)
@given(st.integers(1, 130), st.integers(0, 99), st.sampled_from([0.05, 0.2, 0.4, 2]))
def test_the_factor_and_the_parameters_are_those_that_scipy_finds(count, seed, scatter):
    random = np.random.default_rng(seed)
    places_km = random.uniform(0, 150, (count, 3)) + 4000
    residuals = scatter * (np.sin(places_km[:, 0] / 20) + random.normal(size=count))
    exact_km, trends = np.linalg.norm(places_km[:, None] - places_km, axis=2), np.ones((count, 1))
    assert np.abs(gaps_km(places_km, places_km) - exact_km).max() < 1e-4

    def matrix(logs):
        range_km, field, noise = np.exp(logs)
        return field**2 * np.exp(-exact_km / range_km) + 1 + noise**2 * np.eye(count)

    prior = np.log([30, 0.18, 0.15])
    factor = linalg.cholesky(matrix(prior), lower=True)
    assert np.abs(whiten(matrix(prior)) @ factor - np.eye(count)).max() < 1e-9

    def surprise(logs):
        lower = linalg.cholesky(matrix(logs), lower=True)
        white = linalg.solve_triangular(lower, residuals, lower=True)
        departure = (logs - prior) / [0.7, 0.4, 0.4]
        return (white @ white + departure @ departure) / 2 + np.log(lower.diagonal()).sum()

    bounds = [(each - np.log(10), each + np.log(10)) for each in prior]
    expected = np.exp(optimize.minimize(surprise, prior, bounds=bounds, tol=1e-8).x)
    found = Covariance(exact_km, trends, np.zeros(count)).most_probable(residuals)
    assert found == pytest.approx(expected, rel=1e-3)
