from math import log10

import numpy as np
import pytest
import shapely
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from django.db import IntegrityError, connection, transaction
from pyproj import Geod

from core import jobs
from engine.jma import intensity_class, reported_intensity
from ground.models import GroundModel
from scenarios.results import tables
from scenarios.results.connection import connect
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from tests import made_up
from tests.engine.test_mesh import corner_by_the_standard
from tests.stored import cells, compute, load, load_world, scenario, select, warnings

pytestmark = pytest.mark.django_db
VIEWS = ("run_history", "cell_result", "municipality_summary", "municipality_class")


def everything_about(run):
    return [select(f"SELECT * FROM reports.{view} WHERE run_id = %s", run.pk) for view in VIEWS]


@pytest.mark.parametrize("preset", ["standard", "legacy"])
def test_a_cell_by_hand(preset):
    load_world(c5235400911=250)
    cell = cells(compute(preset=preset))["5235400911"]
    lat, lon = 35 + 0.5 / 480, 135 + 36.5 / 320
    # The fault is vertical under 135° E, from 2 to 18 km deep.
    x_km = np.hypot(Geod(ellps="GRS80").inv(135, lat, lon, lat)[2] / 1000, 2)
    log600 = 0.58 * 7 + 0.038 - 1.29 - log10(x_km + 0.0028 * 10**3.5) - 0.002 * x_km
    if preset == "standard":
        v = log600 + 2.367 - 0.852 * log10(250)
        intensity = 2.002 + 2.603 * v - 0.213 * v**2
    else:
        v = log600 + 1.83 - 0.66 * log10(250)
        intensity = 2.68 + 1.72 * v
    expected = {
        "distance_km": x_km,
        "pgv_bedrock": 10**log600,
        "pgv": 10**v,
        "intensity": intensity,
    }
    assert {name: cell[name] for name in expected} == pytest.approx(expected, rel=5e-4)
    assert (cell["municipality_code"], cell["avs30"]) == ("28902", 250)


@pytest.mark.parametrize(
    ("mesh", "count"), [("1km", 100), ("500m", 400), ("250m", 1600), ("125m", 6400)]
)
def test_the_views_codes_and_shapes_follow_the_standard(mesh, count):
    load_world()
    rows = cells(compute(mesh=mesh, area_codes=[]))
    assert len(rows) == count
    for code, row in rows.items():
        south, west = map(float, corner_by_the_standard(code))
        east, north = west + 1 / 8 / count**0.5, south + 1 / 12 / count**0.5
        assert shapely.from_wkb(row["geom"]).bounds == pytest.approx(
            (west, south, east, north), abs=1e-9
        )


def test_water_and_missing_ground_stay_unknown():
    load("ground", made_up.ground(codes=made_up.BLOCK_CODES[1:], c5235400012=0, c5235400013=""))
    load("municipalities", made_up.TOWNS)
    load("faults", made_up.FAULT)
    run = compute()
    rows = cells(run)
    for code in ("5235400011", "5235400012", "5235400013"):
        assert [rows[code][name] for name in ("avs30", "pgv", "intensity", "intensity_class")] == [
            None
        ] * 4
    west = select("SELECT * FROM reports.municipality_summary WHERE municipality_code = '28901'")[0]
    assert (west["cells"], west["cells_without_result"]) == (477, 3)
    assert warnings(run)["no_avs30"].endswith(": 2.")
    assert warnings(run)["outside_ground"].endswith(": 1.")


def test_the_summaries_are_those_of_the_cells():
    load_world(c5235400011=120, c5235400911=0)
    compute()
    assert select(
        "SELECT municipality_code, cells, intensity_min, intensity_max"
        " FROM reports.municipality_summary ORDER BY 1"
    ) == select(
        "SELECT municipality_code, count(intensity) AS cells, min(intensity) AS intensity_min,"
        " max(intensity) AS intensity_max FROM reports.cell_result GROUP BY 1 ORDER BY 1"
    )
    stored = select(
        "SELECT municipality_code, intensity_class, cells, area_km2"
        " FROM reports.municipality_class ORDER BY 1, 2"
    )
    counted = select(
        "SELECT municipality_code, intensity_class, count(*) AS cells,"
        " sum(ST_Area(geom::geography)) / 1e6 AS area_km2 FROM reports.cell_result"
        " WHERE intensity IS NOT NULL GROUP BY 1, 2 ORDER BY 1, 2"
    )
    assert len(stored) > 2
    assert stored == [
        row | {"area_km2": pytest.approx(row["area_km2"], rel=1e-5)} for row in counted
    ]


def test_python_and_sql_round_alike():
    edges = np.float32(np.arange(-10, 80) / 10 - 0.005)
    values = np.concatenate([edges, np.nextafter(edges, -9), np.nextafter(edges, 9), [4.494]])
    rows = select(
        "SELECT reports.reported_intensity(v) AS reported, reports.intensity_class(v) AS name"
        " FROM unnest(%s::real[]) v",
        values.tolist(),
    )
    assert [row["reported"] for row in rows] == reported_intensity(np.float32(values)).tolist()
    assert [row["name"] for row in rows] == [intensity_class(np.float32(value)) for value in values]
    assert select("SELECT reports.intensity_class(4.495) a, reports.intensity_class('NaN') b") == [
        {"a": "5-", "b": None}
    ]


