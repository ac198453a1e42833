"""From telegrams to numbered reports."""

import io
from datetime import datetime

import pytest
from django.core.management import call_command
from django.db import IntegrityError, transaction
from django.urls import reverse
from procrastinate.contrib.django.models import ProcrastinateJob

from engine.messages import Refusal
from ground.models import GroundModel, Office
from scenarios import tasks
from scenarios.comparison.calibrate import calibrate
from scenarios.first_hour.conditions import standard_hour
from scenarios.first_hour.readiness import rehearse
from scenarios.models import CoefficientSet, LearnedCalibration, Run, Scenario
from scenarios.models.first_hour import FirstHourReport, FirstHourSettings, report_finished
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since
from scenarios.runs.start import create_run
from scenarios.runs.verify import verify
from stations.models import Earthquake
from tests.first_hour_world import CODE, DATA, NAMES, PLACES, SILENT, STRONG, telegram
from tests.stored import load, select, warnings

pytestmark = pytest.mark.django_db
WEAK = ["4"] * 6 + ["3"] * 6


@pytest.fixture
def office():
    return Office.objects.create(pk=1, name="試験県", area_codes=["28"])


@pytest.fixture
def world(office):
    for kind, content in DATA.items():
        load(kind, content, "towns.geojson" if kind == "municipalities" else "data.csv")


def receive(*arguments, **options):
    load("telegrams", telegram(*arguments, **options), "telegram.xml")


def work():
    """Do the tasks of reports as a worker would, and return the newest report."""
    for task in ProcrastinateJob.objects.filter(task_name=FirstHourReport.TASK).order_by("id"):
        tasks.first_hour_report_task(**task.args)
    return FirstHourReport.objects.first()


def report_of(*arguments, **options):
    receive(*arguments, **options)
    return work()


def notes(report):
    return {note["code"]: note["text"]["en"] for note in report.notes}


