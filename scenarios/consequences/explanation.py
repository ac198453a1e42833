"""Warnings about the people and the buildings of a run."""

from collections.abc import Iterator
from typing import Any

from engine.explanation import Caution
from engine.mesh import MESHES
from engine.messages import Message as _
from scenarios.models import Run


def exposure_warnings(run: Run, whole: dict[str, Any]) -> Iterator[Caution]:
    """What a reader must know of the data. `whole` has the figures of the whole area."""
    buildings = run.provenance.get("buildings", {})
    if buildings.get("is_sample"):
        yield Caution("sample_buildings", _("SAMPLE: the numbers of buildings are invented."))
    if any(
        run.provenance.get(n, {}).get("is_sample") for n in ("population", "daytime_population")
    ):
        yield Caution("sample_population", _("SAMPLE: the numbers of people are invented."))
    if run.counts_buildings and buildings["by"] != "mesh_code":
        message = _(
            "The buildings of each municipality or district were spread over its cells by "
            "population, or evenly where there is none. A single cell's number is only a guide."
        )
        yield Caution("buildings_spread", message)
    for name, missing in (
        ("population", "cells_without_population"),
        ("buildings", "cells_without_stock"),
    ):
        if not (about := run.provenance.get(name)):
            continue
        if about["mesh"] and MESHES[about["mesh"]].side < MESHES[run.mesh].side:
            message = _(
                "“%(name)s” has %(mesh)s cells. Each was divided evenly over its land.",
                name=about["name"],
                mesh=MESHES[about["mesh"]].label,
            )
            yield Caution(f"{name}_coarser", message)
        if whole[missing]:
            message = _(
                "Cells that “%(name)s” has no data for, which are unknown and not zero: %(cells)s.",
                name=about["name"],
                cells=f"{whole[missing]:,}",
            )
            yield Caution(f"{name}_unknown", message)
        if about["beyond"] >= 0.5 and about.get("counted", True):
            message = _(
                "Of “%(name)s”, %(count)s lie in the box but outside both the ground model and the "
                "boundaries, and have no result.",
                name=about["name"],
                count=f"{about['beyond']:,.0f}",
            )
            yield Caution(f"{name}_beyond", message)
    if whole.get("buildings_without_result"):
        message = _(
            "Buildings in cells with no intensity, left out of the collapse: %(count)s.",
            count=f"{whole['buildings_without_result']:,.0f}",
        )
        yield Caution("buildings_without_result", message)
