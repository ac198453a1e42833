"""A run's tables, headings first, in the reader's language. Unknown values are None."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from core.language import in_my_language
from engine.jma import CLASSES, intensity_class, reported_intensity
from engine.uncertainty import intensity_at
from ground.labels import CLASS_LABELS
from scenarios.exports.cells import listed, named_cells
from scenarios.maps.layers import DEFAULT_REACH, reach_label
from scenarios.maps.run_map import chance, class_range
from scenarios.models import Run
from scenarios.results.views import select
from scenarios.runs.cautions import SAMPLE_CODES

Row = Sequence[object]


def sample_notices(run: Run) -> list[str]:
    return [in_my_language(w["text"]) for w in run.warnings if w["code"] in SAMPLE_CODES]


def short_notice(run: Run) -> str:
    if any(warning["code"] == "sample_ground" for warning in run.warnings):
        return _("Sample on assumed uniform ground: not for planning")
    return _("Sample data: not for planning") if run.uses_sample else ""


def with_notice(run: Run, headings: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """The notice is on every row, so that it survives sorting, filtering and pasting."""
    notice = [short_notice(run)] * run.uses_sample
    yield [*headings, *[_("Notice")] * run.uses_sample]
    yield from ((*row, *notice) for row in rows)


def class_label(intensity: float | None) -> str | None:
    name = None if intensity is None else intensity_class(intensity)
    return name and str(CLASS_LABELS[name])


def municipality_figures(run: Run, reach: str = DEFAULT_REACH) -> list[dict[str, Any]]:
    """A row for each municipality, then one for the whole area."""
    from scenarios.results import read

    rows = [*read.municipalities(run.pk), run.totals | {"code": "", "name": _("Whole area")}]
    for row in rows:
        if row["cells"]:  # at its strongest cell
            row["range"] = class_range(run, row["pgv_max"], row["sigma_at_max"])
            row["chance"] = chance(run, reach, row["pgv_max"], row["sigma_at_max"])
    return rows


def municipality_table(run: Run) -> Iterator[Row]:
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
    ]

    def row(town: dict[str, Any]) -> Row:
        extremes: list[object] = [None] * 6
        if town["cells"]:
            reported = reported_intensity([town["intensity_min"], town["intensity_max"]]).tolist()
            percent = int(town["chance"]) if town["chance"].isdigit() else town["chance"]
            extremes = [
                class_label(town["intensity_max"]),
                town["range"],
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


def cell_table(run: Run, progress: Callable[[float], None] = lambda _share: None) -> Iterator[Row]:
    columns = {
        "mesh_code": (_("Mesh code"), None),
        "lat": (_("Latitude of the centre"), 6),
        "lon": (_("Longitude of the centre"), 6),
        "municipality_code": (_("Municipality code"), None),
        "municipality": (_("Municipality"), None),
        "avs30": (_("AVS30 (m/s)"), 2),
        "distance_km": (_("Distance (km)"), 3),
        "pgv_bedrock": (_("PGV on bedrock (cm/s)"), 4),
        "pgv": (_("PGV at the surface (cm/s)"), 4),
        "pga": (_("PGA (gal)"), 2),
        "intensity": (_("Instrumental intensity before rounding"), 5),
        "reported": (_("Instrumental intensity"), 1),
        "intensity_class": (_("Intensity class"), None),
        "low": (f"{_('Instrumental intensity')} −1σ", 1),
        "high": (f"{_('Instrumental intensity')} +1σ", 1),
        **({"governing_source": (_("Governing fault"), None)} if run.is_maximum else {}),
    }
    for name, heading, is_known in (
        ("pgv_engineering", _("PGV on the engineering bedrock (cm/s)"), run.is_detailed),
        ("bedrock_vs", _("Vs of the bedrock (m/s)"), run.is_detailed),
        ("population", _("Population"), run.has_population),
        ("buildings", _("Buildings"), run.counts_buildings),
        ("collapse_rate", _("Collapse rate (0 to 1)"), run.building_classes),
        ("collapsed_buildings", _("Collapsed buildings"), run.counts_buildings),
    ):
        if is_known:
            columns[name] = heading, 5
    relation = run.frozen_method().intensity_relation

    def rows() -> Iterator[Row]:
        labels = {name: str(label) for name, label in CLASS_LABELS.items()}
        for cells in named_cells(run, progress=progress):
            cells["reported"] = reported_intensity(cells["intensity"])
            for name, sigmas in (("low", -1), ("high", 1)):
                cells[name] = reported_intensity(
                    intensity_at(relation, sigmas, cells["pgv"], cells["sigma_log10"])
                )
            cells["intensity_class"][:] = list(map(labels.get, cells["intensity_class"]))
            yield from zip(
                *(listed(cells[name], digits) for name, (_h, digits) in columns.items()),
                strict=True,
            )

    return with_notice(run, [heading for heading, _digits in columns.values()], rows())
