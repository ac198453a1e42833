"""The tables in tests/cases, each put through the upload form and followed to what is stored."""

import csv
import io
from datetime import datetime

import pytest
from django.urls import reverse
from pyproj import Geod

from ground.models import BuildingStock, Facility
from imports.formats.times import JST
from imports.models import Import
from stations.models import Earthquake, Observation, Station
from tests import made_up
from tests.paths import ROOT
from tests.stored import compute, load, load_world, select, take_step, upload

pytestmark = pytest.mark.django_db
CASES = ROOT / "tests" / "cases"


@pytest.fixture
def take(staff):
    def take(kind, name):
        page = upload(staff, kind, (CASES / name).read_bytes(), (CASES / name).name).text
        assert "The import is complete" in page, Import.objects.latest("id").report
        return page

    return take


@pytest.fixture
def _t1():
    load("stations", "code,lat,lon\nA,35,135\nB,35.1,135\nC,35.2,135\n")
    load("earthquakes", "code,origin_time,lat,lon,depth_km,mj\nT1,2020-01-02 03:04,35,135,10,5\n")


def facilities(*fields):
    return list(Facility.objects.values_list(*fields))


def test_minutes_and_seconds_in_columns_of_their_own(take):
    assert "part of 緯度(度)" in take("facilities", "facilities_degree_minute_columns.csv")
    assert facilities("lat_deg", "lon_deg") == [(35.5, 135.75)]


def test_minutes_and_seconds_packed_after_the_point(take):
    assert "DD.MMSS" in take("stations", "stations_ddmmss_heading.csv")
    assert Station.objects.get().position == (35.5, 135.75)


def test_a_datum_for_each_row(take):
    take("stations", "stations_datum_column.csv")
    moved, kept = (station.position for station in Station.objects.all())
    assert Geod(ellps="GRS80").inv(135.75, 35, *moved[::-1])[2] == pytest.approx(440, abs=15)
    assert kept == (35, 135.75)


@pytest.mark.parametrize(
    ("name", "amounts"),
    [
        ("buildings_unit_in_heading.csv", [12_500, 20_100, 1_200, 5_500]),
        ("buildings_two_row_header.csv", [100, 200, 10, 50]),
        # 150 wooden go 1 : 2, and 20 others 1 : 5.
        ("buildings_unknown_era_column.csv", [150, 300, 10 + 20 / 6, 50 + 100 / 6]),
    ],
)
def test_buildings_are_all_counted(take, name, amounts):
    assert f"has {sum(amounts):,.0f} buildings" in take("buildings", name)
    assert BuildingStock.objects.get().zones == [["26201", pytest.approx(amounts)]]


def test_a_title_that_says_percent(take):
    assert "has shares only" in take("buildings", "buildings_percent_in_title.csv")
    assert BuildingStock.objects.get().zones[0][1] == pytest.approx([0.3, 0.45, 0.05, 0.2])


@pytest.mark.parametrize("name", ["city_and_wards", "city_and_some_wards"])
def test_a_city_beside_its_wards_counts_once(take, name):
    load_world()
    wards = [
        made_up.feature(f"{26101 + n}", f"区{n}", 135 + n / 100, 35, 135.01 + n / 100, 35.05)
        for n in range(11)
    ]
    load("municipalities", made_up.collection(*wards), "wards.geojson")
    assert "has 1,100 buildings" in take("buildings", f"buildings_{name}.csv")
    run = compute(area_codes=["26"])
    query = "SELECT sum(buildings) AS total FROM reports.municipality_damage WHERE run_id = %s"
    assert select(query, run.pk)[0]["total"] == pytest.approx(1_100)


def test_a_date_and_a_time_apart(take):
    take("earthquakes", "earthquakes_date_and_time_apart.csv")
    assert Earthquake.objects.get().origin_time == datetime(2018, 6, 18, 7, 58, tzinfo=JST)


def test_the_list_from_jmas_database(take):
    take("earthquakes", "earthquakes_jma_database.csv")
    found = Earthquake.objects.get()
    assert found.origin_time == datetime(2020, 1, 2, 3, 4, 5, 600_000, tzinfo=JST)
    assert (found.code, found.depth_km, found.mj) == ("jma-20200102-03040560", 12, 4.1)
    assert (found.lat_deg, found.lon_deg) == pytest.approx((35 + 1 / 60, 135.7))


