import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from engine.sources import EventType, Plane, Point, Source
from imports.formats.faults import read_faults
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)
from tests.made_up import FAULT, FAULT_HEADER

TWO_PLANES = (
    FAULT_HEADER + "A1,髙Ⅲ㎝断層,7.1,crustal,35.1,135.2,1.5,10,60,20.5,16\n"
    "A1,髙Ⅲ㎝断層,7.1,crustal,35.28,135.24,2,-10,120,15,16\n"
)
PLANES = (Plane(35.1, 135.2, 1.5, 10, 60, 20.5, 16), Plane(35.28, 135.24, 2, 350, 120, 15, 16))
TYPE1 = """#
# VER. = 1.0
#
LND_A98F,   2
F900101,-7.1,   1,First fault (North, South)
   1,135.003, 34.997,135.000, 35.000,  3.0, 56.0, 18.0,216.0,150.0
F900201, 7.0,   1,Second fault
   1,136.003, 35.997,136.000, 36.000,  2.0, 20.0, 14.0,  9.0, 90.0
"""
TYPE2 = """PLE_ANNKI,   1
ANN99,-8.8, 20.0,   2,A trough
   1,135.003, 32.997,135.000, 33.000, 22.3
   2,135.053, 32.997,135.050, 33.000, 23.9
"""


@every_way_of_saving
def test_however_it_is_saved(save):
    [fault] = read(read_faults, save(rows_in(TWO_PLANES)))
    assert (fault.code, fault.name) == ("A1", "髙Ⅲ㎝断層")
    assert fault.source == Source(7.1, EventType.CRUSTAL, PLANES)


def test_f55_as_the_report_prints_it():
    printed = (
        "表 1.1.1 対象断層の津波断層パラメータ\n"
        "津波断層 モデルNo\tMw\t緯度\t経度\t上端深さ\t下端深さ"
        "\t走向\t傾斜\tすべ り角\t断層 長さ\t断層 幅\n"
        "\t\t(度)\t(度)\t(km, TP-)\t(km, TP-)\t(度)\t(度)\t(度)\t(km)\t(km)\n"
        "F55\t7.5\t35.7569\t134,4138\t1.1\t15.0\t261\t60\t215\t69.0\t16.0\n"
        "\t\t36.6530\t133.6580\t\t\t249\t60\t215\t25.8\t16.0\n"
    )
    [fault], warnings = read_with_warnings(read_faults, printed.encode("cp932"))
    assert fault.source.planes == (
        Plane(35.7569, 134.4138, 1.1, 261, 60, 69, 16),
        Plane(36.653, 133.658, 1.1, 249, 60, 25.8, 16),
    )
    assert "taken as crustal" in warnings[0]
    assert warnings[1].startswith("data.csv:5:緯度, 経度:36.6530")
    assert "110 km" in warnings[1]


def test_depth_in_metres():
    text = FAULT.replace("top_km", "上端深さ(m)").replace(",2,0,", ",1100,0,")
    assert read(read_faults, text)[0].source.planes[0].top_km == 1.1


@pytest.mark.parametrize(
    ("heading", "option", "shifted"),
    [("lat", True, True), ("緯度(日本測地系)", False, True), ("緯度(世界測地系)", True, False)],
)
def test_datum(heading, option, shifted):
    text = f"code,mw,{heading},lon,depth_km\nP,6,38.546789,140.026224,10\n"
    [point] = read(read_faults, text, tokyo_datum=option)[0].source.points
    expected = (38.549703, 140.022854) if shifted else (38.546789, 140.026224)
    assert (point.lat_deg, point.lon_deg) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("text", ["=1+1", "<b>", "#import", "NA"])
def test_text_stays_text(text):
    [fault] = read(read_faults, FAULT.replace("T1,試験断層", f"{text},{text}"))
    assert (fault.code, fault.name) == (text, text)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("35.1,135.2", "135.2,35.1", "2:lat, lon:135.2, 35.1: Latitude and longitude look swapped"),
        ("7.1,crustal,35.28", "7.2,crustal,35.28", "3:mw:7.2: This differs from row 2"),
        (",60,", ",0,", "2:dip:0: The value must be from 1 to 179"),
        (",20.5,", ",,", "2:length_km:: This is blank"),
        ("mw,", "mj,", ":::: These columns were not found: mw"),
        ("name,", "mw,", "1:mw, mw:: These columns mean the same"),
        ("A1,髙Ⅲ㎝断層,7.1,crustal,35.1", 'A1,"髙,7.1,crustal,35.1', "2::: A quotation mark"),
    ],
)
def test_refused_by_place_and_cause(old, new, expected):
    [problem] = problems(read_faults, TWO_PLANES.replace(old, new))
    assert expected in problem


