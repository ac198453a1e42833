"""Run the wave solver's process, and follow it. Its folder outlives a kill, for the next try."""

import fcntl
import json
import os
import pickle
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from django.conf import settings

from core.jobs import Cancelled, pause_file
from engine.arrays import Floats
from engine.messages import Message as _
from engine.messages import Refusal
from engine.waves.solver.problem import Problem
from scenarios.waves import solver_process
from scenarios.waves.estimate import cores

_KEPT_S = 14 * 86_400
_ROOT = Path(solver_process.__file__).parents[2]


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            held = True
        except BlockingIOError:
            held = False
        yield held
    finally:
        os.close(descriptor)


@contextmanager
def work_folder(key: str) -> Iterator[Path]:
    """`key` stands for the inputs, so whichever job next has the same ones goes on from here."""
    for number in count():
        folder = settings.SOLVER_FOLDER / f"{key[:32]}-{number}"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with _locked(folder) as held:
            if not held:
                continue
            try:
                yield folder
            except (Cancelled, Refusal, KeyboardInterrupt):
                shutil.rmtree(folder, ignore_errors=True)
                raise
            shutil.rmtree(folder, ignore_errors=True)
            return


def discard_old_folders() -> None:
    for folder in settings.SOLVER_FOLDER.glob("*-*"):
        with suppress(OSError), _locked(folder) as held:
            if held and folder.stat().st_mtime < time.time() - _KEPT_S:
                shutil.rmtree(folder)


def _lines(process: subprocess.Popen[bytes]) -> Iterator[str]:
    """An empty one whenever it has been silent for a moment, so that a cancel is never held up."""
    assert process.stdout
    while True:
        if not select.select([process.stdout], [], [], 0.5)[0]:
            yield ""
        elif line := process.stdout.readline():
            yield line.decode(errors="replace").strip()
        else:
            return


def _launch(folder: Path) -> subprocess.Popen[bytes]:
    launcher = shlex.split(settings.MPI_COMMAND)
    own = [sys.executable, "-m", solver_process.__name__, folder, cores(), settings.CHECKPOINT_S]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    return subprocess.Popen(
        list(map(str, [*launcher, *own, *["--mpi"] * bool(launcher)])),
        cwd=_ROOT,
        env=os.environ
        | {
            "PATH": path,
            "OPENBLAS_NUM_THREADS": "1",
            solver_process.PAUSE_VARIABLE: str(pause_file()),
        },
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
        start_new_session=True,
    )


def _follow(folder: Path, steps: int, progress: Callable[[float], None]) -> None:
    said, step = deque[str](maxlen=3), 0
    try:
        process = _launch(folder)
    except (OSError, ValueError) as error:
        raise Refusal(_("The wave solver stopped: %(reason)s", reason=str(error))) from None
    with process:
        try:
            for line in _lines(process):
                if line.startswith(solver_process.STEP_MARK):
                    step = int(line.removeprefix(solver_process.STEP_MARK))
                elif line:
                    said.append(line)
                if step or not any(
                    folder.glob("checkpoint-*")
                ):  # a resumed bar never falls to zero
                    progress(step / steps)
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
            raise
    if process.returncode in (-signal.SIGKILL, -signal.SIGTERM, signal.SIGKILL, signal.SIGTERM):
        raise InterruptedError  # the last two are how MPI passes a signal on
    if process.returncode:
        reason = " ".join(said)[-500:] or str(process.returncode)
        raise Refusal(_("The wave solver stopped: %(reason)s", reason=reason))


def solve_in(
    folder: Path, problem: Problem, progress: Callable[[float], None]
) -> tuple[Floats, dict[str, Any]]:
    """The horizontal records, and how long they took."""
    if not (folder / solver_process.RECORDS).exists():
        if shutil.disk_usage(folder).free < (needed := 2 * problem.domain.memory_bytes) and not any(
            folder.glob("checkpoint-*")
        ):
            raise Refusal(
                _(
                    "The solver's checkpoints need %(needed)s GB of free disk in %(folder)s.",
                    needed=f"{needed / 1e9:.1f}",
                    folder=str(folder.parent),
                )
            )
        (folder / solver_process.PROBLEM).write_bytes(pickle.dumps(problem))
        _follow(folder, problem.steps, progress)
    records = np.load(folder / solver_process.RECORDS)
    if not np.isfinite(records).all():
        raise Refusal(_("The wave calculation became unstable. Check the velocity model."))
    return records, json.loads((folder / solver_process.TIMING).read_text())
