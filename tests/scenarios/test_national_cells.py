"""J-SHIS's own figures for the Nankai Trough, through the whole of a run."""

import pytest

from imports.importing import import_paths
from scenarios.maps.run_map import describe_cell
from tests.stored import cells, compute, load

# Each cell's AVS30 in J-SHIS's V4; then its intensity, and its percent chances of 6− and 6+.
PUBLISHED = {
    "5238337032": (297.6, 6.28, 100, 86),
    "5033247212": (207.5, 6.31, 100, 88),
    "5235042033": (260.2, 5.58, 60, 11),
}


def test_three_cells_agree_with_the_national_map(db, real_data):
    assert import_paths("faults", list(real_data.glob("faults/*TYPE2*"))).status == "done"
    load("ground", "mesh_code,avs30\n" + "".join(f"{c},{v[0]}\n" for c, v in PUBLISHED.items()))
    run = compute("ANN13", area_codes=[], preset="national")
    for code, cell in cells(run).items():
        _avs30, intensity, *chances = PUBLISHED[code]
        assert cell["intensity"] == pytest.approx(intensity, abs=0.02)
        for reach, chance in zip(("6-", "6+"), chances, strict=True):
            rows = describe_cell(run, cell["lat"], cell["lon"], reach)["rows"]
            [shown] = [text for label, text in rows if label.startswith("Chance of")]
            assert int(shown.removeprefix("> ")) == pytest.approx(chance, abs=2)
    assert run.totals["cells"] == 3
