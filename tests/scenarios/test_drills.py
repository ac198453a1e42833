"""Any run can be replayed as a drill, which leaves the archive of real earthquakes alone."""

from datetime import timedelta

import pytest
from django.utils import timezone

from engine.jma import intensity_class
from imports.formats.telegrams.reader import parse_telegram
from scenarios.drills.playing import add_sample_drill, start_drill
from scenarios.models.briefing import Drill
from scenarios.models.first_hour import FirstHourReport
from stations.models import Earthquake, Station
from tests import made_up
from tests.briefings import work
from tests.stored import compute, load, load_world, maximum_run, select

pytestmark = pytest.mark.django_db
DRILLS = "/admin/scenarios/drill/"


def test_a_drill_unfolds_through_the_ordinary_import_and_is_marked(staff, monkeypatch):
    load_world()
    load(
        "stations",
        "code,name,lat,lon\n"
        + "".join(f"S{n},西町役場{n},35.021,135.0{n}1\n" for n in range(1, 5)),
    )
    run = compute()
    assert f'value="{run.pk}" selected' in staff.get(f"{DRILLS}add/?run={run.pk}").text
    screen = staff.post(f"{DRILLS}add/", {"run": run.pk, "minutes": 5}).url
    assert "Waiting for the first telegram" in staff.get(screen).text
    telegrams = [each["xml"] for each in Drill.objects.get().waiting]
    assert all("<Status>訓練</Status>" in each for each in telegrams)
    # Mw 7.0 is Mj 7.6 by 0.78 Mj + 1.08; and the fault's middle is 15 km north of its end.
    told = parse_telegram(telegrams[1].encode()).hypocentre
    assert (told.mj, told.lat_deg, told.lon_deg, told.depth_km) == (7.6, 35.0, 135.0, 10)

    start = Drill.objects.get().started_at
    for minutes in (0, 1, 2.5, 5):
        now = start + timedelta(minutes=minutes, seconds=5)
        monkeypatch.setattr(timezone, "now", lambda now=now: now)
        work("urgent")
    reports = list(FirstHourReport.objects.order_by("number"))
    assert [each.basis for each in reports] == ["observed_only", "hypocentre", *["stations"] * 2]
    silent = [len(each.silent_estimates) for each in reports[2:]]
    assert silent[0] > silent[1] > 0
    last = reports[-1]
    assert (last.is_drill, last.run.scenario_name[:4]) == (True, "【訓練】")
    assert last.run.intensity_max == pytest.approx(run.intensity_max, abs=0.4)
    assert "訓練 DRILL" in staff.get(screen).text

    stations = {each["name"]: each for each in last.told["stations"]}
    assert {name[:4] for name in stations} == {"西町役場", "東町訓練"}
    for each in (each for each in stations.values() if not each["is_silent"]):
        query = "SELECT intensity FROM reports.at_place(%s, %s) WHERE run_id = %s"
        [cell] = select(query, each["lat_deg"], each["lon_deg"], run.pk)
        assert each["intensity_class"] == intensity_class(cell["intensity"])
    assert not Earthquake.objects.exists()
    assert [each.code for each in Station.objects.all()] == ["S1", "S2", "S3", "S4"]
    for view in ("earthquake", "observation"):
        assert not select(f"SELECT 1 FROM reports.{view}")


def test_a_maximum_map_and_a_great_earthquake_can_be_replayed_at_once(staff):
    load_world()
    load("faults", made_up.FAULT_HEADER + "G,巨大,8.6,interplate,34.2,134.5,10,60,15,200,100\n")
    for run, is_over_8 in ((maximum_run("T1", "G"), False), (compute("G"), True)):
        started = staff.post("/api/v1/drills/", {"run": run.pk, "minutes": 0}, "application/json")
        work("urgent")
        [report] = FirstHourReport.objects.issued().filter(event_code=started.json()["event_code"])
        told = report.told["hypocentre"]
        assert (report.basis, told["mj"], told["is_over_8"]) == ("stations", None, is_over_8)


def test_the_samples_drill_waits_to_be_started_and_can_be_stopped(staff):
    load_world()
    run = compute()
    for _twice in range(2):
        add_sample_drill(run)
    work("urgent")
    drill = Drill.objects.get()
    assert not FirstHourReport.objects.exists()
    assert f"{DRILLS}{drill.pk}/start/" in staff.get("/admin/scenarios/firsthourreport/live/").text
    staff.post(f"{DRILLS}{drill.pk}/start/")
    work("urgent")
    assert "still to come" in staff.get(DRILLS).text
    assert "Stopped" in staff.post(f"{DRILLS}{drill.pk}/stop/", follow=True).text
    drill.refresh_from_db()
    assert not drill.waiting
    assert start_drill(drill).event_id not in ("", drill.event_id)


def test_a_run_that_nobody_would_feel_is_refused(staff):
    load_world()
    load("faults", made_up.FAULT_HEADER + "F,遠い,5.0,crustal,37.5,138.0,2,0,90,3,3\n")
    page = staff.post(f"{DRILLS}add/", {"run": compute("F").pk, "minutes": 0})
    assert "no telegram would come" in page.text
    assert (Drill.objects.count(), Station.everything.count()) == (0, 0)


def test_a_box_without_boundaries_can_be_replayed_and_drawn(staff):
    load("ground", made_up.ground())
    load("faults", made_up.FAULT)
    start_drill(Drill(run=compute(box_deg=[135.0, 35.0, 135.12, 35.08]), minutes=0))
    work("urgent")
    page = staff.get("/admin/scenarios/firsthourreport/live/").text
    assert ('data-basis="stations"' in page, "<svg" in page) == (True, True)
