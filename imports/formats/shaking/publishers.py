"""What the names and headings of J-SHIS's and the Cabinet Office's files tell."""

import re
from collections.abc import Iterable

from imports.formats import values
from imports.formats.files import InputFile

JSHIS_CREDIT = "防災科学技術研究所 (NIED) J-SHIS"
TOKYO_MARK = "N"  # J-SHIS ends a mesh code with it if the mesh is in the Tokyo datum

_JSHIS_LAYOUTS = (
    {"CODE", "BV", "BI", "EB", "AMP", "SI"},  # a scenario map
    {"CODE", "AVE_SI", "I45_PS", "I50_PS", "I55_PS", "I60_PS"},  # a conditional-probability map
)
_JSHIS_SERIES = re.compile(r"^[SC]-V[\d.]+-")
_JSHIS_MAP = re.compile(r"([SC]-V[\d.]+-[\w-]+?)-MAP(?:-SHAPE)?-(CASE\d+)", re.IGNORECASE)
# The Cabinet Office has a file for each case: Eq_1.csv, Eq_1E.csv, Eq_champ.csv.
_NAMED_CASE = re.compile(
    r"(?<![a-z])(?:Eq_[a-z\d]+|case[ _-]?\d+)|ケース\d+|(?:基本|陸側|東側|西側)ケース|経験的手法",
    re.IGNORECASE,
)
_COMPANION = re.compile(r"[SC]-V[\d.]+-(?!.*-MAP).*|(.*_)?Liq_\w+\.csv", re.IGNORECASE)


def is_jshis(headings: Iterable[str]) -> bool:
    """Whether these are certainly the headings of one of J-SHIS's maps."""
    given = {heading.upper() for heading in headings}
    return any(layout <= given for layout in _JSHIS_LAYOUTS)


def is_companion(file: InputFile) -> bool:
    """Whether a file is the fault or liquefaction data that comes in one archive with a map."""
    return file.from_archive and bool(_COMPANION.fullmatch(file.name.rpartition("/")[2]))


def case_in_name(name: str) -> str:
    """The case that the name of a file or sheet states, or "". The innermost name counts."""
    for part in reversed(re.split(r"/| \[", values.tidy(name))):
        if jshis := _JSHIS_MAP.search(part):
            return f"{jshis[1]}-{jshis[2]}".upper()
        if named := _NAMED_CASE.search(part):
            return named[0]
    return ""


def without_shared_series(names: list[str]) -> list[str]:
    """Names of cases, without J-SHIS's "S-V2-" unless it is needed to tell them apart."""
    short = [_JSHIS_SERIES.sub("", name) for name in names]
    return short if len(set(short)) == len(set(names)) else names
