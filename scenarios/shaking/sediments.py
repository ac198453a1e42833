"""The depth to Vs 1,400 m/s, for Morikawa & Fujiwara's term: frozen, read, and restored."""

from dataclasses import replace

import numpy as np

from core.array_columns import read_cells
from engine.arrays import Floats, Ints
from engine.cells import Cells
from engine.mesh import MESHES, values_at
from engine.messages import Message as _
from engine.messages import Refusal
from engine.relations.morikawa_fujiwara_2013 import SEDIMENT_VS_M_S
from ground.models import LONG_AGO, VelocityModel
from ground.structures import depths_of, store_structure
from scenarios.models import Run
from scenarios.results.origins import files_of
from scenarios.results.outcome import FrozenInputs
from scenarios.snapshot import FrozenSediments


def freeze_sediments(model_id: int) -> FrozenSediments:
    """What a snapshot keeps of a velocity model."""
    model = VelocityModel.objects.select_for_update(no_key=True).get(pk=model_id)
    materials, flat_top_m = model.layering()
    if materials.vs_m_s.max() < SEDIMENT_VS_M_S:
        raise Refusal(
            _(
                "The velocity model “%(name)s” has no layer of Vs 1,400 m/s or more.",
                name=model.name,
            )
        )
    return {
        "model": {
            "id": model.pk,
            "name": model.name,
            "credit": model.credit,
            "notes": model.notes,
            "is_sample": model.is_sample,
            "mesh": model.mesh,
            "files": files_of(model.imports.values_list("pk", flat=True)),
        },
        "digest": model.digest,
        "vs_m_s": materials.vs_m_s.tolist(),
        "flat_top_m": flat_top_m,
    }


def _depth_to_fast_layer_m(frozen: FrozenSediments, upper_tops_m: Floats) -> Floats:
    """From the tops of the layers that are given by cell, with a row for each such layer."""
    flat_tops_m = np.tile(np.reshape(frozen["flat_top_m"], (-1, 1)), upper_tops_m.shape[1])
    tops_m = np.maximum.accumulate(np.vstack([upper_tops_m, flat_tops_m]))
    # Speed need not rise with depth, and a layer may have no thickness in a cell.
    is_present = np.diff(tops_m, axis=0, append=np.inf) > 0
    is_fast = np.array(frozen["vs_m_s"])[:, None] >= SEDIMENT_VS_M_S
    depths_m = np.where(is_present & is_fast, tops_m, np.inf).min(axis=0)
    return np.where(np.isinf(depths_m), np.nan, depths_m).astype(np.float32)


def flat_depth_m(frozen: FrozenSediments) -> float:
    """The one depth of a model whose layers are all flat."""
    return float(_depth_to_fast_layer_m(frozen, np.empty((0, 1)))[0])


def _blocks_of(inputs: FrozenInputs) -> Ints:
    """The 10 km blocks that hold a run's cells and its stations."""
    mesh = inputs.mesh
    places = [(s.lat_deg, s.lon_deg) for s in inputs.stations if s.lat_deg is not None]
    of_stations = mesh.keys_at(*np.array(places, float).reshape(-1, 2).T) // mesh.block_cells
    return np.union1d(list(dict(mesh.split(inputs.keys))), of_stations)


def todays_depths(frozen: FrozenSediments, inputs: FrozenInputs) -> Cells | None:
    """The depths around a run's cells and stations, which it then keeps. None for flat layers."""
    about = frozen["model"]
    if not about["mesh"]:
        return None
    if not (model := VelocityModel.objects.filter(pk=about["id"], digest=frozen["digest"]).first()):
        raise Refusal(_("The velocity model was changed or deleted before the run could finish."))
    blocks = _blocks_of(inputs)
    parts = [  # a few blocks at a time, since each has dozens of layers
        (tops.keys, _depth_to_fast_layer_m(frozen, tops.values))
        for start in range(0, len(blocks), 100)
        if (tops := depths_of(model, blocks[start : start + 100]))
    ]
    if not parts:
        raise Refusal(_("The velocity model “%(name)s” has no data in this area.", name=model.name))
    keys, depths_m = map(np.concatenate, zip(*parts, strict=True))
    return Cells(MESHES[model.mesh], keys, depths_m[None])


def stored_depths(run: Run) -> Cells | None:
    """The depths that a finished run kept, if it has any."""
    if not (mesh := run.frozen.sediments and run.frozen.sediments["model"]["mesh"]):
        return None
    return read_cells(("results", "depth_block"), ("run_id", run.pk), "tops", MESHES[mesh])


def depths_at_m(
    frozen: FrozenSediments, depths: Cells | None, lat_deg: Floats, lon_deg: Floats
) -> Floats:
    """The depth at each place; NaN outside the model."""
    if not depths:
        return np.full(len(lat_deg), flat_depth_m(frozen), np.float32)
    keys = depths.mesh.keys_at(lat_deg, lon_deg)
    return values_at(keys, depths.keys, depths.values[0], np.nan)[0]


def _store_two_layers(model: VelocityModel, depths: Cells | None, frozen: FrozenSediments) -> None:
    # Every command loads this module, and few need the readers.
    from imports.formats.structure import LayerRecord, StructureRecord

    tops_m = [None, None] if depths else [0, flat_depth_m(frozen)]
    layers = [
        LayerRecord.completed(top_m, None, vs_m_s, None, None, None)
        for top_m, vs_m_s in zip(tops_m, (600.0, SEDIMENT_VS_M_S), strict=True)
    ]
    if depths:
        depths = replace(depths, values=np.vstack([np.zeros_like(depths.values), depths.values]))
    store_structure(model, StructureRecord(layers, depths))


def model_as_it_was(run: Run, frozen: FrozenSediments) -> VelocityModel:
    """The run's velocity model if it is unchanged, or else two layers with the run's depths."""
    about = frozen["model"]
    for model in VelocityModel.objects.filter(pk=about["id"], digest=frozen["digest"]):
        materials, flat_top_m = model.layering()
        if (materials.vs_m_s.tolist(), flat_top_m) == (frozen["vs_m_s"], frozen["flat_top_m"]):
            return model
    copy, is_new = VelocityModel.objects.get_or_create(
        name=f"{about['name'][:180]} @{run.pk}",
        defaults={"credit": about["credit"], "is_sample": about["is_sample"], "is_regional": False},
    )
    if is_new:
        _store_two_layers(copy, stored_depths(run), frozen)
        VelocityModel.objects.filter(pk=copy.pk).update(imported_at=LONG_AGO)
    return copy
