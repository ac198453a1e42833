"""The office's area: its first-level meshes, its maps' first view, and its use as a default."""

import json
import zipfile
from dataclasses import astuple

import pytest
import shapely
from django.core.management import CommandError, call_command
from hypothesis import given, strategies

from engine.mesh import MESHES
from ground.first_meshes import first_mesh_box, first_mesh_of_block, first_meshes_of
from ground.models import Office
from ground.office_area import first_view, view_of
from ground.prefectures import PREFECTURE_CODES
from scenarios.models import Fault, Run, Scenario
from tests import made_up
from tests.stored import load, load_world, scenario

# Islands that simplified boundaries leave out, from an atlas: prefecture, latitude, longitude.
ISLANDS = {
    "沖ノ鳥島": ("13", 20.425, 136.07),
    "南鳥島": ("13", 24.287, 153.98),
    "孀婦岩": ("13", 29.794, 140.342),
    "須美寿島": ("13", 31.44, 140.051),
    "ベヨネース列岩": ("13", 31.888, 139.918),
    "銭洲": ("13", 33.94, 138.82),
    "竹島": ("32", 37.24, 131.87),
    "大正島": ("47", 25.922, 124.558),
    "与那国島": ("47", 24.45, 122.94),
    "択捉島": ("01", 45.52, 148.75),
    "舳倉島": ("17", 37.85, 136.92),
    "男女群島": ("42", 31.99, 128.35),
}


@pytest.mark.parametrize(("prefecture", "lat_deg", "lon_deg"), ISLANDS.values(), ids=ISLANDS)
def test_a_prefectures_meshes_hold_its_remote_islands(prefecture, lat_deg, lon_deg):
    assert int(lat_deg * 1.5) * 100 + int(lon_deg) - 100 in first_meshes_of([prefecture])


@given(strategies.floats(20, 46), strategies.floats(122, 154))
def test_a_place_lies_in_the_box_of_its_blocks_mesh(lat_deg, lon_deg):
    mesh = MESHES["1km"]
    block = int(mesh.keys_at(lat_deg, lon_deg)) // mesh.block_cells
    box = shapely.box(*astuple(first_mesh_box(first_mesh_of_block(block))))
    assert box.distance(shapely.Point(lon_deg, lat_deg)) < 1e-8
    assert box.area == pytest.approx(2 / 3)  # 1° by 40′, as JIS X 0410 has it


def test_the_meshes_are_those_of_the_national_ground_and_boundaries(real_data):
    with zipfile.ZipFile(real_data / "national/Z-V3-JAPAN-AMP-VS400_M250.zip") as ground:
        published = sorted(int(name[-8:-4]) for name in ground.namelist())
    assert first_meshes_of(PREFECTURE_CODES) == published
    boxes = [shapely.box(*astuple(first_mesh_box(mesh))) for mesh in published]
    beyond = {}
    with zipfile.ZipFile(real_data / "national/N03-21_210101.zip") as boundaries:
        for code in PREFECTURE_CODES:
            features = json.loads(boundaries.read(f"N03-21_{code}_210101.json"))["features"]
            land = [shapely.geometry.shape(f["geometry"]) for f in features if f["geometry"]]
            touched = {published[i] for i in shapely.STRtree(land).query(boxes, "intersects")[0]}
            assert touched <= set(first_meshes_of([code])), code
            beyond |= dict.fromkeys(set(first_meshes_of([code])) - touched, code)
    # The islands above, and capes that the simplified outlines cut short.
    assert beyond == {
        **dict.fromkeys((3036, 4440, 4739, 4740, 5038), "13"),
        **{3824: "47", 5531: "32", 5136: "23", 6740: "01"},
    }


def set_office(*codes):
    Office(pk=1, area_codes=list(codes)).save()


def test_maps_open_on_the_area_without_its_remote_islands(db):
    japan, village = (122, 20, 154, 46), (135.01, 35.01, 135.02, 35.02)
    assert first_view(japan) == japan
    set_office("14")
    assert first_view(japan) == pytest.approx([138, 34 + 2 / 3, 140, 36])  # its four meshes
    mainland = [
        made_up.feature(f"2890{n}", f"町{n}", 135 + n / 10, 35, 135.1 + n / 10, 35.1)
        for n in range(5)
    ]
    island = made_up.feature("28909", "島村", 142, 27, 142.1, 27.1)
    load("municipalities", made_up.collection(*mainland, island), "towns.geojson")
    assert view_of(["28"]) == pytest.approx([135, 35, 135.5, 35.1])
    set_office("28")
    assert first_view(japan) == first_view(None) == view_of(["28"])
    assert first_view(village) == village
    assert first_view((140, 40, 146, 46)) == (140, 40, 146, 46)  # data that lies elsewhere


def area_of_a_run(*options):
    call_command("run_scenario", "--source", "T1", "--mesh", "1km", *options)
    return Run.objects.latest("pk").frozen.area.to_json()


def test_the_command_takes_the_offices_area_unless_it_is_given_another(db, capsys):
    load_world()
    everything = {"codes": [], "box": None}
    assert area_of_a_run() == everything
    set_office("28902")
    assert area_of_a_run()["codes"] == ["28902"]
    assert "The area is the office's" in capsys.readouterr().err
    assert area_of_a_run("--area", "all") == everything
    assert area_of_a_run("--area", "28901")["codes"] == ["28901"]
    assert area_of_a_run("--bbox", "135,35,135.1,35.05")["codes"] == []
    set_office("14")
    with pytest.raises(CommandError, match=r"Kanagawa, has no boundaries yet.*--area all"):
        area_of_a_run()


def test_the_api_gives_only_a_new_scenario_without_an_area_the_offices(staff):
    load_world()

    def made(**more):
        data = {"name": "a", "fault": Fault.objects.get().pk, **more}
        return staff.post("/api/v1/scenarios/", data, "application/json").json()

    old = made()
    assert old["area_codes"] == []
    set_office("28")
    assert made()["area_codes"] == made(box_deg=None)["area_codes"] == ["28"]
    assert made(area_codes=[])["area_codes"] == []
    assert made(box_deg=[135, 35, 135.1, 35.1])["area_codes"] == []
    renamed = staff.patch(f"/api/v1/scenarios/{old['id']}/", {"name": "b"}, "application/json")
    assert renamed.json()["area_codes"] == []


def test_the_form_proposes_the_offices_area_or_says_why_not(staff):
    load_world()
    set_office("28")
    form = staff.get("/admin/scenarios/scenario/add/").context["adminform"].form
    assert (form["area_kind"].value(), form["prefectures"].value()) == ("codes", ["28"])
    scenario(area_codes=[])
    page = staff.get(f"/admin/scenarios/scenario/{Scenario.objects.get().pk}/change/")
    assert page.context["adminform"].form["area_kind"].value() == "all"
    set_office("14")
    page = staff.get("/admin/scenarios/scenario/add/")
    assert page.context["adminform"].form["prefectures"].value() == []
    assert "Kanagawa, has no boundaries yet" in page.text
