"""The briefing's figures, its screen, its A4 page and its banner."""

import re
from dataclasses import replace
from datetime import timedelta
from urllib.parse import unquote

import pytest
from django.contrib.auth.models import User
from django.utils import timezone, translation

from config import roles
from ground.labels import CLASS_LABELS
from scenarios.briefing.description import describe
from scenarios.briefing.parts import Section, classed
from scenarios.briefing.pdf import set_page
from tests import made_up
from tests.briefings import HOSTILE, load_prefecture, page_text, report_on, xml
from tests.stored import load, select

pytestmark = pytest.mark.django_db
REPORTS = "/admin/scenarios/firsthourreport/"
LIVE = f"{REPORTS}live/"


@pytest.fixture
def viewer(client):
    user = User.objects.create_user("viewer")
    roles.give_role(user, roles.VIEWER)
    client.force_login(user)
    return client


def briefing_in(response):
    return re.search(r"<article.*</article>", response.text, re.DOTALL)[0]


def banner_in(response):
    return re.search(r'id="briefing-banner"[^>]*>(.*?)</aside>', response.text, re.DOTALL)[1]


def test_the_figures_are_the_runs_with_wards_under_their_city(viewer):
    load_prefecture()
    report = report_on(xml())
    told = viewer.get(f"/api/v1/briefings/{report.pk}/").json()
    city, town = told["municipalities"]
    assert (city["name"], city["observed_class"], city["silent_stations"]) == ("神戸市", "6+", 1)
    assert [ward["code"] for ward in city["wards"]] == ["28101", "28102"]
    assert (town["code"], town["observed_class"]) == ("28902", "5-")
    for name in ("collapsed_buildings", "deaths", "injured", "evacuees"):
        [stored] = select(
            "SELECT sum(value) FILTER (WHERE municipality_code LIKE '281%%') AS city, sum(value)"
            " FROM reports.municipality_value WHERE run_id = %s AND quantity = %s",
            *(report.run_id, name),
        )
        assert city[name]["median"] == pytest.approx(stored["city"])
        assert told["whole_area"][name]["median"] == pytest.approx(stored["sum"])
        assert city[name]["low"] < city[name]["median"] < city[name]["high"]
    [shaken] = select(
        "SELECT sum(population) FROM reports.municipality_class"
        " WHERE run_id = %s AND intensity_class IN ('6-', '6+', '7')",
        report.run_id,
    )
    people = told["whole_area"]["people_shaken"]
    assert (told["people_shaken_from"], people["median"]) == ("6-", pytest.approx(shaken["sum"]))
    assert people["low"] <= people["median"] <= people["high"] <= 59_000

    [row] = select("SELECT *, ST_X(geom) AS lon FROM reports.briefing")
    assert (row["number"], row["run_id"], row["mj"], row["lon"]) == (1, report.run_id, 6.8, 135)
    stations = {row["station"]: row for row in select("SELECT * FROM reports.briefing_station")}
    [silent] = told["silent_stations"]
    assert stations["=1+1"]["probable_intensity"] == silent["intensity"] >= 4.5
    assert (stations["=1+1"]["intensity_class"], stations["位置なし"]["geom"]) == (None, None)


def test_each_report_says_what_it_rests_on_and_what_changed_and_then_stays(viewer):
    load_prefecture()
    assert "地震の速報はありません" in viewer.get(LIVE).text
    translation.activate("en")
    regions = describe(report_on(xml("VXSE51")))
    assert (regions.map_svg, regions.totals) == ("", [])
    assert [cell.badge or cell.text for cell in regions.municipalities.rows[0]] == [
        "Hyogo",
        "6 Upper",
    ]
    hypocentre = describe(report_on(xml("VXSE52")))
    assert hypocentre.basis == "From the hypocentre alone"
    assert "M6.8" in hypocentre.earthquake

    third = report_on(xml())
    briefing = describe(third)
    assert [entry.text for entry in briefing.silent.entries] == ["=1+1"]
    assert [entry.text for entry in briefing.unplaced.entries] == ["位置なし"]
    query = "SELECT * FROM reports.facility_result WHERE run_id = %s ORDER BY kind"
    for section, stored in zip(briefing.facilities, select(query, third.run_id), strict=True):
        [entry] = section.entries
        assert (entry.text, entry.badge) == (
            stored["name"],
            CLASS_LABELS[stored["intensity_class"]],
        )
    as_issued = briefing_in(viewer.get(LIVE))

    translation.activate("en")
    changes = describe(report_on(xml(serial=2, silent=(), mj=7.0))).changes
    assert changes.title == "Changes since Report 3"
    assert classed("6-", "=1+1", "has now reported") in changes.entries
    assert "Hypocentre M6.8 → M7.0" in [entry.text for entry in changes.entries]
    load("facilities", "name,kind,lat,lon\n新しい病院,hospital,35.01,135.01\n", "more.csv")
    select("DELETE FROM cache.item RETURNING key")
    earlier = viewer.get(third.get_absolute_url())
    assert briefing_in(earlier) == as_issued
    assert "これは過去の報です" in earlier.text
    assert viewer.get(REPORTS).text.count("briefing.pdf") == 4


