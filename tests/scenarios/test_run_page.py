"""A run's page and its municipalities' pages, as the server gives them."""

import base64
import html
import re

import pytest
from django.urls import reverse

from scenarios.maps import outlines
from scenarios.maps.run_map import map_data
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport
from scenarios.pages import run as run_page
from scenarios.pages.tables import sample_notices
from scenarios.runs.start import create_run
from scenarios.templatetags.runs import as_one_notice
from tests import made_up
from tests.scenarios.kobe import load_files, load_kobe
from tests.stored import compute, load, load_world, maximum_run, scenario, select

pytestmark = pytest.mark.django_db


@pytest.fixture
def run():
    load_kobe()
    return compute()


def url(name, run, *more):
    return reverse(f"admin:scenarios_run_{name}", args=[run.pk, *more])


def headline(page, name):
    return re.search(f'data-figure="{name}">.*?<strong>(.*?)</strong>', page)[1]


def tabs(page):
    return re.findall(r'role="tab" id="tab-(\w+)"', page)


def total(run, quantity, *codes):
    query = "SELECT sum(value) FROM reports.municipality_value"
    query += " WHERE run_id = %s AND quantity = %s AND municipality_code = ANY(%s)"
    return select(query, run.pk, quantity, list(codes))[0]["sum"]


def test_it_opens_with_rounded_figures_and_the_rest_is_in_tabs(staff, run):
    page = staff.get(run.get_absolute_url()).text
    collapsed = total(run, "collapsed_buildings", "28101", "28102", "28902")
    assert headline(page, "collapsed_buildings") == f"about {round(collapsed, -2):,.0f}"
    assert headline(page, "municipalities") == "2 / 2"  # a city counts once
    assert f"{collapsed:,.1f}" not in page
    assert page.index('id="headlines"') < page.index("Adopt this run") < page.index("tablist")
    expected = {"towns", "damage", "retrofitting", "facility", "method", "inputs", "record"}
    assert set(tabs(page)) - {"warnings"} == expected
    assert re.search('class="city">.*Kobe City \\(total of 2 wards\\)', page)
    assert '<details class="fold" id="files">' in page
    assert "東町&lt;script&gt;" in page
    assert "東町<script>" not in page
    csv = b"".join(staff.get(url("csv", run, "collapse"))).decode()
    assert f",{collapsed:.1f}," in csv
    assert "28100" not in csv  # or a sum of its column would count the city twice


def test_the_page_carries_the_very_tiles_that_the_server_gives(staff, run):
    layer = staff.get(run.get_absolute_url()).context["map"]["layers"][0]
    assert layer["embedded"]
    for name, data_url in layer["embedded"].items():
        tile = staff.get(layer["url"].format(**dict(zip("zxy", name.split("/"), strict=True))))
        assert base64.b64decode(data_url.partition(",")[2]) == tile.content


def test_a_large_tab_is_left_out_of_the_page_and_fetched(staff, run, monkeypatch):
    monkeypatch.setattr(run_page, "_MOST_CELLS_IN_PAGE", 100)
    page = staff.get(run.get_absolute_url()).text
    assert 'id="collapse-table"' not in page
    assert f'data-url="{url("tab", run, "damage")}"' in page
    assert 'id="collapse-table"' in staff.get(url("tab", run, "damage")).text
    assert 'value="30"' in staff.get(url("tab", run, "retrofitting"), {"retrofit": 30}).text
    assert {staff.get(url("tab", run, name)).status_code for name in ("waves", "x")} == {404}


def test_a_municipality_and_a_city_have_pages_of_their_own(staff, run):
    city, ward, town = (
        staff.get(url("municipality", run, code)).text for code in ("28100", "28101", "28902")
    )
    for page, codes in ((city, ["28101", "28102"]), (ward, ["28101"])):
        collapsed = total(run, "collapsed_buildings", *codes)
        assert headline(page, "collapsed_buildings") == f"about {round(collapsed, -2):,.0f}"
        assert "西町小学校" in page
    assert url("municipality", run, "28102") in city
    assert url("municipality", run, "28100") in ward
    assert url("sheet", run, "28902") in town
    assert "have no shelter here" in town
    assert "東町<script>" not in town
    assert staff.get(url("place", run, "28100")).json()["extent"] == pytest.approx(
        [135.0, 35.0, 135.0625, 35.05], abs=1e-3
    )
    for name in ("municipality", "place"):
        assert staff.get(url(name, run, "28999")).status_code == 404


