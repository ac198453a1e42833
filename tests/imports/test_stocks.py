"""Buildings, daytime people and capacities: imported every way, and kept whole on any mesh."""

import json

import numpy as np
import pytest
import shapely
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from procrastinate.contrib.django.models import ProcrastinateJob

from engine.mesh import MESHES, Box
from ground.areas import Area, cells_of
from ground.exposure.on_cells import Target, place
from ground.models import BuildingStock, Facility, GroundModel, Municipality, Population
from imports.formats.exposure.stock import districts
from imports.importing import import_paths
from imports.models import Import, Misreading
from imports.rereading import CORRECTS, find_misreadings
from imports.tasks import import_task
from tests import made_up
from tests.imports.formats.test_stocks import AGES, ROLL, STRUCTURES, SURVEY
from tests.stored import compute, load, load_world, select, take_step, try_import, upload

pytestmark = pytest.mark.django_db

# Two towns whose coast and border follow no mesh, each of two districts.
SHAPES = {
    "289010010": [(135.003, 35.004), (135.031, 35.009), (135.022, 35.021), (135.006, 35.017)],
    "289010020": [(135.006, 35.017), (135.022, 35.021), (135.013, 35.033)],
    "289020010": [(135.031, 35.009), (135.058, 35.003), (135.049, 35.027), (135.022, 35.021)],
    "289020020": [(135.058, 35.003), (135.0582, 35.0031), (135.0579, 35.0033)],  # a few houses
}
AREAS = made_up.collection(
    *(
        {
            "type": "Feature",
            "properties": {"KEY_CODE": code, "CITY_NAME": f"町{code[4]}", "S_NAME": "本町"},
            "geometry": shapely.Polygon(points).__geo_interface__,
        }
        for code, points in SHAPES.items()
    )
)
BY_AREA = "KEY_CODE,木造～1980,木造1981～,非木造～1980,非木造1981～\n"


def town_totals(mesh, area=None):
    """The buildings that a run of the area would have in each municipality."""
    area, ground = area or Area(("28",)), GroundModel.objects.get()
    cells = cells_of(area, MESHES[mesh], ground)
    stock, population = BuildingStock.objects.get(), Population.objects.first()
    placed = place(population, stock, Target.of(ground, cells, area.box), cells)[1]
    amounts = np.nansum(placed.amounts, axis=0)
    return {town.code: amounts[cells.municipality == int(town.code)].sum() for town in cells.towns}


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.integers(1, 60), min_size=4, max_size=4), st.booleans(), st.randoms())
def test_each_town_keeps_its_total_at_every_mesh_size(db, counts, is_roll, random):
    with transaction.atomic():
        load("ground", made_up.ground())
        load("population", made_up.CENSUS)
        rows = [f"{code},{count},0,0,{count}" for code, count in zip(SHAPES, counts, strict=True)]
        if is_roll:
            rows = []
            for points, count in zip(SHAPES.values(), counts, strict=True):
                corners = np.array(points)
                weights = np.random.default_rng(random.getrandbits(8)).dirichlet(
                    [1] * len(corners), 2 * count
                )
                inner = shapely.LineString([SHAPES["289010010"][1], SHAPES["289010010"][2]])
                # Within a 50 m cell of the border, a building may go to either town.
                lon_lat = weights @ corners
                lon_lat[shapely.dwithin(inner, shapely.points(lon_lat), 4e-4)] = corners.mean(0)
                rows += [f"木造,1970,{lat},{lon}" for lon, lat in lon_lat]
        table = ("構造,建築年,緯度,経度\n" if is_roll else BY_AREA) + "\n".join(rows)
        load("auto", made_up.zipped({"areas.geojson": AREAS, "stock.csv": table}), "both.zip")
        expected = {"28901": 2 * sum(counts[:2]), "28902": 2 * sum(counts[2:])}
        for mesh in MESHES:
            assert town_totals(mesh) == pytest.approx(expected, rel=1e-5), mesh
        assert town_totals("1km", Area(("28901",))) == pytest.approx({"28901": expected["28901"]})
        # A neighbour's boundary from another source overlaps this town.
        overlapping = made_up.feature("27901", "北町", 135, 35.028, 135.1, 35.1)
        load("municipalities", made_up.collection(overlapping), "other.geojson")
        assert town_totals("250m") == pytest.approx(expected, rel=1e-5)
        transaction.set_rollback(True)


