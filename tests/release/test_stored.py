"""Promise 2: what a release stored opens whole, and its runs reproduce."""

import json
import zipfile

import pytest

from tests.breadth import every
from tests.exported import opened_text
from tests.installation import Installation
from tests.release import pinned, surface

_AS_THE_RELEASE_LEFT_IT = """
from pathlib import Path
from config import backups
backups.restore(Path({backup!r}))
"""
_USERS_OWN_VIEW = """CREATE VIEW public.own_view AS SELECT h.run_id, s.station_code
    FROM reports.run_history h JOIN reports.station_comparison s USING (run_id)"""


@pytest.fixture(scope="module", params=pinned.FOLDERS, ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture(scope="module")
def restored(folder, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("restored") / "home") as installation:
        installation.run("restore", folder / "backup.zip")
        yield installation


def view_digests(installation, records):
    with installation.cluster.connect() as connection:
        return {
            view: surface.view_digests(view, columns, connection.cursor())
            for view, columns in records["views"].items()
        }


def finished_runs():
    from scenarios.models import Run

    return Run.objects.filter(status="done").order_by("pk")


def verdicts():
    from scenarios.runs.verify import examine

    findings = {run.scenario_name: examine(run) for run in finished_runs()}
    return {name: [found.verdict, str(found.message)] for name, found in findings.items()}


def csv_tables():
    return {run.scenario_name: surface.csv_tables(run) for run in finished_runs()}


def export_all(folder):
    from pathlib import Path

    from scenarios.exports.formats import FORMATS

    runs = every(6, finished_runs())
    for run in runs:
        for suffix, chosen in FORMATS.items():
            chosen.write(run, Path(folder, f"{run.pk}.{suffix}"), lambda _share: None)
    return {run.pk: run.input_checksum for run in runs}


def test_a_restored_backup_has_the_same_rows_in_every_view(restored, folder):
    records = pinned.records(folder)
    assert view_digests(restored, records) == records["rows"]


def test_every_run_reproduces(restored, folder):
    found = restored.call(verdicts)
    assert found.keys() == pinned.records(folder)["tables"].keys()
    assert [each for each in found.items() if each[1][0] != "reproduced"] == []


def test_every_table_has_the_same_columns_in_the_same_places(restored, folder):
    today = restored.call(csv_tables)
    for run, tables in pinned.records(folder)["tables"].items():
        for name, then in tables.items():
            now = today[run][name]
            # New columns go at the end, but before the sample's notice.
            places = list(range(len(then["headings"])))
            if then["headings"][-1] in ("Notice", "注記"):
                places[-1] = -1
            rows = [[row[place] for place in places] for row in (now["headings"], *now["rows"])]
            assert rows == [then["headings"], *then["rows"]], (run, name)
            assert now["length"] == then["length"]


def test_every_run_exports_in_every_format(restored, tmp_path):
    checksums = restored.call(export_all, str(tmp_path))
    files = sorted(tmp_path.iterdir())
    assert len(files) == 8 * len(checksums)
    for path in files:
        text = opened_text(path)
        if path.suffix == ".csv":
            assert text.startswith("Mesh code")
        elif path.suffix != ".png":  # which has the checksum in its picture
            assert checksums[path.stem] in text, path.name


def test_a_home_is_upgraded_in_place_by_its_next_command(folder, fresh):
    fresh.run(
        "shell", "-v0", "-c", _AS_THE_RELEASE_LEFT_IT.format(backup=str(folder / "backup.zip"))
    )
    records = pinned.records(folder)
    assert view_digests(fresh, records) == records["rows"]
    fresh.query(_USERS_OWN_VIEW)

    kinds = {row["scenario"]: row["kind"] for row in fresh.sql("SELECT * FROM run_history")}
    assert view_digests(fresh, records) == records["rows"]
    [backup] = (fresh.home / "backups").iterdir()
    with zipfile.ZipFile(backup) as made, zipfile.ZipFile(folder / "backup.zip") as pinned_backup:
        now, then = (json.loads(each.read("yuremap.json")) for each in (made, pinned_backup))
        assert now["migrations"] == then["migrations"]  # so it was made before migrating
        assert b"CREATE VIEW public.own_view" in made.read("before.sql")
    assert (
        fresh.query("SELECT count(*) FROM own_view")[0][0]
        == records["rows"]["station_comparison"]["rows"]
    )
    assert [kinds[name] for name in ("damage", "corrected", "beneath", "stochastic")] == [
        *("fault", "earthquake", "maximum", "detailed")
    ]

    # The run that the release left waiting is computed by today's worker.
    fresh.run("worker", "--until-empty")
    [waiting] = fresh.sql("SELECT * FROM run_history WHERE scenario = 'waiting'")
    assert waiting["status"] == "done"
    assert "reproduced" in fresh.run("verify_run", waiting["run_id"])


@pytest.mark.long
def test_a_run_that_was_changed_before_the_upgrade_is_not_passed(folder, fresh):
    fresh.run(
        "shell", "-v0", "-c", _AS_THE_RELEASE_LEFT_IT.format(backup=str(folder / "backup.zip"))
    )
    ids = dict(fresh.query("SELECT scenario_name, id FROM scenarios_run"))
    changes = {
        "maximum": ("results.source_municipality", "intensity_max = 1", "run_id"),
        "fault": ("results.municipality", "sigma_at_max = 0.5", "run_id"),
        "capped": ("results.municipality_class", "cells = cells + 1", "run_id"),
        "morikawa": ("scenarios_run", "intensity_max = 1", "id"),
        "damage": ("results.municipality", "deaths = coalesce(deaths, 0)", "run_id"),
    }
    for name, (table, change, key) in changes.items():
        update = f"UPDATE {table} SET {change} WHERE {key} = {ids[name]}"
        fresh.query(f"SET session_replication_role = replica; {update}")
    for name, (_table, change, _key) in changes.items():
        result = fresh.attempt("verify_run", ids[name])
        assert result.returncode == 1
        assert "Damaged" in result.stderr
        assert change.split()[0] in result.stderr


def test_the_same_inputs_have_the_checksum_that_the_release_gave_them(restored):
    """Last, since it adds runs."""
    code = """
from scenarios.runs.compute import perform_run
from scenarios.runs.rerun import scenario_from
from scenarios.runs.start import create_run
for old in list(Run.objects.filter(scenario_name__in=["damage", "shares", "maximum with damage"])):
    perform_run(new := create_run(scenario_from(old)))
    print(new.input_checksum == old.input_checksum)
"""
    assert restored.python(code).split() == ["True"] * 3


def pages_without_headlines():
    from scenarios.pages.municipality import municipality_parts
    from scenarios.pages.places import places_of_run
    from scenarios.pages.run import page_parts

    lacking = []
    for run in finished_runs():
        pages = [page_parts(run, "6-", 50)]
        pages += [municipality_parts(run, place.code) for place in places_of_run(run)[:-1][:1]]
        lacking += [str(run) for page in pages if "strongly_shaken_km2" not in page["figures_html"]]
    return lacking


def test_every_run_and_a_municipality_of_it_open_on_their_figures(restored):
    assert restored.call(pages_without_headlines) == []
