"""Imports of ground models and municipal boundaries."""

import json

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy

from engine.messages import Message as _
from engine.messages import Refusal
from ground.cells import store_cells
from ground.models import Basis, GroundModel
from ground.municipalities import store_municipalities
from imports.formats import boundaries, ground, landforms
from imports.formats.boundaries import MunicipalityRecord, read_boundaries
from imports.formats.ground import GroundCells, read_ground
from imports.formats.landforms import ESTIMATES, Estimated, read_landforms
from imports.formats.reading import Reading
from imports.models import Import
from imports.registry import Kind, Recognition, Saved, Template


def _model_for(cells: GroundCells, job: Import) -> GroundModel:
    model, _is_new = GroundModel.objects.get_or_create(
        name=job.options.get("name") or cells.edition or job.file_stem(),
        defaults={"mesh": cells.mesh.name, "imported_at": timezone.now()},
    )
    if model.is_sample:
        raise Refusal(_("That is the name of the sample's ground model. Choose another name."))
    if model.mesh != cells.mesh.name:
        raise Refusal(
            _(
                "The ground model “%(name)s” has %(has)s cells, and these are %(given)s. "
                "Choose another name.",
                name=model.name,
                has=model.mesh,
                given=cells.mesh.name,
            )
        )
    if cells.edition and not model.credit:
        model.credit = f"防災科学技術研究所 (NIED) {cells.edition}"
    return model


def _save_ground(
    cells: GroundCells, job: Import, reading: Reading, basis: int = Basis.IMPORTED
) -> Saved:
    model = _model_for(cells, job)
    changes = store_cells(model, cells.keys, cells.avs30_m_s, cells.landform, basis, job.pk)
    model.imports.add(job)
    summary = [
        _(
            "Cells read: %(read)s (new: %(added)s; with a changed AVS30: %(replaced)s).",
            read=f"{len(cells.keys):,}",
            added=f"{changes.added:,}",
            replaced=f"{changes.replaced:,}",
        ),
        _(
            "Ground model “%(name)s” (%(mesh)s): %(cells)s cells, of which %(without)s are water "
            "or blank and get no result.",
            name=model.name,
            mesh=model.mesh,
            cells=f"{model.cells:,}",
            without=f"{model.cells_without_avs30:,}",
        ),
    ]
    return Saved(summary, reverse("admin:ground_groundmodel_change", args=[model.pk]))


_BASES = dict(zip(ESTIMATES, (Basis.MATSUOKA, Basis.CABINET, Basis.CABINET_LOWERED), strict=True))


def _save_landforms(estimated: Estimated, job: Import, reading: Reading) -> Saved:
    return _save_ground(estimated.cells, job, reading, _BASES[estimated.estimate])


def _landform_options() -> dict[str, forms.Field]:
    estimates = [
        ("", gettext_lazy("As the class column's heading says")),
        *((name, basis.label) for name, basis in _BASES.items()),
    ]
    lows = [("", gettext_lazy("The class's lower limit")), ("unknown", gettext_lazy("No AVS30"))]
    return {
        "estimate": forms.ChoiceField(
            label=gettext_lazy("Estimate by"), choices=estimates, required=False
        ),
        "sea_level": forms.ChoiceField(
            label=gettext_lazy("At or below sea level"),
            choices=lows,
            required=False,
            help_text=gettext_lazy("For the Cabinet Office's classes that depend on elevation."),
        ),
    }


def _save_municipalities(records: list[MunicipalityRecord], job: Import, reading: Reading) -> Saved:
    changes = store_municipalities(records, job)
    summary = [
        _(
            "Municipalities read: %(read)s (new: %(added)s; changed: %(updated)s).",
            read=f"{len(records):,}",
            added=f"{changes.added:,}",
            updated=f"{changes.updated:,}",
        )
    ]
    if changes.samples_removed:
        summary.append(_("They replace the sample's boundaries."))
    if changes.absorbed:
        summary.append(
            _(
                "Removed, because the new boundaries cover their land: %(names)s. "
                "Earlier runs keep them.",
                names=", ".join(changes.absorbed),
            )
        )
    return Saved(summary, reverse("admin:ground_municipality_changelist"))


GROUND = Kind(
    name="ground",
    label=gettext_lazy("Surface ground (AVS30)"),
    formats=gettext_lazy(
        "J-SHIS surface ground (V3 or V4), or a CSV or Excel table of mesh code and AVS30 (m/s)."
    ),
    where=gettext_lazy(
        "On the download page of J-SHIS (NIED), choose surface ground in CSV, for the whole "
        "country or for each first-level mesh that you need. Its name begins with Z-V4-JAPAN-AMP."
    ),
    where_url="https://www.j-shis.bosai.go.jp/download",
    template=Template(
        "ground.csv", "メッシュコード (mesh_code),AVS30 (m/s)\n5235502811,350\n5235502812,420.5\n"
    ),
    permission="ground.add_groundmodel",
    read=read_ground,
    save=_save_ground,
    options=("name", "datum", "cell_order"),
    recognition=Recognition(layouts=(ground.LAYOUT,)),
    order=1,
)

LANDFORMS = Kind(
    name="landforms",
    label=gettext_lazy("Landforms (to estimate AVS30)"),
    formats=gettext_lazy(
        "A CSV or Excel table of mesh code, class (jcode, or cabinet_code), elevation (m), slope "
        "(1000 × tan) and distance (km). It becomes a ground model."
    ),
    where=gettext_lazy(
        "Take the classes from J-SHIS or a land classification survey, and work out the rest in "
        "a GIS. The distance is to old mountains or hills; for the Cabinet Office, to a main river."
    ),
    where_url="https://www.j-shis.bosai.go.jp/download",
    template=Template(
        "landforms.csv",
        "メッシュコード (mesh_code),微地形区分コード (jcode),標高 (m),傾斜 (slope),距離 (km)\n"
        "5235502811,1p,320,410,0\n5235502812,13,4.5,2,3.2\n",
    ),
    permission="ground.add_groundmodel",
    read=read_landforms,
    save=_save_landforms,
    options=("name", "estimate", "sea_level", "datum", "cell_order"),
    option_fields=_landform_options,
    recognition=Recognition(layouts=(landforms.LAYOUT,)),
    order=20,
)

_EXAMPLE_TOWN = {
    "type": "Feature",
    "properties": {"N03_004": "見本町", "N03_007": "28999"},
    "geometry": {
        "type": "Polygon",
        "coordinates": [
            [[135.0, 35.0], [135.1, 35.0], [135.1, 35.1], [135.0, 35.1], [135.0, 35.0]]
        ],
    },
}
MUNICIPALITIES = Kind(
    name="municipalities",
    label=gettext_lazy("Municipal boundaries"),
    formats=gettext_lazy(
        "MLIT's administrative boundaries (N03) as a zipped shapefile, GeoJSON, TopoJSON or "
        "GeoPackage; or e-Stat's small areas."
    ),
    where=gettext_lazy(
        "On MLIT's National Land Numerical Information site, open Administrative Areas (N03) and "
        "download your prefecture's zip."
    ),
    where_url="https://nlftp.mlit.go.jp/ksj/",
    template=Template(
        "municipalities.geojson",
        json.dumps({"type": "FeatureCollection", "features": [_EXAMPLE_TOWN]}, ensure_ascii=False),
    ),
    permission="ground.add_municipality",
    read=read_boundaries,
    save=_save_municipalities,
    recognition=Recognition(boundaries.recognises, companion=boundaries.came_along),
    order=2,
)
