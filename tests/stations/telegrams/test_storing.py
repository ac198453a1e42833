"""From telegrams to earthquakes, stations and observations."""

import json
import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.urls import reverse
from procrastinate.contrib.django.models import ProcrastinateJob

from core import jobs
from imports.importing import import_paths, start_import
from imports.models import Import
from imports.tasks import import_task
from stations.models import Earthquake, Observation, Station, Telegram, TelegramEvent
from tests import made_up
from tests.made_up_telegrams import CODE, SILENT, telegram
from tests.stored import load, select, try_import, upload

pytestmark = pytest.mark.django_db

FIRST = telegram(53, {"西町本町": "5-", "西町山手＊": SILENT, "東町港＊": "4"}, serial=1)
SECOND = telegram(53, {"西町本町": "5+", "西町山手＊": "6-", "東町港＊": "4"}, serial=2, minute=9)
CANCELLATION = telegram(53, serial=2, minute=10, action="取消")
# The second has the code that the telegrams give 西町本町.
CATALOGUE = (
    "5310000\t西町本町\t3501\t13501\t199604011200\t\r\n"
    "2890100\t遠町別所\t4310\t14119\t199604011200\t\r\n"
    "5310030\t西町山手（旧）＊\t3500\t13500\t199604011200\t201001011200\r\n"
    "5310031\t西町山手＊\t3502\t13502\t201001011200\t202201011200\r\n"
    "5310032\t西町山手（旧２）＊\t3503\t13503\t202201011200\t\r\n"
).encode("cp932")
JSON_LIST = json.dumps(
    [
        {"lat": "35.01", "lon": "135.02", "name": "西町本町", "pref": "28", "affi": "0"},
        {"lat": "35.02", "lon": "135.10", "name": "東町港", "pref": "28", "affi": "1"},
    ],
    ensure_ascii=False,
)


def take(*telegrams):
    return [load("telegrams", each, "a.xml") for each in telegrams][-1]


def observed(columns="intensity_class"):
    rows = select(f"SELECT station, {columns} AS value FROM reports.observation")
    found = {row["station"]: row["value"] for row in rows}
    assert len(found) == len(rows)
    return found


def latitudes():
    return observed("round(ST_Y(geom)::numeric, 3)::float")


def end_state():
    views = {
        "observation": "earthquake_code, station_code, intensity, intensity_class, geom::text",
        "telegram_station": "station_code, intensity_class, is_silent, position_basis, geom::text",
        "earthquake": "code, name, origin_time, depth_km, mj, geom::text",
        "station": "code, name, geom::text",
    }
    found = {v: select(f"SELECT {c} FROM reports.{v} ORDER BY 1, 2") for v, c in views.items()}
    return found | {"events": [event.state() for event in TelegramEvent.objects.all()]}


def count_rows():
    """Autovacuum can't see a test's rows, and may have told the planner that there are none."""
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE stations_station, stations_earthquake")


def outcome_of(steps):
    with transaction.atomic():
        for step in steps:
            step()
        found = end_state()
        transaction.set_rollback(True)
    return found


def test_later_serials_replace_and_late_or_repeated_ones_change_nothing(announced):
    take(FIRST)
    assert observed() == {"西町本町": "5-", "東町港": "4"}
    assert select("SELECT station FROM reports.telegram_station WHERE is_silent") == [
        {"station": "西町山手"}
    ]
    take(SECOND, FIRST, SECOND, telegram(52, minute=2), telegram(51, minute=1))
    assert observed() == {"西町本町": "5+", "西町山手": "6-", "東町港": "4"}
    assert set(observed("intensity").values()) == {None}
    assert (announced, Telegram.objects.count()) == (["telegram", "telegram"], 4)


def test_a_cancelled_earthquake_leaves_the_archive_and_can_come_back(staff):
    take(SECOND, CANCELLATION)
    assert (observed(), select("SELECT * FROM reports.earthquake")) == ({}, [])
    assert not Station.objects.exists()
    event = TelegramEvent.objects.get(is_cancelled=True)
    page = staff.get(reverse("admin:stations_earthquake_change", args=[event.earthquake_id]))
    assert page.url == event.get_absolute_url()
    take(telegram(52, minute=11))
    assert Earthquake.objects.get().code == CODE


