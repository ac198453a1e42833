"""The home page's checklist, and the drop that takes every file."""

import io
import re
import zipfile

import pytest

from config.setting_up.land import Land
from config.setting_up.needs import needs_of
from ground.models import GroundModel, Municipality, Office
from imports.models import Import
from scenarios.models import Fault
from tests import made_up, made_up_faults
from tests.stored import load, load_world, take_step, try_import, upload

SHELTERS = (  # in the layout of GSI's list
    "NO,共通ID,施設・場所名,住所,指定緊急避難場所との住所同一,その他市町村長が必要と認める事項,"
    "受入対象者,緯度,経度,備考\n1,E2890100001112,西町小学校,兵庫県西町1,1,,,35.02,135.02,\n"
    "2,E2890100002112,西町公民館,兵庫県西町2,,,,35.03,135.03,\n"
)
EVERYTHING = {
    "buildings.csv": made_up.BUILDINGS,
    "tblT001100S5235.zip": made_up.zipped({"tblT001100S5235.txt": made_up.CENSUS.encode("cp932")}),
    "28000_1.csv": SHELTERS,
    "P-Y2030-PRM-ACT_AVR_LND_A98F_EN.csv": made_up_faults.ACTIVITY,
    "P-Y2030-PRM-AREA_SHP_LND_CGR5_01.csv": "# LON,LAT\n135.0,35.0\n135.1,35.0\n135.1,35.1\n",
    "P-Y2030-PRM-SHP_TYPE1_LND_A98F_EN.csv": made_up_faults.SHAPES,
    "code_p.dat": "5360000\t西町役場\t3501\t13501\t199604011200\t\n".encode("cp932"),
    "towns.zip": made_up.zipped({"N03-21_28.geojson": made_up.TOWNS}),
    "ground.csv": made_up.ground(),
}


def drop(client, files):
    return upload(client, "auto", files, only_adds="1")


def needs(*codes):
    return {need.kind: need for need in needs_of(Land(codes))}


def states(*codes):
    return {kind: need.state for kind, need in needs(*codes).items()}


def test_choosing_a_prefecture_lists_its_files_before_anything_is_imported(staff):
    assert "Use this prefecture" in staff.get("/admin/").text
    url = "/admin/ground/office/prefecture/"
    assert "Choose a prefecture." in staff.post(url, {"prefecture": "48"}, follow=True).text
    assert not Office.current().is_set
    page = staff.post(url, {"prefecture": "14"}, follow=True)
    assert re.findall(r'<li><a href="https://[^>]*>([^<]*)', page.text) == [
        *(f"Z-V4-JAPAN-AMP-VS400_M250-{mesh}.zip" for mesh in (5238, 5239, 5338, 5339)),
        *("N03-20250101_14_GML.zip", "P-Y2024-PRM.zip", "tblT001102Q14.zip", "14000_1.csv"),
        "code_p.zip",
    ]
    assert set(states("14").values()) == {"missing"}
    assert page.context["next_step"].title == "Set up"
    assert not any(step.url for step in page.context["steps"])


def test_one_drop_takes_every_kind_and_ticks_each_off(staff):
    Office(pk=1, area_codes=["28901"]).save()
    page = drop(staff, EVERYTHING)
    assert "The import is complete." in page.text, Import.objects.first().report
    assert set(states("28901").values()) == {"there"}
    assert page.context["next_step"].title == "Choose earthquakes"
    assert not staff.get("/admin/").context["setup"].is_open

    whole = needs("28")  # the prefecture has five more meshes, and a town without buildings
    assert whole["ground"].meshes == dict.fromkeys((5134, 5135, 5234, 5334, 5335), "missing") | {
        5235: "there"
    }
    assert whole["population"].state == whole["buildings"].state == "part"
    assert "東町" in whole["buildings"].found
    assert set(states("01").values()) == {"missing"}
    load("population", made_up.CENSUS.encode("cp932"), "tblT001100S28.txt")
    assert states("28")["population"] == "there"


def test_a_drop_that_would_replace_data_stores_nothing_until_it_is_agreed(staff):
    load_world()
    Office(pk=1, area_codes=["28"]).save()
    changed = {"a.csv": made_up.FAULT.replace("7.0", "7.2"), "b.csv": made_up.SECOND_FAULT}
    page = drop(staff, changed)
    assert "Nothing is stored yet" in page.text
    assert [fault.mw for fault in Fault.objects.all()] == [7.0]
    assert staff.get("/admin/").context["setup"].is_open
    page = take_step(staff, "store")
    assert "The import is complete." in page.text
    assert page.context["setup"].drop
    assert [fault.mw for fault in Fault.objects.all()] == [7.2, 7.0]