@pytest.mark.usefixtures("_t1")
def test_classes_written_as_numbers(take):
    take("observations", "observations_class_as_number.csv")
    stored = Observation.objects.order_by("station__code").values_list(
        "intensity", "intensity_class"
    )
    assert list(stored) == [(None, "4"), (None, "3"), (None, "4")]


def test_a_catalogue_with_classes_only(take):
    take("observations", "observations_classes_only.dat")
    assert list(Observation.objects.values_list("intensity", "intensity_class")) == [(None, "4")]


@pytest.mark.usefixtures("_t1")
def test_marks_for_missing_values(take):
    assert take("observations", "observations_missing_value_marks.csv").count("a mark for a") == 2
    stored = Observation.objects.values_list("pgv_cm_s", "pga_cm_s2", "intensity")
    assert list(stored) == [(None, None, 3.2)]


def test_a_hidden_row(take):
    assert "hidden or filtered out in Excel" in take("facilities", "facilities_hidden_row.xlsx")


def test_two_lists_with_one_file_name(take):
    for folder in ("shelters", "hospitals", "shelters", "hospitals"):
        take("facilities", f"facilities_same_file_name/{folder}/data.csv")
    assert facilities("list_name", "name", "kind") == [
        ("data", "甲避難所", "shelter"),
        ("data (2)", "乙病院", "hospital"),
    ]


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("facilities_kind_only_in_names.csv", ["school", "hospital"]),
        ("学校一覧.csv", ["school"]),
        ("指定避難所一覧.csv", ["shelter", "shelter"]),
        ("facilities_heading_hinanjomei.csv", ["shelter"]),
        ("facilities_dash_only_row.csv", ["school"]),
    ],
)
def test_kinds_of_facility(take, name, kinds):
    take("facilities", name)
    assert [kind for (kind,) in facilities("kind")] == kinds


def test_points_as_geojson(take):
    take("facilities", "facilities_points.geojson")
    assert facilities("name", "lat_deg", "lon_deg") == [("甲公民館", 35.01, 135.76)]


def test_a_closed_school_is_left_out(take):
    assert "it is closed" in take("facilities", "282031_educational_institution.csv")
    assert facilities("name", "kind", "address") == [("見本小学校", "school", "明石市見本町1-1")]


@pytest.mark.parametrize("has_boundary", [True, False])
def test_positions_far_from_their_municipality(take, has_boundary):
    if has_boundary:
        ward = made_up.feature("26104", "中京区", 135.72, 35, 135.78, 35.03)
        load("municipalities", made_up.collection(ward), "ward.geojson")
    take("facilities", "facilities_misplaced.csv")
    warnings = Import.objects.latest("id").report["warnings"]
    assert [warning["value"] for warning in warnings] == ["乙避難所", "丙避難所"]
    assert ("outside 26104" in warnings[0]["text"]["en"]) == has_boundary


def downloaded(client, job, name):
    response = client.get(reverse("admin:imports_import_listing", args=[job.pk, name]))
    return list(csv.reader(io.StringIO(b"".join(response.streaming_content).decode("utf-8-sig"))))


def test_a_refusal_offers_to_take_the_rest(staff):
    page = upload(staff, "facilities", (CASES / "facilities_one_swapped_row.csv").read_bytes()).text
    assert "look swapped" in page
    assert "Leave these out and take the rest" in page
    assert "2 left out" in take_step(staff, "skip").text
    assert not Facility.objects.exists()
    take_step(staff, "store")
    assert facilities("name") == [("甲公民館",)]
    rows = downloaded(staff, Import.objects.latest("id"), "left-out")
    assert [row[5:] for row in rows] == [
        ["名称", "緯度", "経度"],
        ["乙公民館", "135.77", "35.02"],
        ["丙公民館", "35.03", ""],
    ]


def test_rows_without_a_position_are_counted_and_all_listed(take, staff):
    assert "60 left out" in take("facilities", "facilities_60_without_position.csv")
    rows = downloaded(staff, Import.objects.latest("id"), "left-out")[1:]
    assert [row[5] for row in rows] == [f"集会所{number}" for number in range(60)]
