"""Municipal boundaries from MLIT (N03) or e-Stat: shapefile, GeoJSON, TopoJSON or GeoPackage."""

import re
from pathlib import PurePosixPath

from imports.formats.boundaries import gdal
from imports.formats.boundaries.n03 import MunicipalityRecord, read_boundaries
from imports.formats.files import InputFile
from imports.formats.first_text import first_text
from imports.formats.json_stream import is_json
from imports.formats.reading import Reading

__all__ = ["MunicipalityRecord", "came_along", "read_boundaries", "recognises"]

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


def came_along(file: InputFile, files: list[InputFile], reading: Reading) -> bool:
    """Whether it is another form of one of these shapefiles, as the GML in MLIT's download is."""
    stem = file.name.removesuffix(file.suffix)
    is_published = bool(_PUBLISHED_NAME.match(PurePosixPath(file.name).name))
    return is_published and any(other.name == f"{stem}.shp" for other in files)
