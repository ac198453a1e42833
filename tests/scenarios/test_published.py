"""The whole system on J-SHIS's ground and faults and MLIT's boundaries, through the worker."""

import numpy as np
import pytest

from tests.paths import HYOGO_FAULTS, TABLES, rows_of

HYOGO_TABLE = rows_of(TABLES / "hyogo_expected.csv")
QUEUE = """
from scenarios.runs.start import start_run
for fault in Fault.objects.filter({faults}):
    start_run(Scenario.objects.create(name={name!r}, fault=fault, area_codes=["28"], mesh={mesh!r}))
"""


@pytest.fixture(scope="module")
def hyogo(installation, real_data):
    installation.run("import_data", "ground", *(real_data / "ground").glob("*.csv"))
    installation.run("import_data", "municipalities", *(real_data / "boundaries").glob("*.json"))
    installation.run("import_data", "faults", HYOGO_FAULTS, *(real_data / "faults").glob("*TYPE*"))
    return installation


@pytest.fixture(scope="module")
def five_faults(hyogo):
    hyogo.python(QUEUE.format(faults="name__startswith='日本海'", name="hyogo", mesh="250m"))
    hyogo.run("worker", "--until-empty")
    return hyogo


@pytest.fixture(scope="module")
def lowland_codes(real_data):
    """The cells that J-SHIS classes as made by rivers or the sea: JCODE 10 and above."""
    return {
        int(line.split(",")[0])
        for path in (real_data / "ground").glob("*.csv")
        for line in path.read_text("latin-1").splitlines()
        if line[:1].isdigit() and int(line.split(",")[1]) >= 10
    }


@pytest.mark.parametrize(
    "printed", HYOGO_TABLE, ids=lambda row: f"{row['fault']}-{row['municipality_code']}"
)
def test_hyogos_table_as_it_is_printed_in_words(five_faults, lowland_codes, printed):
    cells = five_faults.query(
        """SELECT mesh_code::bigint, ST_X(ST_Centroid(geom)), ST_Y(ST_Centroid(geom)),
            intensity_class >= '4'
        FROM reports.cell_result
        WHERE municipality_code = %s AND intensity IS NOT NULL AND run_id = (
            SELECT run_id FROM reports.run_history
            WHERE scenario = 'hyogo' AND source_code = %s)""",
        printed["municipality_code"],
        printed["fault"],
    )
    codes, lon_deg, lat_deg, strong = map(np.array, zip(*cells, strict=True))
    match printed["published_statement"]:
        case "all 3 or below":
            assert not strong.any()
        case "all 4 or above":
            assert strong.all()
        case "4 or above except parts of the south":
            south = lat_deg < np.median(lat_deg)
            assert strong[~south].all()
            assert 0.5 < strong[south].mean() < 1
        case "4 or above from the centre to the east":
            thirds = np.array_split(strong[np.argsort(lon_deg)], 3)
            west, centre, east = (third.mean() for third in thirds)
            assert min(centre, east) > max(west, 0.5)
        case "mostly 3 or below; 4 or above on the coast and along rivers":
            lowland = np.array([code in lowland_codes for code in codes.tolist()])
            assert strong.mean() < 1 / 3
            assert strong[lowland].all()
        case words:
            pytest.fail(f"no check for {words}")


def test_hyogos_faults_agree_with_an_independent_calculation(five_faults):
    """The report prints none of these numbers."""
    rows = five_faults.sql(
        """SELECT source_code, s.*, (
            SELECT coalesce(sum(cells), 0) FROM reports.municipality_class c
            WHERE (c.run_id, c.municipality_code) = (s.run_id, s.municipality_code)
            AND intensity_class >= '4') AS strong
        FROM reports.municipality_summary s JOIN reports.run_history USING (run_id)
        WHERE scenario = 'hyogo'"""
    )
    ours = {(row["source_code"], row["municipality_code"]): row for row in rows}
    assert len(HYOGO_TABLE) == 15
    for expected in HYOGO_TABLE:
        row = ours[expected["fault"], expected["municipality_code"]]
        assert row["municipality"] == expected["municipality"]
        assert int(row["cells"]) == pytest.approx(int(expected["cells"]), rel=0.005)
        for name in ("intensity_min", "intensity_max"):
            assert float(row[name]) == pytest.approx(float(expected[name]), abs=0.03)
        share = int(row["strong"]) / int(row["cells"])
        assert share == pytest.approx(float(expected["share_class_4_or_above"]), abs=0.02)


@pytest.mark.long
def test_every_jshis_fault_runs(hyogo):
    hyogo.python(QUEUE.format(faults="code__regex='^(F......|ANN..)$'", name="jshis", mesh="1km"))
    hyogo.run("worker", "--until-empty")
    runs = hyogo.sql("SELECT * FROM reports.run_history WHERE scenario = 'jshis'")
    assert len(runs) == 260 + 15
    assert {run["status"] for run in runs} == {"done"}
    assert len({run["cells"] for run in runs}) == 1
    capped = [run for run in runs if "capped" in run["warnings_en"]]
    assert len(capped) == 13  # all Nankai cases but those of Mw 8.2 and 8.3
