import gc
import os
import shutil

import hypothesis
import pytest
from django.conf import settings
from django.db import connections
from django.utils import translation

from config.home import locked
from tests import breadth
from tests.browsing import find_chromium, launch_chromium
from tests.installation import Installation
from tests.paths import DATA

Installation.starts_warm = True


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="try every case, and the longest tests")


def pytest_configure(config):
    if config.getoption("--all"):
        os.environ[breadth.VARIABLE] = "1"
    hypothesis.settings.register_profile(
        "seeded", derandomize=True, deadline=None, database=None, max_examples=breadth.examples(100)
    )
    hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files that start whole installations go first, or one core would end up alone with them."""
    slow = {item.path for item in items if {"installation", "office"} & set(item.fixturenames)}
    items.sort(key=lambda item: item.path not in slow)


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not breadth.tries_all():
        pytest.skip("a long test: run it with --all")


def pytest_collection_finish():
    """Keep what is loaded out of every search for garbage, as the commands do."""
    gc.freeze()


def pytest_unconfigure():
    connections.close_all()
    settings.PRIVATE_CLUSTER.stop()
    shutil.rmtree(settings.HOME)


@pytest.fixture(scope="session")
def _migrated_home(tmp_path_factory, worker_id):
    """A stopped home with tables but no data. The first process that needs it makes it for all."""
    folder = tmp_path_factory.getbasetemp()
    folder = (folder if worker_id == "master" else folder.parent) / "migrated"
    folder.mkdir(exist_ok=True)
    with locked(folder):
        if not (folder / "home").exists():
            with Installation(folder / "draft") as installation:
                installation.run("migrate")
                installation.query("ALTER SYSTEM SET fsync = off")  # no test cuts the power
            installation.home.rename(folder / "home")
    return folder / "home"


@pytest.fixture(scope="session")
def django_db_setup(_migrated_home):
    shutil.copytree(_migrated_home / "database", settings.PRIVATE_CLUSTER.folder)
    settings.PRIVATE_CLUSTER.start()


@pytest.fixture(autouse=True)
def _in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def staff(admin_client):
    """A signed-in administrator who reads English."""
    admin_client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return admin_client


@pytest.fixture(scope="session")
def real_data():
    """Published files, which may not be shipped. A missing file inside the folder is a failure."""
    if not DATA.is_dir():
        pytest.skip("the published data files are absent: set YUREMAP_TEST_DATA")
    return DATA


@pytest.fixture
def fresh(tmp_path):
    """An empty home, used through real processes."""
    with Installation(tmp_path / "home") as installation:
        yield installation


@pytest.fixture(scope="module")
def installation(_migrated_home, tmp_path_factory):
    """A home with tables but no data, shared by the tests of one module."""
    home = shutil.copytree(_migrated_home, tmp_path_factory.mktemp("module") / "home")
    with Installation(home) as installation:
        yield installation


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)
