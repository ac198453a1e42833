"""the solver on fine grids: SCEC's LOH problems against pygrt-kit's solutions, and a soft basin"""

from collections.abc import Iterator

from benchmarks.measuring import Figure
from engine.waves.solver.stepping import solve
from tests.engine.waves import problems

_LOH = {
    "LOH.1, uniform": ({}, 5),
    "LOH.1, non-uniform": ({"uniform": False}, 5),
    "LOH.3, uniform": ({"attenuating": True}, 10),
}


def measure() -> Iterator[Figure]:
    for name, (options, limit) in _LOH.items():
        problem = problems.loh(100, **options)
        misfits = problems.loh_misfits(problem, solve(problem, 2))
        for part, misfit in zip(("radial", "transverse", "vertical"), misfits, strict=True):
            yield Figure(f"{name}, 100 m: {part}", 100 * misfit, "%", at_most=limit)
    for name, attenuating in (("Q 50", True), ("elastic", False)):
        options = {"attenuating": attenuating, "spacing_m": 100}
        problem = problems.basin(5 * problems.BASIN_USUAL_S, **options)
        rock, velocity_m_s = problems.basin(12, filled=False, **options), solve(problem, 2)
        period_s = problems.resonance_s(problem, velocity_m_s, rock, solve(rock, 2))
        peaks = problems.peaks_by_fifth(velocity_m_s)
        yield Figure(
            f"basin, {name}: resonance (2 s in 1-D)", period_s, "s", at_least=1.86, at_most=2.14
        )
        yield Figure(
            f"basin, {name}: last fifth's peak over the first's", peaks[-1] / peaks[0], at_most=0.1
        )
