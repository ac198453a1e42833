"""What a heading, a title or a note says about the numbers below it.

These functions only read words. imports/formats/meaning.py decides which column they bear on.
"""

import re
from datetime import UTC, tzinfo
from enum import Enum

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values
from imports.formats.times import JST

# For each unit of a column, the factor from the other units that a file may state.
UNITS: dict[str, dict[str, float]] = {
    "km": {"km": 1, "m": 0.001},
    "m/s": {"m/s": 1, "m/sec": 1, "km/s": 1000, "km/sec": 1000, "cm/s": 0.01},
    "km/s": {"km/s": 1, "km/sec": 1, "m/s": 0.001, "m/sec": 0.001},
    "°": {"deg": 1},
    "m": {"m": 1, "km": 1000},
    "mm": {"mm": 1},
    "s": {"s": 1, "sec": 1},
    "cm/s": {"cm/s": 1, "cm/sec": 1, "kine": 1, "m/s": 100, "mm/s": 0.1},
    "cm/s²": {
        **dict.fromkeys(("gal", "cm/s2", "cm/s/s", "cm/sec2"), 1),
        **dict.fromkeys(("m/s2", "m/s/s", "m/sec2"), 100),
        "g": 980.665,
        "%g": 9.80665,
    },
}
# Units of the same dimension that are not converted. A note in one of them is refused.
OTHER_UNITS = {
    **dict.fromkeys(("km", "m"), frozenset({"cm", "mm", "ft", "mi"})),
    **dict.fromkeys(("m/s", "km/s", "cm/s"), frozenset({"ft/s", "in/s", "km/h"})),
    "°": frozenset({"rad"}),
    "s": frozenset({"ms"}),
    "cm/s²": frozenset({"mgal", "mm/s2"}),
}
ANY_UNIT = {"hz"}.union(*UNITS.values(), *OTHER_UNITS.values())
_SPELLED_UNITS = {
    "キロメートル|kilomet(?:er|re)s?": "km",
    "センチメートル|centimet(?:er|re)s?": "cm",
    "ミリメートル": "mm",
    r"メートル|\bmet(?:er|re)s?": "m",
    r"フィート|\bfeet": "ft",
    r"ラジアン|\bradians?": "rad",
    "ミリガル": "mgal",
    "ガル": "gal",
    "カイン": "kine",
    "毎秒|/秒": "/s",
    r"パーセント|百分率|\bper ?cent(?:age)?s?": "%",
    r"(?<=[a-z])\^": "",
}
_UNIT = "%?[a-z/]+2?"
_MULTIPLES = {"十": 10, "百": 100, "千": 1000, "万": 10_000, "十万": 100_000, "百万": 1_000_000}
_MULTIPLES |= {"hundred": 100, "thousand": 1000, "million": 1_000_000}
_MULTIPLE = "|".join(sorted(_MULTIPLES, key=len, reverse=True))
COUNTERS = "棟戸件人名"
_INTRODUCED = r"(?:単位|\bunits?|は|\bin|[(\[【〔<:])\s*[:はが=]?\s*"
_TOKYO = "(?:旧?日本測地系|旧測地系|tokyo ?(?:datum|97)|epsg: ?4301|bessel|ベッセル)"
_WORLD = r"世界測地系?|新測地系|日本測地系\s*20\d\d|測地成果|jgd|wgs|epsg: ?(?:6668|4612|4326)"
DATUM_WORDS = rf"(?:{_WORLD}) ?(?:20\d\d|84)?|{_TOKYO}"


class Angle(Enum):
    """How a plain number stands for an angle."""

    DEGREES = "°"
    POINT_MINUTES_SECONDS = "DD.MMSS"
    MINUTES_SECONDS = "DDMMSS"
    MINUTES = "DDMM"
    POINT_MINUTES = "DD.MM"
    SECONDS = "″"
    MILLISECONDS = "0.001″"


_ANGLES = {
    r"(?:10|(?<!六)十)進|decimal": Angle.DEGREES,
    r"度\.分\.?秒|d+\.mm\.?ss": Angle.POINT_MINUTES_SECONDS,
    r"度[・,/ ]?分[・,/ ]?秒|d+mmss|\bdms\b|(?:60|六十)進": Angle.MINUTES_SECONDS,
    r"度\.分|d+\.mm": Angle.POINT_MINUTES,
    r"度・?分(?![布析類])|d+mm": Angle.MINUTES,
    r"ミリ秒|1/1000秒": Angle.MILLISECONDS,
    r"秒単位|(?:^|単位[:は]?|\()\s*(?:秒|(?:arc)?sec(?:onds?)?)\s*(?:$|\))": Angle.SECONDS,
    r"度単位|(?:^|単位[:は]?|\()\s*(?:度|°|deg(?:rees?)?)\s*(?:$|\))": Angle.DEGREES,
}


def plain(text: str) -> str:
    """Half-width and in lower case, with units as symbols. The other functions take this."""
    text = values.tidy(text.replace("²", "2")).lower()
    for spelled, symbol in _SPELLED_UNITS.items():
        text = re.sub(spelled, symbol, text)
    return text


