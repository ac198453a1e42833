"""The checksum of a run's inputs: of all that decides its figures, and of nothing else.

Equal inputs give equal sums, in every version. So what format 1 covered is hashed as it was then,
from the stored JSON, and anything newer extends that sum only in runs that have it.
"""

import hashlib
import json
from typing import Any

import numpy as np

from engine.arrays import add_floats
from engine.cells import Cells
from scenarios.consequences.base import Consequence
from scenarios.consequences.exposure import Exposure
from scenarios.consequences.registry import decisive_part
from scenarios.models import Run
from scenarios.results.outcome import FrozenInputs
from scenarios.shaking.registry import kind_of
from scenarios.snapshot import FORMAT_1_CONSEQUENCES, FORMAT_1_PROCEDURES

_CELLS_OF_FORMAT_1 = ("avs30", "population", "stock")


def decisive_waves(snapshot: dict[str, Any]) -> dict[str, Any]:
    """The parts of the detailed method that decide the figures."""
    waves = snapshot.get("waves", {})
    return {name: waves[name] for name in ("source", "settings", "sites", "layers") if waves}


def shaking_checksum(
    run: Run, keys: Any, municipality: Any, avs30_m_s: Any, tops: Cells | None = None
) -> str:
    """The SHA-256 of the source, the method and the ground, as format 1 defined it."""
    settings = {
        "source": run.snapshot.get("source")
        or [part["source"] for part in run.snapshot.get("sources", ())],
        "method": run.snapshot["method"],
        "mesh": run.mesh,
    }
    if observations := run.snapshot.get("observations"):
        decisive = ("lat_deg", "lon_deg", "avs30_m_s", "pgv_cm_s", "intensity")
        settings["observations"] = [[row[name] for name in decisive] for row in observations]
    if waves := decisive_waves(run.snapshot):
        settings["waves"] = waves | {"layers": waves["layers"] | {"digest": tops and tops.digest()}}
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True, separators=(",", ":")).encode())
    digest.update(np.ascontiguousarray(keys, "<i8").data)
    digest.update(np.ascontiguousarray(municipality, "<i4").data)
    add_floats(digest, avs30_m_s, unknown=0)
    return digest.hexdigest()


def checksum_of(run: Run, inputs: FrozenInputs, consequences: list[Consequence]) -> str:
    """The checksum of a run that has these consequences."""
    cells = inputs.cells
    checksum = shaking_checksum(
        run, inputs.keys, inputs.municipality, cells["avs30"], inputs.layer_tops
    )
    exposure = Exposure(cells.get("population"), cells.get("stock"), inputs.facilities)
    checksum = exposure.add_to(checksum, run)

    newer: dict[str, dict[str, Any]] = {
        "procedures": {
            n: key for n, key in run.frozen.procedures.items() if key != FORMAT_1_PROCEDURES.get(n)
        },
        "consequences": {
            each.name: decisive_part(run.frozen.consequences[each.name])
            for each in consequences
            if each.key != FORMAT_1_CONSEQUENCES.get(each.name)
        },
    }
    if parts := kind_of(run).decisive_parts(run, inputs):
        newer["shaking"] = parts
    needed = {*kind_of(run).decisive_cells}
    for consequence in consequences:
        needed |= {*consequence.needs, *consequence.uses}
        for own in consequence.inputs:
            if own.name in inputs.own:
                newer.setdefault("inputs", {})[own.name] = inputs.own[own.name]["data"]
                needed.update(run.provenance[own.name]["arrays"])
    arrays = sorted(needed.intersection(cells).difference(_CELLS_OF_FORMAT_1))
    if not (arrays or any(newer.values())):
        return checksum
    digest = hashlib.sha256(json.dumps([checksum, newer, arrays], sort_keys=True).encode())
    for name in arrays:
        add_floats(digest, cells[name], unknown=-np.inf)  # no input is infinite
    return digest.hexdigest()