def test_a_maximum_map_gives_each_fault_here(staff):
    load_kobe()
    load("faults", made_up.SECOND_FAULT)
    run = maximum_run("T1", "T2")
    assert "faults" in tabs(staff.get(run.get_absolute_url()).text)
    town = staff.get(url("municipality", run, "28902")).text
    assert town.index("東の断層") < town.index("試験断層")  # the nearer is the stronger


def test_people_who_were_never_counted_are_unknown_and_not_none(staff):
    load("ground", made_up.ground(avs30=900, c5235400933=100))
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("faults", made_up.FAULT_HEADER + "T1,東,6.6,crustal,34.9,135.25,2,0,90,30,16\n")
    load("population", "mesh_code,population\n52354000,300\n")  # in the west, far from the marsh
    page = staff.get(compute().get_absolute_url()).text
    assert headline(page, "municipalities") == "1 / 2"
    assert headline(page, "strongly_shaken") == "unknown"
    assert "add nothing to those totals: 1." in page


def test_many_municipalities_open_as_prefectures_and_remote_islands_are_left_out(
    staff, monkeypatch
):
    island = [code.replace("523540", "404211", 1) for code in made_up.BLOCK_CODES[:16]]
    beside = [code.replace("523540", "523541", 1) for code in made_up.BLOCK_CODES[:16]]
    load_world()
    load("ground", made_up.ground(codes=[*beside, *island]), name="試験地盤")
    run = compute(area_codes=[])
    data = map_data(run)
    assert data["extent"][1] < 27
    assert data["view"][1] > 34
    monkeypatch.setattr(outlines, "_MOST_IN_A_SKETCH", 1)
    [prefecture] = outlines.sketch_of_outlines(run, data["view"])["prefectures"]
    assert [len(polygon) for polygon in prefecture["coordinates"]] == [1]  # no line between towns


def test_the_full_list_of_files_is_a_click_away(staff):
    far = [code.replace("5235", "5033", 1) for code in made_up.BLOCK_CODES[:4]]
    names = [f"Z-V4-JAPAN-AMP-VS400_M250-{mesh}.csv" for mesh in (5235, 5033)]
    load_files("ground", {names[0]: made_up.ground(), names[1]: made_up.ground(codes=far)})
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("faults", made_up.FAULT)
    run = compute()
    page, every_file = (
        staff.get(each).text for each in (run.get_absolute_url(), url("files", run))
    )
    assert [name in page for name in names] == [True, False]
    assert url("files", run) in page
    assert all(name in every_file for name in names)


def test_a_run_that_has_not_finished_shows_its_conditions(staff):
    load_world()
    page = html.unescape(staff.get(create_run(scenario()).get_absolute_url()).text)
    assert "Conditions of this run" in page
    assert not tabs(page)


def test_the_sample_says_so_once_whichever_colon_a_run_stored():
    texts = {"sample_ground": "サンプル: 地盤です。", "sample_population": "サンプル：人口です。"}
    stored = [{"code": code, "text": {"ja": text, "en": text}} for code, text in texts.items()]
    assert as_one_notice(sample_notices(Run(warnings=stored))) == "サンプル：地盤です。 人口です。"


def test_a_drills_run_says_so_on_each_of_its_pages(staff, run):
    pages = run.get_absolute_url(), url("municipality", run, "28101")
    assert not any("DRILL" in staff.get(page).text for page in pages)
    FirstHourReport.objects.create(run=run, is_drill=True, area={}, told={})
    assert all("DRILL: this is an exercise" in staff.get(page).text for page in pages)


def test_a_program_still_finds_what_the_first_releases_page_had(run):
    context = run_page.page_context(run)
    released = "map correction waves reach_label reach_choices by_fault damage retrofit_percent"
    released += " classes towns whole sample_notices warnings conditions planes files"
    assert set(released.split()) <= context.keys()
    assert [town["code"] for town in context["towns"]] == ["28101", "28102", "28902"]
    assert sum(context["whole"]["areas_km2"]) == pytest.approx(context["whole"]["area_km2"])