def test_a_cancellation_replaces_the_briefing_and_marks_the_earlier_one(viewer):
    load_prefecture("population", "buildings", "facilities")
    first = report_on(xml())
    assert {total.range for total in describe(first).totals} == {"unknown"}
    cancelled = report_on(xml(serial=2).replace("<InfoType>発表", "<InfoType>取消"))
    page = briefing_in(viewer.get(LIVE))
    assert 'data-basis="cancelled"' in page
    assert "<svg" not in page
    text = page_text(viewer.get(cancelled.admin_url("pdf")).content)
    assert ("第2報（取消）" in text, "試験地方" in text) == (True, True)
    assert "その後取り消されました" in viewer.get(first.get_absolute_url()).text


def test_a_hard_hit_town_without_buildings_on_file_does_not_sink():
    load_prefecture("buildings")
    load("buildings", f"municipality_code,{made_up.STOCK_COLUMNS}28902,900000,0,0,0,0,0\n")
    briefing = describe(report_on(xml(mj=None)))
    assert "magnitude unknown" in briefing.earthquake
    city, _town = briefing.municipalities.rows
    assert (city[0].text, city[4].text) == ("Kobe City", "—")
    assert any("Totals leave out" in note for note in briefing.notes)


def test_the_page_is_one_sheet_with_its_marks_however_much_there_is(viewer):
    load_prefecture()
    report = report_on(xml(real=False, name='#panic("x")'))
    response = viewer.get(report.admin_url("pdf"))
    assert "訓練_推計_drill-1_第1報.pdf" in unquote(response["Content-Disposition"])
    text, time = page_text(response.content), timezone.localtime(report.finished_at)
    for words in ("訓練", "推計", f"{time:%H:%M}現在", "津波", "火災", "=1+1", "位置なし"):
        assert words in text
    for name in (HOSTILE, "#strong[病院]$x$<b>", '#panic("x")'):
        assert name in text
    assert "<script>alert" not in viewer.get(LIVE).text

    with translation.override("en"):
        usual = describe(report)
        crowd = Section("Crowd", "", [classed("7", "長" * 30, "長" * 30)] * 500)
        crowded = replace(
            usual,
            municipalities=replace(usual.municipalities, rows=usual.municipalities.rows * 100),
            **dict.fromkeys(("silent", "unplaced", "changes"), crowd),
            notes=["長" * 400] * 8 + ["the last note"],
            alerts=["長" * 400] * 2,
        )
        text = page_text(set_page(crowded))
    assert re.search(r"and19\dmore", text)
    assert "thelastnote" in text


def test_a_drill_never_hides_a_real_earthquake_and_banners_end(viewer, monkeypatch):
    load_prefecture("population", "buildings", "facilities")
    assert not banner_in(viewer.get("/admin/"))
    report_on(xml("VXSE51", event="7", real=False))
    assert "【訓練】" in banner_in(viewer.get("/admin/"))
    assert "訓練" in briefing_in(viewer.get(LIVE))
    real = report_on(xml("VXSE52", name=HOSTILE))
    drill = report_on(xml("VXSE52", event="7", real=False))
    assert "訓練" not in briefing_in(viewer.get(LIVE))
    assert "実際の地震の速報が出ています" in viewer.get(drill.get_absolute_url()).text
    banner = banner_in(viewer.get("/admin/scenarios/run/"))
    assert ("訓練" in banner, "&lt;script&gt;" in banner, LIVE in banner) == (False, True, True)

    viewer.cookies["closed_real_banner"] = real.pk
    assert "【訓練】" in banner_in(viewer.get("/admin/"))
    report_on(xml())
    assert "第2報" in banner_in(viewer.get("/admin/"))
    assert "訓練" not in banner_in(viewer.get("/admin/"))

    tomorrow = timezone.now() + timedelta(hours=24, minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: tomorrow)
    assert not banner_in(viewer.get("/admin/"))
    page = viewer.get(LIVE)
    assert ("訓練" in briefing_in(page), "過去の速報です" in page.text) == (False, True)


def test_a_screens_pulse_needs_its_ticket_and_at_most_one_query(
    viewer, django_assert_max_num_queries
):
    ticket = viewer.get(f"{REPORTS}content/").json()["state"]["ticket"]
    assert viewer.get(f"{REPORTS}content/", {"report": "x"}).status_code == 404
    viewer.logout()
    assert viewer.get(f"{REPORTS}pulse/", {"ticket": f"{ticket}x"}).status_code == 302
    with django_assert_max_num_queries(1):
        assert "stamp" in viewer.get(f"{REPORTS}pulse/", {"ticket": ticket}).json()


def test_a_screen_follows_an_earthquake_whose_event_id_changes(viewer):
    load_prefecture("population", "buildings", "facilities")
    first = report_on(xml("VXSE51", event="20260101000001"))
    report_on(xml(event="20260101000005"))
    page = viewer.get(LIVE, {"event": first.event_code}).text
    assert ('data-basis="stations"' in page, "最近の地震" in page) == (True, False)
    assert "これは過去の報です" in viewer.get(first.get_absolute_url()).text
