import io
from math import log10

import numpy as np
import pytest
from django.urls import reverse
from PIL import Image

from imports.importing import import_paths
from scenarios.comparison.calibrate import calibrate
from scenarios.exports.formats import FORMATS
from scenarios.models import Calibration, Fault, FittedAmplification, Rupture, Scenario
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from stations.models import Earthquake, Observation, Station
from tests import made_up
from tests.exported import opened_text
from tests.paths import SAMPLE, TABLES, rows_of
from tests.stored import cells, compute, load, load_world, observed_run, select, warnings

pytestmark = pytest.mark.django_db
OBSERVED = "earthquake,station,pgv,pga,intensity\nE1,OWN,10,100,4.5\nE1,CELL,5,,\nE1,FAR,0.1,,\n"
# These use the 1994 amplification in the report, though it says 2006.
KYOTO_ODD = {"5100330", "5100931", "5111330", "5111430", "5111730", "5111830", "5112430"}
KYOTO_CODES = ("kii-2004", "tokaido-2004", "kyoto-2004")


def compute_earthquake(code="E1", **settings):
    run = create_run(
        Scenario.objects.create(name=code, earthquake=Earthquake.objects.get(code=code), **settings)
    )
    perform_run(run)
    assert run.status == "done", run.error
    return run


def compared(run, view="station_comparison"):
    return {
        row["station_code"]: row
        for row in select(f"SELECT * FROM reports.{view} WHERE run_id = %s", run.pk)
    }


@pytest.fixture
def world():
    load_world()
    load("stations", made_up.STATIONS)
    load("earthquakes", made_up.EARTHQUAKE)


@pytest.fixture
def kyoto():
    load("ground", made_up.ground())
    for kind in ("stations", "earthquakes", "observations"):
        load(kind, (SAMPLE / f"kyoto_{kind}.csv").read_bytes())
    load(
        "ground",
        "mesh_code,avs30\n5235051111,400\n5335522244,400\n5334561111,400\n5236001111,400\n",
        name="corners",
    )
    return [compute_earthquake(code, preset="kyoto") for code in KYOTO_CODES]


def test_kyotos_tables_through_the_database(kyoto, staff):
    ours = {run.source_code: compared(run) for run in kyoto}
    printed = [
        row
        for row in rows_of(TABLES / "kyoto_printed_results.csv")
        if row["station"] not in KYOTO_ODD
    ]
    assert len(printed) == 3 * 55
    for row in printed:
        expected = float(row["pgv_computed"])
        assert (
            abs(ours[row["earthquake"]][row["station"]]["pgv_computed"] - expected)
            <= 0.01 * expected + 0.005
        )
    biases = select(
        "SELECT count(residual_log10), round(avg(residual_log10)::numeric, "
        "2)::float8 AS bias FROM reports.station_comparison GROUP BY run_id ORDER BY run_id"
    )
    assert [tuple(row.values()) for row in biases] == [(61, -0.37), (61, -0.39), (36, -0.35)]
    for run in kyoto:
        assert "The method overestimates" in staff.get(run.admin_url("comparison")).text


def test_station_terms_from_two_earthquakes_lower_the_thirds_scatter(kyoto):
    events = calibrate(kyoto)["events"]
    assert [event["sigma"] for event in events] == pytest.approx([0.19, 0.16, 0.32], abs=0.006)
    assert [event["held_out_sigma"] for event in events] == pytest.approx(
        [0.13, 0.12, 0.28], abs=0.025
    )
    assert all(event["held_out_sigma"] < event["sigma"] for event in events)


def test_a_fitted_relation_is_saved_chosen_and_frozen(kyoto, staff):
    data = {"name": "京都", "runs": [run.pk for run in kyoto]}
    page = staff.post(reverse("admin:scenarios_calibration_add"), data, follow=True)
    assert "Event terms" in page.text
    calibration = Calibration.objects.get()
    assert (
        staff.get(
            reverse("admin:scenarios_calibration_plot", args=[calibration.pk, "pgv"])
        ).status_code
        == 200
    )
    staff.post(
        reverse("admin:scenarios_calibration_relation", args=[calibration.pk]), {"name": "式$1$"}
    )
    saved = FittedAmplification.objects.get()
    slope = saved.relation["pgv"][1]
    assert -1.2 < slope < -0.2
    run = compute_earthquake("kii-2004", fitted_amplification=saved)
    cell = next(iter(cells(run).values()))
    assert cell["pgv"] / cell["pgv_bedrock"] == pytest.approx((400 / 600) ** slope, rel=1e-3)
    assert (run.method, run.formulas[1]["citation"]["ja"]) == ("custom", "式$1$")
    mixed = data | {"runs": [kyoto[1].pk, run.pk]}
    assert "different methods" in staff.post(reverse("admin:scenarios_calibration_add"), mixed).text


