"""importing a deep structure as large as J-SHIS's national one, 891 MB"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, command_cost, scratch_installation
from engine.mesh import MESHES
from tests.paths import ROOT

_BYTES = 891_000_000
_LAYERS = 32
_MESH = MESHES["1km"]
_SOUTH_WEST, _COLUMNS = (24.0, 124.0), 2_000
_PROPERTIES = ROOT / "tests" / "cases" / "D-V4-STRUCT_DEEP-PYS.csv"


def _write_depths(path: Path) -> int:
    """Write rows in V4's layout until the file is large enough, and return their number."""
    random = np.random.default_rng(3)
    # Most layers are absent from most cells, which keeps the rows short and so makes more of them.
    present = random.random((9_973, _LAYERS)) < np.linspace(0.02, 0.4, _LAYERS)
    depths_m = (random.uniform(1, 900, present.shape) * present).cumsum(axis=1)
    profiles = [",".join(f"{depth_m:.1f}" for depth_m in row) for row in depths_m]
    first_row, first_col = _MESH.locate(*_SOUTH_WEST)
    cells = 0
    with path.open("w") as stream:
        stream.write(f"#\n# CODE,S0,{','.join(f'D{layer}' for layer in range(_LAYERS))}\n")
        while stream.tell() < _BYTES:
            keys = _MESH.keys(first_row + cells // _COLUMNS, first_col + np.arange(_COLUMNS))
            stream.writelines(
                f"{code},0.0,{profiles[number % len(profiles)]}\n"
                for number, code in enumerate(_MESH.codes(keys).tolist(), cells)
            )
            cells += _COLUMNS
    return cells


def measure() -> Iterator[Figure]:
    with scratch_installation() as installation:
        path = installation.home / "D-V4-STRUCT_DEEP-LYRD.csv"
        cells = _write_depths(path)
        wall_s, peak_gb = command_cost(installation, "import_data", "structure", _PROPERTIES, path)
        query = "from ground.models import VelocityModel; print(VelocityModel.objects.get().cells)"
        assert installation.run("shell", "-c", query).split()[-1] == str(cells)
    yield Figure("cells", cells / 1e6, "million")
    yield Figure("import: time", wall_s, "s")
    yield Figure("import: peak memory", peak_gb, "GB", at_most=2)
