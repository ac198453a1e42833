"""A run is frozen for good: verification notices any change, and later formulas change nothing."""

import json
from dataclasses import replace

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction
from django.urls import reverse

from engine import procedures, uncertainty
from engine.messages import Refusal
from engine.method import INTENSITY_RELATIONS, PRESETS
from engine.waves.characterised import CharacterisedSource
from scenarios.consequences import collapse_by_era, registry
from scenarios.consequences.collapse import Collapse
from scenarios.exports.formats import FORMATS
from scenarios.models import Run, Verification
from scenarios.results.seal import altered_columns
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import changes_since, scenario_from
from scenarios.runs.start import create_run
from scenarios.runs.verify import examine, verify
from scenarios.snapshot import FORMAT, Snapshot
from stations.models import Observation
from tests import made_up
from tests.breadth import every
from tests.exported import opened_text
from tests.stored import compute, load, load_world, maximum_run, observed_run, select

pytestmark = pytest.mark.django_db

SITES = [{"name": "役場", "lat_deg": 35.0125, "lon_deg": 135.01875}]
# A small change to a value of each type, which also gives a NULL a value.
CHANGES = {
    "text": "coalesce({0}, '') || '0'",
    "varchar": "overlay(coalesce({0}, '') placing '!' from 1)",
    **dict.fromkeys(("int4", "int8"), "coalesce({0}, 0) + 1000"),
    **dict.fromkeys(("float4", "float8"), "coalesce({0} * 1.000001 + 1e-9, 0)"),
    "bool": "NOT {0}",
    "timestamptz": "{0} + interval '1 microsecond'",
    "jsonb": """coalesce({0}, '{{}}') || '{{"added": 1}}'""",
    "bytea": "coalesce(set_byte({0}, 0, get_byte({0}, 0) # 1), 'a')",
    "geometry": "ST_Translate({0}, 1e-9, 0)",
    "_int4": "({0}[1] + 1) || {0}[2:]",
    "_float4": "coalesce(nullif({0}[1], 'NaN') * 1.000001 + 1e-9, 0)::real || {0}[2:]",
}
STORED_COLUMNS = """
    SELECT table_schema || '.' || table_name AS table, column_name AS column, udt_name AS type
    FROM information_schema.columns
    WHERE (table_name = 'scenarios_run' AND column_name NOT IN ('id', 'adopted', 'archived'))
        OR (table_schema = 'results' AND table_name IN (
            SELECT tablename FROM pg_tables WHERE schemaname = 'results' AND tablename NOT IN (
                'alembic_version', 'observed_at', 'land', 'land_block', 'run_land')))"""


@pytest.fixture(autouse=True)
def _world():
    load_world(c5235400011=0)


