import csv
import io
import zipfile
from collections import Counter

import numpy as np
import openpyxl
import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.jma import reported_intensity
from engine.mesh import MESHES
from engine.messages import Refusal
from ground.models import Facility
from imports.importing import import_paths
from scenarios.models import CollapseCurves, Fault, Run
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import verify
from tests import made_up
from tests.breadth import examples
from tests.exported import (
    commonest_class,
    csv_rows,
    layer_columns,
    opened_text,
    raster_bands,
    widest_class_drawn,
)
from tests.made_up import STOCK_COLUMNS
from tests.paths import TABLES, rows_of
from tests.stored import (
    cells,
    compute,
    load,
    load_world,
    maximum_run,
    observed_run,
    select,
    try_import,
    warnings,
)

pytestmark = pytest.mark.django_db
PRINTED = {row["intensity"]: row for row in rows_of(TABLES / "cabinet_collapse.csv")}
STOCK = dict(zip(STOCK_COLUMNS.strip().split(","), (1200, 1600, 700, 0, 0, 100), strict=True))


@pytest.fixture
def world():
    load_world()


@pytest.fixture
def exposed(world):
    load("buildings", made_up.BUILDINGS)
    load("population", made_up.CENSUS.encode("cp932"), "tblT001100S5235.txt")
    load("facilities", made_up.FACILITIES)


def towns(run):
    rows = select("SELECT * FROM reports.municipality_summary WHERE run_id = %s", run.pk)
    return {row["municipality_code"]: row for row in rows}


def by_the_table(run):
    """Collapses of each class, if the stock is even over the west town."""
    west = [row for row in cells(run).values() if row["municipality_code"] == "28901"]
    rows = [
        PRINTED.get(f"{min(reported_intensity(cell['intensity']), 7):.1f}", {}) for cell in west
    ]
    return {
        name: sum(count / len(west) * float(row.get(name, 0)) for row in rows)
        for name, count in STOCK.items()
    }


@pytest.mark.parametrize(
    "make",
    [
        compute,
        lambda: maximum_run("T1", beneath=True),
        lambda: observed_run(observed="station,pgv\nOWN,150\nCELL,90\n", condition=True),
    ],
)
def test_collapse_and_deaths_follow_the_printed_table_in_any_kind_of_run(make):
    load_world(**{f"c{code}": 160 for code in made_up.BLOCK_CODES[::2]})
    load("buildings", made_up.BUILDINGS)
    run = make()
    expected, (west, east) = by_the_table(run), towns(run).values()
    assert sum(expected.values()) > 1
    rows = select("SELECT * FROM reports.municipality_damage WHERE run_id = %s", run.pk)
    assert {row["building_class"]: row["collapsed_buildings"] for row in rows} == pytest.approx(
        expected, rel=1e-5
    )
    deaths = sum(count * (0.0676 if name[0] == "w" else 0.0084) for name, count in expected.items())
    assert (west["buildings"], west["deaths"]) == pytest.approx((3600, deaths), rel=1e-5)
    in_cells = sum(row["collapsed_buildings"] or 0 for row in cells(run).values())
    assert in_cells == pytest.approx(west["collapsed_buildings"], rel=1e-5)
    assert (east["buildings"], east["collapsed_buildings"], east["population"]) == (None,) * 3
    assert "Verified" in str(verify(run))


@settings(max_examples=examples(30), suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(list(MESHES)),
    st.sampled_from(
        [
            "municipality",
            "district",
            "52354000",
            "523540001",
            "5235400011",
            "52354000114",
            "523540001919",
        ]
    ),
    st.lists(st.integers(1, 5000), min_size=6, max_size=6),
    st.booleans(),
)
def test_buildings_and_people_are_conserved_at_every_mesh_size(db, mesh, by, counts, with_people):
    with transaction.atomic():
        load_world(c5235400011=0)
        if with_people:
            load("population", made_up.CENSUS)
        column, place = {
            "municipality": ("municipality_code", 28901),
            "district": (by, "本町"),
        }.get(by, ("mesh_code", by))
        files = {"stock.csv": f"{column},{STOCK_COLUMNS}{place},{','.join(map(str, counts))}\n"}
        if by == "district":
            files["cells.csv"] = (
                "地区,メッシュコード\n本町,523540000000\n本町,523540011919\n本町,523540090000\n"
            )
        load("buildings", made_up.zipped(files), "stock.zip")
        run = compute(mesh=mesh)
        query = "SELECT building_class, sum(buildings) FROM reports.municipality_damage GROUP BY 1"
        stored = {row["building_class"]: row["sum"] for row in select(query)}
        assert stored == pytest.approx(dict(zip(STOCK, counts, strict=True)), rel=1e-5)
        [classed] = select("SELECT sum(population) FROM reports.municipality_class")
        unknown = sum(town["population_without_result"] or 0 for town in towns(run).values())
        assert (
            classed["sum"] is None
            if not with_people
            else classed["sum"] + unknown == pytest.approx(448)
        )
        transaction.set_rollback(True)


