"""A study through the site, the API and the command."""

import csv
import io
import json

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from PIL import Image
from procrastinate.contrib.django.models import ProcrastinateJob

from config import roles
from engine.messages import Refusal
from imports.models import Change
from scenarios import tasks
from scenarios.models import Edition, Fault, Study
from tests.scenarios.studies.world import CITY, EAST, WEST, computed, load_even_map, study_of
from tests.scenarios.test_losses import BY_HAND, near

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"


def work():
    job = ProcrastinateJob.objects.latest("id")
    getattr(tasks, f"{job.task_name}_task")(**job.args)


def study_url(view, study):
    return reverse(f"admin:scenarios_study_{view}", args=[study.pk])


def as_shown(response):
    """What a browser would send for a page's form and its inlines, left as they are."""
    forms = [response.context["adminform"].form]
    for inline in response.context["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    values = {field.html_name: field.value() for form in forms for field in form}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def command(*arguments):
    call_command("study", *map(str, arguments), stdout=(output := io.StringIO()))
    return output.getvalue().strip()


def test_from_the_form_to_a_download_with_names_that_stay_text(staff):
    add = reverse("admin:scenarios_study_add")
    staff.post(add, as_shown(staff.get(add)) | {"name": SCRIPT, "purpose": SCRIPT, "hour": "12:00"})
    study = Study.objects.get()
    assert (study.area_codes, study.settings) == (["28"], {"hour": "12:00"})
    chosen = {"faults": list(Fault.objects.values_list("pk", flat=True)), "beneath": "on"}
    assert "Choose at least one" in staff.post(study_url("earthquakes", study)).text
    staff.post(study_url("earthquakes", study), chosen)
    staff.post(study_url("remove", study), {"member": study.members.last().pk})

    edit = study_url("edit", study)
    form = as_shown(staff.get(edit)) | {"members-0-name": FORMULA, "members-1-name": FORMULA}
    assert "a name of its own" in staff.post(edit, form).text
    started = staff.post(edit, form | {"members-1-name": SCRIPT, "_run": "1"}, follow=True)
    assert "<progress" in started.text
    work()
    edition = Edition.objects.get()
    staff.post(study_url("copy", study))
    following = computed(Study.objects.first())

    pages = [study.get_absolute_url(), f"{following.get_absolute_url()}?figure=deaths"]
    pages += [reverse("admin:scenarios_study_changelist"), study_url("delete", study)]
    texts = [staff.get(page).text for page in pages]
    assert all("&lt;script&gt;" in text and SCRIPT not in text for text in texts)
    assert "(total of 2 wards)" in texts[0]
    assert 'id="changes"' not in texts[0]
    assert "were computed from the same inputs" in texts[1]
    picture = staff.get(
        reverse("admin:scenarios_edition_map", args=[edition.pk, edition.runs[0].pk])
    )
    assert Image.open(io.BytesIO(picture.content)).size == (510, 425)

    job_page = staff.post(edition.admin_url("export"), {"format": "csv"}).url
    work()
    assert "The file is ready" in staff.get(job_page).text
    download = staff.get(edition.exports.get().admin_url("download"))
    rows = list(csv.reader(io.StringIO(b"".join(download).decode("utf-8-sig"))))
    assert [row[:2] for row in rows[1:5]] == [["'=1+1", code] for code in ("", CITY, WEST, EAST)]
    changes = Change.objects.filter(subject_table="scenarios_study", subject_id=study.pk)
    assert set(changes.values_list("changed_by", flat=True)) == {"admin"}


def test_a_viewer_reads_and_downloads_but_changes_nothing():
    study = study_of("T1")
    edition, viewer, client = computed(study), User.objects.create_user("viewer"), Client()
    roles.give_role(viewer, roles.VIEWER)
    client.force_login(viewer)
    assert 'id="worst-table"' in client.get(study.get_absolute_url()).text
    assert client.post(edition.admin_url("export"), {"format": "csv"}).status_code == 302
    assert edition.exports.count() == 1
    views = ("run", "copy", "remove", "edit", "earthquakes", "delete", "change")
    urls = [study_url(view, study) for view in views]
    urls += [edition.admin_url(view) for view in ("mark", "cancel", "delete")]
    urls += [f"/api/v1/studies/{study.pk}/{action}/" for action in ("run", "copy", "earthquakes")]
    assert {client.post(url).status_code for url in urls} == {403}
    for url in (f"study-members/{study.members.get().pk}", f"editions/{edition.pk}"):
        assert client.get(f"/api/v1/{url}/").status_code == 200
        assert client.delete(f"/api/v1/{url}/").status_code == 403


def test_the_api(staff):
    def send(method, path, status, **body):
        response = getattr(staff, method)(f"/api/v1/{path}/", body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    send("post", "studies", 400, name="x", settings={"hour": "3"})
    study = send("post", "studies", 201, name="API", settings={"hour": "12"})
    assert (study["area_codes"], study["settings"]) == (["28"], {"hour": "12:00"})
    path, faults = f"studies/{study['id']}", list(Fault.objects.values_list("pk", flat=True))
    first, second = send("post", f"{path}/earthquakes", 200, faults=faults)["members"]
    send("patch", f"study-members/{first['id']}", 400, name=second["name"])
    send("patch", f"study-members/{first['id']}", 200, name="西")
    edition = f"editions/{send('post', f'{path}/run', 202)['id']}"
    send("get", f"{edition}/results", 400)
    work()
    results = send("get", f"{edition}/results", 200)
    worst = {each["code"]: each["worst"]["deaths"]["name"] for each in results["municipalities"]}
    assert worst == {CITY: "東の断層", WEST: "西", EAST: "東の断層"}
    send("post", f"{edition}/cancel", 409)
    run = send("patch", edition, 200, adopted=True)["runs"][0]["run"]
    send("patch", f"runs/{run}", 400, adopted=False)
    send("delete", f"runs/{run}", 409)
    send("delete", path, 400)

    following = send("post", f"{path}/copy", 201, name="次")
    send("delete", f"study-members/{following['members'][0]['id']}", 204)
    later = send("post", f"studies/{following['id']}/run", 202)["id"]
    work()
    assert send("get", f"editions/{later}/comparison", 200)["dropped"] == [
        {"name": "西", "run": run}
    ]
    send("post", "study-exports", 400, edition=later, format="csv", municipality_code=WEST)
    export = send("post", "study-exports", 202, edition=later, format="csv")["id"]
    work()
    assert "東の断層" in b"".join(staff.get(f"/api/v1/study-exports/{export}/file/")).decode()


def test_the_command(tmp_path):
    load_even_map("EVEN", 6.2)
    with pytest.raises(CommandError, match="NOWHERE"):
        command("create", "--source", "T1,NOWHERE")
    study_id = command("create", "--name", "試験", "--source", "EVEN", "--area", WEST)
    command("add", "試験", "--source", "beneath")
    with pytest.raises(CommandError, match="Compute the study first"):
        command("show", study_id)
    assert command("run", study_id) == "1"
    command("adopt", study_id, "--edition", 1)
    assert command("list") == f"{study_id}\t1\t試験"
    even, beneath = json.loads(command("show", study_id))["earthquakes"]
    assert (even["totals"]["deaths"], beneath["totals"]["deaths"]) == (
        near(BY_HAND["deaths"]),
        None,
    )

    with pytest.raises(Refusal, match="Choose one of these"):
        command("export", study_id, tmp_path / "study.txt")
    command("export", study_id, tmp_path / "study.csv", "--language", "en")
    [whole, *_others] = csv.DictReader((tmp_path / "study.csv").read_text("utf-8-sig").splitlines())
    assert float(whole["Collapsed buildings"]) == near(BY_HAND["collapsed_buildings"])
    following = Study.objects.get(pk=command("create", "--area", WEST))
    assert following.previous_id == int(study_id)  # the area's last adopted study
