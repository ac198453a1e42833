"""What an import accepts: well above national data (220 MB, 6.2 million rows)."""

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 4_000_000_000
ARCHIVE_MEMBERS = 20_000
ARCHIVE_DEPTH = 5
# Real documents nest less than 15 deep. A parser's memory can grow with the square of the depth.
JSON_DEPTH = 64
XML_DEPTH = 64
CRS_CHARACTERS = 20_000
ROWS = 20_000_000
# Workbooks and TopoJSON are held in memory whole, so they get less room.
WORKBOOK_BYTES = 500_000_000
WORKBOOK_CELLS = 30_000_000
TOPOJSON_BYTES = 300_000_000
RECORD_BYTES = 50_000_000
WIN_BYTES = 100_000_000  # all the WIN records of one import, which are held in memory together
PLANES_PER_FAULT = 200
POINTS_PER_FAULT = 100_000
PROBLEMS = 50


def is_plain_crs(text: str) -> bool:
    """Whether PROJ may be given this. PROJJSON would be parsed with no limit of nesting."""
    return len(text) <= CRS_CHARACTERS and "{" not in text
