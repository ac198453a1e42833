"""a prefecture of Hyogo's size with every consequence, beside its shaking alone"""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import generated
from benchmarks.button_to_map import press_s, site_in_browser
from benchmarks.measuring import Figure, scratch_installation, seconds
from engine.mesh import MESHES
from tests import made_up
from tests.installation import Installation

CELLS, SHELTERS, BOREHOLES = 135_000, 2_500, 1_000
_MESH, _KILOMETRE = MESHES["250m"], MESHES["1km"]
_FAULT = made_up.FAULT_HEADER + "T1,fault,7.4,crustal,33.2,133.4,2,30,90,60,18\n"
_NAMES = ("shaking-alone", "by-night", "at-noon")
_WANTED = ("injured", "evacuees", "shelter_shortage_day", "debris_t", "all_collapsed_buildings")


def _cells() -> tuple[np.ndarray, np.ndarray]:
    """Each cell's key, and whether it is lowland: as three in ten are, in bands."""
    first_row, first_col = _MESH.locate(33.0, 133.0)
    rows, cols = np.divmod(np.arange(CELLS), int(np.ceil(np.sqrt(CELLS))))
    return _MESH.keys(rows + first_row, cols + first_col), cols % 120 < 36


def _positions(count: int, seed: int) -> Iterator[tuple[float, float]]:
    keys, is_lowland = _cells()
    chosen = np.random.default_rng(seed).choice(keys[is_lowland], count, replace=False)
    return zip(*_MESH.centres(chosen), strict=True)


def _store_exposure() -> None:
    """People in every kilometre of lowland and half of the rest; a tax roll's eleven classes."""
    from engine.cells import Cells
    from engine.damage.eras import ROLL_CLASSES
    from ground.exposure.counts import add_people, store_stock
    from ground.models import BuildingStock, Facility, Municipality, Population
    from imports.formats.exposure.buildings import Stock

    random, (keys, is_lowland) = np.random.default_rng(1), _cells()
    kilometres = _KILOMETRE.keys_at(*_MESH.centres(keys))
    inhabited = np.unique(kilometres[is_lowland | (kilometres % 2 == 0)])
    for is_daytime in (False, True):
        people = random.poisson(900, (1, len(inhabited))).astype(np.float32)
        population = Population(name=f"people {is_daytime}", is_daytime=is_daytime)
        add_people(population, Cells(_KILOMETRE, inhabited, people))
    codes = Municipality.objects.values_list("code", flat=True)
    zones = {code: [4_000.0] * len(ROLL_CLASSES) for code in codes}
    store_stock(
        BuildingStock(name="stock"), Stock(ROLL_CLASSES, True, "municipality_code", zones, None)
    )
    Facility.objects.bulk_create(
        Facility(name=f"shelter {n}", kind="shelter", capacity=200, lat_deg=lat, lon_deg=lon)
        for n, (lat, lon) in enumerate(_positions(SHELTERS, 2))
    )


def time_each() -> None:
    """Runs inside Yuremap's shell."""
    from scenarios.models import Fault, Scenario
    from scenarios.runs.compute import perform_run, warm_up
    from scenarios.runs.start import create_run

    _store_exposure()
    make = partial(Scenario.objects.create, fault=Fault.objects.get(), area_codes=["01"])
    choices = {"with_damage": False}, {}, {"settings": {"hour": "12:00"}}
    scenarios = [make(name=name, **own) for name, own in zip(_NAMES, choices, strict=True)]
    warm_up()
    times_s = [
        [seconds(partial(perform_run, create_run(each))) for each in scenarios] for _ in range(7)
    ]
    for scenario in scenarios[1:]:
        assert all(scenario.runs.first().totals["damage"][name] for name in _WANTED)
    print(json.dumps(np.median(times_s, axis=0).tolist()))


def _ground() -> str:
    keys, is_lowland = _cells()
    speeds = np.random.default_rng(3).uniform(150, 300, CELLS) + 350 * ~is_lowland
    rows = zip(_MESH.codes(keys), np.where(is_lowland, 13, 1), speeds, strict=True)
    return "mesh_code,jcode,avs30\n" + "".join(f"{c},{j},{vs:.1f}\n" for c, j, vs in rows)


def _boreholes() -> str:
    """Twenty metres each, with a test in every metre."""
    random = np.random.default_rng(4)
    rows = (
        f"B{n},{lat:.5f},{lon:.5f},1.5,{depth},{soil},{random.integers(2, 25)}\n"
        for n, (lat, lon) in enumerate(_positions(BOREHOLES, 5))
        for depth, soil in enumerate((["砂"] * 6 + ["粘土"] * 4) * 2, 1)
    )
    return "name,lat,lon,water_m,bottom_m,soil,n_value\n" + "".join(rows)


def load(installation: Installation) -> None:
    installation.load("ground", _ground())
    towns = generated.write_towns(installation.home / "towns.geojson", CELLS)
    installation.run("import_data", "municipalities", towns)
    installation.load("faults", _FAULT)
    installation.load("boreholes", _boreholes())


def measure() -> Iterator[Figure]:
    with scratch_installation() as installation:
        load(installation)
        code = "from benchmarks.consequences import time_each; time_each()"
        in_worker_s = json.loads(installation.python(code))
        command = partial(installation.run, "run_scenario", "--source", "T1", "--area", "01")
        options = (["--no-damage"], [], ["--hour", "12:00"])
        times_s = [[seconds(partial(command, *each)) for each in options] for _ in range(5)]
        with site_in_browser(installation) as page:
            presses_s = [[press_s(page, name) for name in _NAMES] for _ in range(8)][1:]
    for how, (plain_s, *others_s) in (
        ("command", np.median(times_s, axis=0)),
        ("button to map", np.median(presses_s, axis=0)),
        ("worker", in_worker_s),
    ):
        yield Figure(f"{how}: shaking alone", plain_s, "s")
        for hour, all_s in zip(("05:00", "12:00"), others_s, strict=True):
            name = f"{how}: every consequence at {hour}, {all_s:.2f} s"
            yield Figure(name, all_s / plain_s, "×", at_most=2)
