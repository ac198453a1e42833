"""The names and addresses of the published files. Yuremap only links to them, and fetches none."""

from dataclasses import dataclass

_JSHIS = "https://www.j-shis.bosai.go.jp/map/JSHIS2/data"
_FAULTS_YEAR = 2024
_BOUNDARIES_YEAR = 2025
_CENSUS_TABLE = "T001102"  # 2020, people and households, in 250 m cells
NEWEST_GROUND = "V4"

# The pages that offer the files, for when a publisher has moved one or issued a newer edition.
JSHIS_PAGE = "https://www.j-shis.bosai.go.jp/download"
BOUNDARIES_PAGE = "https://nlftp.mlit.go.jp/ksj/"
CENSUS_PAGE = "https://www.e-stat.go.jp/gis"
SHELTERS_PAGE = "https://www.gsi.go.jp/bousaichiri/hinanbasho.html"
STATIONS_PAGE = "https://www.data.jma.go.jp/eqev/data/bulletin/shindo.html"


@dataclass(frozen=True)
class Download:
    name: str
    url: str


def _in_folder(folder: str, name: str) -> Download:
    return Download(name, f"{folder}/{name}")


def ground(mesh: int, version: str = NEWEST_GROUND) -> Download:
    """J-SHIS's surface ground of one first-level mesh."""
    folder = f"{_JSHIS}/Z/{version}/JAPAN/AMP/VS400_M250"
    return _in_folder(folder, f"Z-{version}-JAPAN-AMP-VS400_M250-{mesh}.zip")


def national_ground() -> Download:
    folder = f"{_JSHIS}/Z/{NEWEST_GROUND}/JAPAN/AMP"
    return _in_folder(folder, f"Z-{NEWEST_GROUND}-JAPAN-AMP-VS400_M250.zip")


def faults() -> Download:
    """The national hazard maps' parameters: every fault's shape, and its activity."""
    return _in_folder(f"{_JSHIS}/P/Y{_FAULTS_YEAR}", f"P-Y{_FAULTS_YEAR}-PRM.zip")


def boundaries(prefecture: str) -> Download:
    folder = f"{BOUNDARIES_PAGE}gml/data/N03/N03-{_BOUNDARIES_YEAR}"
    return _in_folder(folder, f"N03-{_BOUNDARIES_YEAR}0101_{prefecture}_GML.zip")


def population(prefecture: str) -> Download:
    query = f"statsId={_CENSUS_TABLE}&code={prefecture}&downloadType=2"
    url = f"{CENSUS_PAGE}/statmap-search/data?{query}"
    return Download(f"tbl{_CENSUS_TABLE}Q{prefecture}.zip", url)


def shelters(prefecture: str) -> Download:
    """GSI's list of designated shelters (指定避難所). Its _2 lists places to flee to instead."""
    folder = "https://hinanmap.gsi.go.jp/hinanjocp/defaultFtpData/csv"
    return _in_folder(folder, f"{prefecture}000_1.csv")


def stations() -> Download:
    return _in_folder("https://www.data.jma.go.jp/eqev/data/bulletin/data/shindo", "code_p.zip")
