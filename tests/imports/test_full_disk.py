import resource

import pytest

from ground.models import VelocityModel
from imports.importing import import_paths
from tests import made_up
from tests.stored import load

pytestmark = pytest.mark.django_db


def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    load("structure", made_up.LAYERS, name="深部")
    members = {
        "PYS.csv": made_up.JSHIS_PROPERTIES,
        "LYRD.csv": made_up.JSHIS_DEPTHS + "#\n" * 10**6,
    }
    path = made_up.write(tmp_path, "deep.zip", made_up.zipped(members))
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, before[1]))
    try:
        job = import_paths("structure", [path], name="深部")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert job.status == "failed"
    assert "The disk is full" in job.error["en"]
    assert [layer.vs_m_s for layer in VelocityModel.objects.get().layers.all()] == [
        1400,
        3100,
        3400,
    ]