def says_tokyo_datum(text: str) -> bool | None:
    """True for the Tokyo datum, False for JGD, None if it names neither."""
    # "Converted from the Tokyo datum" says that the values are no longer in it.
    text = re.sub(rf"{_TOKYO}[^。]*(?:から|より|を)[^。]*変換(?:し[たて]|済|$|[)。])", "jgd", text)
    text = re.sub(rf"converted from (?:the )?{_TOKYO}|{_TOKYO}ではな[いく]", "jgd", text)
    is_world = bool(re.search(_WORLD, text))
    is_tokyo = bool(re.search(rf"{_TOKYO}|^\(?tokyo\)?$", re.sub(_WORLD, "", text)))
    if is_world and is_tokyo:
        raise Refusal(
            _(
                "This names both datums. State the one that applies in the heading, "
                "as in 緯度(世界測地系)."
            )
        )
    return is_tokyo if is_tokyo or is_world else None


def angle(text: str) -> Angle | None:
    """How it says that angles are written, if it does."""
    return next((form for words, form in _ANGLES.items() if re.search(words, text)), None)


def zone(text: str) -> tzinfo | None:
    """The time zone that it names, if any."""
    if re.search(r"(?<![a-z])jst|日本(?:標準)?時|(?:utc|gmt) ?\+ ?0?9|asia/tokyo", text):
        return JST
    return UTC if re.search(r"(?<![a-z])(?:utc?|gmt)(?![a-z])|世界(?:標準)?時", text) else None


def units_in_heading(remark: str) -> list[tuple[str, float]]:
    """Each unit in a heading's brackets, with any factor before it: 0.1gal is ("gal", 0.1)."""
    if scaled := re.fullmatch(
        rf"(?:単位:?)?\s*(?:(0\.0*1|10+)|1/(10+))\s*({_UNIT})(?:単位)?", remark
    ):
        found = [(scaled[3], float(scaled[1]) if scaled[1] else 1 / float(scaled[2]))]
    else:  # the 30m of "30m平均" is no unit
        found = [(unit, 1) for unit in re.findall(rf"(?<![\da-z/]){_UNIT}", remark)]
    return [(unit, factor) for unit, factor in found if unit in ANY_UNIT]


def units_in_note(note: str) -> list[tuple[str, float]]:
    """The same for a sentence, where only a phrase such as 単位:m states a unit."""
    unit = rf"(?:(?:0\.0*1|1/10+|10+)\s*)?{_UNIT}"
    phrases = re.findall(rf"{_INTRODUCED}({unit})(?![a-z])|({unit})\s*単位", note)
    return [found for phrase in phrases for found in units_in_heading("".join(phrase))]


def stated_unit(note: str) -> str:
    """What follows 単位: in a note, to be read as a heading's brackets are."""
    found = re.search(r"(?:単位|\bunits?)\s*[:は=]\s*([^)、。;]{1,20})", note)
    return found[1].strip() if found else ""


def multiple(text: str, counters: str, *, is_heading: bool) -> float | None:
    """How many things a count of 1 stands for: 1000 for 千棟, and 1 for 棟."""
    counter = f"[{counters}]"
    if is_heading:
        words = rf"({_MULTIPLE})s?\s*(?:{counter}|単位|$|(?=[ )]))|[×x*']\s*(1?,?00[0,]*|10\^\d)"
        words += rf"|(?<![\d.,])(1,?0[0,]*)\s*(?:{counter}|s\b|単位)"
    else:
        words = rf"{_INTRODUCED}(?:({_MULTIPLE})s?|(1,?0[0,]*)(?={counter}))"
        words += rf"(?:{counter}(?!以|未|超)|\s*(?:$|[)\]])|(?<=s)\b)"
        words += rf"|({_MULTIPLE}|1,?0[0,]*){counter}単位"
    if found := re.search(words, text):
        word = next(filter(None, found.groups())).replace(",", "")
        if word.startswith("10^"):
            return float(10 ** int(word[3:]))
        return _MULTIPLES.get(word) or float("1" + word.removeprefix("1"))
    return 1 if re.search(rf"(?:^|{_INTRODUCED}|,){counter}(?:$|[ ,)\]・])", text) else None


def says_percent(text: str, *, is_heading: bool) -> bool:
    """Whether it gives % as the unit."""
    return bool(
        re.search("%(?!g)" if is_heading else rf"{_INTRODUCED}%(?!g)|%(?:単位|表示|で)", text)
    )


def transforms(remark: str) -> bool:
    """Whether a heading's brackets say that the values were scaled or logged."""
    words = r"[×*]\s*\d|(?<![a-z])x\s*10|10\s*[\^-]|1/10|\d倍"
    words += rf"|(?<![a-z])(?:log|ln\b)|対数|‰|^(?:{_MULTIPLE})"
    return bool(re.search(words, remark))


def says_rate(text: str) -> bool:
    """Whether it makes counts into a density or a rate."""
    return bool(re.search(rf"[{COUNTERS}]\s*/|/\s*(?:km2|ha)|[当あ]たり|\bper\b", text))
