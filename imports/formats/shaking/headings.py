"""Tell from its heading what a column holds, and which case it belongs to.

No two publishers agree on headings, so these are matched by the words in them.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto

from imports.formats import values
from imports.formats.shaking.measures import INTENSITY, PGV


class Holds(Enum):
    MESH_CODE = auto()
    SHAKING = auto()
    CASE = auto()  # it names a case but no measure, as 陸側ケース does
    CLASSES = auto()
    BEDROCK = auto()
    HAZARD = auto()  # shaking with some chance in some years, from all earthquakes together
    OTHER = auto()  # known to be something else
    UNKNOWN = auto()


@dataclass(frozen=True)
class Meaning:
    holds: Holds
    measure: str = ""
    case: str = ""  # what is left of the heading without the measure and its unit
    rank: int = 0  # of two columns for one case and measure, the lower is read


def _words(japanese: str, english: str) -> re.Pattern[str]:
    """Japanese words match anywhere; English ones only whole, so that "lat" is not in "plate"."""
    return re.compile(rf"{japanese}|(?<![a-z])(?:{english})(?![a-z])", re.IGNORECASE)


_BRACKETED = re.compile(r"[(\[【〔][^)\]】〕]*[)\]】〕]")
_SIZE = r"(\d+k?m?|\d次|\d(st|nd|rd|th)|\d分の1|1/\d|基準|標準|地域)*"
_MESH_CODE = re.compile(
    rf"{_SIZE}(mesh|メッシュ){_SIZE}(code|cd|id|no|コード|番号)?{_SIZE}|(key|grid)?code|コード"
)
_HAZARD = re.compile(r"t\d\d_p\d\d_(si|sv)|a\d+k?_(si|sv)", re.IGNORECASE)
_BEDROCK = _words("基盤", r"bedrock|engineering|base_?rock|bv|bi|pbv|pgv_?(b|[3-7]00)")
_OTHER = _words(
    "増分|増幅|確率|偏差|誤差|差分|震度差|液状化|沈下|加速度|変位|応答|周期|[SP]波|SI値|緯度|経度|"
    "標高|深さ|距離|地形|コード|番号|人口|棟数|全壊|半壊|焼失|死者|負傷|浸水|津波|面積|率|対数|σ|上限|下限",
    r"lat|latitude|lon|longitude|a?vs|arv|amp|amplification|increment|delta|diff|pga|pl|fl|mmi|"
    r"liq|liquefaction|settlement|sigma|sd|std|ps|prob|probability|chance|distance|depth|code|id|"
    r"log|ln|low|high|gal|si\W*(kine|cm/s)",
)
_CLASSES = _words("震度階|階級|ランク|震度区分", "class|rank|scale")
# In order of preference. The Cabinet Office's Ia is its I before rounding.
_MEASURES = (
    (PGV, _words("最大速度|速度", r"pgv|sv|peak[ _]ground[ _]velocity")),
    (INTENSITY, re.compile(r"参考震度|^Ia$", re.IGNORECASE)),
    (INTENSITY, _words("計測震度", "intensity|i_?jma|ave_si")),
    (INTENSITY, _words("震度", "jma|shindo|sindo")),
    (INTENSITY, _words("^I$", "si")),
)
_FILLER = _words(
    "地表面?(での|の|における)?|気象庁|水平|推計|予測|想定|期待値|値$|日本測地系|世界測地系",
    r"surface|instrumental|seismic|jma|[cm]?m[/_]s(ec)?|cms|kine",
)
_CASE = _words(
    r".ケース|ケース.|基本|陸側|東側|西側|経験的手法|.地震|.断層|トラフ|シナリオ.",
    r"(case|scenario)[ _-]?\w+|\w+[ _-]case",
)


def meaning_of(heading: str) -> Meaning:
    """What a heading says about its column."""
    text = values.tidy(heading).lstrip("# ")
    if not text or len(text) > 200:
        return Meaning(Holds.UNKNOWN)
    if _MESH_CODE.fullmatch(re.sub(r"[\s_\-.・*:]", "", _BRACKETED.sub("", text.lower()))):
        return Meaning(Holds.MESH_CODE)
    for holds, pattern in ((Holds.HAZARD, _HAZARD), (Holds.OTHER, _OTHER)):
        if pattern.search(text):
            return Meaning(holds)
    if _BEDROCK.search(text):
        return Meaning(Holds.BEDROCK)
    if _CLASSES.search(text):
        return Meaning(Holds.CLASSES)
    for rank, (measure, pattern) in enumerate(_MEASURES):
        if pattern.search(text):
            return Meaning(Holds.SHAKING, measure, _case_in(pattern.sub(" ", text)), rank)
    if _CASE.search(text):
        return Meaning(Holds.CASE, case=_case_in(text))
    return Meaning(Holds.UNKNOWN)


def _case_in(text: str) -> str:
    words = re.split(r"[\s_()\[\]【】〔〕:・,]+", _FILLER.sub(" ", text.strip()))
    return " ".join(filter(None, (word.strip("-の") for word in words)))


def is_about_bedrock(title: str) -> bool:
    """Whether a title speaks of the bedrock and not of the surface."""
    return bool(_BEDROCK.search(title)) and not re.search("地表|surface", title, re.IGNORECASE)


def measure_in_title(title: str) -> str | None:
    """The measure of columns that name only their case. None if the title says it isn't shaking."""
    if is_about_bedrock(title):
        return None
    title = re.sub("加速度|[SP]波速度|震度増分", " pga ", title)
    named = {measure for measure, pattern in _MEASURES if pattern.search(title)}
    if named:
        return PGV if named == {PGV} else INTENSITY
    return None if _words("液状化|沈下|浸水|増幅", "pl|pga|liq").search(title) else INTENSITY
