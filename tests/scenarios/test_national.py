"""Kochi's Nankai earthquake on the national files, computed here and as it was published."""

import csv

import pytest
import requests

from core.rounding import in_table
from scenarios.exports.formats import FORMATS
from tests import made_up
from tests.exported import opened_text

_START = """
from scenarios.runs.start import start_run
for name, source in (
    ("computed", {"fault": Fault.objects.get(code="ANN13")}),
    ("imported", {"shaking_map": ShakingMap.objects.get(code="NANKAI")}),
):
    start_run(Scenario.objects.create(name=name, area_codes=["39"], **source))
"""
_SIGN_IN = """from django.test import Client
client = Client()
client.force_login(User.objects.create_superuser("reader"))
print(client.cookies.output(attrs=[], header="").strip())"""


@pytest.mark.long
def test_kochi_from_a_fault_and_from_an_imported_map(real_data, installation, tmp_path):
    national, published = real_data / "national", real_data / "shaking" / "nankai_kochi.csv"
    installation.run("import_data", "ground", national / "Z-V3-JAPAN-AMP-VS400_M250.zip")
    installation.run("import_data", "municipalities", national / "N03-21_210101.zip")
    installation.run("import_data", "faults", national / "P-Y2017-PRM.zip")
    installation.run("import_data", "shaking", published, "--name", "NANKAI")
    codes = installation.query("SELECT code FROM ground_municipality WHERE code LIKE '39%'")
    stock = "".join(f"{code},1000,2000,3000,100,200,700\n" for (code,) in codes)
    installation.load("buildings", f"municipality_code,{made_up.STOCK_COLUMNS}{stock}")
    installation.python(_START)
    installation.run("worker", "--until-empty")

    runs = installation.sql("SELECT * FROM run_history ORDER BY run_id")
    assert [(run["status"], round(float(run["buildings"]))) for run in runs] == [
        ("done", 34 * 7000)
    ] * 2
    with published.open() as stream:
        given = {row["Mesh5th"]: float(row["SI"]) for row in csv.DictReader(stream)}
    query = "SELECT mesh_code, value FROM cell_value WHERE run_id = 2 AND quantity = 'intensity'"
    taken = {
        row["mesh_code"]: float(row["value"]) for row in installation.sql(query) if row["value"]
    }
    assert len(taken) > 0.95 * len(given)
    assert taken == pytest.approx({code: given[code] for code in taken}, abs=1e-6)

    for run in runs:
        assert "reproduced" in installation.run("verify_run", run["run_id"])
        for suffix in FORMATS:
            path = tmp_path / f"run.{suffix}"
            installation.run("export_run", run["run_id"], path, "--language", "en")
            text = opened_text(path)
            assert suffix == "png" or "collapse" in text.lower()

    cookie = f"{installation.python(_SIGN_IN).strip()}; django_language=en"
    with installation.serve("serve", "--no-worker") as site, requests.Session() as session:
        session.trust_env = False
        url = f"{site.url}admin/scenarios/run/1/difference/2/"
        page = session.get(url, headers={"Cookie": cookie}).text
    for run in runs:
        for name in ("collapsed_buildings", "deaths"):
            assert f">{in_table(float(run[name]))}<" in page
