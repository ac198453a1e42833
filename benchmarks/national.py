"""importing and running 6.2 million cells by command, beside a tenth as many"""

from collections.abc import Iterator

from benchmarks import generated
from benchmarks.measuring import Figure, command_cost, scratch_installation

CELLS = 6_200_000


def _costs(cells: int) -> dict[str, tuple[float, float]]:
    """Microseconds a cell, and GB. Start-up is taken off, or it would flatter the larger size."""
    with scratch_installation() as installation:
        path = generated.write_ground(installation.home / "ground.csv", cells)
        generated.load_towns_and_faults(installation, cells)
        area = ",".join(generated.prefectures(cells))
        run = ("run_scenario", "--source", "F52", "--area", area)
        commands = {
            "import": (("import_data", "ground", path), ("shell", "-c", "pass")),
            "run": (run, (*run, "--dry-run")),
        }
        costs = {}
        for name, (command, start_up) in commands.items():
            start_up_s = command_cost(installation, *start_up)[0]
            wall_s, peak_gb = command_cost(installation, *command)
            costs[name] = (wall_s - start_up_s) / cells * 1e6, peak_gb
        assert installation.sql("SELECT cells FROM run_history") == [{"cells": str(cells)}]
    return costs


def measure() -> Iterator[Figure]:
    small, large = _costs(CELLS // 10), _costs(CELLS)
    for name, (cell_us, peak_gb) in large.items():
        yield Figure(f"{name}: time", cell_us * CELLS / 1e6, "s")
        yield Figure(f"{name}: peak memory", peak_gb, "GB", at_most=1.5)
        yield Figure(
            f"{name}: time a cell, over that at a tenth", cell_us / small[name][0], "×", at_most=1.5
        )
