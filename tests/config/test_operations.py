"""Backups, the reports role, sharing over TCP, and the container's entry script."""

import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest
import yaml

from tests import made_up
from tests.installation import Installation, free_port, wait_for
from tests.paths import ROOT


@pytest.fixture(scope="module")
def office(installation):
    """Every kind of run, with observations."""
    installation.load_world()
    installation.load("faults", made_up.SECOND_FAULT)
    installation.load("stations", made_up.STATIONS)
    installation.load("earthquakes", made_up.EARTHQUAKE)
    installation.load("observations", made_up.OBSERVED, "--earthquake", "E1")
    for kind in ("buildings", "boreholes", "facilities"):
        installation.load(kind, getattr(made_up, kind.upper()))
    installation.load("population", made_up.CENSUS)
    for source in (["T1"], ["T1,T2"], ["E1"], ["E1", "--condition"]):
        installation.run("run_scenario", "--area", "28", "--source", *source)
    installation.query("UPDATE scenarios_run SET adopted = true WHERE id = 1")
    installation.add_administrator()
    return installation


@pytest.fixture(scope="module")
def backup(office, tmp_path_factory):
    path = tmp_path_factory.mktemp("backups") / "控え 1.zip"
    office.run("backup", path)
    return path


def contents(installation):
    """The rows of every view, and of the tables that hold kept files, history and users."""
    names = installation.query(
        """SELECT table_schema || '.' || table_name FROM information_schema.tables
        WHERE table_schema = 'reports' OR table_name ~ '^(imports_|auth_user)'"""
    )
    return {
        name: installation.query(f"SELECT t::text FROM {name} t ORDER BY 1") for (name,) in names
    }


def test_a_restored_backup_has_the_same_rows_and_every_run_verifies(office, backup, fresh):
    fresh.run("restore", backup)
    expected = contents(office)
    assert len(expected["reports.cell_result"]) == 4 * 960
    assert contents(fresh) == expected
    for row in fresh.sql("SELECT run_id FROM run_history"):
        assert "Verified" in fresh.run("verify_run", row["run_id"])
    assert int(fresh.run("run_scenario", "--source", "T1", "--area", "28")) == 5
    with pytest.raises(psycopg.IntegrityError):
        fresh.query("DELETE FROM scenarios_run WHERE id = 1")

    assert "--replace" in fresh.attempt("restore", backup).stderr
    fresh.run("restore", backup, "--replace")
    assert contents(fresh) == expected


