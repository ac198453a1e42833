"""The zips of several files that a run can be written as, beside the single files of FORMATS."""

from django.utils.translation import gettext_lazy as _

from scenarios.exports.formats import FORMATS, Format
from scenarios.exports.raster import write_geotiff_with_style
from scenarios.exports.residents.writers import write_run_sheets, write_run_web_folder

_ZIP = "application/zip"
# By the ending of their files' names.
BUNDLES = {
    "tif.zip": Format(_("GeoTIFF with its style (zip, for QGIS)"), _ZIP, write_geotiff_with_style),
    "sheets.zip": Format(_("Residents' maps (A3, all in a zip)"), _ZIP, write_run_sheets),
    "web.zip": Format(_("Residents' web map (zip)"), _ZIP, write_run_web_folder),
}
# All that the site, the API and the command offer.
DOWNLOADS = FORMATS | BUNDLES
