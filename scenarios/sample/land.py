"""The sample's towns and ground. Official data may not be shipped, so both are stand-ins."""

import numpy as np
from django.utils import timezone

from engine.mesh import MESHES, Box
from ground import rough_land
from ground.cells import store_cells
from ground.models import GroundModel, Municipality
from ground.municipalities import store_municipalities
from imports.formats.boundaries import MunicipalityRecord
from imports.formats.ground import NO_LANDFORM
from scenarios.sample import boreholes

SHIGA, KYOTO, HYOGO = "25", "26", "28"
MESH = MESHES["250m"]
AVS30_M_S = 400.0
GROUND_NAME = "サンプル：一様な仮定地盤 (sample: uniform, assumed)"
_BOX = Box(134.25, 34.15, 136.5, 35.8)


def load_land() -> GroundModel:
    mesh = MESH
    named = rough_land.sample_municipalities((SHIGA, KYOTO, HYOGO), rough_land.seeds_in(_BOX, 0.03))
    names, cells = dict(named.keys()), {code: own for (code, _name), own in named.items()}
    loaded = {code[:2] for code in Municipality.objects.values_list("code", flat=True)}
    records = [
        MunicipalityRecord(code, names[code], rough_land.outline(mesh, cells[code]))
        for code in sorted(cells)
        if code[:2] not in loaded
    ]
    store_municipalities(records, origin=None)
    ground = GroundModel.objects.create(
        name=GROUND_NAME, mesh=mesh.name, is_sample=True, imported_at=timezone.now()
    )
    keys = np.sort(mesh.keys(*np.concatenate(list(cells.values())).T))
    landform = np.full(len(keys), NO_LANDFORM)
    invented = mesh.keys(*np.concatenate([cells[code] for code in boreholes.TOWNS]).T)
    landform[np.searchsorted(keys, invented)] = boreholes.invented_landforms(mesh, invented)
    store_cells(ground, keys, np.full(len(keys), AVS30_M_S), landform)
    boreholes.load_boreholes()
    return ground
