"""Whether a list designates a site for earthquakes, and if not, for what.

Emergency sites are designated hazard by hazard. One that is only for floods may be a building that
an earthquake would damage, and one that is only for tsunamis is still needed after an earthquake.
"""

from imports.formats import values
from imports.formats.table import Column, Record

EARTHQUAKE = "earthquake"
OTHER = "other"  # the list says only that it is not for earthquakes
_HEADINGS = {
    EARTHQUAKE: ("地震", "地震時", "震災"),
    "tsunami": ("津波",),
    "flood": ("洪水", "風水害", "水害"),
    "landslide": ("崖崩れ、土石流及び地滑り", "土砂災害", "土砂"),
    "storm_surge": ("高潮",),
    "fire": ("大規模な火事", "大規模火災"),
}
_NO = {"0", "0.0", "×", "✕", "✖", "☓", "x", "no", "false", "無", "なし", "不可", "否", "いいえ"}

HAZARD_COLUMNS = tuple(
    Column(
        f"for_{hazard}",
        tuple(prefix + heading for heading in headings for prefix in ("災害種別_", "")),
        values.tidy,
        first_alias_wins=True,
    )
    for hazard, headings in _HEADINGS.items()
)


def only_for(record: Record) -> str:
    """The hazards of a site that is not for earthquakes, with spaces between them.

    It is empty if the site is for earthquakes, and also if the list doesn't say.
    """
    if f"for_{EARTHQUAKE}" not in record.table.index:
        return ""
    cells = {hazard: (record[f"for_{hazard}"] or "").lower() for hazard in _HEADINGS}
    marked = [hazard for hazard, text in cells.items() if text and text not in _NO]
    if EARTHQUAKE in marked:
        return ""
    return " ".join(marked) or (OTHER if cells[EARTHQUAKE] else "")
