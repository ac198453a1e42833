"""A limit on the size of files stands in for a full disk."""

import resource
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ground.models import VelocityModel
from imports.importing import import_paths
from imports.models import Import
from tests import made_up
from tests.installation import Installation
from tests.stored import load

UPLOAD = "admin/imports/import/upload/auto/"


@contextmanager
def full_disk(process_id=0):
    before = resource.prlimit(process_id, resource.RLIMIT_FSIZE)
    resource.prlimit(process_id, resource.RLIMIT_FSIZE, (1_000_000, before[1]))
    try:
        yield
    finally:
        resource.prlimit(process_id, resource.RLIMIT_FSIZE, before)


@pytest.mark.django_db
def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    load("structure", made_up.LAYERS, name="深部")
    members = {
        "PYS.csv": made_up.JSHIS_PROPERTIES,
        "LYRD.csv": made_up.JSHIS_DEPTHS + "#\n" * 10**6,
    }
    path = made_up.write(tmp_path, "deep.zip", made_up.zipped(members))
    with full_disk():
        job = import_paths("structure", [path], name="深部")
    assert job.status == "failed"
    assert "The disk is full" in job.error["en"]
    layers = VelocityModel.objects.get().layers.all()
    assert [layer.vs_m_s for layer in layers] == [1400, 3100, 3400]


@pytest.mark.django_db
@pytest.mark.parametrize("path", [UPLOAD, "api/v1/imports/"])
def test_a_disk_that_fills_as_django_takes_an_upload(staff, path):
    staff.raise_request_exception = False
    file = SimpleUploadedFile("large.csv", b"#\n" * 2_000_000)
    with full_disk():
        response = staff.post(f"/{path}", {"kind": "auto", "files": file})
    assert response.status_code == 507
    assert "The disk is full" in response.text
    assert not Import.objects.exists()


@pytest.mark.long
def test_a_disk_that_fills_as_the_server_receives_an_upload(tmp_path):
    with Installation(tmp_path) as office, office.serve("serve", "--no-worker") as site:
        with full_disk(site.process.pid), pytest.raises(HTTPError) as refused:
            urlopen(site.url + UPLOAD, b"#\n" * 10_000_000)
        with refused.value as response:
            text = response.read().decode()
        assert response.code == 507
        assert "The disk is full" in text
        assert "ディスク" in text
        with urlopen(site.url + "health") as health:
            assert health.status == 200
