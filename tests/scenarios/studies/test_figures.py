"""What an edition says: side by side, in each place, and against the previous study."""

import pytest

from scenarios.models import CoefficientSet, Fault, ShakingMap
from scenarios.studies import making
from scenarios.studies.comparison import compare
from scenarios.studies.description import describe
from tests import made_up
from tests.scenarios.studies.world import CITY, EAST, STOCK, WEST, computed, load_even_map, study_of
from tests.scenarios.test_losses import BY_HAND, near
from tests.stored import load, select


def test_a_city_has_the_total_of_its_wards_and_a_maximum_map_no_total_of_people():
    load_even_map("EVEN", 6.2)
    study = study_of(beneath=True)
    making.add_source(study, shaking_map=ShakingMap.objects.get())
    description = describe(computed(study))
    beneath, even = description.earthquakes

    assert [(p.code, p.is_city, p.in_city) for p in description.places] == [
        (CITY, True, False),
        (WEST, False, True),
        (EAST, False, True),
    ]
    for name in ("collapsed_buildings", "deaths", "injured", "evacuees"):
        found = [even.value(name, code) for code in (WEST, EAST, CITY, "")]
        assert found == near([BY_HAND[name] * times for times in (1, 2, 3, 3)])
    assert even.value("strongly_shaken") == near(60_300)

    for name in ("deaths", "injured", "evacuees", "blankets", "strongly_shaken"):
        assert (beneath.value(name), beneath.value(name, CITY)) == (None, None)
        assert beneath.value(name, WEST) > 0
    assert beneath.value("population") == near(60_300)
    assert "not one earthquake" not in description.figures["deaths"].label
    query = "SELECT value FROM reports.study_value WHERE quantity = 'deaths'"
    whole_area = select(f"{query} AND municipality_code IS NULL ORDER BY run_id")
    assert [row["value"] for row in whole_area] == [None, near(3 * BY_HAND["deaths"])]


def test_each_wards_worst_is_the_fault_beneath_it_on_the_page_and_in_sql():
    description = describe(computed(study_of("T1", "T2", beneath=True)))
    expected = {WEST: "試験断層", EAST: "東の断層"}
    for by in ("intensity", "collapsed_buildings", "deaths"):
        assert {code: description.worst(code, by).name for code in expected} == expected
        rows = select("SELECT * FROM reports.study_worst WHERE quantity = %s", by)
        assert {row["municipality_code"]: row["earthquake"] for row in rows} == expected
    # The east has twice the buildings, so its fault is the worst for the city as a whole.
    assert description.worst(CITY, "deaths").name == "東の断層"


def test_no_damage_has_no_worst_earthquake_and_a_maximum_map_alone_is_ranked():
    load_even_map("WEAK", 4)
    study = study_of()
    making.add_source(study, shaking_map=ShakingMap.objects.get())
    weak = describe(computed(study))
    assert (weak.worst(WEST).name, weak.worst(WEST, "deaths")) == ("WEAK", None)
    assert select("SELECT * FROM reports.study_worst WHERE quantity = 'deaths'") == []
    alone = describe(computed(study_of(beneath=True, without_buildings=True)))
    assert alone.worst(WEST).name == "Earthquake directly beneath"
    assert [figure.name for figure in alone.headline] == ["intensity", "strongly_shaken"]


def test_the_comparison_names_exactly_what_differs():
    old = study_of("T1", "T2")
    before = describe(computed(old))
    new = making.copy_study(old, "次の調査")
    assert compare(describe(computed(new)), before).has_same_inputs

    load("buildings", STOCK.replace("1000", "500"), name="建て替え後")
    load("faults", made_up.FAULT.replace("7.0", "7.2"))
    entry = {"value": 0.354, "source": "倍", "mark": "unchecked"}
    CoefficientSet.objects.create(name="県", entries={"injured_per_building": entry})
    new.settings = {"coefficients": "県"}
    new.save()
    new.members.filter(name="試験断層").update(name="改名した断層")
    making.add_beneath(new)
    comparison = compare(describe(computed(new)), before)

    assert [(pair.before.name, pair.after.name) for pair in comparison.pairs] == [
        ("試験断層", "改名した断層"),
        ("東の断層", "東の断層"),
    ]
    assert [each.name for each in comparison.added] == ["Earthquake directly beneath"]
    assert [(each.label, each.after, each.earthquakes) for each in comparison.changes] == [
        ("Source", "Mw 7.2, D 10.0 km", ("改名した断層",)),
        ("Buildings", "建て替え後", ()),
        ("Injured for each collapsed or half-collapsed building", "0.354 (倍)", ()),
    ]


@pytest.mark.parametrize(
    ("fields", "labels"),
    [
        ({"preset": "legacy"}, ["Method of calculation"]),
        ({"mesh": "500m", "area_codes": [WEST]}, ["Area", "Mesh size", "Municipal boundaries"]),
        ({"without_buildings": True}, ["Buildings"]),
        ({"settings": {"hour": "12:00"}}, ["Hour of the earthquake"]),
    ],
)
def test_each_setting_is_told_as_the_cause(fields, labels):
    before, after = (describe(computed(study_of("T1", **each))) for each in ({}, fields))
    assert compare(after, before).pairs[0].causes == labels


def test_data_of_the_same_name_are_told_apart_and_a_new_worst_is_listed():
    study = study_of("T1", "T2")
    before = describe(computed(study))
    load("ground", made_up.ground(avs30=251), name="試験地盤")
    study.members.filter(scenario__fault=Fault.objects.get(code="T2")).delete()
    comparison = compare(describe(computed(study)), before)
    [change] = comparison.changes
    assert (change.label, change.before != change.after) == ("Ground model", True)
    assert [each.name for each in comparison.dropped] == ["東の断層"]
    changed = {each.place.code: (each.before.name, each.after.name) for each in comparison.places}
    assert (changed[EAST], WEST in changed) == (("東の断層", "試験断層"), False)


def test_the_page_gives_the_probability_and_says_what_the_totals_leave_out(staff):
    load("buildings", STOCK.partition(EAST)[0], name="西だけ")
    Fault.objects.update(probability_30y=0.054)
    page = staff.get(computed(study_of("T1")).get_absolute_url()).text
    assert "Of the 2 municipalities, the building data lack 1." in page
    assert "the population data lack" not in page
    assert ">5.4%</td>" in page
