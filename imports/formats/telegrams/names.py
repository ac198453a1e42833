"""How a station is known from one list to another: by its name, as its codes differ."""

import re
import unicodedata
import zlib
from functools import lru_cache

LISTED_PREFIX = "jma-"
_MARKS = re.compile(r"\(旧\d*\)|[*\s]")
_SMALL_KE = str.maketrans("ヶヵ", "ケカ")


def plain_name(name: str) -> str:
    """Without the asterisk that marks a station which JMA doesn't run itself."""
    return name.rstrip("＊* \u3000")


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """Equal for one name in either width, with or without the asterisk and 旧 ("former")."""
    return _MARKS.sub("", unicodedata.normalize("NFKC", name)).translate(_SMALL_KE)


def station_code(municipality_code: str, name: str, prefix: str = LISTED_PREFIX) -> str:
    """The code under which a station of the telegrams is stored, such as jma-04213-1c9f02ab."""
    return f"{prefix}{municipality_code}-{zlib.crc32(name_key(name).encode()):08x}"
