"""A quantity is declared once, and is then found everywhere."""

import io

import pytest
from django.contrib.gis.gdal import GDALRaster
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from PIL import Image

from scenarios.consequences import registry
from scenarios.exports.formats import FORMATS
from scenarios.models import Fault, Run, Scenario
from scenarios.options import SETTINGS
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine
from tests import made_up
from tests.exported import opened_text
from tests.scenarios.made_up_consequence import BrokenPipes
from tests.stored import cells, compute, load, load_world, select

pytestmark = pytest.mark.django_db

MARSH, WATER = ("5235400011", "5235400012", "5235400911"), "5235400013"
AT_MARSH = {"lat": 35.001, "lon": 135.001}  # in the first of them


def ground(marsh=MARSH):
    rows = (
        f"{c},{13 if c in marsh else 3},{0 if c == WATER else 400}\n" for c in made_up.BLOCK_CODES
    )
    return "mesh_code,jcode,avs30\n" + "".join(rows)


@pytest.fixture(autouse=True)
def declared():
    before = dict(registry.CONSEQUENCES)
    registry.register(BrokenPipes())
    load_world()
    load("ground", ground(), name="微地形")
    yield
    registry.CONSEQUENCES.clear()
    registry.CONSEQUENCES.update(before)
    SETTINGS.pop("pipes_per_step")


@pytest.fixture
def run():
    return compute(settings={"pipes_per_step": 10})


def expected(run):
    """By mesh code, from the intensity that SQL gives."""
    return {code: 10 * (cells(run)[code]["intensity"] - 4) for code in MARSH}


def in_the_west(run):
    return sum(list(expected(run).values())[:2])


def test_it_is_in_sql(run):
    [listed] = select("SELECT * FROM reports.quantity WHERE quantity = 'broken_pipes'")
    assert (listed["run_id"], listed["label"], listed["unit"]) == (run.pk, "Broken pipes", "pipes")
    rows = select("SELECT * FROM reports.cell_value WHERE quantity = 'broken_pipes'")
    by_code = {row["mesh_code"]: row["value"] for row in rows}
    assert by_code.keys() == cells(run).keys()
    assert by_code.pop(WATER) is None
    assert {code: value for code, value in by_code.items() if value} == pytest.approx(
        expected(run), 1e-5
    )
    rows = select("SELECT * FROM reports.municipality_value WHERE quantity = 'broken_pipes'")
    assert {row["municipality_code"]: row["value"] for row in rows} == pytest.approx(
        {"28901": in_the_west(run), "28902": expected(run)[MARSH[2]]}, 1e-5
    )


def test_it_is_on_the_map_in_the_pop_up_and_on_the_page(staff, run):
    response = staff.get(run.get_absolute_url())
    [layer] = [
        each for each in response.context["map"]["layers"] if "Broken pipes" in each["title"]
    ]
    tile = Image.open(io.BytesIO(staff.get(layer["url"].format(z=12, x=3584, y=1622)).content))
    drawn = {"#{:02x}{:02x}{:02x}".format(*rgb) for _count, rgb in tile.convert("RGB").getcolors()}
    colours = {label: colour for colour, label in layer["entries"]}
    assert {colours["10 – 30"], colours["< 1"]} <= drawn

    rows = dict(staff.get(run.admin_url("cell"), AT_MARSH).json()["rows"])
    assert rows["Broken pipes"] == f"about {round(expected(run)[MARSH[0]], -1):.0f} pipes"
    assert rows["Landform"] == "13 Back marsh"

    for text in (
        "Water supply",
        "Broken pipes (pipes)",
        f">{round(in_the_west(run), -1):.0f}<",
        "Pipes broken by",
    ):
        assert text in response.text
    table = b"".join(staff.get(reverse("admin:scenarios_run_csv", args=[run.pk, "pipes"])))
    assert f"28901,西町,{in_the_west(run):.1f}" in table.decode()


