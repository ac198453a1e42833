"""The rows of a run's longest tables. The template language takes ten times as long over them."""

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from engine.jma import CLASSES, class_index, reported_intensity
from scenarios.templatetags.runs import class_name_badge

register = template.Library()

_MANY_CELLS = 1_000


@register.simple_block_tag(takes_context=True)
def after_map(context: Any, content: str, rows: int, columns: int = 10) -> str:
    """A table, which if it is large the browser lays out only once run.js has drawn the map."""
    if "map" in context and rows * columns > _MANY_CELLS:
        return format_html('<noscript class="after-map">{}</noscript>', content)
    return content


def _cells(texts: Iterable[str], kind: str = "number") -> str:
    return "".join(f'<td class="{kind}">{escape(text)}</td>' for text in texts)


@register.simple_tag
def municipality_rows(
    places: Sequence[dict[str, Any]], classes: Sequence[str], has_sigma: bool
) -> SafeString:
    """A row for each of `municipality_figures`, with the area of each of these classes."""
    badges = [*map(class_name_badge, CLASSES), "—"]
    ends = [[place[end] for place in places] for end in ("intensity_min", "intensity_max")]
    lowest, highest = reported_intensity(ends).tolist()
    rows = []
    for place, low, high, index in zip(places, lowest, highest, class_index(ends[1]), strict=True):
        row = f"<tr><td>{escape(place['code'])}</td>{_cells([str(place['name'])], 'town')}"
        row += f"<td>{badges[index]}</td>"
        if has_sigma:
            row += _cells([place.get("range", "")], "nowrap") + _cells([place.get("chance", "")])
        has_result = place["cells"]
        row += _cells(
            [f"{low:.1f} – {high:.1f}", f"{place['pgv_max']:.1f}"] if has_result else "——"
        )
        areas_km2 = [place["class_area_km2"].get(name) for name in classes]
        areas_km2.append(place["area_without_result_km2"])
        row += _cells([f"{place['cells']:,}", *(f"{a:,.2f}" if a else "" for a in areas_km2)])
        rows.append(f"{row}</tr>\n")
    return mark_safe("".join(rows))


@register.simple_tag
def by_fault_rows(places: Sequence[dict[str, Any]]) -> SafeString:
    """A row for each municipality of `towns_by_faults`, with a badge for each fault."""
    badge, rows = cache(class_name_badge), []
    for place in places:
        badges = (badge(entry["max_class"], entry["classes"]) for entry in place["entries"])
        rows.append(
            f"<tr><th>{escape(place['name'])}</th><td>{'</td><td>'.join(badges)}</td></tr>\n"
        )
    return mark_safe("".join(rows))
