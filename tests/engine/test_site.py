import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import cabinet_office
from engine.mesh import MESHES
from engine.method import PRESETS, Method
from engine.shaking import compute_shaking
from engine.site.borehole import Blows, Interval, Layer, Log, avs30_m_s, soil_kind
from engine.site.landform import cabinet_avs30_m_s, matsuoka_avs30_m_s


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("15", 0, 0, 0.2), 207.5),  # both as at Kyoto's stations
        (("1t", 300, 200, 0), 641.2),
        (("8", 100, 10, 10), 10 ** (2.493 + 2 * 0.072 + 0.027 - 0.164)),
        (("20", 1, 1, 10), 10 ** (2.404 - 0.139)),
    ],
)
def test_matsuoka(arguments, expected):
    assert matsuoka_avs30_m_s(*arguments) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("name", "elevation_m", "river_km", "mean", "lowered"),
    [
        ("3", 0, 0, 10**2.90, 10**2.75),
        ("10", 100, 0, 10**2.55, 10**2.45),
        ("10", 2, 0, 200, 160),
        ("14", 3000, 0, 400, 290),
        ("13", -1, 0, 162, 125),
        ("15", 0, 1, 10**2.27, 10**2.14),
        ("15", 0, 50, 250, 200),
        ("15", 0, 0, 10**2.21, 10**2.10),
    ],
)
def test_the_cabinet_offices_tables(name, elevation_m, river_km, mean, lowered):
    both = [cabinet_avs30_m_s(name, elevation_m, river_km, lower) for lower in (False, True)]
    assert both == pytest.approx([mean, lowered])


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        (
            ("砂質シルト", "礫混り粘土", "ｼﾙﾄ", "粘土(盛土)", "高有機質土(腐植土)", "sandy clay"),
            "clay",
        ),
        (("シルト混り砂", "砂質土", "砂利・礫混り砂", "Sand with gravel"), "sand"),
        (("粘土混じり砂礫", "砂利", "玉石混り礫", "礫質土"), "gravel"),
        (("砂岩", "火山礫凝灰岩", "岩盤", "sandstone"), "rock"),
        (("盛土", ""), "other"),
    ],
)
def test_the_last_word_names_the_soil(names, kind):
    assert set(map(soil_kind, names)) == {kind}


@pytest.mark.parametrize(
    ("count", "cm", "n_value"), [(4, 40, 3), (0, 45, 1), (50, 12, 50), (50, 0, 50)]
)
def test_refusal_and_self_sinking(count, cm, n_value):
    assert Blows(1, count, cm).n_value == n_value


def test_a_short_log_is_extended_and_a_very_short_one_is_not():
    profile = [Interval(0, 3, 100), Interval(3, 20, 210)]
    assert avs30_m_s(profile) == pytest.approx(30 / (3 / 100 + 27 / 210))
    assert avs30_m_s([Interval(0, 9, 100)]) is None


def test_n_values_take_their_layers_formula_and_go_on_below_measured_vs():
    tests = tuple(Blows(depth + 0.5, 4 if depth < 10 else 20) for depth in range(30))
    layers = (Layer(10, "粘土"), Layer(30, "砂"))
    clay, sand = 111.30 * 4**0.3020, 94.38 * 20**0.3144
    basis, profile = Log(30, layers, tests).best()
    assert (basis, avs30_m_s(profile)) == ("n_values", pytest.approx(30 / (10 / clay + 20 / sand)))
    basis, profile = Log(30, layers, tests, (Interval(0, 12, 150),)).best()
    assert basis == "measured_and_n_values"
    assert avs30_m_s(profile) == pytest.approx(30 / (12 / 150 + 18 / sand))


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (Log(30, tests=(Blows(3, 40), Blows(12, 40))), None),
        (Log(30, tests=(Blows(4, 40), Blows(12, 40))), "begin at 4 m"),
        (Log(30, tests=(Blows(5, 2), Blows(12, 40))), None),
        (Log(30, tests=(Blows(1, 2), Blows(25, 40))), "from 1 m to 25 m"),
        (Log(30, tests=(Blows(1, 50), Blows(25, 40))), None),
        (Log(30, measured=(Interval(25, 30, 900),)), "begin at 25 m"),
        (Log(30, measured=(Interval(0, 2, 150), Interval(25, 30, 900))), "from 2 m to 25 m"),
        (Log(5, measured=(Interval(0, 50, 150),)), "down to 10 m"),
    ],
)
def test_what_a_log_needs_for_an_avs30(log, words):
    assert (log.supported_avs30_m_s() is None) == bool(words)
    assert (words or "None") in str(log.why_no_avs30())


