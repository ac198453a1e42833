"""Titles, notes, units, second header rows and neighbouring columns that change a number."""

import io
from datetime import UTC, datetime

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from imports.formats.exposure.buildings import read_buildings
from imports.formats.exposure.population import read_population
from imports.formats.faults import read_faults
from imports.formats.ground import read_ground
from imports.formats.observed import read_earthquakes, read_observations, read_stations
from imports.formats.times import JST
from tests.imports.formats.reading import problems, read, read_with_warnings

CLASSES = "木造旧耐震,木造新耐震,非木造旧耐震,非木造新耐震"
STOCK = f"市区町村コード,{CLASSES}\n"
# A published pair: the same point in the Tokyo datum and in JGD.
TOKYO, JGD = "38.546789,140.026224", (38.549703, 140.022854)


def position(text, **options):
    return read(read_stations, text, **options)[0].position


@pytest.mark.parametrize(
    "text",
    [
        "code,緯度(度),緯度(分),緯度(秒),経度(度),経度(分),経度(秒)\nA,35,30,36,135,45,18",
        "code,緯度,分,秒,経度,分,秒\nA,35,30,36,135,45,18",
        "code,緯度_度,緯度_分,経度_度,経度_分\nA,35,30.6,135,45.3",
        "code,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\nA,35,30,36,135,45,18",
        "code,緯度,,,経度,,\n,度,分,秒,度,分,秒\nA,35,30,36,135,45,18",
        "code,北緯,,東経,\n,(度),(分),(度),(分)\nA,35,30.6,135,45.3",
        "code,緯度(dd.mmss),経度(ddd.mmss)\nA,35.3036,135.4518",
        "code,緯度(度分秒),経度(度分秒)\nA,353036,1354518.0",
        "code,緯度(度分),経度(度分)\nA,3530.6,13545.3",
        "code,緯度(秒),経度(秒)\nA,127836,488718",
        "code,緯度,経度\n,度.分秒,度.分秒\nA,35.3036,135.4518",
        "緯度・経度は度.分秒で表示\ncode,緯度,経度\nA,35.3036,135.4518",
        "code,緯度,経度\nA,35.3036,135.4518\n※ 座標はDD.MMSS形式",
        "code,緯度(度分秒),経度(度分秒)\nA,35°30′36″,135°45′18″",
        "度分秒から10進に変換済み\ncode,緯度,経度\nA,35.51,135.755",
        "震度分布図の観測点\ncode,緯度,経度\nA,35.51,135.755",
        "code,緯度(度分秒),経度(度分秒),緯度(10進),経度(10進)\nA,353036,1354518,35.51,135.755",
        "code,緯度(度),緯度(分),経度(度),経度(分),緯度,経度\nA,35,30.6,135,45.3,35.51,135.755",
        "点,,位置,,,\ncode,名称,緯度,緯度分,経度,経度分\nA,甲,35,30.6,135,45.3",
        "code,緯度(60進),経度(60進)\nA,353036,1354518",
        "単位：秒\ncode,緯度,経度,卓越周期\nA,35.51,135.755,0.3",
        "code,位置,\n,緯度,経度\nA,35.51,135.755",
    ],
)
def test_minutes_and_seconds(text):
    assert position(text) == pytest.approx((35.51, 135.755), abs=1e-9)


@given(st.integers(24, 45), st.integers(0, 59), st.integers(0, 5999))
def test_each_notation_gives_the_same_angle(degrees, minutes, hundredths):
    expected = degrees + minutes / 60 + hundredths / 360_000
    packed = f"{degrees}.{minutes:02}{hundredths:04}".rstrip("0")  # as Excel leaves it
    for headings, cells in (
        ("緯度(度.分秒)", packed),
        ("緯度(DDMMSS)", f"{degrees}{minutes:02}{hundredths / 100:05.2f}"),
        ("緯度,緯度分,緯度秒", f"{degrees},{minutes},{hundredths / 100}"),
    ):
        assert position(f"code,lon,{headings}\nA,135,{cells}")[0] == pytest.approx(
            expected, abs=1e-9
        )


