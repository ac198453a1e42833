"""The list of earthquakes to choose from: its figures, its reach, and the study that it makes."""

import pytest
from django.contrib.auth.models import User

from config.roles import VIEWER, give_role
from ground.models import Office
from scenarios.faults.distances import distances_km
from scenarios.models import Fault, FaultPlane
from scenarios.models.study import Study
from scenarios.runs import screening
from scenarios.studies.running import create_edition, perform_edition
from tests import made_up
from tests.stored import load, select

URL = "/admin/scenarios/fault/choose/"
FAULTS = made_up.FAULT_HEADER + (
    "NEAR,<b>近い断層,6.8,crustal,34.95,134.92,2,0,90,20,16\n"
    "SLAB,深い地震,7.9,intraplate,34.3,135.0,65,0,30,80,60\n"
    "FAR,遠い断層,7.0,crustal,35.0,136.5,2,0,90,30,16\n"
    "GREAT,巨大地震,8.6,interplate,32.8,136.0,10,250,12,200,100\n"
)
# Soft and hard ground by turns, so that 6 Lower reaches only some of the people.
GROUND = "mesh_code,avs30\n" + "".join(
    f"{code},{(0, 150, 250, 400, 700)[number % 5]}\n"
    for number, code in enumerate(made_up.BLOCK_CODES)
)
PEOPLE = "mesh_code,population\n" + "".join(
    f"523540{row}{col},{100 + 37 * row + 11 * col}\n" for row in range(7) for col in range(10)
)


@pytest.fixture
def world(db):
    load("ground", GROUND, name="試験地盤")
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("faults", FAULTS)
    Office(pk=1, area_codes=["28"]).save()


def listed(client, **query):
    page = client.get(URL, query)
    return {
        each.fault.code if each.fault else "beneath": each for each in page.context["candidates"]
    }


def ids(*codes):
    return list(Fault.objects.filter(code__in=codes).values_list("pk", flat=True))


def assert_agrees_with_a_study(client, candidates):
    """The runs' own cells are added up here, by way of SQL."""
    faults = [each.key for each in candidates.values() if each.fault]
    client.post(URL, {"faults": faults, "beneath": "on", "step": "make"})
    edition = create_edition(Study.objects.get())
    perform_edition(edition)
    assert len(edition.runs) == len(candidates)
    for run in edition.runs:
        [row] = select(
            """SELECT coalesce(sum(value::float8), 0) AS people FROM reports.cell_value
            WHERE run_id = %s AND quantity = 'population' AND mesh_code IN (
                SELECT mesh_code FROM reports.cell_result
                WHERE run_id = %s AND intensity_class IN ('6-', '6+', '7'))""",
            run.pk,
            run.pk,
        )
        effect = candidates.get(run.source_code, candidates["beneath"]).effect
        assert effect.intensity_max == pytest.approx(run.intensity_max, abs=0.001), run
        assert effect.strongly_shaken == pytest.approx(row["people"], rel=0.001), run


def test_the_figures_are_those_of_the_study_that_is_made(staff, world):
    load("population", PEOPLE)
    candidates = listed(staff)
    assert 0 < candidates["NEAR"].effect.strongly_shaken < candidates["beneath"].effect[1]
    assert candidates["GREAT"].effect.strongly_shaken == 0
    assert_agrees_with_a_study(staff, candidates)


def test_figures_are_kept_until_their_data_change(
    staff, world, monkeypatch, django_capture_on_commit_callbacks
):
    computed, effect_of = [], screening._effect_of
    monkeypatch.setattr(screening, "_effect_of", lambda *a: computed.append(1) or effect_of(*a))

    def near_and_count():
        computed.clear()
        with django_capture_on_commit_callbacks(execute=True):
            return listed(staff)["NEAR"].effect, len(computed)

    first, count = near_and_count()
    assert (first.strongly_shaken, count) == (None, 4)
    assert near_and_count() == (first, 0)
    Fault.objects.filter(code="NEAR").update(mw=7.1)
    larger, count = near_and_count()
    assert (larger.intensity_max > first.intensity_max, count) == (True, 1)
    FaultPlane.objects.filter(fault__code="NEAR").update(lon_deg=134.5)
    assert near_and_count()[0].intensity_max < larger.intensity_max
    load("population", PEOPLE)
    with_people = near_and_count()[0]
    assert with_people.strongly_shaken is not None
    load("ground", made_up.ground(900), name="試験地盤")
    assert near_and_count()[0].intensity_max < with_people.intensity_max


def test_the_reach_is_wider_for_great_earthquakes_and_the_list_of_faults_is_by_distance(
    staff, world
):
    # 1.375° of longitude at 35° N, where a degree is 91.29 km.
    assert distances_km(["28"])[ids("FAR")[0]] == pytest.approx(1.375 * 91.29, abs=0.3)
    assert listed(staff).keys() == {"beneath", "NEAR", "SLAB", "GREAT"}
    assert listed(staff, within=30).keys() == {"beneath", "NEAR", "SLAB"}
    assert "FAR" in listed(staff, within=200)
    assert "FAR" in listed(staff, show=ids("FAR")[0])
    page = staff.get("/admin/scenarios/fault/")
    assert [fault.code for fault in page.context["cl"].result_list] == [
        "SLAB",
        "NEAR",
        "FAR",
        "GREAT",
    ]
    assert f"{URL}?show={ids('FAR')[0]}" in page.text
    assert "<b>近い" not in staff.get(URL).text


def test_earthquakes_are_added_to_a_study_by_those_who_may(staff, world):
    assert "Choose at least one earthquake" in staff.post(URL, {"step": "run"}).text
    assert staff.post(URL, {"faults": [0], "beneath": "on"}).status_code == 200
    assert not Study.objects.exists()
    staff.post(URL, {"faults": ids("NEAR"), "name": "令和8年度", "step": "run"})
    study = Study.objects.get(name="令和8年度", area_codes=["28"], editions__status="queued")
    assert staff.get(URL, {"study": study.pk}).context["in_study"] == {str(*ids("NEAR"))}
    staff.post(URL, {"study": study.pk, "faults": ids("NEAR", "SLAB"), "step": "make"})
    assert study.members.count() == 2
    give_role(User.objects.get(), VIEWER)
    assert staff.get(URL).status_code == 200
    assert staff.post(URL, {"faults": ids("FAR")}).status_code == 403
    assert staff.post(URL, {"faults": ids("FAR"), "study": study.pk}).status_code == 403


def test_an_area_that_the_data_do_not_reach_is_told_so(staff, world):
    Office.objects.update(area_codes=["14"])
    assert "Kanagawa, has no boundaries yet" in staff.get(URL).text
    beside = made_up.feature("27901", "隣町", 135.0, 35.05, 135.25, 35 + 5 / 60)
    away = made_up.feature("14901", "東国町", 139.2, 35.3, 139.3, 35.4)
    load("municipalities", made_up.collection(beside, away), "more.geojson")
    assert "has no AVS30 anywhere in this area" in staff.get(URL).text
    Office.objects.update(area_codes=["27"])
    assert "lacks 50% of this area" in staff.get(URL).text
    Office.objects.all().delete()
    assert "prefecture first" in staff.get(URL, follow=True).text
