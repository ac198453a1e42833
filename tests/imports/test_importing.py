import hashlib

import pytest
from django.urls import reverse

from core import jobs
from engine.messages import Message, Refusal
from ground.models import GroundModel
from imports import file_store
from imports.importing import create_import
from imports.models import Import, KeptFile
from imports.registry import KINDS, upload_url
from scenarios.models import Fault
from tests import made_up
from tests.stored import load, try_import, upload

pytestmark = pytest.mark.django_db


def test_the_original_is_kept_once_with_its_checksum(staff, monkeypatch):
    monkeypatch.setattr(file_store, "_CHUNK_BYTES", 50)
    content = made_up.FAULT.encode("cp932")
    load("faults", content, "断層.csv")
    file = load("faults", content, "断層.csv").files.get()
    assert KeptFile.objects.get().sha256 == hashlib.sha256(content).hexdigest()
    assert Fault.objects.count() == 1
    download = staff.get(reverse("admin:imports_import_file", args=[file.pk]))
    assert b"".join(download.streaming_content) == content


def test_one_bad_row_stores_nothing():
    job = try_import("faults", made_up.FAULT + "T2,悪い断層,七,crustal,35,135,2,0,90,30,16\n")
    assert job.status == "failed"
    assert not Fault.objects.exists()
    [problem] = job.report["problems"]
    assert (problem["row"], problem["column"], problem["value"]) == (3, "mw", "七")
    assert problem["text"]["ja"].startswith("数値ではありません")


def test_a_check_reports_and_stores_nothing():
    job = load("ground", made_up.ground(), dry_run=True)
    assert "1,600" in job.report["summary"][0]["en"]
    assert not GroundModel.objects.exists()
    assert not KeptFile.objects.exists()


@pytest.mark.parametrize("kind", KINDS)
def test_each_page_offers_a_template_that_imports(staff, kind):
    for earlier in ("municipalities", "stations", "earthquakes"):
        load(earlier, KINDS[earlier].template.text)
    assert KINDS[kind].where_url in staff.get(upload_url(kind)).text
    template = staff.get(reverse("admin:imports_import_template", args=[kind])).content
    page = upload(staff, kind, template)
    assert "The import is complete" in page.text
    assert Import.objects.latest("id").report["warnings"] == []


def test_the_report_is_in_each_readers_language_and_escapes_the_file(staff):
    page = upload(staff, "ground", "mesh_code,avs30\n<script>,1\n", "<b>.csv")
    assert "A mesh code has 8" in page.text
    assert "&lt;script&gt;" in page.text
    assert "<b>" not in page.text
    del staff.cookies["django_language"]
    assert "メッシュコードは 8 桁" in staff.get(page.request["PATH_INFO"]).text


def test_an_upload_without_a_file(staff):
    assert "This field is required" in staff.post(upload_url("ground"), {"datum": ""}).text


def test_a_cancelled_job_is_never_started(staff):
    job = create_import("faults", [], options={})
    staff.post(job.admin_url("cancel"))
    jobs.perform(job, lambda progress: pytest.fail("it ran"))
    assert staff.get(job.admin_url("progress")).json()["label"] == "Cancelled"


def test_progress_notices_a_cancel(monkeypatch):
    monkeypatch.setattr(jobs, "_PROGRESS_INTERVAL_S", 0)
    job = create_import("faults", [], options={})

    def work(progress):
        progress.between(0.5, 1)(0.5)
        jobs.cancel(job)
        progress(0.9)
        pytest.fail("it went on")

    jobs.perform(job, work)
    assert (job.status, job.progress) == ("cancelled", 0.75)


@pytest.mark.parametrize(
    ("error", "expected"), [(Refusal(Message("No.")), "No."), (KeyError("x"), "unexpected error")]
)
def test_a_job_that_raises_fails_with_a_reason(error, expected):
    def work(progress):
        raise error

    job = create_import("faults", [], options={})
    jobs.perform(job, work)
    assert job.status == "failed"
    assert expected in job.error_text
