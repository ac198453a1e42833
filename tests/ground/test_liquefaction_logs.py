"""Water levels and soil tests as they are read, stored and shown."""

import numpy as np
import pytest

from engine.liquefaction.resistance import Assessment, Assumptions
from engine.liquefaction.slices import Slices
from engine.site.borehole import SoilTest
from ground.models import Borehole
from imports.importing import import_paths
from imports.rereading import find_misreadings
from tests import made_up
from tests.paths import rows_of
from tests.stored import load, try_import

pytestmark = pytest.mark.django_db
HEADER = "name,lat,lon,bottom_m,soil,n_value"


def xml_with(tag, *rows, **more):
    children = (
        "".join(f"<{tag}_{n}>{text}</{tag}_{n}>" for n, text in row.items()) for row in rows
    )
    elements = "".join(f"<{tag}>{each}</{tag}>" for each in children)
    return made_up.borehole_xml(**more).replace("</ボーリング情報>", elements + "</ボーリング情報>")


def level(metres, day="", code="", remark=""):
    return {"測定年月日": day, "孔内水位": metres, "水位種別コード": code, "水位種別備考": remark}


@pytest.mark.parametrize("form", ["1996", "2017"])
def test_both_reference_borings_match_in_fl_and_pl(real_data, form):
    path = real_data / "damage" / "fl_pl_wgeo.csv"
    header, *lines = path.read_text().splitlines()
    load("boreholes", f"lat,lon,{header}\n" + "".join(f"35,135,{line}\n" for line in lines))
    printed_pl = {"1996": [19.458299, 5.666454], "2017": [10.056688, 1.777484]}[form]
    for hole, expected_pl in zip(Borehole.objects.all(), printed_pl, strict=True):
        rows = [r for r in rows_of(path) if r["boring"] == hole.name and float(r["top_m"]) < 20]
        slices, kh = Slices.unpacked(bytes(hole.slices)), np.array([float(rows[0]["kh"])])
        found = Assessment(slices, np.array([hole.water_m]), form, Assumptions())
        fl = np.minimum(found.critical_kh(is_inland=False) / kh, 3)  # as the reference holds it
        for row in rows:
            index = np.searchsorted(slices.bottom_m, min(float(row["depth_m"]), 20))
            assert found.is_assessed[index] == bool(row[f"Na_{form}"])
            if found.is_assessed[index]:
                ours = [each[index] for each in (found.effective_kpa, found.na, found.rl, fl)]
                names = "sigma_v_eff_kpa", f"Na_{form}", f"RL_{form}", f"FL_{form}"
                assert ours == pytest.approx([float(row[name]) for name in names], rel=1e-5)
        assert found.curves(False)(np.array([0]), kh) == pytest.approx([expected_pl], abs=1e-5)


@pytest.mark.parametrize(
    ("readings", "expected_m"),
    [
        ([], None),
        ([level(""), level("-9999.99")], None),
        ([level(3.1, "2016-10-14"), level(2.4, "2016-10-09"), level(1.0)], 2.4),
        ([level(0.5, code="22"), level(0.7, code="13"), level("0.00"), level(2, code="12")], 2),
        ([level(0.5, remark="泥水位"), level(2, remark="清水位、不圧")], 2),
        ([level(4.5, code="29")], 4.5),
        ([level(-0.2)], 0),
        ([level(-99.99)], 20.5),
        ([level("0.00", code="91")], 20.5),
        ([level(4, remark="水位無し")], 4),
        ([level(4, code="11"), level(6.15, code="12")], 6.15),
        ([level("不明")], None),
    ],
)
def test_the_water_level_is_the_first_sound_reading(readings, expected_m):
    load("boreholes", xml_with("孔内水位", *readings), "a.xml")
    assert Borehole.objects.get().water_m == expected_m


