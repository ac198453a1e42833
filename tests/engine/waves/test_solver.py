from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.waves.materials import Materials
from engine.waves.solver import edges
from engine.waves.solver.attenuation import Relaxation
from engine.waves.solver.grid import SURFACE_ROWS, Axis, even_nodes
from engine.waves.solver.problem import Domain, Earth
from engine.waves.solver.stepping import Solver, solve
from tests.engine.waves import problems


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        pytest.param({}, 0.05, id="LOH.1", marks=pytest.mark.long),
        pytest.param({"uniform": False}, 0.05, id="LOH.1 on a non-uniform grid"),
        pytest.param({"attenuating": True}, 0.10, id="LOH.3"),
    ],
)
def test_a_layer_over_a_half_space_matches_the_f_k_solution(options, limit):
    problem = problems.loh(180, **options)
    assert problems.loh_misfits(problem, solve(problem, 2)).max() < limit


@pytest.mark.long
def test_a_soft_basin_rings_at_its_period_and_dies_away():
    problem, rock = problems.basin(5 * problems.BASIN_USUAL_S), problems.basin(12, filled=False)
    velocity_m_s = solve(problem, 2)
    period_s = problems.resonance_s(problem, velocity_m_s, rock, solve(rock, 2))
    assert period_s == pytest.approx(problems.BASIN_PERIOD_S, rel=0.07)
    peaks = problems.peaks_by_fifth(velocity_m_s)
    assert (np.diff(peaks) < 0).all()
    assert peaks[-1] < 1e-3 * peaks[0]


def small(q=30.0):
    """Soft ground of uneven depth, which also runs out through the edges."""
    materials = Materials(
        [1600, 2500, 5500], [350, 1000, 3200], [1850, 2100, 2650], [2 * q] * 3, [q] * 3
    )
    top_m = np.array([[[0, 0, 0], [0, 100, 500]], [[0, 300, 310], [0, 20, 900.0]]])
    x, y = Axis(even_nodes(0, 1100, 100)), Axis(even_nodes(0, 1400, 100))
    z = Axis(np.cumsum([0, *(60 * 1.1 ** np.arange(14))]), from_surface=True)
    domain = Domain(x, y, z, Earth(materials, top_m, (0, 0), 900), Relaxation((0.1, 1)))
    sources = problems.gaussian_sources([530, 720, 600], 1e15 * np.arange(1.0, 7), 0.1)
    return problems.problem_of(domain, sources, [[200, y_m] for y_m in range(200, 1300, 70)], 1.6)


def test_any_number_of_threads_and_a_restart_give_the_same_bits():
    problem = small()
    expected = solve(problem)
    assert np.abs(expected).max(axis=2).min() > 0
    assert np.array_equal(solve(problem, 5), expected)
    first, second = Solver(problem, 2), Solver(problem, 3)
    first.advance(101)
    for saved, own in zip(first.state, second.state, strict=True):
        own[...] = saved
    second.step = first.step
    second.advance(problem.steps)
    assert np.array_equal(second.velocity_m_s(), expected)


def test_noise_at_every_wavelength_never_grows_at_the_longest_step():
    solver = Solver(replace(small(np.inf), samples=4001), 2)
    inner = solver.fields[edges.SPAN + 2 : -edges.SPAN, :12, :3, edges.SPAN : edges.SPAN + 8]
    inner[...] = np.random.default_rng(0).normal(0, 1000, inner.shape)
    levels = []
    for _ in range(4):
        solver.advance(1000)
        levels.append(np.linalg.norm(solver.fields[:, :, :3]))
    assert (np.diff(levels) < 0).all()


def derivative(axis, values, at_halves):
    taps = axis.taps()[int(at_halves)]
    padded = np.append(values, np.zeros(5))
    firsts = [0 if k < SURFACE_ROWS - at_halves else k - 2 + at_halves for k in range(len(axis))]
    return np.array(
        [row @ padded[first : first + 5] for row, first in zip(taps, firsts, strict=True)]
    )


@given(st.floats(5, 500), st.floats(1, 1.12))
def test_derivatives_in_depth_are_exact_on_lines_and_conserve_energy(spacing_m, growth):
    axis = Axis(np.cumsum([0, *(spacing_m * growth ** np.arange(12))]), from_surface=True)
    assert derivative(axis, 3 * axis.nodes_m + 70, True)[:12] == pytest.approx(3, rel=1e-4)
    assert derivative(axis, 3 * axis.halves_m, False)[:12] == pytest.approx(3, rel=1e-4)
    velocity, stress = np.random.default_rng(0).normal(size=(2, len(axis)))
    work = (axis.widths_m[1] * stress) @ derivative(axis, velocity, True)
    assert -(axis.widths_m[0] * velocity) @ derivative(axis, stress, False) == pytest.approx(
        work, abs=1e-4
    )


@given(st.floats(0.02, 0.5), st.floats(4, 12), st.floats(20, 500))
def test_q_is_constant_over_the_band(low_hz, ratio, q):
    """From the discrete memory variables' own response."""
    relaxation, step_s = Relaxation((low_hz, low_hz * ratio)), 0.002 / low_hz / ratio
    keep, half_gain = relaxation.table(step_s, 0)[0, :, :2].astype(float)
    speed, loss = relaxation.unrelaxed(1.0, q)
    frequency_hz = np.geomspace(*relaxation.band_hz, 9)
    delay = np.exp(-2j * np.pi * frequency_hz * step_s)[:, None]
    modulus = speed**2 * (1 - loss * (half_gain * (1 + delay) / (1 - keep * delay)).mean(axis=1))
    assert modulus.real / modulus.imag == pytest.approx(q, rel=0.15)
    assert np.sqrt(modulus.real) == pytest.approx(frequency_hz ** (1 / (np.pi * q)), rel=0.1 / q)
