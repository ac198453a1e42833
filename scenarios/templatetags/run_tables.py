"""The rows of a run's longest tables. The template language takes ten times as long over them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from html import escape
from typing import Any

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from core.rounding import UNKNOWN, Estimate
from engine.jma import CLASSES, class_index, reported_intensity
from ground.labels import CLASS_LABELS
from ground.prefectures import designated_city
from scenarios.consequences.base import DamageTable
from scenarios.consequences.tables import printed
from scenarios.models import Run
from scenarios.pages.places import Place
from scenarios.templatetags.runs import class_name_badge

register = template.Library()

_ANY_CODE = "00000"


def _cells(texts: Iterable[str], kind: str = "number") -> str:
    return "".join(f'<td class="{kind}">{escape(text)}</td>' for text in texts)


def _row_starts(run: Run, codes: Iterable[str]) -> Callable[[str, object], str]:
    """The function that opens a place's row, in a table of these codes, from its code and name.

    The code is a button that goes to the place on the map, and the name links to its page.
    """
    every_code = set(codes)
    city_of = {code: city[0] for code in every_code if code and (city := designated_city(code))}
    kinds = {ward: "ward" for ward, city in city_of.items() if city in every_code}
    kinds |= dict.fromkeys(city_of.values(), "city")
    url = reverse("admin:scenarios_run_municipality", args=[run.pk, _ANY_CODE])
    folder, hint = url.removesuffix(f"{_ANY_CODE}/"), escape(_("Show on the map"))

    def start(code: str, name: object) -> str:
        if not code:
            return f"<tr><td></td>{_cells([str(name)], 'town')}"
        return (
            f'<tr data-code="{code}" class="{kinds.get(code, "")}">'
            f'<td><button class="locate" title="{hint}">{code}</button></td>'
            f'<td class="town"><a href="{folder}{code}/">{escape(str(name))}</a></td>'
        )

    return start


@register.simple_tag
def municipality_rows(
    run: Run, places: Sequence[Place], classes: Sequence[str], has_sigma: bool
) -> SafeString:
    """A row of shaking for each place, with the area of each of these classes."""
    badges = [*map(class_name_badge, CLASSES), UNKNOWN]
    ends: Any = [[p.intensity_min for p in places], [p.intensity_max for p in places]]
    lowest, highest = reported_intensity(ends).tolist()
    start, rows = _row_starts(run, (place.code for place in places)), []
    for place, low, high, index in zip(places, lowest, highest, class_index(ends[1]), strict=True):
        row = f"{start(place.code, place.label)}<td>{badges[index]}</td>"
        order = f' data-value="{high:.1f}"' if place.cells else ""
        if has_sigma:
            row += f'<td class="nowrap"{order}>{place.range}</td>{_cells([place.chance])}'
        if place.cells:
            row += f'<td class="number"{order}>{low:.1f} – {high:.1f}</td>'
            row += _cells([f"{place.pgv_max:.1f}"])
        else:
            row += _cells([UNKNOWN] * 2)
        areas_km2 = [*map(place.class_area_km2.get, classes), place.area_without_result_km2]
        row += _cells([f"{place.cells:,}", *(f"{a:,.2f}" if a else "" for a in areas_km2)])
        rows.append(f"{row}</tr>\n")
    return mark_safe("".join(rows))


@register.simple_tag
def by_fault_rows(run: Run, places: Sequence[dict[str, Any]]) -> SafeString:
    """A row for each municipality of `towns_by_faults`, with a badge for each fault."""
    badge, start, rows = cache(class_name_badge), _row_starts(run, ()), []
    for place in places:
        badges = (badge(entry["max_class"], entry["classes"]) for entry in place["entries"])
        rows.append(
            f"{start(place['code'], place['name'])}<td>{'</td><td>'.join(badges)}</td></tr>\n"
        )
    return mark_safe("".join(rows))


def _figure(value: object) -> str:
    """An estimate sorts by more digits than it shows."""
    order = f' data-value="{value.exact:.3g}"' if isinstance(value, Estimate) else ""
    return f'<td class="number"{order}>{escape(printed(value))}</td>'


def _shortened(value: object) -> object:
    """A position is stored to far more decimals than the six that give it to 10 cm."""
    return round(value, 6) if type(value) is float and abs(value) > 1 else value


def _rows_by_municipality(run: Run, table: DamageTable) -> str:
    start = _row_starts(run, (str(row[0]) for row in table.rows))
    parts: dict[bool, list[str]] = {True: [], False: []}
    for code, name, *figures in table.rows:
        parts[bool(code)].append(f"{start(str(code), name)}{''.join(map(_figure, figures))}</tr>\n")
    return f"<tbody>{''.join(parts[True])}</tbody><tfoot>{''.join(parts[False])}</tfoot>"


def _other_rows(table: DamageTable) -> str:
    """A row that has a position can go there on the map, and a class of intensity is a badge."""
    badges = {str(CLASS_LABELS[name]): class_name_badge(name) for name in CLASSES}
    columns = {heading: number for number, heading in enumerate(table.headings)}
    class_column, lat_column = columns.get(_("Intensity")), columns.get(_("latitude"))
    hint, rows = escape(_("Show on the map")), []
    for row in table.rows:
        texts = [escape(printed(value)) for value in row[: table.text_columns]]
        if class_column is not None and class_column < len(texts):
            texts[class_column] = badges.get(texts[class_column], texts[class_column])
        position = ""
        if lat_column is not None:
            position = f' data-at="{row[lat_column]},{row[lat_column + 1]}"'
            texts[0] = f'<button class="locate" title="{hint}">{texts[0]}</button>'
        figures = "".join(map(_figure, map(_shortened, row[table.text_columns :])))
        rows.append(f"<tr{position}><td>{'</td><td>'.join(texts)}</td>{figures}</tr>\n")
    return f"<tbody>{''.join(rows)}</tbody>"


@register.simple_tag
def table_body(run: Run, table: DamageTable) -> SafeString:
    """The body of any table of damage; and if it has the whole area, that as its foot."""
    is_by_municipality = table.text_columns == 2 and any(row[0] == "" for row in table.rows)
    return mark_safe(
        _rows_by_municipality(run, table) if is_by_municipality else _other_rows(table)
    )
