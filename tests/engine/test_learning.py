"""Learning from an archive whose terms are known, and intensities that are only classes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import truncnorm

from engine.class_residuals import fit_with_classes
from engine.conditioning import Correction, Residuals
from engine.intervals import Intervals
from engine.jma import intensity_class
from engine.learning.archive import Archive, Event, folds_of
from engine.learning.learn import learn
from engine.learning.score import score, score_calibrated
from engine.learning.terms import LearnedTerms, Sites
from engine.method import Method
from engine.observed import Observed
from engine.sources import EventType, Point, Source

COUNT = 150
RANDOM = np.random.default_rng(5)
SITES = Sites(
    [f"S{number}" for number in range(COUNT)],
    *RANDOM.uniform((34.6, 135, 200), (35.4, 136, 700), (COUNT, 3)).T,
)
OWN = RANDOM.normal(0, 0.15, COUNT)


def regional(lat, lon):
    return 0.2 * np.sin(6 * lat) * np.cos(5 * lon)


def archive_of(measure, earthquakes=15):
    """Each earthquake has its own level, which must not be learned as any place's."""
    random, events = np.random.default_rng(1), []
    for number in range(earthquakes):
        hypocentre = Point(*random.uniform((34.5, 134.9), (35.5, 136.1)), 12)
        source = Source(random.uniform(6, 7), EventType.CRUSTAL, points=(hypocentre,))
        index = np.flatnonzero(random.random(COUNT) < 0.7)
        event = Event(f"E{number}", "", 365.0 * number, source, index, None)
        terms = (regional(SITES.lat_deg, SITES.lon_deg) + OWN)[index] + 0.15 * (-1) ** number
        logs = np.log10(Archive(SITES, []).computed(event, Method()).pgv_cm_s) + terms
        logs += random.normal(0, 0.08, len(index))
        intensities = Method().intensity_relation.intensity(logs)
        rows = {
            "pgv": [(10**each, None, "") for each in logs],
            "intensity": [(None, each, "") for each in intensities],
            "class": [(None, None, intensity_class(each)) for each in intensities],
        }
        events.append(replace(event, observed=Observed.of(rows[measure])))
    return Archive(SITES, events)


@pytest.mark.parametrize(
    ("measure", "most"), [("pgv", 0.035), ("intensity", 0.035), ("class", 0.06)]
)
def test_the_terms_that_were_put_in_are_learned(measure, most):
    learned = learn(archive_of(measure), Method())
    terms = learned.trials[0].terms
    assert np.std(terms.at_stations(SITES) - regional(SITES.lat_deg, SITES.lon_deg) - OWN) < most
    assert learned.sigmas["noise"] == pytest.approx(0.08, abs=0.025)
    lat, lon = np.random.default_rng(2).uniform((34.6, 135), (35.4, 136), (500, 2)).T
    between = terms.at_places(lat, lon, np.full(500, 400.0))
    assert np.std(between - regional(lat, lon)) < 0.65 * np.std(regional(lat, lon))


def test_the_field_is_its_sum_wherever_it_is_asked_and_survives_json():
    terms = learn(archive_of("pgv", 2), Method()).trials[0].terms
    lat, lon = np.array([35.01, 34.77, 43.0]), np.array([135.33, 135.9, 143.0])
    sites = terms.sites
    gaps_km = np.hypot(
        (lat[:, None] - sites.lat_deg) * 110.9, (lon[:, None] - sites.lon_deg) * 91.3
    )
    assert terms.field(lat, lon) == pytest.approx(
        np.exp(-gaps_km / 25) @ terms.field_weights, abs=0.005
    )
    assert terms.field(lat[:1], lon[:1]) == pytest.approx(terms.field(lat, lon)[:1], abs=1e-6)
    again = LearnedTerms.from_json(json.loads(json.dumps(terms.to_json())))
    assert again.at_stations(SITES) == pytest.approx(terms.at_stations(SITES), abs=1e-4)


def test_a_station_that_moved_or_changed_its_ground_has_no_term_of_its_own():
    first = SITES[np.array([0, 0, 0, 0])]
    others = Sites(
        ["S0", "S0", "S0", "new"],
        first.lat_deg + np.array([0.001, 0.01, 0, 0]),
        first.lon_deg,
        first.avs30_m_s * [1, 1, 1.2, 1],
    )
    assert SITES.index_of(others).tolist() == [0, -1, -1, -1]


def test_a_score_uses_only_fits_that_left_each_earthquake_out():
    archive = archive_of("intensity", 6)
    codes = [event.code for event in archive.events]
    trials = learn(archive, Method()).trials
    figures = score_calibrated(archive, Method(), trials, codes)
    assert figures["score"] < figures["at_places"]["score"] < figures["uncalibrated"]["score"]
    assert figures["uncalibrated"] == score(archive, Method())
    for trial in trials[1:]:
        others = replace(
            archive, events=[e for e in archive.events if e.code not in trial.left_out]
        )
        assert trial.terms.to_json() == learn(others, Method()).trials[0].terms.to_json()
    assert sorted(code for trial in trials for code in trial.left_out) == codes
    assert score_calibrated(archive, Method(), trials[:1], codes) is None


def test_aftershocks_are_left_out_with_their_main_shock():
    main, other = archive_of("pgv", 2).events
    events = [main, replace(main, code="after", day=3.0), other]
    assert [[e.code for e in fold] for fold in folds_of(events, 5)] == [["E0", "after"], ["E1"]]
    assert folds_of([main], 5) == []


@given(st.floats(-30, 30), st.floats(0.05, 5) | st.just(np.inf), st.booleans())
def test_the_moments_of_a_normal_value_between_limits(limit, width, is_above):
    low, high = (limit, limit + width) if is_above else (limit - width, limit)
    mean, variance = Intervals(np.array([low]), np.array([high])).given(np.zeros(1), 1.0)
    assert (mean[0], variance[0]) == pytest.approx(truncnorm.stats(low, high), abs=1e-5)


def test_class_7_agrees_with_any_stronger_neighbours_and_lifts_weaker_ones():
    lat, lon = np.array([35, 35.001, 35.002, 35.003]), np.full(4, 135.0)
    stations = Residuals(lat, lon, np.full(4, 400.0), np.zeros(4), np.zeros(4, bool))

    def corrected(neighbours):
        limits = Intervals(
            np.array([0.1, *[neighbours] * 3]), np.array([np.inf, *[neighbours] * 3])
        )
        correction = fit_with_classes(Correction, stations, limits)[0]
        return correction.at(lat[:1], lon[:1], stations.avs30_m_s[:1])[0][0]

    assert corrected(0.9) == pytest.approx(0.9, abs=0.02)
    assert -0.15 < corrected(-0.2) < 0
