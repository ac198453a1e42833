"""Reports under real workers: ahead of other jobs, and through a worker's death."""

import os
import signal
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from core.right_of_way import give_way, right_of_way
from tests import made_up
from tests.first_hour_world import DATA, telegram
from tests.installation import wait_for

REPORTS = """SELECT p.status, p.number, r.status, r.conditioned FROM scenarios_firsthourreport p
    LEFT JOIN scenarios_run r ON r.id = p.run_id WHERE event_code = %s"""
FINISHED = [("done", 1, "done", True)]


@pytest.fixture(scope="module")
def world(installation):
    for kind in ("ground", "municipalities", "stations"):
        installation.load(kind, DATA[kind])
    installation.load("faults", made_up.FAULT)
    installation.run("office", "--area", "28")
    return installation


def drop(world, event_id):
    """Put a telegram in the watched folder, and return its earthquake's code."""
    (world.home / "telegrams").mkdir(exist_ok=True)
    made_up.write(world.home / "telegrams", f"{event_id}.xml", telegram(event_id=event_id))
    return f"jma-{event_id}"


@contextmanager
def held_in_mid_write(world):
    with world.cluster.connect() as connection, connection.transaction():
        connection.execute("LOCK results.municipality IN EXCLUSIVE MODE")
        yield


def only_child(pid):
    return int(Path(f"/proc/{pid}/task/{pid}/children").read_text())


def test_a_report_goes_first_even_if_its_task_died_with_a_worker(world):
    world.python(
        "from scenarios.runs.start import start_run\n"
        "start_run(Scenario.objects.create(name='earlier', fault=Fault.objects.get()))"
    )
    path = made_up.write(world.home.parent, "telegram.xml", telegram(event_id="20240101000000"))
    world.run("import_data", "telegrams", path)
    world.query("UPDATE procrastinate_jobs SET status = 'doing' WHERE queue_name = 'urgent'")
    world.run("worker", "--until-empty")
    assert world.query(REPORTS, "jma-20240101000000") == FINISHED
    earlier, urgent = world.query("SELECT started_at, finished_at FROM scenarios_run ORDER BY id")
    assert urgent[1] < earlier[0]


def test_a_killed_worker_loses_neither_the_telegram_nor_its_run(world):
    worker = world.start("worker")
    with held_in_mid_write(world):  # only the process of urgent jobs dies, and is started again
        code = drop(world, "20240202000000")
        world.wait_until_blocked()
        os.kill(only_child(only_child(worker.pid)), signal.SIGKILL)
    wait_for(lambda: world.query(REPORTS, code) == FINISHED)

    with held_in_mid_write(world):
        code = drop(world, "20240303000000")
        world.wait_until_blocked()
        worker.kill()
        worker.communicate(timeout=30)  # which ends once its other processes have gone too
    assert world.query(REPORTS, code) == [("running", 1, "running", True)]
    wait_for(lambda: not world.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"))
    world.run("worker", "--until-empty")
    assert world.query(REPORTS, code) == FINISHED
    assert world.query("SELECT DISTINCT status FROM reports.run_history") == [("done",)]


def test_other_jobs_pause_for_an_urgent_one_but_never_for_long(tmp_path):
    path = tmp_path / "pause"
    give_way(path)  # there has been none
    other = threading.Thread(target=give_way, args=[path])
    with right_of_way(path):
        give_way(path)  # the urgent job itself goes on
        other.start()
        other.join(0.2)
        assert other.is_alive()
    other.join(10)
    assert not other.is_alive()
    os.utime(path, (time.time() + 3600,) * 2)  # the clock was set back
    give_way(path)
