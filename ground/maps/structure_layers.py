"""The layers of a 3-D velocity model's map, and what a click on it shows."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.array_columns import Array
from core.scales import NO_DATA, Scale, stepped
from core.tiles import Grid, sample_grid
from engine.arrays import Floats, Ints
from engine.mesh import MESHES, look_up
from engine.waves.structure import Structure
from ground.models import VelocityModel
from ground.structures import depths_of

_EDGES_M = (10, 50, 100, 200, 500, 1000, 1500, 2000, 3000)
_COLOURS = "#fbf8ef #f3ecc8 #dfe6ad #b4d9a8 #7fc7b4 #4daec0 #338bbd #2f63a9 #303f8c #231c5c"


def depth_scales(model: VelocityModel) -> dict[int, Scale]:
    """For each layer whose top varies, counted from 0. The seismic bedrock comes first."""
    materials, flat_top_m = model.layering()
    bedrock = Structure(materials, np.empty(0)).bedrock_layer
    varying = range(1, len(materials) - len(flat_top_m))
    return {
        layer: stepped(
            _("Top of layer %(number)s, Vs %(vs)g (m)")
            % {"number": layer + 1, "vs": materials.vs_m_s[layer]},
            _EDGES_M,
            _COLOURS,
            unknown_label=NO_DATA,
        )
        for layer in sorted(varying, key=lambda layer: layer != bedrock)
    }


def sample_depth(model: VelocityModel, layer: int, grid: Grid) -> Floats:
    def blocks(codes: Ints) -> Iterator[tuple[int, list[Array]]]:
        tops = depths_of(model, codes)
        for block, places, values in tops.blocks() if tops else ():
            yield block, [places, values[layer]]

    return sample_grid(MESHES[model.mesh], blocks, grid)


def describe_cell(model: VelocityModel, lat_deg: float, lon_deg: float) -> dict[str, Any] | None:
    mesh = MESHES[model.mesh]
    keys = mesh.keys_at([lat_deg], [lon_deg])
    if not (tops := depths_of(model, keys // mesh.block_cells)):
        return None
    index, found = look_up(keys, tops.keys)
    if not found[0]:
        return None
    top_m, vs_m_s = tops.values[:, index[0]], model.layering()[0].vs_m_s
    present = np.flatnonzero(np.append(np.diff(top_m) > 0, True))
    rows = [(f"Vs {vs_m_s[layer]:g} m/s", f"{top_m[layer]:,.0f} m ～") for layer in present]
    return {
        "extent": astuple(mesh.extent(keys)),
        "rows": [(_("Mesh code"), str(mesh.codes(keys)[0])), *rows],
    }
