"""JMA's earthquake telegrams (気象庁防災情報XML): one by one, and an earthquake's as a whole."""

from imports.formats.telegrams.record import (
    SILENT,
    Action,
    Hypocentre,
    LongPeriodClass,
    MunicipalityClass,
    RegionClass,
    Report,
    Source,
    StationClass,
    Status,
)
from imports.formats.telegrams.state import EventState, continues, state_of

__all__ = [
    "SILENT",
    "Action",
    "EventState",
    "Hypocentre",
    "LongPeriodClass",
    "MunicipalityClass",
    "RegionClass",
    "Report",
    "Source",
    "StationClass",
    "Status",
    "continues",
    "state_of",
]
