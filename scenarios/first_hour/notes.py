"""What a report says of how it was made, and of what it lacks."""

from collections.abc import Iterator
from typing import Any

from core.language import in_every_language
from engine.explanation import Caution
from engine.messages import Message as _
from scenarios.models import Run
from scenarios.models.first_hour import Told

Note = dict[str, Any]  # a code, and its text in every language

# The run's own warnings that matter in the first hour. Its page has all the others.
_OF_THE_RUN = {
    *("hypocentre_only", "mw_fitted", "mw_assumed", "depth_assumed", "stations_at_municipality"),
    *("no_daytime_population", "outside_ground", "point_source"),
}

CANCELLED = Caution(
    "cancelled",
    _("JMA has cancelled all that it told of this earthquake. Disregard earlier reports."),
)
NO_HYPOCENTRE = Caution(
    "no_hypocentre",
    _(
        "JMA has not given a hypocentre, so there is no map and no estimate of damage yet. "
        "These are the highest classes observed."
    ),
)
NO_STATION_PLACED = Caution(
    "no_station_placed",
    _(
        "None of the stations has a known position and ground, so they could not correct the map. "
        "Import JMA's list of stations."
    ),
)


def as_note(caution: Caution) -> Note:
    return {"code": caution.code, "text": in_every_language(caution.message)}


def not_computed(reason: dict[str, str]) -> Note:
    """The note that there is no estimate, for a reason that is in every language already."""
    first = in_every_language(_("No estimate could be made."))
    return {"code": "not_computed", "text": {key: f"{first[key]} {reason[key]}" for key in first}}


def of_telegrams(told: Told) -> Iterator[Note]:
    """Notes on what was told."""
    if kinds := told["cancelled_kinds"]:
        text = _(
            "JMA has cancelled these telegrams, so this report is made from the others: %(kinds)s.",
            kinds=", ".join(kinds),
        )
        yield as_note(Caution("partly_cancelled", text))
    if unplaced := sum(each["in_area"] and each["lat_deg"] is None for each in told["stations"]):
        text = _(
            "Stations in the area that could not be placed, and are not in the map: %(count)s.",
            count=unplaced,
        )
        yield as_note(Caution("unplaced_stations", text))


def of_run(run: Run) -> Iterator[Note]:
    """Notes on what a finished run assumed, and on the data that it lacked."""
    yield from (warning for warning in run.warnings if warning["code"] in _OF_THE_RUN)
    if run.uses_sample:
        text = _("SAMPLE: this uses the sample's invented data, and is no real estimate.")
        yield as_note(Caution("sample", text))
    if not run.building_classes:
        text = _("No buildings are loaded for the area, so collapse and casualties are unknown.")
        yield as_note(Caution("no_buildings", text))
    if not run.has_population:
        text = _("No population is loaded for the area, so people and evacuees are unknown.")
        yield as_note(Caution("no_population", text))
