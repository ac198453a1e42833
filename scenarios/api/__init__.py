"""The API of faults, scenarios and runs."""

from core.api import listing
from scenarios.api.briefings import Briefings, Drills
from scenarios.api.cases import SourceCases
from scenarios.api.editions import Editions
from scenarios.api.faults import Faults
from scenarios.api.jobs import Exports, Verifications
from scenarios.api.learned import LearnedCalibrations, Validations
from scenarios.api.runs import Runs
from scenarios.api.scenarios import Scenarios
from scenarios.api.studies import Studies, StudyExports, StudyMembers
from scenarios.models import CollapseCurves, ShakingMap

ENDPOINTS = {
    "faults": Faults,
    "source-cases": SourceCases,
    "scenarios": Scenarios,
    "runs": Runs,
    "exports": Exports,
    "studies": Studies,
    "study-members": StudyMembers,
    "editions": Editions,
    "study-exports": StudyExports,
    "briefings": Briefings,
    "drills": Drills,
    "verifications": Verifications,
    "learned-calibrations": LearnedCalibrations,
    "validations": Validations,
    "collapse-curves": listing(CollapseCurves, "curves", "zero_below", "frozen_above"),
    "shaking-maps": listing(
        ShakingMap, "code", "credit", "notes", "mesh", "measures", "cells", filters=("code",)
    ),
}
