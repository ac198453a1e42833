"""The detailed method as a kind of run."""

import io
import json
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from PIL import Image

from engine.messages import Refusal
from ground.models import VelocityModel
from imports.importing import import_paths
from scenarios.exports.formats import FORMATS
from scenarios.models import Fault, Run, Scenario, SourceCase
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run, estimate_scenario
from scenarios.runs.verify import verify
from tests import made_up
from tests.exported import (
    commonest_class,
    csv_rows,
    layer_columns,
    opened_text,
    raster_bands,
    widest_class_drawn,
)
from tests.imports.formats.test_structure import SOURCE
from tests.stored import cells, compute, load, load_world, scenario, select, warnings

pytestmark = pytest.mark.django_db
SITES = [{"name": "=役場<b>", "lat_deg": 35.0125, "lon_deg": 135.01875}]  # the centre of 52354011


@pytest.fixture(autouse=True)
def _world():
    load_world(c5235401111=0)
    load("faults", made_up.SMALL_FAULT)
    load("structure", made_up.LAYERS, name="成層")


def load_basin(depths=made_up.JSHIS_DEPTHS):
    with tempfile.TemporaryDirectory() as folder:
        files = {"PYS.csv": made_up.JSHIS_PROPERTIES, "LYRD.csv": depths}
        job = import_paths(
            "structure", [made_up.write(Path(folder), *each) for each in files.items()], name="盆地"
        )
    assert job.status == "done"
    return VelocityModel.objects.get(name="盆地")


def stochastic(**settings):
    run = compute("S1", **{"preset": "stochastic", "sites": SITES} | settings)
    assert run.status == "done", run.error
    return run


def test_cells_sites_and_views_tell_one_story():
    run = stochastic()
    by_code, [site] = cells(run), select("SELECT * FROM reports.site_result")
    waves = {row["mesh_code"]: row for row in select("SELECT * FROM reports.cell_waves")}
    cell, wave = by_code["5235401144"], waves["5235401144"]
    assert wave["pgv_engineering"] == pytest.approx(site["pgv_vector"], rel=1e-5)
    assert cell["pgv"] == pytest.approx(wave["pgv_engineering"] * (1400 / 400) ** 0.852, rel=1e-4)
    assert cell["pgv_bedrock"] == pytest.approx(
        wave["pgv_engineering"] * (1400 / 600) ** 0.852, rel=1e-4
    )
    v = np.log10(cell["pgv"])
    assert cell["intensity"] == pytest.approx(2.002 + 2.603 * v - 0.213 * v**2, abs=1e-4)
    assert by_code["5235401111"]["intensity"] is None
    [peak] = select("SELECT max(sqrt(velocity_ns ^ 2 + velocity_ew ^ 2)) FROM reports.site_wave")
    assert peak["max"] == pytest.approx(site["pgv_vector"], rel=1e-5)
    assert [row["period_s"] for row in select("SELECT * FROM reports.site_spectrum")][
        ::30
    ] == pytest.approx([0.1, 1, 10])
    [about] = select("SELECT * FROM reports.run_waves JOIN reports.run_history USING (run_id)")
    assert (about["method"], about["velocity_model"], about["crossover_s"]) == (
        "stochastic",
        "成層",
        None,
    )
    assert about["mean_residual_log10"] == pytest.approx(
        np.mean([row["residual_log10"] for row in waves.values()]), abs=1e-5
    )
    assert {"default_case", "rake_assumed", "vector_pgv", "waves_at_1km"} <= warnings(run).keys()
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("UPDATE results.site SET pgv = 1")


def test_a_hybrid_run_in_a_basin_outlives_its_inputs(settings):
    model = load_basin()
    run = compute("S1", preset="hybrid", crossover_s=4, mesh="1km", sites=SITES)
    assert run.status == "done", run.error
    assert list(settings.SOLVER_FOLDER.iterdir()) == []
    rows = select("SELECT * FROM reports.cell_waves")
    basin, rock = (
        [row for row in rows if (row["mesh_code"][7] < "5") == west] for west in (True, False)
    )
    assert [round(part[0]["bedrock_vs"]) for part in (basin, rock)] == [1000, 2100]
    assert np.mean([r["pgv_engineering"] for r in basin]) > 1.2 * np.mean(
        [r["pgv_engineering"] for r in rock]
    )
    assert changes_since(run, run.scenario) == []

    load_basin(made_up.JSHIS_DEPTHS.replace(",400,", ",10,"))
    SourceCase.objects.create(fault=Fault.objects.get(code="S1"), name="後から", rake_deg=90)
    assert changes_since(run, run.scenario) == ["Source case", "Velocity model"]
    assert "Verified" in str(verify(run))
    again = create_run(scenario_from(run))
    perform_run(again)
    assert again.scenario.velocity_model != model
    assert again.input_checksum == run.input_checksum
    assert {code: row["pgv"] for code, row in cells(again).items()} == {
        code: row["pgv"] for code, row in cells(run).items()
    }