def test_what_staff_gave_outlasts_every_telegram():
    load("stations", CATALOGUE, "code_p.dat")
    take(FIRST)
    load("observations", "station,intensity\n5310000,5.2\n", earthquake=CODE)
    Earthquake.objects.update(mw=6.3, depth_km=14)
    Observation.objects.filter(station__name="東町港").update(exclusion="故障")
    take(SECOND.replace(b">6.5<", b">6.7<").replace(b"-10000/", b"-20000/"))
    load("stations", JSON_LIST, "stations.json")
    assert observed("intensity") == {"西町本町": 5.2, "西町山手": None, "東町港": None}
    assert observed("exclusion")["東町港"] == "故障"
    assert Earthquake.objects.values_list("mj", "mw", "depth_km").get() == (6.7, 6.3, 14)
    take(CANCELLATION)
    assert observed("intensity") == {"西町本町": 5.2}


def test_a_later_list_of_earthquakes_completes_the_telegrams_one():
    take(FIRST)
    load(
        "earthquakes", "origin_time,lat,lon,depth_km,mw\n2020-01-01 12:00:03,34.93,135.12,12,6.3\n"
    )
    assert Earthquake.objects.values_list("code", "mj", "mw").get() == (CODE, 6.5, 6.3)


@pytest.mark.parametrize("status", ["訓練", "試験"])
def test_a_drill_touches_neither_the_archive_nor_the_earthquake_of_its_event_id(staff, status):
    take(FIRST)
    before = end_state()
    take(telegram(53, {"西町本町": "7", "西町架空": "7"}, minute=20, status=status))
    assert end_state() | {"events": []} == before | {"events": []}
    drill = TelegramEvent.objects.exclude(code=CODE).get()
    assert drill.earthquake.observations.count() == 2
    assert [each.code for each in Earthquake.objects.all()] == [CODE]
    for model in ("earthquake", "observation", "station"):
        page = staff.get(reverse(f"admin:stations_{model}_changelist")).text
        assert drill.code not in page
        assert "架空" not in page
    assert "not a real earthquake" in staff.get(drill.get_absolute_url()).text


def test_a_first_report_is_linked_to_the_event_id_that_took_over():
    flash, later = telegram(51), telegram(53, event_id="20200101120104")
    for order in ((flash, later), (later, flash)):
        with transaction.atomic():
            take(*order)
            assert TelegramEvent.objects.get(code=CODE).continued_as.code == "jma-20200101120104"
            assert Earthquake.objects.count() == 1
            transaction.set_rollback(True)


def test_stations_are_placed_by_name_at_the_site_that_they_had_then():
    load("stations", CATALOGUE, "code_p.dat")
    job = take(SECOND)
    assert observed("station_code")["西町本町"] == "5310000"
    assert latitudes() == {"西町本町": 35.017, "西町山手": 35.033, "東町港": None}
    assert [warning["value"] for warning in job.report["warnings"]] == ["東町港"]


def test_the_offices_position_is_preferred_but_only_in_the_right_municipality():
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("stations", CATALOGUE, "code_p.dat")
    own = "code,name,lat,lon\nA,西町本町,35.011,135.012\nB,西町山手,36.5,137\nC,港,35.021,135.1\n"
    load("stations", own)
    take(SECOND)
    assert latitudes() == {"西町本町": 35.011, "西町山手": 35.033, "港": 35.021}


def test_an_offices_own_code_may_look_like_the_catalogues():
    load("stations", CATALOGUE, "code_p.dat")
    load(
        "stations", "code,name,lat,lon\n0000001,西町本町,35.011,135\n0000002,西町山手,35.031,135\n"
    )
    take(SECOND)
    assert latitudes() == {"西町本町": 35.011, "西町山手": 35.031, "東町港": None}


