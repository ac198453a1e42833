"""Ruptures of real earthquakes, and the names and probabilities of J-SHIS's faults."""

import csv
import io
import json
import zipfile
from datetime import date
from importlib import import_module

import numpy as np
import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from core.history import acting_as
from engine.distance import shortest_distance
from engine.geodesy import geocentric_km
from scenarios.faults.ruptures import source_of
from scenarios.models import Fault, Rupture
from stations.models import Earthquake
from tests import made_up
from tests.made_up_faults import ACTIVITY, RING, SHAPES, rupture
from tests.stored import load, select, try_import, upload

pytestmark = pytest.mark.django_db
GREAT = made_up.EARTHQUAKE.replace("6.4,6.2", "7.3,7.0")
AVERAGE, MAXIMUM = (f"P-Y2030-PRM-ACT_{case}_LND_A98F_EN.csv" for case in ("AVR", "MAX"))


def said(job, part="warnings"):
    return json.dumps(job.report[part], ensure_ascii=False)


def reported():
    return {row["code"]: row for row in select("SELECT * FROM reports.fault")}


def test_a_rupture_is_imported_for_its_earthquake_once(staff):
    load("earthquakes", GREAT)
    load("faults", rupture(), "rupture.json", earthquake="E1")
    upload(staff, "faults", rupture(reference="A better one"), "rupture.json", earthquake="E1")
    [fault] = Fault.objects.all()
    assert fault.notes == "ShakeMap: A better one"
    assert (fault.code, fault.name, fault.mw) == ("rupture-E1", "試験地震", 7.1)
    source = source_of(Earthquake.objects.get())
    assert (source.mw, len(source.planes), source.depth_km) == (7, 1, pytest.approx(8, abs=0.01))


def test_a_corrected_type_outlives_a_newer_rupture(staff):
    assert "guessed" in said(load("faults", rupture(), "rupture.json"))
    url = f"/api/v1/faults/{Fault.objects.get(type_is_guessed=True).pk}/"
    staff.patch(url, {"event_type": "intraplate"}, "application/json")
    load("faults", rupture(mag=7.2), "rupture.json")
    fault = Fault.objects.get()
    assert (fault.mw, fault.event_type, fault.type_is_guessed) == (7.2, "intraplate", False)


def test_what_cannot_be_an_earthquakes_rupture():
    load("earthquakes", GREAT)
    far = rupture([[lon + 5, lat, depth] for lon, lat, depth in RING])
    for content, code, expected in (
        (far, "E1", "km from the hypocentre of E1"),
        (rupture(), "E2", "No earthquake has this code"),
        (rupture(mag=None), "", "states no magnitude"),
    ):
        job = try_import("faults", content, "rupture.json", earthquake=code)
        assert expected in said(job, "problems")
    assert not Fault.objects.exists()
    point = rupture(geometry={"type": "Point", "coordinates": [135, 34.9, 12]})
    assert "only a hypocentre" in said(load("faults", point, "rupture.json", earthquake="E1"))
    assert "several faults" in said(load("faults", SHAPES, earthquake="E1"))
    assert not Rupture.objects.exists()


@pytest.mark.parametrize(
    ("folder", "row", "kind", "within_km"),
    [
        ("kobe1995", "1995-01-17 05:46,34.595,135.038,16,6.9", "crustal", 0.5),
        ("tohoku2011", "2011-03-11 14:46,38.103,142.860,24,9.0", "interplate", 5),
    ],
)
def test_published_ruptures_give_the_distances_of_their_station_lists(
    real_data, folder, row, kind, within_km
):
    folder = real_data / "earthquakes" / folder
    load("earthquakes", f"code,origin_time,lat,lon,depth_km,mw\nE1,{row}\n")
    load("auto", (folder / "rupture_USGS.json").read_bytes(), "r.json", earthquake="E1")
    stations = [
        (*each["geometry"]["coordinates"][:2], each["properties"]["distances"]["rrup"])
        for each in json.loads((folder / "stationlist.json").read_bytes())["features"]
        if each["properties"]["station_type"] == "seismic"
    ]
    lon_deg, lat_deg, rrup_km = np.array(stations, np.float32).T
    source = source_of(Earthquake.objects.get())
    assert source.event_type == kind
    ours_km = shortest_distance(source)(geocentric_km(lat_deg, lon_deg))
    assert np.abs(ours_km - rrup_km).max() < within_km


