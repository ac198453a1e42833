"""a city of a million 50 m cells, with buildings and people in every cell, beside it without"""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Figure, scratch_installation, seconds
from engine.mesh import MESHES
from tests import made_up

_BOX = (135, 35, 135.625, 35 + 5 / 12)  # five blocks each way


def time_each() -> None:
    """Runs inside Yuremap's shell."""
    from engine.cells import Cells
    from engine.damage.collapse import SIX_CLASSES
    from ground.exposure.counts import add_people, store_stock
    from ground.models import BuildingStock, Population
    from imports.formats.exposure.buildings import Stock
    from scenarios.models import Fault, Scenario
    from scenarios.runs.compute import perform_run, warm_up
    from scenarios.runs.start import create_run

    random, fine, coarse = np.random.default_rng(1), _keys("50m"), _keys("250m")
    people = random.poisson(80, (1, len(coarse))).astype(np.float32)
    add_people(Population(name="people"), Cells(MESHES["250m"], coarse, people))
    amounts = Cells(MESHES["50m"], fine, random.poisson(1.5, (6, len(fine))).astype(np.float32))
    stocks = {
        "mesh_code": Stock(SIX_CLASSES, True, "mesh_code", {}, amounts),
        "municipality_code": Stock(
            SIX_CLASSES, True, "municipality_code", {"28901": [9e4] * 6}, None
        ),
    }
    make = partial(
        Scenario.objects.create,
        name="city",
        fault=Fault.objects.get(),
        area_codes=["28"],
        mesh="50m",
    )
    scenarios = [make(with_damage=False)]
    for name, stock in stocks.items():
        store_stock(stored := BuildingStock(name=name), stock)
        scenarios.append(make(buildings=stored, settings={"damage_scope": "collapse"}))
    scenarios.append(make(buildings=stored))
    warm_up()
    times_s = [
        [seconds(partial(perform_run, create_run(each))) for each in scenarios] for _ in range(7)
    ]
    totals = [scenario.runs.first().totals for scenario in scenarios]
    assert all(each["cells"] == 1_000_000 for each in totals)
    assert all(each["damage"]["collapsed_buildings"] for each in totals[1:])
    print(json.dumps(np.median(times_s, axis=0).tolist()))


def _keys(name: str) -> np.ndarray:
    mesh = MESHES[name]
    row, col = mesh.locate(_BOX[1], _BOX[0])
    rows, cols = np.indices((5 * mesh.side,) * 2).reshape(2, -1)
    return np.sort(mesh.keys(rows + row, cols + col))


def measure() -> Iterator[Figure]:
    codes = MESHES["250m"].codes(_keys("250m"))
    speeds = np.random.default_rng(2).uniform(130, 700, len(codes))
    ground = "".join(f"{code},{vs:.1f}\n" for code, vs in zip(codes, speeds, strict=True))
    with scratch_installation() as installation:
        installation.load("ground", "mesh_code,avs30\n" + ground)
        installation.load(
            "municipalities", made_up.collection(made_up.feature("28901", "市", *_BOX))
        )
        installation.load("faults", made_up.FAULT)
        plain_s, *others_s, all_s = json.loads(
            installation.python("from benchmarks.damage import time_each; time_each()")
        )
    yield Figure("without damage", plain_s, "s")
    for name, damage_s in zip(("cell", "municipality"), others_s, strict=True):
        yield Figure(
            f"collapse, with buildings by {name}, {damage_s:.2f} s",
            damage_s / plain_s,
            "×",
            at_most=2,
        )
    yield Figure(f"every loss, by municipality, {all_s:.2f} s", all_s / plain_s, "×")
