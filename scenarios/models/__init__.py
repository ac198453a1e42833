from scenarios.models.briefing import BriefingMail, Drill, MailSettings
from scenarios.models.calibration import Calibration, FittedAmplification
from scenarios.models.case import SourceCase
from scenarios.models.coefficients import CoefficientSet
from scenarios.models.curves import CollapseCurves
from scenarios.models.fault import Fault, FaultPlane, Rupture
from scenarios.models.first_hour import FirstHourReport, FirstHourSettings
from scenarios.models.learned import LearnedCalibration, Validation
from scenarios.models.reports_login import ReportsLogin
from scenarios.models.run import Run
from scenarios.models.run_jobs import Export, RunComment, Verification
from scenarios.models.saved_query import SavedQuery
from scenarios.models.scenario import Scenario
from scenarios.models.shaking_map import ShakingBlock, ShakingMap
from scenarios.models.study import Edition, EditionRun, Study, StudyExport, StudyMember

__all__ = [
    "BriefingMail",
    "Calibration",
    "CoefficientSet",
    "CollapseCurves",
    "Drill",
    "Edition",
    "EditionRun",
    "Export",
    "Fault",
    "FaultPlane",
    "FirstHourReport",
    "FirstHourSettings",
    "FittedAmplification",
    "LearnedCalibration",
    "MailSettings",
    "ReportsLogin",
    "Run",
    "RunComment",
    "Rupture",
    "SavedQuery",
    "Scenario",
    "ShakingBlock",
    "ShakingMap",
    "SourceCase",
    "Study",
    "StudyExport",
    "StudyMember",
    "Validation",
    "Verification",
]