def test_a_great_earthquake_is_offered_a_stored_fault_or_a_scaled_plane(staff):
    load("faults", SHAPES)
    load("earthquakes", made_up.EARTHQUAKE)
    earthquake = Earthquake.objects.get()
    page = reverse("admin:stations_earthquake_change", args=[earthquake.pk])
    assert "only a hypocentre" not in staff.get(page).text
    load("earthquakes", GREAT)
    text = staff.get(page).text
    assert "only a hypocentre" in text
    assert text.index("F007701") < text.index("F008001") < text.index("scaled from the magnitude")
    assert "F000101" not in text

    take = reverse("admin:stations_earthquake_rupture", args=[earthquake.pk])
    staff.post(take, {"shape": Fault.objects.get(code="F000101").pk})
    assert not Rupture.objects.exists()
    for _pressed_twice in range(2):
        text = staff.post(take, {"shape": "scaled"}, follow=True).text
    assert "only a hypocentre" not in text
    [plane] = Fault.objects.get(is_scaled=True).planes.all()
    # The Recipe gives Mw 7.0 an area of 846 km². The attitude is that of the nearest fault.
    assert plane.length_km * plane.width_km == pytest.approx(846, rel=0.01)
    assert (plane.strike_deg, plane.dip_deg) == pytest.approx((20, 60), abs=0.2)


def test_corners_on_the_form_and_in_the_api(staff):
    url, given = reverse("admin:scenarios_fault_from_corners"), {"mw": 7, "event_type": "crustal"}
    typed = "".join(f"{lat} {lon} {depth}\n" for lon, lat, depth in RING[3::-1])
    form = given | {"code": "C1", "name": "四隅"}
    assert "Line 2: " in staff.post(url, form | {"corners": typed.replace("35.1 135.1", "x")}).text
    staff.post(url, form | {"corners": typed})
    four = [{"lat_deg": lat, "lon_deg": lon, "depth_km": depth} for lon, lat, depth in RING[:4]]
    body = given | {"code": "C2", "name": "四隅", "corners": [four]}
    assert staff.post("/api/v1/faults/", body, "application/json").status_code == 201
    body |= {"code": "C3", "corners": [[*four[:3], four[0]]]}
    assert staff.post("/api/v1/faults/", body, "application/json").status_code == 400
    first, second = Fault.objects.all()
    assert first.source() == second.source()
    assert first.source().planes[0].length_km == 33.28


def test_probabilities_are_shown_with_their_date_and_case(staff):
    assert "No stored fault" in said(try_import("faults", ACTIVITY, MAXIMUM), "problems")
    load("faults", SHAPES)
    load("auto", ACTIVITY, MAXIMUM)
    rows = reported()
    assert [rows[code]["probability_30y"] for code in sorted(rows)] == [None, None, 0.0123, 0]
    assert rows["F007701"]["probability_date"] == date(2030, 1, 1)
    assert rows["ANN13"]["group_probability_30y"] == 0.654

    listed = staff.get(reverse("admin:scenarios_fault_changelist"), {"o": "-5"}).text
    figures = ["65.4% for the Nankai Trough as a whole", "1.23%", "almost 0% for this segment by"]
    assert sorted(figures, key=listed.index) == figures
    query = {"app_label": "scenarios", "model_name": "scenario", "field_name": "fault"}
    found = staff.get(reverse("admin:scenarios_fault_choices"), query | {"term": "ikoma"})
    assert found.json()["results"][0]["text"] == (
        "F007701 生駒断層帯 | Mw 7.0 | in 30 years: 1.23% (J-SHIS, as of 2030-01-01, maximum case)"
    )

    load("faults", ACTIVITY.replace("1.23e-02", "4.00e-05"), AVERAGE)
    assert reported()["F007701"]["probability_case"] == "average"
    fault = Fault.objects.get(code="F007701")
    page = staff.get(reverse("admin:scenarios_fault_change", args=[fault.pk])).text
    assert page.index("0.004% (J-SHIS") < page.index("1.23% (J-SHIS")
    load("faults", ACTIVITY.replace("2030", "2031"), MAXIMUM)
    assert len(Fault.objects.get(code="F007701").published_probabilities) == 1


