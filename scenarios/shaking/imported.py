"""Shaking from a map that was made elsewhere, such as the Cabinet Office's for the Nankai Trough.

The run freezes the map's values as its own cells. It has no source and no sigma.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from engine.arrays import Floats
from engine.cells import Cells
from engine.explanation import Caution, Step
from engine.mesh import MESHES, Box, blocks_touching, look_up, values_at
from engine.messages import Message as _
from engine.messages import Refusal
from ground.areas import AreaCells, cells_of, check_area, check_cell_count
from ground.geometry import box_polygon
from ground.models import GroundModel
from scenarios.labels import IMPORTED_METHOD
from scenarios.models import Run, Scenario, ShakingMap
from scenarios.models.scenario import IMPORTED
from scenarios.quantities import Quantity
from scenarios.results.origins import files_of
from scenarios.results.outcome import FrozenInputs, Outcome
from scenarios.results.summaries import Values
from scenarios.shaking import quantities
from scenarios.shaking.base import Facts, FrozenKind, Progress, ShakingKind
from scenarios.shaking.map_cells import cells_on, store_map
from scenarios.snapshot import FrozenMap

_NO_GROUND_ID = 0
_ALL_JAPAN = Box(120, 20, 156, 47)
_NOTHING_HERE = _("The imported map has no value anywhere in this area. Choose another area.")


def _no_ground() -> GroundModel:
    """A ground model with no cells, and so no AVS30, for an office that has none."""
    return GroundModel(pk=_NO_GROUND_ID, mesh="250m", extent=box_polygon(_ALL_JAPAN))


def _frozen_map(run: Run) -> FrozenMap:
    assert run.frozen.imported
    return run.frozen.imported


def _unchanged_map(run: Run) -> ShakingMap | None:
    frozen = _frozen_map(run)
    return ShakingMap.objects.filter(pk=frozen["id"], digest=frozen["digest"]).first()


def _todays_map(run: Run) -> ShakingMap:
    if shaking_map := _unchanged_map(run):
        return shaking_map
    raise Refusal(_("The imported map was changed or deleted before the run began."))


def _warnings(run: Run, intensity: Floats) -> Iterator[Caution]:
    map_mesh, mesh = MESHES[_frozen_map(run)["mesh"]], MESHES[run.mesh]
    if mesh.side > map_mesh.side:
        text = _(
            "The imported map has %(mesh)s cells. Each smaller cell inherits its value, "
            "so this run is no more detailed than that.",
            mesh=map_mesh.label,
        )
        yield Caution("finer_than_map", text)
    elif mesh.side < map_mesh.side:
        text = _(
            "Each cell has the mean of the imported map's %(mesh)s cells in it, "
            "so the highest intensity may be lower than the published one.",
            mesh=map_mesh.label,
        )
        yield Caution("coarser_than_map", text)
    if count := int(np.isnan(intensity).sum()):
        text = _(
            "Cells with no result, as the imported map has no value there: %(cells)s.",
            cells=f"{count:,}",
        )
        yield Caution("outside_map", text)


class Imported(ShakingKind):
    name = IMPORTED
    uses_ground = False
    decisive_cells = ("given_intensity", "given_pgv")
    limits = (
        gettext_lazy(
            "The shaking was computed elsewhere, and is taken as it was imported. Its method and "
            "its limits are its publisher's. It has no ±1σ range and no chances."
        ),
    )

    def ground_for(self, scenario: Scenario) -> GroundModel:
        """Real ground, if there is any: it gives landforms, and tells land from water."""
        return (
            scenario.ground or GroundModel.objects.filter(is_sample=False).first() or _no_ground()
        )

    def check_size(self, scenario: Scenario, ground: GroundModel) -> None:
        area, mesh, shaking_map = scenario.area(), MESHES[scenario.mesh], scenario.shaking_map
        assert shaking_map
        if area.codes or area.box:
            check_area(area, mesh, _no_ground())
        if not area.codes:
            cells = shaking_map.cells * mesh.block_cells // MESHES[shaking_map.mesh].block_cells
            in_box = len(blocks_touching(area.box)) * mesh.block_cells if area.box else cells
            check_cell_count(min(cells, in_box))

    def freeze(self, scenario: Scenario, ground: GroundModel) -> FrozenKind:
        stored = ShakingMap.objects.get(pk=scenario.shaking_map_id or 0)
        parts = {
            "imported": {
                n: getattr(stored, n) for n in ("id", "digest", "mesh", "credit", "measures")
            },
            "origin": {"mj": None, "notes": stored.notes, "files": files_of([stored.origin_id])},
        }
        return FrozenKind(stored.code, stored.name, parts)

    def method_name(self, scenario: Scenario) -> str:
        return IMPORTED_METHOD

    def read_cells(self, run: Run) -> tuple[GroundModel, AreaCells]:
        ground = GroundModel.objects.filter(pk=run.frozen.ground_id).first() or _no_ground()
        area, mesh = run.frozen.area, MESHES[run.mesh]
        if area.codes:
            return ground, cells_of(area, mesh, ground, with_landform=True)
        cover = cells_on(
            _todays_map(run), mesh, blocks_touching(area.box) if area.box else None
        ).keys
        if not len(cover):
            raise Refusal(_NOTHING_HERE)
        return ground, cells_of(area, mesh, ground, cover, with_landform=True)

    def add_todays_inputs(self, run: Run, ground: GroundModel, inputs: FrozenInputs) -> None:
        shaking_map, blocks = _todays_map(run), np.array(list(dict(inputs.mesh.split(inputs.keys))))
        cells = cells_on(shaking_map, inputs.mesh, blocks)
        if not look_up(cells.keys, inputs.keys)[1].any():
            raise Refusal(_NOTHING_HERE)
        for measure, row in zip(shaking_map.measures, cells.values, strict=True):
            inputs.cells[f"given_{measure}"] = values_at(inputs.keys, cells.keys, row, np.nan)[0]

    def add_stored_inputs(self, run: Run, stored: Values, inputs: FrozenInputs) -> None:
        inputs.cells |= {f"given_{name}": stored[name] for name in _frozen_map(run)["measures"]}

    def compute(self, run: Run, inputs: FrozenInputs, progress: Progress) -> Outcome:
        """Whichever of intensity and PGV the map lacks comes from the other."""
        relation = run.frozen.method.intensity_relation
        intensity, pgv_cm_s = (inputs.cells.get(name) for name in self.decisive_cells)
        steps = [
            Step(_("Imported intensity map"), _("%(name)s", name=_frozen_map(run)["credit"]), "")
        ]
        warnings = []
        if intensity is None:
            intensity = relation.intensity(np.log10(inputs.cells["given_pgv"]))
            steps.append(Step(_("Instrumental intensity"), relation.citation, relation.formula))
            text = _("The imported map has only PGV. Intensity was converted from it.")
            warnings.append(Caution("intensity_from_pgv", text))
        elif pgv_cm_s is None:
            pgv_cm_s = (10 ** relation.log_pgv_cm_s(intensity)).astype(np.float32)
            title = _("PGV from the intensity, by the inverse of this formula")
            steps.append(Step(title, relation.citation, relation.formula))
            text = _(
                "The imported map has only intensity. PGV was converted from it, "
                "and is not the publisher's."
            )
            warnings.append(Caution("pgv_from_intensity", text))
        cells = {"intensity": intensity, "pgv": pgv_cm_s}
        return Outcome(cells=cells, warnings=[*_warnings(run, intensity), *warnings], steps=steps)

    def quantities(self, run: Run, figures: dict[str, Any]) -> list[Quantity]:
        return [quantities.INTENSITY, quantities.PGV]

    def source_facts(self, run: Run) -> Facts:
        names = dict.fromkeys((run.source_code, run.source_name))
        return [
            (gettext("Imported intensity map"), " ".join(names)),
            (gettext("Credit for the imported map"), _frozen_map(run)["credit"]),
            (gettext("Notes on the source"), run.frozen.origin["notes"]),
        ]

    def scenario_settings(self, run: Run) -> dict[str, Any]:
        from scenarios.results import read  # SQLAlchemy is slow to load

        frozen, copy_code = _frozen_map(run), f"{run.source_code[:80]}@{run.pk}"
        shaking_map = _unchanged_map(run) or ShakingMap.objects.filter(code=copy_code).first()
        if not shaking_map:
            notes = gettext("As it was in run #%(run)s.") % {"run": run.pk}
            shaking_map = ShakingMap(
                code=copy_code, name=run.source_name, credit=frozen["credit"], notes=notes
            )
            stored = read.all_cells(run, frozen["measures"])
            values = np.array([stored[name] for name in frozen["measures"]])
            store_map(
                shaking_map, frozen["measures"], Cells(MESHES[run.mesh], stored["key"], values)
            )
        return {"shaking_map": shaking_map, "intensity": run.frozen.method.intensity}