def test_a_towns_buildings_follow_its_people_even_beyond_the_area(exposed):
    own = cells(compute(mesh="1km"))
    assert [own[code]["buildings"] for code in ("52354000", "52354001", "52354010")] == [
        2700,
        900,
        0,
    ]
    assert [own[code]["population"] for code in ("52354000", "52354002", "52354010")] == [
        300,
        None,
        None,
    ]
    assert (own["52354010"]["collapsed_buildings"], own["52354009"]["collapsed_buildings"]) == (
        0,
        None,
    )
    part = compute(box_deg=[135.0125, 35, 135.025, 35.05])
    assert towns(part)["28901"]["buildings"] == pytest.approx(900)


def test_a_citys_buildings_are_shared_among_its_wards(world):
    load("municipalities", made_up.TOWNS.replace("28901", "28101").replace("28902", "28102"))
    load("buildings", made_up.BUILDINGS.replace("28901", "28100"))
    assert towns(compute(area_codes=["28102"]))["28102"]["buildings"] == pytest.approx(1800)


def test_people_in_the_box_but_in_no_cell_are_counted_as_unknown(world):
    load("population", "mesh_code,population\n52354000,10\n52354100,7\n")
    run = compute(box_deg=[135, 35, 135.25, 35.05])
    [row] = select("SELECT * FROM reports.run_history")
    assert (row["population"], row["population_without_result"]) == pytest.approx((17, 7))
    assert "population_beyond" in warnings(run)


@pytest.mark.parametrize(
    ("columns", "row", "buildings"),
    [
        (STOCK_COLUMNS, "33.3%,44.4%,19.4%,0%,0%,2.8%", None),
        (STOCK_COLUMNS, "0.333,0.444,0.194,0,0,0.028", None),
        ("棟数," + STOCK_COLUMNS, "36,33.3,44.4,19.4,,,2.8", 36),
        (
            "木造S34以前,木造S35～S55,木造S56以降,"
            "非木造S46以前,非木造S47～S55,非木造S56以降,合計\n",
            "12,16,7,0,0,1,36",
            36,
        ),
    ],
)
def test_counts_and_shares_give_the_same_rate(world, columns, row, buildings):
    load("buildings", f"mesh_code,{columns}5235400011,{row}\n")
    cell = cells(compute())["5235400011"]
    printed = PRINTED[f"{reported_intensity(cell['intensity']):.1f}"]
    expected = sum(count / 3600 * float(printed[name]) for name, count in STOCK.items())
    assert cell["collapse_rate"] == pytest.approx(expected, rel=2e-3)
    assert cell["buildings"] == pytest.approx(buildings)


def test_the_four_class_form_is_reported_in_four_classes(world):
    load(
        "buildings",
        "市区町村コード,木造旧耐震,木造新耐震,非木造旧耐震,非木造新耐震\n28901,10,20,30,40\n合計,10,20,30,40\n",
    )
    compute()
    rows = select(
        "SELECT structure, era, round(buildings) AS n FROM reports.municipality_damage ORDER BY 3"
    )
    assert [tuple(row.values()) for row in rows] == [
        ("wood", "to_1980", 10),
        ("wood", "from_1981", 20),
        ("nonwood", "to_1980", 30),
        ("nonwood", "from_1981", 40),
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"mesh_code,{STOCK_COLUMNS}52354000,50%,20%,0,0,0,0\n", "add up to 70"),
        (f"mesh_code,total,{STOCK_COLUMNS}52354000,9,1,1,1,1,1,1\n", "add up to 6"),
        (f"mesh_code,{STOCK_COLUMNS}52354000,-1,0,0,0,0,0\n", "must be from 0"),
        (f"mesh_code,{STOCK_COLUMNS}52354000,n/a,1,0,0,0,0\n", "Enter 0 for none"),
        (f"district,{STOCK_COLUMNS}本町,1,0,0,0,0,0\n", "has no cells"),
        (f"{STOCK_COLUMNS}1,0,0,0,0,0\n", "says where"),
        (made_up.BUILDINGS + "28901,1,1,1,1,1,1\n", "other values"),
        (made_up.BUILDINGS + "28902,100%,0,0,0,0,0\n", "only shares"),
        ("mesh_code,wood_to_1959\n52354000,1\n", "wood_1960_1980"),
    ],
)
def test_bad_stock_is_refused(content, expected):
    assert expected in str(try_import("buildings", content).report)


