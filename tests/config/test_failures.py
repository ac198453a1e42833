"""Real processes are killed, restarted and raced."""

import json
import signal
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

from core.models import Job
from tests import made_up
from tests.installation import wait_for

QUEUE = """
from scenarios.runs.start import start_run
scenario = Scenario.objects.create(name="queued", fault=Fault.objects.get(), area_codes=["28"])
print(*(start_run(scenario).pk for _ in range({})))
"""
CELLS = "SELECT mesh_code, avs30, pgv FROM reports.cell_result WHERE run_id = %s ORDER BY 1"


@pytest.fixture(scope="module")
def world(installation):
    installation.load_world()
    return installation


def queue(world, count=1):
    return list(map(int, world.python(QUEUE.format(count)).split()))


def status(world, run_id):
    return world.query("SELECT status FROM reports.run_history WHERE run_id = %s", run_id)[0][0]


@contextmanager
def held_in_mid_write(world):
    """A run stops after it has written its cells. Call what is yielded to wait for that."""
    with world.cluster.connect() as connection, connection.transaction():
        connection.execute("LOCK results.municipality IN EXCLUSIVE MODE")
        yield world.wait_until_blocked


@contextmanager
def worker(world):
    process = world.start("worker")
    yield process
    process.terminate()
    process.wait(60)


def health(site):
    try:
        with urllib.request.urlopen(f"{site.url}health") as response:
            return json.load(response)["status"]
    except urllib.error.HTTPError as error:
        with error:
            return error.code


def test_a_killed_worker_leaves_nothing_running_and_nothing_partial(world):
    [run_id] = queue(world)
    with held_in_mid_write(world) as reached, worker(world) as doomed:
        reached()
        assert status(world, run_id) == "running"
        assert world.query(CELLS, run_id) == []
        doomed.send_signal(signal.SIGKILL)
    wait_for(lambda: not world.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"))
    [next_id] = queue(world)
    world.run("worker", "--until-empty")
    assert (status(world, run_id), status(world, next_id)) == ("failed", "done")
    assert world.query("SELECT 1 FROM results.cell_block WHERE run_id = %s", run_id) == []


def test_the_site_and_its_worker_outlive_a_restart_of_the_database(world):
    with world.serve("serve") as site:
        wait_for(lambda: health(site) == "ok")
        world.cluster.stop()
        assert health(site) == 503
        world.cluster.start()
        assert {health(site) for _ in range(20)} <= {"ok", "no worker"}  # each thread reconnects
        [run_id] = queue(world)
        wait_for(lambda: status(world, run_id) == "done")
        wait_for(lambda: health(site) == "ok")


def test_a_run_cut_off_by_a_restart_ends_without_results(world):
    [run_id] = queue(world)
    with worker(world):
        connection = world.cluster.connect()
        connection.execute("BEGIN; LOCK results.municipality IN EXCLUSIVE MODE")
        world.wait_until_blocked()
        world.cluster.stop()
        connection.close()
        world.cluster.start()
        [next_id] = queue(world)
        wait_for(lambda: status(world, next_id) == "done")
        wait_for(lambda: status(world, run_id) != "running", 90)
    assert len(world.query(CELLS, run_id)) == {"failed": 0, "done": 960}[status(world, run_id)]


@pytest.mark.long
def test_three_workers_do_each_of_fifty_runs_once(world):
    world.query(
        """CREATE TABLE seen (run_id bigint, status text, backend int);
        CREATE FUNCTION see() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO seen VALUES (NEW.id, NEW.status, pg_backend_pid()); RETURN NULL; END $$;
        CREATE TRIGGER see AFTER UPDATE OF status ON scenarios_run
            FOR EACH ROW EXECUTE FUNCTION see()"""
    )
    beating = "SELECT count(*) FROM procrastinate_workers WHERE id > %s"
    [(last,)] = world.query("SELECT coalesce(max(id), 0) FROM procrastinate_workers")
    with worker(world), worker(world), worker(world):
        wait_for(lambda: world.query(beating, last) == [(3 * len(Job.QUEUES),)])
        ids = queue(world, 50)
        wait_for(lambda: world.query("SELECT count(*) FROM seen WHERE status = 'done'") == [(50,)])
    steps = world.query("SELECT run_id, status FROM seen")
    assert sorted(steps) == [(run_id, step) for run_id in ids for step in ("done", "running")]
    assert world.query("SELECT count(DISTINCT backend) FROM seen")[0][0] >= 3
    counts = "SELECT count(*) FROM reports.cell_result WHERE run_id = ANY(%s) GROUP BY run_id"
    assert world.query(counts, ids) == [(960,)] * 50


def test_a_ground_import_during_a_run_does_not_change_it(world):
    before = int(world.run("run_scenario", "--source", "T1", "--area", "28"))
    [during] = queue(world)
    with worker(world):
        with held_in_mid_write(world) as reached:
            reached()
            world.load("ground", made_up.ground(avs30=150))
        wait_for(lambda: status(world, during) == "done")
    after = int(world.run("run_scenario", "--source", "T1", "--area", "28"))
    assert world.query(CELLS, during) == world.query(CELLS, before) != world.query(CELLS, after)
    assert "Verified" in world.run("verify_run", during)


# Jobs that stay in their slots until their rows are unlocked: a run in the long queue, and three
# exports. They are handed to the worker only once they are locked.
STUCK_JOBS = """
from procrastinate.contrib.django import app
from core.jobs import enqueue
from django.db import transaction
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
scenario = Scenario.objects.create(name="stuck", fault=Fault.objects.get(), area_codes=["28"])
perform_run(done := create_run(scenario))
slow = create_run(scenario)
app.configure_task(slow.TASK, queue="long").defer(job_id=slow.pk)
for _ in range(3):
    enqueue(Export.objects.create(run=done, format="csv", language="en", **Export.started_by(None)))
first, second = create_run(scenario), create_run(scenario)
enqueue(first)
print(slow.pk, first.pk, second.pk)
"""


def test_runs_go_on_beside_busy_exports_and_a_long_run_even_if_their_worker_fails(world):
    slow, first, second = map(int, world.python(STUCK_JOBS).split())
    in_hand = "SELECT queue_name FROM procrastinate_jobs WHERE status = 'doing' AND id > %s"
    [(before,)] = world.query("SELECT min(id) - 1 FROM procrastinate_jobs WHERE status = 'todo'")
    with world.cluster.connect() as holder:
        holder.execute("BEGIN; SELECT FROM scenarios_export FOR UPDATE")
        holder.execute("SELECT FROM scenarios_run WHERE id = %s FOR UPDATE", [slow])
        with worker(world) as process:
            wait_for(lambda: status(world, first) == "done")
            busy = [("exports",), ("exports",), ("long",)]
            wait_for(lambda: sorted(world.query(in_hand, before)) == busy)

            # As when a late heartbeat has them taken for dead: each fails at its next job.
            world.query("DELETE FROM procrastinate_workers")
            world.query(
                "INSERT INTO procrastinate_jobs (queue_name, task_name, args)"
                " VALUES ('default', 'run', jsonb_build_object('job_id', %s))",
                second,
            )
            wait_for(lambda: status(world, second) == "done")
            assert status(world, slow) == "queued"

            holder.execute("COMMIT")
            wait_for(lambda: status(world, slow) == "done")
            exports = "SELECT DISTINCT status FROM scenarios_export"
            wait_for(lambda: world.query(exports) == [("done",)])
    assert "The worker of the queue 'default' will start again" in process.stderr.read()