def test_a_damaged_backup_changes_nothing(office, backup, tmp_path):
    before, whole = contents(office), backup.read_bytes()
    cut = made_up.write(tmp_path, "cut.zip", whole[: len(whole) // 2])
    assert "damaged" in office.attempt("restore", cut, "--replace").stderr
    with zipfile.ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["tables/results.cell_block.zst"] = members["tables/results.cell_block.zst"][:-2000]
    short = made_up.write(tmp_path, "short.zip", made_up.zipped(members))
    assert "nothing was changed" in office.attempt("restore", short, "--replace").stderr
    with zipfile.ZipFile(ROOT / "tests/release/1/backup.zip") as archive:
        first = {name: archive.read(name) for name in archive.namelist()}
    first["database.dump"] = first["database.dump"][:-2000]
    short = made_up.write(tmp_path, "short.zip", made_up.zipped(first))
    assert "nothing was changed" in office.attempt("restore", short, "--replace").stderr
    members["yuremap.json"] = members["yuremap.json"].replace(b'"format": 2', b'"format": 99')
    newer = made_up.write(tmp_path, "newer.zip", made_up.zipped(members))
    assert "newer Yuremap" in office.attempt("restore", newer, "--replace").stderr
    members["yuremap.json"] = b"[" * 200_000 + b"]" * 200_000
    nested = made_up.write(tmp_path, "nested.zip", made_up.zipped(members))
    assert "more than 64 deep" in office.attempt("restore", nested, "--replace").stderr
    assert contents(office) == before


FORBIDDEN = [
    "SELECT * FROM public.auth_user",
    "SELECT * FROM public.scenarios_reportslogin",
    "SELECT * FROM results.cell_block",
    "SELECT query_to_xml('SELECT * FROM public.auth_user', true, true, '')",
    "SELECT * FROM pg_authid",
    "SET ROLE yuremap",
    "SET SESSION AUTHORIZATION yuremap",
    "DELETE FROM reports.run_history",
    "UPDATE public.scenarios_fault SET mw = 5",
    "CREATE TABLE public.mine ()",
    "CREATE TABLE reports.mine ()",
    "CREATE TEMPORARY TABLE mine ()",
    "CREATE SCHEMA mine",
    "DROP VIEW reports.run_history",
    "SELECT nextval('public.scenarios_run_id_seq')",
    "SELECT lo_create(0)",
    "SELECT pg_advisory_lock(1)",
    "SELECT pg_read_file('PG_VERSION')",
]


def test_the_shared_role_reads_reports_over_tcp_and_nothing_else(office):
    address = office.run("share_database", "--port", free_port()).strip()
    with psycopg.connect(address, autocommit=True) as reader:
        assert reader.execute("SELECT count(*) FROM run_history").fetchone() == (4,)
        assert reader.execute("SHOW statement_timeout").fetchone() == ("5min",)
        # QGIS needs each geometry's type and reference system.
        typed = "SELECT f_table_name, type, srid FROM geometry_columns"
        layers = reader.execute(typed).fetchall()
        assert ("cell_result", "POLYGON", 6668) in layers
        assert all(kind != "GEOMETRY" and srid for _name, kind, srid in layers)
        reader.execute("SET default_transaction_read_only = off")
        for statement in FORBIDDEN:
            with pytest.raises(
                psycopg.Error, match=r"permission denied|must be owner|cannot delete"
            ):
                reader.execute(statement)
    for wrong in ("password=wrong", "user=yuremap"):
        with pytest.raises(psycopg.OperationalError):
            psycopg.connect(f"{address} {wrong}")
    office.run("share_database", "--off")
    assert office.query("SHOW listen_addresses") == [("",)]


def test_the_sites_own_role_is_as_confined(office):
    statements = [*FORBIDDEN, "SELECT 1; RESET ROLE; SELECT * FROM public.auth_user"]
    answers = office.python(f"""
from engine.messages import Refusal
from scenarios.results.reports_role import query
for statement in {statements!r}:
    try:
        print(list(query(statement)))
    except Refusal:
        print("refused")
""")
    assert answers.splitlines() == ["refused"] * len(statements)


def test_a_query_cannot_lift_the_time_limit(office):
    answer = office.python("""
from scenarios.results import reports_role
reports_role.TIME_LIMIT_S = 1
try:
    list(reports_role.query("SELECT set_config('statement_timeout', '0', false), pg_sleep(30)"))
except Exception as error:
    print(error)
""")
    assert "canceling statement" in answer


def test_every_shipped_query_runs_and_downloads(office):
    answer = office.python("""
from django.test import Client
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
for query in SavedQuery.objects.all():
    url = f"/admin/scenarios/savedquery/{query.pk}/result/?run=2"
    files = [b"".join(client.get(f"{url}&format={kind}")) for kind in ("csv", "xlsx")]
    print(client.get(url).status_code, files[0][:3].hex(), files[1][:2].decode())
""")
    assert answer.splitlines() == ["200 efbbbf PK"] * 10


def test_the_production_settings_pass_the_deployment_check(fresh):
    report = fresh.run("check", "--deploy", "--fail-level", "WARNING", YUREMAP_HTTPS="1")
    assert "no issues" in report


@pytest.mark.long
def test_the_entry_script_serves_and_works_on_an_external_database(office, backup, tmp_path):
    office.query("CREATE DATABASE external")
    place = f"host={quote(str(office.cluster.socket_folder))}&port={office.cluster.port}"
    (tmp_path / "yuremap").write_text(f'#!/bin/sh\nexec "{sys.executable}" "{ROOT}/manage.py" "$@"')
    (tmp_path / "yuremap").chmod(0o755)
    with Installation(tmp_path / "home", ("sh", ROOT / "docker" / "entry")) as container:
        container.environment |= {
            "DATABASE_URL": f"postgresql://yuremap@/external?{place}",
            "YUREMAP_HOST": "127.0.0.1",
            "PATH": f"{tmp_path}:{container.environment['PATH']}",
        }
        container.run("restore", backup)
        with container.serve("web") as site:

            def health():
                with urllib.request.urlopen(f"{site.url}health") as response:
                    return response.read()

            assert b"no worker" in health()
            container.start("worker")
            wait_for(lambda: b'"ok"' in health())
        assert container.sql("SELECT count(*) FROM run_history") == [{"count": "4"}]
        container.run("backup", tmp_path / "again.zip")
        assert not (tmp_path / "home" / "database").exists()
        empty = f"postgresql:///none?host={quote(str(tmp_path))}"
        waited = container.attempt("worker", DATABASE_URL=empty, YUREMAP_WAIT_S="1")
        assert "does not answer" in waited.stderr


def test_the_container_files_are_well_formed():
    folder = ROOT / "docker"
    check = ["shellcheck"] if shutil.which("shellcheck") else ["sh", "-n"]
    subprocess.run([*check, folder / "entry"], check=True)
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    assert set(services) == {"database", "web", "worker"}
    assert ":?" in services["database"]["environment"]["POSTGRES_PASSWORD"]  # it has no default
    build = services["worker"]["build"]
    recipe = (folder / build["context"] / build["dockerfile"]).read_text()
    copied = re.findall(r"^COPY (?!--from)(?:--\S+ )?(\S+)", recipe, re.MULTILINE)
    assert f"AS {services['database']['build']['target']}\n" in recipe
    assert not any("platform" in service for service in services.values())  # so ARM can run it
    assert copied
    assert all(Path(ROOT, name).exists() for name in copied)
