"""The wave solver as a process of its own, or as each of several under MPI. No Django here.

    python -m scenarios.waves.solver_process FOLDER THREADS CHECKPOINT_S [--mpi]

It reads FOLDER's problem, goes on from the newest checkpoint there, and leaves the records. It
prints the steps done as it goes, and so ends of a broken pipe if whoever started it has gone.
"""

import json
import os
import pickle
import shutil
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from core.right_of_way import give_way

if TYPE_CHECKING:
    from engine.waves.solver.stepping import Solver

PROBLEM, RECORDS, TIMING = "problem.pickle", "records.npy", "timing.json"
STEP_MARK = "step "
PAUSE_VARIABLE = "YUREMAP_PAUSE_FILE"  # see core/right_of_way.py
_REPORT_S = 0.1  # and so how soon it gives way
_WORK_PER_CHECKPOINT = 20  # so that writing them takes at most a twentieth of the time


class _Checkpoints:
    """A folder for each, with a file from each process. It gets its name only once it is whole."""

    def __init__(self, folder: Path, solver: "Solver") -> None:
        self.folder, self.solver, self.world = folder, solver, solver.world
        self.rank: int = self.world.rank if self.world else 0
        self.prefix = f"checkpoint-{self.world.size if self.world else 1}-"

    def agreed(self, value: Any) -> Any:
        """The first process's value."""
        return self.world.bcast(value) if self.world else value

    def resume(self) -> None:
        if newest := self.agreed(max(self.folder.glob(f"{self.prefix}*"), default=None)):
            with (newest / str(self.rank)).open("rb") as stream:
                for array in self.solver.state:
                    if array.size and stream.readinto(array.data.cast("B")) != array.nbytes:
                        shutil.rmtree(newest, ignore_errors=True)
                        raise OSError(f"{newest} was cut short")
            self.solver.step = int(newest.name.removeprefix(self.prefix))

    def save(self) -> None:
        draft = self.agreed(self.folder / f"draft-{os.getpid()}")
        draft.mkdir(exist_ok=True)
        with (draft / str(self.rank)).open("wb") as stream:
            for array in self.solver.state:
                array.tofile(stream)
            os.fsync(stream.fileno())
        if self.world:
            self.world.Barrier()
        if self.rank == 0:
            whole = draft.rename(self.folder / f"{self.prefix}{self.solver.step:09}")
            for other in self.folder.iterdir():
                if other.is_dir() and other != whole:
                    shutil.rmtree(other, ignore_errors=True)


def _solve(folder: Path, threads: int, checkpoint_s: float, world: Any) -> None:
    from engine.waves.solver.stepping import Solver

    solver = Solver(pickle.loads((folder / PROBLEM).read_bytes()), threads, world)
    checkpoints, steps = _Checkpoints(folder, solver), solver.problem.steps
    checkpoints.resume()
    resumed_at, batch, working_s, due = solver.step, 1, 0.0, time.monotonic() + checkpoint_s
    while solver.step < steps:
        if checkpoints.rank == 0:
            print(f"{STEP_MARK}{solver.step}", flush=True)
        if pause_file := os.environ.get(PAUSE_VARIABLE):
            give_way(Path(pause_file))
        started = time.monotonic()
        solver.advance(batch)
        now = time.monotonic()
        working_s += now - started
        wanted = max(min(round(batch * _REPORT_S / (now - started + 1e-6)), 2 * batch), 1)
        batch, is_due = checkpoints.agreed((wanted, now > due))
        if is_due and solver.step < steps:
            checkpoints.save()
            due = time.monotonic() + max(
                checkpoint_s, _WORK_PER_CHECKPOINT * (time.monotonic() - now)
            )
    velocity_m_s = solver.velocity_m_s()
    if checkpoints.rank == 0:
        updates = solver.problem.domain.cells * (steps - resumed_at)
        timing = {
            "seconds": working_s,
            "updates_per_s": updates / working_s,
            "resumed_at": resumed_at,
        }
        (folder / TIMING).write_text(json.dumps(timing | {"processes": world.size if world else 1}))
        np.save(folder / "draft.npy", np.ascontiguousarray(velocity_m_s[:, :2]))
        (folder / "draft.npy").rename(folder / RECORDS)


def main(folder: str, threads: str, checkpoint_s: str, *flags: str) -> None:
    os.nice(10)  # the site and short runs come first
    if "--mpi" not in flags:
        return _solve(Path(folder), int(threads), float(checkpoint_s), None)
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    on_this_machine = world.Split_type(MPI.COMM_TYPE_SHARED).size
    try:
        _solve(Path(folder), max(int(threads) // on_this_machine, 1), float(checkpoint_s), world)
    except BaseException as error:
        print(repr(error), file=sys.stderr, flush=True)
        world.Abort(1)  # or the others would wait for this one for ever


if __name__ == "__main__":
    main(*sys.argv[1:])
