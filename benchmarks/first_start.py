"""from an empty home to the site with its sample, beside the last version without studies"""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure
from benchmarks.release import program_of
from tests.installation import MANAGE, Installation

_BEFORE_STUDIES = "6fd20f2"
_ROUNDS = 2  # the first also compiles the code


def _processor_s(pid: int) -> float:
    """What a process has used so far, with the children that it has waited for, such as initdb."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def _start(program: tuple[object, ...]) -> tuple[float, float]:
    """The seconds on the clock and on the processor until the site is ready."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder, "home"), program) as installation,
    ):
        started = time.perf_counter()
        with installation.serve() as site:
            return time.perf_counter() - started, _processor_s(site.process.pid)


def measure() -> Iterator[Figure]:
    programs = (program_of(_BEFORE_STUDIES), MANAGE)
    rounds = [[_start(program) for program in programs] for _round in range(_ROUNDS)]
    (before_s, before_processor_s), (now_s, processor_s) = map(min, zip(*rounds, strict=True))
    yield Figure("the first start", now_s, "s")
    yield Figure("  over that before studies", now_s / before_s, at_most=1)
    yield Figure("its processor time, without the database server's", processor_s, "s")
    yield Figure("  over that before studies", processor_s / before_processor_s, at_most=1)
