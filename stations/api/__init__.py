"""The API of stations, earthquakes and surveys."""

from core.api import listing
from stations.api.surveys import Analyses, Surveys
from stations.models import Earthquake, Station

ENDPOINTS = {
    "earthquakes": listing(
        Earthquake,
        *("code", "origin_time", "lat_deg", "lon_deg", "depth_km", "mj", "mw", "event_type"),
        filters=("code",),
    ),
    "stations": listing(
        Station,
        *("code", "network", "lat_deg", "lon_deg", "elevation_m", "avs30_m_s"),
        filters=("code", "network"),
    ),
    "surveys": Surveys,
    "survey-analyses": Analyses,
}
