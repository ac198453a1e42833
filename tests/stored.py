"""Import and run in the test's own transaction."""

import tempfile
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from procrastinate.contrib.django.models import ProcrastinateJob

from imports.importing import import_paths
from imports.models import Import
from imports.registry import upload_url
from imports.tasks import import_task
from scenarios.models import Fault, Scenario
from scenarios.results import views
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from stations.models import Earthquake
from tests import made_up


def try_import(kind, content, file_name="data.csv", **options):
    with tempfile.TemporaryDirectory() as folder:
        return import_paths(kind, [made_up.write(Path(folder), file_name, content)], **options)


def load(kind, content, file_name="data.csv", **options):
    job = try_import(kind, content, file_name, **options)
    assert job.status == "done", (job.error, job.report)
    return job


def upload(client, kind, content, file_name="data.csv", **fields):
    """Through the form and the worker's task. `content` may be a dict of contents by name."""
    named = content if isinstance(content, dict) else {file_name: content}
    files = [SimpleUploadedFile(name, made_up.as_bytes(each)) for name, each in named.items()]
    return _worked(client, client.post(upload_url(kind), {"uploads": files, **fields}))


def take_step(client, step, **fields):
    """Press a button on the page of the latest import that the user started."""
    job = Import.objects.exclude(report__has_key="part_of").latest("id")
    return _worked(client, client.post(job.admin_url("again"), {"step": step, **fields}))


def _worked(client, response):
    import_task(**ProcrastinateJob.objects.latest("id").args)
    return client.get(response.url)


def load_world(**exceptions):
    load("ground", made_up.ground(**exceptions), name="試験地盤")
    load("municipalities", made_up.TOWNS, "towns.geojson")
    load("faults", made_up.FAULT)


def scenario(code="T1", **settings):
    if "box_deg" not in settings:
        settings.setdefault("area_codes", ["28"])
    settings.setdefault("name", "試験")
    return Scenario.objects.create(fault=Fault.objects.get(code=code), **settings)


def compute(code="T1", **settings):
    run = create_run(scenario(code, **settings))
    perform_run(run)
    return run


def select(query, *parameters):
    return views.select(query, parameters)


def cells(run):
    rows = select("SELECT * FROM reports.cell_result WHERE run_id = %s", run.pk)
    return {row["mesh_code"]: row for row in rows}


def warnings(run):
    return {warning["code"]: warning["text"]["en"] for warning in run.warnings}


def observed_run(
    earthquake=made_up.EARTHQUAKE, stations=made_up.STATIONS, observed=made_up.OBSERVED, **settings
):
    """A run of an earthquake that two stations observed."""
    load("stations", stations)
    load("earthquakes", earthquake)
    load("observations", observed, earthquake="E1")
    settings = {
        "name": "観測",
        "area_codes": ["28"],
        "earthquake": Earthquake.objects.get(),
    } | settings
    run = create_run(Scenario.objects.create(**settings))
    perform_run(run)
    return run


def maximum_run(*codes, **settings):
    chosen = Scenario.objects.create(**{"name": "最大", "area_codes": ["28"]} | settings)
    chosen.faults.set(Fault.objects.filter(code__in=codes))
    run = create_run(chosen)
    perform_run(run)
    return run