def test_own_curves_are_entered_used_and_frozen(staff, world):
    load("buildings", made_up.BUILDINGS)
    form = {
        f"{part}_{name}": value
        for name in STOCK
        for part, value in (("median", 3), ("spread", 0.1))
    }
    form |= {"name": "県独自", "zero_below": 0, "frozen_above": 7}
    staff.post(reverse("admin:scenarios_collapsecurves_add"), form)
    run = compute(curves=CollapseCurves.objects.get(), occupancy=0.5, occupants_ratio=10)
    west = towns(run)["28901"]
    assert west["collapsed_buildings"] == pytest.approx(3600)
    assert west["deaths"] == pytest.approx(0.5 * (0.0676 * 3500 + 0.0084 * 10 * 100))
    CollapseCurves.objects.update(zero_below=7)
    assert "Verified" in str(verify(run))
    assert changes_since(run, Run.objects.get().scenario) == ["Damage estimate"]


def test_retrofitting_gives_old_houses_the_newest_rate(staff, world):
    load("buildings", made_up.BUILDINGS)
    run = compute()
    now = sum(by_the_table(run).values())
    load("buildings", made_up.BUILDINGS.replace("1200,1600,700", "840,1120,1540"))
    after = towns(compute())["28901"]["collapsed_buildings"]
    response = staff.get(
        reverse("admin:scenarios_run_csv", args=[run.pk, "retrofit"]), {"retrofit": 30}
    )
    row = list(csv.reader(io.StringIO(b"".join(response).decode())))[1]
    assert list(map(float, row[2:5])) == pytest.approx([now, after, now - after], abs=0.051)


def test_a_facility_has_its_cells_intensity(exposed):
    run = compute()
    [row] = select("SELECT * FROM reports.facility_result")
    assert (row["name"], row["kind"], row["mesh_code"]) == ("西町小学校", "shelter", "5235402141")
    assert row["intensity"] == cells(run)["5235402141"]["intensity"]
    load("facilities", made_up.FACILITIES)
    assert Facility.objects.count() == 2


def test_a_run_keeps_its_exposure_and_can_be_made_again(exposed):
    run = compute()
    before = towns(run)
    assert run.input_checksum != compute(with_damage=False).input_checksum
    load("buildings", made_up.BUILDINGS.replace("1200", "1"))
    load("population", "mesh_code,population\n52354000,1\n", name="e-Stat T001100")
    assert (towns(run), changes_since(run, run.scenario)) == (before, ["Population", "Buildings"])
    assert "Verified" in str(verify(run))
    perform_run(again := create_run(scenario_from(run)))
    assert again.input_checksum == run.input_checksum
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE results.municipality_damage SET deaths = deaths + 1")
    with pytest.raises(Refusal, match="municipality totals"):
        verify(run)


