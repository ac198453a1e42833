"""Codes of prefectures (JIS X 0401), and of the cities that are divided into wards."""

from django.utils.translation import get_language

_JAPANESE = """
北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県
東京都 神奈川県 新潟県 富山県 石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県
滋賀県 京都府 大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県 岡山県 広島県 山口県 徳島県
香川県 愛媛県 高知県 福岡県 佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県
"""
_ENGLISH = """
Hokkaido Aomori Iwate Miyagi Akita Yamagata Fukushima Ibaraki Tochigi Gunma Saitama Chiba
Tokyo Kanagawa Niigata Toyama Ishikawa Fukui Yamanashi Nagano Gifu Shizuoka Aichi Mie
Shiga Kyoto Osaka Hyogo Nara Wakayama Tottori Shimane Okayama Hiroshima Yamaguchi Tokushima
Kagawa Ehime Kochi Fukuoka Saga Nagasaki Kumamoto Oita Miyazaki Kagoshima Okinawa
"""
PREFECTURE_CODES = tuple(f"{number:02}" for number in range(1, 48))
# Every prefecture numbers its first city of wards from 100; these are the later ones.
_LATER_CITIES = ("14130", "14150", "22130", "27140", "40130")
_DESIGNATED_CITIES = {
    "01100": ("札幌市", "Sapporo City"),
    "04100": ("仙台市", "Sendai City"),
    "11100": ("さいたま市", "Saitama City"),
    "12100": ("千葉市", "Chiba City"),
    "14100": ("横浜市", "Yokohama City"),
    "14130": ("川崎市", "Kawasaki City"),
    "14150": ("相模原市", "Sagamihara City"),
    "15100": ("新潟市", "Niigata City"),
    "22100": ("静岡市", "Shizuoka City"),
    "22130": ("浜松市", "Hamamatsu City"),
    "23100": ("名古屋市", "Nagoya City"),
    "26100": ("京都市", "Kyoto City"),
    "27100": ("大阪市", "Osaka City"),
    "27140": ("堺市", "Sakai City"),
    "28100": ("神戸市", "Kobe City"),
    "33100": ("岡山市", "Okayama City"),
    "34100": ("広島市", "Hiroshima City"),
    "40100": ("北九州市", "Kitakyushu City"),
    "40130": ("福岡市", "Fukuoka City"),
    "43100": ("熊本市", "Kumamoto City"),
}


def prefecture_name(code: str) -> str:
    names = _ENGLISH if get_language() == "en" else _JAPANESE
    return names.split()[int(code[:2]) - 1]


def city_code(code: str) -> str:
    """The code of the city that a ward belongs to. Any other municipality keeps its own."""
    if code[2] != "1":
        return code
    later = [city for city in _LATER_CITIES if city[:2] == code[:2] and city <= code]
    return max(later, default=f"{code[:2]}100")


def designated_city(code: str) -> tuple[str, str] | None:
    """The code and the name of a ward's city. Tokyo's special wards are municipalities: no city."""
    city = city_code(code)
    if city == code or city not in _DESIGNATED_CITIES:
        return None
    japanese, english = _DESIGNATED_CITIES[city]
    return city, english if get_language() == "en" else japanese