@pytest.mark.parametrize(
    "text",
    [
        f"観測点一覧（日本測地系）\ncode,lat,lon\nA,{TOKYO}",
        f"code,lat,lon\nA,{TOKYO}\n注) 緯度経度は旧日本測地系による",
        f"code,lat,lon\nA,{TOKYO}\n座標は日本測地系",
        f"code,lat,lon\nA,{TOKYO}\n注),日本測地系による",
        f"一覧（日本測地系）,令和五年,\ncode,lat,lon\nA,{TOKYO}",
        f"Datum: Tokyo Datum\ncode,lat,lon\nA,{TOKYO}",
        f"code,緯度_日本測地系,経度_日本測地系\nA,{TOKYO}",
        f"観測点,日本測地系,\ncode,緯度,経度\nA,{TOKYO}",
        f"code,lat,lon,座標系\nA,{TOKYO},Tokyo",
        f"code,lat,lon,基準\nA,{TOKYO},日本測地系",
        f"code,lat,lon,備考\nA,{TOKYO},座標は日本測地系",
        f"code,日本測地系,,世界測地系,\n,緯度,経度,緯度,経度\nA,{TOKYO},{JGD[0]},{JGD[1]}",
        f"日本測地系から世界測地系に変換した\ncode,lat,lon\nA,{JGD[0]},{JGD[1]}",
        f"測地系: 日本測地系2011\ncode,lat,lon\nA,{JGD[0]},{JGD[1]}",
        f"Stations in Tokyo\ncode,lat,lon\nA,{JGD[0]},{JGD[1]}",
        f"旧版は日本測地系\ncode,緯度(世界測地系),経度(世界測地系)\nA,{JGD[0]},{JGD[1]}",
    ],
)
def test_a_datum_wherever_it_is_stated(text):
    assert position(text) == pytest.approx(JGD, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (f"（単位：千棟）\n{STOCK}26201,1,2,3,4", 10_000),
        (f"建物棟数,,,,単位：百棟\n{STOCK}26201,1,2,3,4", 1_000),
        (f"{STOCK},千棟,千棟,千棟,千棟\n26201,1,2,3,4", 10_000),
        (f"{STOCK}26201,1,2,3,4\n※単位は万棟", 100_000),
        (f"Buildings (in thousands)\n{STOCK}26201,1,2,3,4", 10_000),
        (f"単位：×1000\n{STOCK}26201,1,2,3,4", 10_000),
        (f"郡,市区町村コード,町,{CLASSES}\n乙郡,01460,丙町,1,2,3,4", 10),
        (f"単位：1000戸\n{STOCK}26201,1,2,3,4", 10_000),
        (f"市区町村コード,{CLASSES},単位\n26201,1,2,3,4,千棟", 10_000),
        (f"市区町村コード,棟数(千棟),,,\n,{CLASSES}\n26201,1,2,3,4", 10_000),
        (f"千葉県の建物（1万棟以上の市）\n{STOCK}26201,1,2,3,4", 10),
        (f"単位：棟、％\n市区町村コード,{CLASSES},木造率\n26201,1,2,3,4,30", 10),
        (f"棟数及び構成比\n{STOCK}26201,1,2,3,4", 10),
        (
            "市区町村コード,木造,,,非木造,,\n,旧耐震,新耐震,計,旧耐震,新耐震,計\n26201,1,2,3,3,4,7",
            10,
        ),
        ("市区町村コード,旧耐震,,新耐震,\n,木造,非木造,木造,非木造\n26201,1,3,2,4", 10),
        (f"市区町村コード,{CLASSES},不詳,合計\n26201,1,2,3,4,5,15", 15),
        (
            f"市区町村コード,名,{CLASSES}\n26201,甲市,1,2,3,4\n26300,乙郡,5,5,5,5\n,合 計,6,7,8,9",
            10,
        ),
    ],
)
def test_multiples_of_buildings(text, total):
    stock = read(read_buildings, text)
    assert stock.counted
    assert sum(map(sum, stock.zones.values())) == pytest.approx(total)


@pytest.mark.parametrize(
    "text",
    [
        f"{STOCK},%,%,%,%\n26201,10,20,30,40",
        f"建築年代別の割合\n{STOCK}26201,10,20,30,40",
        f"（％）\n市区町村コード,{CLASSES},合計\n26201,10,20,30,40,100",
        f"{STOCK}26201,10,20,30,40\n注：単位はパーセント",
    ],
)
def test_percentages_are_shares(text):
    stock = read(read_buildings, text)
    assert (stock.counted, stock.zones) == (False, {"26201": pytest.approx([0.1, 0.2, 0.3, 0.4])})