def behind_the_guards(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
        changed = cursor.rowcount
        cursor.execute("SET LOCAL session_replication_role = origin")
    return changed


def load_exposure():
    load("buildings", made_up.BUILDINGS)
    load("population", made_up.CENSUS)
    load("facilities", made_up.FACILITIES)


def stochastic(**settings):
    load("faults", made_up.SMALL_FAULT)
    basin = {"PYS.csv": made_up.JSHIS_PROPERTIES, "LYRD.csv": made_up.JSHIS_DEPTHS}
    load("structure", made_up.zipped(basin), "basin.zip")
    small = {"box_deg": [135, 35, 135.03, 35.02], "mesh": "1km"}
    return compute("S1", preset="stochastic", sites=SITES, **small | settings)


def pdf_text(run, folder):
    FORMATS["pdf"].write(Run.objects.get(pk=run.pk), folder / "run.pdf", lambda _share: None)
    return opened_text(folder / "run.pdf")


def test_verification_notices_a_change_to_any_stored_column():
    landforms = made_up.ground().replace("\n", ",3\n").replace("avs30,3", "avs30,jcode")
    load("ground", landforms, name="微地形")
    load("faults", made_up.SECOND_FAULT)
    load_exposure()
    # Between them, these have rows in every table.
    runs = [
        observed_run(condition=True, mesh="1km"),
        maximum_run("T1", "T2", mesh="1km"),
        stochastic(),
    ]
    load("stations", "code,lat,lon\nLATE,35.04,135.06\n")
    load("observations", "station,pgv\nLATE,9\n", earthquake="E1")
    assert [examine(run).verdict for run in runs] == ["reproduced"] * 3

    columns = select(STORED_COLUMNS)  # test_shared_land.py alters the tables of land
    assert len(columns) > 150
    for each in every(5, columns):
        table, column = each["table"], each["column"]
        key = "id" if table.endswith("scenarios_run") else "run_id"
        run = next(r for r in runs if select(f"SELECT 1 FROM {table} WHERE {key} = {r.pk}"))
        value = "'failed'" if column == "status" else CHANGES[each["type"]].format(f'"{column}"')
        last_row = f"(SELECT max(ctid) FROM {table} WHERE {key} = {run.pk})"
        with transaction.atomic():
            assert (
                behind_the_guards(
                    f'UPDATE {table} SET "{column}" = {value} WHERE ctid = {last_row}'
                )
                == 1
            )
            if column == "status":
                with pytest.raises(Refusal, match="has no results"):
                    verify(run)
            else:
                finding, name = examine(run), table.partition(".")[2]
                assert finding.verdict == "damaged", each
                # A changed key puts the rows in another order, so other columns differ too.
                assert ("seal" if name == "seal" else f"{name}.") in str(finding.message)
                assert name == "seal" or f"{name}.{column}" in altered_columns(run.pk)
            transaction.set_rollback(True)


@pytest.mark.parametrize(
    "change",
    [
        "DELETE FROM results.municipality_class WHERE code = '28902'",
        "DELETE FROM results.cell_block",
        "DELETE FROM results.seal",
        "DELETE FROM results.seal WHERE number = 1",
        "DELETE FROM results.station WHERE code = 'LATE'",
        "INSERT INTO results.source SELECT id, 1, 'a', 'b' FROM scenarios_run",
        "INSERT INTO results.station (run_id, station_id, code, name, avs30_basis)"
        " SELECT id, 99, 'a', 'b', 'cell' FROM scenarios_run",
        "UPDATE results.cell_block SET avs30[1] = 0",  # it was unknown
        "UPDATE results.cell_block SET pgv[2] = NULL",
        "UPDATE results.cell_block SET intensity = intensity[2:]",
        "UPDATE results.municipality SET deaths = 0 WHERE deaths IS NULL",
        "UPDATE scenarios_run SET snapshot = '{}'",
    ],
)
def test_verification_notices_rows_and_unknowns(change):
    load_exposure()
    run = observed_run()
    load("stations", "code,lat,lon\nLATE,35.04,135.06\n")
    load("observations", "station,pgv\nLATE,9\n", earthquake="E1")
    assert behind_the_guards(change)
    assert examine(run).verdict == "damaged"


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE results.quantity SET position = 1",
        "DELETE FROM results.statement",
        "DELETE FROM results.seal",
        "INSERT INTO results.statement SELECT id, 'more', '{}' FROM scenarios_run",
        "INSERT INTO results.cell_quantity SELECT id, 'more', 1, '{1}' FROM scenarios_run",
        "UPDATE scenarios_run SET kind = 'maximum'",
        "UPDATE scenarios_run SET snapshot = '{}'",
    ],
)
def test_the_database_refuses_such_changes(change):
    compute()
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(change)


def test_formulas_corrected_under_new_keys_leave_old_runs_as_they_were(monkeypatch, tmp_path):
    load_exposure()
    runs = [compute(), stochastic()]
    texts = [pdf_text(run, tmp_path) for run in runs]

    usual = INTENSITY_RELATIONS["fujimoto-midorikawa-2005"]
    higher = replace(usual, intensity=lambda log_pgv: usual.intensity(log_pgv) + 0.3)
    monkeypatch.setitem(INTENSITY_RELATIONS, "corrected", higher)
    for preset in ("standard", "stochastic"):
        monkeypatch.setitem(PRESETS, preset, replace(PRESETS[preset], intensity="corrected"))

    def twice_as_wide(relation, sigmas, *median):
        return uncertainty.intensity_at(relation, 2 * sigmas, *median)

    wider = procedures.Scatter(twice_as_wide, uncertainty.probability_of_reaching)
    monkeypatch.setitem(procedures.SCATTER.versions, "log-normal-2", wider)

    class HalfTheMoment(CharacterisedSource):
        @classmethod
        def from_json(cls, planes, data):
            return super().from_json(planes, data | {"m0_nm": data["m0_nm"] / 2})

    monkeypatch.setitem(procedures.RECIPE.versions, "recipe-2", HalfTheMoment)

    class FewerDeaths(Collapse):
        key = "collapse-2"

        def compute(self, run, cells, settings):
            return super().compute(run, cells, settings | {"occupancy": 0})

    monkeypatch.setitem(registry.CONSEQUENCES, FewerDeaths.key, FewerDeaths())

    for run, text in zip(runs, texts, strict=True):
        assert examine(run).verdict == "reproduced"
        assert pdf_text(run, tmp_path) == text
        assert changes_since(run, run.scenario) == ["Method of calculation", "Damage estimate"]
    for run in runs:
        perform_run(new := create_run(run.scenario))
        assert new.input_checksum != run.input_checksum
        assert (run.totals["damage"]["deaths"] > 0, new.totals["damage"]["deaths"]) == (True, 0)
        assert examine(new).verdict == "reproduced"
    assert Run.objects.get(
        scenario=runs[0].scenario, pk__gt=runs[0].pk
    ).intensity_max == pytest.approx(runs[0].intensity_max + 0.3)
    old, corrected = select(
        "SELECT figures ->> 'm0_nm' AS m0 FROM results.statement WHERE name = 'recipe'"
        " ORDER BY run_id"
    )
    assert float(corrected["m0"]) == float(old["m0"]) / 2