def test_without_a_list_stations_stand_at_their_municipalities_until_one_comes(announced):
    take(SECOND)
    assert set(latitudes().values()) == {None}
    load("municipalities", made_up.TOWNS, "towns.geojson")
    assert set(observed("at_municipality").values()) == {True}
    assert all(35 < each < 35.05 for each in latitudes().values())
    job = load("stations", CATALOGUE, "code_p.dat")
    assert "now have a position: 2" in job.report["summary"][-1]["en"]
    assert latitudes() == {"西町本町": 35.017, "西町山手": 35.033, "東町港": None}
    assert announced == ["telegram", "stations", "stations"]


def test_lists_boundaries_and_telegrams_may_come_in_any_order():
    steps = [
        lambda: load("stations", CATALOGUE, "code_p.dat"),
        lambda: load("auto", JSON_LIST, "stations.json"),
        lambda: load("municipalities", made_up.TOWNS, "towns.geojson"),
        lambda: load("auto", FIRST, "a.xml"),
        lambda: take(SECOND),
    ]
    expected = outcome_of(steps)
    assert all(row["geom"] for row in expected["observation"])
    assert outcome_of(reversed(steps)) == expected
    assert outcome_of(steps[index] for index in (3, 1, 2, 4, 0)) == expected


def test_staff_place_a_station_on_its_page_or_in_the_downloaded_table(staff):
    take(SECOND)
    url = reverse("admin:stations_telegramevent_unplaced")
    assert "西町山手" in staff.get(url).text
    station = Station.objects.get(name="西町山手")
    fields = {"code": station.code, "name": station.name, "lat_deg": "35.04", "lon_deg": "135.04"}
    staff.post(reverse("admin:stations_station_change", args=[station.pk]), fields)
    table = staff.get(reverse("admin:stations_telegramevent_unplaced_table")).getvalue()
    upload(staff, "stations", table.replace(b",,,", b",35.01,135.06,"))
    assert latitudes() == {"西町本町": 35.01, "西町山手": 35.04, "東町港": 35.01}
    assert "Every station" in staff.get(url).text


def test_the_prefectures_network_is_merged_and_no_instrument_counts_twice(announced):
    load("stations", CATALOGUE, "code_p.dat")
    load("stations", JSON_LIST, "stations.json")
    take(FIRST)
    table = (
        "観測点名,市町村名,緯度,経度,計測震度\n"
        "山手,西町,,,6.1\n"  # the silent one, by its name
        "東町役場,東町,35.023,135.103,4.2\n"  # 東町港, by its place and its class
        "東町支所,東町,35.045,135.12,3.9\n"
        "西町出張所,西町,35.04,135.05,未入電\n"
    )
    for _twice in range(2):
        load("auto", table, earthquake=CODE)
    expected = {"西町本町": None, "西町山手": 6.1, "東町役場": 4.2, "東町支所": 3.9}
    assert observed("intensity") == expected
    assert select("SELECT * FROM reports.telegram_station WHERE is_silent") == []
    assert announced == ["telegram", "observations"]
    take(SECOND)
    assert observed("intensity") == expected


def test_a_station_that_the_telegrams_call_otherwise_can_be_linked():
    load("stations", "code,name,lat,lon\nA,県庁,35.011,135.012\n")
    take(SECOND)
    station = Station.objects.get(code="A")
    station.telegram_name = "西町本町"
    station.save()
    assert latitudes() == {"県庁": 35.011, "西町山手": None, "東町港": None}


def test_one_broken_telegram_refuses_all_unless_it_is_skipped():
    files = made_up.zipped({"a.xml": FIRST, "b.xml": SECOND[:900], "c.xml": telegram("噴火速報")})
    job = try_import("telegrams", files, "all.zip")
    assert [problem["file"] for problem in job.report["problems"]] == ["all.zip/b.xml"]
    assert not Telegram.objects.exists()
    job = load("telegrams", files, "all.zip", skip_bad=True)
    assert (Telegram.objects.count(), job.report["counts"]["left_out"]) == (1, 2)


def test_an_upload_is_urgent_and_outlasts_a_worker_that_dies(admin_user):
    job = start_import("telegrams", [SimpleUploadedFile("a.xml", FIRST)], {}, False, admin_user)
    assert ProcrastinateJob.objects.get().queue_name == "urgent"
    Import.objects.update(status="running")
    jobs.fail_if_interrupted(job)
    import_task(job.pk)
    assert Telegram.objects.get().origin == job


