"""Reading ShakeMap's ruptures, tables of corners, and J-SHIS's activity files."""

import json

import pytest

from engine.sources import Point
from imports.formats.faults import read_fault_files, read_faults
from imports.formats.faults.corners import planes_in
from tests.imports.formats.reading import (
    every_way_of_saving,
    problems,
    read,
    read_with_warnings,
    rows_in,
)
from tests.made_up_faults import ACTIVITY, RING, SHAPES, rupture

# Northward, dipping east.
PLANE = Point(34.8, 135, 2), Point(35.1, 135, 2), Point(35.1, 135.1, 14), Point(34.8, 135.1, 14)
FURTHER = [[lon, round(lat + 0.3, 1), depth] for lon, lat, depth in RING]
BY_ROW = (
    "断層コード,Mw,地震タイプ,頂点,緯度,経度,深さ(km)\n"
    "C1,7,地殻内,1,35.1,135.1,14\nC1,7,地殻内,2,34.8,135,2\n"
    "C1,7,地殻内,3,35.1,135,2\nC1,7,地殻内,4,34.8,135.1,14\n"
)
SIDE_BY_SIDE = (
    "code,mw,type,緯度1,経度1,深さ1,緯度2,経度2,深さ2,緯度3,経度3,深さ3,緯度4,経度4,深さ4\n"
    "C1,7,crustal,35.1,135.1,14,34.8,135,2,35.1,135,2,34.8,135.1,14\n"
)


def feature(kind, coordinates):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}


def read_rupture(content, name="rupture.json"):
    [found] = read(read_fault_files, {name: content}).ruptures
    return found


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_shakemaps_own_form(encoding):
    text = json.dumps(json.loads(rupture(locstring="試験")), ensure_ascii=False, indent=2)
    found = read_rupture(text.encode(encoding), "download.json")
    assert (found.event_id, found.title, found.mw, found.parts) == ("us1", "試験", 7.1, (PLANE,))


@pytest.mark.parametrize(
    "features",
    [
        [feature("MultiPolygon", [[RING, FURTHER]])],
        [feature("MultiPolygon", [[RING], [FURTHER[:4]]])],
        [feature("Polygon", [RING]), feature("Point", RING[0]), feature("Polygon", [FURTHER])],
        [feature("MultiPolygon", [[[*RING[:2], *FURTHER[1:3], *RING[2:]]]])],
    ],
)
def test_two_planes_however_they_are_nested(features):
    first, second = read_rupture(json.dumps({"features": features})).parts
    assert first == PLANE
    assert [corner.lat_deg for corner in second] == [35.1, 35.4, 35.4, 35.1]


@pytest.mark.parametrize("line", ["{1} {0}\t{2}\r\n", "{0} {1} {2}\n", "{0},{1},{2}\n"])
def test_the_older_text_with_either_coordinate_first(line):
    text = "# A model\n>\n" + "".join(line.format(*corner) for corner in RING)
    found = read_rupture(text, "event_fault.txt")
    assert (found.parts, found.reference, found.mw) == ((PLANE,), "A model", None)


def test_pasted_corners_come_in_fours():
    text = "".join(f"{lat}\t{lon}\t{depth}\n" for lon, lat, depth in RING[3::-1] + FURTHER[:4])
    assert planes_in(text.replace("135", "１３５"))[0] == PLANE
    assert len(planes_in(text)) == 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (rupture([[lat, lon, depth] for lon, lat, depth in RING]), "look swapped"),
        (rupture([corner[:2] for corner in RING]), "a depth in km"),
        (rupture([[lon, lat, 1000 * depth] for lon, lat, depth in RING]), "from 0 to 700"),
        (rupture(RING, RING[:3]), "Plane 2: This plane has 3"),
        (rupture(*[RING] * 201), "200 planes"),
        (rupture(mag=71), "mag:71"),
        (rupture()[:-30], "rupture.json:::"),
        (rupture([]), "rupture.json:::"),
        (rupture("text"), "rupture.json:::"),
    ],
    ids=range(9),
)
def test_a_bad_rupture_is_refused_by_its_cause(content, expected):
    [problem] = problems(read_fault_files, {"rupture.json": content})
    assert expected in problem


@every_way_of_saving
@pytest.mark.parametrize("text", [BY_ROW, SIDE_BY_SIDE], ids=["by row", "side by side"])
def test_a_table_of_corners(save, text):
    [plane] = read(read_faults, save(rows_in(text)))[0].source.planes
    # 0.3° of latitude is 33.28 km there, and 0.1° of longitude 9.13 km.
    assert (plane.lat_deg, plane.lon_deg, plane.top_km, plane.strike_deg) == (34.8, 135, 2, 0)
    assert (plane.dip_deg, plane.length_km, plane.width_km) == pytest.approx(
        (52.73, 33.28, 15.08), abs=0.02
    )


def test_corners_side_by_side_in_the_tokyo_datum_and_in_metres():
    text = SIDE_BY_SIDE.replace(",14", ",14000").replace(",2,", ",2000,")
    for number in "1234":
        text = text.replace(f"深さ{number}", f"深さ{number}(m)")
    [plane] = read(read_faults, f"日本測地系\n{text}")[0].source.planes
    assert (plane.lat_deg, plane.top_km) == pytest.approx((34.8032, 2), abs=2e-4)


def test_four_rows_are_points_unless_they_say_that_they_are_corners():
    [fault], [warning] = read_with_warnings(read_faults, BY_ROW.replace("頂点", "備考2"))
    assert len(fault.source.points) == 4
    assert "read as four points" in warning
    [problem] = problems(read_faults, BY_ROW.rsplit("C1", 1)[0])
    assert problem.startswith("data.csv:2:断層コード:C1: This plane has 3")


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_activity(encoding, delimiter):
    content = ACTIVITY.replace(",", delimiter).encode(encoding)
    found = read(read_fault_files, {"P-Y2030-PRM-ACT_MAX_LND_A98F.csv": content}).activity
    assert [(each.code, each.probability_30y, each.alone) for each in found] == [
        ("F007701", 0.0123, False),
        ("F008001", 0, True),
        ("F000101", None, False),
        ("ANNKI", 0.654, False),
    ]
    assert {(each.epoch, each.case) for each in found} == {("2030-01-01", "maximum")}


def test_a_date_or_case_that_is_not_stated_stays_unknown():
    found, warnings = read_with_warnings(read_fault_files, ACTIVITY.replace("EPOCH", "X"))
    assert (found.activity[0].epoch, found.activity[0].case, len(warnings)) == ("", "", 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ACTIVITY.replace("1.23e-02", "12.3"), "4:P_T30:12.3: The value must be from 0 to 1"),
        (ACTIVITY[: ACTIVITY.index("e-01")], "cut short"),
        (ACTIVITY + "ANNKI,BPT,1,1,1,0.5,0.6,Again\n", "other values at"),
    ],
    ids=range(3),
)
def test_bad_activity(text, expected):
    assert expected in problems(read_fault_files, text)[0]


def test_a_japanese_name_needs_the_english_one_to_match():
    names = [fault.name for fault in read(read_faults, SHAPES)]
    assert names[:3] == ["生駒断層帯", "上町断層帯", "Another fault"]