@given(st.integers(2, 29), st.integers(1, 20), st.floats(50, 2000), st.integers(1, 49))
def test_measured_vs_stands_only_for_its_own_depths(top_m, thickness_m, vs_m_s, n_value):
    tests = tuple(Blows(depth + 0.5, n_value) for depth in range(50))
    log = Log(50, (Layer(50, "砂"),), tests, (Interval(top_m, top_m + thickness_m, vs_m_s),))
    within_m = min(thickness_m, 30 - top_m)
    time_s = within_m / vs_m_s + (30 - within_m) / (94.38 * n_value**0.3144)
    assert log.supported_avs30_m_s() == pytest.approx(30 / time_s)


@given(st.lists(st.tuples(st.floats(0.1, 9), st.floats(50, 2000)), min_size=1, max_size=12))
def test_avs30_lies_among_the_velocities(layers):
    bottoms = 10 + np.cumsum([thickness for thickness, _vs in layers])
    speeds = [vs for _thickness, vs in layers]
    profile = [Interval(0, bottom, vs) for bottom, vs in zip(bottoms, speeds, strict=True)]
    assert min(speeds) - 1e-9 <= avs30_m_s(profile) <= max(speeds) + 1e-9


@pytest.mark.parametrize(
    ("code", "corner"),
    [(523720581418, (34.880833, 137.111250)), (564037920115, (37.658750, 140.909375))],
)
def test_the_guides_50_m_codes(code, corner):
    mesh = MESHES["50m"]
    keys = mesh.keys_of(np.array([code]))
    assert np.ravel(mesh.position(*mesh.rows_cols(keys))) == pytest.approx(corner, abs=1e-6)
    assert mesh.valid(np.array([code, code + 20, code + 2000])).tolist() == [True, False, False]


def test_a_source_from_its_length():
    assert cabinet_office.mj_from_length(17.4) == pytest.approx(6.9, abs=0.002)
    assert cabinet_office.mw_from_mj(6.9) == pytest.approx(cabinet_office.BENEATH_MW, abs=0.002)
    assert [cabinet_office.top_km(km) for km in (0, 2, 2.5, 4, 9)] == [4, 4, 5, 6, 6]
    assert cabinet_office.width_km(4, 18, 45) == pytest.approx(14 * 2**0.5)


@pytest.mark.parametrize(("depth_km", "pgv600"), [(4, 36.4), (10, 38.4)])
def test_the_earthquake_beneath_is_the_same_everywhere(depth_km, pgv600):
    sites = np.array([[33, 40], [131, 141], [600, 600]], float)
    source = cabinet_office.beneath(6.6, 4, depth_km)
    usual = compute_shaking(source, PRESETS["cabinet-office"], *sites)
    by_hand = 0.58 * 6.6 + 0.0038 * depth_km - 1.29 - np.log10(4 + 0.0028 * 10**3.3) - 0.008
    assert usual.pgv600_cm_s == pytest.approx([10**by_hand] * 2, rel=1e-5)
    assert 10**by_hand == pytest.approx(pgv600, abs=0.3)
    assert usual.intensity[0] == pytest.approx(
        2.30 + 2.01 * (by_hand + 1.83 - 0.66 * np.log10(600))
    )
    steeper = compute_shaking(source, Method(attenuation="si-midorikawa-1999-k0027"), *sites)
    assert steeper.pgv600_cm_s / usual.pgv600_cm_s == pytest.approx([10**-0.0028] * 2, rel=1e-5)