def test_it_is_in_the_api(staff, run):
    def results(path, **query):
        return staff.get(f"/api/v1/runs/{run.pk}/{path}/", query).json()["results"]

    assert "broken_pipes" in [row["quantity"] for row in results("quantities")]
    assert results("cells", **AT_MARSH)[0]["broken_pipes"] == pytest.approx(
        expected(run)[MARSH[0]], 1e-5
    )
    assert results("municipalities")[0]["broken_pipes"] == pytest.approx(in_the_west(run), 1e-5)


def test_it_is_in_every_export(run, tmp_path):
    for suffix in FORMATS:
        call_command("export_run", run.pk, tmp_path / f"run.{suffix}", "--language", "en")
    texts = {suffix: opened_text(tmp_path / f"run.{suffix}") for suffix in FORMATS}
    for suffix in ("gpkg", "geojson", "tif"):
        assert "broken_pipes" in texts.pop(suffix)
    assert "Only the mains are counted." in texts["pdf"]
    assert f"{round(in_the_west(run), -1):.0f}" in texts["pdf"].split()
    assert texts["xlsx"].count("Broken pipes") == 3  # municipalities, its own sheet, and cells
    for suffix in texts.keys() - {"png"}:
        assert "Broken pipes" in texts.pop(suffix)

    assert list(texts) == ["png"]
    call_command("export_run", run.pk, tmp_path / "pipes.png", "--quantity", "broken_pipes")
    colours = Image.open(tmp_path / "pipes.png").convert("RGB").getcolors(10**6)
    assert max(count for count, rgb in colours if rgb == (0xFF, 0xFA, 0xF0)) > 100_000  # "< 1"
    with pytest.raises(Exception, match=r"It has: intensity, .*broken_pipes"):
        call_command("export_run", run.pk, tmp_path / "x.png", "--quantity", "nothing")

    import pyogrio.raw

    meta, _ids, _shapes, columns = pyogrio.raw.read(tmp_path / "run.gpkg", layer="municipalities")
    assert columns[list(meta["fields"]).index("broken_pipes")][0] == pytest.approx(
        in_the_west(run), 1e-5
    )
    raster = GDALRaster(tmp_path / "run.tif")
    band = next(n for n, name in raster.metadata["DEFAULT"].items() if name == "broken_pipes")
    pixels = raster.bands[int(band.removeprefix("band_")) - 1].data()
    assert pixels[-1, 0] == pytest.approx(expected(run)[MARSH[0]], 1e-5)


def test_it_is_verified(run, monkeypatch):
    assert examine(run).verdict == "reproduced"
    with monkeypatch.context() as patch:
        compute_it = BrokenPipes.compute
        patch.setattr(
            BrokenPipes, "compute", lambda *given: compute_it(*given[:3], {"pipes_per_step": 11})
        )
        assert (examine(run).verdict, "broken_pipes" in str(examine(run).message)) == (
            "intact",
            True,
        )
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # no guard fires
        cursor.execute(
            "UPDATE results.cell_quantity SET value[1] = 7 WHERE quantity = 'broken_pipes'"
        )
    assert (examine(run).verdict, "broken_pipes" in str(examine(run).message)) == ("damaged", True)


def test_it_is_in_the_comparison_of_two_runs(staff, run):
    usual = compute()
    page = staff.get(reverse("admin:scenarios_run_difference", args=[usual.pk, run.pk]))
    total = sum(expected(run).values())
    [row] = [row for row in page.context["whole_area"] if row[0] == "Broken pipes (pipes)"]
    assert 25 < total < 95  # so that all three are rounded to tens
    assert list(map(float, row[1:])) == [round(total * fifths / 5, -1) for fifths in (1, 5, 4)]
    assert f">{round(in_the_west(run), -1):.0f}<" in page.text
    assert ("Pipes broken by each step", "2", "10") in page.context["inputs"]
    assert f"#{run.pk} Broken pipes (pipes)" in [
        each["title"] for each in page.context["map"]["layers"]
    ]


