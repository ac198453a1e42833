"""What a run's page says, all of it from the frozen run."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from core.language import in_my_language
from engine.jma import CLASSES
from engine.method import MW_CAP
from ground.labels import CLASS_LABELS, EVENT_TYPE_LABELS
from ground.models.ground import describe_derivation
from scenarios.areas import describe_area
from scenarios.damage.tables import DEFAULT_RETROFIT_PERCENT, DamageTable, damage_tables, printed
from scenarios.exports.tables import municipality_figures, sample_notices, towns_by_faults
from scenarios.maps.layers import DEFAULT_REACH, REACHABLE, reach_label
from scenarios.maps.run_map import map_data
from scenarios.models import Run
from scenarios.runs.cautions import SAMPLE_CODES
from scenarios.waves.account import wave_conditions
from scenarios.waves.tables import page_part

_SHOWN_ROWS = 500


def _magnitude(run: Run) -> str:
    mw, method = run.frozen_source().mw, run.frozen_method()
    text = f"{mw:g}"
    if mj := run.snapshot["fault"]["mj"]:
        text += " " + _("(converted from Mj %(mj)g)") % {"mj": mj}
    if method.mw_used(mw) != mw:
        text += " " + _("(computed as %(cap)g)") % {"cap": MW_CAP}
    return text


def _source_facts(run: Run) -> list[tuple[str, str]]:
    if run.is_maximum:
        codes = [source["code"] for source in run.snapshot["sources"]]
        return [
            (_("Source"), _("The maximum over %(count)s faults") % {"count": len(codes)}),
            (_("Faults"), ", ".join(codes)),
            *(
                (
                    _("Earthquake directly beneath"),
                    f"Mw {s.mw:g}, X = {s.beneath_km:g} km, D = {s.depth_km:g} km",
                )
                for _code, _name, s in run.frozen_sources()
                if s.beneath_km
            ),
        ]
    source = run.frozen_source()
    places = [f"{point.lat_deg}, {point.lon_deg}" for point in source.points]
    return [
        (_("Source"), f"{run.source_code} {run.source_name}"),
        (_("Fault taken as the rupture"), run.snapshot.get("earthquake", {}).get("rupture")),
        (_("Notes on the source"), run.snapshot["fault"]["notes"]),
        (_("Earthquake type"), str(EVENT_TYPE_LABELS[source.event_type])),
        (_("Moment magnitude Mw"), _magnitude(run)),
        (_("Source depth D"), f"{source.depth_km:.2f} km"),
        (_("Points of the source"), f"{len(places):,}" if len(places) > 1 else ""),
        (_("Epicentre"), places[0] if len(places) == 1 else ""),
    ]


def conditions(run: Run) -> list[tuple[str, str]]:
    from scenarios.results import read

    town_names = {f"{code:05}": name for code, name in read.municipality_names(run.pk).items()}
    credit = run.provenance.get("ground", {}).get("credit")
    facts = [
        *_source_facts(run),
        (_("Cap on Mw"), f"{MW_CAP}" if run.frozen_method().cap_mw else _("No cap")),
        (_("Area"), describe_area(run.frozen_area(), town_names)),
        (_("Mesh size"), run.get_mesh_display()),
        (_("Ground model"), run.ground_name),
        (_("Credit for the ground data"), credit),
        (
            _("Derived from"),
            describe_derivation(run.provenance.get("ground", {}).get("derivation", {})),
        ),
        *(
            (label, f"{about['name']} {about['credit']} ({about['digest'][:8]})")
            for name, label in (("buildings", _("Buildings")), ("population", _("Population")))
            if (about := run.provenance.get(name))
        ),
        (_("Method of calculation"), run.method_label()),
        *wave_conditions(run),
        (_("Purpose"), run.reason),
        (_("Started by"), run.created_by_name),
        (_("Date"), f"{timezone.localtime(run.created_at):%Y-%m-%d %H:%M:%S}"),
        (_("Version of the engine"), run.engine_version),
        (_("Checksum of the inputs"), run.input_checksum),
    ]
    return [(label, value) for label, value in facts if value]


def input_files(run: Run) -> list[dict[str, str]]:
    of_waves = [run.snapshot["waves"][name] for name in ("case", "model") if run.is_detailed]
    parts = (run.snapshot["fault"], *of_waves, *run.provenance.values())
    return list(
        {file["sha256"] + file["name"]: file for part in parts for file in part["files"]}.values()
    )


def _shown(table: DamageTable) -> tuple[DamageTable, list[list[str]], bool]:
    """The whole area, which has no code, comes first: the rest may need scrolling."""
    rows = sorted(table.rows, key=lambda row: row[0] != "")[:_SHOWN_ROWS]
    return table, [list(map(printed, row)) for row in rows], len(table.rows) > len(rows)


def _results(run: Run, reach: str, retrofit_percent: float) -> dict[str, Any]:
    rows = municipality_figures(run, reach)
    classes = [name for name in reversed(CLASSES) if run.totals["class_area_km2"][name]]
    for row in rows:
        row["areas_km2"] = [row["class_area_km2"].get(name, 0) for name in classes]
    return {
        "map": map_data(run),
        "correction": run.totals.get("correction"),
        "waves": page_part(run) if run.is_detailed else None,
        "reach_label": reach_label(reach),
        "reach_choices": [
            (slug, CLASS_LABELS[name], name == reach) for slug, name in REACHABLE.items()
        ],
        "by_fault": towns_by_faults(run) if run.is_maximum else None,
        "damage": list(map(_shown, damage_tables(run, retrofit_percent))),
        "retrofit_percent": retrofit_percent,
        "classes": classes,
        "towns": rows[:-1],
        "whole": rows[-1],
        "sample_notices": sample_notices(run),
        "warnings": [
            in_my_language(w["text"]) for w in run.warnings if w["code"] not in SAMPLE_CODES
        ],
    }


def page_context(
    run: Run, reach: str = DEFAULT_REACH, retrofit_percent: float = DEFAULT_RETROFIT_PERCENT
) -> dict[str, Any]:
    results = _results(run, reach, retrofit_percent) if run.status == Run.Status.DONE else {}
    return results | {
        "conditions": conditions(run),
        "planes": () if run.is_maximum else run.frozen_source().planes,
        "files": input_files(run),
    }