def test_the_pages_and_the_api_show_an_event(staff):
    load("stations", CATALOGUE, "code_p.dat")
    upload(staff, "telegrams", FIRST.replace("東町港".encode(), "東町&lt;b&gt;".encode()), "a.xml")
    event = TelegramEvent.objects.get()
    page = staff.get(event.get_absolute_url()).text
    assert "Silent (5 Lower" in page
    assert "東町&lt;b&gt;" in page
    assert CODE in staff.get(reverse("admin:stations_telegramevent_changelist")).text
    table = staff.get(reverse("admin:stations_telegramevent_stations", args=[event.pk]))
    assert "西町山手,Silent" in table.getvalue().decode().splitlines()[1]
    file = staff.get(reverse("admin:stations_telegramevent_file", args=[event.telegrams.get().pk]))
    assert file.getvalue().startswith(FIRST[:200])
    stations = staff.get(f"/api/v1/telegram-events/{event.pk}/").json()["stations"]
    assert [each["intensity_class"] for each in stations] == ["5-", "silent", "4"]


def test_another_system_posts_one_telegram(staff):
    def post(body):
        return staff.post("/api/v1/telegrams/?name=a.xml", body, content_type="application/xml")

    first, again, broken, other = map(post, (FIRST, FIRST, FIRST[:900], telegram("噴火速報")))
    assert [each.status_code for each in (first, again, broken, other)] == [201, 200, 400, 200]
    assert (first.json()["earthquake_code"], again.json()["is_new"]) == (CODE, False)
    assert "ends too early" in broken.json()["detail"]
    assert staff.get("/api/v1/telegrams/").json()["count"] == 1


def test_every_published_file_imports_and_fukushimas_stations_are_placed(real_data):
    folder = real_data / "telegrams"
    job = import_paths("auto", [folder / "code_p_2023.dat", *folder.glob("*/*.xml")])
    assert job.status == "done", job.report
    count_rows()
    query = """SELECT count(*) AS told, count(geom) AS placed, count(intensity) AS instrumental
        FROM reports.observation WHERE earthquake_code = 'jma-20220316233646'"""
    assert select(query) == [{"told": 2366, "placed": 2365, "instrumental": 0}]
    tohoku = Earthquake.objects.get(code="jma-20110311144640")
    assert (tohoku.mj, tohoku.is_over_m8) == (None, True)
    assert not Earthquake.objects.filter(code__endswith="20091001134500").exists()


@pytest.mark.parametrize(("name", "placed"), [("*.json", 4379), ("*.csv", 0)])
def test_jmas_other_lists_import(real_data, name, placed):
    job = import_paths("auto", list((real_data / "telegrams").glob(name)))
    assert job.status == "done", job.report
    assert Station.objects.count() > 4300
    assert Station.objects.exclude(lat_deg=None).count() == placed


def test_iwate_miyagi_in_any_order(real_data):
    paths = sorted((real_data / "telegrams/samples").glob("32-35_06_*"))
    import_paths("stations", [real_data / "telegrams/code_p_2023.dat"])
    count_rows()

    def outcome(chosen):
        return outcome_of(lambda path=path: import_paths("telegrams", [path]) for path in chosen)

    # Serial 3 has 1,376 stations, of which one is silent.
    issued = [path for path in paths if "取消" not in path.read_text()]
    expected = outcome(issued)
    assert len(expected["observation"]) == 1375
    assert sum(row["is_silent"] for row in expected["telegram_station"]) == 1
    assert [(row["mj"], row["depth_km"]) for row in expected["earthquake"]] == [(7.2, 8)]
    assert outcome(reversed(issued)) == expected
    cancelled = outcome(paths)
    assert cancelled["events"][0].cancelled_kinds == ("VXSE52", "VXSE53", "VXSE61")
    assert cancelled["observation"] == cancelled["earthquake"] == []
    assert outcome(random.Random(1).sample(paths, len(paths))) == cancelled