@given(st.lists(st.integers(0, 10_000), min_size=7, max_size=7))
def test_buildings_of_unknown_class_are_conserved(counts):
    header = f"市区町村コード,{CLASSES},木造不詳,非木造 年代不明,構造不詳\n"
    [amounts] = read(read_buildings, f"{header}26201,{','.join(map(str, counts))}").zones.values()
    assert sum(amounts) == pytest.approx(sum(counts))
    assert all(after >= before for after, before in zip(amounts, counts, strict=False))


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("メッシュコード,人口(千人)\n52354000,1.5", 1_500),
        ("人口（単位：百人）\nメッシュコード,人口\n52354000,15", 1_500),
        ("メッシュコード,人口,,\n,男,女,計\n52354000,700,800,1500", 1_500),
    ],
)
def test_multiples_of_people(text, people):
    assert read(read_population, text).values.sum() == people


def test_units_in_a_note_apply_to_the_columns_that_it_names():
    header = "code,mw,type,lat,lon,上端深さ,strike,dip,長さ,幅\n"
    text = f"※上端深さの単位はm、長さ、幅はkm\n{header}A,7,crustal,35,135,200,0,90,30,15"
    [plane] = read(read_faults, text)[0].source.planes
    assert (plane.top_km, plane.length_km, plane.width_km) == (0.2, 30, 15)


@pytest.mark.parametrize(
    "text",
    [
        "station,pga(0.1gal)\nA,1500",
        "単位: m/s2\nstation,pga\nA,1.5",
        "単位: 10gal\nstation,pga\nA,15",
        "観測,値\nstation,pga,単位\nA,1.5,m/s2",
        "station,pga,単位\nA,1.5,m/s²",
        "station,pgv,単位,pga,単位\nA,3,cm/s,1.5,m/s2",
        "単位: m/s2\nstation,pga(ガル)\nA,150",
    ],
)
def test_units_of_a_peak(text):
    assert read(read_observations, text).observations[0].measures["pga_cm_s2"] == 150


@pytest.mark.parametrize(
    ("title", "headings", "cells", "zone"),
    [
        ("", "発生日,発生時刻", "2018/6/18,07:58:34", JST),
        ("", "時刻,年月日", "7時58分34秒,平成30年6月18日", JST),
        ("", "発生日,発生時刻", "2018/6/18,0.33233796", JST),
        ("", "date,time", "2018-06-18,075834", JST),
        ("", "発生日,時刻", "43269,0.33233796", JST),
        ("", "年,月,日,時,分,秒", "2018,6,18,7,58,34.0", JST),
        ("", "発生日,時,分,秒", "2018-06-18 00:00:00,7,58,34", JST),
        ("", "年,月,日,時刻", "2018,6,18,7:58:34", JST),
        ("", "date,time (UTC)", "2018-06-18,07:58:34", UTC),
        ("時刻は世界時\n", "発生日時", "2018-06-18 07:58:34", UTC),
        ("All times are UTC\n", "origin_time", "2018-06-18 07:58:34+09:00", JST),
        ("", "origin_time (UTC+9)", "2018-06-18 07:58:34", JST),
        ("", "origin_time,timezone", "2018-06-18 07:58:34,GMT", UTC),
    ],
)
def test_times(title, headings, cells, zone):
    text = f"{title}code,{headings},lat,lon,depth,mj\nE,{cells},35,135,10,6"
    [earthquake] = read(read_earthquakes, text).earthquakes
    assert earthquake.origin_time == datetime(2018, 6, 18, 7, 58, 34, tzinfo=zone)


_MANY = "".join(f"S{number},35,135\n" for number in range(120))


