"""Running a study, and keeping its editions."""

import pytest
from django.db import IntegrityError, connection, transaction
from procrastinate.contrib.django.models import ProcrastinateJob

from core import jobs
from engine.messages import Refusal
from ground.models import Office
from imports.models import Change
from scenarios.models import Edition, Fault, Run, Scenario, ShakingMap, Study
from scenarios.runs.compute import perform_run
from scenarios.runs.curation import set_marks
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine
from scenarios.studies import making
from scenarios.studies.changes import changes_since_edition
from scenarios.studies.curation import delete_edition, delete_study, set_edition_marks
from scenarios.studies.description import describe
from scenarios.studies.running import cancel_edition, create_edition, perform_edition, start_edition
from scenarios.tasks import study_task
from stations.models import Earthquake
from tests import made_up
from tests.scenarios.studies.world import STOCK, WEST, computed, load_even_map, study_of
from tests.stored import compute, load, scenario


def marks(edition):
    edition.refresh_from_db()
    return {(edition.adopted, edition.archived), *edition.runs.values_list("adopted", "archived")}


def refused_by_the_database(statement, *parameters):
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"{statement}; SET CONSTRAINTS ALL IMMEDIATE" % parameters)


def test_the_worker_computes_every_earthquake_with_the_studys_settings():
    study = study_of("T1", name="", mesh="500m", preset="legacy", settings={"hour": "12:00"})
    own = scenario("T2", area_codes=[WEST], mesh="1km", with_damage=False)
    making.add_scenario(study, own)
    edition = start_edition(study)
    with pytest.raises(Refusal, match="being computed"):
        start_edition(study)
    study_task(**ProcrastinateJob.objects.get(task_name="study").args)

    edition.refresh_from_db()
    assert (edition.status, edition.number) == ("done", 1)
    assert study.name.startswith("Hyogo earthquake damage study")
    alone = compute("T2", mesh="500m", preset="legacy", settings={"hour": "12:00"})
    assert edition.runs[1].input_checksum == alone.input_checksum
    assert examine(edition.runs[1]).verdict == "reproduced"
    assert Scenario.objects.get(pk=own.pk).mesh == "1km"  # the scenario itself is as it was


def test_every_kind_of_scenario_can_join_and_keeps_the_method_that_it_needs():
    load_even_map("EVEN", 6.2)
    load("earthquakes", made_up.EARTHQUAKE)
    load(
        "faults", made_up.FAULT_HEADER + "TRENCH,海溝,8.2,interplate,33.0,135.0,10,250,15,150,80\n"
    )
    study = study_of("T1", "TRENCH", beneath=True)
    everything = {"earthquakes": Earthquake.objects.all(), "shaking_maps": ShakingMap.objects.all()}
    making.add_earthquakes(study, scenarios=[scenario("T1", preset="kyoto")], **everything)
    making.add_earthquakes(
        study, faults=Fault.objects.filter(code="T1"), beneath=True, **everything
    )
    Study.objects.update(preset="legacy", deep="auto")

    edition = computed(study)
    assert [(each.name, each.run.kind, each.run.method) for each in edition.entries.all()] == [
        ("試験断層", "fault", "custom"),
        ("海溝", "fault", "national"),
        ("Earthquake directly beneath", "maximum", "custom"),
        ("試験地震", "earthquake", "custom"),
        ("EVEN", "imported", "imported"),
        ("試験断層 (2)", "fault", "kyoto"),
    ]
    assert (edition.status, describe(edition).changed_data_notice) == ("done", "")


def test_what_cannot_be_run_is_refused_by_name_and_leaves_nothing():
    with pytest.raises(Refusal, match="at least one earthquake"):
        create_edition(study_of())
    with pytest.raises(Refusal, match=r"試験断層: .*18:00"):
        create_edition(study_of("T1", settings={"hour": "18:00"}))
    with pytest.raises(Refusal, match="make a scenario and add it"):
        study_of(preset="hybrid")
    Office.objects.all().delete()
    with pytest.raises(Refusal, match="Choose at least one prefecture"):
        study_of("T1")
    assert (Edition.objects.count(), Run.objects.count()) == (0, 0)