def test_a_roll_by_mesh_code_keeps_the_buildings_of_a_coastal_cell():
    load("ground", made_up.ground())
    load("municipalities", AREAS, "areas.geojson")
    # The town's corner is in this 250 m cell, but its centre is offshore.
    load("buildings", "メッシュコード,構造,建築年\n5235400013,木造,1970\n5235401111,木造,1990")
    for mesh in ("1km", "500m", "250m"):
        assert town_totals(mesh) == {"28901": 2, "28902": 0}


@pytest.mark.parametrize("most_cells", [600_000, 0], ids=["a city's", "a prefecture's"])
def test_a_district_is_filled_by_population_and_cut_by_a_box(monkeypatch, most_cells):
    monkeypatch.setattr(districts, "_MOST_FINE_CELLS", most_cells)
    load_world()
    square = made_up.feature("", "", 135, 35, 135.025, 35 + 1 / 120) | {
        "properties": {"地区": "甲"}
    }
    files = {"a.geojson": made_up.collection(square), "t.csv": "地区,木造,非木造\n甲,300,100"}
    load("auto", made_up.zipped(files), "both.zip")
    west_half = Area(box=Box(135, 35, 135.0125, 35.05))
    assert town_totals("250m", west_half) == pytest.approx({"28901": 200})
    load("population", "mesh_code,population\n52354000,30\n52354001,10")
    for mesh in MESHES:
        assert town_totals(mesh, west_half) == pytest.approx({"28901": 300}, rel=1e-5)


@pytest.mark.parametrize(("text", "total"), [(ROLL, 5), (SURVEY, 1300)], ids=["roll", "survey"])
def test_a_run_takes_a_stock_in_its_own_classes(text, total):
    load_world()
    load("auto", text)
    [row] = select(
        "SELECT sum(buildings), sum(collapsed_buildings) AS collapsed"
        " FROM reports.municipality_damage WHERE run_id = %s",
        compute().pk,
    )
    assert row["sum"] == pytest.approx(total)
    assert 0 < row["collapsed"] < total


def test_the_check_shows_a_roll_and_then_stores_it(staff):
    page = upload(staff, "auto", ROLL.replace("家屋番号", "所有者"), "roll.csv", preview="1").text
    for words in ("has 5 buildings", "Wooden, 1960–1962: 1", "6.00 times", "personal data"):
        assert words in page
    assert len(Import.objects.get().listing["positions"]) == 5
    assert not BuildingStock.objects.exists()
    take_step(staff, "store")
    stored = staff.get(f"/admin/ground/buildingstock/{BuildingStock.objects.get().pk}/change/")
    assert "Non-wooden, from 1981 (four storeys or more: 50.0%)" in stored.text


def test_the_api_takes_two_tables_with_their_polygons(staff):
    texts = {"areas.geojson": AREAS, "構造.csv": STRUCTURES, "年代.csv": AGES}
    files = [
        SimpleUploadedFile(name, text.replace("本町,", "289010010,").encode())
        for name, text in texts.items()
    ]
    staff.post("/api/v1/imports/", {"kind": "buildings", "files": files})
    import_task(**ProcrastinateJob.objects.latest("id").args)
    [stock] = staff.get("/api/v1/building-stocks/").json()["results"]
    assert (stock["name"], stock["by"], stock["unit"]) == ("構造", "district", "buildings")
    assert stock["total"] == pytest.approx(99)
    assert not Municipality.objects.exists()


