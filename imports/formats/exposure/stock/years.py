"""Years of building and spans of years, as offices write them: 1975, 昭和50年, S56～H2, 旧耐震."""

import re
from datetime import datetime
from typing import NamedTuple

from engine.damage.eras import BuildingClass
from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import times, values


class Era(NamedTuple):
    """A span of years, both ends included. None is an open end."""

    first: int | None
    last: int | None

    @property
    def is_known(self) -> bool:
        return bool(self.first or self.last)

    @property
    def is_one_year(self) -> bool:
        return self.is_known and self.first == self.last

    def of(self, structure: str) -> BuildingClass:
        return BuildingClass(structure, self.first, self.last)

    def __str__(self) -> str:
        if not self.is_known:
            return "総数" if self == ALL_ERAS else "不詳"
        return str(self.first) if self.is_one_year else f"{self.first or ''}～{self.last or ''}"


UNKNOWN_ERA, ALL_ERAS = Era(None, None), Era(0, 0)
TOTAL_WORD = re.compile(r"(住宅|建物|家屋)?(総数|[合総小]?計)|total|all|全体")
UNKNOWN_WORD = re.compile(r"不[詳明]|未詳|unknown")

_OLDEST_YEAR = 600  # the oldest temples are of the seventh century
_YEARS_AHEAD = 2  # a roll may list what is still being built
_ERA_NAMES = {
    "m": "明治|meiji|明(?=[0-9元])",
    "t": "大正|taisho|大(?=[0-9元])",
    "s": "昭和|showa|昭(?=[0-9元])",
    "h": "平成|heisei|平(?=[0-9元])",
    "r": "令和|reiwa|令(?=[0-9元])",
}
_ERA_LENGTHS = {"m": 45, "t": 15, "s": 64, "h": 31, "r": 99}
_KANJI_DIGITS = "〇一二三四五六七八九"
_NAMED_SPANS = {"旧耐震(基準)?": "~1980", "新耐震(基準)?": "1981~", "終?戦前": "~1945"}
_NAMED_SPANS |= {"終戦時?(?=~)|戦後(?=~)": "1946"}

_YEAR = r"(?<![\d.])(?:[mtshr]\.?\d{1,2}|\d{4})(?!\d)"
_MONTH = r"(?:年度?(?:\d{1,2}月(?:\d{1,2}日|末)?)?|(?:[./]\d{1,2}){1,2})?"
_FIRST, _LAST = rf"(?P<first>{_YEAR}){_MONTH}", rf"(?P<last>{_YEAR}){_MONTH}"
# Each with the years to add to the one that it names. The first that is found is taken.
_SPANS = [
    (re.compile(pattern), shift)
    for pattern, shift in (
        (
            rf"{_FIRST}(?:[~_-]|から|_?to_?|以[降後][~・、]?)"
            rf"(?P<last>{_YEAR}|\d{{1,2}}(?!\d)){_MONTH}(?:以前|まで)?",
            0,
        ),
        (rf"{_LAST}(?:以前|まで|(?:or|and)(?:earlier|before|older))", 0),
        (rf"{_FIRST}(?:以[降後]|から|[~+]|-$|(?:or|and)(?:later|after|newer)|onwards?)", 0),
        (rf"{_LAST}(?:より前|未満)", -1),
        (rf"(?:before|pre|<)[_-]?{_LAST}", -1),
        (rf"(?:after|post|(?<![a-z])>)[_-]?{_FIRST}", 1),
        (rf"(?:from|since|>=|≥)[_-]?{_FIRST}", 0),
        (rf"(?:[~-]|upto|to|until|<=|≤)_?{_LAST}", 0),
    )
]
_DECADE = re.compile(rf"({_YEAR})(?:年代|s\b)(以前|以[降後])?")
_DATE = re.compile(
    rf"({_YEAR})(?:年度?(?:\d{{1,2}}月(?:\d{{1,2}}日)?|月日不[詳明])?|\.0+|([./]\d\d?){{1,2}}"
    r"|-\d\d?-\d\d?|(?<=\d{4})-(?:0[1-9]|1[0-2]))?(?:t?\d\d?:[\d:.]+)?(?:頃|新?築|建築?)?"
)
# Tax systems write a date as digits alone, with 1 to 5 for the eras from Meiji to Reiwa.
_PACKED = re.compile(r"(\d{4})[01]\d(?:[0-3]\d)?|([1-5mtshr])(\d\d)(?:[01]\d[0-3]\d)?")
_NO_YEAR = re.compile(r"0+1?|-?9{4,}|0000[-/]00[-/]00")
# Takamatsu's headings have lost their signs: showa4657, showa57Heisei, heisei211, heisei22.
_BARE_SPAN = re.compile(r"(showa|heisei)(\d\d?)(\d\d)?(heisei|reiwa)?")


def _from_kanji(found: re.Match[str]) -> str:
    tens, ten, ones = found[0].rpartition("十")
    digits = "".join(str(_KANJI_DIGITS.index(each)) for each in ones)
    if not ten:
        return digits
    return f"{_KANJI_DIGITS.find(tens) if tens else 1}{digits or 0}"


