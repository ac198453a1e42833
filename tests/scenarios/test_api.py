"""The API of a live site and worker, used with a token."""

import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests import made_up
from tests.exported import opened_text
from tests.installation import wait_for

PLANE = {"lat_deg": 34.9, "lon_deg": 135, "top_km": 2, "strike_deg": 0, "dip_deg": 90}
FAULT = {
    "code": "A1",
    "name": "API の断層",
    "mw": 7.0,
    "event_type": "crustal",
    "planes": [PLANE | {"length_km": 30, "width_km": 16}],
}


class Api(requests.Session):
    def __init__(self, site, token):
        super().__init__()
        self.url, self.trust_env = f"{site.url}api/v1/", False
        self.headers.update({"Authorization": f"Token {token}", "Accept-Language": "en"})

    def request(self, method, url, **options):
        return super().request(method, url if "://" in url else self.url + url, **options)

    def ended(self, kind, response):
        assert response.status_code == 202, response.text
        url = f"{kind}/{response.json()['id']}/"
        wait_for(lambda: self.get(url).json()["status"] not in ("queued", "running"))
        return self.get(url).json()


@pytest.fixture(scope="module")
def api(installation):
    installation.load_world()
    installation.run("add_user", "program", "--role", "analyst")
    token = installation.python("print(Token.objects.create(user=User.objects.get()).key)").strip()
    with installation.serve("serve") as site, Api(site, token) as api:
        yield api


@pytest.fixture(scope="module")
def run(api):
    fault = api.post("faults/", json=FAULT).json()
    wanted = {"name": "API", "fault": fault["id"], "area_codes": ["28"]}
    scenario = api.post("scenarios/", json=wanted).json()
    return api.ended("runs", api.post(f"scenarios/{scenario['id']}/run/"))


def test_a_run_through_the_api_equals_one_from_a_file(api, run, installation):
    other = int(installation.run("run_scenario", "--source", "T1", "--area", "28"))
    towns = [api.get(f"runs/{pk}/municipalities/").json()["results"] for pk in (run["id"], other)]
    assert (run["status"], run["created_by_name"], len(towns[0])) == ("done", "program", 2)
    assert towns[0] == towns[1]
    assert api.get("runs/", params={"source_code": "A1"}).json()["count"] == 1
    assert api.get("runs/worst/?municipality=28901").json()["count"] == 2


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("area=28901", 480),
        ("mesh_code=52354000", 16),
        ("mesh_code=5235400011", 1),
        ("lat=35.001&lon=135.001", 1),
        ("bbox=135,35,135.025,35.025", 96),
        ("lat=36&lon=136", 0),
    ],
)
def test_cells_by_area_point_or_mesh_code(api, run, query, count):
    assert len(api.get(f"runs/{run['id']}/cells/?{query}").json()["results"]) == count


def test_pages_of_cells_hold_each_cell_once(api, run, installation):
    url, found = f"runs/{run['id']}/cells/?page_size=77", []
    while url:
        page = api.get(url).json()
        url, found = page["next"], found + [cell["mesh_code"] for cell in page["results"]]
    stored = installation.query(
        "SELECT mesh_code FROM reports.cell_result WHERE run_id = %s", run["id"]
    )
    assert sorted(found) == sorted(code for (code,) in stored)


def test_imports_exports_and_verifications_go_to_the_worker(api, run, tmp_path):
    files = {"files": ("観測点.csv", made_up.STATIONS.encode("cp932"))}
    job = api.ended("imports", api.post("imports/", data={"kind": "stations"}, files=files))
    assert (job["status"], api.get("stations/").json()["count"]) == ("done", 3)
    job = api.ended("exports", api.post("exports/", json={"run": run["id"], "format": "pdf"}))
    (tmp_path / "run.pdf").write_bytes(api.get(f"exports/{job['id']}/file/").content)
    assert run["input_checksum"] in opened_text(tmp_path / "run.pdf")
    assert (
        "Verified" in api.ended("verifications", api.post(f"runs/{run['id']}/verify/"))["finding"]
    )
    assert api.post(f"runs/{run['id']}/cancel/").status_code == 409


def test_bad_input_is_explained(api):
    swapped = FAULT["planes"][0] | {"lat_deg": 135, "lon_deg": 35}
    response = api.post("faults/", json=FAULT | {"code": "A2", "planes": [swapped]})
    assert response.status_code == 400
    assert "look swapped" in response.text


@pytest.mark.long
def test_schemathesis_finds_no_server_error(api, run, tmp_path):
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{api.url}schema/"]
    command += ["--url", api.url.removesuffix("/api/v1/"), "--checks", "not_a_server_error"]
    command += ["--header", f"Authorization: {api.headers['Authorization']}"]
    command += ["--seed", "1", "--max-examples", "15", "--phases", "coverage,fuzzing"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-8000:]
