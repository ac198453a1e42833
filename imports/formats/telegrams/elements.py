"""The values of a telegram's elements. A bad one raises Unreadable, which names it."""

import re
from datetime import datetime, tzinfo
from xml.etree.ElementTree import Element

from engine.messages import Message as _
from imports.formats.telegrams.document import (
    Unreadable,
)

UNKNOWN_VALUE = _("This is not a value that JMA's format has here.")


def text_at(parent: Element, path: str) -> str:
    """An element's text, or "" if it is absent."""
    return (parent.findtext(path) or "").strip()


def required(parent: Element, path: str, pattern: str = r".{1,200}") -> str:
    """An element's text, which must be there and fit the pattern."""
    if not (text := text_at(parent, path)):
        raise Unreadable(_("The telegram lacks this element."), element=f"{parent.tag}/{path}")
    if not re.fullmatch(pattern, text, re.ASCII):
        raise Unreadable(UNKNOWN_VALUE, element=f"{parent.tag}/{path}", value=text)
    return text


def time_at(parent: Element, path: str, zone: tzinfo) -> datetime:
    """An element's time in this zone, which it is taken to be in if it names none."""
    text = required(parent, path, r"(19|2\d)\d\d-\d\d-\d\d[T ]\d\d:\d\d.*")
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise Unreadable(UNKNOWN_VALUE, element=f"{parent.tag}/{path}", value=text) from None
    return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