def test_a_drop_that_only_fills_blanks_is_stored_but_one_that_adds_a_plane_is_not(staff):
    load("faults", made_up_faults.SHAPES)
    load("faults", made_up.FAULT)
    load("stations", "code,name,lat,lon\n5360000,西町役場,35.017,135.017\n")
    more = {"P-Y2030-PRM-ACT_AVR_LND_A98F_EN.csv", "code_p.dat"}
    assert "The import is complete." in drop(staff, {name: EVERYTHING[name] for name in more}).text
    longer = made_up.FAULT + "T1,試験断層,7.0,crustal,35.17,135.0,2,0,90,10,16\n"
    assert "Nothing is stored yet" in drop(staff, {"faults.csv": longer}).text


def test_the_samples_boundaries_are_replaced_unasked_and_serve_no_other_prefecture(staff):
    load_world()
    Municipality.objects.update(is_sample=True)
    GroundModel.objects.update(is_sample=True)
    assert states("28901")["ground"] == states("28901")["municipalities"] == "sample"
    assert states("27")["ground"] == "missing"  # though Osaka shares the mesh
    Office(pk=1, area_codes=["28"]).save()
    assert "The import is complete." in drop(staff, {"towns.geojson": made_up.TOWNS}).text
    assert not Municipality.objects.filter(is_sample=True).exists()


def test_ground_that_leaves_out_part_of_a_mesh_is_completed_in_its_own_version(db):
    wide = made_up.collection(made_up.feature("28901", "広町", 135, 35, 135.25, 35.08))
    load("municipalities", wide, "towns.geojson")
    load("ground", made_up.ground(), name="J-SHIS V3")
    ground = needs("28901")["ground"]
    assert ground.meshes == {5235: "part"}
    assert [file.name for file in ground.files] == ["Z-V3-JAPAN-AMP-VS400_M250-5235.zip"]


def test_a_bad_file_is_named_on_the_home_page_and_stays_text(staff):
    Office(pk=1, area_codes=["28"]).save()
    page = drop(staff, {"ground.csv": made_up.ground(), "<b>x.csv": "甲,乙\n1,2\n"})
    assert "&lt;b&gt;x.csv" in page.text
    assert "See the problems" in page.text
    assert not GroundModel.objects.exists()


def test_mlits_download_is_taken_after_it_was_unpacked(staff, tmp_path):
    import pyogrio.raw

    source = made_up.write(tmp_path, "N03-20250101_28.geojson", made_up.TOWNS)
    about, _ids, shapes, columns = pyogrio.raw.read(source)
    for stem, values in (("", columns), ("_subprefecture", [columns[0], columns[1].copy()])):
        values[1][:] = "28000" if stem else values[1]
        path = tmp_path / f"N03-20250101_28{stem}.shp"
        kind = {"geometry_type": "Polygon", "crs": "EPSG:6668", "encoding": "UTF-8"}
        pyogrio.raw.write(path, shapes, values, about["fields"], **kind)
    for name in ("N03-20250101_28.xml", "KS-META-N03-20250101_28.xml"):
        made_up.write(tmp_path, name, '<?xml version="1.0"?><ksj:Dataset/>')
    drop(staff, {path.name: path.read_bytes() for path in tmp_path.iterdir()})
    assert Municipality.objects.count() == 2, Import.objects.first().report


def test_jshiss_download_is_taken_after_it_was_unpacked(staff, real_data):
    with zipfile.ZipFile(io.BytesIO((real_data / "national/P-Y2017-PRM.zip").read_bytes())) as all_:
        # Every file but the great troughs', which take most of the time.
        names = [name for name in all_.namelist() if "SHP_TYPE2_PLE" not in name]
        page = drop(staff, {name: all_.read(name) for name in names})
    assert "The import is complete." in page.text, Import.objects.first().report
    assert Fault.objects.get(code="F007701").published_probabilities


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "名称,住所,想定収容人数\n甲会館,西町1,30\n乙会館,西町2,50\n",
            "addresses, but no positions",
        ),
        (
            "名称\t住所\t緯度\t経度\t想定収容人数\n甲\t西町1\t35.01\t135.01\t30\n乙\t35.02\t135.02\t30\n",
            "This row has 4 values, and the header 5",
        ),
        (
            "名称\t緯度\t経度\t想定収容人数\n甲\t35.01\t135.01\n乙\t135.02\t35.02\n",
            "look swapped",
        ),
    ],
)
def test_a_list_of_facilities_is_told_what_it_really_lacks(db, text, said):
    [problem] = try_import("auto", text).report["problems"]
    assert said in problem["text"]["en"]