def test_the_api_does_not_turn_a_published_probability_into_an_entered_one(staff):
    load("faults", made_up.zipped({"shapes.csv": SHAPES, MAXIMUM: ACTIVITY}), "all.zip")
    [listed] = staff.get("/api/v1/faults/?code=F007701").json()["results"]
    url = f"/api/v1/faults/{listed['id']}/"
    same = staff.put(url, staff.get(url).json(), "application/json").json()
    assert (listed["probability_30y"], same["probabilities"][0]["case"]) == (0.0123, "maximum")
    staff.patch(url, {"probability_30y": 0.2}, "application/json")
    row = reported()["F007701"]
    assert (row["probability_30y"], row["probability_case"]) == (0.2, "entered")


def test_a_code_that_means_another_fault_in_that_edition_gets_no_probability():
    load("faults", SHAPES)
    job = load("faults", ACTIVITY.replace("Ikoma", "Other"), MAXIMUM)
    assert "same edition" in said(job)
    assert reported()["F007701"]["probability_30y"] is None


def test_faults_of_the_release_gain_names_and_probabilities_and_keep_their_edits():
    load("faults", SHAPES)
    with acting_as("staff (#1)"):  # as the release imported them
        for fault in Fault.objects.all():
            Fault.objects.filter(pk=fault.pk).update(name=fault.english_name, english_name="")
    with acting_as("staff"):
        Fault.objects.filter(code="F008001").update(name="県の呼び名", probability_30y=0.03)
        Fault.objects.get(code="F007701").planes.update(dip_deg=45)
    migration = import_module("scenarios.migrations.0007_published_faults")
    migration.name_in_japanese(apps, connection.schema_editor())
    assert reported()["F007701"]["name"] == "生駒断層帯"

    newer = SHAPES.replace("-7.0", "-7.1")
    job = load("faults", made_up.zipped({"shapes.csv": newer, MAXIMUM: ACTIVITY}), "all.zip")
    assert said(job).count("was edited here") == 1
    rows = [(row["name"], row["mw"], row["probability_30y"]) for row in reported().values()]
    assert {("生駒断層帯", 7.0, 0.0123), ("県の呼び名", 7.1, 0.03)} < set(rows)
    assert Fault.objects.get(code="F007701").planes.get().dip_deg == 45


def test_the_national_download(real_data):
    path = real_data / "national" / "P-Y2017-PRM.zip"
    load("faults", path.read_bytes(), path.name)
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if "ACT_AVR" in name or "ACT_MAX" in name]
        text = "\n".join(archive.read(name).decode() for name in names)
    rows = (row for row in csv.reader(io.StringIO(text)) if row and row[0][0] != "#")
    published, ours = {row[0]: float(row[5]) for row in rows}, reported()
    assert len(ours) == 448
    assert {code: row["probability_30y"] for code, row in ours.items()} == {
        code: published.get(code) for code in ours
    }
    troughs = [row for row in ours.values() if row["probability_group"]]
    assert len({row["name"] for row in troughs}) == 25
    assert {row["group_probability_30y"] for row in troughs} == {0.713, 0.054}
    assert {code[0] for code, row in ours.items() if row["name"].isascii()} == {"G"}
