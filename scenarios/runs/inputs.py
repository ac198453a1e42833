"""A run's frozen inputs: read from today's data for a new run, or back from a finished one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.database import one_moment
from engine.explanation import Caution
from engine.mesh import MESHES
from ground.areas import AreaCells
from ground.models import GroundModel
from scenarios.consequences import registry
from scenarios.consequences.exposure import read_exposure
from scenarios.consequences.own_inputs import own_arrays, own_input_names, statement_name
from scenarios.models import Run
from scenarios.results.outcome import FrozenInputs
from scenarios.results.quantities import statement
from scenarios.results.summaries import Values
from scenarios.runs.data_warnings import data_warnings
from scenarios.runs.provenance import provenance
from scenarios.shaking.registry import kind_of

# The arrays that a run stores as it was given them.
STORED_INPUTS = ("avs30", "landform", "population", "stock")


@dataclass(frozen=True)
class TodaysData:
    inputs: FrozenInputs
    cells: AreaCells
    provenance: dict[str, Any]
    warnings: list[Caution]


def stored_arrays(run: Run, cells: Values) -> Values:
    """Those arrays of its inputs that a run stores."""
    return {name: cells[name] for name in (*STORED_INPUTS, *own_arrays(run)) if name in cells}


def _add_own_inputs(run: Run, ground: GroundModel, data: TodaysData) -> None:
    """Read what each consequence reads for itself, if the run has the other data that it needs."""
    lacking = {name for name in ("population", "stock") if name not in data.inputs.cells}
    for consequence in registry.chosen_by(run):
        if lacking.intersection(consequence.needs):
            continue
        for own in consequence.inputs:
            settings = registry.settings_of(run, consequence.name)
            if not (reading := own.read(run, ground, data.cells, settings)):
                continue
            data.inputs.own[own.name] = reading.statement()
            for name, values in reading.cells.items():
                data.inputs.cells[name] = np.asarray(values, np.float32)  # as it will be stored
            data.provenance[own.name] = reading.facts | {
                "arrays": list(reading.cells),
                "files": reading.files,
                "stamp": own.stamp(run),
            }
            data.warnings.extend(reading.warnings)


def read_todays_data(run: Run) -> TodaysData:
    """Read all that a queued run freezes, as it is at one moment."""
    kind = kind_of(run)
    with one_moment():
        ground, cells = kind.read_cells(run)
        exposure, origins, exposure_warnings = read_exposure(run, ground, cells)
        arrays = {
            "avs30": cells.avs30_m_s,
            "landform": cells.landform,
            "population": exposure.population,
            "stock": exposure.stock,
        }
        inputs = FrozenInputs(
            mesh=cells.mesh,
            keys=cells.keys,
            municipality=cells.municipality,
            municipality_codes=[municipality.code for municipality in cells.towns],
            cells={name: values for name, values in arrays.items() if values is not None},
            facilities=exposure.facilities,
        )
        kind.add_todays_inputs(run, ground, inputs)
        warnings = [*data_warnings(ground, cells, kind.uses_ground), *exposure_warnings]
        data = TodaysData(inputs, cells, provenance(run, ground, cells) | origins, warnings)
        _add_own_inputs(run, ground, data)
        return data


def read_stored(run: Run, quantity_names: Sequence[str]) -> tuple[FrozenInputs, Values]:
    """A finished run's inputs, and its cells' values of these quantities."""
    from scenarios.results import read  # SQLAlchemy is slow to load

    stock = ["stock"] if run.building_classes else []
    names = ["municipality", "avs30", *quantity_names, *stock, *own_arrays(run)]
    stored = read.all_cells(run, list(dict.fromkeys(names)))
    mesh, keys, facilities = MESHES[run.mesh], stored.pop("key"), read.facilities(run.pk)
    facility_keys = mesh.keys_of(np.array([int(row["mesh_code"]) for row in facilities], np.int64))
    inputs = FrozenInputs(
        mesh=mesh,
        keys=keys,
        municipality=stored.pop("municipality"),
        municipality_codes=[f"{code:05}" for code in sorted(read.municipality_names(run.pk))],
        cells=stored_arrays(run, stored),
        own={name: statement(run, statement_name(name)) for name in own_input_names(run)},
        facilities=[
            row | {"cell": cell}
            for row, cell in zip(
                facilities, np.searchsorted(keys, facility_keys).tolist(), strict=True
            )
        ],
    )
    kind_of(run).add_stored_inputs(run, stored, inputs)
    return inputs, stored