def test_a_failed_earthquake_is_named_and_does_not_stop_the_others(staff):
    load("shaking", "mesh_code,intensity\n53394611,6\n", name="TOKYO")
    study = study_of()
    making.add_source(study, shaking_map=ShakingMap.objects.get())
    making.add_faults(study, Fault.objects.filter(code="T1"))
    edition = computed(study)
    assert list(edition.runs.values_list("status", flat=True)) == ["failed", "done"]
    page = staff.get(study.get_absolute_url()).text
    assert "These earthquakes were not computed: TOKYO." in page
    assert "The imported map has no value anywhere in this area" in page
    with pytest.raises(Refusal, match="not been computed in full"):
        set_edition_marks(edition, adopted=True)


def test_cancelling_keeps_what_had_finished_and_stops_the_rest():
    edition = create_edition(study_of("T1", "T2"))
    perform_edition(edition, lambda share: share >= 0.5 and cancel_edition(edition))
    assert edition.status == "cancelled"
    assert list(edition.runs.values_list("status", flat=True)) == ["done", "cancelled"]


def test_it_goes_on_after_its_worker_has_ended():
    edition = create_edition(study_of("T1", "T2"))
    try:
        perform_edition(edition, lambda share: share >= 0.5 and jobs.ending.set())
    finally:
        jobs.ending.clear()
    assert (edition.status, edition.progress) == ("queued", 0.5)
    study_task(**ProcrastinateJob.objects.get(task_name="study").args)
    assert Edition.objects.get().status == "done"


def test_newer_data_that_arrive_meanwhile_are_not_taken():
    edition = create_edition(study_of("T1", "T2"))
    perform_run(Run.objects.get(pk=edition.runs[0].pk))
    load("buildings", STOCK.replace("1000", "9000"), name="新しい建物")
    load("ground", made_up.ground(avs30=700), name="新しい地盤")
    perform_edition(edition)
    used = {(run.ground_name, run.provenance["buildings"]["name"]) for run in edition.runs}
    assert (used, describe(edition).notices) == ({("試験地盤", "建物")}, [])
    assert changes_since_edition(edition) == ["Ground model", "Buildings"]


def test_data_that_change_meanwhile_are_told_and_bar_the_adoption():
    edition = create_edition(study_of("T1", "T2"))
    perform_run(Run.objects.get(pk=edition.runs[0].pk))
    load("ground", made_up.ground(avs30=700), name="試験地盤")
    load("facilities", made_up.FACILITIES)
    perform_edition(edition)
    assert "comparable: Ground model, Facilities" in describe(edition).changed_data_notice
    with pytest.raises(Refusal, match="can't be adopted"):
        set_edition_marks(edition, adopted=True)


def test_an_edition_is_adopted_and_archived_as_a_whole():
    study = study_of("T1", "T2")
    first = computed(study)
    set_edition_marks(first, adopted=True)
    assert marks(first) == {(True, False)}

    run = first.runs[0]
    with pytest.raises(Refusal, match="part of edition 1"):
        set_marks(run, adopted=False)
    perform_run(alone := create_run(run.scenario))
    with pytest.raises(Refusal, match="part of edition 1"):
        set_marks(alone, adopted=True)  # which would take the mark from the edition's run
    with pytest.raises(Refusal, match="can't be deleted"):
        delete_study(study)
    refused_by_the_database("UPDATE scenarios_run SET adopted = false WHERE id = %s", run.pk)
    refused_by_the_database("UPDATE scenarios_edition SET name = 'another'")
    refused_by_the_database("UPDATE scenarios_editionrun SET name = 'another'")
    refused_by_the_database("DELETE FROM scenarios_editionrun WHERE run_id = %s", run.pk)

    second = computed(study)
    assert (second.previous, study.standing_edition()) == (first, first)
    refused_by_the_database("DELETE FROM scenarios_run WHERE id = %s", second.runs[0].pk)
    set_edition_marks(second, adopted=True)
    assert (marks(first), marks(second)) == ({(False, True)}, {(True, False)})
    with pytest.raises(Refusal, match="part of edition 1"):
        set_marks(run, archived=False)
    history = Change.objects.filter(subject_table="scenarios_edition", subject_id=first.pk)
    assert [each.after.get("adopted") for each in history.order_by("pk")] == [False, True, False]


def test_a_draft_is_deleted_with_its_runs_unless_another_is_compared_with_it():
    study = study_of("T1")
    draft, following = computed(study), making.copy_study(study)
    assert computed(following).previous == draft
    with pytest.raises(Refusal, match="is compared with it"):
        delete_edition(draft)
    delete_study(following)
    delete_study(study)
    connection.check_constraints()
    assert not any(model.objects.exists() for model in (Study, Edition, Run, Scenario))
