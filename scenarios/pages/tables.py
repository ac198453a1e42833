"""A run's tables, headings first, in the reader's language. Unknown values are None."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from core.language import in_my_language
from engine.jma import CLASSES, intensity_class, reported_intensity
from ground.labels import CLASS_LABELS
from scenarios.maps.layers import DEFAULT_REACH, reach_label
from scenarios.maps.run_map import chance_text, range_text
from scenarios.models import Run
from scenarios.results.quantities import statement, totalled_quantities
from scenarios.results.views import select
from scenarios.runs.data_warnings import SAMPLE_CODES

Row = Sequence[object]


def sample_notices(run: Run) -> list[str]:
    """What a run warned of sample data. Older runs stored some with a half-width colon."""
    texts = (in_my_language(w["text"]) for w in run.warnings if w["code"] in SAMPLE_CODES)
    return [text.replace("サンプル: ", "サンプル：") for text in texts]


def short_notice(run: Run) -> str:
    if any(warning["code"] == "sample_ground" for warning in run.warnings):
        return _("Sample on assumed uniform ground: not for planning")
    return _("Sample data: not for planning") if run.uses_sample else ""


def with_notice(run: Run, headings: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """A table that says on every row if it is the sample's, which sorting and pasting then keep."""
    notice = [short_notice(run)] if run.uses_sample else []
    yield [*headings, _("Notice")] if notice else headings
    yield from ((*row, *notice) for row in rows)


def class_label(intensity: float | None) -> str | None:
    name = None if intensity is None else intensity_class(intensity)
    return name and str(CLASS_LABELS[name])


def municipality_figures(run: Run, reach: str = DEFAULT_REACH) -> list[dict[str, Any]]:
    """A row for each municipality, then one for the whole area.

    Where the run has a sigma, a row has the `range` and the `chance` at its strongest cell.
    """
    from scenarios.results import read

    rows = [*read.municipalities(run.pk), run.totals | {"code": "", "name": _("Whole area")}]
    by_code, ranges = {row["code"]: row for row in rows}, statement(run, "ranges")
    for index, code in enumerate(ranges.get("codes", ())):
        by_code[code]["range"] = range_text(
            ranges["intensity_low"][index], ranges["intensity_high"][index]
        )
        by_code[code]["chance"] = chance_text(ranges[f"chance {reach}"][index])
    return rows


def municipality_table(run: Run) -> Iterator[Row]:
    """The shaking of each municipality, followed by its total of every other quantity."""
    others = [each for each in totalled_quantities(run) if each.name not in ("intensity", "pgv")]
    headings = [
        _("Municipality code"),
        _("Municipality"),
        _("Highest intensity"),
        _("±1σ range"),
        reach_label(DEFAULT_REACH),
        _("Lowest instrumental intensity"),
        _("Highest instrumental intensity"),
        _("Highest PGV (cm/s)"),
        _("Cells with a result"),
        _("Cells with no result"),
        *(_("Area of intensity %(name)s (km²)") % {"name": CLASS_LABELS[c]} for c in CLASSES),
        _("Area with no result (km²)"),
        *(quantity.total_heading for quantity in others),
    ]

    def row(town: dict[str, Any]) -> Row:
        extremes: list[object] = [None] * 6
        if town["cells"]:
            reported = reported_intensity([town["intensity_min"], town["intensity_max"]]).tolist()
            chance = town.get("chance", "")
            percent = int(chance) if chance.isdigit() else chance or None
            extremes = [
                class_label(town["intensity_max"]),
                town.get("range"),
                percent,
                *reported,
                round(town["pgv_max"], 2),
            ]
        areas_km2 = [town["class_area_km2"].get(name, 0) for name in CLASSES]
        return [
            town["code"],
            town["name"],
            *extremes,
            town["cells"],
            town["cells_without_result"],
            *(round(area, 3) for area in (*areas_km2, town["area_without_result_km2"])),
            *(quantity.shown(quantity.totals.get(town["code"])) for quantity in others),
        ]

    return with_notice(run, headings, map(row, municipality_figures(run)))


def towns_by_faults(run: Run) -> dict[str, Any]:
    """Hyogo's table 1.3.2: `sources`, strongest first, and `towns` with an entry for each."""
    from scenarios.results import read

    rows = select(
        "SELECT * FROM reports.municipality_source WHERE run_id = %s ORDER BY intensity_max DESC",
        [run.pk],
    )
    sources = {row["source_code"]: row["source_name"] for row in rows}
    entries = {(row["municipality_code"], row["source_code"]): row for row in rows}
    for row in rows:
        ends = (class_label(row[name]) or "" for name in ("intensity_min", "intensity_max"))
        row["classes"] = "～".join(dict.fromkeys(ends))
    towns = [
        {
            "code": town["code"],
            "name": town["name"],
            "entries": [entries[town["code"], code] for code in sources],
        }
        for town in read.municipalities(run.pk)
        if town["cells"]
    ]
    return {"sources": sources, "towns": towns}


def fault_table(run: Run) -> Iterator[Row]:
    table = towns_by_faults(run)
    headings = [
        _("Municipality code"),
        _("Municipality"),
        *(f"{c} {n}" for c, n in table["sources"].items()),
    ]
    rows = (
        [town["code"], town["name"], *(entry["classes"] for entry in town["entries"])]
        for town in table["towns"]
    )
    return with_notice(run, headings, rows)
