"""The lists of a briefing: silent stations, unplaced stations, hospitals and shelters."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _

from engine.jma import CLASSES, NO_CLASS, class_index
from ground.models import local_name
from scenarios.briefing.figures import class_of, rank_of
from scenarios.briefing.parts import Entry, Section, class_label, classed, listed, short
from scenarios.models import Run
from scenarios.models.first_hour import FirstHourReport, SilentEstimate, Told
from scenarios.results.views import select

_MOST_FACILITIES = 30
_MOST_UNPLACED = 30
_WEAKEST_LISTED = "5-"
_FACILITIES = """SELECT f.name, f.kind, f.intensity, m.name AS town, m.name_en AS town_en
    FROM results.facility f
    LEFT JOIN results.municipality m ON m.run_id = f.run_id AND m.code = f.municipality_code
    WHERE f.run_id = %s AND f.kind IN ('hospital', 'shelter')
    ORDER BY f.intensity DESC NULLS LAST, f.number"""


def _silent_entry(station: SilentEstimate) -> Entry:
    ends = [class_of(station["intensity_low"]), class_of(station["intensity_high"])]
    details = ["～".join(map(class_label, ends))] if ends[0] != ends[1] else []
    if station["intensity"] is None:
        details = [_("no estimate")]
    if not station["in_area"]:
        details.append(_("outside the area"))
    return classed(class_of(station["intensity"]), short(station["name"]), " ".join(details))


def silent_stations(report: FirstHourReport) -> list[SilentEstimate]:
    """Every silent station, with its estimate if it has one: the area's, then the strongest."""
    estimated = {(each["municipality_code"], each["name"]) for each in report.silent_estimates}
    unknown = dict.fromkeys(("intensity", "intensity_low", "intensity_high", "map_intensity"))
    others = [
        station | unknown
        for station in report.told["stations"]
        if station["is_silent"] and (station["municipality_code"], station["name"]) not in estimated
    ]
    return sorted([*report.silent_estimates, *others], key=lambda station: not station["in_area"])


def silent_section(report: FirstHourReport) -> Section | None:
    if report.basis == report.Basis.CANCELLED:
        return None
    title, stations = _("Silent stations"), silent_stations(report)
    if not stations:
        has_stations = bool(report.told["stations"])
        return Section(title, _("JMA lists none.") if has_stations else _("Not yet known."))
    inside = sum(station["in_area"] for station in stations)
    return Section(
        _("Silent stations: %(inside)s in the area, %(outside)s outside")
        % {"inside": inside, "outside": len(stations) - inside},
        _("5 Lower or more is suspected, and nothing arrived. They probably recorded:"),
        list(map(_silent_entry, stations)),
        is_alarming=bool(inside),
    )


def unplaced_section(told: Told) -> Section | None:
    """The stations that reported, but have no known position, and so correct nothing.

    Weak ones outside the area are only counted.
    """
    stations = [s for s in told["stations"] if s["lat_deg"] is None and not s["is_silent"]]
    if not stations:
        return None
    stations.sort(key=lambda each: (not each["in_area"], -rank_of(each["intensity_class"])))
    entries = [
        classed(
            station["intensity_class"],
            short(station["name"]),
            "" if station["in_area"] else _("outside the area"),
        )
        for station in stations[:_MOST_UNPLACED]
        if station["in_area"] or rank_of(station["intensity_class"]) >= rank_of(_WEAKEST_LISTED)
    ]
    inside = sum(station["in_area"] for station in stations)
    return Section(
        _("Unplaced stations: %(inside)s in the area, %(outside)s outside")
        % {"inside": inside, "outside": len(stations) - inside},
        "" if entries else _("They reported, but their positions are unknown."),
        entries,
        len(stations) - len(entries) if entries else 0,
    )


def _counted(label: str, count: int) -> str:
    return _("%(label)s: %(places)s") % {"label": label, "places": f"{count:,}"}


def facility_sections(run: Run) -> Iterator[Section]:
    """The hospitals, and then the shelters, that stand in the strongest shaking."""
    rows = select(_FACILITIES, [run.pk])
    ranks = class_index(np.array([row["intensity"] for row in rows], np.float32))
    for row, rank in zip(rows, ranks.tolist(), strict=True):
        row["class"] = "" if rank == NO_CLASS else CLASSES[rank]
    titles = {
        "hospital": _("Hospitals in strong shaking"),
        "shelter": _("Shelters in strong shaking"),
    }
    for kind, title in titles.items():
        if not (own := [row for row in rows if row["kind"] == kind]):
            yield Section(title, _("Unknown: no list has been imported for this area."))
            continue
        strong = [row for row in own if rank_of(row["class"]) >= rank_of(_WEAKEST_LISTED)]
        counts = [
            _counted(class_label(name), count)
            for name, count in Counter(row["class"] for row in strong).items()
        ]
        if unknown := sum(not row["class"] for row in own):
            counts.append(_counted(_("unknown"), unknown))
        yield Section(
            title,
            listed(counts, len(counts)) or _("None is in 5 Lower or above."),
            [
                classed(
                    row["class"],
                    short(row["name"]),
                    short(local_name(row["town"] or "", row["town_en"])),
                )
                for row in strong[:_MOST_FACILITIES]
            ],
            max(len(strong) - _MOST_FACILITIES, 0),
        )
