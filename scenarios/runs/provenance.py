"""Where a run's ground and boundaries came from."""

from typing import Any

from ground.areas import AreaCells, boundaries_stamp
from ground.models import GroundModel
from scenarios.models import Run
from scenarios.results.origins import files_of


def provenance(run: Run, ground: GroundModel, cells: AreaCells) -> dict[str, Any]:
    """Their part of Run.provenance."""
    return {
        "ground": {
            "mesh": ground.mesh,
            "revision": ground.revision,
            "credit": ground.credit,
            "derivation": ground.derivation,
            "files": files_of(ground.imports.values_list("pk", flat=True)),
        },
        "boundaries": {
            "stamp": boundaries_stamp(run.frozen_area(), ground),
            "files": files_of(town.origin_id for town in cells.towns),
        },
    }