def test_the_mw_cap_is_never_silent():
    load_world()
    for code, mw in (("big", "9.0"), ("limit", "8.3")):
        load("faults", made_up.FAULT.replace("T1", code).replace("7.0", mw))
    capped, free, limit = compute("big"), compute("big", cap_mw=False), compute("limit")
    assert capped.intensity_max == limit.intensity_max < free.intensity_max
    assert "Mw 9 was capped at 8.3" in warnings(capped)["mw_capped"]
    assert "extrapolated" in warnings(free)["mw_range"]
    assert warnings(limit) == {}
    history = select("SELECT method, mw, mw_used FROM reports.run_history ORDER BY run_id")
    assert [tuple(row.values()) for row in history[:2]] == [("standard", 9, 8.3), ("custom", 9, 9)]


def test_values_outside_the_ranges_are_computed_with_a_warning():
    load_world(c5235400011=60, c5235400012=2500)
    load("faults", "code,mw,type,lat,lon,depth_km\nP,5.0,intraplate,36.5,135,150\n")
    run = compute("P", preset="legacy")
    assert set(warnings(run)) == {
        "mw_range",
        "depth_range",
        "avs30_range",
        "distance_range",
        "intensity_range",
    }
    soft = cells(run)["5235400011"]
    assert soft["avs30"] == 60
    assert soft["pgv"] / soft["pgv_bedrock"] == pytest.approx(10 ** (1.83 - 0.66 * 2), rel=1e-5)


def test_an_area_with_no_ground_fails_and_says_why():
    load_world()
    run = compute(box_deg=[139, 35, 140, 36])
    assert run.status == "failed"
    assert "has no AVS30 anywhere in this area" in run.error_text


def test_no_later_edit_or_import_changes_a_run(staff):
    load_world()
    run = compute()
    before, outlines = everything_about(run), staff.get(run.admin_url("towns")).json()
    load("ground", made_up.ground(200), name="試験地盤")
    load("faults", made_up.FAULT.replace("7.0", "6.0"))
    load(
        "municipalities",
        made_up.collection(made_up.feature("28903", "新市", 135, 35, 135.125, 35.05)),
    )
    run.scenario.name = "改名"
    run.scenario.save()
    later = compute()
    GroundModel.objects.all().delete()
    assert everything_about(run) == before
    assert staff.get(run.admin_url("towns")).json() == outlines
    assert "西町" in staff.get(run.get_absolute_url()).text
    assert later.intensity_max != run.intensity_max


def test_the_fault_is_frozen_when_the_run_is_asked_for():
    load_world()
    queued = create_run(scenario())
    expected = compute()
    load("faults", made_up.FAULT.replace("7.0", "6.0"))
    perform_run(queued)
    assert (queued.input_checksum, queued.intensity_max) == (
        expected.input_checksum,
        expected.intensity_max,
    )


def test_the_checksum_follows_every_input():
    load_world()
    sums = [compute(), compute(preset="legacy"), compute(area_codes=["28901"])]
    load("ground", made_up.ground(c5235400011=401), name="試験地盤")
    sums.append(compute())
    load("municipalities", made_up.TOWNS.replace("135.0625", "135.05"))
    sums.append(compute())
    load("faults", made_up.FAULT.replace(",90,", ",89,"))
    sums.append(compute())
    assert len({run.input_checksum for run in sums}) == 6


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE scenarios_run SET snapshot = '{}'",
        "UPDATE scenarios_run SET status = 'running'",
        "UPDATE scenarios_run SET warnings = '[1]'",
        "UPDATE scenarios_run SET created_by_name = 'x'",
        "UPDATE results.cell_block SET intensity = pgv",
        "UPDATE results.municipality SET name = 'x'",
        "DELETE FROM results.cell_block",
        "TRUNCATE results.municipality_class",
        "INSERT INTO results.municipality_class SELECT id, '1', '7', 1, 1 FROM scenarios_run",
    ],
)
def test_the_database_refuses_to_change_a_run(statement):
    load_world()
    compute()
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        connection.cursor().execute(statement)


def test_deleting_a_run_takes_its_results():
    load_world()
    gone, kept = compute(), compute()
    gone.delete()
    assert select("SELECT DISTINCT run_id FROM reports.cell_result") == [{"run_id": kept.pk}]


def test_results_and_status_commit_together(monkeypatch):
    load_world()
    finish = jobs.finish

    def cancel_and_finish(run, **outcome):
        assert select("SELECT 1 FROM reports.municipality_summary")
        jobs.cancel(run)
        finish(run, **outcome)

    monkeypatch.setattr(jobs, "finish", cancel_and_finish)
    run = compute()
    assert run.status != "done"
    assert everything_about(run)[1:] == [[], [], []]


def test_every_view_and_column_has_a_comment():
    columns = select(
        "SELECT relname, attname, obj_description(attrelid, 'pg_class') AS view,"
        " col_description(attrelid, attnum) AS col FROM pg_attribute"
        " JOIN pg_class ON oid = attrelid WHERE relnamespace = 'reports'::regnamespace"
    )
    assert {column["relname"] for column in columns} >= set(VIEWS)
    assert [column for column in columns if not (column["view"] and column["col"])] == []


def test_the_result_tables_need_no_migration():
    def in_results(name, kind, parents):
        return name == "results" if kind == "schema" else name != "alembic_version"

    options = {
        "include_schemas": True,
        "include_name": in_results,
        "include_object": lambda item, name, *rest: name != "scenarios_run",
    }
    with connect() as database:
        context = MigrationContext.configure(database, opts=options)
        assert compare_metadata(context, tables.metadata) == []
