import re
import shutil
import stat

import pytest
from playwright.sync_api import expect

from tests import made_up
from tests.browsing import signed_in
from tests.installation import Installation


def test_the_bare_command_sets_everything_up_once(fresh, browser, tmp_path):
    with fresh.serve() as first:
        password = re.search(r"Password: (\S+)", first.output)[1]
        with signed_in(browser, first.url, "admin", password) as page:
            page.get_by_role("link", name="日本海沿岸の地震被害想定調査").click()
            expect(page.locator("#summary tbody tr")).to_have_count(5)
            expect(page.locator("#changes")).to_have_count(0)
            page.locator("#summary").get_by_role("link", name="F54").click()
            expect(page.locator("#sample-notice")).to_contain_text("一様な AVS30（400 m/s）")
            expect(page.locator(".map-stamp")).to_contain_text("サンプル")
            page.locator("summary", has_text="出力").click()
            for table in ("メッシュ別 CSV", "市区町村別 CSV"):
                with page.expect_download() as download:
                    page.get_by_role("link", name=table).click()
                assert "仮定地盤" in download.value.path().read_text("utf-8").splitlines()[1]
            page.goto("/")
            page.get_by_role("link", name="紀伊半島沖").click()
            page.get_by_role("link", name="観測値と比較").click()
            expect(page.locator("#verdict")).to_contain_text("過大評価")
            expect(page.locator("#map .map-point")).to_have_count(62)
            page.wait_for_function(
                "() => [...document.querySelectorAll('.chart')].every(i => i.naturalWidth)"
            )
    assert first.process.returncode == 0
    assert "Traceback" not in first.output
    assert not fresh.cluster.stop()  # Ctrl-C had stopped it

    with fresh.serve() as second:
        runs = fresh.sql("SELECT * FROM run_history WHERE source_code LIKE 'F%' ORDER BY 1")
    assert "Password" not in second.output
    assert [run["source_code"] for run in runs] == ["F24", "F49", "F52", "F54", "F55"]
    assert {(run["status"], run["uses_sample"], run["mesh"]) for run in runs} == {
        ("done", "t", "250m")
    }
    # Hyogo has 41 municipalities and 8,401 km²; the sample's coast is a little generous.
    [land] = fresh.sql("SELECT count(*), sum(area_km2) FROM municipality_summary WHERE run_id = 1")
    assert (int(land["count"]), float(land["sum"])) == (41, pytest.approx(8401, rel=0.03))

    chain = fresh.sql("SELECT quantity FROM quantity WHERE run_id = 4 AND whole_area > 0")
    assert {row["quantity"] for row in chain} >= {
        *("half_collapsed_buildings", "liquefaction_half_collapsed_buildings", "injured"),
        *("needing_rescue", "evacuees", "shelter_capacity", "blankets", "debris_t"),
    }

    [count] = fresh.sql(
        "SELECT count(*) FROM station_comparison WHERE earthquake_code LIKE '%2004'"
    )
    [tango] = fresh.sql("SELECT * FROM run_history WHERE source_code = 'kita-tango-1927'")
    assert (count["count"], tango["max_class"]) == ("186", "6-")
    assert "Mw 6.77 was taken from Mj 7.3" in tango["warnings_en"]

    fresh.run("import_data", "municipalities", made_up.write(tmp_path, "a.json", made_up.TOWNS))
    fresh.run("import_data", "ground", made_up.write(tmp_path, "real.csv", made_up.ground()))
    fresh.run("load_sample")
    [edition] = fresh.sql("SELECT * FROM study")
    assert (edition["edition"], edition["status"]) == ("1", "done")
    # Toyooka lies nearest to F54, and Shin-onsen to F55.
    worst = fresh.sql(
        "SELECT earthquake FROM study_worst WHERE quantity = 'intensity'"
        " AND municipality_code IN ('28209', '28586') ORDER BY municipality_code"
    )
    assert [row["earthquake"] for row in worst] == ["日本海 F54 断層", "日本海 F55 断層"]
    run_id = fresh.run("run_scenario", "--source", "F54", "--area", "28")
    [run] = fresh.sql(f"SELECT * FROM run_history WHERE run_id = {run_id}")
    assert (run["cells"], run["ground_model"], run["uses_sample"]) == ("960", "real", "f")


@pytest.mark.long
def test_a_long_private_awkward_home_can_be_started_twice_at_once_and_moved(tmp_path):
    parent = tmp_path / ("長い, 'name' " * 10)
    parent.mkdir(mode=0o700)
    with Installation(parent / "home") as installation:
        processes = [installation.start("sql", "SHOW listen_addresses") for _ in range(2)]
        assert [process.communicate()[0] for process in processes] == ['listen_addresses\n""\n'] * 2
        for folder in (installation.cluster.folder, installation.cluster.socket_folder):
            assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        installation.run("import_data", "faults", made_up.write(tmp_path, "f.csv", made_up.FAULT))
        installation.run("stop")
        assert "No private database is running" in installation.attempt("stop").stderr
        installation.processes.clear()
    shutil.copytree(parent / "home", tmp_path / "copy")
    with Installation(tmp_path / "copy") as copy:
        assert copy.python("print(Fault.objects.get().code)") == "T1\n"


@pytest.mark.long
def test_an_external_database(installation, tmp_path):
    installation.run("migrate")
    installation.query("CREATE DATABASE office")
    url = f"postgresql:///office?host={installation.cluster.socket_folder}&user=yuremap"
    with Installation(tmp_path / "client") as client:
        assert (
            client.run("sql", "SELECT current_user", DATABASE_URL=url).split()[1]
            == "office_reports"
        )
        assert not client.cluster.folder.exists()
        result = client.attempt("sql", "SELECT 1", DATABASE_URL=url.replace("office", "absent"))
        assert result.returncode == 1
        assert result.stderr.startswith("The database can't be used")


def test_a_taken_port(installation):
    with installation.serve("serve", "--no-worker") as site:
        result = installation.attempt("serve", "--port", site.url.split(":")[2].strip("/"))
    assert "may be running already" in result.stderr
    assert installation.sql("SELECT * FROM run_history") == []  # `serve` loads no sample


def test_a_newer_database_is_left_alone(installation):
    installation.run("migrate")
    installation.query(
        "INSERT INTO django_migrations VALUES (9999, 'scenarios', '9999_new', now())"
    )
    assert "newer Yuremap" in installation.attempt("sql", "SELECT 1").stderr
    installation.query("DELETE FROM django_migrations WHERE id = 9999")


def test_no_heavy_library_is_loaded_until_it_is_needed(installation, monkeypatch):
    monkeypatch.setattr(installation, "starts_warm", False)
    code = "import sys, config.urls; print(*{name.split('.')[0] for name in sys.modules})"
    heavy = {
        "scipy",
        "numba",
        "obspy",
        "disba",
        "matplotlib",
        "sqlalchemy",
        "pyogrio",
        "mpi4py",
        "llvmlite",
    }
    assert heavy.isdisjoint(installation.python(code).split())