def test_the_seed_the_case_and_the_layers_are_in_the_checksum():
    case = SourceCase.objects.create(fault=Fault.objects.get(code="S1"), name="a")
    runs = [stochastic(mesh="1km"), stochastic(mesh="1km", seed=2)]
    assert stochastic(mesh="1km", case=case).input_checksum == runs[0].input_checksum
    SourceCase.objects.update(hypocentre={"plane": 0, "along_km": 11, "down_km": 7})
    runs.append(stochastic(mesh="1km"))
    VelocityModel.objects.get().layers.filter(top_m=0).update(qs=20)
    runs.append(stochastic(mesh="1km"))
    assert (
        len({run.input_checksum for run in runs}) == len({run.intensity_max for run in runs}) == 4
    )


def test_what_cannot_be_computed_is_refused_before_it_is_queued(settings):
    def refusal(code="S1", **chosen):
        with pytest.raises(Refusal) as refused:
            create_run(scenario(code, preset="hybrid", **chosen))
        return str(refused.value)

    estimate = estimate_scenario(scenario("S1", preset="hybrid"))
    assert estimate.grid["spacing_m"] == 1400 / 5
    assert estimate.memory_bytes > 96 * np.prod(estimate.grid["shape"])
    settings.SOLVER_MEMORY_GB = 1
    assert "1.0 GB can be used. Choose a longer crossover" in refusal(crossover_s=0.3)
    assert "another fault" in refusal(
        case=SourceCase.objects.create(fault=Fault.objects.get(code="T1"))
    )
    far = load_basin(made_up.JSHIS_DEPTHS.replace("523540", "533940"))
    assert "no data in this area" in refusal(velocity_model=far)
    Fault.objects.update(event_type="interplate")
    assert "crustal fault" in refusal()
    assert not Run.objects.exists()


def test_a_solver_that_fails_says_why_and_leaves_nothing(settings):
    settings.MPI_COMMAND = "no-such-launcher -n 2"
    run = compute("S1", preset="hybrid", crossover_s=8)
    assert (run.status, "no-such-launcher" in run.error_text) == ("failed", True)
    assert cells(run) == {}
    assert list(settings.SOLVER_FOLDER.iterdir()) == []


def test_a_run_that_keeps_dying_at_one_place_is_given_up():
    from core import jobs

    run, statuses = create_run(scenario("S1", preset="hybrid")), []
    for progress in (0.1, 0.3, 0.3, 0.3, 0.3):
        Run.objects.update(status="running", progress=progress)
        jobs.fail_if_interrupted(run)
        statuses.append(Run.objects.get().status)
    assert statuses == ["queued"] * 4 + ["failed"]
    assert select("SELECT DISTINCT queue_name FROM procrastinate_jobs") == [{"queue_name": "long"}]


def test_the_page_the_downloads_and_the_report(staff, tmp_path):
    run = stochastic()
    page = staff.get(run.get_absolute_url()).text
    assert "times the attenuation relation" in page
    assert "=役場&lt;b&gt;" in page
    base = f"/admin/scenarios/run/{run.pk}/"
    for name in ("check", "source", "1"):
        chart = Image.open(io.BytesIO(staff.get(f"{base}waves/{name}.png").content))
        assert len(chart.getcolors(10**6)) > 100  # something is drawn
    assert staff.get(f"{base}waves/2.png").status_code == 404
    lines = (
        b"".join(staff.get(f"{base}waves/1.csv").streaming_content).decode("utf-8-sig").splitlines()
    )
    assert lines[2].startswith("'=役場<b>,0.02,")
    assert len(lines) - 1 == 50 * run.totals["waves"]["duration_s"]
    for suffix, chosen in FORMATS.items():
        chosen.write(run, tmp_path / f"run.{suffix}", lambda _share: None)
    assert {"Source parameters", "Sites", "Response spectra"} <= set(
        openpyxl.load_workbook(tmp_path / "run.xlsx").sheetnames
    )
    stored = select("SELECT * FROM reports.cell_result WHERE run_id = %s", run.pk)
    strongest = max(stored, key=lambda cell: cell["intensity"] or 0)
    for suffix in ("gpkg", "geojson"):
        columns = layer_columns(tmp_path / f"run.{suffix}")
        assert len(columns["pgv"]) == len(stored)
        assert np.nanmax(columns["intensity"]) == pytest.approx(strongest["intensity"])
    assert raster_bands(tmp_path / "run.tif")["intensity"].max() == pytest.approx(
        strongest["intensity"]
    )
    codes = {row[0] for row in csv_rows(tmp_path / "run.csv")[1:]}
    assert codes == {cell["mesh_code"] for cell in stored}
    assert widest_class_drawn(tmp_path / "run.png") == commonest_class(run)
    text = opened_text(tmp_path / "run.pdf")
    assert "Short-period level A" in text
    assert "nor its asperities" not in text
    assert staff.get(f"/api/v1/runs/{run.pk}/sites/").json()["results"][0]["site"] == "=役場<b>"


