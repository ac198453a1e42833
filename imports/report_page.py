"""What the page of an import shows beside its stored report."""

from typing import Any

from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from core.charts import BLUE
from core.excel import csv_response
from imports import report
from imports.models import Import

LISTINGS = {"left-out": "left_out", "warnings": "warnings"}  # by their names in addresses
_MARGIN_DEG = 0.08


def listing_download(job: Import, name: str) -> StreamingHttpResponse:
    """One of LISTINGS in full, as CSV."""
    findings = job.listing.get(LISTINGS[name], job.report.get(LISTINGS[name], []))
    # The rows are made now, while the reader's language is in force.
    return csv_response(list(report.download_rows(findings)), f"import-{job.pk}-{name}.csv")


def positions_map(job: Import) -> dict[str, Any] | None:
    """The positions that a check found, as the maps' script takes them."""
    if not (positions := job.listing.get("positions")):
        return None
    points = []
    for lat_deg, lon_deg, name, file, row in positions:
        rows = [(_("Value"), name), (_("File"), file), (_("Row"), row)]
        rows += [(_("latitude"), lat_deg), (_("longitude"), lon_deg)]
        shown = [(label, str(value)) for label, value in rows if value]
        points.append({"at": (lat_deg, lon_deg), "colour": BLUE, "rows": shown})
    lats, lons = zip(*(position[:2] for position in positions), strict=True)
    south_west = min(lons) - _MARGIN_DEG, min(lats) - _MARGIN_DEG
    return {
        "points": points,
        "extent": [*south_west, max(lons) + _MARGIN_DEG, max(lats) + _MARGIN_DEG],
    }


def stored_as(job: Import) -> Import | None:
    """The import that stored what a check showed, if the user went on."""
    later = Import.objects.filter(pk__gt=job.pk, options__preview=job.pk).defer("report", "listing")
    found: Import | None = later.filter(status__in=(*Import.UNFINISHED, Import.Status.DONE)).first()
    return found
