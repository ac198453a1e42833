"""The API of stations, earthquakes, telegrams and surveys."""

from core.api import listing
from stations.api.surveys import Analyses, Surveys
from stations.api.telegrams import TelegramEvents, Telegrams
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
    "telegrams": Telegrams,
    "telegram-events": TelegramEvents,
    "surveys": Surveys,
    "survey-analyses": Analyses,
}