def test_one_code_for_two_faults():
    [problem] = problems(read_faults, {"a.csv": FAULT, "b.csv": FAULT.replace("7.0", "7.1")})
    assert problem.startswith("b.csv:2:code:T1: A different fault has this code at a.csv, row 2")


def test_jshis_rectangles():
    first, second = read(read_faults, TYPE1, tokyo_datum=True)
    assert first.name == "First fault (North, South)"
    assert first.source == Source(7.1, EventType.CRUSTAL, (Plane(35, 135, 3, 216, 150, 56, 18),))
    assert (second.mj, second.source.mw) == (7.0, pytest.approx(0.78 * 7 + 1.08))


def test_jshis_points():
    [fault] = read(read_faults, TYPE2)
    points = (Point(33, 135, 22.3), Point(33, 135.05, 23.9))
    assert fault.source == Source(8.8, EventType.INTERPLATE, points=points, stated_depth_km=20)


@pytest.mark.parametrize("text", [TYPE1, TYPE2])
def test_jshis_cut_at_any_line_is_refused(text):
    lines = text.splitlines(keepends=True)
    for kept in range(1, len(lines)):
        assert problems(read_faults, "".join(lines[:kept]))


def test_jshis_of_unknown_type():
    assert "type is unknown" in problems(read_faults, TYPE1.replace("LND_A98F", "PSE_BNRML"))[0]


def test_published_faults(real_data):
    files = {path.name: path.read_bytes() for path in (real_data / "faults").glob("P-*")}
    faults, warnings = read_with_warnings(read_faults, files)
    assert sum(bool(fault.source.planes) for fault in faults) == 260
    assert sum(bool(fault.source.points) for fault in faults) == 15
    assert sum(plane.dip_deg > 90 for fault in faults for plane in fault.source.planes) == 7
    assert [warning for warning in warnings if "Skipped" not in warning] == []


@pytest.mark.parametrize(
    ("strike", "dip", "expected"),
    [
        ("N30E", "60", (30, 60)),
        ("Ｎ３０゜Ｗ", "60", (330, 60)),
        ("S30°E", "60", (150, 60)),
        ("北30度東", "北西傾斜60°", (30, 120)),
        ("N210.5°E", "60NW", (210.5, 60)),
        ("NS", "60W", (0, 120)),
        ("NE-SW", "垂直", (45, 90)),
        ("270", "45°S", (270, 135)),
    ],
)
def test_strikes_and_dips_as_geologists_write_them(strike, dip, expected):
    [plane] = read(read_faults, FAULT.replace(",0,90,", f",{strike},{dip},"))[0].source.planes
    assert (plane.strike_deg, plane.dip_deg) == expected


@pytest.mark.parametrize(
    ("shape", "expected"),
    [("N30E,60NNE", "can't dip in this"), ("0,120E", "can't dip in this"), ("N30,60", "a number")],
)
def test_a_strike_or_dip_that_makes_no_sense(shape, expected):
    assert expected in problems(read_faults, FAULT.replace(",0,90,", f",{shape},"))[0]


@settings(max_examples=40)
@given(st.integers(0, 359), st.integers(-70, 70), st.sampled_from([90, 270]))
def test_a_plane_deepens_toward_its_stated_direction(strike_deg, error_deg, side_deg):
    toward_deg = (strike_deg + side_deg + error_deg) % 360
    text = FAULT.replace("dip,", "dip,傾斜方向,").replace(
        ",0,90,", f",N{strike_deg}E,45,{toward_deg},"
    )
    [plane] = read(read_faults, text)[0].source.planes
    [lat_deg], [lon_deg], _depth_km = plane.points(0, plane.width_km)
    azimuth_deg = Geod(ellps="GRS80").inv(plane.lon_deg, plane.lat_deg, lon_deg, lat_deg)[0]
    assert abs((azimuth_deg - strike_deg - side_deg + 180) % 360 - 180) < 1