def test_the_form_takes_pasted_sites_and_shows_the_cost_first(staff):
    load("stations", made_up.STATIONS)
    data = {
        "source_kind": "fault",
        "fault": Fault.objects.get(code="S1").pk,
        "area_kind": "all",
        "mesh": "1km",
        "preset": "hybrid",
        "crossover_s": "２．５",
        "sites": "名称\t緯度\t経度\n県庁, 本館\t35度1分30秒\t135.05\n\nOWN\n",
        "_run": "",
    }
    swapped = staff.post("/admin/scenarios/scenario/add/", data | {"sites": "a,35,135\nb,135,35"})
    assert "Line 2: " in swapped.text
    page = staff.post("/admin/scenarios/scenario/add/", data, follow=True).text
    assert "Memory needed" in page
    assert not Run.objects.exists()
    saved = Scenario.objects.get()
    assert [tuple(site[name] for name in ("name", "lat_deg")) for site in saved.sites] == [
        ("県庁, 本館", 35.025),
        ("OWN 固有", 35.02),
    ]
    staff.post(f"/admin/scenarios/scenario/{saved.pk}/run/", {"confirmed": ""})
    assert Run.objects.get().snapshot["waves"]["settings"]["crossover_s"] == 2.5


def test_the_command(capsys):
    options = ["--source", "S1", "--method", "hybrid", "--mesh", "1km", "--dry-run"]
    call_command("run_scenario", *options, stdout=(output := io.StringIO()))
    assert "Grid spacing: 280 m across" in output.getvalue()
    assert not Scenario.objects.exists()
    call_command(
        "run_scenario",
        "--source",
        "S1",
        "--method",
        "stochastic",
        "--seed",
        "7",
        "--site",
        "a,35.01,135.02",
        stdout=output,
    )
    assert select(
        "SELECT seed, site FROM reports.run_waves JOIN reports.site_result USING (run_id)"
    ) == [{"seed": 7, "site": "a"}]


def test_cases_by_the_api_are_checked_like_those_by_the_form(staff):
    place = {"plane": 0, "along_km": 2, "down_km": 2, "length_km": 4, "width_km": 4, "share": 1}
    case = {
        "fault": Fault.objects.get(code="S1").pk,
        "name": "a",
        "moment": "stated",
        "m0_nm": 2e18,
    }

    def post(**changes):
        return staff.post("/api/v1/source-cases/", json.dumps(case | changes), "application/json")

    assert "reaches outside" in post(asperities=[place | {"along_km": 10}]).text
    assert "exactly these" in post(asperities=[{"plane": 0}]).text
    assert post(asperities=[place]).json()["parameters"]["slip_m"] == pytest.approx(
        2e18 / (3.1212e10 * 96e6)
    )


def test_imported_cases_join_their_fault_but_never_replace_another():
    for _ in range(2):
        load("faults", SOURCE, "S-V2-F0123-FAULT-CASE1.csv")
    load("faults", SOURCE, "S-V2-F0123-FAULT-CASE2.csv")
    job = load("faults", SOURCE, "S-V2-T1-FAULT-CASE1.csv")
    assert list(map(str, SourceCase.objects.all())) == ["F0123 CASE1", "F0123 CASE2", "T1-S1 CASE1"]
    assert "stored as T1-S1" in job.report["warnings"][-1]["text"]["en"]
    assert Fault.objects.get(code="T1").planes.get().length_km == 30


def test_layers_can_be_typed_and_a_3_d_model_is_drawn(staff):
    def post(*rows):
        data = {"name": "手入力", "layers-TOTAL_FORMS": len(rows), "layers-INITIAL_FORMS": 0}
        for number, (top_m, vp_m_s) in enumerate(rows):
            data |= {f"layers-{number}-top_m": top_m, f"layers-{number}-vp_m_s": vp_m_s}
        return staff.post("/admin/ground/velocitymodel/add/", data)

    assert "must begin at the surface" in post(("5", "2500")).text
    assert post(("１，０００", "4400"), ("0", "2500")).status_code == 302
    materials, tops_m = VelocityModel.objects.get(name="手入力").layering()
    assert (materials.vs_m_s.tolist(), tops_m) == ([946, 2194], [0, 1000])
    base = f"/admin/ground/velocitymodel/{load_basin().pk}/"
    assert staff.get(f"{base}cell.json?lat=35.01&lon=135.01").json()["rows"][-1] == [
        "Vs 3100 m/s",
        "700 m ～",
    ]
    for name in ("tiles/2/9/448/202.png", "chart.png?lat=35.04&lon=135&to_lat=35.04&to_lon=135.2"):
        assert staff.get(base + name).content.startswith(b"\x89PNG")
