"""GIS layers of points, read as tables; and the lists of earthquakes that agencies offer."""

import json
from datetime import UTC, datetime

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from imports.formats.exposure.facilities import read_facilities
from imports.formats.observed import read_earthquakes, read_stations
from tests import made_up
from tests.imports.formats.reading import problems, read, read_with_warnings


def geojson(*attributes, geometry=None):
    geometry = geometry or {"type": "Point", "coordinates": [135.76, 35.01]}
    features = [{"type": "Feature", "properties": a, "geometry": geometry} for a in attributes]
    return {"a.geojson": json.dumps({"type": "FeatureCollection", "features": features})}


def saved(folder, name, crs, x, y, **options):
    fields = [np.array(["髙島診療所"], object), np.array(["甲町1"], object)]
    wkb = np.array([shapely.Point(x, y).wkb], object)
    names = ["P04_002", "P04_003"]
    pyogrio.raw.write(folder / name, wkb, fields, names, geometry_type="Point", crs=crs, **options)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_zipped_shapefile_in_the_tokyo_datum(tmp_path):
    parts = saved(tmp_path, "P04-14_06.shp", "EPSG:4301", 140.026224, 38.546789, encoding="cp932")
    [[found]] = read(read_facilities, {"P04.zip": made_up.zipped(parts)}).values()
    assert (found.name, found.kind, found.address) == ("髙島診療所", "hospital", "甲町1")
    assert (found.lat_deg, found.lon_deg) == pytest.approx((38.549703, 140.022854), abs=1e-4)


def test_a_geopackage_in_plane_coordinates(tmp_path):
    x, y = Transformer.from_crs(6668, 6674, always_xy=True).transform(135.76, 35.01)
    [[found]] = read(read_facilities, saved(tmp_path, "a.gpkg", "EPSG:6674", x, y)).values()
    assert (found.lat_deg, found.lon_deg) == pytest.approx((35.01, 135.76), abs=1e-8)


def test_the_shape_outranks_attributes_and_a_late_attribute_is_read():
    early = [{"code": f"S{number}", "緯度": 1, "lat": 2} for number in range(150)]
    stations = read(read_stations, geojson(*early, {"code": 5100130.0, "avs30": 250}))
    last = stations[-1]
    assert (last.code, last.position, last.avs30_m_s) == ("5100130", (35.01, 135.76), 250)


def test_a_feature_is_refused_by_its_number():
    found = problems(read_stations, geojson({"code": "A"}, {"code": "B", "avs30": "速い"}))
    assert found[0].startswith("a.geojson:2:avs30:速い")


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ([{"P29_004": "甲小", "P29_007": 1}, {"P29_004": "乙小", "P29_007": 2}], ["甲小"]),
        ([{"P29_004": "16001", "P29_005": "甲小", "P29_006": "甲町", "P29_007": 2}], ["甲小"]),
    ],
)
def test_both_editions_of_mlits_schools(attributes, expected):
    [found] = read(read_facilities, geojson(*attributes)).values()
    assert [(each.name, each.kind) for each in found] == [(name, "school") for name in expected]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('[{"名称": "甲", "緯度": 35}]', "JSON"),
        ('{"名称": "甲"}', "JSON"),
        ('<?xml version="1.0"?><a b="c"/>', "XML"),
        ("<!DOCTYPE html><html>", "a web page"),
        (b"%PDF-1.7\n\xe2\xe3", "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0", "a picture"),
        (b"7z\xbc\xaf\x27\x1c", "an archive that must be unpacked"),
    ],
)
def test_a_file_of_another_format_is_named(content, name):
    assert f"This is {name}" in problems(read_facilities, content)[0]


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("避難所_施設名称,緯度,経度\n甲病院,35,135", ["shelter"]),
        ("正式名称,所在地座標（緯度）,所在地座標（経度）,合計病床数\n甲会,35,135,9", ["hospital"]),
        (
            "名称,緯度,経度,小学校区\n甲大学附属病院,35,135,甲\n甲小学校前公園,35,135,甲",
            ["hospital", "other"],
        ),
        (
            "名称,緯度,経度,種別,収容人数\n甲,35,135,避難所,9\n乙,35,135,病院,",
            ["shelter", "hospital"],
        ),
        ("指定避難所の一覧\n名称,緯度,経度,種別\n甲,35,135,小学校", ["shelter"]),
    ],
)
def test_kinds_of_facility(text, kinds):
    [found] = read(read_facilities, text).values()
    assert [each.kind for each in found] == kinds


def test_jmas_list_with_an_unknown_source_and_a_row_of_units():
    text = (
        "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍ,最大震度\n,,,,,(km),-,\n"
        "2020/01/02,03:04:05.6,甲,35°01.0′N,135°42.0′E,ごく浅い,4.1,震度３\n"
        "2020/01/03,03:04,詳細不明,不明データ,不明データ,不明データ,不明,震度１\n"
    )
    [found] = read(read_earthquakes, text).earthquakes
    assert (found.name, found.depth_km, found.mj) == ("甲", 0, 4.1)


def test_the_list_from_usgs_keeps_only_moment_magnitudes():
    text = (
        "time,latitude,longitude,depth,mag,magType,id,place,type\n"
        "2020-01-02T03:04:05.600Z,35,135,10,6.1,mww,a,Here,earthquake\n"
        "2020-01-02T04:04:05.600Z,35,135,-1,4.5,mb,b,There,earthquake\n"
    )
    observed, [warning] = read_with_warnings(read_earthquakes, text)
    assert [(e.mw, e.mj, e.depth_km) for e in observed.earthquakes] == [
        (6.1, None, 10),
        (None, None, 0),
    ]
    assert observed.earthquakes[0].origin_time == datetime(2020, 1, 2, 3, 4, 5, 600_000, tzinfo=UTC)
    assert "stored with none: 1" in warning
