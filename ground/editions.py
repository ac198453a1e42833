"""Derive a ground model from another, with boreholes and surveys overriding their cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np
from django.db import connection, transaction

from engine.mesh import MESHES
from engine.messages import Message as _
from engine.messages import Refusal
from engine.site.borehole import TOP_GAP_M
from ground.cells import cell_facts, store_cells
from ground.models import Basis, Borehole, GroundModel

KYOTO_DEPTH_M = 20
_BEST_FIRST = (Basis.MEASURED, Basis.SURVEY, Basis.N_VALUES)
_COPY = """INSERT INTO ground_groundblock
        (model_id, block, cells, place, avs30, landform, basis, origin)
    SELECT %s, block, cells, place, avs30, landform, basis, origin
    FROM ground_groundblock WHERE model_id = %s"""


@dataclass(frozen=True)
class MeasuredSite:
    pk: int
    name: str
    lat_deg: float
    lon_deg: float
    avs30_m_s: float
    basis: Basis
    depth_m: float = 0
    import_id: int | None = None


# The app that holds the surveys lies above this one, so it adds its function here as it starts.
SURVEY_SOURCES: list[Callable[[], Iterable[MeasuredSite]]] = []


def _rank(hole: Borehole) -> Basis:
    """A hole counts as measured only if its measured Vs begins near the surface."""
    if hole.avs30_basis == "measured_and_n_values":
        is_near = hole.column().measured[0].top_m <= TOP_GAP_M
        return Basis.MEASURED if is_near else Basis.N_VALUES
    return Basis.N_VALUES if hole.avs30_basis == "n_values" else Basis.MEASURED


def _boreholes(least_depth_m: float) -> Iterator[MeasuredSite]:
    usable = Borehole.objects.filter(
        depth_m__gte=least_depth_m, exclusion="", is_sample=False
    ).exclude(avs30_m_s=None)
    # A log that was published twice is still one piece of evidence.
    same = ("name", "lat_deg", "lon_deg", "depth_m", "avs30_m_s")
    firsts = usable.order_by(*same, "id").distinct(*same)
    for hole in Borehole.objects.filter(pk__in=firsts.values("pk")).defer("log"):
        yield MeasuredSite(
            hole.pk,
            str(hole),
            hole.lat_deg,
            hole.lon_deg,
            hole.avs30_m_s or 0,
            _rank(hole),
            hole.known_to_m,
            hole.origin_id,
        )


def _deciding(sites: list[MeasuredSite]) -> list[MeasuredSite]:
    """Those of the best kind. The deepest comes first."""
    best = min((site.basis for site in sites), key=_BEST_FIRST.index)
    return sorted((site for site in sites if site.basis == best), key=lambda site: -site.depth_m)


@transaction.atomic
def derive_edition(
    base: GroundModel, name: str, least_depth_m: float = KYOTO_DEPTH_M, with_surveys: bool = True
) -> GroundModel:
    """A cell with several sites of one kind takes their geometric mean."""
    if GroundModel.objects.filter(name=name).exists():
        raise Refusal(_("A ground model has this name already. Choose another."))
    base = GroundModel.objects.select_for_update(no_key=True).get(pk=base.pk)
    mesh, by_key = MESHES[base.mesh], defaultdict(list)
    surveys = [site for source in SURVEY_SOURCES if with_surveys for site in source()]
    for site in (*_boreholes(least_depth_m), *surveys):
        by_key[int(mesh.keys_at(site.lat_deg, site.lon_deg))].append(site)
    facts = cell_facts(base, list(by_key))
    if not facts:
        raise Refusal(
            _(
                "No borehole of %(depth)s m or more, and no adopted survey, "
                "lies in this ground model.",
                depth=f"{least_depth_m:g}",
            )
        )
    deciding = {key: _deciding(by_key[key]) for key in sorted(facts)}
    used = [site for sites in deciding.values() for site in sites]
    copied = (
        "credit",
        "mesh",
        "is_sample",
        "cells",
        "cells_without_avs30",
        "extent",
        "imported_at",
        "landforms",
    )
    edition = GroundModel.objects.create(
        name=name,
        derivation={
            "base": base.name,
            "base_id": base.pk,
            "least_depth_m": least_depth_m,
            "cells": len(facts),
            "surveys": {str(site.pk): site.name for site in used if site.basis == Basis.SURVEY},
        },
        **{field: getattr(base, field) for field in copied},
    )
    with connection.cursor() as cursor:
        cursor.execute(_COPY, [edition.pk, base.pk])
    store_cells(
        edition,
        np.array(list(deciding)),
        np.array([geometric_mean(site.avs30_m_s for site in sites) for sites in deciding.values()]),
        np.array([facts[key]["landform"] for key in deciding]),
        np.array([sites[0].basis for sites in deciding.values()]),
        np.array([sites[0].pk for sites in deciding.values()]),
    )
    origins = {site.import_id for site in used if site.import_id}
    edition.imports.set([*base.imports.values_list("pk", flat=True), *origins])
    return edition
