"""An import's report: `summary` lines, `warnings`, `problems`, and the `url` of the data."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from core.language import in_every_language, in_my_language
from imports.formats.reading import Finding


def stored(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [asdict(f.place) | {"text": in_every_language(f.message)} for f in findings]


def line(finding: dict[str, Any]) -> str:
    """A stored finding on one line, for the terminal."""
    parts = [finding["file"]]
    if finding["row"]:
        parts.append(_("row %(row)s") % finding)
    if finding["column"]:
        parts.append(_("column %(column)s") % finding)
    if finding["value"]:
        parts.append(_("value “%(value)s”") % finding)
    text = f"{', '.join(filter(None, parts))}: {in_my_language(finding['text'])}"
    return "".join(c if c.isprintable() or c == "\u3000" else " " for c in text.removeprefix(": "))
