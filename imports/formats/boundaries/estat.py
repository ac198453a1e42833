"""e-Stat's census boundaries: small areas (町丁・字等) or basic unit blocks (基本単位区).

Each polygon names its municipality, so merged they give its boundary.
"""

from collections.abc import Callable

_WATER = "8154"  # HCODE of a census district on the water of a port

# Gives the text of the first of these attributes that has any.
Attribute = Callable[..., str]


def is_small_area(attribute: Attribute) -> bool:
    return bool(attribute("city_name", "gst_name")) and bool(attribute("key_code", "city"))


def is_water(attribute: Attribute) -> bool:
    return attribute("hcode").partition(".")[0] == _WATER


def code(attribute: Attribute) -> str:
    """Return the municipality's code. A GIS may have made numbers of its two parts."""
    prefecture, city = attribute("pref", "ken"), attribute("city")
    if prefecture and city:
        return prefecture.partition(".")[0].zfill(2) + city.partition(".")[0].zfill(3)
    return attribute("key_code")[:5]


def name(attribute: Attribute) -> str:
    """Return the municipality's name. Older censuses give a ward's city in GST_NAME."""
    own, city = attribute("city_name", "css_name"), attribute("gst_name")
    if not own or (city.endswith("市") and not own.startswith(city)):
        return city + own
    return own
