"""Fused formulas against numpy's own arithmetic, and the nearest point against trying them all."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.fusing import fuse
from engine.fusing.tracing import trace
from engine.geodesy import geocentric_km, sites_km
from engine.method import ATTENUATIONS
from engine.nearest import NearestPoint
from engine.sources import EventType

ANY_FLOATS = st.floats(width=32, allow_subnormal=False)


def fused(formula, *inputs):
    target = np.empty(len(inputs[0]), np.float32)
    fuse(lambda *values: [formula(*values)], len(inputs), exact=True)(inputs, [target])
    return target


def arithmetic(a, b):
    chosen = np.where((a < b) | np.isnan(b), np.minimum(a, b), -np.maximum(3, a))
    return np.sqrt(np.clip(chosen, 0.5, None)) / b - 2.5 * np.maximum(a, b) + (1 - a)


@given(st.integers(0, 50).flatmap(lambda n: arrays(np.float32, (2, n), elements=ANY_FLOATS)))
def test_arithmetic_is_numpys_to_the_bit_at_any_length(pair):
    trace(lambda a, b: [arithmetic(a, b)], 2)
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(fused(arithmetic, *pair), arithmetic(*pair))


@given(arrays(np.float32, 40, elements=ANY_FLOATS))
def test_logarithms_are_good_to_single_precision(values):
    with np.errstate(all="ignore"):
        expected = np.log10(values.astype(np.float64))
    np.testing.assert_allclose(fused(np.log10, values), expected, rtol=4e-7)


def test_powers_are_good_to_single_precision():
    values = np.float32([*np.linspace(-87, 88, 10_001), -np.inf, -1000, np.inf, np.nan])
    np.testing.assert_allclose(fused(np.exp, values), np.exp(values.astype(np.float64)), rtol=3e-7)


@pytest.mark.parametrize(
    "formula",
    [
        np.tanh,
        lambda x: np.interp(x, [0, 9], [1, 2]),
        lambda x: x.clip(2, 3),
        lambda x: x * (x > 2),
    ],
)
def test_what_cannot_be_recorded_is_left_to_numpy(formula):
    values = np.arange(20, dtype=np.float32)
    np.testing.assert_allclose(fused(formula, values), formula(values), rtol=1e-6)


def test_arrays_that_do_not_fit_are_refused():
    double = fuse(lambda x: [2 * x], 1)
    for target in (np.empty(31, np.float32), np.empty(32), np.empty(64, np.float32)[::2]):
        with pytest.raises(ValueError, match="one length"):
            double([np.ones(32)], [target])


@pytest.mark.parametrize("key", ATTENUATIONS)
def test_every_attenuation_relation_can_be_recorded(key):
    relation = ATTENUATIONS[key].log_pgv600_cm_s
    assert trace(lambda km: [relation(7, 10, EventType.CRUSTAL, km)], 1).instructions


def test_sites_keep_the_positions_that_stored_runs_had():
    places = np.random.default_rng(0).uniform((20, 122), (46, 154), (1000, 2)).astype(np.float32).T
    np.testing.assert_array_equal(sites_km(*places), geocentric_km(*places))


@pytest.mark.parametrize("spread_deg", [0.02, 0.3, 8])
@pytest.mark.parametrize("points", [1, 40, 2000])
def test_the_nearest_point_is_that_of_trying_them_all(spread_deg, points):
    random = np.random.default_rng(points)
    source_km = geocentric_km(*random.uniform((32, 132, 0), (34, 137, 30), (points, 3)).T)
    for middle in ((33, 134), (36, 139)):
        sites = geocentric_km(*(middle + random.uniform(-1, 1, (1500, 2)) * spread_deg).T)
        expected_km = np.linalg.norm(sites[:, None] - source_km[..., None], axis=0).min(axis=0)
        assert NearestPoint(source_km).distance_km(sites) == pytest.approx(expected_km, rel=1e-6)
