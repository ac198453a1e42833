"""JMA's Atom feed, which lists the telegrams of the last minutes or days."""

import re
from datetime import UTC, datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element

from engine.messages import Message as _
from imports.formats.telegrams.document import Unreadable, parse_document
from imports.formats.telegrams.record import KINDS_BY_TITLE

_KIND_IN_LINK = re.compile("|".join(KINDS_BY_TITLE.values()))
_LONGEST_LINK = 1000


class Entry(NamedTuple):
    link: str  # as written: it may be relative, or lead anywhere
    updated_at: datetime | None


def _updated_at(entry: Element) -> datetime | None:
    try:
        time = datetime.fromisoformat((entry.findtext("updated") or "").strip())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def earthquake_entries(data: bytes) -> list[Entry]:
    """The entries of the kinds that are read. Most of the feed is about volcanoes."""
    root = parse_document(data)
    if root.tag != "feed":
        raise Unreadable(_("The answer is not an Atom feed. Check the address."))
    found = []
    for entry in root.findall("entry"):
        links = [e for e in entry.findall("link") if e.get("rel", "alternate") == "alternate"]
        link = links[0].get("href", "").strip() if links else ""
        title = (entry.findtext("title") or "").strip()
        is_wanted = title in KINDS_BY_TITLE or _KIND_IN_LINK.search(link)
        if is_wanted and 0 < len(link) <= _LONGEST_LINK:
            found.append(Entry(link, _updated_at(entry)))
    return found
