"""./run itself, in a small bundle whose one package stands in for all of Yuremap's."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys

import pytest

from tests import made_up
from tests.paths import ROOT

VERSION = "{}.{}".format(*sys.version_info)
WHEEL = {
    "django/__init__.py": "",
    "django-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: django\nVersion: 1\n",
    "django-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "django-1.dist-info/RECORD": "",
}


@pytest.fixture
def bundle(tmp_path):
    root, system = tmp_path / "防災 課", platform.freedesktop_os_release()
    wheel, name = made_up.zipped(WHEEL), "wheels/django-1-py3-none-any.whl"
    files = {
        "manage.py": "import django, sys; print('ran', *sys.argv[1:])",
        "requirements/runtime.txt": "django==1\n",
        "offline/runtime.txt": "django==1\n",
        "offline/system": f"{system['ID']} {system.get('VERSION_ID', '')} {platform.machine()}\n",
        "offline/python": VERSION,
        f"offline/{name}": wheel,
        "offline/SHA256SUMS": f"{hashlib.sha256(wheel).hexdigest()}  {name}\n",
        "run": (ROOT / "run").read_bytes(),
        "setup/bundle.sh": (ROOT / "setup" / "bundle.sh").read_bytes(),
    }
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(made_up.as_bytes(content))
    return root


def run(root, *arguments, **environment):
    own = {"PATH": os.environ["PATH"], "YUREMAP_PYTHON": sys.executable, "YUREMAP_LANGUAGE": "en"}
    command = ["bash", root / "run", *arguments]
    return subprocess.run(
        command, env=own | environment, capture_output=True, text=True, check=False
    )


def test_it_sets_up_from_a_bundle_and_repairs_itself_after_python_is_upgraded(bundle):
    assert run(bundle, "sql").stdout == "ran sql\n"
    assert run(bundle, "sql").stderr == ""

    # As after an upgrade: the same link to Python, but packages in an earlier version's folder.
    libraries = bundle / ".venv" / "lib"
    (libraries / f"python{VERSION}").rename(libraries / "python3.2")
    repaired = run(bundle, "sql")
    assert "Python has changed" in repaired.stderr
    assert repaired.stdout == "ran sql\n"


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("offline/system", "This bundle is for 'other'"),
        ("requirements/runtime.txt", "for another version"),
        ("offline/wheels/django-1-py3-none-any.whl", "The bundle is damaged"),
    ],
)
def test_a_wrong_bundle_is_refused_before_anything_is_installed(bundle, name, complaint):
    (bundle / name).write_text("other")
    refused = run(bundle)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert complaint in refused.stderr
    assert not (bundle / ".venv").exists()


def test_on_arm_it_installs_a_compiler_first(bundle, tmp_path):
    """With mocks of uname, apt-get and the environment's Python, which has no headers."""
    shutil.rmtree(bundle / "offline")
    mocks = {
        tmp_path / "uname": '[ "$1" = -m ] && echo aarch64 || echo Linux',
        tmp_path / "id": "echo 0",
        tmp_path / "apt-get": 'echo apt-get "$@"',
        bundle / ".venv/bin/python": 'case "$*" in *pip\\ install*) echo pip;; *) echo 3.11;; esac',
    }
    for path, script in mocks.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
    steps = run(bundle, PATH=f"{tmp_path}:{os.environ['PATH']}").stderr
    assert steps.index("gcc libc6-dev python3.11-dev\n") < steps.index("\npip\n")
