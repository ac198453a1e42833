"""The wave solver under real workers: killed, cancelled, and shared by MPI."""

import signal

import pytest

from tests import made_up
from tests.installation import wait_for

START = """
from scenarios.runs.start import start_run
scenario = Scenario.objects.create(name="long", fault=Fault.objects.get(code="S1"), mesh="1km", {})
print(start_run(scenario).pk)
"""
HYBRID = "preset='hybrid', crossover_s=2.5"
PEAKS = "SELECT mesh_code, pgv FROM reports.cell_result WHERE run_id = %s ORDER BY 1"


@pytest.fixture(scope="module")
def world(installation):
    installation.load_world()
    installation.load("faults", made_up.SMALL_FAULT)
    installation.load("structure", made_up.LAYERS)
    return installation


@pytest.fixture(scope="module")
def undisturbed(world):
    run_id = world.run(
        "run_scenario",
        "--source",
        "S1",
        "--method",
        "hybrid",
        "--crossover-s",
        2.5,
        "--mesh",
        "1km",
    )
    return world.query(PEAKS, int(run_id))


def start(world, settings=HYBRID):
    return int(world.python(START.format(settings)))


def row(world, run_id):
    return world.query("SELECT status, progress, totals FROM scenarios_run WHERE id = %s", run_id)[
        0
    ]


def folders(world, pattern="*"):
    return list((world.home / "solver").glob(pattern))


@pytest.mark.parametrize(
    ("launcher", "ending"),
    [("", signal.SIGKILL), ("", signal.SIGTERM), ("mpiexec -n 2", signal.SIGKILL)],
    ids=["killed", "stopped", "two MPI ranks, killed"],
)
@pytest.mark.long
def test_it_resumes_from_a_checkpoint_to_the_same_result(world, undisturbed, launcher, ending):
    run_id, environment = start(world), {"YUREMAP_MPI_COMMAND": launcher}
    worker = world.start("worker", YUREMAP_CHECKPOINT_S="0.2", **environment)
    wait_for(lambda: folders(world, "*/checkpoint-*"), 120)
    worker.send_signal(ending)
    worker.wait(30)
    assert row(world, run_id)[0] == ("running" if ending == signal.SIGKILL else "queued")
    wait_for(lambda: not world.query("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"))
    world.run("worker", "--until-empty", **environment)
    status, _progress, totals = row(world, run_id)
    assert status == "done"
    assert totals["waves"]["solver"]["resumed_at"] > 0
    assert totals["waves"]["solver"]["processes"] == 1 + bool(launcher)
    assert world.query(PEAKS, run_id) == undisturbed
    assert folders(world) == []


def test_long_jobs_hold_up_no_short_one_and_can_be_cancelled(world):
    long_ids = [start(world, "preset='hybrid', crossover_s=0.8") for _ in range(2)]
    worker = world.start("worker", "--concurrency", 1)
    wait_for(lambda: row(world, long_ids[0])[1] > 0, 120)
    short_id = start(world, "")
    wait_for(lambda: row(world, short_id)[0] == "done")
    assert [row(world, run_id)[0] for run_id in long_ids] == ["running", "queued"]
    world.python("from imports import jobs; [jobs.cancel(run) for run in Run.objects.all()]")
    wait_for(lambda: not folders(world), 20)
    assert world.query(PEAKS, long_ids[0]) == []
    worker.terminate()
    assert worker.wait(30) == 0
