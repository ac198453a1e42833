"""Backups and upgrades between real servers: the system's own, 16 and 18."""

import json
import os
import subprocess
import tempfile
import zipfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest
from django.db import connection

from config import backups
from config.cluster import Cluster
from config.postgres import installations
from engine.messages import Refusal
from tests import made_up
from tests.breadth import every
from tests.config import other_postgres
from tests.config.offices import contents, contents_of, fill
from tests.release import pinned

OWN = max(installations())
pytestmark = pytest.mark.skipif(OWN >= 16, reason="the system's PostgreSQL must be the oldest")
# What an office or a later version may add: no list of tables knows of these.
ADDED = r"""
CREATE TABLE "own 表" (id serial, "a, b" text, without_binary_form aclitem);
INSERT INTO "own 表" ("a, b") VALUES (E'改\n行\t\\.');
CREATE TABLE results.own_parts (part int, value real, tags procrastinate_job_status[])
    PARTITION BY LIST (part);
CREATE TABLE results.own_part PARTITION OF results.own_parts DEFAULT;
INSERT INTO results.own_parts VALUES (1, 'NaN', '{todo}'), (2, 1e-45, '{}'), (3, 0.1, NULL);
CREATE SCHEMA IF NOT EXISTS cache;
CREATE UNLOGGED TABLE cache.kept (page text); INSERT INTO cache.kept VALUES ('made again');
"""


@pytest.fixture(scope="module")
def office(installation):
    fill(installation).query(ADDED)
    return installation


@pytest.fixture(scope="module")
def programs(office):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)  # for the user postgres
        with office.cluster.connect() as database:
            others = other_postgres.install(Path(folder), database)
        yield others | {OWN: installations()[OWN]}


@contextmanager
def using(cluster, client):
    """Have this process's backups and restores use this server, and this folder's pg_dump."""
    place = {"HOST": str(cluster.socket_folder), "PORT": cluster.port}
    with (
        patch.dict(connection.settings_dict, place),
        patch.dict(os.environ, YUREMAP_POSTGRES=str(client)),
    ):
        yield


@pytest.fixture(scope="module")
def servers(office, programs, tmp_path_factory):
    """One of each version, with the office's data restored to it."""
    folder, started = tmp_path_factory.mktemp("servers"), {}
    with using(office.cluster, programs[OWN]):
        backups.back_up(folder / "first.zip")
    with ExitStack() as stack:
        for version, client in programs.items():
            (home := folder / str(version)).mkdir()
            cluster = started[version] = Cluster(home)
            with using(cluster, client):
                cluster.start()
                stack.callback(using(cluster, client)(cluster.stop))
                backups.restore(folder / "first.zip")
            assert cluster.version == version
        yield started


def as_release_1_did(path, cluster, client):
    backups.back_up(path)
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("yuremap.json")) | {"format": 1}
    options = "--format=custom --compress=1 --no-owner --no-acl --exclude-table-data=cache.*"
    schemas = [f"--schema={name}" for name in ("public", "results", "reports", "cache")]
    source = f"host={cluster.socket_folder} user=yuremap"
    command = [client / "pg_dump", *options.split(), *schemas, source]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("yuremap.json", json.dumps(manifest))
        archive.writestr("database.dump", subprocess.check_output(command))


@pytest.mark.parametrize("layout", every(2, [2, 1]))
@pytest.mark.parametrize(("server", "client"), [(16, 16), (18, 18), (OWN, 18)])
def test_a_backup_restores_on_an_older_server(
    office, servers, programs, tmp_path, server, client, layout
):
    path = tmp_path / "backup.zip"
    with using(servers[server], programs[client]):
        if layout == 1:
            as_release_1_did(path, servers[server], programs[client])
        else:
            backups.back_up(path)
    with using(servers[OWN], tmp_path):  # where there are no programs
        backups.restore(path)
    with servers[OWN].connect() as restored:
        found = contents(restored)
        assert restored.execute("SELECT * FROM cache.kept").fetchall() == []
        sequence = 'SELECT last_value, is_called FROM "own 表_id_seq"'
        assert restored.execute(sequence).fetchone() == (1, True)
    assert len(found["reports.cell_result"]) == 960
    assert found == contents_of(office)


