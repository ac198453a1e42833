"""A run's waves: the bedrock motion of its cells, and the records at its chosen sites."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import engine
from engine.arrays import Floats, Ints, Mask
from engine.cells import Cells
from engine.mesh import MESHES
from engine.procedures import SIMPLE
from engine.shaking import Shaking, from_bedrock
from engine.waves.simulation import RATE_HZ, SPECTRUM_PERIODS_S, Simulation
from scenarios.models import Run
from scenarios.waves.estimate import cores, estimate, grid_of
from scenarios.waves.frozen import WavePoints, waves_of
from scenarios.waves.solving import solve_in, work_folder

_SOLVER_SHARE = 0.9


@dataclass(frozen=True)
class Waves:
    # For each cell of the run.
    pgv_cm_s: Floats
    bedrock_vs_m_s: Floats
    outside_model: Mask
    sites: list[dict[str, Any]]  # rows of results.site
    figures: dict[str, Any]

    def apply(
        self, run: Run, simple: Shaking, avs30_m_s: Floats, cells: slice
    ) -> tuple[Shaking, dict[str, Floats]]:
        """The shaking in place of the relation's, and the quantities that only waves have."""
        pgv_cm_s, vs_m_s = self.pgv_cm_s[cells], self.bedrock_vs_m_s[cells]
        shaking = from_bedrock(simple, run.frozen_method(), pgv_cm_s, vs_m_s, avs30_m_s)
        residual = np.log10(shaking.pgv600_cm_s / simple.pgv600_cm_s)
        return shaking, {
            "pgv_engineering": pgv_cm_s,
            "bedrock_vs": vs_m_s,
            "residual_log10": residual,
        }


def _site_rows(
    run: Run, simulation: Simulation, where: slice, long_m_s: Floats | None
) -> list[dict[str, Any]]:
    if not (sites := waves_of(run.frozen)["sites"]):
        return []
    from engine.records import peaks, response  # scipy is slow to load

    motion, vs_m_s = simulation.motion(where, long_m_s), simulation.bedrock_vs_m_s[where]
    places = simulation.lat_deg[where], simulation.lon_deg[where], vs_m_s
    distance_km = SIMPLE.chosen(run.frozen.procedures)(
        run.frozen_source(), run.frozen.method, *places
    ).distance_km
    rows = []
    for index, site in enumerate(sites):
        velocity, acceleration = motion.velocity_cm_s[index], motion.acceleration_cm_s2[index]
        spectra = response.pseudo_velocity_cm_s(acceleration, RATE_HZ, SPECTRUM_PERIODS_S)
        long_period_cm_s = response.long_period_response_cm_s(acceleration, RATE_HZ)
        series = {"velocity": velocity, "acceleration": acceleration, "psv": spectra}
        rows.append(
            site
            | {
                "number": index + 1,
                "distance_km": float(distance_km[index]),
                "bedrock_vs": float(vs_m_s[index]),
                "pgv": peaks.vector_peak(velocity),
                "pga": peaks.vector_peak(acceleration),
                "long_period_response": long_period_cm_s,
                "long_period_class": response.long_period_class(long_period_cm_s),
                "rate_hz": RATE_HZ,
                "period_s": SPECTRUM_PERIODS_S.tolist(),
            }
            | {
                f"{name}_{part}": values.tolist()
                for name, both in series.items()
                for part, values in zip(("ns", "ew"), both, strict=True)
            }
        )
    return rows


def inputs_key(run: Run, keys: Ints, tops: Cells | None) -> str:
    """A digest of all that decides a run's waves."""
    waves = waves_of(run.frozen)
    decisive: list[object] = [waves["source"], waves["settings"], waves["sites"], waves["layers"]]
    decisive += [
        run.frozen_source().to_json(),
        run.frozen.procedures,
        run.mesh,
        tops and tops.digest(),
    ]
    return hashlib.sha256(
        json.dumps(decisive, sort_keys=True).encode() + keys.tobytes()
    ).hexdigest()


def compute_waves(
    run: Run, keys: Ints, tops: Cells | None, checksum: str, progress: Callable[[float], None]
) -> Waves:
    """Compute a run's waves, resuming any earlier job that had this `checksum` of inputs."""
    points = WavePoints(run.frozen, MESHES[run.mesh], keys)
    simulation = points.simulation(tops)
    figures: dict[str, Any] = {"duration_s": simulation.duration_s}
    with work_folder(hashlib.sha256(f"{engine.VERSION} {checksum}".encode()).hexdigest()) as folder:
        long_m_s, done = None, 0.0
        if estimate(simulation):
            done = _SOLVER_SHARE
            long_m_s, timing = solve_in(
                folder, simulation.problem, lambda share: progress(done * share)
            )
            figures |= {"grid": grid_of(simulation), "solver": timing}
        pgv_cm_s = simulation.vector_pgv_cm_s(
            long_m_s, cores(), lambda share: progress(done + (1 - done) * share)
        )
        sites = _site_rows(run, simulation, points.of_sites, long_m_s)
    outside = ~simulation.structure.covers(*points.positions)
    cells = points.of_cells
    return Waves(pgv_cm_s[cells], simulation.bedrock_vs_m_s[cells], outside[cells], sites, figures)


def check_figures(residual_log10: Floats) -> dict[str, float]:
    """The mean and the scatter of the residual, over all cells: it is known even under water."""
    return {
        "mean_residual_log10": float(residual_log10.mean(dtype=np.float64)),
        "scatter_log10": float(residual_log10.std(dtype=np.float64)),
    }
