"""The national method, deep earthquakes, and calibrations, through the commands and the site."""

import io
import json
from math import log10

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from procrastinate.contrib.django.models import ProcrastinateJob

from engine.method import Method
from engine.shaking import compute_shaking
from engine.sources import EventType, Point, Source
from ground.models import VelocityModel
from imports.importing import import_paths
from scenarios import tasks
from scenarios.exports.cells import cell_table
from scenarios.maps.run_map import describe_cell
from scenarios.models import Fault, Run, Scenario
from scenarios.models.learned import LearnedCalibration, Validation
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import verify
from stations.models import Observation
from tests import made_up
from tests.stored import cells, load, load_world, select, warnings

pytestmark = pytest.mark.django_db
SINKING = made_up.FAULT_HEADER + (
    "TROUGH,トラフ,8.6,interplate,34.7,134.5,15,80,15,100,60\n"
    "SLAB,スラブ,7.5,intraplate,34.9,135.0,80,0,45,30,20\n"
)
# Twelve stations. The western six shake twice as much as computed, and S0 twice as much again.
PLACES = np.array(
    [(35.005 + 0.02 * row, lon) for lon in (135.01, 135.03, 135.1, 135.12) for row in range(3)]
)
FACTORS = np.array([4, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1])
EPICENTRES = [(34.7, 135.0), (35.3, 135.3), (35.0, 134.6), (34.8, 135.5)]


def command(*arguments):
    call_command(*arguments, stdout=(printed := io.StringIO()))
    return printed.getvalue()


def run_of(source, *options):
    return Run.objects.get(pk=command("run_scenario", "--source", source, "--area", "28", *options))


def values_of(run, quantity):
    query = "SELECT value FROM reports.cell_value WHERE (run_id, quantity) = (%s, %s)"
    query += " ORDER BY mesh_code"
    return np.array([row["value"] for row in select(query, run.pk, quantity)], float)


def compared(run):
    rows = select("SELECT * FROM reports.station_comparison WHERE run_id = %s", run.pk)
    return {row["station_code"]: row for row in rows}


def assert_repeatable(run):
    """It verifies, and a new scenario from it has the same inputs."""
    assert "reproduced" in str(verify(run))
    perform_run(again := create_run(scenario_from(run)))
    assert again.input_checksum == run.input_checksum, again.error


@pytest.fixture
def world():
    load_world()
    load("faults", SINKING)


@pytest.fixture
def archive(world):
    load(
        "stations", "code,lat,lon\n" + "".join(f"S{n},{y},{x}\n" for n, (y, x) in enumerate(PLACES))
    )
    earthquakes, observed = (
        ["code,origin_time,lat,lon,depth_km,mw,type"],
        ["earthquake,station,pgv"],
    )
    for number, (lat, lon) in enumerate(EPICENTRES):
        earthquakes.append(f"E{number},{2000 + number}-01-01,{lat},{lon},10,6,crustal")
        source = Source(6, EventType.CRUSTAL, points=(Point(lat, lon, 10),))
        pgv = compute_shaking(source, Method(), *PLACES.T, np.full(12, 400.0)).pgv_cm_s * FACTORS
        observed += [f"E{number},S{station},{value}" for station, value in enumerate(pgv)]
    load("earthquakes", "\n".join(earthquakes))
    load("observations", "\n".join(observed))


def test_the_national_method_and_what_a_standard_run_says_of_it(world, staff):
    standard, national = run_of("TROUGH"), run_of("TROUGH", "--method", "national")
    assert national.method == "national"
    pgv = values_of(national, "pgv")
    assert pgv == pytest.approx(values_of(standard, "pgv"))
    assert values_of(national, "intensity") == pytest.approx(2.68 + 1.72 * np.log10(pgv), abs=1e-4)
    theirs = int(national.intensity_max * 10 + 0.05) / 10
    assert f"would be {theirs} by it" in warnings(standard)["differs_from_national"]
    assert "differs_from_national" not in warnings(national) | warnings(run_of("T1"))
    assert "deep_uncorrected" in warnings(run_of("SLAB"))
    assert "cut at 3σ" in staff.get(national.get_absolute_url()).text
    assert (
        staff.get(
            reverse("admin:scenarios_run_tile", args=[national.pk, "reach-7", 8, 224, 101])
        ).status_code
        == 200
    )
    assert_repeatable(national)

    add = reverse("admin:scenarios_scenario_add")
    for code, preset in (("TROUGH", "national"), ("T1", "standard")):
        page = staff.get(add, {"fault": Fault.objects.get(code=code).pk})
        assert f'<option value="{preset}" selected>' in page.text


def test_a_national_maximum_map_has_each_faults_own_formula(world):
    each = [run_of(code, "--method", "national") for code in ("T1", "TROUGH")]
    both = run_of("T1,TROUGH", "--method", "national")
    intensities = np.array([values_of(run, "intensity") for run in each])
    assert values_of(both, "intensity") == pytest.approx(intensities.max(axis=0))
    assert set(intensities.argmax(axis=0)) == {0, 1}
    for run, lon in zip(each, (135.001, 135.124), strict=True):
        shown = (describe_cell(one, 35.001, lon)["rows"][2:5] for one in (run, both))
        assert next(shown) == next(shown)
    assert_repeatable(both)