def test_stations_take_their_own_ground_or_their_cells_or_are_listed_as_left_out(world, staff):
    load("observations", OBSERVED)
    load("observations", made_up.CATALOGUE, earthquake="E1")
    run = compute_earthquake()
    rows = compared(run)
    assert {code: (row["avs30"], row["avs30_basis"]) for code, row in rows.items()} == {
        "OWN": (200, "station"),
        "CELL": (400, "cell"),
    }
    own = rows["OWN"]
    assert own["residual_log10"] == pytest.approx(log10(10 / own["pgv_computed"]))
    assert own["pga_residual_log10"] == pytest.approx(log10(100 / own["pga_computed"]))
    assert own["intensity_residual"] == pytest.approx(4.5 - own["intensity_computed"])
    causes = {code: row["cause"] for code, row in compared(run, "station_left_out").items()}
    assert causes == {"FAR": "no_avs30", "5110130": "no_position", "5110300": "no_position"}
    page = staff.get(run.admin_url("comparison")).text
    assert "遠方" in page
    assert "outside the ground data" in page


def test_later_observations_and_stations_appear_against_the_frozen_run(world):
    run = compute_earthquake()
    before = compared(run)
    assert before["OWN"]["pgv_observed"] is None
    load("ground", made_up.ground(150), name="試験地盤")
    load("earthquakes", made_up.EARTHQUAKE.replace("6.2", "7.2"))
    load("stations", made_up.STATIONS.replace("35.02,135.02,5,200", "35.06,135.02,5,900"))
    load("observations", OBSERVED)
    load("observations", made_up.usgs(("NEW", 35.03, 135.1, 7, 1, "seismic")), earthquake="E1")
    after = compared(run)
    assert (after["OWN"]["pgv_observed"], after["OWN"]["pgv_computed"]) == (
        10,
        before["OWN"]["pgv_computed"],
    )
    assert (after["NEW"]["pgv_observed"], after["NEW"]["pgv_computed"]) == (
        7,
        pytest.approx(before["CELL"]["pgv_computed"]),
    )


def test_an_observation_keeps_the_place_where_it_was_made(world):
    run = compute_earthquake()
    load("observations", made_up.usgs(("OWN", 35.07, 135.11, 7, 1, "seismic")), earthquake="E1")
    assert Station.objects.get(code="OWN").position == (35.02, 135.02)
    for row in (compared(run)["OWN"], compared(compute_earthquake())["OWN"]):
        assert (row["avs30_basis"], round(row["distance_km"])) == ("cell", 24)


def test_excluding_needs_a_reason_and_can_be_undone(world, staff):
    load("observations", OBSERVED)
    run = compute_earthquake()
    url = run.admin_url("exclude")
    assert "Give the reason" in staff.post(url, {"station": "OWN", "reason": " "}, follow=True).text
    assert (
        "&lt;b&gt;故障"
        in staff.post(url, {"station": "OWN", "reason": "<b>故障"}, follow=True).text
    )
    load("observations", OBSERVED)  # importing again doesn't take the exclusion back
    assert compared(run, "station_left_out")["OWN"]["reason"] == "<b>故障"
    assert "OWN" not in compared(run)
    staff.post(url, {"restore": "OWN"})
    assert "OWN" in compared(run)


@pytest.mark.parametrize("measure", ["pgv", "pga", "intensity"])
@pytest.mark.parametrize("plot", ["agreement", "attenuation", "residuals"])
def test_each_chart_draws_even_for_one_station(world, staff, measure, plot):
    load("observations", OBSERVED)
    url = reverse("admin:scenarios_run_plot", args=[compute_earthquake().pk, plot])
    image = Image.open(io.BytesIO(staff.get(url, {"measure": measure}).content))
    assert len(image.getcolors(100_000)) > 100


