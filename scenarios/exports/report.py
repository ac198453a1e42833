"""A run as an A4 report."""

import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core.charts import Draw, png
from core.language import in_my_language
from engine.jma import CLASSES, intensity_class
from ground.labels import CLASS_LABELS, EVENT_TYPE_LABELS
from scenarios.consequences import registry
from scenarios.exports import picture
from scenarios.exports.report_blocks import Block, Figure, block, class_cell, pictures, table_block
from scenarios.exports.report_comparison import comparison_chapter
from scenarios.exports.report_damage import damage_chapters
from scenarios.exports.report_waves import source_chapter, wave_chapters
from scenarios.maps.layers import DEFAULT_REACH, reach_label
from scenarios.models import Run
from scenarios.models.scenario import DETAILED_METHOD, EARTHQUAKE, MAXIMUM
from scenarios.pages.conditions import conditions, input_files
from scenarios.pages.tables import (
    municipality_figures,
    sample_notices,
    short_notice,
    towns_by_faults,
)
from scenarios.results.quantities import quantities_of
from scenarios.runs.data_warnings import SAMPLE_CODES
from scenarios.shaking.registry import kind_of
from stations.maps import intensity_figure

_FAULT_COLUMNS = 7


def _sources(run: Run) -> Iterator[Block]:
    if not (sources := run.frozen_sources()):
        return
    yield block("heading", _("Source"))
    yield table_block(
        "lLlrr",
        [_("Code"), _("Source"), _("Earthquake type"), "Mw", _("Source depth D") + " (km)"],
        (
            [code, name, EVENT_TYPE_LABELS[s.event_type], f"{s.mw:.3g}", f"{s.depth_km:.1f}"]
            for code, name, s in sources
        ),
    )
    if run.frozen.source and (planes := run.frozen_source().planes):
        headings = (
            "fault plane",
            "latitude",
            "longitude",
            "top depth (km)",
            "strike (°)",
            "dip (°)",
            "length (km)",
            "width (km)",
        )
        rows = (
            [
                n,
                f"{p.lat_deg:.4f}",
                f"{p.lon_deg:.4f}",
                p.top_km,
                p.strike_deg,
                p.dip_deg,
                p.length_km,
                p.width_km,
            ]
            for n, p in enumerate(planes, 1)
        )
        yield table_block("Lrrrrrrr", [_(heading) for heading in headings], rows)


def _method(run: Run) -> Iterator[Block]:
    yield block("heading", _("Method of calculation"))
    rows = (
        [f"{in_my_language(s['title'])}\n{in_my_language(s['citation'])}", s["formula"]]
        for s in run.formulas
    )
    yield table_block("LL", [_("Item"), _("Formulas used")], rows)
    if warnings := [w for w in run.warnings if w["code"] not in SAMPLE_CODES]:
        yield block("heading", _("Warnings"))
        yield from (block("item", in_my_language(warning["text"])) for warning in warnings)


def _municipalities(run: Run) -> Iterator[Block]:
    classes = [name for name in reversed(CLASSES) if run.totals["class_area_km2"][name]]
    places = municipality_figures(run)
    has_sigma = "range" in places[-1]

    def row(town: dict[str, Any]) -> list[object]:
        areas_km2 = [town["class_area_km2"].get(name) for name in classes]
        areas_km2.append(town["area_without_result_km2"])
        highest = intensity_class(town["intensity_max"]) if town["cells"] else None
        return [
            town["name"],
            class_cell(highest),
            intensity_figure(town["intensity_max"]),
            *([town.get("range"), town.get("chance")] if has_sigma else []),
            *(f"{area:,.1f}" if area else "" for area in areas_km2),
        ]

    yield block("heading", _("Intensity by municipality"))
    note = _("The columns of the classes are areas in km².")
    if has_sigma:
        note = _(
            "The range and the chance are those of each municipality's strongest cell. "
            "The columns of the classes are areas in km²."
        )
    yield block("text", note)
    headings = [
        _("Municipality"),
        _("Highest intensity"),
        _("Instrumental intensity"),
    ]
    align, shares = "Lcr", [2.3, 0.9, 0.9]
    if has_sigma:
        headings += [_("±1σ range"), reach_label(DEFAULT_REACH)]
        align, shares = f"{align}cr", [*shares, 1.5, 1.5]
    headings += [*(str(CLASS_LABELS[name]) for name in classes), _("No result")]
    areas = len(classes) + 1
    yield table_block(align + "r" * areas, headings, map(row, places), shares + [1.05] * areas)


