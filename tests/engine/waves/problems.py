"""Problems for the solver whose answers are known: SCEC's layer over a half-space, and a basin."""

import numpy as np
from scipy.special import ndtr

from engine.waves.materials import Materials
from engine.waves.solver.attenuation import Relaxation
from engine.waves.solver.grid import Axis, even_nodes
from engine.waves.solver.problem import Domain, Earth, PointSources, Problem
from tests.paths import TABLES

XY, XZ = np.eye(6)[3], np.eye(6)[4]


def gaussian_sources(position_m, moment_nm, sigma_s):
    """All at once, with a moment rate that peaks at six sigma."""
    position_m = np.array(position_m, float, ndmin=2)
    count = len(position_m)
    released = ndtr(np.linspace(-6, 6, 2401))[None]
    moments = np.tile(moment_nm, (count, 1))
    return PointSources(
        position_m, moments, np.zeros(count), np.zeros(count, int), released, sigma_s / 200
    )


def problem_of(domain, sources, receivers_m, duration_s, record_every=1):
    step_s = domain.longest_step_s
    samples = int(duration_s / step_s / record_every) + 2
    return Problem(domain, sources, np.array(receivers_m, float), step_s, record_every, samples)


def _swelling(low_m, high_m, spacing_m):
    """Spacing that swings smoothly between 0.7 and 1.3 times the mean."""
    even = even_nodes(low_m, high_m, spacing_m)
    turn = 2 * np.pi / (even[-1] - even[0])
    return even - 0.3 / turn * np.sin(turn * (even - even[0]))


def loh(spacing_m, *, attenuating=False, uniform=True):
    q = ([120, 155.9], [40, 69.3]) if attenuating else ([np.inf] * 2,) * 2
    earth = Earth(
        Materials([4000, 6000], [2000, 3464], [2600, 2700], *q), np.array([[[0, 1000.0]]])
    )
    level = even_nodes if uniform else _swelling
    depths_m = even_nodes(0, 6000, spacing_m)
    if not uniform:
        depths_m = np.cumsum([0, *(0.5 * spacing_m * 1.06 ** np.arange(200))])
        depths_m = depths_m[: np.searchsorted(depths_m, 6000) + 1]
    x, y = Axis(level(-2000, 8000, spacing_m)), Axis(level(-2000, 10000, spacing_m))
    domain = Domain(x, y, Axis(depths_m, from_surface=True), earth, Relaxation((0.15, 1.5), 2.5))
    return problem_of(domain, gaussian_sources([0, 0, 2000], 1e18 * XY, 0.25), [[6000, 8000]], 12)


def loh_misfits(problem, velocity_m_s):
    """Relative L2 of the radial, transverse and vertical components from pygrt-kit's solution."""
    from scipy.interpolate import CubicSpline

    number = 3 if problem.domain.earth.materials.attenuate else 1
    time_s, *expected = np.loadtxt(
        TABLES / f"loh{number}_fk_gauss_sigma0.25.csv", delimiter=",", skiprows=1
    ).T
    turned = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]) @ velocity_m_s[0]
    computed = CubicSpline(np.arange(problem.samples) * problem.step_s, turned, axis=1)(time_s)
    return np.linalg.norm(computed - expected, axis=1) / np.linalg.norm(expected, axis=1)


BASIN_PERIOD_S = 4 * 250 / 500  # four times the S wave's way through the sediment
BASIN_USUAL_S = 25  # by the rule for a run's length: the way there, eight periods, and a taper


def basin(duration_s, *, filled=True, attenuating=True, spacing_m=170):
    """250 m of Vs 500 over Vs 2,000, in a flat-bottomed bowl 5 km wide, shaken from below."""
    q = [50, 200] if attenuating else [np.inf] * 2
    across_m = np.arange(-3000, 3001, 100.0)
    depth_m = 250 * filled * np.clip((2500 - np.hypot(across_m, across_m[:, None])) / 400, 0, 1)
    materials = Materials([1800, 3600], [500, 2000], [1900, 2400], q, q)
    earth = Earth(materials, np.stack([0 * depth_m, depth_m], axis=2), (-3000, -3000), 100)
    level = Axis(even_nodes(-2900, 2900, spacing_m))
    depths_m = np.cumsum([0, *(0.45 * spacing_m * 1.1 ** np.arange(40))])
    z = Axis(depths_m[: np.searchsorted(depths_m, 4500) + 1], from_surface=True)
    domain = Domain(level, level, z, earth, Relaxation((0.1, 1), 0.5))
    sources = gaussian_sources([0, 0, 3500], 1e16 * XZ, 0.45)
    return problem_of(domain, sources, [[0, 0], [1500, 800]], duration_s)


def resonance_s(problem, velocity_m_s, rock, rock_m_s):
    """The period at which the basin's centre most exceeds the same place on bare rock."""
    periods_s = np.geomspace(1.2, 4, 240)

    def amplitude(own, record):
        time_s = np.arange(own.samples) * own.step_s
        # Later come the waves that the basin's edges send, which 1-D theory leaves out.
        window = np.clip((12 - time_s) / 4, 0, 1)
        return np.abs(np.exp(-2j * np.pi * time_s / periods_s[:, None]) @ (record[0, 0] * window))

    return periods_s[np.argmax(amplitude(problem, velocity_m_s) / amplitude(rock, rock_m_s))]


def peaks_by_fifth(velocity_m_s):
    return np.array([np.abs(part).max() for part in np.array_split(velocity_m_s, 5, axis=2)])