def test_a_strong_earthquake_gets_a_frozen_report_with_a_corrected_run(world):
    report = report_of(classes=[SILENT, *STRONG[1:]])
    run = report.run
    assert (report.status, report.number, report.basis) == ("done", 1, "stations")
    assert run.scenario_name == "2024-01-05 03:04 試験地方 即時推計 第1報"
    assert run.totals["damage"]["deaths"] > 0
    assert "reproduced" in str(verify(run))
    assert changes_since(run, run.scenario) == []
    rows = select("SELECT * FROM reports.station_comparison WHERE intensity_class_observed <> ''")
    assert len(rows) == 11
    assert all(5.0 <= row["intensity_loo"] < 6.0 for row in rows)
    assert report.told["municipalities"] == {
        "28901": {"name": "西町", "intensity_class": "6-", "silent_stations": 1},
        "28902": {"name": "東町", "intensity_class": "5+", "silent_stations": 0},
    }
    [silent] = report.silent_estimates
    [cell] = select("SELECT * FROM reports.at_place(%s, %s)", silent["lat_deg"], silent["lon_deg"])
    assert silent["name"] == NAMES[0]
    assert silent["map_intensity"] == pytest.approx(cell["intensity"], abs=0.02)
    assert 5 < silent["intensity_low"] < silent["intensity"] < silent["intensity_high"] < 6.6
    for change in (lambda rows: rows.update(notes=[]), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
            change(FirstHourReport.objects.all())


def test_a_report_leaves_far_stations_to_an_ordinary_run_of_its_scenario(world):
    load("stations", "code,lat,lon\nFAR,43.06,141.35\nQUIET,35.03,135.06\n")
    report_of(52)
    load("observations", "station,pga\nFAR,2\n", earthquake=CODE)
    run = report_of(53, 2).run
    perform_run(again := create_run(run.scenario))
    query = "SELECT code FROM results.station WHERE run_id = %s AND code !~ '^T' ORDER BY 1"
    assert [row["code"] for row in select(query, run.pk)] == ["QUIET"]
    assert [row["code"] for row in select(query, again.pk)] == ["FAR", "QUIET"]


def test_later_telegrams_are_numbered_skipped_or_shown_as_cancelled(world):
    first = report_of(51)
    assert (first.basis, first.run, list(notes(first))) == (
        "observed_only",
        None,
        ["no_hypocentre"],
    )
    assert first.told["highest_class_in_area"] == "6-"
    second = report_of(52, 2)
    assert (second.number, second.basis, second.run.conditioned) == (2, "hypocentre", False)
    assert "from the hypocentre alone" in notes(second)["hypocentre_only"]

    receive(53, 3, [SILENT] * 6 + STRONG[6:])
    third = report_of(53, 4)
    skipped = FirstHourReport.objects.get(status="cancelled")
    assert (skipped.number, skipped.run, third.number, third.previous()) == (None, None, 3, second)
    assert report_of(53, 5) == third  # it says nothing new
    assert report_of(53, 2, WEAK) == third  # it is older than the last
    assert not select(
        "SELECT 1 FROM results.station WHERE run_id = %s AND pgv_loo > 0", second.run_id
    )

    corrected = report_of(53, 6, WEAK, action="訂正")  # below the threshold, but it must be told
    assert corrected.run.intensity_max < 4.5 < third.run.intensity_max
    assert "reproduced" in str(verify(third.run))
    assert "VXSE53" in notes(report_of(53, 7, action="取消"))["partly_cancelled"]
    receive(52, 8, action="取消")
    last = report_of(51, 9, action="取消")
    assert (last.number, last.basis, last.run) == (6, "cancelled", None)
    assert Run.objects.count() == 4
    assert Scenario.objects.count() == 1


def test_what_reaches_the_threshold(world, office):
    def starts(number, *arguments, **options):
        receive(*arguments, event_id=f"2024{number:02}05030400", **options)
        return FirstHourReport.objects.filter(event_code__contains=f"2024{number:02}05").exists()

    assert not starts(1, classes=WEAK)  # though its magnitude would: what is observed decides
    assert starts(2, classes=["5-", *WEAK[1:]])
    assert starts(3, classes=[SILENT, *WEAK[1:]])
    assert not starts(4, prefecture="27")
    assert not starts(5, 51, region="4")
    assert starts(6, 52)
    assert not starts(7, 52, mj="4.0")
    assert not starts(8, 52, mj="NaN")
    Office.objects.update(area_codes=["28902"], threshold="6-")
    assert not starts(9)
    assert starts(10, classes=STRONG[::-1])
    Office.objects.all().delete()
    assert not starts(11)


def test_a_silent_station_among_weak_ones_is_still_taken_to_be_5_lower(world):
    [silent] = report_of(classes=[SILENT, *WEAK[1:]]).silent_estimates
    assert (
        silent["map_intensity"] < 4.495 <= silent["intensity_low"] < silent["intensity_high"] < 5.2
    )


def test_the_observations_win_over_the_magnitude_and_an_unknown_depth(world):
    told = report_of().run
    for minute, mj in ((2, "5.0"), (3, "NaN")):
        report = report_of(53, minute, mj=mj, place="+35.0+134.9/")
        assert {"mw_fitted", "depth_assumed"} <= notes(report).keys()
        assert report.run.intensity_max == pytest.approx(told.intensity_max, abs=0.1)


@pytest.mark.parametrize(
    ("moment", "knows_evening", "expected"),
    [
        ("07:59+09:00", True, "05:00"),
        ("08:00+09:00", False, "12:00"),
        ("05:46+00:00", False, "12:00"),
        ("17:00+09:00", True, "18:00"),
        ("18:00+09:00", False, "05:00"),
        ("20:00+09:00", True, "05:00"),
    ],
)
def test_the_hour_that_stands_for_a_moment(moment, knows_evening, expected):
    assert standard_hour(datetime.fromisoformat(f"2024-01-05T{moment}"), knows_evening) == expected


def test_casualties_are_those_of_the_hour_by_the_settings_of_the_office(world, staff):
    def deaths(number, hour):
        report = report_of(hour=hour, event_id=f"2024010{number}030400")
        assert f"{hour:02}:04" in notes(report)["hour"]
        return report.run.totals["damage"]["deaths"]

    at_night = deaths(1, 18)
    assert deaths(2, 14) == pytest.approx(0.35 * at_night, rel=1e-3)  # Narita's share at home
    share = {"value": 0.6, "source": "県の調査", "mark": "own"}
    CoefficientSet.objects.create(name="夕方", entries={"at_home_18": share, "indoors_18": share})
    pattern = Scenario.objects.create(name="型", settings={"coefficients": "夕方", "hour": "12:00"})
    url = reverse("admin:scenarios_firsthoursettings_change", args=[1])
    assert staff.post(url, {"pattern": pattern.pk}).status_code == 302
    assert deaths(3, 18) == pytest.approx(0.6 * at_night, rel=1e-3)
    CoefficientSet.objects.all().delete()
    assert deaths(4, 18) == pytest.approx(at_night)


def test_the_newest_calibration_is_used_and_knows_a_station_by_its_place(world):
    stations = [f"OLD{n},{lat},{lon}" for n, (lat, lon) in enumerate(PLACES)]
    load("stations", "\n".join(["code,lat,lon", *stations]))
    earthquakes = [f"E{n},200{n}-01-01,{34.2 + n / 2},135.6,10,6" for n in range(4)]
    load("earthquakes", "\n".join(["code,origin_time,lat,lon,depth_km,mw", *earthquakes]))
    observed = [f"E{e},OLD{n},{4.2 if n == 7 else 3.2}" for e in range(4) for n in range(12)]
    load("observations", "\n".join(["earthquake,station,intensity", *observed]))
    for name in ("古い", "新しい"):
        call_command("calibrate", "--name", name, stdout=io.StringIO())

    def left_out(minute, name):
        run = report_of(53, minute, ["5-"] * 7 + ["6-"] + ["5-"] * 4, mj=f"6.{minute}").run
        assert (run.frozen.calibration or {}).get("name") == name
        assert "reproduced" in str(verify(run))
        query = "SELECT * FROM reports.station_comparison WHERE (run_id, station_code) = (%s, 'T7')"
        return select(query, run.pk)[0]["intensity_loo"]

    assert left_out(1, "新しい") > 5.2
    FirstHourSettings.objects.create(pk=1, calibration=LearnedCalibration.objects.last())
    left_out(2, "古い")
    FirstHourSettings.objects.update(use_calibration=False)
    assert left_out(3, None) < 5


def test_a_drill_is_marked_waits_for_real_reports_and_teaches_nothing(world):
    drill = report_of(status="訓練")
    assert drill.is_drill
    assert all(
        "訓練" in text for text in (str(drill), drill.run.scenario_name, drill.run.source_name)
    )
    assert "訓練" in warnings(drill.run)["drill"]
    assert not Earthquake.objects.exists()
    with pytest.raises(Refusal, match="made up"):
        calibrate([drill.run])
    real = report_of()
    assert (real.event_code, real.number) == (CODE, 1)
    assert real.priority > drill.priority


def test_what_is_missing_is_noted_and_the_observed_classes_are_still_given(office):
    report = report_of()
    assert (report.status, report.basis, report.run) == ("done", "observed_only", None)
    assert "No ground model is loaded" in notes(report)["not_computed"]
    assert report.told["highest_class_in_area"] == "6-"
    load("ground", DATA["ground"])
    assert "No boundaries are loaded" in notes(report_of(53, 2, mj="7.1"))["not_computed"]
    load("municipalities", DATA["municipalities"], "towns.geojson")
    assert {"no_buildings", "no_population", "stations_at_municipality"} <= notes(work()).keys()
    GroundModel.objects.all().delete()
    load("ground", "mesh_code,avs30\n5339000011,400\n")
    assert "no AVS30 anywhere" in notes(report_of(53, 3, mj="7.2"))["not_computed"]


def test_a_failure_in_what_follows_a_report_does_not_undo_it(world, office):
    def failing(report, **kwargs):
        seen.append((report.status, report.number))
        select("SELECT 1 / 0")

    seen = []
    rehearse(office)
    assert not Run.objects.exists()
    report_finished.connect(failing)
    try:
        assert report_of().status == "done"
    finally:
        report_finished.disconnect(failing)
    assert seen == [("done", 1)]