def _by_fault(run: Run, _figure: Figure) -> Iterator[Block]:
    table = towns_by_faults(run)
    codes = list(table["sources"])[: 2 * _FAULT_COLUMNS]
    names = {code: name for code, name, _source in run.frozen_sources()}
    yield block("heading", _("Intensity by municipality and fault"))
    yield block(
        "text",
        _("The %(count)s strongest faults are shown. The workbook has them all.")
        % {"count": len(codes)},
    )
    for start in range(0, len(codes), _FAULT_COLUMNS):
        some = slice(start, min(start + _FAULT_COLUMNS, len(codes)))
        rows = (
            [
                town["name"],
                *(class_cell(e["max_class"], e["classes"]) for e in town["entries"][some]),
            ]
            for town in table["towns"]
        )
        headings = [_("Municipality"), *(f"{code}\n{names[code]}" for code in codes[some])]
        shares = [1.2, *[1] * len(codes[some])]
        yield table_block("L" + "c" * len(codes[some]), headings, rows, shares)


Chapter = Callable[[Run, Figure], Iterator[Block]]
# The chapters that only one kind of shaking has.
_AFTER_THE_SOURCE: dict[str, Chapter] = {DETAILED_METHOD: source_chapter}
_AFTER_THE_SHAKING: dict[str, Chapter] = {
    MAXIMUM: _by_fault,
    EARTHQUAKE: comparison_chapter,
    DETAILED_METHOD: wave_chapters,
}


def _chapter(by_kind: dict[str, Chapter], run: Run, figure: Figure) -> Iterator[Block]:
    if chapter := by_kind.get(run.kind):
        yield from chapter(run, figure)


def _closing(run: Run) -> Iterator[Block]:
    yield block("heading", _("Limits of this estimate"))
    kind, quantity_names = kind_of(run), [each.name for each in quantities_of(run)]
    yield from (block("item", text) for text in kind.limits)
    for consequence in registry.of_finished(run, quantity_names):
        yield from (block("item", text) for text in consequence.limits)
    yield block("heading", _("Data and credits"))
    credits = []
    if run.frozen.imported:
        credits.append(
            f"{_('Imported intensity map')}: {run.frozen.imported['credit'] or run.source_name}"
        )
    if run.ground_name:
        credits.append(
            f"{_('Ground model')}: {run.provenance['ground']['credit'] or run.ground_name}"
        )
    if any("N03" in file["name"].upper() for file in run.provenance["boundaries"]["files"]):
        credits.append(_("Boundaries: processed from National Land Numerical Information (MLIT)"))
    credits.append(_("Rough coastline: JMA"))
    credits += [
        about["credit"]
        for name in ("buildings", "population")
        if (about := run.provenance.get(name)) and about["credit"]
    ]
    yield from (block("item", credit) for credit in credits)
    if files := input_files(run):
        yield table_block(
            "Ll",
            [_("File"), _("Checksum (SHA-256)")],
            ([f["name"], {"text": f["sha256"], "small": True}] for f in files),
        )
    yield block("heading", _("Conditions of this run"))
    yield table_block("lL", [_("Item"), _("Value")], conditions(run))


def write_pdf(run: Run, path: Path, progress: Callable[[float], None]) -> None:
    import matplotlib_fontja
    import typst

    with tempfile.TemporaryDirectory(prefix="yuremap-") as name:
        folder = Path(name)

        def figure(draw: Draw, size_in: tuple[float, float]) -> str:
            file = folder / f"{len(list(folder.iterdir()))}.png"
            file.write_bytes(png(draw, size_in))
            return file.name

        highest = CLASS_LABELS[intensity_class(run.totals["intensity_max"]) or ""]
        blocks = [
            *(block("notice", notice) for notice in sample_notices(run)),
            block(
                "text",
                _("The highest intensity in the area is %(name)s, on the %(mesh)s mesh.")
                % {"name": highest, "mesh": run.get_mesh_display()},
            ),
            pictures(figure(partial(picture.draw_map, run, titled=False), (7.2, 7.1))),
            *_sources(run),
            *_chapter(_AFTER_THE_SOURCE, run, figure),
            *_method(run),
            *_municipalities(run),
            *_chapter(_AFTER_THE_SHAKING, run, figure),
            *damage_chapters(run, figure),
            *_closing(run),
        ]
        progress(0.7)
        document = {
            "language": translation.get_language(),
            "title": _("Estimate of earthquake shaking"),
            "subtitle": run.scenario_name,
            "date": f"{_('Run')} #{run.pk}   {timezone.localtime(run.created_at):%Y-%m-%d}",
            "header": short_notice(run),
            "footer": f"{_('Yuremap')} #{run.pk}   SHA-256 {run.input_checksum}",
            "blocks": blocks,
        }
        (folder / "report.json").write_text(json.dumps(document))
        (folder / "report.typ").write_bytes(Path(__file__).with_suffix(".typ").read_bytes())
        fonts = [Path(matplotlib_fontja.get_font_ttf_path()).parent]
        path.write_bytes(
            typst.compile(
                folder / "report.typ", root=folder, font_paths=fonts, ignore_system_fonts=True
            )
        )
