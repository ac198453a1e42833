"""Homes with the national data, for the first release and for today's code, side by side.

Importing takes two minutes, so it is done once for all the benchmarks of a run. If
YUREMAP_BENCHMARK_HOMES names a folder, the two homes are kept there for the next run.
"""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.installation import Installation
from tests.paths import DATA, ROOT

RELEASE = "bc5cfd8"
_TOHOKU = """code,origin_time,lat,lon,depth_km,mw,type
TOHOKU,2011-03-11 14:46,38.103,142.860,24,9.0,interplate
"""


def lacks_data() -> bool:
    """Whether the published files are absent. If they are, it says so."""
    if not DATA.is_dir():
        print("  skipped: the published data files are absent; set YUREMAP_TEST_DATA")
    return not DATA.is_dir()


@cache
def program_of(revision: str) -> tuple[object, ...]:
    """An earlier manage.py, taken from git's history. It runs on today's packages."""
    folder = ROOT / "benchmarks" / ".peers" / revision
    if not (folder / "ready").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        (folder / "ready").touch()
    return sys.executable, folder / "manage.py"


@cache
def _homes_folder() -> Path:
    if kept := os.environ.get("YUREMAP_BENCHMARK_HOMES"):
        return Path(kept)
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    return folder


def _import_national(installation: Installation) -> None:
    national = DATA / "national"
    # The release can't take the faults' archive whole.
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(*national.glob("P-*")) as archive:
        archive.extractall(folder)
        shapes = [*Path(folder).glob("*SHP_TYPE1_*"), *Path(folder).glob("*SHP_TYPE2_PLE_*")]
        installation.run("import_data", "faults", *shapes)
    installation.load("earthquakes", _TOHOKU)
    stations = DATA / "earthquakes" / "tohoku2011" / "stationlist.json"
    installation.run("import_data", "observations", stations, "--earthquake", "TOHOKU")
    installation.run("import_data", "population", *(DATA / "population").iterdir())
    installation.run("import_data", "municipalities", *national.glob("N03-*.zip"))
    installation.run("import_data", "ground", *national.glob("Z-*.zip"))
    installation.add_administrator()


def settle(installation: Installation) -> None:
    """Write out what the last work left in memory, so that it slows no later measurement."""
    installation.query("CHECKPOINT")
    os.sync()


@contextmanager
def national_installation(of_release: bool = False) -> Iterator[Installation]:
    """A home of its own with national ground, boundaries and faults, a population, and Tohoku."""
    program = {"program": program_of(RELEASE)} if of_release else {}
    original = _homes_folder() / ("release" if of_release else "today")
    if not (original / "ready").exists():
        shutil.rmtree(original, ignore_errors=True)
        original.mkdir(parents=True)
        with Installation(original, **program) as installation:
            _import_national(installation)
            installation.query("ANALYZE")
        (original / "ready").touch()
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(shutil.copytree(original, Path(folder, "home")), **program) as installation,
    ):
        installation.run("run_scenario", "--source", "F007901", "--area", "37201", "--dry-run")
        # Or one home's upkeep would take a core from whatever is being measured in the other.
        installation.query("ALTER SYSTEM SET autovacuum = off")
        installation.query("SELECT pg_reload_conf()")
        settle(installation)
        yield installation


@contextmanager
def side_by_side() -> Iterator[tuple[Installation, Installation]]:
    """The release's national home, and today's."""
    with national_installation(of_release=True) as release, national_installation() as today:
        yield release, today