def test_the_oldest_version_has_its_soil_tests_in_the_log():
    sample = {"上端深度": 3, "下端深度": 3.5, "粒度_シルト": 20, "粒度_粘土": 8.5}
    sample |= {"塑性指数": "NP", "湿潤密度": 1.8}
    oldest = xml_with("土質試験結果", sample, version="1.10", layer="地質区分", name="地質名称1")
    load("boreholes", oldest.replace("地質区分_下端深度", "地質区分_深度"), "a.xml")
    assert Borehole.objects.get().column().soil_tests == (SoilTest(3.25, 28.5, 0, None, 17.658),)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("water_m,fines_percent,plasticity_index,d50_mm,unit_weight_kn_m3", "1.5,12,0,0.3,19.62"),
        (
            "地下水位 (GL-m),細粒分含有率 Fc (%),塑性指数 Ip,D50 (mm),湿潤密度 ρt (g/cm3)",
            "1.5,12,NP,0.3,2",
        ),
        ("孔内水位,FC,IP,50%粒径,単位体積重量(kN/m³)", "GL－１．５ｍ,12%,N.P.,0.3,19.62"),
        ("地下水位(GL m),細粒分(％),PI,平均粒径,wet density (kg/m3)", "-1.5,12,非塑性,0.3,2000"),
    ],
)
def test_a_table_gives_its_water_level_and_soil_tests(headings, cells):
    load("boreholes", f"{HEADER},{headings}\nA,35,135,4,砂,5,{cells}\nA,35,135,20,粘土,3,,,,,\n")
    log = Borehole.objects.get().column()
    assert (log.water_m, log.soil_tests) == (1.5, (SoilTest(2, 12, 0, 0.3, 19.62),))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("FC", "120"), ("unit_weight", "5"), ("water_m", "浅い"), ("水位 (cm)", "150")],
)
def test_a_value_that_no_soil_has_is_refused_by_its_column(heading, cell):
    job = try_import("boreholes", f"{HEADER},{heading}\nA,35,135,20,砂,5,{cell}\n")
    assert job.status == "failed"
    assert heading.split()[0] in job.report["problems"][0]["column"]


def test_the_same_log_with_a_water_level_completes_its_hole_and_none_is_lost():
    plain = f"{HEADER}\nA,35,135,20,砂,5\n"
    assert "without a water level" in str(load("boreholes", plain).report)
    job = load("boreholes", f"{HEADER},water_m,fc\nA,35,135,20,砂,5,2.5,12\n")
    assert job.report["changes"][0]["changed"]["names"] == ["A"]
    load("boreholes", plain)
    hole = Borehole.objects.get()
    assert (hole.water_m, hole.column().soil_tests[0].fines_percent) == (2.5, 12)


def test_an_upgrade_gives_earlier_holes_their_water_levels_from_the_kept_files():
    load("boreholes", xml_with("孔内水位", level(2.4)), "a.xml")
    load("boreholes", f"{HEADER},地下水位\nA,35,135,20,砂,5,1.2\nB,35,135,20,砂,5,\n")
    for hole in Borehole.objects.all():  # as the first release stored it
        log = {name: hole.log[name] for name in ("depth_m", "layers", "tests", "measured")}
        Borehole.objects.filter(pk=hole.pk).update(log=log, water_m=None, slices=None)
    find_misreadings()
    assert [hole.water_m for hole in Borehole.objects.all()] == [2.4, 1.2, None]
    assert not Borehole.objects.filter(slices=None).exists()


def test_the_published_logs_of_each_version_give_their_water_levels(real_data):
    import_paths("boreholes", sorted((real_data / "boreholes").iterdir()))
    for hole in Borehole.objects.exclude(water_m=None):
        text = (real_data / "boreholes" / hole.file_name).read_text(errors="replace")
        assert f"孔内水位>{hole.water_m:g}" in text or hole.water_m == hole.column().bottom_m
    assert Borehole.objects.exclude(water_m=None).count() >= 10


def test_the_page_works_out_fl_and_takes_a_water_level_from_staff(staff):
    rows = "A,35,135,2,粘土,3\nA,,,4,中砂,5\nA,,,20,粘土,3\nB,35,135,3,砂,5\n"
    load("boreholes", f"{HEADER}\n{rows}")
    deep, short = (f"/admin/ground/borehole/{hole.pk}/" for hole in Borehole.objects.all())
    assert "so that is assumed" in staff.get(deep + "change/").text
    assert "PL is unknown" in staff.get(short + "change/").text
    assert staff.post(deep + "change/", {"entered_water_m": -1}).context["errors"]
    staff.post(deep + "change/", {"entered_water_m": 2})
    # Intensity 5.67 is 487.3 gal. By hand, RL is 0.1984 and 0.1870, and L is 0.5880.
    asked = {"intensity": 5.67, "motion": "subduction"}
    page = staff.get(deep + "change/", asked).text
    assert all(figure in page for figure in ("487 gal", "PL 11.3", "PL 11.6", ">0.34<", ">0.32<"))
    assert staff.get(deep + "column.png", asked).content.startswith(b"\x89PNG")
    assert "Enter a number" in staff.get(deep + "change/", {"intensity": "x"}).text
