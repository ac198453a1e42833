"""What a briefing is made of. All is plain text, in the reader's language, and never markup."""

from dataclasses import dataclass, field
from datetime import datetime

from django.utils import dateformat, timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from ground.labels import CLASS_LABELS
from ground.maps.scales import CLASS_COLOURS, DARK_CLASSES

_LONGEST_NAME = 30


@dataclass(frozen=True)
class Entry:
    """A table's cell or a list's line. An intensity class stands before its text, in colour."""

    text: str = ""
    detail: str = ""  # follows in smaller letters
    badge: str = ""
    fill: str = ""
    ink: str = ""


@dataclass(frozen=True)
class Total:
    label: str
    range: str
    median: str  # blank if the range says it all


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[Entry]]  # the worst first


@dataclass(frozen=True)
class Section:
    """A list, of which a page shows as much as fits."""

    title: str
    summary: str = ""
    entries: list[Entry] = field(default_factory=list)
    left_out: int = 0  # entries that are counted, but not listed
    is_alarming: bool = False


@dataclass(frozen=True, kw_only=True)
class Briefing:
    drill_mark: str  # blank for a real earthquake
    estimate_mark: str
    title: str
    office: str
    time: str
    earthquake: str
    basis: str
    is_cancelled: bool
    highest: Entry  # the highest class that was observed in the area, and where
    alerts: list[str]  # to be read before any figure
    map_svg: str  # blank if nothing was computed
    totals: list[Total]
    municipalities: Table | None
    silent: Section | None  # None once the earthquake is cancelled
    unplaced: Section | None
    facilities: list[Section]
    changes: Section
    notes: list[str]
    record: str  # what identifies its sources


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """A name on one line, of bounded length, without characters that XML or a header forbids."""
    name = "".join(letter if letter.isprintable() else " " for letter in name).strip()
    return name if len(name) <= longest else f"{name[: longest - 1]}…"


def class_label(name: str) -> str:
    return str(CLASS_LABELS.get(name, "—"))


def ink_on(intensity_class: str) -> str:
    """The colour of text on a class's colour."""
    return "#ffffff" if intensity_class in DARK_CLASSES else "#000000"


def classed(intensity_class: str, text: str = "", detail: str = "") -> Entry:
    """An entry that begins with a class, if that is known."""
    if intensity_class not in CLASS_COLOURS:
        return Entry(text or "—", detail)
    fill, ink = CLASS_COLOURS[intensity_class], ink_on(intensity_class)
    return Entry(text, detail, class_label(intensity_class), fill, ink)


def listed(names: list[str], most: int) -> str:
    """The first few names, and how many more there are."""
    text = pgettext("between names", ", ").join(names[:most])
    if len(names) <= most:
        return text
    return _("%(names)s and %(count)s more") % {"names": text, "count": len(names) - most}


def time_text(time: datetime | str) -> str:
    """To the minute, in Japan's time. A string is in ISO 8601."""
    local = timezone.localtime(datetime.fromisoformat(time) if isinstance(time, str) else time)
    return dateformat.format(local, pgettext("format of a time", "Y-m-d H:i"))
