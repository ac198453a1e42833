"""A small invented city of two wards, with a town beside it."""

import tempfile
from pathlib import Path

from imports.importing import import_paths
from tests import made_up
from tests.stored import load

_PLACES = made_up.collection(
    made_up.feature("28101", "神戸市東灘区", 135.0, 35.0, 135.025, 35.05),
    made_up.feature("28102", "神戸市灘区", 135.025, 35.0, 135.0625, 35.05),
    made_up.feature("28902", "東町<script>", 135.0625, 35.0, 135.125, 35.05),
)
_STOCK = (
    f"municipality_code,{made_up.STOCK_COLUMNS}"
    "28101,1000,2000,3000,100,200,400\n28102,100,200,2000,0,0,63\n28902,300,300,300,0,0,100\n"
)
_RESIDENTS = "mesh_code,population\n52354000,10000\n52354013,7000\n52354027,2500\n"
# Its plane dips east, under all three.
DIPPING_FAULT = made_up.FAULT_HEADER + "D1,傾いた断層,7.0,crustal,34.9,134.98,2,0,30,30,20\n"


def load_kobe():
    """Its ground, its boundaries, a fault, 10,063 buildings, their residents and one shelter."""
    load("ground", made_up.ground(avs30=200), name="試験地盤")
    load("municipalities", _PLACES, "towns.geojson")
    load("faults", made_up.FAULT)
    load("buildings", _STOCK)
    load("population", _RESIDENTS)
    load("facilities", made_up.FACILITIES, "指定避難所.csv")


def load_files(kind, contents):
    """Import several files at once. `contents` are by name."""
    with tempfile.TemporaryDirectory() as folder:
        job = import_paths(kind, [made_up.write(Path(folder), *each) for each in contents.items()])
    assert job.status == "done", (job.error, job.report)
