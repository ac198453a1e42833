"""A run's headline figures, its designated cities, and the files that it drew on."""

from dataclasses import replace

import pytest
from django.utils import translation

from core.rounding import workbook_cell
from ground.prefectures import designated_city
from imports.models import ImportedFile, KeptFile
from scenarios.consequences.tables import printed
from scenarios.pages.headlines import figures_of, headlines
from scenarios.pages.input_files import files_drawn_on, recorded_files
from scenarios.pages.places import places_of_run, published_tables
from scenarios.quantities import RunQuantity
from tests import made_up
from tests.scenarios.kobe import load_files, load_kobe
from tests.stored import compute, load_world, maximum_run, select

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("code", "city"),
    [
        *[("14101", "14100"), ("14118", "14100"), ("14131", "14130"), ("14153", "14150")],
        *[("22138", "22130"), ("27128", "27100"), ("27141", "27140"), ("01110", "01100")],
        *[("13101", None), ("13123", None), ("14201", None), ("14100", None), ("39201", None)],
    ],
)
def test_a_ward_knows_its_city_but_tokyos_have_none(code, city):
    assert (designated_city(code) or [None])[0] == city


def test_a_citys_figures_are_those_of_one_municipality_with_all_its_land():
    load_kobe()
    run = compute(area_codes=["28"])
    city, *wards, town, whole = places_of_run(run)
    assert [each.kind for each in (city, *wards, town, whole)] == [
        *("city", "ward", "ward", "municipality", "whole")
    ]
    assert (city.code, city.label) == ("28100", "Kobe City (total of 2 wards)")

    # A run of the two wards alone has the same total, worked out from its cells.
    alone = compute(area_codes=["28101", "28102"])
    expected = places_of_run(alone)[-1]
    assert city.totals == pytest.approx(expected.totals, rel=1e-5)
    assert city.totals["deaths"] > 0
    assert 0 < city.totals["collapse_rate"] < 1
    for name in ("cells", "intensity_min", "intensity_max", "pgv_max", "range", "chance"):
        assert getattr(city, name) == pytest.approx(getattr(expected, name))
    assert city.people_from("6-") == pytest.approx(expected.people_from("6-"))
    assert city.class_area_km2 == pytest.approx(
        {name: area for name, area in expected.class_area_km2.items() if area}
    )
    in_city, in_all = headlines(run, [city, whole], "28100"), headlines(alone, [expected])
    assert [(h.name, h.text, h.range) for h in in_city] == [
        (h.name, h.text, h.range) for h in in_all
    ]

    tables = {table.name: table.rows for table in published_tables(alone)}
    for name in ("collapse", "retrofit", "population", "evacuation"):
        assert [row[0] for row in tables[name]] == ["28100", "28101", "28102", ""]
        assert list(map(printed, tables[name][0][2:])) == list(map(printed, tables[name][-1][2:]))


def test_headlines_are_rounded_and_sql_is_not():
    load_kobe()
    run = compute(area_codes=["28"])
    query = "SELECT sum(value) FROM reports.municipality_value WHERE run_id = %s AND quantity = %s"
    collapsed = select(query, run.pk, "collapsed_buildings")[0]["sum"]
    assert 100 < collapsed < 9_000
    assert collapsed % 1
    with translation.override("ja"):
        found = {each.name: each for each in headlines(run, places_of_run(run))}
    assert found["collapsed_buildings"].value == pytest.approx(collapsed)
    assert found["collapsed_buildings"].text == f"約{round(collapsed, -2):,.0f}棟"
    assert "～" in found["deaths"].range
    assert found["deaths"].range.endswith("人")

    [table] = [each for each in published_tables(run) if each.name == "collapse"]
    stock, lost = map(workbook_cell, table.rows[-1][2:4])
    assert (stock, lost) == (10_063, round(collapsed, -2))  # what was counted is not rounded


def test_a_maximum_map_has_no_headline_of_people_harmed():
    load_kobe()
    run = maximum_run("T1")
    names = {each.name for each in headlines(run, places_of_run(run))}
    assert "collapsed_buildings" in names
    assert not names & {"deaths", "injured", "evacuees"}


@pytest.mark.parametrize(
    ("highest_pl", "unknown_km2", "text"),
    [(None, 5, "unknown"), (3, 5, "0 km²"), (None, 0, "0 km²")],
)
def test_no_liquefaction_is_a_headline_only_where_it_is_known(highest_pl, unknown_km2, text):
    load_world()
    run, name = compute(), "liquefaction_above_15_km2"
    totals = {name: 0, "liquefaction_pl": highest_pl, "liquefaction_unknown_km2": unknown_km2}
    place = replace(places_of_run(run)[-1], totals=totals)
    [figure] = figures_of(run, [place], place, [RunQuantity(name=name, label="", unit="km²")])
    assert figure.text == text


def names(files):
    return sorted(file["name"] for file in files)


def test_only_the_files_of_its_own_places_are_named():
    far = [code.replace("5235", "5033", 1) for code in made_up.BLOCK_CODES]
    further = [code.replace("5235", "4930", 1) for code in made_up.BLOCK_CODES]
    load_files(
        "ground",
        {
            "Z-V3-JAPAN-AMP-VS400_M250-5235.csv": made_up.ground(),
            "Z-V3-JAPAN-AMP-VS400_M250-5033.csv": made_up.ground(codes=far),
            "renamed.csv": made_up.ground(codes=further),
        },
    )
    kochi = made_up.collection(made_up.feature("39201", "高知市", 133.0, 33.67, 133.1, 33.7))
    load_files(
        "municipalities", {"N03-21_28_210101.json": made_up.TOWNS, "N03-21_39_210101.json": kochi}
    )
    own, other = (f"P-Y2017-PRM-SHP_TYPE1_{name}.csv" for name in ("A", "B"))
    load_files("faults", {own: made_up.FAULT, other: made_up.SECOND_FAULT})

    run = compute(area_codes=["28"])
    assert names(files_drawn_on(run)) == [
        *("N03-21_28_210101.json", own, "Z-V3-JAPAN-AMP-VS400_M250-5235.csv", "renamed.csv")
    ]
    assert names(recorded_files(run)) == sorted(ImportedFile.objects.values_list("name", flat=True))
    assert len(recorded_files(run)) == KeptFile.objects.count() == 7