def test_a_formula_changed_under_its_key_leaves_a_run_intact_and_its_report_the_same(
    staff, monkeypatch, tmp_path
):
    load_exposure()
    run = compute()
    text = pdf_text(run, tmp_path)
    key, usual = "fujimoto-midorikawa-2005", INTENSITY_RELATIONS["fujimoto-midorikawa-2005"]
    monkeypatch.setitem(
        INTENSITY_RELATIONS, key, replace(usual, intensity=lambda log: 2.5 + 1.5 * log)
    )
    monkeypatch.setattr(collapse_by_era, "deaths_per_collapse", lambda *_given: np.full(6, 0.1))
    assert pdf_text(run, tmp_path) == text
    with pytest.raises(
        CommandError, match=r"Intact.*recomputed intensity differs.*deaths"
    ) as failure:
        call_command("verify_run", run.pk)
    assert failure.value.returncode == 3
    job = Verification.objects.get()
    assert staff.get(f"/api/v1/verifications/{job.pk}/").json()["verdict"] == "intact"
    assert 'role="alert"' not in staff.get(job.get_absolute_url()).text

    monkeypatch.delitem(INTENSITY_RELATIONS, key)
    assert f"lacks these formulas: {key}" in str(examine(run).message)
    assert pdf_text(run, tmp_path) == text
    assert staff.get(run.get_absolute_url()).status_code == 200


def test_a_snapshot_comes_back_from_its_json_and_a_newer_format_is_refused():
    load_exposure()
    for run in (
        compute(),
        observed_run(condition=True),
        maximum_run("T1", beneath=True),
        stochastic(),
    ):
        assert run.snapshot["format"] == FORMAT
        assert json.loads(json.dumps(run.frozen.to_json())) == run.snapshot
    with pytest.raises(Refusal, match="newer Yuremap"):
        Snapshot.from_json(run.snapshot | {"format": FORMAT + 1})


def test_a_comparison_says_as_of_when(staff, tmp_path):
    def as_of():
        [row] = select("SELECT DISTINCT as_of FROM reports.station_comparison")
        return row["as_of"]

    run = observed_run()
    assert as_of() == run.finished_at
    load("stations", "code,lat,lon\nLATE,35.04,135.06\n")
    assert as_of() == run.finished_at
    moments = [run.finished_at]
    load("observations", "station,pgv\nLATE,9\n", earthquake="E1")
    moments.append(as_of())
    Observation.objects.filter(station__code="OWN").update(exclusion="故障")
    moments.append(as_of())
    Observation.objects.filter(station__code="CELL").delete()
    moments.append(as_of())
    assert moments == sorted(set(moments))

    [local] = select(
        "SELECT to_char(%s AT TIME ZONE 'Asia/Tokyo', 'YYYY-MM-DD HH24:MI:SS') AS t", as_of()
    )
    assert f"as of {local['t']}" in staff.get(run.admin_url("comparison")).text
    assert f"as of {local['t']}" in " ".join(pdf_text(run, tmp_path).split())
    assert (
        local["t"]
        in b"".join(
            staff.get(reverse("admin:scenarios_run_csv", args=[run.pk, "stations"]))
        ).decode()
    )
    assert examine(run).verdict == "reproduced"


@pytest.mark.parametrize("had", [(), ("buildings",), ("population",)])
def test_a_scenario_from_a_run_takes_no_data_that_the_run_did_not_have(had):
    data = {"buildings": made_up.BUILDINGS, "population": made_up.CENSUS}
    for kind in had:
        load(kind, data.pop(kind))
    run = compute()
    for kind, content in data.items():
        load(kind, content)
    perform_run(again := create_run(scenario_from(run)))
    assert again.provenance.keys() == {"ground", "boundaries", *had}
    assert (again.input_checksum, again.totals) == (run.input_checksum, run.totals)
    assert changes_since(again, again.scenario) == []
