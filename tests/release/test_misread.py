"""What the first release stored wrongly is named after an upgrade, and corrected when asked."""

import html
import re

import pytest

from tests.installation import Installation
from tests.paths import ROOT

BACKUP = ROOT / "tests" / "release" / "1" / "misread.zip"


def browse(role, press=False):
    """Inside the installation: the notices on the home page and on each run's, as plain text."""
    from django.conf import settings
    from django.contrib.auth.models import User
    from django.test import Client

    from config.roles import give_role
    from scenarios.models import Run

    give_role(user := User.objects.get_or_create(username=role)[0], role)
    client = Client(headers={"host": "localhost"})
    client.force_login(user)
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"

    def notice(url, name):
        found = re.search(rf'id="{name}">(.*?)</div>', client.get(url).text, re.S)
        return html.unescape(re.sub("<[^>]*>", "", found[1])) if found else ""

    buttons = re.findall(r'action="([^"]*/correct/)"', client.get("/admin/").text)
    for url in buttons if press else ():
        assert client.post(url).status_code == 302
    pages = {
        run.scenario_name: notice(run.get_absolute_url(), "misread-inputs")
        for run in Run.objects.all()
    }
    return pages | {"home": notice("/admin/", "misreadings"), "buttons": len(buttons)}


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("misread") / "home") as installation:
        installation.run("restore", BACKUP)
        yield installation


def seen(office, role="analyst", press=False):
    return office.call(browse, role, press)


def stored(office):
    return {
        "holes": dict(office.query("SELECT file_name, round(avs30) FROM reports.borehole")),
        "observed": {
            code: values
            for code, *values in office.query(
                "SELECT station_code, pgv, intensity, intensity_class FROM reports.observation"
            )
        },
        "runs": office.query("SELECT run_id, output_checksum FROM reports.run_history ORDER BY 1"),
    }


def test_the_home_page_names_each_and_nothing_changes_until_staff_ask(office):
    pages = seen(office, "viewer")
    for named in (
        "深部: Its layers would now have other depths",
        "B-2: It is stored with AVS30 900 m/s, and would now have AVS30 18",
        "B-3: It is stored with AVS30 320 m/s, and would now have no AVS30.",
        "It took the place of the log in boreholes_unnamed_30m.xml",
        "PGV (cm/s) 0.2971 → 0.2372",
        "T1 / A: Instrumental intensity 4 → —, Intensity class — → 4",
    ):
        assert named in pages["home"]
    assert "正しい" not in pages["home"]
    assert "B-1" not in pages["home"]
    assert "T1 / C" not in pages["home"]  # staff have changed it since
    assert pages["buttons"] == 0
    assert ("深部" in pages["waves"], "has since been corrected" in pages["waves"]) == (True, False)
    assert stored(office)["holes"]["boreholes_vs_only_at_depth.xml"] == 900


def test_reading_again_corrects_those_values_and_leaves_the_runs(office):
    before = stored(office)
    assert seen(office, press=True)["buttons"] == 6
    office.run("worker", "--until-empty")

    after, pages = stored(office), seen(office)
    assert pages["home"] == ""
    assert after["holes"].keys() - before["holes"].keys() == {"boreholes_unnamed_30m.xml"}
    assert after["holes"]["boreholes_vs_only_at_depth.xml"] == pytest.approx(180, abs=5)
    assert after["holes"]["boreholes_first_test_at_25m.xml"] is None
    assert after["observed"] == {
        "XXX001": [0.2372, None, None],
        "A": [None, None, "4"],
        "B": [None, None, "3"],
        "C": [None, 4.2, "4"],
    }
    assert after["runs"] == before["runs"]
    for name, subject in (("waves", "深部"), ("edition", "B-2"), ("corrected", "XXX001")):
        assert subject in pages[name]
        assert "has since been corrected" in pages[name]
    assert pages["before the edition"] == ""
    for run_id, _checksum in after["runs"]:
        assert "reproduced" in office.run("verify_run", run_id)