@pytest.mark.parametrize(
    ("reader", "text", "expected"),
    [
        (
            read_stations,
            "code,緯度(度分秒),経度(度分秒)\nA,35.3,135.45",
            "2:緯度(度分秒):35.3: The column is said",
        ),
        (read_stations, "code,緯度(度.分秒),経度\nA,35.75,135", "below 60"),
        (read_stations, "code,緯度,,経度,\nA,35,30,135,45", "may hold minutes"),
        (read_stations, "code,緯度,緯度分,lon\nA,35.5,30,135", "whole degrees"),
        (read_stations, "code,lat,lon,測地系\nA,35,135,1", "2:測地系:1: Write the datum"),
        (read_stations, "日本測地系と世界測地系が混在\ncode,lat,lon\nA,35,135", "1::日本測地系と"),
        (read_stations, f"code,lat,lon\n{_MANY}※日本測地系", "122::※日本測地系: This note"),
        (read_ground, "mesh_code,avs30,測地系\n52354000,300,JGD\n52354001,300,Tokyo", "3:測地系"),
        (read_ground, "mesh_code,AVS30(log)\n52354000,25", "1:AVS30(log)"),
        (read_ground, "単位: ft/s\nmesh_code,avs30\n52354000,900", "This unit can't"),
        (read_population, "メッシュコード,人口(人/km2)\n52354000,15", "rates or multiples"),
        (read_population, "単位：％\nメッシュコード,人口\n52354000,15", "1::単位：％"),
        (read_population, "メッシュコード,人口,倍率\n52354000,15,100", "2:倍率:100"),
        (read_observations, "単位: ×10 gal\nstation,pga\nA,15", "rates or multiples"),
        (read_observations, "station,pga(×10)\nA,15", "rates or multiples"),
        (read_observations, "station,pga,単位\nA,15,gal\nB,1,g", "3:単位:g"),
        (read_buildings, f"単位:千棟\n{STOCK}26201,1,2,3,4\n※単位は百棟", "disagrees"),
        (read_buildings, f"{STOCK},(千棟),,,\n26201,1,2,3,4", "Only some"),
        (read_buildings, f"市区町村コード,{CLASSES},木造H12以降\n26201,1,2,3,4,5", "1:木造H12以降"),
    ],
)
def test_what_cannot_be_applied_is_refused_by_name(reader, text, expected):
    assert expected in problems(reader, text)[0]


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("震度", "4 5弱 ６強 震度7 5", ["4", "5-", "6+", "7", "5"]),
        ("震度", "4 4.6", [4, 4.6]),
        ("震度階級", "3 5+ 6-", ["3", "5+", "6-"]),
        ("intensity", "4 5-", ["4", "5-"]),
        ("計測震度", "4 3", [4, 3]),
        ("計測震度,震度", "4.6,5弱 ,3", [4.6, "3"]),
    ],
)
def test_classes_are_told_from_instrumental_intensities(heading, cells, expected):
    rows = "".join(f"S{number},{cell}\n" for number, cell in enumerate(cells.split()))
    found = read(read_observations, f"station,{heading}\n{rows}").observations
    assert [each.intensity_class or each.measures["intensity"] for each in found] == expected


def test_a_class_that_contradicts_the_instrumental_intensity():
    assert "doesn't fit" in problems(read_observations, "station,計測震度,震度\nA,4.4,5弱")[0]


def test_a_chosen_heading_keeps_its_unit_and_settles_a_tie():
    text = "点,PGV,速度A(m/s),速度B\nA,9,0.25,7"
    choices = {"station": "点", "pgv": "速度A"}
    [found] = read(read_observations, text, column_choices=choices).observations
    assert (found.station, found.measures) == ("A", {"pgv_cm_s": 25})


_ROWS = [["code", "lat", "lon"], ["A", 35, 135], ["B", 36, 135]]


def test_hidden_rows_and_sheets_in_xlsx():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as workbook:
        for name in ("甲 & 乙", "控え"):
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(_ROWS):
                sheet.write_row(number, 0, row)
            for number in (2, 7):  # the second is empty
                sheet.set_row(number, options={"hidden": True})
        sheet.hide()
    stations, warnings = read_with_warnings(read_stations, {"a.xlsx": stream.getvalue()})
    assert len(stations) == 2
    assert "[控え]:::: This sheet is hidden" in warnings[0]
    assert warnings[1].startswith("a.xlsx [甲 & 乙]:3:")
    assert "1 (rows 3)" in warnings[1]


def test_hidden_rows_in_xls():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("表")
    for number, row in enumerate(_ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.row(1).hidden = True
    workbook.save(stream := io.BytesIO())
    [warning] = read_with_warnings(read_stations, {"a.xls": stream.getvalue()})[1]
    assert "1 (rows 2)" in warning
