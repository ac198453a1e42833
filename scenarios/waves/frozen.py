"""Freeze a scenario's detailed method into a run's snapshot, and set it up again from there."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.cells import Cells
from engine.mesh import MESHES, Mesh
from engine.messages import Message as _
from engine.messages import Refusal
from engine.method import HYBRID
from engine.procedures import RECIPE, WAVES
from engine.waves.characterised import CharacterisedSource
from engine.waves.materials import Materials
from engine.waves.simulation import Simulation, WaveSettings, reach
from ground.models import VelocityModel
from ground.structures import default_model, depths_in, structure_of
from scenarios.models import Scenario, SourceCase
from scenarios.results.origins import files_of
from scenarios.snapshot import FrozenWaves, Snapshot

WAVE_MESH = MESHES["1km"]  # finer cells share the bedrock motion of the one that they are in
MOST_POINTS = 200_000


def freeze_waves(scenario: Scenario) -> dict[str, Any]:
    """A FrozenWaves, with the `mw` of the source case beside its parts."""
    if not scenario.fault:
        raise Refusal(_("The detailed method needs a crustal fault made of planes."))
    case = scenario.case or scenario.fault.cases.first() or SourceCase(fault=scenario.fault)
    if case.fault_id != scenario.fault_id:
        raise Refusal(_("This source case belongs to another fault."))
    source = case.source()
    source.check()
    if not (chosen := scenario.velocity_model or default_model()):
        raise Refusal(
            _("The detailed method needs a velocity model. Import one, or enter its layers.")
        )
    model = VelocityModel.objects.select_for_update(no_key=True).get(pk=chosen.pk)
    materials, flat_top_m = model.layering()
    settings = WaveSettings(
        crossover_s=scenario.crossover_s if scenario.preset == HYBRID else None,
        seed=scenario.seed,
        slowest_vs_m_s=scenario.slowest_vs_m_s,
    )
    return {
        "mw": round(source.parameters.mw, 2),
        "source": source.to_json(),
        "settings": asdict(settings),
        "sites": scenario.sites,
        "layers": {
            "materials": materials.to_json(),
            "flat_top_m": flat_top_m,
            "digest": model.digest,
        },
        # Only what is above decides the figures.
        "case": {
            "name": case.name,
            "notes": case.notes,
            "moment": case.moment,
            "is_default": not case.asperities,
            "rake_assumed": None in case.given_rakes_deg(),
            "files": files_of([case.origin_id]),
        },
        "model": {
            **{
                name: getattr(model, name)
                for name in ("id", "name", "credit", "notes", "is_sample", "mesh")
            },
            "files": files_of(model.imports.values_list("pk", flat=True)),
        },
    }


def waves_of(snapshot: Snapshot) -> FrozenWaves:
    """The detailed method's part of a snapshot that has one."""
    assert snapshot.waves
    return snapshot.waves


def characterised_source(snapshot: Snapshot) -> CharacterisedSource:
    """A detailed run's source, with its asperities and its hypocentre."""
    assert snapshot.source
    recipe = RECIPE.chosen(snapshot.procedures)
    return recipe.from_json(snapshot.source.source.planes, waves_of(snapshot)["source"])


@dataclass(frozen=True)
class WavePoints:
    """Where waves are computed: the centres of the 1 km cells, and then the chosen sites."""

    snapshot: Snapshot
    mesh: Mesh
    keys: Ints

    @cached_property
    def _parents(self) -> tuple[Ints, Ints]:
        parents, index = np.unique(
            WAVE_MESH.keys_at(*self.mesh.centres(self.keys)), return_inverse=True
        )
        if len(parents) > MOST_POINTS:
            raise Refusal(
                _(
                    "The detailed method takes an area of up to %(limit)s km².",
                    limit=f"{MOST_POINTS:,}",
                )
            )
        return parents, index

    @property
    def of_cells(self) -> Ints:
        return self._parents[1]

    @property
    def of_sites(self) -> slice:
        return slice(len(self._parents[0]), None)

    @cached_property
    def positions(self) -> tuple[Any, Any]:
        sites = waves_of(self.snapshot)["sites"]
        lat_deg, lon_deg = WAVE_MESH.centres(self._parents[0])
        return np.append(lat_deg, [s["lat_deg"] for s in sites]), np.append(
            lon_deg, [s["lon_deg"] for s in sites]
        )

    def read_tops(self) -> Cells | None:
        """The part of a 3-D velocity model that the run needs, which it then keeps."""
        waves = waves_of(self.snapshot)
        if not waves["model"]["mesh"]:
            return None
        model = VelocityModel.objects.filter(
            pk=waves["model"]["id"], digest=waves["layers"]["digest"]
        ).first()
        if not model:
            raise Refusal(
                _("The velocity model was changed or deleted before the run could finish.")
            )
        return depths_in(model, reach(characterised_source(self.snapshot), *self.positions))

    def simulation(self, tops: Cells | None) -> Simulation:
        waves = waves_of(self.snapshot)
        structure = structure_of(
            Materials.from_json(waves["layers"]["materials"]), waves["layers"]["flat_top_m"], tops
        )
        return WAVES.chosen(self.snapshot.procedures)(
            characterised_source(self.snapshot),
            structure,
            WaveSettings(**waves["settings"]),
            *self.positions,
        )