def test_a_column_option_that_only_another_server_knows_is_left_out(servers, programs, tmp_path):
    """Debian 13's PostgreSQL 17.12 has such a one, which the pg_dump of 18.6 writes out."""
    with using(servers[OWN], programs[OWN]):
        backups.back_up(path := tmp_path / "backup.zip")
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        for column, option in (("id", "pg_attver=40532144"), ("name", "n_distinct=3")):
            line = f"ALTER TABLE ONLY public.auth_group ALTER COLUMN {column} SET ({option});\n"
            members["before.sql"] += line.encode()
        path.write_bytes(made_up.zipped(members))
        backups.restore(path)
    with servers[OWN].connect() as restored:
        options = (
            "SELECT unnest(attoptions) FROM pg_attribute WHERE attrelid = 'auth_group'::regclass"
        )
        assert restored.execute(options).fetchall() == [("n_distinct=3",)]


def test_the_releases_backup_restores_on_the_newest_server(servers, programs):
    with using(servers[18], programs[18]):
        backups.restore(pinned.FOLDERS[0] / "backup.zip")
    expected = pinned.records(pinned.FOLDERS[0])["rows"]["cell_result"]["rows"]
    with servers[18].connect() as restored:
        assert restored.execute("SELECT count(*) FROM reports.cell_result").fetchone() == (
            expected,
        )


def test_a_client_that_is_too_old_is_named(servers, programs, tmp_path):
    with using(servers[18], programs[16]), pytest.raises(Refusal, match="postgresql-client-18"):
        backups.back_up(tmp_path / "backup.zip")
    assert not list(tmp_path.iterdir())


def test_a_home_stays_as_it_is_if_the_newer_version_does_not_work(office, programs):
    office.cluster.stop()
    (programs[16].parent / "lib" / "postgresql" / "stand_in.so").unlink()
    both = f"{programs[OWN]},{programs[16]}"
    result = office.attempt("sql", "SELECT status FROM run_history", YUREMAP_POSTGRES=both)
    assert result.stdout.split() == ["status", "done"]
    assert f"stays on PostgreSQL {OWN}" in result.stderr
    assert not (office.home / "upgrade").exists()


def test_a_home_moves_to_a_newer_version_and_is_rescued_when_that_has_gone(
    office, programs, tmp_path
):
    before, path = contents_of(office), tmp_path / "on 18.zip"
    office.cluster.stop()
    both = f"{programs[OWN]},{programs[18]}"
    with using(office.cluster, both):
        try:
            moved = office.attempt("backup", path, YUREMAP_POSTGRES=both)
            assert "now runs on PostgreSQL 18" in moved.stderr
            assert office.query("SHOW server_version")[0][0].startswith("18.")
            assert office.query("SELECT 1 FROM pg_roles WHERE rolname = 'yuremap_reports'")
            assert office.query("SELECT status FROM reports.run_history") == [("done",)]
        finally:
            office.cluster.stop()
    assert len(list(office.cluster.folder.glob(f"data-{OWN}-*"))) == 1

    stranded = office.attempt("backup", tmp_path / "never.zip")
    automatic = max((office.home / "backups").glob("*before-upgrade*"))
    assert stranded.returncode == 1
    assert "apt-get install postgresql-18 postgresql-18-postgis-3" in stranded.stderr
    assert f"restore --replace '{automatic}'" in stranded.stderr

    office.run("restore", "--replace", path)
    assert office.cluster.version == OWN
    assert contents_of(office) == before
    assert len(list(office.cluster.folder.glob("data-18-*"))) == 1
    assert "reproduced" in office.run("verify_run", 1)