def test_its_setting_is_taken_by_the_form_the_command_and_the_api(staff):
    fault = Fault.objects.get().pk
    typed = {
        "source_kind": "fault",
        "fault": fault,
        "area_kind": "all",
        "mesh": "1km",
        "preset": "standard",
    }
    page = staff.post("/admin/scenarios/scenario/add/", typed | {"pipes_per_step": "100"})
    assert "from 0 to 99" in page.text
    staff.post("/admin/scenarios/scenario/add/", typed | {"pipes_per_step": "３"})
    call_command("run_scenario", "--source", "T1", "--pipes-per-step", "4", stdout=io.StringIO())
    with pytest.raises(CommandError, match=r"--pipes-per-step.*from 0 to 99"):
        call_command("run_scenario", "--source", "T1", "--pipes-per-step", "100")

    def post(**settings):
        body = {"name": "a", "fault": fault, "settings": settings}
        return staff.post("/api/v1/scenarios/", body, "application/json")

    assert "from 0 to 99" in post(pipes_per_step=100).json()["settings"][0]
    assert "no such setting" in post(pipes=1).text
    assert post(pipes_per_step=5).status_code == 201
    assert [each.settings["pipes_per_step"] for each in Scenario.objects.order_by("pk")] == [
        3,
        4,
        5,
    ]
    assert (
        'value="3"'
        in staff.get(f"/admin/scenarios/scenario/{Scenario.objects.last().pk}/change/").text
    )


def test_its_setting_and_the_landform_that_it_needs_are_frozen_and_in_the_checksum(run):
    assert compute().input_checksum != run.input_checksum
    load("ground", ground(marsh=MARSH[:1]).replace(",400", ",400.5", 1), name="微地形")
    load("ground", ground(marsh=MARSH[:1]), name="微地形")
    assert compute(settings={"pipes_per_step": 10}).input_checksum != run.input_checksum
    assert examine(run).verdict == "reproduced"

    perform_run(again := create_run(scenario_from(run)))
    assert again.input_checksum == run.input_checksum
    again.scenario.settings = {}
    assert changes_since(again, again.scenario) == ["Damage estimate"]


def test_a_run_without_what_it_needs_does_not_have_it():
    from ground.models import GroundModel

    compute(ground=GroundModel.objects.get(name="試験地盤"))
    names = {row["quantity"] for row in select("SELECT quantity FROM reports.quantity")}
    assert names == {
        "intensity",
        "pgv",
        "pgv_bedrock",
        "pga",
        "sigma_log10",
        "distance_km",
        "avs30",
    }


def test_a_run_still_shows_a_consequence_that_is_no_longer_declared(staff, run, tmp_path):
    del registry.CONSEQUENCES["pipes-1"]
    finding = examine(run)
    assert (finding.verdict, "pipes-1" in str(finding.message)) == ("intact", True)
    assert "Broken pipes (pipes)" in staff.get(run.get_absolute_url()).text
    FORMATS["pdf"].write(Run.objects.get(), tmp_path / "run.pdf", lambda _share: None)
    assert f"{round(in_the_west(run), -1):.0f}" in opened_text(tmp_path / "run.pdf").split()


def test_the_long_views_agree_with_the_released_ones():
    load("buildings", made_up.BUILDINGS)
    load("population", made_up.CENSUS)
    run = compute()
    by_cell = cells(run)
    shared = [
        row
        for row in select("SELECT * FROM reports.cell_value")
        if row["quantity"] in by_cell[WATER]
    ]
    assert len(shared) == 11 * len(by_cell)
    for row in shared:
        assert row["value"] == pytest.approx(by_cell[row["mesh_code"]][row["quantity"]]), row

    summary = {
        r["municipality_code"]: r for r in select("SELECT * FROM reports.municipality_summary")
    }
    columns = {"intensity": "intensity_max", "pgv": "pgv_max"}
    columns |= {
        n: n for n in ("population", "buildings", "collapsed_buildings", "collapse_rate", "deaths")
    }
    totals = [
        r for r in select("SELECT * FROM reports.municipality_value") if r["quantity"] in columns
    ]
    assert len(totals) == 14
    for row in totals:
        released = summary[row["municipality_code"]][columns[row["quantity"]]]
        assert row["value"] == pytest.approx(released), row
