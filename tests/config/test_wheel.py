"""The main job from a built wheel, outside the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest

from config.version import VERSION
from tests import made_up
from tests.installation import Installation
from tests.paths import ROOT


@pytest.mark.long
def test_the_wheel_is_complete(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        shipped = set(wheel.namelist())
    papers = tmp_path / "site" / f"yuremap-{VERSION}.dist-info"
    assert "License-Expression: MIT" in (papers / "METADATA").read_text("utf-8")
    assert "the Yuremap contributors" in (papers / "licenses" / "LICENSE").read_text("utf-8")
    for package in {name.split("/")[0] for name in shipped if "dist-info" not in name}:
        files = [
            p
            for p in (ROOT / package).rglob("*.*")
            if p.is_file() and p.parent.name != "__pycache__"
        ]
        assert {str(path.relative_to(ROOT)) for path in files} <= shipped

    with Installation(tmp_path / "home", [sys.executable, "-m", "config"], cwd=tmp_path) as copy:
        copy.environment["PYTHONPATH"] = os.fspath(tmp_path / "site")
        for kind, content in (("ground", made_up.ground()), ("faults", made_up.FAULT)):
            copy.run("import_data", kind, made_up.write(tmp_path, "data.csv", content))
        copy.run("run_scenario", "--source", "T1")
        assert copy.sql("SELECT count(intensity) FROM cell_result") == [{"count": "1600"}]
