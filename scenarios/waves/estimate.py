"""What the wave solver will need, before it starts."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext

from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.waves.simulation import Simulation
from ground.areas import cells_of
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.snapshot import Snapshot
from scenarios.waves.frozen import WavePoints

_USABLE_SHARE = 0.8  # the database and the site need some too
_BESIDES_BYTES = 500e6
_FIRST_GUESS_UPDATES_S = 60e6  # for each core, until a run has been timed here
_LEAST_TIMED_S = 10
_MOST_DAYS = 14
_LEVERS = _(
    "Choose a longer crossover period, a higher slowest Vs or a smaller area, "
    "or use the stochastic method alone."
)


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(settings.SOLVER_THREADS or usable or 1)


def _usable_bytes() -> float:
    if settings.SOLVER_MEMORY_GB:
        return float(1e9 * settings.SOLVER_MEMORY_GB)
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):  # of a container
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", limit).read_text()))
    return _USABLE_SHARE * min(sizes)


def _updates_per_s() -> float:
    timed = Run.objects.filter(totals__waves__solver__seconds__gte=_LEAST_TIMED_S)
    last = timed.values_list("totals__waves__solver__updates_per_s", flat=True).first()
    return float(last or _FIRST_GUESS_UPDATES_S * cores())


@dataclass(frozen=True)
class Estimate:
    grid: dict[str, Any]  # see `grid_of`
    memory_bytes: float
    seconds: float

    def rows(self) -> list[tuple[str, str]]:
        minutes = self.seconds / 60
        if minutes < 120:
            time = gettext("About %(minutes).0f min") % {"minutes": max(minutes, 1)}
        else:
            time = gettext("About %(hours).0f h") % {"hours": minutes / 60}
        return [
            (gettext("Expected time"), time),
            (
                gettext("Memory needed"),
                f"{self.memory_bytes / 1e9:.1f} GB / {_usable_bytes() / 1e9:.1f} GB",
            ),
            *grid_rows(self.grid),
        ]


def grid_of(simulation: Simulation) -> dict[str, Any]:
    domain, problem = simulation.domain, simulation.problem
    depths_m = domain.z.inner_m[1:] - domain.z.inner_m[:-1]
    return {
        "shape": [len(axis) for axis in (domain.x, domain.y, domain.z)],
        "spacing_m": round(domain.x.inner_m[1] - domain.x.inner_m[0]),
        "depth_spacing_m": [round(depths_m.min()), round(depths_m.max())],
        "step_s": problem.step_s,
        "steps": problem.steps,
    }


def grid_rows(grid: dict[str, Any]) -> list[tuple[str, str]]:
    spacing = gettext("%(level)s m across, and %(least)s to %(most)s m in depth") % dict(
        zip(("level", "least", "most"), (grid["spacing_m"], *grid["depth_spacing_m"]), strict=True)
    )
    return [
        (gettext("Grid points"), " × ".join(map(str, grid["shape"]))),
        (gettext("Grid spacing"), spacing),
        (gettext("Time steps"), f"{grid['steps']:,} × {grid['step_s']:.4f} s"),
    ]


def estimate(simulation: Simulation) -> Estimate | None:
    """None if it needs no solver. It raises Refusal if the solver can't do it here."""
    if not simulation.settings.crossover_s:
        return None
    problem = simulation.problem
    records_bytes = 4 * 3 * problem.samples * len(problem.receivers_m)
    memory_bytes = problem.domain.memory_bytes + 2 * records_bytes + _BESIDES_BYTES
    if memory_bytes > _usable_bytes():
        raise Refusal(
            _(
                "This would need %(needed)s GB of memory, and %(usable)s GB can be used. "
                "%(advice)s",
                needed=f"{memory_bytes / 1e9:,.1f}",
                usable=f"{_usable_bytes() / 1e9:,.1f}",
                advice=_LEVERS,
            )
        )
    seconds = problem.domain.cells * problem.steps / _updates_per_s()
    if seconds > _MOST_DAYS * 86_400:
        raise Refusal(
            _(
                "This would take about %(days)s days, and the limit is %(limit)s. %(advice)s",
                days=f"{seconds / 86_400:,.0f}",
                limit=_MOST_DAYS,
                advice=_LEVERS,
            )
        )
    return Estimate(grid_of(simulation), memory_bytes, seconds)


def estimate_for(snapshot: Snapshot, mesh_name: str, ground: GroundModel) -> Estimate | None:
    """What the solver would need for a run of this snapshot; None if it needs no solver."""
    if not snapshot.waves:
        return None
    mesh = MESHES[mesh_name]
    keys = cells_of(snapshot.area, mesh, ground).keys
    if not len(keys):  # the run itself will say why
        return None
    points = WavePoints(snapshot, mesh, keys)
    return estimate(points.simulation(points.read_tops()))
