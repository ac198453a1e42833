"""Whether the shaking in the office's area is strong enough for a report."""

import numpy as np
import shapely

from engine.arrays import Floats
from engine.jma import CLASSES, class_index, intensity_class
from engine.mesh import MESHES
from engine.messages import Refusal
from engine.method import AUTO, Method
from engine.shaking import compute_shaking
from engine.sources import Source
from ground.areas import Area, cells_of, outline_of
from ground.models import GroundModel, Office
from imports.formats.telegrams import EventState
from scenarios.first_hour.told import highest
from scenarios.models.first_hour import Told
from scenarios.shaking.from_telegrams import hypocentre_of
from stations.models import Earthquake, Observation

SUSPECTED_CLASS = "5-"  # at least, at a silent station
_SOFT_AVS30_M_S = 250.0  # stands in where no ground is loaded


def _places(area: Area) -> tuple[Floats, Floats, Floats]:
    """The area's cells with their AVS30; without those, its outline on soft ground."""
    ground = GroundModel.objects.first()
    if ground:
        cells = cells_of(area, MESHES["250m"], ground, with_landform=True)
        if np.isfinite(cells.avs30_m_s).any():
            return *cells.mesh.centres(cells.keys), cells.avs30_m_s
    lon_deg, lat_deg = shapely.get_coordinates(outline_of(area, ground or GroundModel())).T
    return lat_deg, lon_deg, np.full(len(lat_deg), _SOFT_AVS30_M_S)


def _estimated_class(source: Source, area: Area) -> str:
    """The highest class that a source gives in an area; blank if the area has no boundaries."""
    try:
        places = _places(area)
    except Refusal:
        return ""
    intensity = compute_shaking(source, Method(deep=AUTO), *places).intensity
    return CLASSES[max(int(class_index(intensity).max(initial=0)), 0)]


def _own_readings_class(earthquake: Earthquake, area: Area) -> str:
    """The highest class among the readings that the office has imported for its area."""
    readings = Observation.objects.filter(earthquake=earthquake, from_telegram=False, exclusion="")
    rows = list(
        readings.exclude(station__lat_deg=None).values_list(
            "station__lon_deg", "station__lat_deg", "intensity", "intensity_class"
        )
    )
    try:
        outline = outline_of(area, GroundModel()) if rows else shapely.Polygon()
    except Refusal:
        return ""
    return highest(
        name if intensity is None else intensity_class(intensity) or ""
        for lon_deg, lat_deg, intensity, name in rows
        if shapely.contains_xy(outline, lon_deg, lat_deg)
    )


def reaches_threshold(
    office: Office, state: EventState, told: Told, earthquake: Earthquake | None
) -> bool:
    """By what was observed or is suspected; while no class has come at all, by an estimate."""
    classes = [CLASSES[0], told["highest_class_in_area"], state.strongest_in(office.area_codes)]
    if any(each["is_silent"] and each["in_area"] for each in told["stations"]):
        classes.append(SUSPECTED_CLASS)
    if earthquake and state.hypocentre and not state.hypocentre.is_foreign:
        classes.append(_own_readings_class(earthquake, office.area()))
        if not told["highest_class"] and (source := hypocentre_of(earthquake).as_told()):
            classes.append(_estimated_class(source, office.area()))
    return CLASSES.index(highest(classes)) >= CLASSES.index(office.threshold)