def with_digits(text: str) -> str:
    """The text with its kanji numerals as digits: 五丁目 is 5丁目, and 二十三 is 23."""
    return re.sub("{0}?十{0}?|{0}+".format(f"[{_KANJI_DIGITS}]"), _from_kanji, text)


def plain_words(text: str) -> str:
    """In lower case, with no spaces, and without the numbers that e-Stat puts first (01_)."""
    words = re.sub(r"(^|\s)\d{1,3}_", "", values.tidy(text[:200]).lower())
    return re.sub(r"\s", "", words).replace("〜", "~")


def ends_as_a_total(words: str) -> bool:
    """Whether some `plain_words` are a total's: 住宅総数(不詳を含む), or 木造・総数."""
    return bool(re.search(f"({TOTAL_WORD.pattern})$", re.sub(r"\(.*\)", "", words)))


def _with_era_letters(words: str) -> str:
    words = re.sub(rf"(?<=[治正和成~])[{_KANJI_DIGITS}十]+", lambda m: with_digits(m[0]), words)
    for letter, names in _ERA_NAMES.items():
        words = re.sub(names, letter, words)
    words = re.sub("(?<=[mtshr])元", "1", words).replace("ー", "-")
    for names, span in _NAMED_SPANS.items():
        if not re.search(_YEAR, words) or span.isdecimal():
            words = re.sub(names, span, words)
    # In 昭和55年(1980年)以前, the brackets only say the year again.
    return re.sub(rf"(?<=[\d年])\({_YEAR}年?\)", "", words)


def _year(text: str, earlier: str = "") -> int:
    """The year of 1980 or s55; or of 55, which goes on from an `earlier` one."""
    if text.isdecimal() and len(text) < 4 and earlier:
        if not earlier.isdecimal():
            return _year(earlier[0] + text)
        return int(earlier) + (int(text) - int(earlier)) % 100
    if text.isdecimal():
        return int(text)
    number = int(text[1:].lstrip("."))
    if not 1 <= number <= _ERA_LENGTHS[text[0]]:
        raise Refusal(_("That era has no such year."))
    return times.ERAS[text[0].upper()] + number


def _span(found: re.Match[str], shift: int) -> Era:
    first, last = (found.groupdict().get(end) or "" for end in ("first", "last"))
    return Era(
        _year(first) + shift if first else None, _year(last, first) + shift if last else None
    )


def _checked(era: Era) -> Era:
    latest = datetime.now(times.JST).year + _YEARS_AHEAD
    years = [year for year in era if year is not None]
    if years != sorted(years) or not _OLDEST_YEAR <= years[0] <= latest or years[-1] > 2200:
        raise Refusal(_("No building can be of this year. Check it, or write 不詳."))
    return era


def era_in(words: str) -> tuple[Era | None, str]:
    """The era that some `plain_words` name, if any, and the rest of them. May raise Refusal."""
    if bare := _BARE_SPAN.fullmatch(words):
        name, first, last, following = bare.groups()
        words = f"{name}{first}~{last or (f'{following}1' if following else '')}"
    words = _with_era_letters(words)
    if decade := _DECADE.search(words):
        first = _year(decade[1])
        ends = {None: (first, first + 9), "以前": (None, first + 9)}.get(decade[2], (first, None))
        return _checked(Era(*ends)), words.replace(decade[0], "")
    for pattern, shift in _SPANS:
        if found := pattern.search(words):
            return _checked(_span(found, shift)), words.replace(found[0], "")
    if found := re.search(_FIRST, words):
        return _checked(Era(*[_year(found["first"])] * 2)), words.replace(found[0], "")
    return None, words


def year_or_era(text: str) -> Era:
    """A cell's year or date, span of years, 不詳 or 総数."""
    words = plain_words(text)
    lettered = _with_era_letters(words)
    if ends_as_a_total(words) and not re.search(_YEAR, lettered):
        return ALL_ERAS
    if _NO_YEAR.fullmatch(words) or (UNKNOWN_WORD.search(words) and not re.search(_YEAR, lettered)):
        return UNKNOWN_ERA
    if date := _DATE.fullmatch(lettered):
        return _checked(Era(*[_year(date[1])] * 2))
    if packed := _PACKED.fullmatch(lettered):
        year = packed[1] or packed[2].translate(str.maketrans("12345", "mtshr")) + packed[3]
        return _checked(Era(*[_year(year)] * 2))
    era, rest = era_in(words)
    if era and not re.search(r"\d", re.sub(r"\(.*\)", "", rest)):
        return era
    raise Refusal(
        _(
            "Write the year as 1975 or 昭和50年, a span as 1971～1980年 or 昭和55年以前, "
            "or else 不詳."
        )
    )


def year_in_named_era(era_name: str, year: str) -> Era:
    """The year of a roll that has the era's name, or its number, in a column of its own."""
    name = plain_words(era_name).removesuffix(".0")
    name = name.translate(str.maketrans("12345", "mtshr"))
    digits = plain_words(year)
    if _NO_YEAR.fullmatch(digits) and not digits.endswith("1"):
        return UNKNOWN_ERA
    is_of_the_era = re.match(r"(\d\d?|元)(?!\d)", digits)
    return year_or_era(name + digits if is_of_the_era else year)
