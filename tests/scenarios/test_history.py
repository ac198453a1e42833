import re

import pytest
from django.db import IntegrityError, connection, transaction
from django.urls import reverse
from django.utils import translation

from engine.messages import Refusal
from imports.history import describe
from imports.models import Change
from scenarios.models import Fault, Run, Scenario
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import verify
from tests import made_up
from tests.imports.formats.test_structure import SOURCE
from tests.stored import cells, compute, load, load_world, observed_run

pytestmark = pytest.mark.django_db
STRONGER = made_up.FAULT.replace("7.0", "7.6")


@pytest.fixture
def run():
    load_world()
    return compute()


def press(client, run, button, **data):
    return client.post(reverse(f"admin:scenarios_run_{button}", args=[run.pk]), data, follow=True)


def values(run):
    return {code: (row["avs30"], row["pgv"]) for code, row in cells(run).items()}


def test_a_change_is_kept_with_who_made_it_and_what_it_was(staff, run):
    fault = Fault.objects.get()
    staff.patch(f"/api/v1/faults/{fault.pk}/", {"mw": 7.3}, content_type="application/json")
    change = Change.objects.filter(subject_table="scenarios_fault").first()
    assert (change.changed_by, change.before["mw"], change.after["mw"]) == ("admin", 7.0, 7.3)
    page = staff.get(reverse("admin:scenarios_fault_history", args=[fault.pk]), follow=True).text
    assert "7.3" in page


def test_the_history_shows_no_identifier(run):
    observed_run()
    load("buildings", made_up.BUILDINGS)
    load("structure", made_up.LAYERS)
    load("faults", SOURCE)
    Run.objects.filter(pk=run.pk).delete()
    with translation.override("ja"):
        lines = [line for change in Change.objects.all() for line in describe(change)]
    assert ("断層", "—", f"#{run.scenario.fault_id} T1 試験断層") in lines
    labels = {label for label, _before, _after in lines}
    assert [label for label in labels if re.search("[A-Z][a-z]{3}", label)] == []
    assert re.findall(r"[a-z]+_\w+", str(lines)) == []


def test_an_import_is_in_the_history_only_where_it_changed_something(run):
    load("stations", made_up.STATIONS)
    count = Change.objects.count()
    load("faults", made_up.FAULT)
    load("stations", made_up.STATIONS.replace("5,200", "5,250"))
    assert Change.objects.count() == count + 1
    change = Change.objects.first()
    assert change.subject.startswith("OWN")
    assert (list(change.before.values()), list(change.after.values())) == ([200], [250])


def test_the_history_cannot_be_rewritten(run):
    with pytest.raises(IntegrityError), transaction.atomic():
        Change.objects.update(changed_by="someone else")


@pytest.mark.parametrize("mark", ["adopted", "archived"])
def test_a_marked_run_cannot_be_deleted_by_any_way(staff, run, mark):
    press(staff, run, "mark", **{mark: "1"})
    staff.post(reverse("admin:scenarios_run_delete", args=[run.pk]), {"post": "yes"})
    chosen = {"action": "delete_selected", "_selected_action": run.pk, "post": "yes"}
    staff.post(reverse("admin:scenarios_run_changelist") + "?shelf=all", chosen)
    staff.post(reverse("admin:scenarios_scenario_delete", args=[run.scenario_id]), {"post": "yes"})
    with transaction.atomic():
        assert staff.delete(f"/api/v1/runs/{run.pk}/").status_code == 409
        transaction.set_rollback(True)
    assert len(cells(run)) == 960
    press(staff, run, "mark", **{mark: "0"})
    staff.post(reverse("admin:scenarios_run_delete", args=[run.pk]), {"post": "yes"})
    assert not Run.objects.exists()


def test_adopting_archives_the_run_that_was_adopted(staff, run):
    perform_run(later := create_run(run.scenario))
    for each in (run, later):
        press(staff, each, "mark", adopted="1")
    marks = Run.objects.order_by("pk").values_list("adopted", "archived")
    assert list(marks) == [(False, True), (True, False)]
    listed = staff.get(reverse("admin:scenarios_run_changelist")).context["cl"].result_list
    assert list(listed) == [later]


def test_a_run_is_found_by_its_comment(staff, run):
    compute()
    assert "防災会議で報告" in press(staff, run, "comment", text="防災会議で報告").text
    page = staff.get(reverse("admin:scenarios_run_changelist"), {"q": "防災会議"})
    assert list(page.context["cl"].result_list) == [run]


def test_a_run_verifies_after_all_its_inputs_have_changed(run):
    corrected = observed_run(condition=True)
    load("faults", STRONGER)
    load("ground", made_up.ground(avs30=150), name="試験地盤")
    load("observations", made_up.OBSERVED.replace("30", "3"), earthquake="E1")
    for each in (run, corrected):
        assert "all 960 cells" in str(verify(each))


@pytest.mark.parametrize(
    ("tampering", "finding"),
    [
        ("UPDATE results.cell_block SET pgv[1] = pgv[1] * 1.01", "recomputed pgv differs"),
        ("UPDATE results.cell_block SET avs30[1] = 401", "no longer match the run's checksum"),
        ("UPDATE results.municipality SET intensity_max = 1", "municipality totals"),
    ],
)
def test_verification_finds_a_changed_figure(run, tampering, finding):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # no guard fires
        cursor.execute(tampering)
    with pytest.raises(Refusal, match=finding):
        verify(run)


def test_a_scenario_names_the_inputs_that_changed(staff, run):
    url = reverse("admin:scenarios_scenario_change", args=[run.scenario_id])
    assert "is up to date" in staff.get(url).text
    load("faults", STRONGER)
    load("ground", made_up.ground(avs30=150), name="試験地盤")
    assert changes_since(run, Scenario.objects.get()) == ["Source", "Ground model"]
    assert "have changed since the last run" in staff.get(url).text


def test_a_scenario_made_from_an_old_run_gives_its_figures_again(run):
    load("faults", STRONGER)
    load("ground", made_up.ground(avs30=150), name="試験地盤")
    perform_run(again := create_run(scenario_from(run)))
    assert values(again) == values(run)
    assert {avs30 for avs30, _pgv in values(compute()).values()} == {150}


def test_two_runs_are_compared_by_inputs_and_towns(staff, run):
    load("faults", made_up.FAULT.replace("7.0", "5.9"))
    chosen = {"action": "compare", "_selected_action": [run.pk, compute().pk]}
    page = staff.post(reverse("admin:scenarios_run_changelist"), chosen, follow=True).text
    assert all(text in page for text in ("5.9", "西町", "東町"))
    assert "Mesh size" not in page
