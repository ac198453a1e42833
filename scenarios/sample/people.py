"""The sample's people and shelters, in the towns that have its buildings. All are invented."""

import numpy as np
from django.db.models import Q

from engine.arrays import Floats
from engine.cells import Cells
from ground.areas import Area, cells_of
from ground.exposure.counts import add_people
from ground.models import Facility, GroundModel, Municipality, Population
from scenarios.consequences.exposure import SAMPLE_FACILITIES
from scenarios.sample.land import MESH

# Residents, and the places in each of its shelters.
_TOWNS = {
    "28209": (80_000, 700),
    "28222": (22_000, 400),
    "28225": (29_000, 400),
    "28585": (16_000, 50),
    "28586": (13_000, 20),
}
_SHELTERS_IN_A_TOWN = 4
_NAMES = {
    False: "サンプル：架空の夜間人口 (sample: invented residents)",
    True: "サンプル：架空の昼間人口 (sample: invented daytime)",
}
_SPREAD_DEG = {False: 0.03, True: 0.02}  # by day, people gather in the middle


def _gathered(people: float, away_deg: Floats, spread_deg: float) -> Floats:
    weights = np.exp(-away_deg / spread_deg)
    return people * weights / weights.sum()


def load_people_and_shelters(ground: GroundModel) -> None:
    """People thin out with the distance from each town's middle. Shelters stand among them."""
    codes = tuple(Municipality.objects.filter(code__in=_TOWNS).values_list("code", flat=True))
    if (
        not codes
        or Population.objects.filter(Q(is_sample=True) | Q(name__in=_NAMES.values())).exists()
    ):
        return
    cells = cells_of(Area(codes), MESH, ground)
    lat_deg, lon_deg = MESH.centres(cells.keys)
    amounts = {is_daytime: np.zeros((1, len(cells.keys)), np.float32) for is_daytime in _NAMES}
    shelters = []
    for town in cells.towns:
        residents, capacity = _TOWNS[town.code]
        own, middle = np.flatnonzero(cells.municipality == int(town.code)), town.label_point
        away_deg = np.hypot(lat_deg[own] - middle.y, lon_deg[own] - middle.x)
        for is_daytime, spread_deg in _SPREAD_DEG.items():
            amounts[is_daytime][0, own] = _gathered(residents, away_deg, spread_deg)
        shelters += [
            Facility(
                list_name=SAMPLE_FACILITIES,
                name=f"架空の避難所 (invented) {town.code}-{number}",
                kind="shelter",
                capacity=capacity,
                lat_deg=lat_deg[cell],
                lon_deg=lon_deg[cell],
            )
            for number, cell in enumerate(own[away_deg.argsort()][::60][:_SHELTERS_IN_A_TOWN], 1)
        ]
    for is_daytime, name in _NAMES.items():
        people = Population(name=name, is_sample=True, is_daytime=is_daytime)
        add_people(people, Cells(MESH, cells.keys, amounts[is_daytime]))
    if not Facility.objects.filter(list_name=SAMPLE_FACILITIES).exists():
        Facility.objects.bulk_create(shelters)
