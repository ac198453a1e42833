"""Importing each module registers its admins."""

from scenarios.admin import (
    calibration,
    case,
    coefficients,
    curves,
    earthquake,
    fault,
    learned,
    run,
    run_jobs,
    saved_query,
    scenario,
    shaking_map,
)

__all__ = [
    "calibration",
    "case",
    "coefficients",
    "curves",
    "earthquake",
    "fault",
    "learned",
    "run",
    "run_jobs",
    "saved_query",
    "scenario",
    "shaking_map",
]