def test_a_deep_earthquake_is_corrected_on_the_bedrock_and_in_pga(world):
    plain, deep = run_of("SLAB"), run_of("SLAB", "--deep", "auto")
    assert run_of("SLAB", "--deep", "none").input_checksum == plain.input_checksum
    changes = [
        np.log10(values_of(deep, name) / values_of(plain, name)) for name in ("pgv_bedrock", "pga")
    ]
    # The front runs along 35.3° N to 134.9° E, some 35 km away; the fault's centre is 87 km deep.
    assert changes[0].mean() == pytest.approx(4.28e-5 * 37 * 57, rel=0.1)
    assert changes[1] == pytest.approx(changes[0] * 7.06 / 4.28, rel=1e-3)
    assert_repeatable(deep)
    assert_repeatable(run_of("SLAB", "--method", "national", "--deep", "none"))


@pytest.mark.parametrize("is_flat", [True, False])
def test_deep_sediments_come_from_a_velocity_model_that_the_run_keeps(archive, tmp_path, is_flat):
    if is_flat:
        load("structure", "top_m,vs\n0,600\n400,1400\n900,3000\n", name="盆地")
    else:
        files = {
            "D-V2-STRUCT_DEEP-PYS.csv": made_up.JSHIS_PROPERTIES,
            "D-V2-STRUCT_DEEP-LYRD-5235.csv": made_up.JSHIS_DEPTHS,
        }
        import_paths(
            "structure", [made_up.write(tmp_path, *file) for file in files.items()], name="盆地"
        )
    method = (
        "--method",
        "morikawa-fujiwara",
        "--intensity",
        "morikawa-fujiwara-2013",
        "--condition",
    )
    plain, run = run_of("E0", *method), run_of("E0", *method, "--velocity-model", "盆地")
    then, now = compared(plain), compared(run)
    for code, depth_m in (("S0", 400), ("S11", 400 if is_flat else 105)):
        change = log10(now[code]["pgv_computed"] / then[code]["pgv_computed"])
        assert change == pytest.approx(0.129142 * log10(depth_m / 300), abs=1e-5)
    assert now["S1"]["intensity_loo"] > now["S1"]["intensity_computed"] + 0.1
    assert set(values_of(run, "sediment_depth_m")) == ({400} if is_flat else {0, 400})
    assert len(list(cell_table(run))) == len(cells(run)) + 1
    assert run.input_checksum != plain.input_checksum
    Scenario.objects.update(velocity_model=None)
    VelocityModel.objects.all().delete()
    assert_repeatable(run)


def test_a_calibration_is_learned_tested_used_and_frozen(archive):
    report = json.loads(command("calibrate", "--name", "県", "--earthquakes", "E0,E1,E2"))
    assert report["score"] < 0.25 * report["uncalibrated"]["score"]
    plain, run = run_of("E3"), run_of("E3", "--calibration", "県")
    residuals = [row["residual_log10"] for row in compared(run).values()]
    assert np.abs(residuals).mean() < 0.03  # it is 0.18 without
    ratios = values_of(run, "pgv") / values_of(plain, "pgv")
    assert ratios == pytest.approx(10 ** values_of(run, "calibration_log10"), rel=1e-4)
    assert ratios.max() > 1.5 * ratios.min()
    assert "no proof for strong shaking" in warnings(run)["calibration_weak_shaking"]
    assert "calibration_saw_it" in warnings(run_of("E0", "--calibration", "県")).keys() - warnings(
        run
    )

    scored = json.loads(command("validate", "--calibration", "県"))
    errors = [each["rms"] for each in scored["by_earthquake"]]
    assert errors[:3] == pytest.approx([each["rms"] for each in report["by_earthquake"]], abs=1e-3)
    relation = Method().intensity_relation
    misses = [
        relation.intensity(log10(row["pgv_observed"])) - row["intensity_computed"]
        for row in compared(run).values()
    ]
    assert errors[3] == pytest.approx(np.sqrt(np.mean(np.square(misses))), abs=1e-3)

    Observation.objects.update(pgv_cm_s=1)
    command("calibrate", "--name", "県")
    assert changes_since(run, run.scenario) == []  # its scenario keeps the older one
    assert run_of("E3", "--calibration", "県").input_checksum != run.input_checksum
    Scenario.objects.update(calibration=None)
    assert changes_since(run, Scenario.objects.get(pk=run.scenario_id)) == ["Method of calculation"]
    Validation.objects.all().delete()
    LearnedCalibration.objects.all().delete()
    assert_repeatable(run)
    restored = json.loads(command("validate", "--calibration", f"県 @{run.pk}"))
    assert restored["left_out"]["learned_from"] == ["E0", "E1", "E2"]


