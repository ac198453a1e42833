"""Importing each module registers its admins."""

from scenarios.admin import (
    calibration,
    case,
    coefficients,
    curves,
    earthquake,
    edition,
    fault,
    first_hour_settings,
    learned,
    run,
    run_jobs,
    saved_query,
    scenario,
    shaking_map,
    study,
)

__all__ = [
    "calibration",
    "case",
    "coefficients",
    "curves",
    "earthquake",
    "edition",
    "fault",
    "first_hour_settings",
    "learned",
    "run",
    "run_jobs",
    "saved_query",
    "scenario",
    "shaking_map",
    "study",
]
