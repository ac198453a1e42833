"""An intensity map made elsewhere, as a kind of run."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from scenarios.exports.formats import FORMATS
from scenarios.models import Run, Scenario, ShakingMap
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine
from tests import made_up
from tests.exported import opened_text
from tests.stored import cells, load, load_world, select, try_import, upload, warnings

pytestmark = pytest.mark.django_db

MISSING = "5235400012"
WEST = [code for code in made_up.BLOCK_CODES if code[7] < "5"]
# 6.5 in the west and 5.0 in the east.
MAP = "mesh_code,intensity\n" + "".join(
    f"{code},{6.5 if code in WEST else 5.0}\n" for code in made_up.BLOCK_CODES if code != MISSING
)


def run_by_command(*options, source="NANKAI"):
    call_command("run_scenario", "--source", source, *options, stdout=(output := io.StringIO()))
    return Run.objects.get(pk=output.getvalue())


@pytest.fixture
def run():
    load_world(c5235400011=0)
    for kind, content in (
        ("buildings", made_up.BUILDINGS),
        ("population", made_up.CENSUS),
        ("facilities", made_up.FACILITIES),
    ):
        load(kind, content)
    load("shaking", MAP, name="NANKAI")
    return run_by_command("--area", "28")


def test_its_cells_are_the_maps_and_what_needs_a_source_or_a_sigma_is_unknown(run):
    by_code = cells(run)
    over_water, missing = by_code["5235400011"], by_code[MISSING]
    assert (over_water["intensity"], over_water["intensity_class"], over_water["avs30"]) == (
        6.5,
        "7",
        None,
    )
    assert (missing["intensity"], missing["pgv"], missing["avs30"]) == (None, None, 400)
    # Fujimoto & Midorikawa's parabola, solved for I = 6.5.
    log_pgv = (2.603 - (2.603**2 - 4 * 0.213 * (6.5 - 2.002)) ** 0.5) / (2 * 0.213)
    assert over_water["pgv"] == pytest.approx(10**log_pgv, rel=1e-4)
    assert {over_water[name] for name in ("distance_km", "pgv_bedrock", "pga", "sigma_log10")} == {
        None
    }
    assert {"outside_map", "pgv_from_intensity"} <= warnings(run).keys()
    assert "no_avs30" not in warnings(run)

    [history] = select("SELECT * FROM reports.run_history")
    assert [
        history[name] for name in ("kind", "source_code", "max_class", "mw", "attenuation")
    ] == [*("imported", "NANKAI", "7", None, None)]


def test_it_has_damage_and_verifies(run):
    # The Cabinet Office's table at 6.5: 82.3, 62.3, 15.3 % of wooden and 4.8 % of new non-wooden.
    [west] = select("SELECT * FROM reports.municipality_summary WHERE municipality_code = '28901'")
    shaken = 1 - west["buildings_without_result"] / 3600
    assert 0.9 < shaken < 1
    assert west["collapsed_buildings"] == pytest.approx(
        shaken * (1200 * 0.823 + 1600 * 0.623 + 700 * 0.153 + 100 * 0.048), rel=1e-4
    )
    assert select("SELECT name, intensity FROM reports.facility_result") == [
        {"name": "西町小学校", "intensity": 6.5}
    ]
    assert examine(run).verdict == "reproduced"


def test_its_page_its_map_and_every_export(staff, run, tmp_path):
    page = staff.get(run.get_absolute_url())
    assert "NANKAI" in page.text
    assert "±1σ" not in page.text
    for layer in page.context["map"]["layers"]:
        assert staff.get(layer["url"].format(z=12, x=3584, y=1622)).content.startswith(b"\x89PNG")
    rows = dict(staff.get(run.admin_url("cell"), {"lat": 35.02, "lon": 135.02}).json()["rows"])
    assert rows["Intensity"] == "7 (instrumental 6.5)"
    assert staff.get(f"/api/v1/runs/{run.pk}/cells/").json()["results"][0]["intensity"] == 6.5
    for suffix, chosen in FORMATS.items():
        chosen.write(run, tmp_path / f"run.{suffix}", lambda _share: None)
        text = opened_text(tmp_path / f"run.{suffix}")
        assert suffix == "png" or "collapse" in text.lower()
    assert "is taken as it was imported" in " ".join(opened_text(tmp_path / "run.pdf").split())
    url = reverse("admin:scenarios_shakingmap_change", args=[run.scenario.shaking_map_id])
    [layer] = staff.get(url).context["map"]["layers"]
    assert staff.get(layer["url"].format(z=12, x=3584, y=1622)).content.startswith(b"\x89PNG")


def test_it_outlives_its_map(run):
    job = load("shaking", MAP.replace("6.5", "4.0"), name="NANKAI")
    assert "was replaced" in job.report["warnings"][-1]["text"]["en"]
    assert changes_since(run, run.scenario) == ["Imported intensity map"]
    assert examine(run).verdict == "reproduced"
    assert run_by_command("--area", "28").input_checksum != run.input_checksum
    perform_run(again := create_run(scenario_from(run)))
    assert (again.input_checksum, again.source_code) == (run.input_checksum, f"NANKAI@{run.pk}")


def test_it_needs_no_ground_and_no_boundaries(staff):
    load(
        "shaking", "メッシュコード,最大速度\n52354000,10\n52354001,\n53394500,100\n", name="NANKAI"
    )
    run = run_by_command()
    # The parabola at log PGV = 1 and 2.
    intensities = {code: row["intensity"] for code, row in cells(run).items()}
    assert intensities == pytest.approx({"52354000": 4.392, "53394500": 6.356})
    assert (run.mesh, run.uses_sample, examine(run).verdict) == ("1km", False, "reproduced")
    assert staff.get(run.get_absolute_url()).status_code == 200
    assert changes_since(run, run.scenario) == []
    assert create_run(scenario_from(run)).snapshot["imported"] == run.snapshot["imported"]
    assert list(cells(run_by_command("--bbox", "139,35,140,36"))) == ["53394500"]
    for box in ("130,31,131,32", "135.1,35.05,135.11,35.06"):
        with pytest.raises(CommandError, match="no value anywhere"):
            run_by_command("--bbox", box)


def test_another_mesh_inherits_or_takes_the_mean():
    load("shaking", "mesh_code,intensity\n523540001,5\n523540002,6\n523540003,7\n", name="NANKAI")
    coarse, fine = run_by_command("--mesh", "1km"), run_by_command("--mesh", "250m")
    assert {code: row["intensity"] for code, row in cells(coarse).items()} == {"52354000": 6}
    assert {code: row["intensity"] for code, row in cells(fine).items()} == {
        f"52354000{half}{quarter}": 4 + half for half in (1, 2, 3) for quarter in (1, 2, 3, 4)
    }
    assert ("coarser_than_map" in warnings(coarse), "finer_than_map" in warnings(fine)) == (
        True,
        True,
    )


def test_each_case_is_a_map_and_the_form_and_the_api_take_one(staff):
    load_world()
    upload(
        staff, "shaking", "メッシュコード,基本ケース,陸側ケース\n5235400011,5.5,6.2\n", name="南海"
    )
    assert [each.code for each in ShakingMap.objects.all()] == [
        "南海-基本ケース",
        "南海-陸側ケース",
    ]
    assert run_by_command(source="南海-陸側ケース").intensity_max == pytest.approx(6.2)

    chosen = ShakingMap.objects.first().pk
    form = (
        staff.get("/admin/scenarios/scenario/add/", {"shaking_map": chosen})
        .context["adminform"]
        .form
    )
    assert form.initial["source_kind"] == "shaking_map"
    typed = {
        "source_kind": "shaking_map",
        "shaking_map": chosen,
        "area_kind": "all",
        "mesh": "250m",
    }
    staff.post("/admin/scenarios/scenario/add/", typed | {"preset": "standard", "_run": ""})
    assert (Run.objects.first().kind, Scenario.objects.first().shaking_map_id) == (
        "imported",
        chosen,
    )

    body = {"name": "a", "shaking_map": chosen}
    assert staff.post("/api/v1/scenarios/", body, "application/json").status_code == 201
    assert (
        "one kind of source"
        in staff.post("/api/v1/scenarios/", body | {"beneath": True}, "application/json").text
    )
    assert "has the code “T1”" in try_import("shaking", MAP, name="T1").error_text


@pytest.mark.parametrize(
    ("option", "field", "rule"),
    [
        (["--condition"], {"condition": True}, "Only an earthquake has observations"),
        (["--method", "stochastic"], {"preset": "stochastic"}, "needs a crustal fault"),
    ],
)
def test_the_command_and_the_api_give_the_scenarios_own_rules(staff, option, field, rule):
    load("shaking", MAP, name="NANKAI")
    with pytest.raises(CommandError, match=rule):
        run_by_command(*option)
    body = {"name": "a", "shaking_map": ShakingMap.objects.get().pk} | field
    assert rule in staff.post("/api/v1/scenarios/", body, "application/json").text
    assert not Scenario.objects.exists()
