"""Municipal boundaries from MLIT (N03) or e-Stat: shapefile, GeoJSON, TopoJSON or GeoPackage."""

import re
from pathlib import PurePosixPath

from imports.formats.boundaries import gdal
from imports.formats.boundaries.n03 import MunicipalityRecord, read_boundaries
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.json_stream import is_json

__all__ = ["MunicipalityRecord", "read_boundaries", "recognises"]

# MLIT's N03-20240101_26, and e-Stat's r2ka26 (small areas) or r2kb12217 (basic unit blocks).
_PUBLISHED_NAME = re.compile(r"n03[-_]|[hr]\d{1,2}k[ab]\d{2}", re.IGNORECASE)


def recognises(file: InputFile) -> bool:
    """Whether it holds N03's or e-Stat's areas, or is a part of such a shapefile.

    Of a shapefile that was renamed, only the .dbf can be told. Its other parts go where that does.
    """
    has_name = bool(_PUBLISHED_NAME.match(PurePosixPath(file.name).name))
    if file.suffix == ".dbf":
        text = file.head(8192).decode("latin-1")
    elif file.suffix in gdal.SHAPEFILE_PARTS or file.head(16) == gdal.GEOPACKAGE_MAGIC:
        return has_name
    elif is_json(file):
        text = first_text(file)
    else:
        return False
    text = text.upper()
    return has_name or "N03_007" in text or ("KEY_CODE" in text and "CITY_NAME" in text)
