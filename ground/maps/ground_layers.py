"""The layers of a ground model's map, and what a click on it shows."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial
from math import isnan
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.scales import DIVERGING, Scale, categories, stepped
from core.tiles import Grid, sample_grid
from engine.arrays import Floats
from engine.mesh import MESHES
from engine.method import PRESETS
from ground.cells import cell_facts, ground_blocks
from ground.labels import landform_label
from ground.maps.scales import AVS30, landform_colour
from ground.models import Basis, Borehole, GroundModel

_BASIS_COLOURS = ("#d9e2ea", "#b5d96b", "#f7d27a", "#f0a94b", "#c8200a", "#45206f", "#0a8f9e")


@dataclass(frozen=True)
class Layer:
    scale: Scale
    sample: Callable[[Grid], Floats]


def _column(model: GroundModel, name: str, grid: Grid) -> Floats:
    values = sample_grid(MESHES[model.mesh], partial(ground_blocks, model, ["place", name]), grid)
    return np.where(values == -1, np.nan, values)


def _factor(avs30_m_s: Floats) -> Floats:
    factor = 10 ** PRESETS["standard"].amplification_relation.log_factor(avs30_m_s)
    return np.where(np.isneginf(avs30_m_s), -np.inf, factor)


def _change_percent(model: GroundModel, other: GroundModel, grid: Grid) -> Floats:
    new, old = (_column(each, "avs30", grid) for each in (model, other))
    absent = np.isneginf(new) | np.isneginf(old)
    return 100 * (np.divide(new, old, out=np.full_like(new, -np.inf), where=~absent) - 1)


def _landform_scale(model: GroundModel) -> Scale:
    """With the classes that the model has, since its two numberings can't share a legend."""
    entries = {code: (landform_colour(code), landform_label(code)) for code in model.landforms}
    return categories(_("Landform"), entries)


def layers_of(model: GroundModel, other: GroundModel | None) -> dict[str, Layer]:
    """The last is the difference from `other`, if there is one."""
    amplification = stepped(
        _("Amplification of PGV from 600 m/s"),
        (0.9, 1.1, 1.3, 1.5, 1.8, 2.1, 2.5, 3),
        " ".join(AVS30.colours[::-1]),
        unknown_label=AVS30.unknown_label,
    )
    bases = {basis.value: (_BASIS_COLOURS[basis.value], basis.label) for basis in Basis}
    layers = {
        "avs30": Layer(AVS30, partial(_column, model, "avs30")),
        "amplification": Layer(amplification, lambda grid: _factor(_column(model, "avs30", grid))),
        "basis": Layer(
            categories(_("Source of the value"), bases), partial(_column, model, "basis")
        ),
    }
    if model.landforms:
        layers["landform"] = Layer(_landform_scale(model), partial(_column, model, "landform"))
    if other:
        title = _("Change of AVS30 from “%(name)s” (percent)") % {"name": other.name[:30]}
        scale = stepped(title, (-30, -10, -0.1, 0.1, 10, 30), " ".join(DIVERGING.split()[::-1]))
        layers["difference"] = Layer(scale, partial(_change_percent, model, other))
    return layers


def describe_cell(model: GroundModel, lat_deg: float, lon_deg: float) -> dict[str, Any] | None:
    mesh = MESHES[model.mesh]
    keys = mesh.keys_at([lat_deg], [lon_deg])
    if not (cell := cell_facts(model, keys.tolist()).get(int(keys[0]))):
        return None
    basis, avs30_m_s = Basis(int(cell["basis"])), cell["avs30"]
    origin = _("Import #%(number)s") % {"number": cell["origin"]} if cell["origin"] else "—"
    if basis in (Basis.N_VALUES, Basis.MEASURED):
        origin = f"#{cell['origin']} {Borehole.objects.filter(pk=cell['origin']).first() or ''}"
    elif basis == Basis.SURVEY:
        origin = (
            f"#{cell['origin']} {model.derivation.get('surveys', {}).get(str(cell['origin']), '')}"
        )
    known = not isnan(avs30_m_s)
    rows = [
        (_("Mesh code"), str(mesh.codes(keys)[0])),
        (_("AVS30 (m/s)"), f"{avs30_m_s:.1f}" if known else "—"),
        (
            _("Amplification of PGV from 600 m/s"),
            f"{_factor(np.array(avs30_m_s)):.2f}" if known else "—",
        ),
        (_("Landform"), landform_label(int(cell["landform"])) if cell["landform"] >= 0 else "—"),
        (_("Source of the value"), f"{basis.label}: {origin}"),
    ]
    return {"extent": astuple(mesh.extent(keys)), "rows": rows}
