"""A small file system of the test's own really fills, under a backup and under a run."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import psycopg
import pytest

from tests.config.offices import EAGER, contents_of, fill
from tests.installation import Installation, wait_for

# A failed run is recorded in these.
ABOUT_RUNS = {"reports.run_history", "public.scenarios_run", "public.imports_change"}


@pytest.fixture(scope="module")
def office(installation):
    return fill(installation)


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    if subprocess.call(["mount", "-t", "tmpfs", "-o", "size=250m", "none", folder]):
        pytest.skip("only root can mount a file system")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk, leaving_bytes=0):
    with (disk / "filler").open("wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(disk).free - leaving_bytes)
    yield
    (disk / "filler").unlink()


def test_a_disk_that_fills_during_a_backup_costs_no_earlier_one(office, disk):
    office.run("backup", "--folder", disk, "--keep", 1, "--automatic")
    [earlier] = disk.iterdir()
    whole = earlier.read_bytes()
    with filled(disk, leaving_bytes=len(whole) // 2):
        for target in ("--automatic", earlier):
            failed = office.attempt("backup", target)
            assert failed.returncode == 1
            assert failed.stderr.startswith(
                f"The disk is full, so the backup could not be written to {disk}."
            )
    assert list(disk.iterdir()) == [earlier]
    assert earlier.read_bytes() == whole
    assert "The disk is full" in (office.home / "backup-record.json").read_text()


def test_a_disk_that_fills_during_a_run_costs_nothing_that_was_stored(office, disk):
    before = contents_of(office)
    office.cluster.stop()
    shutil.copytree(office.home, disk / "home")
    (disk / "home" / "backup-plan.json").write_text('{"keep": 0}')
    run = ("run_scenario", "--source", "T1", "--area", "28", "--mesh", "50m")
    with Installation(disk / "home", EAGER) as small, small.serve("serve", "--no-worker"):
        holder = small.cluster.connect()
        holder.execute("BEGIN; LOCK results.cell_block IN EXCLUSIVE MODE")
        process = small.start(*run)
        small.wait_until_blocked()
        with filled(disk):
            holder.close()
            errors = process.communicate(timeout=60)[1]
            small.processes.remove(process)
            assert process.returncode == 1
            assert "The disk is full" in errors
            assert "Traceback" not in errors

            # With no room for its next log file, PostgreSQL goes down altogether.
            with pytest.raises(psycopg.OperationalError), small.cluster.connect() as writer:
                writer.execute(
                    "SELECT pg_switch_wal(), pg_logical_emit_message(true, 'test', 'test')"
                    " FROM generate_series(1, 20)"
                )
            refused = small.attempt(*run)
            assert refused.returncode == 1
            assert "The disk is full" in refused.stderr
            assert not small.cluster.answers()

        wait_for(small.cluster.answers)  # the site brings it back by itself
        small.run("worker", "--until-empty")
        after = contents_of(small)
        assert {name for name in before if before[name] != after[name]} <= ABOUT_RUNS
        statuses = small.query("SELECT status FROM reports.run_history ORDER BY run_id")
        assert statuses == [("done",), ("failed",)]
        small.run(*run)
