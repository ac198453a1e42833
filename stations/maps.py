"""Stations and earthquakes as points for ground/static/ground/map.js."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from core.charts import BLUE, ORANGE
from engine.jma import CLASS_STARTS, CLASSES, intensity_class, reported_intensity
from ground.maps.base import extent_around
from ground.maps.scales import INTENSITY, PGV
from stations.models import Earthquake, Observation, Station
from stations.models.observed import OBSERVED_CLASS_LABELS


def figure(value: float | None) -> str:
    """Three digits of a peak, without an exponent."""
    if value is None:
        return "—"
    return f"{value:.0f}" if value >= 100 else f"{value:.2f}" if value >= 0.1 else f"{value:.4f}"


def intensity_figure(intensity: float | None) -> str:
    return "—" if intensity is None else f"{reported_intensity(intensity):.1f}"


def class_label(observation: Observation) -> str:
    """Its intensity class: the one reported, or that of its instrumental intensity."""
    instrumental = observation.intensity
    name = observation.intensity_class if instrumental is None else intensity_class(instrumental)
    return str(OBSERVED_CLASS_LABELS[name]) if name else "—"


def lowest_intensity_of(class_name: str) -> float:
    """The intensity that a class is coloured as. An undivided 5 takes that of 5 Lower."""
    divided = class_name if class_name in CLASSES else f"{class_name}-"
    return (0, *CLASS_STARTS)[CLASSES.index(divided)]


def _intensity_to_colour(observation: Observation) -> float | None:
    if observation.intensity is not None or not (name := observation.intensity_class):
        return observation.intensity
    return lowest_intensity_of(name)


def _map(points: list[dict[str, Any]], **more: Any) -> dict[str, Any]:
    return {"points": points, "extent": extent_around(points), **more}


def _link(name: str) -> str:
    """A URL with {} for the id: reversing one for each of thousands of points is slow."""
    return reverse(f"admin:stations_{name}_change", args=[0]).replace("/0/", "/{}/")


def stations_map(stations: Iterable[Station]) -> dict[str, Any]:
    url, label = _link("station"), _("Station")
    points = [
        {
            "at": s.position,
            "colour": ORANGE if s.avs30_m_s else BLUE,
            "rows": [(label, str(s))],
            "url": url.format(s.pk),
        }
        for s in stations
        if s.position
    ]
    entries = [(ORANGE, _("Has its own AVS30")), (BLUE, _("Takes its cell's AVS30"))]
    return _map(points, legend={"title": _("Stations"), "entries": entries})


def _epicentre(earthquake: Earthquake, **style: Any) -> dict[str, Any]:
    magnitudes = [
        f"{n} {v:g}" for n, v in (("Mj", earthquake.mj), ("Mw", earthquake.mw)) if v is not None
    ]
    rows = [
        (_("Earthquake"), str(earthquake)),
        (_("Date"), f"{timezone.localtime(earthquake.origin_time):%Y-%m-%d %H:%M}"),
        (_("Magnitude"), ", ".join(magnitudes) or "—"),
    ]
    return {"at": (earthquake.lat_deg, earthquake.lon_deg), "rows": rows, **style}


def earthquakes_map(earthquakes: Iterable[Earthquake]) -> dict[str, Any]:
    url = _link("earthquake")
    return _map([_epicentre(e, colour=ORANGE, url=url.format(e.pk)) for e in earthquakes])


def observed_map(earthquake: Earthquake) -> dict[str, Any]:
    """The epicentre, and the stations coloured by intensity, or by PGV if more have that."""
    observations = [o for o in earthquake.observations.select_related("station") if o.position]
    by_intensity = sum(_intensity_to_colour(o) is not None for o in observations) >= sum(
        bool(o.pgv_cm_s) for o in observations
    )
    scale, url = INTENSITY if by_intensity else PGV, _link("observation")

    def value(observation: Observation) -> float | None:
        return _intensity_to_colour(observation) if by_intensity else observation.pgv_cm_s

    # The last is drawn on top, so a station without the value covers none that has it.
    observations.sort(key=lambda each: (value(each) is not None, value(each) or 0))

    def point(observation: Observation) -> dict[str, Any]:
        rows = [
            (_("Station"), str(observation.station)),
            (_("PGV (cm/s)"), figure(observation.pgv_cm_s)),
            (_("PGA (gal)"), figure(observation.pga_cm_s2)),
            (_("Instrumental intensity"), intensity_figure(observation.intensity)),
            (_("Intensity class"), class_label(observation)),
        ]
        return {
            "at": observation.position,
            "colour": scale.colour(value(observation)),
            "rows": rows,
            "url": url.format(observation.pk),
        }

    points = [*map(point, observations), _epicentre(earthquake, colour="#ffffff", large=True)]
    return _map(
        points,
        legend=replace(scale, unknown_label=_("Not observed")).legend() if observations else None,
    )
