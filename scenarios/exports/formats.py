"""Every format that a run can be written in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.excel import WORKBOOK_TYPE, excel_csv
from scenarios.consequences.base import DEFAULT_RETROFIT_PERCENT
from scenarios.consequences.tables import damage_table_names, damage_tables
from scenarios.exports import picture, raster, report, vector, workbook
from scenarios.exports.cells import cell_table
from scenarios.models import Run
from scenarios.pages.comparison import station_table
from scenarios.pages.tables import Row, fault_table, municipality_table, with_notice
from scenarios.pages.wave_tables import site_table, spectrum_table, wave_table

_OF_SHAKING: dict[str, Callable[[Run], Iterator[Row]]] = {
    "cells": cell_table,
    "municipalities": municipality_table,
    "stations": station_table,
    "faults": fault_table,
    "sites": site_table,
    "spectra": spectrum_table,
    "waves": wave_table,
}
TABLES = (*_OF_SHAKING, "collapse", "retrofit", "population", "facility-classes", "facilities")


def table_names() -> list[str]:
    """Every table that CSV can hold: those above, and those that consequences declare."""
    return list(dict.fromkeys([*TABLES, *damage_table_names()]))


def table_rows(
    run: Run, name: str, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> Iterator[Row]:
    if name in _OF_SHAKING:
        return _OF_SHAKING[name](run)
    for table in damage_tables(run, retrofit_percent):
        if table.name == name:
            return with_notice(run, table.headings, table.rows)
    return iter([[str(_("No data"))]])


@dataclass(frozen=True)
class Format:
    label: StrOrPromise
    content_type: str
    write: Callable[[Run, Path, Callable[[float], None]], None]


def write_csv(
    run: Run, path: Path, progress: Callable[[float], None], table: str = "cells"
) -> None:
    with path.open("wb") as stream:
        stream.writelines(
            excel_csv(cell_table(run, progress) if table == "cells" else table_rows(run, table))
        )


# By the extension of their files.
FORMATS = {
    "pdf": Format(_("PDF report"), "application/pdf", report.write_pdf),
    "docx": Format(_("Word report"), report.WORD_TYPE, report.write_word),
    "xlsx": Format(_("Excel workbook"), WORKBOOK_TYPE, workbook.write),
    "png": Format(_("Map picture (PNG)"), "image/png", picture.write_png),
    "gpkg": Format(
        _("GeoPackage (for QGIS)"), "application/geopackage+sqlite3", vector.write_geopackage
    ),
    "geojson": Format("GeoJSON", "application/geo+json", vector.write_geojson),
    "tif": Format("GeoTIFF", "image/tiff", raster.write_geotiff),
    "csv": Format(_("CSV by cell"), "text/csv; charset=utf-8", write_csv),
}


def file_name(run: Run, suffix: str, table: str = "") -> str:
    parts = ["run", str(run.pk), table, "sample" if run.uses_sample else ""]
    return f"{'-'.join(filter(None, parts))}.{suffix}"