def test_damage_reaches_the_page_the_api_and_every_export(staff, exposed, tmp_path):
    run = maximum_run(beneath=True, preset="cabinet-office")
    collapsed = towns(run)["28901"]["collapsed_buildings"]
    page = staff.get(run.get_absolute_url())
    assert all(
        text in page.text
        for text in (f">{round(collapsed, -1):,.0f}<", "西町小学校", "Population by intensity")
    )
    for layer in page.context["map"]["layers"]:
        assert staff.get(layer["url"].format(z=9, x=448, y=202)).status_code == 200
    api = {
        part: staff.get(f"/api/v1/runs/{run.pk}/{part}/").json()["results"]
        for part in ("municipalities", "damage", "facilities", "cells")
    }
    assert api["municipalities"][0]["collapsed_buildings"] == collapsed
    assert (len(api["damage"]), len(api["facilities"]), api["cells"][0]["population"]) == (
        6,
        1,
        18.75,
    )
    for suffix in ("pdf", "xlsx", "gpkg", "geojson", "tif", "png", "csv"):
        call_command("export_run", run.pk, tmp_path / f"a.{suffix}", stdout=io.StringIO())
    people = raster_bands(tmp_path / "a.tif")["population"]
    assert people[people > 0].sum() == pytest.approx(448)
    for suffix in ("gpkg", "geojson"):
        columns = layer_columns(tmp_path / f"a.{suffix}")
        assert np.nansum(columns["population"]) == pytest.approx(448)
        assert np.nanmax(columns["collapse_rate"]) > 0
    headings, *rows = csv_rows(tmp_path / "a.csv")
    people = [row[headings.index("人口")] for row in rows]
    assert sum(map(float, filter(None, people))) == pytest.approx(448, rel=0.01)
    assert widest_class_drawn(tmp_path / "a.png") == commonest_class(run)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["建物の全壊"]
    assert sheet["D2"].value == round(collapsed, 1)
    text = "".join(opened_text(tmp_path / "a.pdf").split())
    rounded = f"全壊棟数（棟）{round(collapsed, -1):,.0f}"
    assert all(part in text for part in (rounded, "耐震化の効果", "曝露人口", "西町小学校"))


def test_a_scenario_says_when_its_area_first_gets_facilities(staff):
    load_world()
    url = reverse("admin:scenarios_scenario_change", args=[compute().scenario_id])
    load("facilities", "name,lat,lon\n遠く,36.5,137\n", name="遠く")
    assert 'id="changes"' not in staff.get(url).text
    load("facilities", made_up.FACILITIES)
    assert "Intensity at facilities" in staff.get(url).text


def test_a_fault_is_made_from_its_length(staff):
    form = {
        "code": "L1",
        "name": "長さ",
        "lat_deg": 35,
        "lon_deg": 135,
        "strike_deg": 10,
        "length_km": 20,
    }
    form |= {"slip": "dip-slip", "bedrock_km": 2.5, "bottom_km": 18}
    staff.post(reverse("admin:scenarios_fault_from_length"), form)
    source = Fault.objects.get().source()
    plane = source.planes[0]
    assert (source.mw, plane.top_km, plane.width_km) == pytest.approx((6.69, 5, 18.38), abs=0.005)


def test_kanagawas_population_by_class_and_the_unknown_add_up(real_data):
    files = {
        "ground": "ground/*-5[23]3[89].csv",
        "municipalities": "boundaries/*_14_*",
        "population": "population/*",
    }
    for kind, pattern in files.items():
        assert import_paths(kind, sorted(real_data.glob(pattern))).status == "done"
    load("faults", made_up.FAULT.replace("34.9,135.0", "35.2,139.2"))
    census = {}
    for path in real_data.glob(files["population"]):
        with zipfile.ZipFile(path) as archive:
            lines = archive.read(archive.namelist()[0]).decode("cp932").splitlines()
        census |= {row[0]: int(row[4]) for row in csv.reader(lines[2:])}

    def accounted(run):
        [classed] = select(
            "SELECT sum(population) FROM reports.municipality_class WHERE run_id = %s", run.pk
        )
        return classed["sum"] + sum(
            town["population_without_result"] or 0 for town in towns(run).values()
        )

    run = compute(area_codes=["14"], mesh="1km")
    assert accounted(run) == pytest.approx(sum(census.get(code, 0) for code in cells(run)), abs=0.5)
    # At 250 m, a kilometre's people are shared among its land, some of it over the border.
    run, land = compute(area_codes=["14"]), set()
    for path in real_data.glob(files["ground"]):
        rows = csv.reader(line for line in path.read_text().splitlines() if line[0] != "#")
        land |= {row[0] for row in rows if float(row[2])}
    parts = Counter(code[:8] for code in land)
    inside = sum(census.get(code[:8], 0) / parts[code[:8]] for code in land & cells(run).keys())
    assert accounted(run) == pytest.approx(inside, rel=1e-4)
    for mesh in ("500m", "250m", "125m"):
        run = compute(mesh=mesh, box_deg=[139, 34 + 2 / 3, 140, 36])
        whole = run.totals["damage"]
        classed = sum(whole["class_population"].values())
        assert classed + whole["population_without_result"] == pytest.approx(
            sum(census.values()), abs=5
        )
