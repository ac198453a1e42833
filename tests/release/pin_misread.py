"""Make `misread.zip` with the first release: files that it read wrongly, and runs on them."""

from pathlib import Path

from config.backups import back_up
from ground.editions import derive_edition
from ground.models import Borehole, GroundModel
from imports.importing import import_paths
from scenarios.models import Fault, Scenario
from scenarios.runs.compute import perform_run
from scenarios.runs.start import create_run
from stations.models import Earthquake, Observation
from tests import made_up
from tests.stored import load


def _run(name, **settings):
    perform_run(run := create_run(Scenario.objects.create(name=name, **settings)))
    assert run.status == "done", run.error


def _ground_at(lat_deg, lon_deg, name):
    from engine.mesh import MESHES

    mesh = MESHES["1km"]
    load(
        "ground",
        f"mesh_code,avs30\n{mesh.codes(mesh.keys_at([lat_deg], [lon_deg]))[0]},400\n",
        name=name,
    )
    return GroundModel.objects.get(name=name)


def pin(folder, cases):
    def load_cases(kind, *names, **options):
        job = import_paths(kind, [Path(cases, name) for name in names], **options)
        assert job.status == "done", job.report

    load("faults", made_up.FAULT_HEADER + "S1,小断層,6.3,crustal,35.38,139.05,2,20,80,12,8\n")
    fault = {"fault": Fault.objects.get(), "mesh": "1km"}
    load("structure", made_up.LAYERS, name="正しい")
    deep = ("D-V4-STRUCT_DEEP-PYS.csv", "D-V4-STRUCT_DEEP-LYRD-5339.csv")
    load_cases("structure", *deep, name="深部")
    first_cell = next(
        line for line in Path(cases, deep[1]).read_text().splitlines() if line[:4] == "5339"
    )
    load("ground", f"mesh_code,avs30\n{first_cell[:8]},400\n", name="関東")
    _run("waves", preset="stochastic", **fault)

    load_cases("boreholes", "boreholes_reference.xml")
    load_cases("boreholes", "boreholes_first_test_at_25m.xml")
    load_cases("boreholes", "boreholes_vs_only_at_depth.xml")
    load_cases("boreholes", "boreholes_unnamed_30m.xml")
    load_cases("boreholes", "boreholes_unnamed_12m.xml")
    hole = Borehole.objects.get(file_name="boreholes_vs_only_at_depth.xml")
    base = _ground_at(hole.lat_deg, hole.lon_deg, "元")
    _run("before the edition", ground=base, **fault)
    _run("edition", ground=derive_edition(base, "版", 10), **fault)

    load("earthquakes", made_up.EARTHQUAKE.replace("E1", "T1"))
    load(
        "stations", "code,lat,lon,avs30\nA,35.01,135.5,300\nB,35.02,135.5,300\nC,35.03,135.5,300\n"
    )
    load_cases("observations", "observations_vertical_peak.json", earthquake="T1")
    load_cases("observations", "observations_class_as_number.csv")
    Observation.objects.filter(station__code="C").update(intensity=4.2)  # by staff
    observed = {"earthquake": Earthquake.objects.get(), "ground": _ground_at(35, 135.5, "京都")}
    _run("corrected", condition=True, mesh="1km", **observed)
    back_up(Path(folder, "misread.zip"))
