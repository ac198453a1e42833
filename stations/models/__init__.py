from stations.models.intake import FeedLink, IntakeNote, IntakeStatus, TelegramSettings
from stations.models.observed import (
    COMPONENTS,
    Earthquake,
    Observation,
    Record,
    Station,
    observations_stored,
)
from stations.models.survey import Analysis, AnalysisFile, Survey
from stations.models.telegram import Telegram, TelegramEvent, event_changed

__all__ = [
    "COMPONENTS",
    "Analysis",
    "AnalysisFile",
    "Earthquake",
    "FeedLink",
    "IntakeNote",
    "IntakeStatus",
    "Observation",
    "Record",
    "Station",
    "Survey",
    "Telegram",
    "TelegramEvent",
    "TelegramSettings",
    "event_changed",
    "observations_stored",
]
