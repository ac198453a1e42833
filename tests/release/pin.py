"""Make the backup and the records that pin a release. See README.md beside this file."""

import gzip
import io
import json
from pathlib import Path

from django.contrib.auth.models import User
from django.db import connection

from config.backups import back_up
from core import jobs
from engine.survey.settings import Settings
from ground.models import BuildingStock, VelocityModel
from scenarios.comparison.calibrate import calibrate, relation_of
from scenarios.exports.jobs import perform_export, start_export
from scenarios.models import Calibration, CollapseCurves, Fault, FittedAmplification, Run, Scenario
from scenarios.runs import curation
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run, start_run
from scenarios.runs.verify import perform_verification, start_verification
from scenarios.sample import land, tables
from stations.models import Earthquake, Survey
from stations.surveys import adoption
from stations.surveys.processing import create_analysis, perform_analysis
from tests import made_up
from tests.release import surface
from tests.stored import load

_SITES = [{"name": "役場", "lat_deg": 35.0125, "lon_deg": 135.01875}]
_CURVE = b"frequency_hz,velocity_m_s\n2,520\n3,430\n4,350\n6,270\n9,220\n14,195\n20,185\n"
_SHARES = (
    "municipality_code,wood_to_1980,wood_from_1981,nonwood_to_1980,nonwood_from_1981\n"
    "28901,40%,30%,10%,20%\n28902,10%,50%,10%,30%\n"
)


def _scenario(name, code=None, faults=(), **settings):
    if "box_deg" not in settings:
        settings.setdefault("area_codes", ["28"])
    source = {"fault": Fault.objects.get(code=code)} if code else {}
    scenario = Scenario.objects.create(name=name, **source, **settings)
    scenario.faults.set(Fault.objects.filter(code__in=faults))
    return scenario


def _run(name, code=None, **settings):
    perform_run(run := create_run(_scenario(name, code, **settings)))
    assert run.status == "done", run.error
    return run


def _on_the_sample():
    land.load_land()
    tables.load_buildings()
    tables.load_faults()
    _run("sample", "F54", area_codes=["28209", "28585"], mesh="1km")
    kyoto = {"area_codes": ["26204"], "mesh": "1km", "preset": "kyoto"}
    runs = [
        _run(f"sample {earthquake.code}", earthquake=earthquake, **kyoto)
        for earthquake in tables.load_observed()
        if earthquake.observations.exists()
    ]
    calibration = Calibration.objects.create(name="Kyoto", result=calibrate(runs))
    calibration.runs.set(runs)
    FittedAmplification.objects.create(name="Kyoto", relation=relation_of(calibration.result))


def _shaking():
    rows = (
        f"{code},{1 + n % 19},{0 if n % 97 == 0 else 140 + n * 37 % 600}\n"
        for n, code in enumerate(made_up.BLOCK_CODES)
    )
    load("ground", "mesh_code,jcode,avs30\n" + "".join(rows), name="試験地盤")
    load("municipalities", made_up.TOWNS, "towns.geojson")
    for faults in (made_up.FAULT, made_up.SECOND_FAULT, made_up.SMALL_FAULT):
        load("faults", faults)
    load("faults", made_up.FAULT_HEADER + "N1,海溝,8.6,interplate,33.6,136.2,10,250,12,200,120\n")
    _run("fault", "T1")
    _run("capped", "N1", preset="legacy", box_deg=[135, 35, 135.1, 35.08], mesh="500m")
    _run("morikawa", "N1", preset="morikawa-fujiwara", mesh="1km")
    _run("fitted", "T1", fitted_amplification=FittedAmplification.objects.get(), mesh="1km")
    _run("maximum", faults=["T1", "T2"])
    _run("beneath", beneath=True, preset="cabinet-office", mesh="1km")

    load("stations", made_up.STATIONS)
    load("earthquakes", made_up.EARTHQUAKE)
    observed = "station,pgv,pga\nOWN,30,310\nCELL,12,\nFAR,0.4,3\n"  # FAR has no AVS30
    load("observations", observed, earthquake="E1")
    earthquake = Earthquake.objects.get(code="E1")
    _run("earthquake", earthquake=earthquake)
    _run("corrected", earthquake=earthquake, condition=True)
    load("stations", "code,name,lat,lon\nLATE,後から,35.04,135.06\n")
    load("observations", "station,intensity\nLATE,5.2\n", earthquake="E1")

    load("structure", made_up.LAYERS, name="成層")
    _run("stochastic", "S1", preset="stochastic", sites=_SITES)
    basin = {"PYS.csv": made_up.JSHIS_PROPERTIES, "LYRD.csv": made_up.JSHIS_DEPTHS}
    load("structure", made_up.zipped(basin), "basin.zip", name="盆地")
    hybrid = {"preset": "hybrid", "crossover_s": 5, "mesh": "1km", "sites": _SITES}
    _run("hybrid", "S1", velocity_model=VelocityModel.objects.get(name="盆地"), **hybrid)


def _damage():
    load("buildings", made_up.BUILDINGS, name="棟数")
    _run("buildings alone", "T1", mesh="1km")
    load("population", made_up.CENSUS)
    load("facilities", made_up.FACILITIES)
    damage = _run("damage", "T1", occupancy=0.8, occupants_ratio=3)
    _run("maximum with damage", faults=["T1", "T2"], beneath=True, mesh="500m")
    load("buildings", _SHARES, name="割合")
    curves = CollapseCurves.objects.create(name="独自", curves=[[6.1, 0.4]] * 3 + [[6.9, 0.5]] * 3)
    _run("shares", "T2", buildings=BuildingStock.objects.get(name="割合"), curves=curves)
    return damage


def _ground_surveys():
    load("boreholes", made_up.BOREHOLES)
    load("boreholes", made_up.borehole_xml(), "BED0001.XML")
    survey = Survey.objects.create(name="校庭", lat_deg=35.01, lon_deg=135.01)
    curve = [("curve.csv", io.BytesIO(_CURVE))]
    perform_analysis(create_analysis(survey, "curve", Settings(), files=curve))
    survey.refresh_from_db()
    perform_analysis(create_analysis(survey, "profile", Settings()))
    adoption.adopt(survey, "c40", "staff")


def _write(path, content):
    text = json.dumps(content, ensure_ascii=False, indent=0, sort_keys=True)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def pin(folder):
    """Call it in the release's own shell, on an empty home."""
    folder, user = Path(folder), User.objects.create_user("staff")
    _on_the_sample()
    _shaking()
    adopted = _damage()
    _ground_surveys()
    curation.set_marks(adopted, adopted=True)
    curation.add_comment(adopted, "防災会議で報告", user)
    perform_verification(start_verification(adopted, user))
    perform_export(start_export(adopted, "csv", user, "ja"))
    jobs.cancel(create_run(_scenario("cancelled", "T1")))
    start_run(_scenario("waiting", "T2", mesh="1km"), user)
    back_up(folder / "backup.zip")

    views = surface.views()
    with connection.cursor() as cursor:
        rows = {name: surface.view_digests(name, each, cursor) for name, each in views.items()}
    assert not [name for name, digests in rows.items() if not digests["rows"]]
    runs = Run.objects.filter(status="done")
    records = {
        "names": surface.importable_names(),
        "commands": surface.commands(),
        "routes": sorted(surface.routes()),
        "api": surface.api(),
        "views": views,
        "rows": rows,
        "tables": {run.scenario_name: surface.csv_tables(run) for run in runs},
        "formulas": surface.formulas(),
    }
    _write(folder / "records.json.gz", records)
