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


def prefecture_name(code: str) -> str:
    names = _ENGLISH if get_language() == "en" else _JAPANESE
    return names.split()[int(code[:2]) - 1]


def city_code(code: str) -> str:
    """The code of the city that a ward belongs to. Any other municipality keeps its own."""
    if code[2] != "1":
        return code
    later = [city for city in _LATER_CITIES if city[:2] == code[:2] and city <= code]
    return max(later, default=f"{code[:2]}100")