def test_the_corrected_map_uses_the_station_terms_and_classes(archive):
    command("calibrate", "--name", "県", "--earthquakes", "E0,E1,E2")
    plain, run = run_of("E3", "--condition"), run_of("E3", "--condition", "--calibration", "県")
    assert run.totals["correction"]["rms_loo"] < 0.5 * plain.totals["correction"]["rms_loo"]
    for row in compared(plain).values():
        expected = Method().intensity_relation.intensity(
            log10(row["pgv_observed"]) - row["loo_residual_log10"]
        )
        assert row["intensity_loo"] == pytest.approx(expected, abs=1e-4)
    assert compared(run_of("E3"))["S0"]["intensity_loo"] is None
    assert_repeatable(run)

    checksums = set()
    for name, low, high in (("5+", 5, 5.5), ("6", 5.5, 6.5)):
        Observation.objects.update(pgv_cm_s=None, intensity_class=name)
        run = run_of("E3", "--condition")
        assert low < values_of(run, "intensity").mean() < high
        checksums.add(run.input_checksum)
    assert len(checksums) == 2
    assert_repeatable(run)


def test_the_site_learns_and_scores_as_jobs(archive, staff):
    def start(model, task, **fields):
        url = reverse(f"admin:scenarios_{model}_add")
        assert staff.get(url).status_code == 200
        response = staff.post(url, {"preset": "standard", "cap_mw": "on", **fields})
        assert "Cancel this job" in staff.get(response.url).text
        task(**ProcrastinateJob.objects.latest("id").args)
        return staff.get(response.url).text

    page = start("learnedcalibration", tasks.calibrate_task, name="<b>県")
    calibration = LearnedCalibration.objects.get()
    assert "did not learn from (4)" in page
    assert "<b>県" not in page
    stations = b"".join(staff.get(calibration.admin_url("stations")).streaming_content)
    assert len(stations.splitlines()) == 13
    tile = reverse("admin:scenarios_learnedcalibration_tile", args=[calibration.pk, 8, 224, 101])
    assert staff.get(tile).content.startswith(b"\x89PNG")
    page = start("validation", tasks.validate_task, earthquakes="E0\r\nＥ1", deep="auto")
    # Twice the PGV is 0.68 more in intensity, and four times is 1.3.
    assert Validation.objects.get().report["score"] == pytest.approx(0.57, abs=0.04)
    assert "(earthquakes: 2)" in page
    assert (
        "Chosen by the source" in staff.get(reverse("admin:scenarios_validation_changelist")).text
    )
    unknown = staff.post(
        reverse("admin:scenarios_validation_add"), {"preset": "standard", "earthquakes": "E9"}
    )
    assert "No earthquake has the code E9" in unknown.text


def test_the_api_learns_scores_and_chooses(archive, staff):
    def post(name, /, **data):
        return staff.post(f"/api/v1/{name}/", data, content_type="application/json")

    learned = post("learned-calibrations", name="県", deep="auto").json()
    assert post("validations", calibration=learned["id"]).status_code == 400  # it is not ready
    tasks.calibrate_task(learned["id"])
    terms = staff.get(f"/api/v1/learned-calibrations/{learned['id']}/stations/").json()["results"]
    # S0 shook four times as much as the last, but its own part is drawn towards zero.
    assert log10(3) < terms[0]["term_log10"] - terms[-1]["term_log10"] < log10(4)
    tasks.validate_task(job := post("validations", calibration=learned["id"]).json()["id"])
    assert staff.get(f"/api/v1/validations/{job}/").json()["report"]["score"] < 0.15
    assert post("validations", preset="hybrid").status_code == 400
    chosen = {
        "name": "s",
        "fault": Fault.objects.first().pk,
        "calibration": learned["id"],
        "deep": "auto",
    }
    assert post("scenarios", **chosen).status_code == 201
    assert "calibration" in post("scenarios", **chosen, preset="stochastic").json()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["calibrate", "--name", "a"], "There is no earthquake to use"),
        (["validate", "--calibration", "a"], "No learned calibration is named"),
        (["validate", "--intensity", "morikawa-fujiwara-2013"], "needs Morikawa"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, message):
    load("ground", "mesh_code,avs30\n5235401111,400\n")
    with pytest.raises(CommandError, match=message):
        command(*arguments)


def test_the_verdict_ignores_stations_beyond_the_relations_range(archive, staff):
    far = "".join(f"F{number},37,{137 + number / 10},400\n" for number in range(20))
    load("stations", "code,lat,lon,avs30\nZ,35.02,135.06,400\n" + far)
    load(
        "observations",
        "earthquake,station,pgv\n" + "".join(f"E0,F{number},5\n" for number in range(20)),
    )
    Observation.objects.filter(station__code__in=[f"S{n}" for n in range(6)]).delete()
    page = staff.get(run_of("E0").admin_url("comparison"))
    assert "the computed values agree" in page.text
    assert "(100 km): 6 of 26" in page.text
    assert "Beyond the relation" in page.text
    drawn = [point["rows"][0][1].split()[0] for point in page.context["map"]["points"]]
    assert set(drawn[:7]) == {"Z", *(f"S{n}" for n in range(6))}