def test_a_rolls_columns_can_be_picked_and_its_bad_rows_left_out():
    text = ROLL.replace("建築年", "竣工").replace("S35", "三十五")
    assert try_import("buildings", text).report["tables"][0]["columns"][1]["name"] == "year"
    job = load("buildings", text, columns={"year": "竣工"}, skip_bad=True)
    assert [row["row"] for row in job.report["left_out"]] == [3]
    assert BuildingStock.objects.get().total == 4


def test_municipalities_by_name_and_a_city_beside_its_wards():
    load_world()
    load("buildings", "市町村,木造,非木造\n西町,5,1\n東町,7,2\n県計,12,3")
    assert BuildingStock.objects.get().zones == [["28901", [5, 1]], ["28902", [7, 2]]]
    assert try_import("buildings", "市町村,木造,非木造\n北町,5,1").status == "failed"
    header = "コード,木造～1980,木造1981～,木造不詳,非木造\n"
    load("buildings", header + "26100,1000,1000,900,0\n26101,900,100,900,0\n26102,100,900,0,0")
    assert BuildingStock.objects.get().total == pytest.approx(2900)


def test_a_daytime_population_is_kept_apart():
    load_world()
    load("population", "mesh_code,population\n52354000,70", daytime=True, name="day")
    assert "population" not in compute().provenance
    load("auto", "メッシュコード,夜間人口,昼間人口\n52354000,30,80", "両方.csv")
    assert set(Population.objects.values_list("name", "is_daytime", "total")) == {
        *(("day", True, 70), ("両方", False, 30), ("両方（昼間）", True, 80))
    }
    assert try_import("population", "mesh_code,人口\n52354000,1", name="day").status == "failed"


def test_a_list_from_an_earlier_version_gains_its_capacities():
    text = "名称,緯度,経度,想定収容人数\n甲,35,135,300\n乙,35,135.1,\n"
    job = load("facilities", text)
    Facility.objects.update(capacity=None)
    Import.objects.update(readers_version=2)
    find_misreadings()
    assert [each.subject for each in Misreading.objects.all()] == ["甲"]
    load("facilities", text, **{CORRECTS: job.pk})
    assert list(Facility.objects.values_list("capacity", flat=True)) == [300, None]
    load("facilities", "名称,種別,緯度,経度\n甲,避難所,35,135\n乙,避難所,35,135.1\n")
    assert list(Facility.objects.values_list("capacity", flat=True)) == [300, None]


def test_takamatsus_tables_and_the_housing_survey_keep_their_totals(real_data):
    folder = real_data / "buildings"
    job = import_paths("auto", sorted(folder.glob("*.xlsx")))
    assert "Rows that repeat" in json.dumps(job.report["warnings"])
    stock = BuildingStock.objects.get()
    # The sum of the table of structures: 199,819 wooden, 69,685 others and 74 unknown.
    [(town, amounts)] = stock.zones
    assert (town, stock.unit, stock.total) == ("37201", "buildings", pytest.approx(269_578))
    assert 199_819 <= sum(amounts[:6]) <= 199_819 + 74
    # Its 56,941 oldest, of the 269,582 whose age is known.
    assert (amounts[0] + amounts[6]) / stock.total == pytest.approx(56_941 / 269_582, rel=1e-3)
    import_paths("auto", list(folder.glob("housing_survey*")), name="survey")
    stock = BuildingStock.objects.get(name="survey")
    sums = [sum(row[part]) for _town, row in stock.zones for part in (slice(7), slice(7, None))]
    assert (stock.unit, sums) == ("dwellings", pytest.approx([7180, 2350, 11_300, 3770]))


def test_a_list_of_schools_with_their_structures_is_no_tax_roll():
    job = load("auto", "学校名,構造,建築年,階数,緯度,経度\n西町小学校,RC,1975,3,35,135\n")
    assert [kind["name"] for kind in job.report["kinds"]] == ["facilities"]