def test_an_earthquake_with_a_rupture_takes_its_shape_and_keeps_its_magnitude(world):
    load("faults", made_up.FAULT.replace("T1", "T2").replace("7.0", "6.2"))
    Rupture.objects.create(earthquake=Earthquake.objects.get(), fault=Fault.objects.get(code="T1"))
    assert compute_earthquake(area_codes=["28"]).input_checksum == compute("T2").input_checksum


def test_an_earthquake_without_mw_or_type_says_how_they_were_taken(world):
    Earthquake.objects.update(mw=None, event_type="")
    said = warnings(compute_earthquake())
    assert "Mw 6.07 was taken from Mj 6.4" in said["mw_from_mj"]
    assert "type_guessed" in said


def test_a_corrected_run_follows_the_observations_that_it_froze(world, staff):
    plain = compute_earthquake()
    triple = [f"E1,{code},{3 * row['pgv_computed']}\n" for code, row in compared(plain).items()]
    load("observations", "earthquake,station,pgv\n" + "".join(triple))
    queued = create_run(
        Scenario.objects.create(name="c", earthquake=Earthquake.objects.get(), condition=True)
    )
    Observation.objects.update(pgv_cm_s=0.01)
    perform_run(queued)
    before = cells(plain)
    for code, cell in cells(queued).items():
        assert cell["pgv"] / before[code]["pgv"] == pytest.approx(3, rel=0.05)
        assert cell["pgv"] / before[code]["pgv"] == pytest.approx(
            10 ** cell["correction_log10"], rel=1e-5
        )
        assert cell["intensity"] > before[code]["intensity"] + 0.7
    assert queued.input_checksum != plain.input_checksum
    page = staff.get(queued.get_absolute_url()).text
    assert "corrected by 2 stations" in page
    assert "/tiles/sigma_log10/" in page


def test_northern_osaka_2018(real_data):
    import_paths("ground", sorted((real_data / "ground").iterdir()))
    load(
        "earthquakes",
        "code,origin_time,lat,lon,depth_km,mw\nosaka,2018-06-18 07:58,34.8246,135.6389,10.3,5.5\n",
    )
    import_paths(
        "observations", [real_data / "observed" / "osaka2018_stationlist.json"], earthquake="osaka"
    )
    run = compute_earthquake("osaka", condition=True, box_deg=[135.3, 34.6, 135.9, 35.1])
    near = [
        row for row in compared(run).values() if row["distance_km"] <= 100 and row["pgv_observed"]
    ]
    computed, corrected = (
        np.sqrt(np.mean([row[name] ** 2 for row in near]))
        for name in ("residual_log10", "loo_residual_log10")
    )
    assert len(near) == 81
    assert computed == pytest.approx(0.29, abs=0.01)
    assert corrected <= 0.22


def test_an_intensity_known_only_as_a_class_is_compared_as_an_interval(staff, tmp_path):
    load_world()
    run = observed_run()
    Observation.objects.update(pgv_cm_s=None)
    own = Observation.objects.filter(station__code="OWN")
    [computed] = select(
        "SELECT intensity_computed FROM reports.station_comparison WHERE station_code = 'OWN'"
    )
    intensity = computed["intensity_computed"]
    assert 5 < intensity < 5.49
    # JMA's classes begin at a reported 4.5, 5.0, 5.5, 6.0 and 6.5, to which 0.005 less is rounded.
    limits = {"5+": intensity, "5": intensity, "6": 5.495, "5-": 4.995, "0": 0.495, "7": 6.495}
    for name, nearest in limits.items():
        own.update(intensity_class=name)
        [row] = select("SELECT * FROM reports.station_comparison WHERE station_code = 'OWN'")
        assert (row["intensity_observed"], row["intensity_class_observed"]) == (None, name)
        assert row["intensity_residual"] == pytest.approx(nearest - intensity, abs=1e-6)
    assert select(
        "SELECT intensity, intensity_class FROM reports.observation ORDER BY station_code"
    ) == [
        {"intensity": None, "intensity_class": None},
        {"intensity": None, "intensity_class": "7"},
    ]

    page = staff.get(run.admin_url("comparison"))
    assert "Stations known only by their class: 1." in page.text
    assert "Intensity 7" in page.text
    for plot in ("agreement", "attenuation", "residuals"):
        assert staff.get(f"{run.admin_url('comparison')}{plot}.png").content.startswith(b"\x89PNG")
    FORMATS["pdf"].write(run, tmp_path / "run.pdf", lambda _share: None)
    assert "known only by their class" in " ".join(opened_text(tmp_path / "run.pdf").split())
